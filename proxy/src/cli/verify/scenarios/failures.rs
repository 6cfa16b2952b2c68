//! Failures, where software is most tempted to write down what it was given.

use anyhow::{Result, ensure};
use http::Method;
use serde_json::json;

use crate::api;
use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    tokio::try_join!(of_a_provider(client, "plain"), of_a_provider(client, "tls"))?;
    for integration in ["down", "garbled", "misnamed"] {
        let account = client.account(integration).await?;
        client.get(format!("/raw/{}", client.marks.payload)).account(&account).expect(502).await?;
    }
    of_a_caller(client).await?;
    on_every_route(client).await
}

async fn of_a_provider(client: &TestClient<'_>, integration: &str) -> Result<()> {
    let (account, mark) = (client.account(integration).await?, &client.marks.payload);
    let get = |path: &str| client.get(path).account(&account);
    let failures = [
        ("/raw/moved", 302),
        ("/raw/failing", 500),
        ("/raw/limited", 429),
        ("/proxy/failing", 500),
        ("/proxy/limited", 429),
        ("/proxy/disguised", 400),
        ("/proxy/malformed", 502),
        ("/proxy/stalling", 504),
        ("/unified/sample/unmappable", 422),
        ("/unified/sample/raising", 422),
    ];
    for (path, status) in failures {
        get(&format!("{path}?remote_query%5Bq%5D={mark}")).expect(status).await?;
    }
    // These fail after their first bytes, or on a later page.
    for path in ["/raw/cut", "/proxy/cut", "/proxy/looping", "/proxy/leaving"] {
        let mut cursor = Some(String::new());
        while let Some(next) = cursor {
            let page = get(&format!("{path}?next_cursor={next}")).send().await?;
            cursor = page.text_at("/next_cursor").ok();
        }
    }
    // The caller leaves in the middle.
    get("/raw/events").open().await.map(drop)
}

async fn of_a_caller(client: &TestClient<'_>) -> Result<()> {
    let (account, mark) = (client.account("plain").await?, &client.marks.payload);
    let post =
        |body: String| client.request(Method::POST, "/proxy/items").body("application/json", body);
    let refusals = [
        (client.get(format!("/{mark}")), 404),
        (client.get(format!("/unified/{mark}/{mark}")), 404),
        (client.get(format!("/proxy/{mark}")), 500),
        (client.get(format!("/proxy/items?next_cursor={mark}")), 400),
        (client.get(format!("/proxy/items?limit={mark}")), 400),
        (client.get(format!("/raw/{}", mark.repeat(2500))), 413),
        (client.request(mark.parse()?, "/proxy/items"), 405),
        (client.post(format!("/proxy/items/{mark}"), json!({})), 404),
        (post(format!("{{{mark}")), 400),
        (post(format!("[\"{mark}\",").repeat(200)), 413),
    ];
    for (request, status) in refusals {
        request.account(&account).expect(status).await?;
    }
    client.get("/raw/items").account(mark).expect(404).await?;

    let start = format!(
        "POST /{mark} HTTP/1.1\r\nhost: {mark}\r\nauthorization: Bearer {}\r\n",
        client.marks.operator_token()
    );
    let unreadable = [
        (format!("{mark} {mark} {mark}\r\n\r\n"), 400),
        (format!("{start}{mark}\r\n\r\n"), 400),
        (format!("{start}content-length: 4\r\ntransfer-encoding: chunked\r\n\r\n{mark}"), 400),
        (format!("{start}transfer-encoding: chunked\r\n\r\n{mark}\r\n"), 400),
        (format!("{start}content-length: 2000000\r\n\r\n{mark}"), 413),
    ];
    for (request, status) in unreadable {
        let reply = client.send_bytes(request.as_bytes()).await?;
        ensure!(reply.starts_with(&format!("HTTP/1.1 {status}")), "{request:?} gave {reply:.400}");
    }
    Ok(())
}

/// Marks in every place of every route, with the operator's token and with a wrong one.
async fn on_every_route(client: &TestClient<'_>) -> Result<()> {
    let mark = &client.marks.payload;
    for (method, pattern) in api::operations() {
        let segments =
            pattern.split('/').map(|part| if part.starts_with('{') { mark } else { part });
        let path = format!("{}?{mark}={mark}", segments.collect::<Vec<_>>().join("/"));
        let request = || client.request(method.clone(), &path).json(json!({mark: mark}));
        request().send().await?;
        request()
            .header("authorization", format!("Bearer {}", client.marks.credential))
            .send()
            .await?;
    }
    Ok(())
}
