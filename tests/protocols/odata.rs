//! OData's keys and relative links, and lists of changes.

use super::*;

#[tokio::test]
async fn a_quote_in_a_key_or_a_filter_is_doubled() {
    let provider = Provider::answering(json!({"value": []}));
    let more = r#"
  quoted: {get: {path: "/Jobs(n={{query.n:int}},user='{{id}}')/Notes/{{id}}"}}
  both: {get: {path: "/People('{{id:odata}}')"}}"#;
    let (_culvert, account) = connect(&provider, &format!("{}{more}", example("/People"))).await;
    for (path, sent) in [
        ("people/O'Neil", "/v1/People('O''Neil')"),
        ("people/a')%2FPay('%C3%A9%20%2527", "/v1/People('a''%29%2FPay%28''%C3%A9%20%2527')"),
        ("quoted/O'Neil?n=1", "/v1/Jobs(n=1,user='O''Neil')/Notes/O%27Neil"),
        ("both/'", "/v1/People('''')"),
    ] {
        account.get(&format!("/proxy/{path}")).await.expect(200);
        assert_eq!(provider.last().target, sent);
    }
    account.get("/proxy/people?last_name=O'Neil").await.expect(200);
    assert_eq!(provider.last().param("$filter").unwrap(), "LastName eq 'O''Neil'");
}

#[tokio::test]
async fn a_relative_link_is_resolved_against_the_context_url() {
    let lists = [
        ("v4", "@odata.nextLink"),
        ("v401", "@nextLink"),
        ("v3", "odata.nextLink"),
        ("other", "next"),
    ];
    let list = |(name, key)| {
        format!(
            "  {name}: {{list: {{path: /Teams(1)/People, response_path: value, pagination: {{type: next_url, url_path: '{key}'}}}}}}\n"
        )
    };
    let first = Arc::new(std::sync::Mutex::new(Value::Null));
    let page = first.clone();
    let provider = Provider::start(move |seen| match seen.param("p") {
        None => Mock::json(&*page.lock().unwrap()),
        Some(_) => Mock::json(json!({"value": records([2])})),
    });
    let (_culvert, account) =
        connect(&provider, &format!("resources:\n{}", lists.map(list).concat())).await;
    let (root, link) =
        (format!("{}/v1/$metadata#Teams(1)/People", provider.url), "Teams(1)/People?p=2");
    for (name, mut members) in [
        ("v4", json!({"@odata.context": root, "@odata.nextLink": link})),
        ("v4", json!({"@odata.context": "../$metadata#People", "@odata.nextLink": link})),
        ("v4", json!({"@odata.context": root, "@odata.nextLink": "?p=2"})),
        ("v4", json!({"@odata.nextLink": "People?p=2"})),
        ("v401", json!({"@context": root, "@nextLink": link})),
        ("v3", json!({"odata.metadata": root, "odata.nextLink": link})),
        ("other", json!({"@odata.context": root, "next": "People?p=2"})),
    ] {
        members["value"] = records([1]).into();
        *first.lock().unwrap() = members.clone();
        assert_eq!(account.list_all(&format!("/proxy/{name}"), None).await, records([1, 2]));
        assert_eq!(provider.last().target, "/v1/Teams(1)/People?p=2", "{members}");
    }
}

/// Three records on two pages, then a change to two, then none.
fn directory() -> Provider {
    Provider::start(|seen| {
        let page = |ids: &[usize], key: &str, at: &str| {
            Mock::json(json!({"value": records(ids.to_vec()), key: format!("delta?at={at}")}))
        };
        match seen.param("at").as_deref() {
            None if seen.param("broken").is_some() => Mock::json(json!({"value": records([1])})),
            None => page(&[1, 2], "@odata.nextLink", "p2"),
            Some("p2") => page(&[3], "@odata.deltaLink", "made-up-1"),
            Some("made-up-1") => page(&[2, 4], "@odata.deltaLink", "made-up-2"),
            Some("made-up-2") => page(&[], "@odata.deltaLink", "made-up-3"),
            Some(_) => Mock::json(()).status(410),
        }
    })
}

/// The records of one sync from `query`, and the cursor of the next.
async fn sync(account: &Account, query: &str, limit: Option<usize>) -> (Vec<Value>, String) {
    let (mut all, mut cursor) = (Vec::new(), Value::Null);
    loop {
        let page =
            account.page(&format!("/proxy/changes?{query}"), limit, &cursor).await.expect(200);
        all.extend(page["result"].as_array().unwrap().clone());
        cursor = page["next_cursor"].clone();
        assert_eq!(cursor.is_null(), page["delta_cursor"].is_string(), "{page}");
        if let Some(delta) = page["delta_cursor"].as_str() {
            return (all, format!("delta_cursor={delta}"));
        }
    }
}

#[tokio::test]
async fn a_delta_cursor_gives_the_changes_since_the_last_sync() {
    let provider = directory();
    let (mut culvert, account) = connect(&provider, example("deltaLink")).await;
    let (all, first) = sync(&account, "delta_cursor=", None).await;
    assert_eq!((all, first.contains("made-up")), (records(1..4), false));
    culvert.restart();
    let account = account.at(&culvert);
    let (changed, second) = sync(&account, &first, Some(1)).await;
    assert_eq!(changed, records([2, 4]));
    let as_page =
        account.get(&format!("/proxy/changes?{}", first.replacen("delta", "next", 1))).await;
    assert_eq!(as_page.expect(200)["result"], json!(changed));
    let (none, third) = sync(&account, &second, None).await;
    assert!(none.is_empty());

    let expired = account.get(&format!("/proxy/changes?{third}")).await;
    assert!(expired.expect_error(400, "invalid_cursor").contains("list again"));
    let (other, asked) =
        (culvert.account("acme", json!({"api_key": API_KEY})).await, provider.seen().len());
    other.get(&format!("/proxy/changes?{first}")).await.expect_error(400, "invalid_cursor");
    account.get(&format!("/proxy/changes?{first}x")).await.expect_error(400, "invalid_cursor");
    assert_eq!(provider.seen().len(), asked);
    let broken = account.get("/proxy/changes?broken=1").await;
    assert!(broken.expect_error(502, "upstream_malformed").contains("`delta_path`"));

    let mut export = culvert.command(&["export", "changes", "-a", &account.id, "-q", &first]);
    let output = tokio::task::spawn_blocking(move || export.output().unwrap()).await.unwrap();
    assert_eq!(output.stdout.iter().filter(|byte| **byte == b'\n').count(), 2);
    let printed = String::from_utf8(output.stderr).unwrap();
    assert!(sync(&account, printed.trim(), None).await.0.is_empty());
}

#[tokio::test]
async fn a_sync_token_goes_on_every_page_with_the_first_calls_filters() {
    let provider = Provider::start(|seen| {
        Mock::json(match (seen.param("syncToken"), seen.param("pageToken")) {
            (Some(_), None) => json!({"items": records([2]), "nextPageToken": "p2"}),
            (_, page) => json!({"items": records([page.map_or(1, |_| 3)]), "nextSyncToken": "s1"}),
        })
    });
    let paging = "{type: cursor, cursor_param: pageToken, cursor_path: nextPageToken, delta_path: nextSyncToken, delta_param: syncToken}";
    let file = format!(
        "resources: {{changes: {{list: {{path: /events, response_path: items, pagination: {paging}}}}}}}"
    );
    let (_culvert, account) = connect(&provider, &file).await;
    let (_, delta) = sync(&account, "kind=a", None).await;
    assert_eq!(sync(&account, &delta, None).await.0, records([2, 3]));
    assert_eq!(provider.last().target, "/v1/events?kind=a&pageToken=p2&syncToken=s1");
}

#[tokio::test]
async fn a_policy_judges_the_filters_inside_a_delta_cursor() {
    let provider = directory();
    let (culvert, account) = connect(&provider, example("deltaLink")).await;
    let token = token_for_ids(&culvert, "changes").await;
    for (filters, status) in [("", 200), ("name=Ann", 403)] {
        let (_, delta) = sync(&account, filters, None).await;
        account.get(&format!("/proxy/changes?{delta}")).token(&token).await.expect(status);
    }
}
