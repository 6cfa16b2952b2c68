//! Lists that a provider prepares first.

use super::*;

const LIST: &str = "/proxy/payslips?year=2026";

/// The manual's example, with these `times`.
fn file(times: &str) -> String {
    example("export_id").replace("      job:\n", &format!("      job:\n        {times}\n"))
}

/// Answers the poll that has this number.
type Poll = fn(usize) -> Mock;

fn exporter(poll: Poll) -> Provider {
    let polls = Counter::default();
    Provider::start(move |seen| match seen.path() {
        "/v1/exports" => Mock::json(json!({"export_id": "e/1"})).status(202),
        "/v1/exports/e%2F1" => poll(polls.next()),
        "/v1/exports/e%2F1/rows" => Mock::bytes("text/csv", "id\n1\n2\n3\n"),
        _ => Mock::json(()).status(404),
    })
}

fn state(name: &str) -> Mock {
    Mock::json(json!({"state": name, "reason": "No such year"}))
}

fn third_is_done(poll: usize) -> Mock {
    state(if poll < 3 { "running" } else { "done" })
}

fn count(provider: &Provider, path: &str) -> usize {
    provider.seen().iter().filter(|seen| seen.path() == path).count()
}

fn rows() -> Vec<Value> {
    ["1", "2", "3"].map(|id| json!({"id": id})).into()
}

#[tokio::test]
async fn a_job_is_submitted_once_however_many_pages_read_it() {
    let provider = exporter(third_is_done);
    let (_culvert, account) = connect(&provider, &file("interval: 10ms")).await;
    assert_eq!(account.list_all(LIST, Some(2)).await, rows());
    let counts =
        ["", "/e%2F1", "/e%2F1/rows"].map(|rest| count(&provider, &format!("/v1/exports{rest}")));
    assert_eq!(counts, [1, 3, 2]);
    assert_eq!(provider.seen()[0].json(), json!({"report": "payslips", "year": 2026}));
}

#[tokio::test]
async fn a_job_that_is_not_ready_is_a_cursor_that_outlives_a_restart() {
    let provider = exporter(third_is_done);
    let (mut culvert, account) =
        connect(&provider, &file("wait: 0s\n        interval: 10ms")).await;
    let first = account.get(LIST).await;
    let mut page = first.expect(202);
    assert_eq!((&page["result"], first.header("retry-after")), (&json!([]), Some("1")));
    let other = culvert.account("acme", json!({"api_key": API_KEY})).await;
    other.page(LIST, None, &page["next_cursor"]).await.expect_error(400, "invalid_cursor");

    culvert.restart();
    let account = account.at(&culvert);
    for _ in 0..3 {
        let reply = account.page("/proxy/payslips", None, &page["next_cursor"]).await;
        page = reply.expect(if count(&provider, "/v1/exports/e%2F1") < 3 { 202 } else { 200 });
        if reply.status == 200 {
            break;
        }
    }
    assert_eq!((&page["result"], &page["next_cursor"]), (&json!(rows()), &Value::Null));
    assert_eq!(count(&provider, "/v1/exports"), 1);
}

#[tokio::test]
async fn export_and_steps_wait_for_the_records() {
    let provider = exporter(|poll| state(if poll.is_multiple_of(3) { "done" } else { "running" }));
    let unified = r#"
unified:
  pay:
    years:
      get:
        resource: years
        before: [{name: slips, request: {resource: payslips, query: {year: 2026, limit: 1}}}]
        response_mapping: |
          {"first": $steps.slips[0].id}"#;
    let years = "  years: {get: {path: /exports/e%2F1}}";
    let file = [&file("wait: 0s\n        interval: 10ms"), years, unified].concat();
    let (culvert, account) = connect(&provider, &file).await;
    assert_eq!(account.get("/unified/pay/years/1").await.expect(200)["first"], "1");
    let mut export = culvert.command(&["export", "payslips", "-a", &account.id, "-q", "year=2026"]);
    let output = tokio::task::spawn_blocking(move || run(&mut export, "")).await.unwrap();
    assert_eq!(output.unwrap().lines().count(), 3);
}

#[tokio::test]
async fn a_job_that_fails_or_never_ends_is_an_error() {
    let cases: [(&str, Poll, u16, &str); 4] = [
        ("interval: 10ms", |_| state("failed"), 502, "job failed: No such year"),
        ("timeout: 0s", |_| state("running"), 504, "`timeout`"),
        ("interval: 10ms", |_| Mock::json(()).status(500), 500, "answered 500"),
        ("interval: 10ms", |_| Mock::json(()).status(404), 404, "answered 404"),
    ];
    for (times, poll, status, cause) in cases {
        let provider = exporter(poll);
        let (_culvert, account) = connect(&provider, &file(times)).await;
        let error = account.get(LIST).await.expect(status);
        assert!(error["message"].as_str().unwrap().contains(cause), "{error}");
        assert_eq!(count(&provider, "/v1/exports/e%2F1/rows"), 0);
    }
    let provider = Provider::answering(json!({"job": 1}));
    let (_culvert, account) = connect(&provider, example("export_id")).await;
    assert!(account.get(LIST).await.expect_error(502, "upstream_malformed").contains("`job.id`"));
}

#[tokio::test]
async fn a_poll_outlasts_an_outage_and_heeds_retry_after() {
    let provider = exporter(|poll| match poll {
        1 | 2 => Mock::json(()).status(503),
        _ => Mock::json(()).status(429).header("retry-after", 120),
    });
    let (_culvert, account) = connect(&provider, &file("interval: 10ms")).await;
    let reply = account.get(LIST).await;
    assert!(reply.expect(202)["next_cursor"].is_string());
    assert_eq!((reply.header("retry-after"), provider.seen().len()), (Some("120"), 4));
}

#[tokio::test]
async fn a_token_that_ends_meanwhile_does_not_submit_the_job_again() {
    let (tokens, polls) = (Counter::default(), Counter::default());
    let provider = Provider::start(move |seen| match (seen.path(), seen.header("authorization")) {
        ("/v1/login", _) => Mock::json(json!({"access_token": format!("t{}", tokens.next())})),
        ("/v1/jobs", _) => Mock::json(()).status(202).header("location", "jobs/7"),
        ("/v1/jobs/7", Some("Bearer t1")) | ("/v1/out", Some("Bearer t2")) => {
            Mock::json(()).status(401)
        }
        ("/v1/jobs/7", _) if polls.next() == 1 => Mock::json(()).status(202),
        ("/v1/jobs/7", _) => Mock::json(()).status(303).header("location", "/v1/out"),
        _ => Mock::json(records(seen.number("offset").unwrap()..2)),
    });
    let file = "auth: {type: token_exchange, request: {path: /login}}
pagination: {type: offset}
resources: {items: {list: {method: POST, path: /jobs, job: {poll: {url: headers.location}, interval: 10ms}}}}";
    let (_culvert, account) = start(&provider, file, json!({})).await;
    assert_eq!(account.list_all("/proxy/items", None).await, records(0..2));
    assert_eq!((count(&provider, "/v1/jobs"), count(&provider, "/v1/login")), (1, 3));
}

#[tokio::test]
async fn a_policy_conceals_the_providers_words_about_a_failed_job() {
    let provider = exporter(|_| state("failed"));
    let file = example("export_id").replace("{{query.year:int}}", "2026");
    let (culvert, account) = connect(&provider, &file).await;
    let token = token_for_ids(&culvert, "payslips").await;
    let error = account.get("/proxy/payslips").token(&token).await.expect(502);
    assert!(!error.to_string().contains("No such year"), "{error}");
}
