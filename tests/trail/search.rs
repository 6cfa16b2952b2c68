//! Filters and paging on both trails, and the commands that read them.

use std::collections::HashSet;

use futures_util::future::join_all;

use super::*;

#[tokio::test]
async fn each_filter_narrows_and_any_page_size_gives_each_event_once_in_order() {
    let provider = provider();
    let culvert = setup(&provider, "required").start();
    let accounts = [account_of(&culvert, "t1").await, account_of(&culvert, "t2").await];
    let (id, secret) = token(&culvert, json!({"name": "reader", "role": "read"})).await;
    let call = |n: usize| {
        let call =
            accounts[n % 2].call(if n.is_multiple_of(9) { "POST" } else { "GET" }, "/raw/people");
        if n.is_multiple_of(3) { call.token(&secret) } else { call }.into_future()
    };
    let replies = join_all((0..60).map(call)).await;
    let all = settled(&culvert, 60).await;
    let asked: HashSet<_> = replies.iter().map(|reply| reply.header("x-request-id")).collect();
    assert_eq!(all.iter().map(|event| event["request_id"].as_str()).collect::<HashSet<_>>(), asked);
    let time = |event: &Value| event["created_at"].as_str().unwrap().parse::<Timestamp>().unwrap();
    assert!(all.is_sorted_by_key(time));
    for limit in [1, 7, 60] {
        assert_eq!(accounts[0].list_all("/access-event", Some(limit)).await, all, "{limit}");
    }

    let (since, until) = (time(&all[10]), time(&all[40]));
    let in_berlin = since.display_with_offset(jiff::tz::offset(1));
    let of = |name: &'static str, value: &str| {
        let value = value.to_owned();
        Box::new(move |event: &Value| event[name] == value) as Box<dyn Fn(&Value) -> bool>
    };
    for (query, is_wanted) in [
        ("tenant_id=t1".to_owned(), of("tenant_id", "t1")),
        (format!("integrated_account_id={}", accounts[1].id), of("tenant_id", "t2")),
        (format!("token_id={id}&tenant_id=&since="), of("token_id", &id)),
        ("decision=denied".to_owned(), of("decision", "denied")),
        ("environment_id=default&since=2020-01-01".to_owned(), Box::new(|_| true)),
        (
            format!("since={in_berlin}&until={until}"),
            Box::new(|it| (since..until).contains(&time(it))),
        ),
    ] {
        let wanted: Vec<_> = all.iter().filter(|event| is_wanted(event)).cloned().collect();
        let found = accounts[0].list_all(&format!("/access-event?{query}"), Some(4)).await;
        assert!(!wanted.is_empty() && found == wanted, "{query}");
    }
    for query in ["tenant_id=t3", "environment_id=other", "until=2020-01-01", "token_id=%00"] {
        assert_eq!(events(&culvert, query).await, [] as [Value; 0], "{query}");
    }
}

#[tokio::test]
async fn a_filter_that_cannot_be_heeded_is_refused() {
    let culvert = setup(&provider(), "on").start();
    for route in ["/access-event", "/audit-event"] {
        for (query, cause) in [
            ("since=yesterday", "`since` must be a time"),
            ("since=2030-01-02&until=2030-01-01", "`since` is after `until`"),
            ("tenant=t1", "did you mean `tenant_id`?"),
        ] {
            let message =
                culvert.get(&format!("{route}?{query}")).await.expect_error(400, "invalid_request");
            assert!(message.contains(cause), "{message}");
        }
        culvert.get(&format!("{route}?next_cursor=eA")).await.expect_error(400, "invalid_cursor");
    }
}

#[tokio::test]
async fn changes_take_the_same_filters_and_outlive_their_subjects() {
    let culvert = setup(&provider(), "off").start();
    let (id, secret) = token(&culvert, json!({"name": "deploy", "role": "admin"})).await;
    let (gone, other) = (account_of(&culvert, "t1").await, account_of(&culvert, "t2").await);
    gone.manage("POST", "/mcp").json(&json!({"name": "agent"})).await.expect(201);
    tokio::time::sleep(std::time::Duration::from_millis(2)).await;
    let middle = Timestamp::now();
    gone.manage("DELETE", "").token(&secret).await.expect(200);
    culvert.call("DELETE", &format!("/api-token/{id}")).await.expect(200);

    let changes =
        async |query: String| other.list_all(&format!("/audit-event?{query}"), Some(1)).await;
    let [created, url, deleted] =
        ["integrated_account.created", "mcp_url.created", "integrated_account.deleted"]
            .map(|it| json!([it, []]));
    for (query, expected) in [
        ("tenant_id=t1".to_owned(), json!([created, url, deleted])),
        (format!("integrated_account_id={}", gone.id), json!([created, url, deleted])),
        (format!("tenant_id=t1&until={middle}"), json!([created, url])),
        (format!("tenant_id=t1&since={middle}"), json!([deleted])),
        ("tenant_id=t2".to_owned(), json!([created])),
    ] {
        assert_eq!(
            columns(&changes(query.clone()).await, &["action", "fields"]),
            expected,
            "{query}"
        );
    }
    let by_token = columns(&changes(format!("token_id={id}")).await, &["subject", "actor_name"]);
    assert_eq!(by_token, json!([[gone.id, "deploy"]]));

    culvert.call("DELETE", "/tenant/t2").await.expect(200);
    let erased = columns(&changes("tenant_id=t2".into()).await, &["subject"]);
    assert_eq!(erased, json!([[other.id], [other.id], ["t2"]]));
}

#[tokio::test]
async fn the_commands_read_both_trails_and_export_json_lines() {
    let provider = provider();
    let setup = setup(&provider, "on");
    let past = [past_block(hours_ago(50), "t1", 1500), past_block(hours_ago(3), "t2", 2)];
    vault_with_trail(&setup).await.append_access(&past, None).await.unwrap();
    let culvert = setup.start();
    account_of(&culvert, "t1").await;
    let (_, auditor) = token(&culvert, json!({"name": "review", "role": "auditor"})).await;
    let audit = |args: &[&str]| {
        run(culvert.command(&["audit"]).args(args).env("CULVERT_TOKEN", &auditor), "")
    };

    let exported = audit(&["access", "--jsonl"]).unwrap();
    let exported: Vec<Value> = exported.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!((exported.len(), &exported), (1502, &events(&culvert, "").await));
    let table = audit(&["access", "--since", "1d"]).unwrap();
    assert_eq!(table.lines().count(), 3);
    assert!(
        table.ends_with(
            "\tsync\t127.0.0.1\tt2\taccount-of-t2\tunified\thris/employees\tlist\t3\t200\tallowed\n"
        ),
        "{table}"
    );
    let changes: Value = audit(&["changes", "--tenant", "t1", "--json"]).unwrap().parse().unwrap();
    assert_eq!(
        columns(changes.as_array().unwrap(), &["action"]),
        json!([["integrated_account.created"]])
    );
    assert!(audit(&["access", "--since", "7"]).unwrap_err().contains("such as 12h"));

    assert_eq!(
        audit(&["verify"]).unwrap(),
        "changes  intact: 3 events\naccess   intact: 1502 events\n"
    );
    database(&culvert.setup).execute("DELETE FROM culvert_access WHERE sequence = 2", []).unwrap();
    assert!(audit(&["verify"]).unwrap_err().contains("access   broken: block 2 is missing"));
}

#[tokio::test]
#[ignore = "needs root, to see how much the server reads"]
async fn one_tenants_day_among_a_million_events_reads_a_hundredth_of_them_at_most() {
    let provider = provider();
    let setup = setup(&provider, "on");
    let (vault, first_day) = (vault_with_trail(&setup).await, hours_ago(50 * 24));
    let day = |number: i64| first_day + SignedDuration::from_hours(24 * number);
    for number in 0..50 {
        let block = past_block(day(number), "", 200);
        let of = |tenant| AccessBlock { tenant: Some(format!("t{tenant}")), ..block.clone() };
        vault.append_access(&Vec::from_iter((0..100).map(of)), None).await.unwrap();
    }
    drop(vault);
    let culvert = setup.start();
    let bytes_read = || -> u64 {
        let counts = std::fs::read_to_string(format!("/proc/{}/io", culvert.pid())).unwrap();
        counts.split_whitespace().nth(1).unwrap().parse().unwrap()
    };

    let start = bytes_read();
    let found =
        events(&culvert, &format!("tenant_id=t42&since={}&until={}", day(25), day(26))).await;
    let for_day = bytes_read() - start;
    assert_eq!((found.len(), &verdict(&culvert).await["events"]), (200, &json!(1_000_000)));
    let for_all = bytes_read() - start - for_day;
    println!("one tenant's day took {for_day} bytes, and the whole trail {for_all}");
    assert!(for_day * 100 < for_all);
}
