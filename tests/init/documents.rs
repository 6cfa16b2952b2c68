//! What is read from a document, and what is made of a bad one.

use super::{draft, init, spec_with, try_draft};
use crate::support::*;

const SHOP: &str = include_str!("shop.yaml");

fn names(table: &Value) -> Vec<&str> {
    table.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn each_guess_has_its_comment() {
    let text = draft(SHOP).text;
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let guessed = ["response_path:", "missing_list:", "health:", "base_url:", "type: "];
    let pairs = lines.windows(2).filter(|it| guessed.iter().any(|key| it[1].starts_with(key)));
    assert!(pairs.clone().count() > 15);
    pairs.for_each(|pair| assert!(pair[0].starts_with("# Guess: "), "{pair:?}"));
}

#[test]
fn a_document_reads_the_same_however_it_was_saved() {
    let expected = draft(SHOP).text;
    let value = culvert_config::source::parse_foreign("", SHOP.as_bytes()).unwrap();
    let json = serde_json::to_string_pretty(&value).unwrap().replace("  ", "\t");
    for text in [SHOP, &json] {
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), marked.as_bytes(), &little, &big] {
            assert_eq!(draft(bytes).text, expected);
        }
    }
}

#[test]
fn yaml_may_be_larger_and_looser_than_an_integration_file() {
    let padding = format!("x-many: [{}]\nx-twice: .inf\nx-twice: 2", "0,".repeat(300_000));
    assert_eq!(names(&draft(spec_with(&padding)).keys["resources"]), ["items"]);
}

#[test]
fn swagger_2_has_the_same_parts_under_other_keys() {
    let keys = draft(
        r##"
swagger: 2.0
host: your-domain.shop.example
basePath: /v1/
schemes: [http, https]
securityDefinitions:
  app: {type: oauth2, flow: application, tokenUrl: /oauth/token}
  login: {type: basic}
security: [{app: [read]}, {login: []}]
definitions: {Items: {type: array, items: {type: object}}}
paths:
  /Items:
    get:
      parameters: [{name: $skip, in: query, type: integer}, {name: $top, in: query, type: integer, maximum: 50.0}]
      responses: {200: {schema: {$ref: "#/definitions/Items"}}}
    post:
      consumes: [multipart/form-data]
      parameters: [{name: file, in: formData, type: file}]
  /Items('{key}'): {get: {}}
"##,
    )
    .keys;
    assert_eq!(keys["base_url"], "https://{{subdomain}}.shop.example/v1");
    assert_eq!(keys["auth"][0]["token_url"], "https://{{subdomain}}.shop.example/oauth/token");
    assert_eq!(
        (&keys["auth"][0]["scopes"], &keys["auth"][1]["type"]),
        (&json!(["read"]), &json!("basic"))
    );
    let paging = json!({"type": "offset", "offset_param": "$skip", "first": 0, "limit_param": "$top", "max_limit": 50});
    assert_eq!(keys["pagination"], paging);
    let items = &keys["resources"]["items"];
    assert_eq!(
        (&items["create"]["body_format"], &items["get"]["path"]),
        (&json!("multipart"), &json!("/Items('{{id}}')"))
    );
}

#[test]
fn a_server_becomes_a_base_url_that_no_account_can_lead_elsewhere() {
    for (server, base_url, allowed_hosts) in [
        (
            "url: 'https://user:pass@api.shop.example:8443/v1/?a=b#c'",
            "https://api.shop.example:8443/v1",
            json!(null),
        ),
        ("url: /api", "https://api.provider.example/api", json!(null)),
        (
            "url: 'api.shop.example{path}', variables: {path: {default: /v1}}",
            "https://api.shop.example/v1",
            json!(null),
        ),
        ("url: 'ftp://shop.example'", "https://api.provider.example", json!(null)),
        (
            "url: '{scheme}://api.shop.example:{port}', variables: {scheme: {default: http}, port: {default: 8443}}",
            "https://api.shop.example:8443",
            json!(null),
        ),
        ("url: 'https://api.shop.example/{id}'", "https://api.shop.example/{{id_2}}", json!(null)),
        (
            "url: 'https://{host}', variables: {host: {default: yourname.shop.example}}",
            "https://{{host}}",
            json!(["*.shop.example"]),
        ),
        (
            "url: 'https://{host}', variables: {host: {default: example.co.uk}}",
            "https://{{host}}",
            json!(["example.co.uk"]),
        ),
        (
            "url: 'https://shop.{tld}', variables: {tld: {default: test, enum: [test, example]}}",
            "https://shop.{{tld}}",
            json!(["shop.test", "shop.example"]),
        ),
        ("url: 'https://{host}'", "https://{{host}}", json!(["api.provider.example"])),
    ] {
        let keys = draft(spec_with(&format!("servers: [{{{server}}}]"))).keys;
        assert_eq!(
            (&keys["base_url"], &keys["allowed_hosts"]),
            (&json!(base_url), &allowed_hosts),
            "{server}"
        );
    }
}

#[test]
fn security_schemes_become_authentication_methods() {
    let schemes = r#"
components:
  securitySchemes:
    query: {type: apiKey, in: query, name: key}
    app: {type: apiKey, in: header, name: X-App}
    session: {type: apiKey, in: cookie, name: sid}
    prefixed: {type: apiKey, in: header, name: Authorization, description: "Send `Token <key>`."}
    jwt: {type: http, scheme: Bearer}
    digest: {type: http, scheme: digest}
    implicit: {type: oauth2, flows: {implicit: {authorizationUrl: "https://shop.example"}}}
"#;
    let bearer = json!([{"type": "bearer", "token": "{{api_key}}"}]);
    for (security, expected) in [
        ("{query: []}", json!([{"type": "query", "params": {"key": "{{api_key}}"}}])),
        ("{session: []}", json!([{"type": "header", "headers": {"cookie": "sid={{api_key}}"}}])),
        (
            "{prefixed: []}",
            json!([{"type": "header", "headers": {"authorization": "Token {{api_key}}"}}]),
        ),
        (
            "{jwt: [], app: []}",
            json!([{"type": "bearer", "token": "{{api_key}}", "headers": {"x-app": "{{app_key}}"}}]),
        ),
        ("{implicit: []}", bearer.clone()),
        ("{digest: []}, {jwt: []}", bearer),
    ] {
        let draft = draft(spec_with(&format!("{schemes}security: [{security}]")));
        assert_eq!(draft.keys["auth"], expected);
        assert_eq!(draft.text.contains("digest could not be drafted"), security.contains("digest"));
    }
    assert_eq!(draft(spec_with("security: []")).keys["auth"], json!([{"type": "none"}]));
}

#[test]
fn a_documents_text_stays_text() {
    let plain = draft(with_words("word").to_string()).keys;
    for words in [
        "a\nhealth: {path: /x}\r\n#",
        "{{api_key}}",
        "{{{{api_key",
        "\" ' \\ : #, ] } & * ! |",
        "a\u{85}b: c\u{2028}d: e\u{0}\u{1b}\u{ffff}",
        "null",
        "日本語",
        &"long ".repeat(1000),
    ] {
        let draft = draft(with_words(words).to_string());
        assert!(names(&draft.keys).iter().all(|key| plain.get(key).is_some()), "{}", draft.text);
        assert!(!draft.text.contains(|c: char| c.is_control() && c != '\n'));
        let file = culvert_config::Integration::from_file("", draft.text.as_bytes()).unwrap();
        let methods = file.endpoints.resources.values().flat_map(|it| it.methods.values());
        let mut variables = methods.flat_map(|method| method.request.variables());
        assert!(variables.all(|it| ["id", "query"].contains(&it.root())), "{}", draft.text);
        // Braces in a server's URL name a variable, which must not be the credential.
        assert!(!draft.keys["base_url"].to_string().contains("{{api_key}}"));
    }
    assert_eq!(draft(with_words("{{a}}: \"b\" # c").to_string()).keys["label"], "{{a}}: \"b\" # c");
}

/// A document with `words` wherever it can have free text.
fn with_words(words: &str) -> Value {
    let fixed = |name: &str, place| json!({"name": name, "in": place, "required": true, "schema": {"default": words}});
    let operation = json!({
        "summary": words,
        "tags": [words],
        "parameters": [fixed("a", "query"), fixed("b", "header"), fixed(words, "query"), fixed(words, "header")],
        "requestBody": {"content": {format!("{words}+json"): {}}},
        "responses": {"200": {"content": {"application/json": {"example": {words: [{}]}}}}},
    });
    let flow = json!({"tokenUrl": format!("/token/{words}")});
    json!({
        "openapi": "3.0.0",
        "info": {"title": words},
        "servers": [
            {"url": "https://{a}.shop.example/{b}", "variables": {"a": {"default": words, "description": words}, "b": {"default": words}}},
            {"url": words},
        ],
        "security": [{words: [words]}],
        "components": {"securitySchemes": {words: {"type": "oauth2", "flows": {"clientCredentials": flow}}}},
        "paths": {
            format!("/a/{words}"): {"get": operation, "post": operation},
            format!("/b/{{{words}}}/c"): {"get": operation, "patch": operation},
            words: {"get": operation},
        },
    })
}

#[tokio::test]
async fn a_reference_to_another_document_is_reported_and_not_fetched() {
    let provider = Provider::answering(json!({"get": {}}));
    let spec = json!({"openapi": "3.1.0", "paths": {
        "/near": {"get": {"parameters": [{"$ref": "#/paths/~1near/get/parameters/0"}]}},
        "/far": {"$ref": format!("{}/far.json", provider.url)},
        "/file": {"$ref": "other.yaml#/a"},
        "/upload": {"post": {"servers": [{"url": provider.url}]}},
        "/a/../b": {"get": {}},
    }, "servers": [{"url": "https://shop.example"}]});
    let draft = draft(spec.to_string());
    assert_eq!(names(&draft.keys["resources"]), ["near"]);
    for note in
        ["2 references", "POST /upload: it has a server of its own", "Left out: GET /a/../b"]
    {
        assert!(draft.text.contains(note), "{}", draft.text);
    }
    assert!(provider.seen().is_empty());
}

#[test]
fn a_part_is_chosen_by_resource_tag_or_path() {
    for (only, expected) in [
        ("orders", &["orders"][..]),
        ("stock room", &["products", "suppliers"]),
        ("/orders/*/notes,me", &["orders_notes", "me"]),
        ("/orders/{id}", &["orders", "orders_notes"]),
    ] {
        assert_eq!(names(&try_draft(SHOP, &["--only", only]).unwrap().keys["resources"]), expected);
    }
    let said = try_draft(SHOP, &["--only", "orders", "--only", "prodcuts"]).err().unwrap();
    assert!(said.contains("did you mean `products`?"), "{said}");

    let dir = tempfile::tempdir().unwrap();
    let listed = init(dir.path(), &["--openapi", "-", "--list"], SHOP).unwrap();
    assert!(
        listed.contains("orders\t/orders\tsales\tlist,get,create,update,delete,cancel\n"),
        "{listed}"
    );
    assert_eq!(std::fs::read_dir(&dir).unwrap().count(), 0);
}

#[test]
fn what_is_not_a_spec_is_named() {
    for (input, cause) in [
        (&b" \n"[..], "it is empty"),
        (b"<!doctype html><html>", "it is HTML or XML"),
        (b"\x1f\x8b\x08\x00\xff", "not valid UTF-8"),
        (b"{\"openapi\": \"3.0.0\",\n\"paths\": {", "standard input:2: EOF"),
        (b"[1, 2]", "no `openapi` or `swagger`"),
        (b"{info: {}, item: []}", "a Postman collection"),
        (b"openapi: 4.0.0", "has the version 4.0.0"),
        (b"{openapi: 3.1.0, paths: [7]}", "no operations"),
        (b"{openapi: 3.1.0, paths: {$ref: paths.yaml}}", "bundle it into one file"),
        ("[".repeat(100_000).as_bytes(), "cannot read the document as JSON or YAML"),
    ] {
        let said = try_draft(input, &[]).err().unwrap();
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn things_that_look_alike_are_kept_apart() {
    let drafted = draft(
        r#"
openapi: 3.0.3
servers: [{url: "https://api.shop.example"}, {url: "https://files.shop.example"}]
components:
  securitySchemes:
    ApiKey: {type: apiKey, in: header, name: X-Api-Key}
    Bearer: {type: http, scheme: bearer}
security: [{ApiKey: [], Bearer: []}]
paths:
  /:org/me: {get: {}}
  /uploads: {get: {servers: [{url: "https://files.shop.example"}]}}
  /sheets:
    post: {requestBody: {content: {application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}}}}
  /projects/{id}/issues:
    get:
      parameters: [{name: limit, in: query, required: true}, {name: offset, in: query, required: true}]
  /projects/{id}/issues/{iid}:
    post: {}
    patch: {requestBody: {content: {application/json-patch+json: {}}}}
"#,
    );
    let (keys, text) = (&drafted.keys, &drafted.text);
    assert!(text.contains("{{api_key}}") && text.contains("{{api_key_2}}"), "{text}");
    assert!(text.contains("GET /uploads: it has a server of its own"), "{text}");
    assert!(keys["health"].is_null() && !text.contains("body_format"), "{text}");
    assert!(text.contains("default_limit: 20"), "{text}");
    let update = &keys["resources"]["projects_issues"]["update"];
    assert_eq!(update["method"], "PATCH", "{text}");
    assert_eq!(update["path"], "/projects/{{query.id_2}}/issues/{{id}}");
    assert_eq!(update["headers"]["content-type"], "application/json-patch+json");
}
