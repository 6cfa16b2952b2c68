//! Lists: every record once, in order, whatever the provider does.

mod details;
mod disturbed;
mod evidence;
mod paths;
mod places;
mod quota;
mod transform;

use std::io;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use futures_util::{StreamExt, stream};

use crate::support::*;

const OFFSET: &str = "{type: offset, limit_param: limit}";
const PAGE: &str = "{type: page, limit_param: per_page}";
const CURSOR: &str = "{type: cursor, cursor_param: after, cursor_path: next}";
const NEXT_URL: &str = "{type: next_url, url_path: next}";
const ITEMS: &str = "/proxy/items";

async fn items(provider: &Provider, pagination: &str) -> (Culvert, Account) {
    connect(provider, &format!("resources: {{items: {{list: {{path: /items, response_path: items, pagination: {pagination}}}}}}}")).await
}

/// A provider that gives each of `pages` to the cursor beside it. The first has none.
fn by_cursor(pages: Value) -> Provider {
    Provider::start(move |seen| Mock::json(&pages[seen.param("after").unwrap_or_default()]))
}

fn numbered(seen: &Seen, total: usize, clamps: bool) -> Mock {
    let size = seen.number("per_page").unwrap_or(10);
    let page =
        seen.number("page").unwrap().min(if clamps { total.div_ceil(size) } else { usize::MAX });
    Mock::json(json!({"items": records((0..total).skip((page - 1) * size).take(size))}))
}

/// Follows a list until it fails, and gives the records before that and the failure.
async fn until_failure(account: &Account, limit: Option<usize>) -> (Vec<Value>, Reply) {
    let (mut all, mut cursor) = (Vec::new(), Value::Null);
    for _ in 0..200 {
        let reply = account.page(ITEMS, limit, &cursor).await;
        if reply.status != 200 {
            return (all, reply);
        }
        let page = reply.expect(200);
        all.extend(page["result"].as_array().unwrap().clone());
        cursor = page["next_cursor"].clone();
        assert!(cursor.is_string(), "the list ended without a failure");
    }
    panic!("the list went on and on");
}

#[tokio::test]
async fn a_page_cap_below_the_limit_loses_nothing() {
    let provider = Provider::start(|seen| {
        Mock::json(
            json!({"items": records((0..120).skip(seen.number("offset").unwrap()).take(seen.number("limit").unwrap().min(50)))}),
        )
    });
    for pagination in [
        OFFSET,
        "{type: offset, limit_param: limit, short_page_ends: true}",
        "{type: offset, limit_param: limit, max_limit: 50}",
    ] {
        let (_culvert, account) = items(&provider, pagination).await;
        assert_eq!(account.list_all(ITEMS, Some(100)).await, records(0..120), "{pagination}");
    }
}

#[tokio::test]
async fn a_short_page_is_the_last_only_if_the_file_says_so() {
    let provider = Provider::start(|seen| {
        let ids = [0..10, 10..19, 19..29, 29..29]
            .into_iter()
            .find(|ids| Some(ids.start) == seen.number("offset"))
            .unwrap();
        Mock::json(json!({"items": records(ids)}))
    });
    let (_culvert, account) = items(&provider, OFFSET).await;
    assert_eq!(account.list_all(ITEMS, Some(10)).await, records(0..29));
    let (_culvert, account) = items(
        &provider,
        "{type: offset, limit_param: limit, max_limit: 10, short_page_ends: true}",
    )
    .await;
    assert_eq!(account.list_all(ITEMS, Some(10)).await, records(0..19));
}

#[tokio::test]
async fn a_provider_that_ignores_the_size_is_sliced() {
    let provider = by_cursor(
        json!({"": {"items": records(0..200), "next": "b"}, "b": {"items": records(200..205)}}),
    );
    let (_culvert, account) = items(
        &provider,
        "{type: cursor, cursor_param: after, cursor_path: next, limit_param: size}",
    )
    .await;
    assert_eq!(account.list_all(ITEMS, Some(7)).await, records(0..205));
    assert_eq!(
        account.get("/proxy/items?limit=7&truto_ignore_limit=true").await.expect(200)["result_count"],
        200
    );
}

#[tokio::test]
async fn numbered_pages_survive_a_change_of_limit() {
    let provider = Provider::start(|seen| numbered(seen, 47, false));
    let (_culvert, account) = items(&provider, PAGE).await;
    let mut limits = [Some(10), Some(10), Some(3), Some(25), None].into_iter().cycle();
    assert_eq!(account.list_with(ITEMS, || limits.next().unwrap()).await, records(0..47));
}

#[tokio::test]
async fn a_last_page_that_comes_again_is_never_sent_again() {
    let provider = Provider::start(|seen| numbered(seen, 25, true));
    let (_culvert, account) =
        items(&provider, "{type: page, limit_param: per_page, repeats_last_page: true}").await;
    assert_eq!(account.list_all(ITEMS, Some(10)).await, records(0..25));

    let (_culvert, account) = items(&provider, PAGE).await;
    let (sent, failure) = until_failure(&account, Some(10)).await;
    assert_eq!(sent, records(0..25));
    failure.expect_error(502, "pagination_loop");
}

#[tokio::test]
async fn a_page_that_only_begins_like_the_one_before_is_sent() {
    let provider = by_cursor(
        json!({"": {"items": [1, 1, 2], "next": "b"}, "b": {"items": [1, 1, 3, 1], "next": "c"}, "c": {"items": [1]}}),
    );
    let (_culvert, account) = items(&provider, CURSOR).await;
    for limit in [None, Some(1), Some(2)] {
        assert_eq!(
            json!(account.list_all(ITEMS, limit).await),
            json!([1, 1, 2, 1, 1, 3, 1, 1]),
            "{limit:?}"
        );
    }
}

#[tokio::test]
async fn a_last_page_without_a_list_is_empty() {
    for body in [json!({"items": null}), json!({})] {
        let provider = Provider::answering(body);
        let (_culvert, account) = items(&provider, CURSOR).await;
        assert_eq!(
            account.get(ITEMS).await.text(),
            r#"{"result":[],"next_cursor":null,"result_count":0}"#
        );
    }
}

#[tokio::test]
async fn something_else_in_place_of_the_list_is_malformed() {
    let provider = Provider::start(|seen| match seen.param("as").as_deref() {
        Some("html") => Mock::bytes("text/html", "<html><body>Log in</body></html>"),
        Some("object") => Mock::json(json!({"items": {"id": 1}})),
        _ => Mock::json(json!({"items": [1], "more": true})),
    });
    let (_culvert, account) = items(
        &provider,
        "{type: cursor, cursor_param: after, cursor_path: next, has_more_path: more}",
    )
    .await;
    for kind in ["html", "object", "more-but-no-cursor"] {
        account.get(&format!("{ITEMS}?as={kind}")).await.expect_error(502, "upstream_malformed");
    }
}

#[tokio::test]
async fn no_more_or_an_empty_cursor_ends_the_list() {
    for body in
        [json!({"items": [1], "next": "z", "more": false}), json!({"items": [1], "next": ""})]
    {
        let provider = Provider::answering(body);
        let (_culvert, account) = items(
            &provider,
            "{type: cursor, cursor_param: after, cursor_path: next, has_more_path: more}",
        )
        .await;
        assert_eq!(
            account.get(ITEMS).await.expect(200),
            json!({"result": [1], "next_cursor": null, "result_count": 1})
        );
    }
}

#[tokio::test]
async fn cursors_that_come_round_again_are_a_loop() {
    let provider = by_cursor(
        json!({"": {"items": [0], "next": "p"}, "p": {"items": [1], "next": "q"}, "q": {"items": [2], "next": "p"}}),
    );
    let (_culvert, account) = items(&provider, CURSOR).await;
    let (sent, failure) = until_failure(&account, None).await;
    assert_eq!(json!(sent), json!([0, 1, 2]));
    failure.expect_error(502, "pagination_loop");

    let provider = Provider::start(|seen| {
        let page = seen.number("after").unwrap_or(0);
        Mock::json(json!({"items": [page], "next": page % 13 + 1}))
    });
    let (_culvert, account) = items(&provider, CURSOR).await;
    until_failure(&account, None).await.1.expect_error(502, "pagination_loop");
}

#[tokio::test]
async fn a_relative_link_is_resolved_against_the_request_just_made() {
    let provider = Provider::start(|seen| {
        Mock::json(match &*seen.target {
            "/v1/items?state=open" => json!({"items": [1], "next": "?page=2"}),
            "/v1/items?page=2" => json!({"items": [2], "next": "/v2/things?page=3"}),
            "/v2/things?page=3" => json!({"items": [3], "next": "?page=4"}),
            other => json!({"items": [other]}),
        })
    });
    let (_culvert, account) = items(&provider, NEXT_URL).await;
    assert_eq!(
        json!(account.list_all("/proxy/items?state=open", None).await),
        json!([1, 2, 3, "/v2/things?page=4"])
    );
}

#[tokio::test]
async fn a_link_to_another_host_gets_nothing() {
    let elsewhere = Provider::answering(json!({"items": []}));
    let provider = Provider::answering(
        json!({"items": [1], "next": format!("{}/v1/items?page=2", elsewhere.url)}),
    );
    let (_culvert, account) = items(&provider, NEXT_URL).await;
    let (sent, failure) = until_failure(&account, None).await;
    assert!(failure.expect_error(403, "upstream_not_allowed").contains("allowed_hosts"));
    assert_eq!((sent.len(), elsewhere.seen().len()), (1, 0));
}

#[tokio::test]
async fn the_cursors_place_and_the_chunks_edges_change_nothing() {
    let list = r#""items":[{"id":12345678901234567890,"name":"é\u00e9\"🎈"},-1.50e3]"#;
    let provider = Provider::start(move |seen| {
        let body = match (seen.param("after"), seen.param("cursor").unwrap().as_str()) {
            (Some(after), _) => format!(r#"{{"items":["{after}"]}}"#),
            (None, "first") => format!(r#"{{"next":"b\u00e9",{list}}}"#),
            (None, _) => format!(r#"{{{list},"next":"b\u00e9"}}"#),
        };
        Mock::chunks(
            "application/json",
            body.as_bytes().chunks(1).map(Bytes::copy_from_slice).collect(),
        )
    });
    let (_culvert, account) = items(&provider, CURSOR).await;
    for place in ["first", "last"] {
        let reply = account.get(&format!("{ITEMS}?cursor={place}")).await;
        assert!(
            reply.text().starts_with(&format!("{{{}", list.replace("items", "result"))),
            "{}",
            reply.text()
        );
        assert_eq!(
            account.page(ITEMS, None, &reply.expect(200)["next_cursor"]).await.expect(200)["result"],
            json!(["bé"])
        );
    }
}

#[tokio::test]
async fn a_connection_that_drops_in_a_list_is_a_failure() {
    let provider = Provider::start(|seen| {
        let start =
            format!(r#"{{"items":[{}"#, r#"{"id":1},"#.repeat(seen.number("records").unwrap()));
        let broken = async {
            tokio::task::yield_now().await;
            Err(io::Error::other("dropped"))
        };
        Mock::stream(
            "application/json",
            stream::iter([Ok(start.into())]).chain(stream::once(broken)),
        )
    });
    let (_culvert, account) = items(&provider, CURSOR).await;
    account.get("/proxy/items?records=0").await.expect_error(502, "upstream_unreachable");
    for call in [
        account.get("/proxy/items?records=50000"),
        account.get("/proxy/items?records=50000").http2(),
    ] {
        let outcome = call.try_send().await;
        assert!(
            outcome.as_ref().ok().is_none_or(|reply| reply.status == 502),
            "the list looked whole"
        );
    }
}

#[tokio::test]
async fn a_cursor_serves_one_account_and_resource_even_after_a_restart() {
    let provider = by_cursor(json!({"": {"items": [1], "next": "b"}, "b": {"items": [2]}}));
    let list = "{list: {path: /items, response_path: items}}";
    let (mut culvert, account) = connect(
        &provider,
        &format!("pagination: {CURSOR}\nresources: {{items: {list}, others: {list}}}"),
    )
    .await;
    let other = culvert.account("acme", json!({"api_key": API_KEY})).await;
    let cursor =
        account.get("/proxy/items?state=open&tag[]=a").await.expect(200)["next_cursor"].clone();
    assert!(
        cursor
            .as_str()
            .unwrap()
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    );

    other.page(ITEMS, None, &cursor).await.expect_error(400, "invalid_cursor");
    account.page("/proxy/others", None, &cursor).await.expect_error(400, "invalid_cursor");
    account
        .page("/proxy/items?state=closed", None, &cursor)
        .await
        .expect_error(400, "invalid_cursor");
    account
        .page(ITEMS, None, &json!(cursor.as_str().unwrap()[..40]))
        .await
        .expect_error(400, "invalid_cursor");
    culvert.restart();
    assert_eq!(
        account.at(&culvert).page(ITEMS, None, &cursor).await.expect(200)["result"],
        json!([2])
    );
    assert_eq!(provider.last().target, "/v1/items?state=open&tag[]=a&after=b");
}

#[tokio::test]
async fn records_that_shift_inside_a_page_are_found_again_or_refused() {
    let held = Arc::new(Mutex::new(records(0..6)));
    let served = held.clone();
    let provider = Provider::start(move |_| Mock::json(json!({"items": *served.lock().unwrap()})));
    let (_culvert, account) = items(&provider, "{type: none, id_path: id}").await;
    let cursor = account.get("/proxy/items?limit=3").await.expect(200)["next_cursor"].clone();

    held.lock().unwrap().splice(..3, [json!({"id": 9}), json!({"id": 2, "name": "edited"})]);
    assert_eq!(
        account.page(ITEMS, None, &cursor).await.expect(200)["result"],
        json!(records(3..6))
    );
    held.lock().unwrap().remove(1);
    account.page(ITEMS, None, &cursor).await.expect_error(400, "invalid_cursor");
}

#[tokio::test]
async fn a_limit_that_is_no_count_is_refused() {
    let provider = Provider::answering(json!({"items": []}));
    let (_culvert, account) = items(&provider, CURSOR).await;
    for limit in ["0", "-1", "ten", "1.5", "99999999999999999999999"] {
        assert!(
            account
                .get(&format!("{ITEMS}?limit={limit}"))
                .await
                .expect_error(400, "invalid_request")
                .contains("`limit`")
        );
    }
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn a_status_that_means_empty_does_not_end_a_list_that_had_more() {
    let provider = Provider::start(|seen| match seen.param("after").or(seen.param("none")) {
        None => Mock::json(json!({"items": [1], "next": "expired"})),
        Some(_) => Mock::json(()).status(404),
    });
    let list =
        format!("{{path: /items, response_path: items, empty_on: 404, pagination: {CURSOR}}}");
    let (_culvert, account) =
        connect(&provider, &format!("resources: {{items: {{list: {list}}}}}")).await;
    assert_eq!(account.list_all("/proxy/items?none=1", None).await, records(0..0));
    until_failure(&account, None).await.1.expect_error(404, "upstream_error");
}
