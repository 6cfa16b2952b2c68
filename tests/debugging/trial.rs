//! `culvert try`: what it reports, what it sends, and how it takes a credential.

use super::*;

#[tokio::test]
async fn it_reports_as_the_manual_shows() {
    let provider = directory();
    let said = try_file(&directory_file(&provider), &[]).await.unwrap();
    let said = said.replace(&provider.url, "https://api.example.com");
    assert!(include_str!("../../docs/debugging.md").contains(&said), "{said}");
    assert!(provider.seen().iter().all(|seen| seen.method == "GET"));
}

#[tokio::test]
async fn flags_choose_the_resource_and_bound_the_pages() {
    let provider = directory();
    let file = directory_file(&provider);
    let args = ["hris/employees", "--limit", "2", "--pages", "2", "--json"];
    let report: Value = try_file(&file, &args).await.unwrap().parse().unwrap();
    let [trial] = &report["trials"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(json!([trial["outcome"], trial["records"], trial["pages"]]), json!(["ok", 4, 2]));
    assert_eq!(trial["fields"][2], json!({"name": "work_email", "filled": 2}));
    assert_eq!(trial["paging"], "stopped at --pages, and more may follow");
    assert_eq!(provider.seen().len(), 2);
    assert!(try_file(&file, &["peple"]).await.unwrap_err().contains("did you mean `people`?"));

    let endless = Provider::start(|seen| {
        Mock::json(
            json!({"data": [], "meta": {"next_cursor": format!("{}x", seen.param("after").unwrap_or_default())}}),
        )
    });
    try_file(&directory_file(&endless), &["people"]).await.unwrap();
    assert_eq!(endless.seen().len(), 5);
}

#[tokio::test]
async fn what_may_change_something_or_needs_a_parameter_is_skipped() {
    let provider = Provider::answering(json!(records(0..1)));
    let file = acme(
        &provider,
        "
resources:
  items: {list: {path: /items}, create: {method: POST, path: /items}}
  parts: {list: {path: '/items/{{query.item}}/parts'}}
  purges: {list: {method: DELETE, path: /items}}
  exports: {list: {method: POST, path: /exports, job: {poll: {path: /exports/1}}}}
unified: {crm: {items: {list: {after: [{name: seen, request: {resource: items, method: create}}]}}}}",
    );
    assert!(
        try_file(&file, &[])
            .await
            .unwrap()
            .ends_with("1 ok, 0 with warnings, 0 failed, 4 skipped\n")
    );
    assert!(try_file(&file, &["parts"]).await.unwrap_err().contains("`query.item` is missing"));
    try_file(&file, &["parts", "--query", "item=a b"]).await.unwrap();
    assert_eq!(provider.last().target, "/v1/items/a%20b/parts");
    try_file(&file, &["purges", "crm/items"]).await.unwrap_err();
    assert!(provider.seen().iter().all(|seen| seen.method == "GET"));
}

#[tokio::test]
async fn the_context_comes_by_file_input_or_variable_and_a_secret_never_by_flag() {
    let provider = directory();
    let file = directory_file(&provider).replace("/v1", "/{{version}}");
    let saved = tempfile::NamedTempFile::new().unwrap();
    fs::write(&saved, format!("\u{feff}api_key: {API_KEY}\r\nversion: v1\r\n")).unwrap();
    let (path, secret) = (saved.path().to_str().unwrap(), format!("api_key={API_KEY}"));
    let attempt = async |input: &str, args: &[&str], key: Option<&str>| {
        on_file("try", &file, input, |command| {
            command.args(args).arg("people").env("CULVERT_ALLOW_UPSTREAM", "127.0.0.1");
            command.envs(key.map(|key| ("CULVERT_CONTEXT_API_KEY", key)));
        })
        .await
    };
    attempt("", &["--context", path], None).await.unwrap();
    attempt("", &["--set", "version=v1"], Some(API_KEY)).await.unwrap();
    attempt(r#"{"version": "v1"}"#, &["--context", "-"], Some(API_KEY)).await.unwrap();
    let inline = json!({"api_key": API_KEY}).to_string();
    for (input, args, cause) in [
        (String::new(), &["--set", &secret][..], "`api_key` is a secret"),
        (
            format!("version: v1\napikey: {API_KEY}"),
            &[],
            "`context.api_key` is missing; the context has `version`, `apikey`",
        ),
        (format!("a: *{API_KEY}"), &[], "standard input:1: this is not JSON or YAML"),
        (API_KEY.to_owned(), &[], "must hold one object"),
        ("version: v1\napi_key: 0x1F2E".into(), &[], "`api_key` would be read as a number"),
        ("version: 1.10\napi_key: k".into(), &[], "`version` would be read as a number"),
        ("version: v1\napi_key: ''".into(), &[], "`api_key` is empty"),
        (String::new(), &["--context", &inline], "--context takes the name of a file"),
    ] {
        let said = attempt(&input, args, None).await.unwrap_err();
        assert!(said.contains(cause), "{said}");
    }
}

#[tokio::test]
async fn the_address_guard_holds() {
    let provider = directory();
    let context = json!({"api_key": API_KEY}).to_string();
    let said = on_file("try", &directory_file(&provider), &context, |_| ()).await.unwrap_err();
    assert!(said.contains("--allow-upstream") && provider.seen().is_empty(), "{said}");
}

#[tokio::test]
async fn it_gets_a_token_but_spends_a_refresh_token_only_when_told_to() {
    let provider = Provider::start(|seen| match (seen.path(), seen.header("authorization")) {
        ("/token", _) => Mock::json(json!({"access_token": API_KEY, "refresh_token": "next"})),
        (_, Some(given)) if given.ends_with(API_KEY) => Mock::json(records(0..1)),
        _ => Mock::json(json!({})).status(401),
    });
    let attempt = async |auth: &str, mut context: Value, args: &[&str]| {
        let rest = format!(
            "auth: {{{auth}, token_url: URL/token}}\nresources: {{items: {{list: {{path: /items}}}}}}"
        );
        (context["client_id"], context["client_secret"]) = ("id".into(), "secret".into());
        let file = acme(&provider, &rest.replace("URL", &provider.url));
        on_file("try", &file, &context.to_string(), |command| {
            command.args(args).args(["--allow-upstream", "127.0.0.1"]);
        })
        .await
    };
    let tokens = || provider.seen().iter().filter(|seen| seen.path() == "/token").count();
    let consented = "type: oauth2, authorize_url: URL/authorize";
    let said = attempt(consented, json!({"refresh_token": "only"}), &[]).await.unwrap_err();
    assert!(said.contains("--refresh"), "{said}");
    attempt(consented, json!({"refresh_token": "r", "access_token": "stale"}), &[])
        .await
        .unwrap_err();
    assert_eq!(tokens(), 0);
    attempt(consented, json!({"refresh_token": "only"}), &["--refresh"]).await.unwrap();
    attempt("type: oauth2_client_credentials", json!({}), &[]).await.unwrap();
    assert_eq!(tokens(), 2);
    let misplaced = "type: oauth2_client_credentials, token_path: data.token";
    let said = attempt(misplaced, json!({}), &[]).await.unwrap_err();
    assert!(said.contains("without a token at `data.token`; check `token_path`"), "{said}");
}

#[tokio::test]
async fn a_refused_credential_is_not_repeated_for_every_list() {
    let provider = Provider::start(|_| Mock::json(json!({"error": "invalid_client"})).status(401));
    let lists = (0..9).map(|at| format!("r{at}: {{list: {{path: /items}}}}")).collect::<Vec<_>>();
    let resources = format!("resources: {{{}}}", lists.join(", "));
    assert!(try_file(&acme(&provider, &resources), &[]).await.unwrap_err().contains("3 failed"));
    assert_eq!(provider.seen().len(), 3);

    let auth =
        format!("auth: {{type: oauth2_client_credentials, token_url: {}/token}}", provider.url);
    let file = acme(&provider, &format!("{auth}\n{resources}"));
    let context = json!({"client_id": "id", "client_secret": API_KEY}).to_string();
    let said = on_file("try", &file, &context, |it| _ = it.arg("--allow-upstream=127.0.0.1")).await;
    let said = said.unwrap_err();
    assert!(said.contains("no token was issued: ") && said.contains("invalid_client"), "{said}");
    assert!(provider.seen()[3..].iter().all(|seen| seen.path() == "/token"));
}
