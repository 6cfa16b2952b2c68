//! A walk costs about the fewest calls and rows that the caller's `limit` allows.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;

/// Numbered pages of 500 records, with a link to the next. The query gives a cap on their size.
fn capped() -> Provider {
    Provider::start(|seen| {
        let (cap, asked) = (seen.number("cap").unwrap(), seen.number("per_page").unwrap());
        if asked > cap && seen.param("strict").is_some() {
            return Mock::json(json!({"message": "too many"})).status(400);
        }
        let (page, size) = (seen.number("page").unwrap_or(1), asked.min(cap));
        let next =
            (page * size < 500).then(|| format!("?cap={cap}&per_page={size}&page={}", page + 1));
        Mock::json(
            json!({"items": records((0..500).skip((page - 1) * size).take(size)), "next": next}),
        )
    })
}

#[tokio::test]
async fn a_small_first_limit_does_not_bind_the_walk() {
    let provider = capped();
    for pagination in [PAGE, "{type: next_url, url_path: next, limit_param: per_page}"] {
        let (_culvert, account) = items(&provider, pagination).await;
        for (cap, first, most_calls) in
            [(1000, vec![1], 3), (100, vec![1], 7), (100, vec![2, 2, 2], 9)]
        {
            let (earlier, mut first) = (provider.seen().len(), first.into_iter());
            let path = format!("{ITEMS}?cap={cap}");
            let sent = account.list_with(&path, || first.next().or(Some(1000))).await;
            assert_eq!(sent, records(0..500));
            let calls = provider.seen().len() - earlier;
            assert!(calls <= most_calls, "{pagination}, cap {cap}: {calls} calls");
        }
    }
}

#[tokio::test]
async fn a_large_first_limit_does_not_either() {
    let provider = capped();
    let (_culvert, account) = items(&provider, PAGE).await;
    let mut first = Some(250);
    let sent = account.list_with("/proxy/items?cap=1000", || first.take().or(Some(20))).await;
    let rows: usize = provider.seen().iter().map(|seen| seen.number("per_page").unwrap()).sum();
    assert!(sent == records(0..500) && rows < 600, "{rows} rows");
}

#[tokio::test]
async fn a_size_that_the_provider_caps_or_refuses_loses_nothing() {
    let provider = capped();
    let (_culvert, account) = items(&provider, PAGE).await;
    for query in ["cap=50", "cap=60", "cap=50&strict"] {
        let mut first = [50; 5].into_iter();
        let path = format!("{ITEMS}?{query}");
        assert_eq!(account.list_with(&path, || first.next().or(Some(120))).await, records(0..500));
    }
}

#[tokio::test]
async fn paging_by_key_survives_records_that_leave_the_list() {
    let waiting = Arc::new(Mutex::new((1..=120).collect::<Vec<_>>()));
    let served = waiting.clone();
    let provider = Provider::start(move |seen| {
        let mut ids = served.lock().unwrap().clone();
        ids.retain(|id| *id > seen.number("id[gt]").unwrap_or(0));
        if seen.param("order_by").as_deref() != Some("id") || seen.param("unsorted").is_some() {
            ids.reverse();
        }
        Mock::json(
            json!({"items": records(ids.into_iter().skip(seen.number("offset").unwrap()).take(50))}),
        )
    });
    let pagination = "{type: offset, keyset: {field: id, param: 'id[gt]', order: {order_by: id}}}";
    let (_culvert, account) = items(&provider, pagination).await;
    for query in ["order_by=name", "unsorted"] {
        assert_eq!(
            account.list_all(&format!("{ITEMS}?{query}"), None).await,
            records((1..=120).rev())
        );
    }

    let (mut sent, mut cursor) = (Vec::new(), Value::Null);
    while sent.is_empty() || cursor.is_string() {
        let mut page = account.page(ITEMS, Some(30), &cursor).await.expect(200);
        sent.append(page["result"].as_array_mut().unwrap());
        waiting.lock().unwrap().retain(|id| *id > sent.len());
        cursor = page["next_cursor"].take();
    }
    assert_eq!(sent, records(1..=120));
}

#[tokio::test]
async fn salesforce_is_asked_for_each_row_and_for_its_schema_once() {
    let rows = Arc::new(AtomicUsize::new(0));
    let counted = rows.clone();
    let host = "example.my.salesforce.com";
    let provider = Provider::start_tls(&[host], move |seen| {
        let Some(soql) = seen.param("q") else {
            let custom =
                (0..300).map(|n| json!({"name": format!("Custom_Field_{n}__c"), "type": "string"}));
            let fields: Vec<_> =
                [json!({"name": "Id", "type": "id"})].into_iter().chain(custom).collect();
            return Mock::json(json!({"fields": fields}));
        };
        let after = soql.split_once("Id > '").map_or("", |(_, rest)| &rest[..7]);
        let limit = soql.rsplit_once(" ORDER BY Id LIMIT ").unwrap().1.parse().unwrap();
        let ids = (0..2500).map(|n| format!("003{n:04}")).filter(|id| **id > *after).take(limit);
        let records: Vec<_> =
            ids.map(|id| json!({"attributes": {"type": "Contact"}, "Id": id})).collect();
        counted.fetch_add(records.len(), Ordering::SeqCst);
        Mock::json(json!({"totalSize": records.len(), "done": true, "records": records}))
    });
    let culvert = Culvert::builder().trusting_test_ca().resolve(host, &provider).start();
    let context = json!({
        "instance_url": format!("https://{host}"), "client_id": "id", "client_secret": "made-up-secret",
        "oauth": {"token": {"access_token": "made-up-access"}},
    });
    let account = json!({"integration_name": "salesforce", "authentication_method": "oauth2", "context": context});
    let account = culvert.account_from(account).await;

    for (path, id) in [("/unified/crm/contacts?owner_id=005A", "id"), ("/proxy/contacts", "Id")] {
        let sent = account.list_all(path, Some(100)).await;
        assert!(
            sent.iter()
                .map(|record| record[id].clone())
                .eq((0..2500).map(|n| json!(format!("003{n:04}"))))
        );
        assert_eq!(rows.swap(0, Ordering::SeqCst), 2500);
    }
    let seen = provider.seen();
    assert_eq!(seen.iter().filter(|seen| seen.path().ends_with("/describe")).count(), 1);
    assert!(seen[2].param("q").unwrap().contains(" WHERE (OwnerId = '005A') AND Id > '0030099' "));
    assert_eq!(seen.len(), 1 + 26 + 26);
}

/// Were the refusal passed on, every try would spend the limit on the same two pages.
#[tokio::test]
async fn empty_pages_that_use_up_a_small_limit_are_not_asked_for_again() {
    let calls = AtomicUsize::new(0);
    let provider = Provider::start(move |seen| {
        let page = seen.number("cursor").unwrap_or(0);
        let reply = match (calls.fetch_add(1, Ordering::Relaxed) % 3, page) {
            (2, _) => Mock::json(json!({})).status(429),
            (_, 5) => Mock::json(json!({"items": records(0..1)})),
            _ => Mock::json(json!({"items": [], "next": (page + 1).to_string()})),
        };
        reply.header("x-ratelimit-limit", 2)
    });
    let pagination = "{type: cursor, cursor_param: cursor, cursor_path: next}";
    let (_culvert, account) = items(&provider, pagination).await;
    assert_eq!(account.list_all(ITEMS, None).await, records(0..1));
    assert_eq!(provider.seen().len(), 8);
}
