//! Logins of several requests, and tokens that do not come as JSON.

use super::*;

const TOKEN: &str = "session-5c1e9a7b3d2f";

type Answer = fn() -> Mock;

fn user() -> Value {
    json!({"username": "ann", "password": PASSWORD})
}

#[tokio::test]
async fn intacct_logs_in_by_xml_and_again_when_its_session_ends() {
    let (session, current) = (Counter::default(), Counter::default());
    let live = current.clone();
    let provider = Provider::start(move |seen| {
        let (sent, id) = (seen.text(), |number| format!("<sessionid>{TOKEN}-{number}</sessionid>"));
        let inner = if !sent.contains("getAPISession") {
            match sent.contains(&format!("<authentication>{}</authentication>", id(live.get() + 1)))
            {
                true => "<result><data><VENDOR><NAME>Mugs</NAME></VENDOR></data></result>".into(),
                false => "<authentication><status>failure</status></authentication>".into(),
            }
        } else if sent.contains(&format!("<password>{PASSWORD_IN_XML}</password></login>")) {
            format!("<result><data><api>{}</api></data></result>", id(session.next()))
        } else {
            "<errormessage><error><errorno>XL03000006</errorno></error></errormessage>".into()
        };
        Mock::bytes("text/xml", format!("<response><operation>{inner}</operation></response>"))
    });
    let mut context = json!({
        "sender_id": "sender", "sender_password": "sender-phrase", "user_id": "ann", "company_id": "c1", "password": PASSWORD,
    });
    let (culvert, account) = start(&provider, example("getAPISession"), context.clone()).await;
    for expected in [2, 5] {
        assert_eq!(account.get("/proxy/vendors/7").await.expect(200), json!({"NAME": "Mugs"}));
        assert_eq!(provider.seen().len(), expected);
        current.next();
    }
    let last = provider.last();
    assert!(last.text().contains("<senderid>sender</senderid><password>sender-phrase</password>"));
    assert_eq!((last.header("authorization"), last.text().contains("made-up")), (None, false));

    context["password"] = "another".into();
    let refused = culvert.account("acme", context).await;
    refused.get("/proxy/vendors/7").await.expect_error(401, "needs_reauth");
}

#[tokio::test]
async fn a_second_request_gets_the_values_and_cookies_of_the_first() {
    let provider = Provider::start(|seen| match seen.path() {
        "/v1/login/start" if seen.json()["user"] == "nobody" => {
            Mock::json(json!({"error": "who"})).status(401)
        }
        "/v1/login/start" if seen.json()["user"] == "odd" => Mock::json(json!({})),
        "/v1/login/start" => Mock::json(json!({"nonce": "n\"1"}))
            .header("set-cookie", "flow=f1; Path=/; HttpOnly")
            .header("set-cookie", "old=x; Max-Age=0"),
        "/v1/login/finish" => {
            Mock::json(()).status(302).header("set-cookie", format!("SESSION={TOKEN}; Secure"))
        }
        _ => Mock::json(json!({"echo": seen.header("cookie")})),
    });
    let (culvert, account) = start(&provider, example("/login/start"), user()).await;
    for _ in 0..2 {
        assert!(!account.get("/raw/me").await.expect(200).to_string().contains(TOKEN));
    }
    let seen = provider.seen();
    assert_eq!(seen.len(), 4);
    assert_eq!(seen[1].json(), json!({"nonce": "n\"1", "password": PASSWORD}));
    assert_eq!(seen[1].header("cookie"), Some("flow=f1"));
    assert_eq!(seen[3].header("cookie"), Some(&*format!("SESSION={TOKEN}")));
    assert_eq!(seen[3].header("authorization"), None);

    let as_user = async |name| {
        let account =
            culvert.account("acme", json!({"username": name, "password": PASSWORD})).await;
        account.get("/raw/me").await
    };
    as_user("nobody").await.expect_error(401, "needs_reauth");
    assert!(
        as_user("odd").await.expect_error(503, "unavailable").contains("steps.start.body.nonce")
    );
    assert_eq!(provider.seen().len(), 6, "the password is not sent after a step has failed");
}

/// The reply to a call, and the token that it carried, where the login answers with `reply`.
async fn log_in(keys: &str, reply: Answer) -> (Reply, Option<String>) {
    let provider = Provider::start(move |seen| match seen.path() {
        "/v1/login" => reply(),
        _ => Mock::json(json!({})),
    });
    let request = "request: {method: POST, path: /login, body: {password: '{{password}}'}}";
    let file = format!("auth: {{type: token_exchange, {request}, {keys}}}");
    let (_culvert, account) = start(&provider, &file, user()).await;
    (account.get("/raw/me").await, provider.last().header("authorization").map(String::from))
}

#[tokio::test]
async fn a_token_comes_as_text_in_a_header_or_in_xml() {
    let cases: [(&str, Answer); 6] = [
        ("response_format: text", || Mock::bytes("text/plain", format!("\u{feff}{TOKEN}\r\n"))),
        ("response_format: text", || Mock::json(TOKEN)),
        ("token_header: X-Auth-Token", || {
            Mock::bytes("text/html", "").header("x-auth-token", TOKEN)
        }),
        ("token_header: authorization", || {
            Mock::json(()).header("authorization", format!("Bearer {TOKEN}"))
        }),
        ("token_path: login.token", || {
            Mock::bytes("text/plain", format!("<login><token>{TOKEN}</token></login>"))
        }),
        ("token_path: login.@token", || {
            Mock::bytes("text/xml", format!("<login token='{TOKEN}'/>"))
        }),
    ];
    for (keys, reply) in cases {
        let (reply, sent) = log_in(keys, reply).await;
        assert_eq!((reply.status, sent), (200, Some(format!("Bearer {TOKEN}"))), "{keys}");
    }
}

#[tokio::test]
async fn a_page_or_a_message_is_not_taken_for_a_token() {
    let cases: [(u16, Answer); 5] = [
        (503, || Mock::bytes("text/html", "<html><body>Sign-in</body></html>")),
        (503, || Mock::bytes("text/plain", "Try again later")),
        (503, || Mock::json(json!({"error": "busy"}))),
        (401, || Mock::bytes("text/plain", "BAD_LOGIN")),
        (401, || Mock::bytes("text/plain", "No").status(401)),
    ];
    for (status, reply) in cases {
        let (reply, sent) = log_in("response_format: text, reauth_on: [BAD_LOGIN]", reply).await;
        assert_eq!((reply.status, sent), (status, None));
    }
}
