//! An explanation under each kind of credential. It is the same whatever the secret is, so it holds
//! no encoding of one.

use base64::prelude::*;

use super::*;

const SOAP: &str =
    r#"<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Body/></Envelope>"#;
const FORM: &str = "application/x-www-form-urlencoded";

/// The `auth` and other keys of a file, a body's type and text, and part of the explanation.
#[rustfmt::skip]
const KINDS: &[(&str, (&str, &str), &str)] = &[
    ("auth: {type: bearer, token: '{{key}}'}", ("", ""), r#""authorization":"Bearer [redacted]""#),
    ("auth: {type: bearer, token: literal-7}", ("", ""), r#""authorization":"Bearer [redacted]""#),
    ("auth: {type: basic, username: '{{key}}', password: x}", ("", ""), r#""authorization":"Basic [redacted]""#),
    ("auth: {type: header, headers: {authorization: 'SSWS {{key}}'}}", ("", ""), r#""authorization":"SSWS [redacted]""#),
    ("auth: {type: header, headers: {cookie: 'a=literal-7; b={{key}}'}}", ("", ""), r#""cookie":"[redacted]""#),
    ("auth: {type: none}\nheaders: {x-api-key: literal-7}", ("", ""), r#""x-api-key":"[redacted]""#),
    ("auth: {type: query, params: {k: '{{key}}', l: literal-7}}", ("", ""), r#"/notes?k=[redacted]&l=[redacted]""#),
    ("auth: {type: oauth1, consumer_key: '{{key}}', consumer_secret: '{{key}}'}", (FORM, "a=1"), r#""authorization":"OAuth [redacted]""#),
    ("auth: {type: none, body: {json: {a.k: '{{key}}', l: literal-7}}}", ("application/json", "{}"), r#"{"a":{"k":"[redacted]"},"l":"[redacted]"}"#),
    ("auth: {type: none, body: {form: {k: '{{key}}'}}}", (FORM, "a=1"), r#""k=[redacted]&a=1""#),
    ("auth: {type: none, body: {xml: {a.k: '{{key}}'}}}", ("text/xml", "<a><k/></a>"), "<k>[redacted]</k>"),
    ("auth: {type: basic, username: u, password: '{{key}}', ws_security: {username: 'u-{{key}}', password: literal-7}}", ("text/xml", SOAP), ">[redacted]</wsse:Password>"),
    ("auth: {type: bearer, token: '{{key}}', csrf: {path: /csrf}}", ("", ""), r#""x-csrf-token":"[redacted]""#),
    ("auth: {type: none, base_url: 'URL/bot{{key}}/v2'}", ("", ""), r#"/bot[redacted]/v2/notes""#),
    ("auth: {type: oauth2_client_credentials, token_url: URL/token}", ("", ""), r#""authorization":"Bearer [redacted]""#),
    ("auth: {type: oauth2_client_credentials, token_url: URL/token, headers: {x-token: '{{access_token}}'}}", ("", ""), r#""x-token":"[redacted]""#),
];

#[tokio::test]
async fn no_kind_of_credential_shows_and_none_is_fetched() {
    let provider = Provider::answering(json!({}));
    let file = |(at, (auth, ..)): (usize, &(&str, _, _))| {
        acme(&provider, &auth.replace("URL", &provider.url)).replace("acme", &format!("kind{at}"))
    };
    let culvert = KINDS
        .iter()
        .enumerate()
        .map(file)
        .fold(Culvert::builder(), |it, file| it.integration(file))
        .start();
    for (at, (auth, (content_type, body), expected)) in KINDS.iter().enumerate() {
        let mut replies = Vec::new();
        for key in ["7", "Made-up <&\"+/=> secret 4086"] {
            let context = json!({"key": key, "client_id": "id", "client_secret": key});
            let account = culvert.account(&format!("kind{at}"), context).await;
            // The third call finds the account prepared.
            for _ in 0..3 {
                let call = account.call("POST", "/raw/notes?culvert_explain=true");
                replies.push(call.body(content_type, *body).await.expect(200).to_string());
            }
        }
        replies.dedup();
        let [reply] = &replies[..] else { panic!("{auth}: {replies:#?}") };
        assert!(reply.contains(expected) && !reply.contains("literal-7"), "{auth}: {reply}");
    }
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn a_secret_that_the_provider_repeats_in_a_link_or_a_step_does_not_show() {
    const SHORT: &str = "p1n";
    const KEY: &str = "key-40861";
    let provider = Provider::start(|_| {
        let next = format!(
            "/other/{SHORT}?again={KEY}&b64={}&access_token=old",
            BASE64_STANDARD.encode(KEY)
        );
        Mock::json(json!({"data": [{"id": 1}], "next": next, "echo": KEY}))
    });
    let file = format!(
        "auth: {{type: bearer, token: '{{{{key}}}}', base_url: '{}/{{{{pin}}}}'}}{}",
        provider.url,
        "
resources:
  notes:
    list: {path: /notes, response_path: data, pagination: {type: next_url, url_path: next}}
    get: {path: /me}
    create: {method: POST, path: /notes}
unified: {crm: {notes: {create: {
  before: [{name: me, request: {resource: notes, method: get}}],
  request_body_mapping: {plain: steps.me.echo, encoded: $base64encode(steps.me.echo)}}}}}"
    );
    let culvert = Culvert::builder().integration(acme(&provider, &file)).start();
    let account = culvert.account("acme", json!({"key": KEY, "pin": SHORT})).await;
    let cursor = account.get("/proxy/notes").await.expect(200)["next_cursor"].take();
    let request = explained(account.page("/proxy/notes?culvert_explain=true", None, &cursor)).await;
    let rest = "/other/[redacted]?again=[redacted]&b64=[redacted]&access_token=[redacted]";
    assert_eq!(request["url"], format!("{}{rest}", provider.url));

    let reply = account.call("POST", "/unified/crm/notes?culvert_explain=true").await.expect(200);
    assert_eq!(reply["request"]["body"], json!({"plain": "[redacted]", "encoded": "[redacted]"}));
    assert_eq!(reply["sent"][0]["url"], format!("{}/[redacted]/me", provider.url));
}

#[tokio::test]
async fn a_csrf_token_in_hand_is_marked_with_its_cookies() {
    let provider = Provider::start(|_| {
        Mock::json(json!({})).header("x-csrf-token", "t1").header("set-cookie", "session=s1")
    });
    let (_culvert, account) =
        connect(&provider, "auth: {type: bearer, token: '{{api_key}}', csrf: {path: /csrf}}").await;
    account.call("POST", "/raw/notes").await.expect(200);
    let headers =
        explained(account.call("POST", "/raw/notes?culvert_explain=true")).await["headers"].take();
    assert_eq!(
        json!([headers["x-csrf-token"], headers["cookie"]]),
        json!(["[redacted]", "[redacted]"])
    );
    assert!(
        explained(account.get("/raw/notes?culvert_explain=true")).await["headers"]["cookie"]
            .is_null()
    );
    assert_eq!(provider.seen().len(), 2);
}
