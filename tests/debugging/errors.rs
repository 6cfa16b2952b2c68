//! Errors that name their place: in a mapping, and in a file that did not load.

use super::*;

#[tokio::test]
async fn a_mappings_error_names_the_field_the_function_and_the_level() {
    let provider = Provider::answering(json!([{"id": "marked", "tags": [{"n": "marked"}]}]));
    let file = r#"
resources: {items: {list: {path: /items}}}
unified:
  crm:
    tables: {list: {resource: items, response_mapping: {a.b: $number(id)}}}
    wholes: {list: {resource: items, response_mapping: "response.{'a': {'b': $string($number(id))}}"}}
    engines: {list: {resource: items, response_mapping: "{'all': **.n, 'a': id ~> $trim() ~> $pad('x')}"}}
    formats: {list: {resource: items, response_mapping: {tags: {from: tags, fields: {n: {from: n, format: [trim, date]}}}}}}
    sums: {list: {resource: items, response_mapping: {a: $string(id) + 1}}}
    filters: {list: {resource: items, filter: $number(id) > 1}}
    steps: {list: {resource: items, before: [{name: s, expression: $sqrt(-1)}]}}
    items: {list: {response_mapping: {id: id}}}"#;
    let (mut culvert, account) = connect(&provider, file).await;
    let message = async |resource: &str| {
        account.get(&format!("/unified/crm/{resource}")).await.expect_error(422, "mapping_failed")
    };
    for (resource, field, function, key) in [
        ("tables", "field `a.b`", "), in the function `$number`", "response_mapping"),
        ("wholes", "field `a.b`", "), in the function `$number`", "response_mapping"),
        ("engines", "field `a`", "), in the function `$pad`", "response_mapping"),
        ("formats", "field `tags.n`", "), in the format `date`", "response_mapping"),
        ("sums", "field `a`", ")", "response_mapping"),
        ("filters", "", "), in the function `$number`", "filter"),
        ("steps", "", "), in the function `$sqrt`", "before.0.expression"),
    ] {
        let message = message(resource).await;
        let place =
            format!("{function}, at `unified.crm.{resource}.list.{key}` of the integration file");
        assert!(message.contains(field) && message.ends_with(&place), "{message}");
    }

    let with = |mapping| json!({"unified_model_override": {"crm": {"items": {"list": {"response_mapping": mapping}}}}});
    account.manage("PATCH", "").json(&with(json!({"n": "$sum(id)"}))).await.expect(200);
    assert!(message("items").await.ends_with("`$sum`, at `unified_model_override.crm.items.list.response_mapping` of the account override"));
    culvert.call("PUT", "/integration/acme/override").json(&with(json!("id"))).await.expect(200);
    assert!(message("items").await.ends_with("of the environment override"));
    culvert.stop().await;
    assert!(!culvert.log().contains("marked"));
}

#[tokio::test]
async fn a_file_that_fails_to_load_shows_until_it_is_mended() {
    let provider = Provider::answering(json!([]));
    let (culvert, account) = connect(&provider, "resources: {items: {list: {path: /items}}}").await;
    let narrowed =
        culvert.token(json!({"role": "admin", "integrated_account_id": account.id})).await;
    let write = |name: &str, text: String| {
        fs::write(culvert.setup.path(&format!("integrations/{name}")), text).unwrap();
        culvert.signal("HUP");
    };
    let when = async |name: &str, status: u16, text: &str| {
        let look = async || {
            let reply = culvert.get(&format!("/integration/{name}")).await;
            (reply.status == status && reply.text().contains(text)).then(|| reply.expect(status))
        };
        eventually(&format!("{name} shows {text}"), look).await
    };
    write("0.yaml", acme(&provider, "resourcez: {}"));
    let shown = when("acme", 200, "resourcez").await;
    assert_eq!(
        json!([shown["reload_error"]["file"], shown["reload_error"]["line"]]),
        json!(["0.yaml", 4])
    );
    assert_eq!(shown["resources"], json!({"items": ["list"]}));
    let reply = culvert.get("/integration/acme").token(narrowed["token"].as_str().unwrap()).await;
    assert!(reply.expect(200)["reload_error"].is_null());

    write("1.yaml", "name: fresh\nresources: [".into());
    when("fresh", 404, "has not loaded: 1.yaml:").await;
    write("nameless.yaml", "label: A".into());
    when("nameless", 404, "has not loaded: nameless.yaml:1").await;
    write("2.yaml", "name: github".into());
    when("github", 200, "2.yaml").await;

    write("1.yaml", acme(&provider, "").replace("acme", "fresh"));
    assert!(when("fresh", 200, "").await["reload_error"].is_null());
    write("0.yaml", acme(&provider, "label: Mended"));
    assert!(when("acme", 200, "Mended").await["reload_error"].is_null());
    fs::rename(culvert.setup.path("integrations"), culvert.setup.path("moved")).unwrap();
    culvert.signal("HUP");
    when("acme", 200, "the files cannot be read").await;
}
