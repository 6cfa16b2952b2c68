//! The connect page, as a browser uses it: a typed credential and its form, and an OAuth consent.

use anyhow::{Context, Result};
use http::{Method, header};
use serde_json::{Value, json};

use crate::body::header_text;
use crate::cli::verify::tour::{Answer, Tour, Visit};
use crate::wire::query;

pub async fn run(tour: &Tour<'_>) -> Result<()> {
    let (mark, secret) = (&tour.marks.payload, &tour.marks.credential);
    let new_link =
        async || tour.post("/link-token", json!({"tenant_id": "verify"})).expect(201).await;
    let link = new_link().await?.text_at("/link_token")?;
    tour.get(format!("/connect-account?link_token={link}")).expect(200).await?;
    tour.get("/connect-account/files/icon.svg").expect(200).await?;

    let typed = |name| json!({"integration": name, "authentication_method": "bearer", "values": {"api_key": secret}});
    step(tour, &link, "credentials", typed("down")).expect(422).await?;
    let pass = cookie(&step(tour, &link, "credentials", typed("plain")).expect(200).await?)?;
    let options = step(tour, &link, "options", json!({"field": "item", "search": mark}));
    options.header("cookie", &pass).expect(200).await?;
    let form = step(tour, &link, "form", json!({"values": {"note": secret}}));
    form.header("cookie", &pass).expect(200).await?;

    let client = json!({"client_id": "verify", "client_secret": secret});
    tour.visit(Method::PUT, "/integration/tls/oauth-app").json(client).expect(200).await?;
    let link = new_link().await?.text_at("/link_token")?;
    for said in
        [format!("error={mark}"), format!("code=revoked-{secret}"), format!("code={secret}")]
    {
        let consent = json!({"integration": "tls", "authentication_method": "oauth2"});
        let begun = step(tour, &link, "credentials", consent).expect(200).await?;
        let url = begun.text_at("/url")?;
        let state = query::pairs(&url)
            .find(|pair| pair.name == "state")
            .context("a consent has no state")?;
        let callback = format!("/connect-account/callback/tls?state={}&{said}", state.value);
        tour.get(callback).header("cookie", cookie(&begun)?).send().await?;
    }

    let unused = new_link().await?.text_at("/id")?;
    tour.delete(format!("/link-token/{unused}")).expect(200).await.map(drop)
}

fn step<'a>(tour: &'a Tour<'_>, link: &str, name: &str, body: Value) -> Visit<'a> {
    tour.post(format!("/connect-account/{name}"), body)
        .header("authorization", format!("Bearer {link}"))
}

fn cookie(answer: &Answer) -> Result<String> {
    let set = header_text(&answer.headers, header::SET_COOKIE).context("a reply sets no cookie")?;
    Ok(set.split(';').take(1).collect())
}
