//! The coverage table: in the manual, from the command and from the API.

use std::fs;

use crate::support::*;

const FILE: &str = r#"
resources:
  people:
    list: {path: /people}
    get: {path: "/people/{{id}}"}
    create: {method: POST, path: /people}
unified:
  hris:
    time_off_types:
      list:
        resource: people
        query_schema:
          type: object
          required: [team]
          properties: {team: {type: string}, updated_at: {type: object, properties: {gt: {}, gte: {}}}}
        query_mapping: {team: query.team, since: query.updated_at, q: query.search}
        response_mapping: {colour: colour, id: id}
      get: {resource: people, response_mapping: '{"id": id, "name": name}'}
      create: {resource: people, response_mapping: {unit: unit}}
    groups:
      list: {resource: people, response_mapping: $merge(parts)}"#;

fn printed(arguments: &[&str]) -> String {
    run(binary().arg("coverage").args(arguments), b"").unwrap()
}

#[test]
fn the_table_in_the_manual_is_current() {
    let page = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/coverage.md"));
    assert!(
        page.unwrap().lines().eq(printed(&[]).lines()),
        "docs/coverage.md is out of date; run `culvert coverage config/integrations > docs/coverage.md`"
    );
}

#[tokio::test]
async fn the_api_tells_the_fields_filters_and_writes_of_a_file() {
    let provider = Provider::answering(json!({}));
    let (culvert, _account) = connect(&provider, FILE).await;
    let coverage = culvert.get("/integration/acme/coverage").await.expect(200);
    assert_eq!(coverage["resources"], json!({"people": ["list", "get", "create"]}));
    assert_eq!(
        coverage["unified"][0],
        json!({
            "model": "hris",
            "resource": "time_off_types",
            "reads": ["list", "get"],
            "writes": ["create"],
            "fields": ["id", "name", "colour"],
            "missing_fields": ["unit", "custom_fields"],
            "filters": ["team", "updated_at[gt]", "updated_at[gte]", "search"],
            "required_filters": ["team"],
        })
    );
    assert_eq!(coverage["unified"][1]["fields"], Value::Null);
    culvert.get("/integration/nobody/coverage").await.expect_error(404, "not_found");

    let served = culvert.get("/coverage").await.expect(200);
    let served = served["result"].as_array().unwrap();
    let shipped: Vec<Value> = serde_json::from_str(&printed(&["--json"])).unwrap();
    assert_eq!(served.len(), shipped.len() + 1);
    assert!(shipped.iter().chain([&coverage]).all(|one| served.contains(one)));
    assert!(provider.seen().is_empty());
}

#[test]
fn the_fields_of_every_shipped_resource_are_known() {
    let page = printed(&[]);
    let unknown: Vec<_> = page.lines().filter(|row| row.contains("Not known")).collect();
    assert!(page.contains("| `workday` |") && unknown.is_empty(), "{unknown:#?}");
}
