//! CSRF tokens, at a provider that ties each to a cookie as SAP does.

use futures_util::future::join_all;

use super::*;

const NOTES: &str = "resources: {notes: {create: {method: POST, path: /notes}}}";

/// The provider, the count of its sessions, and the count of those that have ended.
fn gateway() -> (Provider, Counter, Counter) {
    let (sessions, ended) = (Counter::default(), Counter::default());
    let counters = (sessions.clone(), ended.clone());
    let provider = Provider::start(move |seen| {
        let (token, cookie) =
            (seen.header("x-csrf-token").unwrap_or_default(), seen.header("cookie"));
        let number = token.strip_prefix("csrf-made-up-").and_then(|it| it.parse::<usize>().ok());
        let expected = |number| {
            format!("SAP_SESSIONID=cookie-made-up-000{number}; sap-usercontext=sap-client=100")
        };
        if seen.header("authorization") == Some("Basic bm86bm8=") {
            Mock::json(()).status(401)
        } else if seen.method == "GET" && token == "Fetch" {
            let number = sessions.next();
            Mock::json(json!({}))
                .header("x-csrf-token", format!("csrf-made-up-{number}"))
                .header("set-cookie", format!("SAP_SESSIONID=cookie-made-up-000{number}; path=/"))
                .header("set-cookie", "sap-usercontext=sap-client=100; path=/")
        } else if seen.method == "GET" {
            Mock::json(json!({"note": "csrf-made-up-1"}))
        } else if seen.path() == "/v1/locked" {
            Mock::json(()).status(403)
        } else if number.is_some_and(|it| it > ended.get() && cookie == Some(&expected(it))) {
            Mock::json(json!({"id": 1, "echo": [token, cookie]})).status(201)
        } else {
            Mock::json(()).status(403).header("x-csrf-token", "Required")
        }
    });
    (provider, counters.0, counters.1)
}

async fn connected(provider: &Provider) -> (Culvert, Account) {
    let file = format!("{}{NOTES}", example("csrf: {path"));
    start(provider, &file, json!({"username": "ann", "password": PASSWORD})).await
}

fn write(account: &Account, path: &str) -> Call {
    account.call("POST", path).json(&json!({"note": "n"}))
}

#[tokio::test]
async fn writes_share_one_token_and_get_another_when_it_is_refused() {
    let (provider, sessions, ended) = gateway();
    let (_culvert, account) = connected(&provider).await;
    account.get("/raw/notes").await.expect(200);
    assert_eq!(sessions.get(), 0);
    let paths = ["/proxy/notes", "/raw/notes"];
    let together = || join_all((0..8).map(|n| write(&account, paths[n % 2]).into_future()));
    for expected in [1, 2] {
        together().await.iter().for_each(|reply| drop(reply.expect(201)));
        assert_eq!(sessions.get(), expected);
        ended.next();
    }
    let upload = account.call("PUT", "/raw/file").body("text/plain", "n".repeat(200_000));
    upload.await.expect(201);

    let before = provider.seen().len();
    assert_eq!(write(&account, "/raw/locked").await.status, 403);
    assert_eq!(provider.seen().len(), before + 1, "another 403 is not tried again");
    (0..9).for_each(|_| _ = ended.next());
    assert_eq!(write(&account, "/raw/notes").await.status, 403);
    assert_eq!(provider.seen().len(), before + 4, "a second refusal is the answer");
}

#[tokio::test]
async fn a_session_belongs_to_one_account_and_one_credential() {
    let (provider, sessions, _) = gateway();
    let (culvert, account) = connected(&provider).await;
    let twin = culvert.account("acme", json!({"username": "ann", "password": PASSWORD})).await;
    for account in [&account, &twin, &account] {
        write(account, "/raw/notes").await.expect(201);
    }
    assert_eq!(
        (sessions.get(), provider.last().header("x-csrf-token")),
        (2, Some("csrf-made-up-1"))
    );

    let context = json!({"context": {"username": "no", "password": "no"}});
    account.manage("PATCH", "").json(&context).await.expect(200);
    write(&account, "/proxy/notes").await.expect_error(401, "upstream_error");
    assert_eq!((provider.last().method.as_str(), provider.last().header("cookie")), ("GET", None));
}

#[tokio::test]
async fn no_caller_log_or_file_gets_the_token_or_its_cookie() {
    let (provider, ..) = gateway();
    let (culvert, account) = connected(&provider).await;
    let written = write(&account, "/raw/notes").header("x-csrf-token", "mine").await;
    assert!(written.expect(201).to_string().contains("sap-client=100"));
    let read = account.get("/raw/notes").await;
    let fetched = account.get("/raw/").header("x-csrf-token", "Fetch").await;
    assert_eq!(fetched.header("x-csrf-token"), Some("[redacted]"));
    let files = std::fs::read_dir(culvert.setup.path("data")).unwrap();
    let stored: Vec<u8> = files.flat_map(|it| std::fs::read(it.unwrap().path()).unwrap()).collect();
    let all = format!(
        "{:?}{}{}",
        [written, read, fetched],
        culvert.log(),
        String::from_utf8_lossy(&stored)
    );
    assert!(!all.contains("made-up"));
}

#[tokio::test]
async fn a_token_can_be_in_a_body_and_nothing_is_written_without_one() {
    let fetches = Counter::default();
    let provider = Provider::start(move |seen| match (seen.path(), seen.header("x-xsrf")) {
        ("/v1/token", _) => match fetches.next() {
            1 => Mock::json(()).status(404),
            number => Mock::json(json!({"value": format!("t{number}")})),
        },
        (_, token) => Mock::json(json!({})).status(if token == Some("t3") { 201 } else { 419 }),
    });
    let csrf = "csrf: {path: /token, token_path: value, header: x-xsrf, refused_on: [419]}";
    let (_culvert, account) =
        start(&provider, &format!("auth: {{type: none, {csrf}}}"), json!({})).await;
    let cause = write(&account, "/raw/notes").await.expect_error(502, "upstream_malformed");
    assert!(cause.contains("nothing was written") && provider.seen().len() == 1, "{cause}");
    write(&account, "/raw/notes").await.expect(201);
}
