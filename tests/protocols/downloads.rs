//! Reports that lie on another host, which must never get the credential.

use super::*;

const FILE: &str = r#"
auth: {type: query, params: {key: "{{api_key}}"}, headers: {x-key: "{{api_key}}"}}
headers: {x-customer: c1}
resources:
  report: {list: {path: /report, response_format: csv}}
  posted: {list: {method: POST, path: /report, body: {year: 2026}, response_format: csv}}
  job:
    list: {path: /job, response_format: csv, job: {poll: {path: /job}, result: {url: body.urls}}}
"#;

fn storage(status: u16) -> Provider {
    Provider::start(move |_| {
        Mock::bytes("text/csv", format!("id,note\n1,{API_KEY}\n")).status(status)
    })
}

/// A provider that leads to `url`, by a redirect with `status` or by a job.
fn leading_to(url: String, status: u16) -> Provider {
    Provider::start(move |seen| match seen.path() {
        "/v1/job" => Mock::json(json!({"urls": url})),
        _ => Mock::json(()).status(status).header("location", &url),
    })
}

#[tokio::test]
async fn an_allowed_host_is_asked_with_nothing_of_the_accounts() {
    for key in ["allowed_hosts", "download_hosts"] {
        let storage = storage(200);
        let provider = leading_to(format!("{}/r.csv?sig=a%2Fb", storage.url), 303);
        let (_culvert, account) = connect(&provider, &format!("{FILE}{key}: [127.0.0.1]")).await;
        for resource in ["report", "posted", "job"] {
            let rows = account.list_all(&format!("/proxy/{resource}"), None).await;
            assert!(rows.len() == 1 && !rows[0].to_string().contains(API_KEY), "{rows:?}");
            let seen = storage.last();
            let mut names: Vec<_> = seen.headers.keys().map(|name| name.as_str()).collect();
            names.retain(|name| !["host", "user-agent", "accept-encoding"].contains(name));
            assert!(names.is_empty() && seen.body.is_empty(), "{seen:?}");
        }
        assert_eq!(requests(&storage), ["GET /r.csv?sig=a%2Fb"; 3]);
    }
}

#[tokio::test]
async fn no_other_host_is_asked_and_no_body_follows() {
    let storage = storage(200);
    let provider = leading_to(storage.url.clone(), 307);
    for (hosts, resources) in
        [("", &["report", "job"][..]), ("download_hosts: [127.0.0.1]", &["posted"])]
    {
        let (_culvert, account) = connect(&provider, &format!("{FILE}{hosts}")).await;
        for resource in resources {
            account
                .get(&format!("/proxy/{resource}"))
                .await
                .expect_error(403, "upstream_not_allowed");
        }
    }
    assert!(storage.seen().is_empty());
}

#[tokio::test]
async fn a_download_that_is_refused_says_nothing_of_the_account() {
    let storage = storage(401);
    let provider = leading_to(storage.url.clone(), 302);
    let (_culvert, account) =
        connect(&provider, &format!("{FILE}download_hosts: [127.0.0.1]")).await;
    for _ in 0..3 {
        account.get("/proxy/report").await.expect_error(502, "upstream_malformed");
    }
    assert_eq!(account.manage("GET", "").await.expect(200)["last_error"], Value::Null);
}

#[tokio::test]
async fn several_files_do_not_pass_for_the_first() {
    let provider = Provider::answering(json!({"urls": ["/a.csv", "/b.csv"]}));
    let (_culvert, account) = connect(&provider, FILE).await;
    assert!(
        account.get("/proxy/job").await.expect_error(502, "upstream_error").contains("one URL")
    );
}
