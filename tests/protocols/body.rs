//! A credential at a place in a request's body.

use super::*;

const EVERY_FORMAT: &str = r#"
auth:
  type: none
  body:
    json: {auth.phrase: "{{phrase}}", args.1: "{{pin:int}}"}
    form: {phrase: "{{phrase}}"}
    xml: {a.login.phrase: "{{phrase}}", b.head.@phrase: "{{phrase}}"}
resources:
  notes: {create: {method: POST, path: /notes}}
"#;

async fn every_format(provider: &Provider) -> (Culvert, Account) {
    start(provider, EVERY_FORMAT, json!({"phrase": PASSWORD, "pin": "42"})).await
}

#[tokio::test]
async fn cxml_carries_the_shared_secret_and_keeps_its_doctype() {
    let provider = Provider::start(|_| Mock::bytes("text/xml", "<cXML><Response/></cXML>"));
    let context = json!({"network_id": "AN01", "shared_secret": PASSWORD});
    let (_culvert, account) = start(&provider, example("SharedSecret"), context).await;
    let body = json!({"id": "1", "time": "now", "to": "</Identity><SharedSecret/>"});
    account.call("POST", "/proxy/profile/fetch").json(&body).await.expect(200);
    let sent = provider.last().text();
    let credential = format!("AN01</Identity><SharedSecret>{PASSWORD_IN_XML}</SharedSecret></Cred");
    assert!(sent.contains(&credential) && sent.contains("<!DOCTYPE cXML SYSTEM"), "{sent}");
    assert_eq!(sent.matches("made-up").count(), 1);
    assert!(!account.manage("GET", "").await.text().contains("made-up"));
}

#[tokio::test]
async fn json_and_forms_get_it_in_place_of_what_the_caller_wrote() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = every_format(&provider).await;
    let written = r#"{"n":1.10,"auth":{"phrase":"a"},"auth":{"phrase":"b","x":1},"args":[0]}"#;
    for path in ["/raw/notes", "/proxy/notes"] {
        account.call("POST", path).body("application/json", written).await;
        let auth = json!({"phrase": PASSWORD, "x": 1});
        assert_eq!(provider.last().text(), format!(r#"{{"n":1.10,"auth":{auth},"args":[0,42]}}"#));
    }
    account.call("POST", "/raw/notes").await.expect(200);
    assert_eq!(provider.last().json()["auth"]["phrase"], PASSWORD);
    assert_eq!(provider.last().header("content-type"), Some("application/json"));

    let form = "application/x-www-form-urlencoded";
    account.call("POST", "/raw/notes").body(form, "phras%65=mine&note=a+b").await.expect(200);
    assert_eq!(provider.last().form("phrase").unwrap(), PASSWORD);
    assert_eq!(provider.last().text().split_once('&').unwrap().1, "note=a+b");

    let large = json!({"note": "n".repeat(200_000)});
    account.call("POST", "/raw/notes").json(&large).await.expect(200);
    assert_eq!(provider.last().json()["auth"]["phrase"], PASSWORD);
}

#[tokio::test]
async fn the_place_in_xml_is_found_by_structure() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = every_format(&provider).await;
    let decoys =
        "<!-- <login><phrase/> --><![CDATA[<login>]]><note><login><phrase/></login></note>";
    for (sent, received) in [
        ("<a/>", "<a><login><phrase>…</phrase></login></a>"),
        (
            "\u{feff}<a>\r\n<login id='\"'/></a>",
            "<a>\r\n<login id=\"&quot;\"><phrase>…</phrase></login></a>",
        ),
        (
            "<a><login><phrase>x<b/></phrase><phrase/></login></a>",
            "<a><login><phrase>…</phrase><phrase/></login></a>",
        ),
        (
            "<p:a><p:login><p:user/></p:login></p:a>",
            "<p:a><p:login><p:user/><p:phrase>…</p:phrase></p:login></p:a>",
        ),
        (&format!("<a>{decoys}</a>"), &format!("<a>{decoys}<login><phrase>…</phrase></login></a>")),
        ("<b><head phrase='x' n='1'>t</head></b>", "<b><head n=\"1\" phrase=\"…\">t</head></b>"),
        ("<b></b>", "<b><head phrase=\"…\"/></b>"),
        ("<c><a><login/></a></c>", "<c><a><login/></a></c>"),
    ] {
        account
            .call("POST", "/raw/x")
            .body("text/xml; charset=UTF-8", sent.to_owned())
            .await
            .expect(200);
        assert_eq!(provider.last().text(), received.replace('…', PASSWORD_IN_XML));
    }
}

#[tokio::test]
async fn a_body_that_the_provider_could_read_otherwise_is_not_sent() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = every_format(&provider).await;
    for (content_type, body) in [
        ("application/json", r#"{"note": ""#),
        ("application/json", r#"{"auth": "text"}"#),
        ("text/xml", "<a><login>"),
        ("text/xml", "<a><note></login></a>"),
        ("text/xml", "<!DOCTYPE a [<!ENTITY b 'c'>]><a/>"),
        ("text/xml", "<!DOCTYPE a SYSTEM \"><a/>\"><a/>"),
        ("text/xml", "<?xml version='1.0' encoding='UTF-7'?><a/>"),
        ("text/xml; charset=utf-16", "<a/>"),
    ] {
        let reply = account.call("POST", "/raw/x").body(content_type, body).await;
        assert!(reply.expect_error(400, "invalid_request").contains("goes in the body"), "{body}");
    }
    assert!(provider.seen().is_empty());
    account.call("POST", "/raw/x").body("text/plain", "<a/>").await.expect(200);
    account.get("/raw/x").await.expect(200);
    assert_eq!(provider.seen().iter().map(Seen::text).collect::<Vec<_>>(), ["<a/>", ""]);
}

#[tokio::test]
async fn no_mapping_override_or_echo_reaches_it() {
    let provider = Provider::start(|seen| {
        let status = seen.number("status").unwrap_or(200) as u16;
        Mock::bytes(seen.header("content-type").unwrap(), seen.body.clone()).status(status)
    });
    let (_culvert, account) = every_format(&provider).await;
    let bodies = [
        ("application/json", "{}"),
        ("text/xml", "<a/>"),
        ("application/x-www-form-urlencoded", "a=1"),
    ];
    for (status, (content_type, body)) in
        [200, 400].into_iter().flat_map(|it| bodies.map(|body| (it, body)))
    {
        let call = account.call("POST", &format!("/raw/x?status={status}"));
        let echo = call.body(content_type, body).await.text();
        assert!(echo.contains("phrase") && !echo.contains("made-up"), "{echo}");
    }

    let set = |body: Value| account.manage("PATCH", "").json(&body);
    let template = json!({"resources": {"notes": {"create": {"body": {"note": "{{phrase}}"}}}}});
    assert!(
        set(json!({"integration_override": template}))
            .await
            .expect(400)
            .to_string()
            .contains("secret")
    );
    let moved = json!({"auth": {"type": "none", "body": {"json": {"note": "{{phrase}}"}}}});
    set(json!({"integration_override": moved})).await.expect(400);
    let create = json!({"resource": "notes", "request_body_mapping": "{'note': $string($)}"});
    set(json!({"unified_model_override": {"my": {"notes": {"create": create}}}})).await.expect(200);
    let reply = account.call("POST", "/unified/my/notes").json(&json!({})).await;
    assert!(reply.status < 300 && !reply.text().contains("made-up"), "{}", reply.text());
    assert_eq!(provider.last().text().matches("made-up").count(), 1);
}
