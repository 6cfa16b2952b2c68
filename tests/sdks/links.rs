//! `Link` and `Location` lead back to Culvert.

use super::*;

/// Answers with the header that the request's `x-name` and `x-value` describe.
fn repeating() -> Provider {
    Provider::start(|seen| match seen.header("x-name").zip(seen.header("x-value")) {
        Some((name, value)) => Mock::json(json!({})).header(name, value),
        None => Mock::json(json!({})),
    })
}

async fn rewritten(call: Call, name: &str, value: &str) -> String {
    let reply = call.header("x-name", name).header("x-value", value).await;
    reply.header(name).unwrap_or_else(|| panic!("{reply:?}")).to_owned()
}

#[tokio::test]
async fn a_link_to_the_provider_leads_to_the_listener_that_was_called() {
    let provider = repeating();
    let rig = Rig::start(&provider, "").await;
    let token = rig.token("read").await;
    let cases = [
        ("location", "PROVIDER/v2/a?b=c#d", "OWN/v2/a?b=c#d"),
        ("location", "PROVIDER", "OWN/"),
        ("location", "/v1/items/7", "OWN/v1/items/7"),
        ("location", "../other", "OWN/other"),
        ("location", "https://HOST/v1/a", "OWN/v1/a"),
        ("location", "//HOST/v1/a", "OWN/v1/a"),
        ("content-location", "PROVIDER/v1/a", "OWN/v1/a"),
        ("location", "https://files.example/a?sig=1", "https://files.example/a?sig=1"),
        ("location", "PROVIDER@files.example/a", "PROVIDER@files.example/a"),
        ("link", "<?page=2>; rel=next", "<OWN/v1/items?page=2>; rel=next"),
        (
            "link",
            r#"<PROVIDER/v1/a?f=x,y'z>; rel="next"; title="a, </b>", <https://docs.example>; rel=help,<PROVIDER/u{?since}>; rel=first"#,
            r#"<OWN/v1/a?f=x,y'z>; rel="next"; title="a, </b>", <https://docs.example>; rel=help,<OWN/u{?since}>; rel=first"#,
        ),
    ];
    let owns = [format!("{}/origin", rig.culvert.url), rig.sdk_url().to_owned()];
    for (call, own) in rig.on_both("GET", "/v1/items?page=1").into_iter().zip(owns) {
        let fill = |text: &str| {
            let text = text.replace("PROVIDER", &provider.url).replace("OWN", &own);
            text.replace("HOST", &provider.address.to_string())
        };
        for (name, given, expected) in cases {
            let found = rewritten(call.clone().token(&token), name, &fill(given)).await;
            assert_eq!(found, fill(expected));
        }
    }

    let next = |link: &str| {
        let call = rig.call("GET", "/v1/items").token(&token).header("x-name", "link");
        call.header("x-value", &format!("<{link}>; rel=next"))
    };
    assert_eq!(next("/v1/a").await.header("culvert-warning"), None);
    let warned = next("https://other.example/a").await;
    assert!(warned.header("culvert-warning").unwrap().contains("leads past Culvert"));
    let on_raw = rig.culvert.get("/raw/items").token(&token);
    assert_eq!(rewritten(on_raw, "location", "/v1/a").await, "/v1/a");
}

#[tokio::test]
async fn behind_a_load_balancer_a_link_has_the_address_that_the_caller_knows() {
    let provider = repeating();
    let setup = || Culvert::builder().integration(acme(&provider, ""));
    let public = setup().args(["--public-url", "https://public.example/culvert/"]);
    for (setup, main) in [
        (setup(), "https://inner.example/origin/v2"),
        (public, "https://public.example/culvert/origin/v2"),
    ] {
        let rig = Rig::with(setup).await;
        let token = rig.token("read").await;
        for (call, own) in
            rig.on_both("GET", "/v1").into_iter().zip([main, "https://inner.example/v2"])
        {
            let call = call.header("host", "inner.example").header("x-forwarded-proto", "https");
            assert_eq!(rewritten(call.token(&token), "location", "/v2").await, own);
        }
    }
}

#[tokio::test]
async fn a_link_that_repeats_the_key_loses_it_and_still_works() {
    let provider = Provider::start(|seen| {
        let link = format!("<http://{}{}&page=2>; rel=next", seen.host, seen.target);
        Mock::json(json!({"you_sent": seen.target})).header("link", link)
    });
    let rig = Rig::start(&provider, "auth: {type: query, params: {key: '{{api_key}}'}}").await;
    let token = rig.token("read").await;
    let reply = rig.call("GET", &format!("/v2/items?key={token}&a=1")).await;
    let blanked = format!("/v2/items?a=1&key={}", "*".repeat(API_KEY.len()));
    assert_eq!(reply.expect(200)["you_sent"], blanked);
    let next = format!("<{}/origin/v2/items?a=1&page=2>; rel=next", rig.culvert.url);
    assert_eq!(reply.header("link"), Some(&*next));
    rig.call("GET", "/v2/items?a=1&page=2").token(&token).await.expect(200);
    assert_eq!(provider.last().target, format!("/v2/items?a=1&page=2&key={API_KEY}"));
}

#[tokio::test]
async fn another_host_is_reached_only_if_a_method_of_the_file_names_it() {
    let (provider, uploads, stranger) = (repeating(), repeating(), repeating());
    let file = format!(
        "allowed_hosts: [127.0.0.1]\nresources: {{files: {{list: {{path: '{}/v1/files'}}}}}}",
        uploads.url
    );
    let rig = Rig::start(&provider, &file).await;
    let token = rig.token("read").await;
    let (path, link) =
        (format!("/_culvert/{}/v1/files", uploads.address), format!("{}/v1/files", uploads.url));
    let own = format!("{}/origin{path}", rig.culvert.url);
    assert_eq!(rewritten(rig.call("GET", "/v1").token(&token), "location", &link).await, own);
    let there = rig.call("GET", &path).token(&token);
    assert_eq!(rewritten(there, "location", "files/7").await, format!("{own}/7"));
    assert_eq!(uploads.last().target, "/v1/files");
    assert_eq!(uploads.last().header("authorization"), Some(&*format!("Bearer {API_KEY}")));

    let call = rig.call("GET", "/v1").token(&token);
    assert_eq!(rewritten(call, "location", &stranger.url).await, stranger.url);
    let refused = rig.call("GET", &format!("/_culvert/{}/v1", stranger.address)).token(&token);
    assert!(refused.await.text().contains("upstream_not_allowed") && stranger.seen().is_empty());

    let policy = rig.culvert.call("PUT", "/policy/all").json(&json!({"allow": [{"path": "/**"}]}));
    policy.await.expect(200);
    let bound = rig.token_with(json!({"role": "read", "policy": "all"})).await;
    rig.call("GET", &path).token(&bound).await.expect_error(403, "forbidden");
}
