//! The examples of the manual, on the shipped files that they are written for.

use crate::support::*;

/// A Culvert that finds `host` at a provider of ours, and an account of a shipped `integration`.
async fn shipped(
    integration: &str,
    host: &str,
    answer: impl Fn(&Seen) -> Mock + Send + Sync + 'static,
) -> (Provider, Culvert, Account) {
    let provider = Provider::start_tls(&[host], answer);
    let setup = Culvert::builder().integration(include_str!("../docs/examples/xml-helpdesk.yaml"));
    let culvert = setup.trusting_test_ca().resolve(host, &provider).start();
    let account =
        culvert.account(integration, json!({"subdomain": "example", "api_key": API_KEY})).await;
    (provider, culvert, account)
}

async fn save_override(culvert: &Culvert, integration: &str, yaml: &'static str) {
    culvert
        .call("PUT", &format!("/integration/{integration}/override"))
        .body("application/yaml", yaml)
        .await
        .expect(200);
}

fn employees(seen: &Seen) -> Mock {
    Mock::json(match seen.param("page[after]") {
        None => json!({"meta": {"page": {"nextCursor": "b"}}, "data": [{
            "employeeId": "7", "firstName": "Sample", "lastName": "One", "status": "Active",
            "workEmail": "one@example.com", "reportsToId": "8", "departmentName": "Buying",
        }]}),
        Some(_) => {
            json!({"data": [{"employeeId": "8", "firstName": "Sample", "lastName": "Two", "status": "Inactive"}]})
        }
    })
}

#[tokio::test]
async fn reshape_and_envelope_imitate_a_finch_style_directory() {
    let (_provider, culvert, account) =
        shipped("bamboohr", "example.bamboohr.com", employees).await;
    save_override(&culvert, "bamboohr", include_str!("../docs/examples/finch-style-employee.yaml"))
        .await;
    let first = account.get("/unified/hris/employees").await.expect(200);
    let one = json!({"id": "7", "first_name": "Sample", "middle_name": null, "last_name": "One", "manager": {"id": "8"}, "department": {"name": "Buying"}, "is_active": true});
    assert_eq!(first["individuals"], json!([one]));
    let two = json!({"id": "8", "first_name": "Sample", "middle_name": null, "last_name": "Two", "manager": null, "department": null, "is_active": false});
    let second = account
        .page("/unified/hris/employees", None, &first["paging"]["next_cursor"])
        .await
        .expect(200);
    assert_eq!(second, json!({"individuals": [two], "paging": {"count": 1, "next_cursor": null}}));
}

#[tokio::test]
async fn reshape_and_envelope_imitate_a_merge_style_list() {
    let (provider, culvert, account) = shipped("bamboohr", "example.bamboohr.com", employees).await;
    save_override(&culvert, "bamboohr", include_str!("../docs/examples/merge-style-list.yaml"))
        .await;
    let first = account.get("/unified/hris/employees?page_size=1").await.expect(200);
    assert_eq!(
        (&first["results"][0]["manager"], provider.last().number("page[limit]")),
        (&json!("8"), Some(1))
    );
    let second = account
        .get(&format!("/unified/hris/employees?cursor={}", first["next"].as_str().unwrap()))
        .await
        .expect(200);
    let two = json!({"id": "8", "remote_id": "8", "first_name": "Sample", "last_name": "Two", "manager": null, "employment_status": "INACTIVE"});
    assert_eq!(second, json!({"results": [two], "previous": null, "next": null}));
}

#[tokio::test]
async fn steps_edit_a_shopify_order() {
    let (provider, culvert, account) = shipped("shopify", "example.myshopify.com", |seen| {
        let variables = &seen.json()["variables"];
        let lines = ["MUG", "CAP", "PEN"].map(|sku| json!({"id": format!("line-of-{sku}"), "sku": sku}));
        Mock::json(json!({"data": match variables["id"].as_str().unwrap() {
            "gid://shopify/Order/1001" => json!({"orderEditBegin": {"calculatedOrder": {"id": "edit-1", "lineItems": {"nodes": lines}}, "userErrors": []}}),
            _ if variables["quantity"] == 99 => json!({"orderEditSetQuantity": {"userErrors": [{"message": "Not in stock"}]}}),
            _ if seen.text().contains("orderEditCommit") => json!({"orderEditCommit": {"order": {"name": "#1001"}, "userErrors": []}}),
            _ => json!({"orderEditSetQuantity": {"calculatedLineItem": {"quantity": variables["quantity"]}, "userErrors": []}}),
        }}))
    })
    .await;
    save_override(&culvert, "shopify", include_str!("../docs/examples/shopify-order-edit.yaml"))
        .await;
    let edit = |lines| {
        account.call("PATCH", "/unified/commerce/orders/1001").json(&json!({"lines": lines}))
    };

    let edited = edit(json!([{"sku": "PEN", "quantity": 0}, {"sku": "MUG", "quantity": 3}]))
        .await
        .expect(200);
    assert_eq!(
        edited,
        json!({"id": "1001", "lines": [{"quantity": 0}, {"quantity": 3}], "remote_data": {"name": "#1001"}})
    );
    let sent: Vec<Value> =
        provider.seen().iter().map(|seen| seen.json()["variables"].take()).collect();
    let change = |line, quantity| json!({"id": "edit-1", "lineItemId": line, "quantity": quantity});
    assert_eq!(sent[1..3], [change("line-of-PEN", 0), change("line-of-MUG", 3)]);
    assert_eq!((sent.len(), &sent[3]["id"]), (4, &json!("edit-1")));

    assert_eq!(
        edit(json!([{"sku": "CAP", "quantity": 99}])).await.expect_error(422, "upstream_error"),
        "Not in stock"
    );
    assert!(
        edit(json!([{"sku": "HAT", "quantity": 1}]))
            .await
            .expect_error(422, "mapping_failed")
            .contains("SKU HAT")
    );
    assert_eq!(
        provider.seen().iter().filter(|seen| seen.text().contains("orderEditCommit")).count(),
        1
    );
}

#[tokio::test]
async fn an_xml_mapping_picks_a_person_by_role_and_the_newest_comment() {
    const CASES: &str = r#"<h:cases xmlns:h="urn:example:helpdesk">
      <h:case id="7">
        <h:subject>Printer</h:subject>
        <h:person role="requester">Sample Customer</h:person>
        <h:person role="assignee">Sample Agent</h:person>
        <h:comment date="2027-01-31T09:00:00+01:00">Earlier</h:comment>
        <h:comment date="2027-01-31T03:30:00-05:00">Newest</h:comment>
        <h:comment date="2027-01-02T00:00:00Z">Oldest</h:comment>
      </h:case>
      <h:case id="8"><h:person role="assignee">Only One</h:person><h:comment date="2027-02-01T00:00:00Z">Only</h:comment></h:case>
      <h:case id="9"><h:person role="requester">Unassigned</h:person></h:case>
    </h:cases>"#;
    let (_provider, _culvert, account) =
        shipped("helpdesk", "helpdesk.example.com", |_| Mock::bytes("text/xml", CASES)).await;
    let expected = json!([
        {"id": "7", "subject": "Printer", "assignee": "Sample Agent", "latest_comment": "Newest"},
        {"id": "8", "assignee": "Only One", "latest_comment": "Only"},
        {"id": "9"},
    ]);
    assert_eq!(
        json!(
            account.list_all("/unified/support/cases?culvert_ignore_remote_data=true", None).await
        ),
        expected
    );
}

#[tokio::test]
async fn two_salesforce_accounts_show_their_own_fields_as_one() {
    let orgs = [
        ("one", "Industry_Vertical__c", "Energy"),
        ("two", "Sector__c", "Retail"),
        ("three", "Sector__c", "Mining"),
    ];
    let hosts = orgs.map(|(org, ..)| format!("{org}.my.salesforce.com"));
    let provider = Provider::start_tls(&hosts.each_ref().map(String::as_str), move |seen| {
        let (_, field, value) =
            orgs.into_iter().find(|(org, ..)| seen.host.starts_with(org)).unwrap();
        let record = Value::from_iter(
            [("Id", "001"), ("Industry", "standard"), (field, value)]
                .into_iter()
                .filter(|(name, _)| seen.target.contains(name)),
        );
        let fields = ["Id", "Industry", field].map(|name| json!({"name": name, "type": "string"}));
        Mock::json(if seen.path().ends_with("/describe") {
            json!({"fields": fields})
        } else {
            json!({"records": [record], "done": true})
        })
    });
    let culvert = hosts
        .iter()
        .fold(Culvert::builder().trusting_test_ca(), |setup, host| setup.resolve(host, &provider))
        .start();
    let mut accounts = Vec::new();
    for host in &hosts {
        let context = json!({"instance_url": format!("https://{host}"), "oauth": {"token": {"access_token": API_KEY}}});
        accounts.push(culvert.account("salesforce", context).await);
    }
    let industries = async || {
        let mut found = Vec::new();
        for account in &accounts {
            let record = account.list_all("/unified/crm/accounts", None).await.remove(0);
            found.push(json!([record["industry"], record["source"]]));
        }
        Value::from(found)
    };
    let mapping = |fields: Value| json!({"unified_model_override": {"crm": {"accounts": {"list": {"response_mapping": fields}}}}});

    assert_eq!(
        industries().await,
        json!([["standard", null], ["standard", null], ["standard", null]])
    );
    let environment = mapping(json!({"industry": "$uppercase(Industry)", "source": "'crm'"}));
    culvert.call("PUT", "/integration/salesforce/override").json(&environment).await.expect(200);
    for (account, (_, field, _)) in accounts.iter().zip(orgs).take(2) {
        account
            .manage("PATCH", "")
            .json(&mapping(json!({"industry": format!("response.{field}")})))
            .await
            .expect(200);
    }
    assert_eq!(
        industries().await,
        json!([["Energy", "crm"], ["Retail", "crm"], ["STANDARD", "crm"]])
    );
}
