//! A list whose records lie in lists within a list.

use crate::support::*;

const FILE: &str = r#"
missing_list: error
resources:
  lines:
    list:
      path: /orders
      response_transform: |
        body[orders].{"next": next, "lines": [orders.($order := id; lines.{"id": $, "order": $order, "shop": $$.query.shop})]}
      response_path: lines
      pagination: {type: cursor, cursor_param: after, cursor_path: next}
    read_many: {method: POST, path: /lines}
unified:
  shop:
    lines:
      list:
        details: {request: {resource: lines, method: read_many, body: ids}}
        response_mapping: {total: total}"#;

/// Six lines in two pages. `second` is the second page.
fn provider(second: fn() -> Mock) -> Provider {
    Provider::start(move |seen| match (seen.path(), seen.param("after")) {
        ("/v1/lines", _) => {
            let ids = seen.json().as_array().unwrap().clone();
            Mock::json(Value::from_iter(ids.iter().map(|id| json!({"id": id, "total": id}))))
        }
        (_, Some(_)) => second(),
        _ => Mock::json(json!({
            "orders": [{"id": "a", "lines": [1, 2, 3]}, {"id": "b"}, {"id": "c", "lines": [4, 5]}],
            "next": "2",
        })),
    })
}

#[tokio::test]
async fn nested_records_come_once_each_at_any_limit() {
    let provider = provider(|| Mock::json(json!({"orders": [{"id": "d", "lines": [6]}]})));
    let (_culvert, account) = connect(&provider, FILE).await;
    let lines = (1..).zip(["a", "a", "a", "c", "c", "d"]);
    let lines = Vec::from_iter(lines.map(|(id, order)| json!({"id": id, "order": order})));
    for limit in [None, Some(1), Some(2), Some(100)] {
        assert_eq!(account.list_all("/proxy/lines", limit).await, lines, "{limit:?}");
        let whole = account.list_all("/unified/shop/lines", limit).await;
        assert_eq!(Vec::from_iter(whole.iter().map(|line| &line["total"])), [1, 2, 3, 4, 5, 6]);
    }
    let page = account.get("/proxy/lines?shop=7").await.expect(200);
    assert_eq!(page["result"][0]["shop"], "7");
}

#[tokio::test]
async fn a_reply_that_holds_no_records_does_not_end_the_list() {
    let failures: [fn() -> Mock; 4] = [
        || Mock::json(json!({"error": "timeout"})),
        || Mock::json(Value::Null),
        || Mock::bytes("application/json", ""),
        || Mock::bytes("application/json", r#"{"orders": [{"id": "d", "li"#),
    ];
    for second in failures {
        let provider = provider(second);
        let (_culvert, account) = connect(&provider, FILE).await;
        let first = account.get("/proxy/lines").await.expect(200);
        account.page("/proxy/lines", None, &first["next_cursor"]).await.expect(502);
    }
}
