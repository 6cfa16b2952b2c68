//! A draft, unedited, in front of the provider that its document describes.

use super::draft;
use crate::support::*;

const HOST: &str = "north.shop.example";

/// Five records in pages of two, by each path's own kind of paging.
fn shop(seen: &Seen) -> Mock {
    let from = |name| seen.number(name).unwrap_or(0);
    let page = |start: usize| records(start.min(5)..(start + 2).min(5));
    let next = |start: usize| Some(start + 2).filter(|next| *next < 5);
    let by_cursor =
        |at| json!({"data": page(at), "meta": {"next_cursor": next(at).map(|it| it.to_string())}});
    let link = || next(from("at")).map(|at| format!("https://{HOST}{}?at={at}", seen.path()));
    Mock::json(match (seen.method.as_str(), seen.path().strip_prefix("/api/v2").unwrap()) {
        ("GET", "/orders") => by_cursor(from("cursor")),
        ("POST", "/search") => {
            by_cursor(seen.json()["cursor"].as_str().map_or(0, |it| it.parse().unwrap()))
        }
        (_, "/products") => json!({"products": page(from("pageNumber") * 2), "totalPages": 3}),
        (_, "/suppliers") => json!({"result": {"rows": page(from("skip")), "total": 5}}),
        (_, "/events") => json!({"value": page(from("at")), "@odata.nextLink": link()}),
        (_, "/charges") => {
            let start = seen.number("starting_after").map_or(0, |id| id + 1);
            json!({"data": page(start), "has_more": next(start).is_some()})
        }
        (_, "/orders/7/notes") => {
            let link = link().map(|url| format!("<{url}>; rel=\"next\""));
            return Mock::json(json!(page(from("at")))).header("link", link.unwrap_or_default());
        }
        ("GET", "/orders/7") => json!({"order": {"id": 7}}),
        _ => json!({"id": 7}),
    })
}

async fn connect_draft() -> (Provider, Culvert, Account) {
    let provider = Provider::start_tls(&[HOST], shop);
    let setup = Culvert::builder().integration(draft(include_str!("shop.yaml")).text);
    let culvert = setup.trusting_test_ca().resolve(HOST, &provider).start();
    let account = culvert.account("acme", json!({"tenant": "north", "api_key": API_KEY})).await;
    (provider, culvert, account)
}

#[tokio::test]
async fn each_kind_of_paging_gives_the_whole_list() {
    let (_provider, _culvert, account) = connect_draft().await;
    for list in [
        "orders",
        "orders_notes?order_id=7",
        "products",
        "suppliers",
        "events",
        "charges",
        "search",
    ] {
        assert_eq!(
            account.list_all(&format!("/proxy/{list}"), None).await,
            records(0..5),
            "{list}"
        );
    }
}

#[tokio::test]
async fn each_method_reaches_its_operation() {
    let (provider, _culvert, account) = connect_draft().await;
    assert_eq!(account.get("/proxy/orders/7").await.expect(200), json!({"id": 7}));
    let last = provider.last();
    assert_eq!(last.header("x-api-key"), Some(API_KEY));
    assert_eq!(last.header("shop-version"), Some("2027-01-31"));
    for (method, path, expected) in [
        ("POST", "/proxy/orders", "POST /api/v2/orders a=1"),
        ("PATCH", "/proxy/orders/7", r#"PUT /api/v2/orders/7 {"a":1}"#),
        ("POST", "/proxy/orders/cancel?order_id=7", r#"POST /api/v2/orders/7/cancel {"a":1}"#),
        ("DELETE", "/proxy/orders/7", r#"DELETE /api/v2/orders/7"#),
        ("POST", "/proxy/me/read", "GET /api/v2/me"),
    ] {
        account.call(method, path).json(&json!({"a": 1})).await;
        let seen = provider.last();
        let sent = format!("{} {} {}", seen.method, seen.target, seen.text());
        assert!(sent.starts_with(expected), "{sent}");
    }
    assert_eq!(account.manage("POST", "/validate").await.expect(200)["valid"], true);
}
