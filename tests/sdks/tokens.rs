//! Which tokens serve an SDK, where they may come, and that they go no further.

use base64::prelude::*;

use super::*;

fn basic(pair: String) -> String {
    format!("Basic {}", BASE64_STANDARD.encode(pair))
}

#[tokio::test]
async fn only_a_token_that_was_made_for_an_sdk_is_served() {
    let provider = Provider::answering(json!({}));
    let rig = Rig::start(&provider, "").await;
    let (culvert, id) = (&rig.culvert, &rig.account.id);
    for (body, cause) in [
        (json!({"name": "n", "role": "read", "sdk": true}), "needs `integrated_account_id`"),
        (
            json!({"name": "n", "role": "auditor", "sdk": true, "integrated_account_id": id}),
            "auditor",
        ),
    ] {
        let message = culvert.post("/api-token", body).await.expect_error(400, "invalid_request");
        assert!(message.contains(cause), "{message}");
    }

    let parent = rig.token("admin").await;
    let child = culvert.post("/api-token", json!({"name": "n", "role": "write"})).token(&parent);
    let child = child.await.expect(201);
    assert_eq!(child["sdk"], false);
    for (token, status) in
        [(child["token"].as_str().unwrap(), 403), (ADMIN_TOKEN, 403), (&format!("{parent}x"), 401)]
    {
        for call in rig.on_both("GET", &format!("/v1/items?integrated_account_id={id}")) {
            call.token(token).await.expect(status);
        }
    }
    for call in rig.on_both("GET", "/healthz") {
        call.await.expect_error(401, "unauthorized");
    }
    let other = culvert.account("acme", json!({"api_key": API_KEY})).await;
    let elsewhere = rig.call("GET", "/v1/items").header("x-integrated-account-id", &other.id);
    elsewhere.token(&parent).await.expect_error(404, "not_found");
    let wider =
        json!({"name": "n", "role": "read", "sdk": true, "integrated_account_id": other.id});
    culvert.post("/api-token", wider).token(&parent).await.expect_error(404, "not_found");
    // The other routes take a token in the one usual place.
    let on_raw = culvert.get("/raw/items").anonymous().header("x-api-key", &parent);
    on_raw.await.expect_error(401, "unauthorized");
    assert!(provider.seen().is_empty());

    let flags = ["tokens", "create", "cli", "--role=read", "--sdk", "--json", "--account", id];
    let made: Value = run(&mut culvert.command(&flags), "").unwrap().parse().unwrap();
    let short = json!({"integrated_account_id": id, "sdk": true});
    let short = culvert.post("/integrated-account/token", short).await.expect(201);
    for token in [&made["token"], &short["integrated_account_token"]] {
        rig.call("GET", "/v1/items").token(token.as_str().unwrap()).await.expect(200);
    }
    let own = format!("/api-token/{}", made["id"].as_str().unwrap());
    assert_eq!(culvert.get(&own).await.expect(200)["sdk"], true);
    culvert.call("DELETE", &own).await.expect(200);
    rig.call("GET", "/v1/items").token(made["token"].as_str().unwrap()).await.expect(401);
}

#[tokio::test]
async fn a_token_is_found_in_any_header_or_parameter_and_taken_out_of_all() {
    let provider = Provider::answering(json!({}));
    let rig = Rig::start(&provider, "").await;
    let token = rig.token("read").await;
    let headers = [
        ("authorization", format!("bearer {token}")),
        ("authorization", format!("token {token}")),
        ("authorization", format!("SSWS {token}")),
        ("authorization", format!("Token token=\"{token}\"")),
        ("authorization", token.clone()),
        ("authorization", basic(format!("{token}:"))),
        ("authorization", basic(format!("ann@example.com/token:{token}"))),
        ("x-api-key", token.clone()),
        ("x-shop-access-token", token.clone()),
        ("x-second-authorization", basic(format!("{token}:x"))),
    ];
    let mut calls = Vec::new();
    for (name, value) in &headers {
        calls.extend(rig.on_both("GET", "/v1/items?a=1&b=2").map(|call| call.header(name, value)));
    }
    for spelled in [token.clone(), token.replace('_', "%5F")] {
        let in_query = rig.on_both("GET", &format!("/v1/items?a=1&key={spelled}&b=2"));
        let everywhere =
            headers.iter().fold(in_query[0].clone(), |call, it| call.header(it.0, &it.1));
        calls.extend(in_query.into_iter().chain([everywhere]));
    }
    for call in calls {
        call.await.expect(200);
        let seen = provider.last();
        assert_eq!(seen.target, "/v1/items?a=1&b=2");
        assert_eq!(seen.header("authorization"), Some(&*format!("Bearer {API_KEY}")));
        assert!(headers[7..].iter().all(|(name, _)| seen.header(name).is_none()), "{seen:?}");
    }

    let before = provider.seen().len();
    let in_path = rig.call("GET", &format!("/bot{token}/me")).token(&token);
    assert!(!in_path.await.expect_error(400, "invalid_request").contains(&token));
    assert_eq!(provider.seen().len(), before);
}

#[tokio::test]
async fn a_token_is_found_in_a_body_and_taken_out_of_it() {
    let provider = Provider::answering(json!({}));
    let rig = Rig::start(&provider, "").await;
    let token = rig.token("write").await;
    let part = |name: &str, text: &str| {
        format!("--b\r\ncontent-disposition: form-data; name=\"{name}\"\r\n\r\n{text}\r\n")
    };
    for (content_type, sent, passed) in [
        (FORM, format!("a=%2f&token={token}&b=2"), "a=%2f&b=2".to_owned()),
        (FORM, format!("token={}", token.replace('_', "%5f")), String::new()),
        (
            "application/json",
            format!(r#"{{"n":1.10,"auth":{{"key":"{token}"}}}}"#),
            r#"{"n":1.10,"auth":{}}"#.into(),
        ),
        ("text/xml", format!("<r><key>{token}</key></r>"), "<r><key></key></r>".into()),
        (
            "multipart/form-data; boundary=b",
            part("token", &token) + &part("a", "1") + "--b--\r\n",
            part("a", "1") + "--b--\r\n",
        ),
    ] {
        for call in rig.on_both("POST", "/v1/items") {
            let call = call.body(content_type, sent.clone());
            for call in [call.clone(), call.token(&token)] {
                call.await.expect(200);
                assert_eq!(provider.last().text(), passed);
            }
        }
    }

    let (post, large) = (rig.call("POST", "/v1/items").token(&token), "culvert_".repeat(40_000));
    post.clone().body(FORM, format!("a={large}&token={token}")).await.expect(200);
    assert!(provider.last().text() == format!("a={large}"));
    post.clone().body("text/plain", large.clone()).await.expect(200);
    assert!(provider.last().text() == large);
    let refused = post.body("text/plain", format!("{large}{token}")).await;
    assert!(refused.expect_error(400, "invalid_request").contains("holds the API token"));
    assert!(provider.seen().iter().all(|seen| !seen.text().contains(&token)));
}

#[tokio::test]
async fn the_credential_takes_the_tokens_place_in_a_body() {
    let provider = Provider::answering(json!({}));
    let auth = "auth: {type: none, body: {json: {auth.key: '{{api_key}}'}}}";
    let rig = Rig::start(&provider, auth).await;
    let body = json!({"auth": {"key": rig.token("write").await}, "name": "Zoë"});
    rig.call("POST", "/v1/items").json(&body).await.expect(200);
    assert_eq!(provider.last().json(), json!({"auth": {"key": API_KEY}, "name": "Zoë"}));
}
