//! The manual as programs get it: `culvert docs-mcp` and `llms.txt`.

use std::fs;

use crate::support::*;

const TOP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// Each page's path in the repository, and its text.
fn pages() -> Vec<(String, String)> {
    let docs = fs::read_dir(format!("{TOP}/docs")).unwrap();
    let paths = docs.map(|file| format!("docs/{}", file.unwrap().file_name().display()));
    let paths = paths.chain(["README.md".to_owned()]).filter(|path| path.ends_with(".md"));
    paths.map(|path| (path.clone(), fs::read_to_string(format!("{TOP}/{path}")).unwrap())).collect()
}

/// What `culvert docs-mcp` answers to `input`.
fn responses(input: &[u8]) -> Vec<Value> {
    let output = run(binary().arg("docs-mcp").current_dir("/"), input).unwrap();
    output.lines().map(|line| line.parse().unwrap()).collect()
}

fn call(name: &str, arguments: Value) -> Result<String, String> {
    let request =
        json!({"id": 1, "method": "tools/call", "params": {"name": name, "arguments": arguments}});
    let result = responses(request.to_string().as_bytes())[0]["result"].take();
    let text = result["content"][0]["text"].as_str().unwrap().to_owned();
    if result["isError"] == true { Err(text) } else { Ok(text) }
}

fn parsed(name: &str, arguments: Value) -> Value {
    call(name, arguments).unwrap().parse().unwrap()
}

#[test]
fn every_page_is_in_the_binary() {
    for (path, text) in pages() {
        assert!(call("get_doc_page", json!({"page": path})) == Ok(text), "{path}");
    }
}

#[test]
fn llms_txt_lists_every_page_and_nothing_that_is_missing() {
    let index = fs::read_to_string(format!("{TOP}/llms.txt")).unwrap();
    let links: Vec<_> =
        index.split("](").skip(1).filter_map(|rest| rest.split(')').next()).collect();
    let mut unlisted = pages().into_iter().map(|(path, _)| path).collect::<Vec<_>>();
    unlisted.retain(|path| !links.contains(&path.as_str()));
    assert!(unlisted.is_empty(), "add `- [Title](path): summary` to llms.txt for {unlisted:?}");
    for link in links {
        assert!(
            fs::exists(format!("{TOP}/{link}")).unwrap(),
            "llms.txt lists {link}, which is gone"
        );
    }
}

#[test]
fn a_page_is_found_by_what_people_call_it() {
    let vault = call("get_doc_page", json!({"page": "vault"})).unwrap();
    let title = vault.lines().next().unwrap().trim_start_matches("# ");
    for name in [
        "VAULT.md",
        "/docs/vault/",
        "https://docs.example/docs/vault.md#keys",
        "valut",
        "vaults",
        title,
    ] {
        assert!(call("get_doc_page", json!({"page": name})).as_ref() == Ok(&vault), "{name}");
    }
    let advice = call("get_doc_page", json!({"page": "zebra"})).unwrap_err();
    assert!(advice.contains("functions") && advice.contains("vault"), "{advice}");
    assert_eq!(call("get_doc_page", json!({})).unwrap_err(), "the argument `page` is required");
}

#[test]
fn a_search_finds_pages_and_routes() {
    let search =
        |query: &str| parsed("search_docs", json!({"query": query, "limit": 3}))["results"].take();
    let found = search("connecting Cursor and Claude");
    assert_eq!((found.as_array().unwrap().len(), &found[0]["page"]), (3, &json!("mcp")), "{found}");
    let found = search("validate integrated-account health call");
    assert!(found.to_string().contains("POST /integrated-account/{id}/validate"), "{found}");
    assert_eq!(search("xylophone"), json!([]));
}

#[test]
fn a_route_comes_with_the_schemas_that_it_refers_to() {
    let listed = parsed("list_api_endpoints", json!({"tag": "mcp"}));
    assert_eq!(listed["endpoints"].as_array().unwrap().len(), 5);
    let route = parsed("get_api_endpoint", json!({"path": "post /integrated-account/42/mcp"}));
    assert_eq!(route["operations"].as_object().unwrap().keys().collect::<Vec<_>>(), ["POST"]);
    assert!(
        route["references"]["#/components/schemas/McpConfig"]["properties"]["tags"].is_object()
    );
    for (path, pattern) in
        [("/integrated-account/token", "/integrated-account/token"), ("raw/a/b?c", "/raw/{path}")]
    {
        assert_eq!(parsed("get_api_endpoint", json!({"path": path}))["path"], pattern);
    }
    assert_eq!(
        call("get_api_endpoint", json!({"path": "/ping", "method": "put"})).unwrap_err(),
        "`/ping` takes only GET"
    );
    assert!(call("get_api_endpoint", json!({"path": "/pnig"})).unwrap_err().contains("`/ping`?"));
}

#[test]
fn a_bad_line_ends_nothing() {
    let answered = responses(b"\xef\xbb\xbf{\"id\":1,\"method\":\"ping\"}\r\n\r\n\xff{\n{\"method\":\"notifications/initialized\"}\n{\"id\":2,\"method\":\"ping\"}");
    let summary: Value = answered
        .iter()
        .map(|response| json!([response["id"], response["error"]["code"]]))
        .collect();
    assert_eq!(summary, json!([[1, null], [null, -32700], [2, null]]));
    assert_eq!(answered[1].get("id"), None);
}

#[test]
fn clients_accept_the_tools_and_arguments_are_held_to_their_schemas() {
    let listed = responses(br#"{"id": 1, "method": "tools/list"}"#);
    crate::mcp::clients::assert_accepted(&listed[0]["result"]["tools"]);
    for (limit, count) in [(json!("3"), 3), (json!(500), 20), (Value::Null, 5)] {
        let found = parsed("search_docs", json!({"query": "account", "limit": limit}));
        assert_eq!(found["results"].as_array().unwrap().len(), count);
    }
    for (arguments, cause) in [
        (json!({"query": "account", "limit": 0}), "`limit` must be at least 1"),
        (json!({"query": ["account"]}), "`query` must be of type string"),
    ] {
        assert_eq!(call("search_docs", arguments).unwrap_err(), cause);
    }
}
