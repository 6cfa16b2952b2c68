//! A list of ids whose records come from a second call.

use crate::support::*;

const ORDERS: &str = "/unified/crm/orders";

/// Seven orders, listed all at once. `alter` changes the reply that gives their details.
async fn rig(more: &str, alter: fn(&mut Value)) -> (Provider, Culvert, Account) {
    let provider = Provider::start(move |seen| {
        if seen.path() == "/v1/orders" {
            return Mock::json(Value::from_iter(
                (1..=7).map(|id| json!({"id": id, "total": 0, "rate": 10})),
            ));
        }
        let ids = seen.json()["ids"].as_array().unwrap().clone();
        let order = |id: &Value| json!({"id": id.to_string(), "total": id});
        let mut reply = json!({"orders": Value::from_iter(ids.iter().rev().map(order))});
        alter(&mut reply);
        Mock::json(&reply).status(reply["status"].as_u64().unwrap_or(200) as u16)
    });
    let file = format!(
        r#"
resources:
  orders:
    list: {{path: /orders}}
    get: {{method: POST, path: /read}}
unified:
  crm:
    orders:
      list:
        details:
          request: {{resource: orders, method: get, body: '{{"ids": ids}}'}}
          response_path: orders
          max_ids: 3
          deleted: response.not_found
        {more}
        response_mapping: {{total: total * rate}}"#
    );
    let (culvert, account) = connect(&provider, &file).await;
    (provider, culvert, account)
}

async fn totals(account: &Account, limit: Option<usize>) -> Vec<Value> {
    account.list_all(ORDERS, limit).await.iter().map(|order| order["total"].clone()).collect()
}

fn batches(provider: &Provider) -> Value {
    let seen = provider.seen().into_iter().filter(|seen| seen.path() == "/v1/read");
    seen.map(|seen| seen.json()["ids"].clone()).collect()
}

fn drop_order_2(reply: &mut Value) {
    reply["orders"].as_array_mut().unwrap().retain(|order| order["id"] != "2");
}

#[tokio::test]
async fn records_keep_the_order_of_the_list_and_each_is_read_once() {
    for (limit, expected) in [
        (None, json!([[1, 2, 3], [4, 5, 6], [7]])),
        (Some(2), json!([[1, 2], [3, 4], [5, 6], [7]])),
        (Some(4), json!([[1, 2, 3], [4], [5, 6, 7]])),
    ] {
        let (provider, _culvert, account) = rig("", |_| ()).await;
        assert_eq!(totals(&account, limit).await, [10, 20, 30, 40, 50, 60, 70]);
        assert_eq!(batches(&provider), expected);
    }
}

#[tokio::test]
async fn the_filter_sees_whole_records_and_does_not_shrink_the_batches() {
    let (provider, _culvert, account) = rig("filter: total > 6", |_| ()).await;
    assert_eq!(totals(&account, Some(1)).await, [70]);
    assert_eq!(batches(&provider), json!([[1, 2, 3], [4, 5, 6], [7]]));
}

#[tokio::test]
async fn a_record_is_left_out_only_if_the_provider_says_that_it_was_deleted() {
    let (_provider, _culvert, account) = rig("", drop_order_2).await;
    let message = account.get(ORDERS).await.expect_error(502, "upstream_malformed");
    assert!(message.contains("left it out"), "{message}");

    let (_provider, _culvert, account) = rig("", |reply| {
        drop_order_2(reply);
        reply["not_found"] = json!([2]);
    })
    .await;
    assert_eq!(totals(&account, Some(2)).await, [10, 30, 40, 50, 60, 70]);
}

#[tokio::test]
async fn optional_details_keep_a_record_as_listed_and_ask_for_it_once() {
    let (provider, _culvert, account) = rig("  optional: true", |reply| {
        drop_order_2(reply);
        reply["orders"].as_array_mut().unwrap().retain(|order| order["id"] != "5");
        reply["not_found"] = json!([5]);
    })
    .await;
    assert_eq!(totals(&account, None).await, [10, 0, 30, 40, 60, 70]);
    assert_eq!(batches(&provider), json!([[1, 2, 3], [4, 5, 6], [7]]));
}

#[tokio::test]
async fn the_second_reply_may_hold_its_ids_elsewhere() {
    let (_provider, _culvert, account) = rig("  response_id_path: key.number", |reply| {
        for order in reply["orders"].as_array_mut().unwrap() {
            *order = json!({"key": {"number": order["id"]}, "total": order["total"]});
        }
    })
    .await;
    assert_eq!(totals(&account, None).await, [10, 20, 30, 40, 50, 60, 70]);
}

#[tokio::test]
async fn a_second_call_that_fails_fails_the_list() {
    let (_provider, _culvert, account) = rig("", |reply| *reply = json!({"status": 429})).await;
    account.get(ORDERS).await.expect_error(429, "rate_limited");

    let (_provider, _culvert, account) = rig("", |reply| *reply = json!({"rows": []})).await;
    let message = account.get(ORDERS).await.expect_error(502, "upstream_malformed");
    assert!(message.contains("`details`"), "{message}");
}
