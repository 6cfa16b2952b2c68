//! `fields` and `where` on records that come later: from a job, or after a delta cursor.

use std::sync::atomic::{AtomicBool, Ordering};

use super::*;

const FILE: &str = r#"
resources:
  exported:
    list:
      method: POST
      path: /exports
      job: {poll: {path: /state}, ready: body.done, result: {path: /rows}, wait: 0s, interval: 10ms}
      pagination: none
  changed:
    list:
      path: /changes
      response_path: people
      pagination: {type: next_url, url_path: next, delta_path: delta}
"#;

const RULE: &str =
    r#"{resource: '*', fields: [id, first_name], where: 'employment_status = "active"'}"#;

/// The very first poll finds its job running. A sync gives people 1 to 3, and the next one 4 to 6.
async fn start() -> (World, Caller) {
    let is_done = AtomicBool::new(false);
    let provider = Provider::start(move |seen| {
        let people = |ids: &[usize]| ids.iter().copied().map(person).collect::<Vec<_>>();
        let link = |at| format!("/v1/changes?at={at}&salary={}", mark(2, "salary"));
        Mock::json(match (seen.path(), seen.number("at")) {
            ("/v1/exports", _) => json!({"preview": person(2)}),
            ("/v1/state", _) => {
                let done = is_done.swap(true, Ordering::Relaxed);
                json!({"done": done, "preview": person(2)})
            }
            ("/v1/rows", _) => json!(people(&[1, 2, 3, 4, 5, 6])),
            (_, None) => json!({"people": people(&[1, 2]), "next": link(2)}),
            (_, Some(2)) => json!({"people": people(&[3]), "delta": link(3)}),
            _ => json!({"people": people(&[4, 5, 6]), "delta": link(4)}),
        })
    });
    let (culvert, account) = connect(&provider, FILE).await;
    let world = World { culvert, provider, account };
    let caller = world.caller(RULE).await;
    (world, caller)
}

/// The records from `cursor` on, and the last page. No reply may show more than `RULE` allows.
async fn follow(caller: &Caller, resource: &str, mut cursor: Value) -> (Vec<Value>, Value) {
    let mut all = Vec::new();
    loop {
        let page = caller.account.page(&format!("/proxy/{resource}"), Some(2), &cursor);
        let reply = page.token(&caller.token).await;
        assert!(!whole(&reply).contains("salary") && !whole(&reply).contains("MARK-2"));
        let page = reply.expect(if reply.status == 202 { 202 } else { 200 });
        all.extend(page["result"].as_array().unwrap().clone());
        cursor = page["next_cursor"].clone();
        if cursor.is_null() {
            return (all, page);
        }
    }
}

fn allowed(ids: &[usize]) -> Vec<Value> {
    ids.iter()
        .map(|id| json!({"id": id.to_string(), "first_name": mark(*id, "first_name")}))
        .collect()
}

#[tokio::test]
async fn a_jobs_records_obey_fields_and_where_whoever_submitted_it() {
    let (world, caller) = start().await;
    let pending = world.account.get("/proxy/exported").await.expect(202)["next_cursor"].take();
    for cursor in [pending, Value::Null] {
        assert_eq!(follow(&caller, "exported", cursor).await.0, allowed(&[1, 3, 5]));
    }
}

#[tokio::test]
async fn the_changes_after_a_delta_cursor_obey_fields_and_where_whoever_got_it() {
    let (world, caller) = start().await;
    let (first, last_page) = follow(&caller, "changed", Value::Null).await;
    assert_eq!(first, allowed(&[1, 3]));

    let operator = |cursor| world.account.page("/proxy/changed", None, &cursor);
    let mut page = json!({});
    while page["delta_cursor"].is_null() {
        page = operator(page["next_cursor"].clone()).await.expect(200);
    }
    for cursor in [&last_page["delta_cursor"], &page["delta_cursor"]] {
        let (changes, last_page) = follow(&caller, "changed", cursor.clone()).await;
        assert_eq!((changes, last_page["delta_cursor"].is_string()), (allowed(&[5]), true));
        let by_name = caller.get(&format!("/proxy/changed?delta_cursor={}", text(cursor))).await;
        assert_eq!(by_name.expect(200)["result"], json!(allowed(&[5])));
    }
    let unbound = operator(page["delta_cursor"].clone()).await.expect(200);
    assert_eq!(unbound["result"], json!([4, 5, 6].map(person)));
}
