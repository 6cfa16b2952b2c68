//! The connect page, as a browser uses it: a typed credential and its form, and an OAuth consent.

use anyhow::{Context, Result};
use http::{Method, header};
use serde_json::{Value, json};

use crate::body::header_text;
use crate::cli::verify::client::{TestClient, TestRequest, TestResponse};
use crate::wire::query;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    let (mark, secret) = (&client.marks.payload, &client.marks.credential);
    client.request(Method::PUT, "/branding").json(json!({"name": "verify"})).expect(200).await?;
    client.get("/branding").expect(200).await?;
    let new_link =
        async || client.post("/link-token", json!({"tenant_id": "verify"})).expect(201).await;
    let link = new_link().await?.text_at("/link_token")?;
    client.get(format!("/connect-account?link_token={link}")).expect(200).await?;
    client.get("/connect-account/files/icon.svg").expect(200).await?;

    let typed = |name| json!({"integration": name, "authentication_method": "bearer", "values": {"api_key": secret}});
    step(client, &link, "credentials", typed("down")).expect(422).await?;
    let pass = cookie(&step(client, &link, "credentials", typed("plain")).expect(200).await?)?;
    let options = step(client, &link, "options", json!({"field": "item", "search": mark}));
    options.header("cookie", &pass).expect(200).await?;
    let form = step(client, &link, "form", json!({"values": {"note": secret}}));
    form.header("cookie", &pass).expect(200).await?;

    let registration = json!({"client_id": "verify", "client_secret": secret});
    client
        .request(Method::PUT, "/integration/tls/oauth-app")
        .json(registration)
        .expect(200)
        .await?;
    let link = new_link().await?.text_at("/link_token")?;
    for said in
        [format!("error={mark}"), format!("code=revoked-{secret}"), format!("code={secret}")]
    {
        let consent = json!({"integration": "tls", "authentication_method": "oauth2"});
        let begun = step(client, &link, "credentials", consent).expect(200).await?;
        let url = begun.text_at("/url")?;
        let state = query::pairs(&url)
            .find(|pair| pair.name == "state")
            .context("a consent has no state")?;
        let callback = format!("/connect-account/callback/tls?state={}&{said}", state.value);
        client.get(callback).header("cookie", cookie(&begun)?).send().await?;
    }

    agree(client).await?;
    client.delete("/branding").expect(200).await?;
    let unused = new_link().await?.text_at("/id")?;
    client.delete(format!("/link-token/{unused}")).expect(200).await.map(drop)
}

/// A link with a policy, to which its holder agrees.
async fn agree(client: &TestClient<'_>) -> Result<()> {
    let secret = &client.marks.credential;
    let policy = json!({"allow": [{"resource": "items"}]});
    client.request(Method::PUT, "/policy/agreed").json(policy).expect(200).await?;
    let new = json!({"tenant_id": "verify", "integration_name": "plain", "policy": "agreed"});
    let link = client.post("/link-token", new).expect(201).await?.text_at("/link_token")?;
    let page = client.get(format!("/connect-account?link_token={link}")).expect(200).await?;
    let page = String::from_utf8_lossy(&page.body);
    let digest = page.split(r#""digest":""#).nth(1).and_then(|rest| rest.split('"').next());
    let entered = json!({"integration": "plain", "authentication_method": "bearer", "values": {"api_key": secret}, "agreed": digest});
    step(client, &link, "credentials", entered).expect(200).await.map(drop)
}

fn step<'a>(client: &'a TestClient<'_>, link: &str, name: &str, body: Value) -> TestRequest<'a> {
    client
        .post(format!("/connect-account/{name}"), body)
        .header("authorization", format!("Bearer {link}"))
}

fn cookie(answer: &TestResponse) -> Result<String> {
    let set = header_text(&answer.headers, header::SET_COOKIE).context("a reply sets no cookie")?;
    Ok(set.split(';').take(1).collect())
}
