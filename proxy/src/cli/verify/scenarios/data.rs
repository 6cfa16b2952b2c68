//! The data routes, with marks in path, query, headers and body, over both kinds of connection.

use anyhow::{Result, ensure};
use http::Method;
use serde_json::json;

use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    for integration in ["plain", "tls"] {
        let account = client.account(integration).await?;
        reads(client, &account).await?;
        writes(client, &account).await?;
        explanations(client, &account).await?;
    }
    Ok(())
}

async fn reads(client: &TestClient<'_>, account: &str) -> Result<()> {
    let mark = &client.marks.payload;
    let raw = client.get(format!("/raw/items/{mark}")).account(account).expect(200).await?;
    ensure!(raw.headers.contains_key("x-marked"), "the provider's marked header did not come back");
    for surface in ["/custom", "/proxy", "/unified/sample"] {
        client.get(format!("{surface}/items/{mark}")).account(account).expect(200).await?;
    }
    for list in ["/proxy/items", "/unified/sample/items"] {
        let first =
            client.get(format!("{list}?q={mark}&limit=1")).account(account).expect(200).await?;
        let next = format!("{list}?next_cursor={}", first.text_at("/next_cursor")?);
        client.get(next).account(account).expect(200).await?;
    }
    for resource in ["xml", "csv", "ndjson", "gzip", "large"] {
        client.get(format!("/proxy/{resource}?{mark}={mark}")).account(account).expect(200).await?;
    }
    for path in OTHER_READS {
        client.get(*path).account(account).expect(200).await?;
    }
    Ok(())
}

async fn writes(client: &TestClient<'_>, account: &str) -> Result<()> {
    let mark = &client.marks.payload;
    let calls = [
        (Method::POST, "/raw/items".to_owned()),
        (Method::POST, "/custom/items".to_owned()),
        (Method::POST, "/proxy/items".to_owned()),
        (Method::POST, "/proxy/items/archive".to_owned()),
        (Method::PATCH, format!("/proxy/items/{mark}")),
        (Method::DELETE, format!("/proxy/items/{mark}")),
        (Method::POST, "/unified/sample/items".to_owned()),
    ];
    for (method, path) in calls {
        client
            .request(method, path)
            .json(json!({"id": mark, "name": mark}))
            .account(account)
            .expect(200)
            .await?;
    }
    let upload = client.request(Method::PUT, format!("/raw/items?{mark}")).account(account);
    upload.body("application/octet-stream", mark.repeat(1 << 17)).expect(200).await?;

    let token = client.marks.operator_token();
    let over_http1 = format!(
        "POST /raw/items/{mark}?integrated_account_id={account} HTTP/1.1\r\nhost: {mark}\r\n\
         authorization: Bearer {token}\r\ntransfer-encoding: chunked\r\nconnection: close\r\n\r\n\
         {:x}\r\n{mark}\r\n0\r\n\r\n",
        mark.len()
    );
    let reply = client.send_bytes(over_http1.as_bytes()).await?;
    ensure!(reply.starts_with("HTTP/1.1 200"), "an upload over HTTP/1.1 gave {reply:.400}");
    Ok(())
}

async fn explanations(client: &TestClient<'_>, account: &str) -> Result<()> {
    let mark = &client.marks.payload;
    for surface in ["/raw", "/custom", "/proxy", "/unified/sample"] {
        let request = client.request(Method::POST, format!("{surface}/items?culvert_explain=true"));
        let reply = request.json(json!({"name": mark})).account(account).expect(200).await?;
        ensure!(reply.text_at("/request/method")? == "POST", "{surface} did not explain a write");
    }
    Ok(())
}

const OTHER_READS: &[&str] = &[
    "/raw/large",
    "/proxy/items?culvert_response_format=stream",
    "/proxy/items?culvert_response_format=raw",
    "/unified/sample/costly",
    "/unified/sample/items/meta/list",
];
