//! The form: who reaches it, what it loads, and what it saves.

use super::*;

const FORM: &str = r#"
resources:
  spaces: {list: {path: /spaces}}
  projects: {list: {path: /projects}}
  payroll: {list: {path: /payroll}}
  tasks: {list: {path: "/spaces/{{space}}/tasks", query: {in: "{{projects?:}}"}}}
form:
  type: form
  config:
    fields:
      - {name: space, type: single_select, required: true, data_source: {type: proxy, resource: spaces}}
      - name: projects
        type: multi_select
        data_source: {resource: projects, query: {space: "{{space}}", q: "{{search?:}}", limit: 2}}
        options: {value: id, label: title, subText: owner.name, parent: parent}
      - {name: mode, type: single_select, options: [fast, {value: 2, label: Careful}]}
      - {name: exports, type: checkbox}
      - {name: phrase, type: password, required: true, depends_on: [exports]}
      - {name: note, type: text}
      - {name: origin, type: hidden, default: "form-{{space}}"}
  validate: 'note = "no" ? {"field": "note", "message": "Say more."}'
"#;

fn start(more: &str) -> (Provider, Culvert) {
    let provider = keyed(|seen| match seen.target.as_str() {
        "/v1/spaces" => Mock::json(
            json!([{"id": 7, "name": "Seven", "salary": 1}, {"id": 9007199254740993_u64}, {"name": "No id"}]),
        ),
        target if target.contains("broken") => {
            Mock::json(json!({"error": PROVIDERS_WORDS})).status(500)
        }
        _ => Mock::json(
            [1, 2, 3]
                .map(|id| json!({"id": id, "title": "P", "owner": {"name": "O"}, "parent": 1})),
        ),
    });
    let culvert = Culvert::builder().integration(acme(&provider, &format!("{FORM}{more}"))).start();
    (provider, culvert)
}

async fn reopened(culvert: &Culvert) -> (Account, Browser) {
    let account = culvert.account("acme", json!({"api_key": "good"})).await;
    let browser = Browser::for_account(culvert, &account).await;
    (account, browser)
}

fn space() -> Value {
    json!({"value": 7, "label": "Seven"})
}

#[tokio::test]
async fn a_spent_link_leaves_the_form_to_the_browser_that_spent_it() {
    let (_provider, mut culvert) = start("");
    let mut browser = Browser::for_tenant(&culvert).await;
    problem(&browser.post("options", json!({"field": "space"})).await);
    assert_eq!(
        browser.enter("bearer", json!({"api_key": "good"})).await.expect(200)["step"],
        "form"
    );
    culvert.restart();
    browser.origin = culvert.url.clone();

    let filled = json!({"values": {"space": space()}});
    page(&browser.stranger().open().await, 404);
    browser.stranger().post("options", json!({"field": "space"})).await.expect(401);
    browser.stranger().post("form", filled.clone()).await.expect(401);
    browser.enter("bearer", json!({"api_key": "good-again"})).await.expect(401);
    assert_eq!(page(&browser.open().await, 200)["view"]["step"], "form");

    let mut with_old_cookie = browser.clone();
    assert_eq!(browser.post("form", filled.clone()).await.expect(200)["step"], "done");
    with_old_cookie.post("form", filled).await.expect(401);
}

#[tokio::test]
async fn options_are_all_that_the_page_gets_of_the_forms_own_sources() {
    let (provider, culvert) = start("");
    let (_, mut browser) = reopened(&culvert).await;
    for field in ["payroll", "note", "projects"] {
        problem(&browser.post("options", json!({"field": field})).await);
    }
    assert!(provider.seen().is_empty());
    let spaces = browser.post("options", json!({"field": "space"})).await.expect(200);
    assert_eq!(
        spaces["result"],
        json!([space(), {"value": "9007199254740993", "label": "9007199254740993"}])
    );

    let mut wanted = json!({"field": "projects", "values": {"space": space()}, "search": "a&b=c"});
    let first = browser.post("options", wanted.clone()).await.expect(200);
    assert_eq!(provider.last().target, "/v1/projects?space=7&q=a%26b%3Dc");
    assert_eq!(
        first["result"][1],
        json!({"value": 2, "label": "P", "subText": "O", "parent": "1"})
    );
    wanted["next_cursor"] = first["next_cursor"].clone();
    let last = browser.post("options", wanted).await.expect(200);
    assert_eq!(
        (each(&last["result"], "value"), &last["next_cursor"]),
        (vec![json!(3)], &Value::Null)
    );

    let failed =
        browser.post("options", json!({"field": "projects", "values": {"space": "broken"}})).await;
    assert!(problem(&failed).contains("Try again") && !failed.text().contains(PROVIDERS_WORDS));
}

#[tokio::test]
async fn answers_are_checked_saved_and_open_to_change() {
    let (provider, culvert) = start("");
    let (account, mut browser) = reopened(&culvert).await;
    for (values, field) in [
        (json!({}), json!("space")),
        (json!({"space": space(), "api_key": "other"}), Value::Null),
        (json!({"space": space(), "origin": "forged"}), Value::Null),
        (json!({"space": {"value": {"nested": 1}}}), json!("space")),
        (json!({"space": space(), "mode": {"value": "reckless"}}), json!("mode")),
        (json!({"space": space(), "exports": true}), json!("phrase")),
        (json!({"space": space(), "projects": vec![1; 5001]}), json!("projects")),
        (json!({"space": space(), "note": "no"}), json!("note")),
    ] {
        let refused = browser.post("form", json!({"values": values})).await.expect(422);
        assert_eq!(each(&refused["problems"], "field"), [field]);
    }
    let projects = json!([{"value": 1, "label": "P"}, {"value": 3, "label": "P"}]);
    let values = json!({"space": space(), "projects": projects, "mode": {"value": "2"}, "exports": true, "phrase": "open-sesame", "note": "hi"});
    browser.post("form", json!({"values": values})).await.expect(200);
    let saved = json!({"space": space(), "projects": projects, "mode": {"value": 2, "label": "Careful"}, "exports": true, "note": "hi", "origin": "form-7"});
    assert_eq!(account.manage("GET", "").await.expect(200)["context"], saved);
    account.get("/proxy/tasks").await.expect(200);
    assert_eq!(provider.last().target, "/v1/spaces/7/tasks?in=1&in=3");

    // A blank password keeps the stored one, until its field no longer applies.
    for (exports, had_secret) in [(true, true), (false, true), (false, false)] {
        let mut browser = Browser::for_account(&culvert, &account).await;
        let opened = browser.open().await;
        let fields = &page(&opened, 200)["view"]["fields"];
        assert_eq!((&fields[0]["value"], &fields[4]["has_secret"]), (&space(), &json!(had_secret)));
        assert!(!opened.text().contains("open-sesame") && !opened.text().contains("form-7"));
        browser
            .post("form", json!({"values": {"space": space(), "exports": exports}}))
            .await
            .expect(200);
    }
    let context = &account.manage("GET", "").await.expect(200)["context"];
    assert_eq!(*context, json!({"space": space(), "exports": false, "origin": "form-7"}));
}

#[tokio::test]
async fn a_transform_gives_what_is_saved_but_never_a_credential() {
    let (provider, culvert) = start(r#"  transform: '{"space": space.value, note: "written"}'"#);
    let (account, mut browser) = reopened(&culvert).await;
    for reserved in ["api_key", "oauth"] {
        problem(
            &browser.post("form", json!({"values": {"space": space(), "note": reserved}})).await,
        );
    }
    browser.post("form", json!({"values": {"space": space(), "note": "free"}})).await.expect(200);
    assert_eq!(
        account.manage("GET", "").await.expect(200)["context"],
        json!({"space": 7, "free": "written"})
    );
    account.get("/proxy/tasks").await.expect(200);
    assert_eq!(provider.last().header("authorization"), Some("Bearer good"));
}
