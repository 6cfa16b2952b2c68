//! What a customer agrees to before a link with a policy connects, and how that binds afterwards.

use super::*;

const FILE: &str = "
health: {path: /me}
resources:
  people: {list: {path: /people}, update: {method: PUT, path: '/people/{{id}}'}}
  teams: {list: {path: /people}}
unified:
  hris:
    employees: {list: {resource: people, response_mapping: $}}
    groups: {list: {resource: teams, response_mapping: $}}
";

fn people() -> Provider {
    keyed(|_| {
        Mock::json(
            json!([{"id": "1", "first_name": "Ann", "job_title": "Chef", "birth_date": "1990-01-01"}]),
        )
    })
}

fn start(provider: &Provider, rest: &str) -> Culvert {
    Culvert::builder().integration(acme(provider, &format!("{FILE}{rest}"))).start()
}

async fn save(culvert: &Culvert, document: Value) {
    culvert.call("PUT", "/policy/roster").json(&document).await.expect(200);
}

fn allowing(fields: &[&str]) -> Value {
    json!({"allow": [{"resource": "hris/employees", "methods": ["list"], "fields": fields}]})
}

async fn link(culvert: &Culvert, mut body: Value) -> Browser {
    (body["policy"], body["integration_name"]) = ("roster".into(), "acme".into());
    Browser::with_link(culvert, body).await
}

impl Browser {
    async fn terms(&mut self) -> Value {
        page(&self.open().await, 200)["view"]["integrations"][0]["terms"].take()
    }

    async fn agree(&mut self, terms: &Value, way: &str, values: Value) -> Reply {
        let entered = json!({"integration": "acme", "authentication_method": way, "values": values, "agreed": terms["digest"]});
        self.post("credentials", entered).await
    }

    async fn agree_and_connect(&mut self) -> Value {
        let terms = self.terms().await;
        self.agree(&terms, "bearer", json!({"api_key": "good"})).await.expect(200)
    }
}

async fn only_account(culvert: &Culvert) -> Account {
    let [account] = &accounts(culvert).await[..] else { panic!("not one account") };
    Account { id: account["id"].as_str().unwrap().to_owned(), url: culvert.url.clone() }
}

async fn readable(account: &Account) -> Vec<String> {
    let page = account.get("/unified/hris/employees").await.expect(200);
    page["result"][0].as_object().unwrap().keys().cloned().collect()
}

async fn agreements(culvert: &Culvert) -> Vec<Value> {
    let mut all = culvert.get("/audit-event").await.expect(200)["result"].take();
    all.as_array_mut().unwrap().extract_if(.., |event| event["action"] == "consent.given").collect()
}

#[tokio::test]
async fn the_page_tells_every_rule_of_the_integration_and_the_trail_what_was_agreed() {
    let provider = people();
    let culvert = start(&provider, "");
    let rules = json!([
        {"resource": "hris/employees", "methods": ["list", "get"], "fields": ["id", "birth_date", "department.name"],
         "hash": ["employee_number"], "where": "first_name != 'Private'", "parameters": ["job_title"]},
        {"resource": "hris/*", "methods": ["list"]},
        {"resource": "people", "methods": ["update"], "fields": ["remote_data"]},
        {"resource": "crm/contacts", "fields": []},
        {"path": "/reports/*", "http_methods": ["GET"]},
        {"resource": "hris/employments", "integration": ["bamboohr"]},
    ]);
    save(&culvert, json!({"allow": rules})).await;
    let mut browser = link(&culvert, json!({"tenant_id": "t1"})).await;
    assert_eq!(browser.terms().await["asker"], "127.0.0.1");
    culvert.call("PUT", "/branding").json(&json!({"name": "Example Payroll"})).await.expect(200);

    let terms = browser.terms().await;
    let shown = |member| Value::from(each(&terms["permissions"], member));
    assert_eq!(terms["asker"], "Example Payroll");
    assert_eq!(
        shown("name"),
        json!(["hris/employees", "hris/*", "people", "crm/contacts", "/reports/*"])
    );
    assert_eq!(shown("writes"), json!([false, false, true, true, false]));
    assert_eq!(shown("all_fields"), json!([false, true, true, false, true]));
    assert_eq!(shown("is_unused"), json!([false, false, false, true, false]));
    assert_eq!(shown("includes"), json!([[], ["Groups"], [], [], []]));
    let first = &terms["permissions"][0];
    let fields = |member| Value::from(each(&first["fields"], member));
    assert_eq!(
        fields("label"),
        json!(["ID", "Birth date", "Department › name", "Employee number"])
    );
    assert_eq!(fields("sensitive"), json!([false, true, false, false]));
    assert_eq!(fields("hashed"), json!([false, false, false, true]));
    assert_eq!(
        (&first["condition"], &first["parameters"]),
        (&rules[0]["where"], &json!(["Job title"]))
    );

    browser.agree(&terms, "bearer", json!({"api_key": "good"})).await.expect(200);
    let [event] = &agreements(&culvert).await[..] else { panic!("not one agreement") };
    let account = only_account(&culvert).await;
    assert_eq!((&event["actor"], &event["subject"]), (&browser.link["id"], &json!(account.id)));
    let agreed = json!([
        "policy=roster",
        "version=1",
        "asker=Example Payroll",
        "allow=hris/employees methods(list,get) fields(id,birth_date,department.name) hash(employee_number) parameters(job_title) where(…)",
        "allow=hris/* methods(list)",
        "allow=people methods(update) fields(remote_data)",
        "allow=crm/contacts fields()",
        "allow=/reports/* methods(GET)",
    ]);
    assert_eq!(event["fields"], agreed);
}

#[tokio::test]
async fn nothing_connects_without_the_digest_of_the_terms_that_stand_now() {
    let provider = people();
    let culvert = start(&provider, "");
    save(&culvert, allowing(&["id"])).await;
    let mut browser = link(&culvert, json!({"tenant_id": "t1"})).await;
    let key = json!({"api_key": "good"});
    assert!(problem(&browser.enter("bearer", key.clone()).await).contains("not yet agreed"));

    let of_another_link = link(&culvert, json!({"tenant_id": "t1"})).await.terms().await;
    let mut stale = vec![of_another_link, json!({"digest": ""}), browser.terms().await];
    save(&culvert, allowing(&["id", "job_title"])).await;
    stale.push(browser.terms().await);
    culvert.call("PUT", "/branding").json(&json!({"name": "Someone else"})).await.expect(200);
    for terms in stale {
        assert!(
            problem(&browser.agree(&terms, "bearer", key.clone()).await).contains("has changed")
        );
    }
    assert!(provider.seen().is_empty());

    let terms = browser.terms().await;
    problem(&browser.agree(&terms, "bearer", json!({"api_key": "wrong"})).await);
    assert!(accounts(&culvert).await.is_empty() && agreements(&culvert).await.is_empty());
}

#[tokio::test]
async fn a_narrower_policy_applies_at_once_and_a_wider_one_after_a_new_agreement() {
    let provider = people();
    let mut culvert = start(&provider, "");
    save(&culvert, allowing(&["id", "first_name"])).await;
    link(&culvert, json!({"tenant_id": "t1"})).await.agree_and_connect().await;
    culvert.restart();
    let account = only_account(&culvert).await;
    assert_eq!(readable(&account).await, ["id", "first_name"]);
    save(&culvert, allowing(&["id", "job_title"])).await;
    assert_eq!(readable(&account).await, ["id"]);

    // Each of these would widen it, were it not for the agreement.
    save(&culvert, json!({"mode": "report", "allow": []})).await;
    assert_eq!(readable(&account).await, ["id", "first_name"]);
    account.manage("PATCH", "").json(&json!({"policy": null})).await.expect(200);
    let mut plain = Browser::for_account(&culvert, &account).await;
    plain.enter("bearer", json!({"api_key": "good-too"})).await.expect(200);
    save(&culvert, allowing(&["id", "first_name", "job_title"])).await;
    let mut again = link(&culvert, json!({"integrated_account_id": account.id})).await;
    assert_eq!(readable(&account).await, ["id", "first_name"]);
    account.get("/raw/people").await.expect_error(403, "forbidden");

    again.agree_and_connect().await;
    assert_eq!(readable(&account).await, ["id", "first_name", "job_title"]);
    assert_eq!(agreements(&culvert).await[1]["fields"][1], "version=4");
}

#[tokio::test]
async fn the_form_of_an_account_is_no_way_around_the_terms() {
    let provider = people();
    let form = "form: {type: form, config: {fields: [{name: boss, type: single_select, data_source: {resource: people}}]}}";
    let culvert = start(&provider, form);
    save(&culvert, json!({"allow": [{"resource": "people"}]})).await;
    let account = culvert.account("acme", json!({"api_key": "good"})).await;
    let mut browser = link(&culvert, json!({"integrated_account_id": account.id})).await;
    for (route, body) in [("options", json!({"field": "boss"})), ("form", json!({}))] {
        assert!(problem(&browser.post(route, body).await).contains("not yet agreed"), "{route}");
    }
    assert_eq!(browser.agree_and_connect().await["step"], "form");
    browser.post("options", json!({"field": "boss"})).await.expect(200);
    browser.post("form", json!({})).await.expect(200);

    let mut same = link(&culvert, json!({"integrated_account_id": account.id})).await;
    assert_eq!(page(&same.open().await, 200)["view"]["step"], "form");
    assert_eq!(agreements(&culvert).await.len(), 1);
}

#[tokio::test]
async fn a_policy_that_widens_during_an_oauth_consent_is_not_the_one_agreed_to() {
    let (provider, issuer) = (people(), Provider::answering(json!({"access_token": "good"})));
    let auth = format!(
        "auth: {{type: oauth2, authorize_url: '{0}/auth', token_url: '{0}/token'}}",
        issuer.url
    );
    let culvert = start(&provider, &auth);
    save(&culvert, allowing(&["id"])).await;
    let mut browser = link(&culvert, json!({"tenant_id": "t1"})).await;
    let (client, terms) = (json!({"client_id": "a", "client_secret": "b"}), browser.terms().await);
    let unagreed = browser.enter("oauth2", client.clone()).await;
    assert!(problem(&unagreed).contains("not yet agreed") && browser.cookies.is_empty());

    let begun = browser.agree(&terms, "oauth2", client).await.expect(200);
    let url = url::Url::parse(begun["url"].as_str().unwrap()).unwrap();
    let (_, state) = url.query_pairs().find(|(name, _)| name == "state").unwrap();
    save(&culvert, allowing(&["id", "job_title"])).await;
    let back = browser.get(&format!("/connect-account/callback/acme?code=c&state={state}")).await;
    assert_eq!(page(&back, 200)["view"]["step"], "done");
    assert_eq!(readable(&only_account(&culvert).await).await, ["id"]);
    assert_eq!(
        agreements(&culvert).await[0]["fields"][3],
        "allow=hris/employees methods(list) fields(id)"
    );
}

#[tokio::test]
async fn a_policy_that_only_reports_is_shown_as_no_limit() {
    let provider = people();
    let culvert = start(&provider, "");
    let mut document = allowing(&["id"]);
    document["mode"] = "report".into();
    save(&culvert, document).await;
    let mut browser = link(&culvert, json!({"tenant_id": "t1"})).await;
    let terms = browser.terms().await;
    assert_eq!((&terms["is_limited"], &terms["permissions"]), (&json!(false), &json!([])));
    browser.agree_and_connect().await;
    assert_eq!(agreements(&culvert).await[0]["fields"][3], "allow=everything");
}
