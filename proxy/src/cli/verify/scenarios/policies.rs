//! Policies: their whole life, and calls that they restrict, refuse and would refuse.

use anyhow::{Result, ensure};
use http::Method;
use serde_json::json;

use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    let (account, mark) = (client.account("plain").await?, &client.marks.payload);
    let (policy, own) = ("/policy/verify", format!("/integrated-account/{account}"));
    let rule = json!({
        "resource": ["items", "large", "failing", "sample/*"],
        "fields": ["title"],
        "hash": ["name"],
        "where": "$length(name) > 0",
    });
    let save = |mode: &str| {
        client.request(Method::PUT, policy).json(json!({"mode": mode, "allow": [rule]}))
    };
    save("enforce").expect(200).await?;
    save(mark).expect(400).await?;
    client.request(Method::PATCH, &own).json(json!({"policy": "verify"})).expect(200).await?;

    let calls = [
        (Method::GET, "/proxy/items?limit=1".to_owned(), 200),
        (Method::GET, "/proxy/large".to_owned(), 200),
        (Method::GET, format!("/unified/sample/items/{mark}"), 200),
        (Method::PATCH, format!("/proxy/items/{mark}"), 200),
        (Method::GET, "/proxy/failing".to_owned(), 500),
        (Method::GET, "/unified/sample/raising".to_owned(), 422),
        (Method::GET, format!("/raw/items/{mark}"), 403),
    ];
    for (method, path, status) in calls {
        let reply = client.request(method, &path).account(&account).expect(status).await?;
        let shown = format!("{:?}{}", reply.headers, String::from_utf8_lossy(&reply.body));
        ensure!(!shown.contains(mark), "a policy let a hidden value through on {path:.30}");
    }
    for (mode, status) in [("enforce", 403), ("report", 200)] {
        save(mode).expect(200).await?;
        client.get(format!("/proxy/items?{mark}={mark}")).account(&account).expect(status).await?;
    }

    for path in ["/policy", policy, &format!("{policy}/versions")] {
        client.get(path).expect(200).await?;
    }
    client.post(format!("{policy}/rollback"), json!({"version": 1})).expect(200).await?;
    client.delete(policy).expect(409).await?;
    client.delete(own).expect(200).await?;
    client.delete(policy).expect(200).await.map(drop)
}
