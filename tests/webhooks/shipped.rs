//! The shipped files, each sent a made-up event that is signed as its provider signs.

use super::*;

/// A request's headers, for its body and public URL at a time.
type Signer = fn(&str, &str, i64) -> Vec<(&'static str, String)>;

struct Case {
    context: Value,
    body: fn(i64) -> Value,
    sign: Signer,
    event: &'static str,
    is_timed: bool,
}

/// Checks that the event is delivered, but not with a changed byte, no signature or an old time.
async fn check(name: &str, mut case: Case) -> (Culvert, String, Receiver) {
    let culvert = Culvert::builder().args(["--public-url", "https://hooks.example.com"]).start();
    let members = case.context.as_object_mut().unwrap();
    let secret = members.entry("webhook_secret").or_insert(SECRET.into()).clone();
    let is_static = !members.contains_key("oauth") && !members.contains_key("client_id");
    members.extend(is_static.then(|| ("api_key".to_owned(), API_KEY.into())));
    let method = is_static.then_some("api_key");
    let new =
        json!({"integration_name": name, "authentication_method": method, "context": case.context});
    let account = culvert.account_from(new).await;
    assert!(!account.manage("GET", "").await.text().contains(secret.as_str().unwrap()));
    let receiver = Receiver::subscribe(&culvert, json!({})).await;
    let url = url_of(&account);
    let request = |time| {
        let body = (case.body)(time).to_string();
        let headers = (case.sign)(&body, &format!("https://hooks.example.com{url}"), time);
        headers
            .iter()
            .fold(post(&culvert, &url, &body), |call, (name, value)| call.header(name, value))
    };

    let (time, body) = (now(), (case.body)(now()).to_string());
    post(&culvert, &url, &body).await.expect(403);
    let is_signed = (case.sign)(&body, "", time).iter().all(|(name, _)| *name != "authorization");
    if is_signed {
        request(time).body("application/json", format!("{} ", (case.body)(time))).await.expect(403);
    }
    if case.is_timed {
        request(time - 600).await.expect(403);
    }
    assert_eq!(request(now()).await.expect(200)["events"], 1);
    assert_eq!(receiver.each("event"), [case.event]);
    (culvert, url, receiver)
}

fn hex_mac(message: impl AsRef<[u8]>) -> String {
    hex::encode(sha256(SECRET, message))
}

fn base64_mac(message: impl AsRef<[u8]>) -> String {
    BASE64_STANDARD.encode(sha256(SECRET, message))
}

fn iso(time: i64) -> String {
    jiff::Timestamp::from_second(time).unwrap().to_string()
}

fn oauth(mut context: Value) -> Value {
    context["oauth"] = json!({"token": {"access_token": "made-up"}});
    context
}

#[tokio::test]
async fn anthropic() {
    const KEY: &str = "whsec_bWFkZS11cC1rZXktZm9yLXRlc3Rz";
    let case = Case {
        context: json!({"webhook_secret": KEY}),
        body: |_| json!({"id": "e1", "type": "event", "data": {"type": "session.created"}}),
        sign: |body, _, time| {
            let signature = standard_signature(KEY, "m1", &time.to_string(), body);
            vec![
                ("webhook-id", "m1".into()),
                ("webhook-timestamp", time.to_string()),
                ("webhook-signature", signature),
            ]
        },
        event: "anthropic:session.created",
        is_timed: true,
    };
    check("anthropic", case).await;
}

#[tokio::test]
async fn bamboohr() {
    let case = Case {
        context: json!({"subdomain": "acme"}),
        body: |_| json!({"type": "employee.created", "data": {"employeeId": "7"}}),
        sign: |body, _, time| {
            vec![
                ("x-bamboohr-timestamp", iso(time)),
                ("x-bamboohr-signature", hex_mac(format!("{body}{}", iso(time)))),
            ]
        },
        event: "bamboohr:employee.created",
        is_timed: true,
    };
    check("bamboohr", case).await;
}

#[tokio::test]
async fn coupa() {
    let case = Case {
        context: json!({"host": "acme.coupahost.com", "client_id": "c", "client_secret": "s"}),
        body: |_| json!({"id": 7, "status": "issued"}),
        sign: |_, _, _| {
            vec![(
                "authorization",
                format!("Basic {}", BASE64_STANDARD.encode(format!("culvert:{SECRET}"))),
            )]
        },
        event: "coupa:call_out",
        is_timed: false,
    };
    check("coupa", case).await;
}

#[tokio::test]
async fn customerio() {
    fn click() -> Value {
        json!({"event_id": "e1", "object_type": "email", "metric": "clicked", "timestamp": 1800000000, "data": {
            "identifiers": {"id": "42"}, "recipient": "zoe@example.com", "delivery_id": "d1",
            "campaign_id": 9, "subject": "Hello", "href": "https://example.com/offer"}})
    }
    let sign: Signer = |body, _, time| {
        vec![
            ("x-cio-timestamp", time.to_string()),
            ("x-cio-signature", hex_mac(format!("v0:{time}:{body}"))),
        ]
    };
    let case = Case {
        context: json!({}),
        body: |_| click(),
        sign,
        event: "activity:email_clicked",
        is_timed: true,
    };
    let (culvert, url, receiver) = check("customerio", case).await;
    let activity = json!({
        "id": "e1", "type": "email_clicked", "occurred_at": "2027-01-15T08:00:00Z",
        "contact": {"id": "42", "email": "zoe@example.com"}, "message_id": "d1", "campaign_id": "9",
        "subject": "Hello", "url": "https://example.com/offer", "remote_data": click(),
    });
    assert_eq!(receiver.each("data"), [activity]);
    for (kind, metric, count) in
        [("email", "drafted", 0), ("sms", "sent", 0), ("email", "bounced", 1)]
    {
        let body = json!({"object_type": kind, "metric": metric, "data": {}}).to_string();
        let [(a, time), (b, signature)] = &sign(&body, "", now())[..] else { unreachable!() };
        let reply = post(&culvert, &url, &body).header(a, time).header(b, signature).await;
        assert_eq!(reply.expect(200)["events"], count);
    }
}

#[tokio::test]
async fn github() {
    let case = Case {
        context: json!({}),
        body: |_| json!({"ref": "refs/heads/main"}),
        sign: |body, _, _| {
            vec![
                ("x-github-event", "push".into()),
                ("x-hub-signature-256", format!("sha256={}", hex_mac(body))),
            ]
        },
        event: "github:push",
        is_timed: false,
    };
    check("github", case).await;
}

#[tokio::test]
async fn gusto() {
    let case = Case {
        context: oauth(json!({"company_id": "c1"})),
        body: |_| json!({"uuid": "e1", "event_type": "employee.created", "resource_uuid": "c1"}),
        sign: |body, _, _| vec![("x-gusto-signature", hex_mac(body))],
        event: "gusto:employee.created",
        is_timed: false,
    };
    check("gusto", case).await;
}

#[tokio::test]
async fn deel() {
    let case = Case {
        context: json!({}),
        body: |_| json!({"data": {"meta": {"event_type": "contract.created"}, "resource": []}}),
        sign: |body, _, _| vec![("x-deel-signature", hex_mac(format!("POST{body}")))],
        event: "deel:contract.created",
        is_timed: false,
    };
    check("deel", case).await;
}

#[tokio::test]
async fn hibob() {
    let case = Case {
        context: json!({"service_user_id": "u1"}),
        body: |_| json!({"type": "employee.updated", "data": {"employeeId": "7"}}),
        sign: |body, _, _| {
            let tag =
                hmac::sign(&hmac::Key::new(hmac::HMAC_SHA512, SECRET.as_bytes()), body.as_bytes());
            vec![("bob-signature", BASE64_STANDARD.encode(tag))]
        },
        event: "hibob:employee.updated",
        is_timed: false,
    };
    check("hibob", case).await;
}

#[tokio::test]
async fn hubspot() {
    let case = Case {
        context: json!({"portal_id": 1}),
        body: |_| {
            json!([1, 2].map(|portal| json!({"eventId": 5, "portalId": portal, "subscriptionType": "contact.creation"})))
        },
        sign: |body, url, time| {
            let signature = base64_mac(format!("POST{url}{body}{time}000"));
            vec![
                ("x-hubspot-request-timestamp", format!("{time}000")),
                ("x-hubspot-signature-v3", signature),
            ]
        },
        event: "hubspot:contact.creation",
        is_timed: true,
    };
    assert_eq!(check("hubspot", case).await.2.each("data")[0]["portalId"], 1);
}

#[tokio::test]
async fn hubspot_learns_whose_events_they_are_from_the_token_reply() {
    let provider = Provider::start_tls(&["api.hubapi.com"], |_| {
        Mock::json(json!({"access_token": "made-up", "expires_in": 1800, "hub_id": 62515}))
    });
    let setup = Culvert::builder().args(["--public-url", "https://hooks.example.com"]);
    let culvert = setup.trusting_test_ca().resolve("api.hubapi.com", &provider).start();
    let app = json!({"client_id": "app", "client_secret": SECRET});
    culvert.call("PUT", "/integration/hubspot/oauth-app").json(&app).await.expect(200);
    let context = json!({"oauth": {"token": {"refresh_token": "made-up-refresh"}}});
    let account = culvert.account("hubspot", context).await;
    account.get("/proxy/owners/5").await.expect(200);

    let receiver = Receiver::subscribe(&culvert, json!({"event_types": ["hubspot:*"]})).await;
    let url = "/environment-integration-webhook/default/hubspot";
    let event = |portal| json!({"portalId": portal, "subscriptionType": "contact.creation"});
    let (body, time) = (json!([event(1), event(62515)]).to_string(), format!("{}000", now()));
    let signature = base64_mac(format!("POSThttps://hooks.example.com{url}{body}{time}"));
    let call = post(&culvert, url, &body).header("x-hubspot-request-timestamp", &time);
    call.header("x-hubspot-signature-v3", &signature).await.expect(200);
    assert_eq!(receiver.each("integrated_account_id"), [account.id.as_str()]);
    assert_eq!(receiver.each("data")[0]["portalId"], 62515);
}

#[tokio::test]
async fn jira() {
    let case = Case {
        context: json!({"subdomain": "acme", "email": "zoe@example.com"}),
        body: |_| json!({"webhookEvent": "jira:issue_created", "issue": {"key": "A-1"}}),
        sign: |body, _, _| vec![("x-hub-signature", format!("sha256={}", hex_mac(body)))],
        event: "jira:issue_created",
        is_timed: false,
    };
    check("jira", case).await;
}

#[tokio::test]
async fn linear() {
    let case = Case {
        context: json!({}),
        body: |time| json!({"type": "Issue", "action": "create", "webhookTimestamp": time * 1000}),
        sign: |body, _, _| vec![("linear-signature", hex_mac(body))],
        event: "linear:Issue.create",
        is_timed: true,
    };
    check("linear", case).await;
}

#[tokio::test]
async fn notion() {
    let case = Case {
        context: json!({"workspace_id": "w1"}),
        body: |_| json!({"id": "e1", "type": "page.created", "workspace_id": "w1"}),
        sign: |body, _, _| vec![("x-notion-signature", format!("sha256={}", hex_mac(body)))],
        event: "notion:page.created",
        is_timed: false,
    };
    check("notion", case).await;
}

#[tokio::test]
async fn okta() {
    let case = Case {
        context: json!({"host": "acme.okta.com"}),
        body: |_| json!({"data": {"events": [{"uuid": "e1", "eventType": "user.lifecycle.create"}]}}),
        sign: |_, _, _| vec![("authorization", SECRET.into())],
        event: "okta:user.lifecycle.create",
        is_timed: false,
    };
    let (culvert, url, _) = check("okta", case).await;
    let challenge =
        Call::new("GET", &culvert.url, &url).header("x-okta-verification-challenge", "c1");
    assert_eq!(
        challenge.header("authorization", SECRET).await.expect(200),
        json!({"verification": "c1"})
    );
}

#[tokio::test]
async fn quickbooks() {
    let case = Case {
        context: oauth(json!({"realm_id": "9130000000000001"})),
        body: |_| {
            let event = |realm| json!({"id": "e1", "type": "qbo.invoice.updated.v1", "intuitaccountid": realm});
            json!([event("9130000000000001"), event("9130000000000002")])
        },
        sign: |body, _, _| vec![("intuit-signature", base64_mac(body))],
        event: "quickbooks:invoice.updated",
        is_timed: false,
    };
    check("quickbooks", case).await;
}

#[tokio::test]
async fn shopify() {
    let case = Case {
        context: json!({"subdomain": "Acme"}),
        body: |_| json!({"id": 7}),
        sign: |body, _, _| {
            let shop = ("x-shopify-shop-domain", "acme.myshopify.com".into());
            vec![
                shop,
                ("x-shopify-topic", "orders/create".into()),
                ("x-shopify-hmac-sha256", base64_mac(body)),
            ]
        },
        event: "shopify:orders/create",
        is_timed: false,
    };
    check("shopify", case).await;
}

#[tokio::test]
async fn slack() {
    let sign: Signer = |body, _, time| {
        let signature = format!("v0={}", hex_mac(format!("v0:{time}:{body}")));
        vec![("x-slack-request-timestamp", time.to_string()), ("x-slack-signature", signature)]
    };
    let case = Case {
        context: json!({"team_id": "T1"}),
        body: |_| json!({"type": "event_callback", "team_id": "T1", "event_id": "e1", "event": {"type": "message"}}),
        sign,
        event: "slack:message",
        is_timed: true,
    };
    let (culvert, url, _) = check("slack", case).await;
    let body = r#"{"type": "url_verification", "challenge": "c1"}"#;
    let [(a, time), (b, signature)] = &sign(body, "", now())[..] else { unreachable!() };
    assert_eq!(post(&culvert, &url, body).header(a, time).header(b, signature).await.text(), "c1");
}

#[tokio::test]
async fn stripe() {
    let case = Case {
        context: json!({}),
        body: |_| json!({"id": "evt_1", "type": "invoice.paid"}),
        sign: |body, _, time| {
            let (old, new) = (hex_mac("an earlier secret's"), hex_mac(format!("{time}.{body}")));
            vec![("stripe-signature", format!("t={time},v1={old},v1={new},v0={old}"))]
        },
        event: "stripe:invoice.paid",
        is_timed: true,
    };
    assert_eq!(check("stripe", case).await.2.each("id"), ["evt_1"]);
}

#[tokio::test]
async fn zendesk() {
    let case = Case {
        context: json!({"subdomain": "acme", "email": "zoe@example.com"}),
        body: |_| json!({"id": "e1", "type": "zen:event-type:ticket.created"}),
        sign: |body, _, time| {
            let signature = base64_mac(format!("{}{body}", iso(time)));
            vec![
                ("x-zendesk-webhook-signature-timestamp", iso(time)),
                ("x-zendesk-webhook-signature", signature),
            ]
        },
        event: "zendesk:ticket.created",
        is_timed: true,
    };
    check("zendesk", case).await;
}
