//! Large work fits in a small budget. `benches/memory.py` measures what it really takes.

use futures_util::future::join_all;

use super::*;

#[tokio::test(flavor = "multi_thread")]
async fn a_batch_counts_250_000_records() {
    let provider = Provider::start(|seen| {
        let start = seen.number("offset").unwrap_or(0);
        let record = |id| {
            format!(
                r#"{{"id":{id},"name":"Name {id}","email":"person{id}@example.com","active":true,"team":"Purchasing","level":3}}"#
            )
        };
        let page: Vec<_> = (start..250_000.min(start + 5000)).map(record).collect();
        Mock::bytes("application/json", format!("[{}]", page.join(",")))
    });
    let paging = "{type: offset, offset_param: offset, limit_param: limit, max_limit: 5000}";
    let file = format!("resources: {{people: {{list: {{path: /people, pagination: {paging}}}}}}}");
    let setup = Culvert::builder().integration(acme(&provider, &file)).under(ONE_GIB);
    // A tenant's share is then six times the records' 28 MB.
    let culvert = setup.args(["--max-memory=320MiB", "--max-expression-time=10m"]).start();
    let account = account_of(&culvert, "a").await;
    let transform = |name: &str, expression: &str| {
        let config = json!({"expression": expression});
        json!({"name": name, "type": "transform", "depends_on": "all", "persist": true, "config": config})
    };
    let nodes = json!([
        {"name": "list", "resource": "people", "query": {"limit": 5000}},
        {"name": "all", "type": "spool", "depends_on": "list"},
        transform("count", "$count(resources.people)"),
        transform("in_a_worker", "({} ~> |$|{}|; $sum(resources.people.level))"),
    ]);
    let batch = json!({"integrated_account_id": account.id, "resources": nodes});
    let reply = culvert.post("/batch-request", batch).await.expect(200);
    assert_eq!(reply, json!({"result": {"people": [250_000, 750_000]}, "errors": {}}));
}

#[tokio::test(flavor = "multi_thread")]
async fn three_large_bodies_are_mapped_at_once() {
    let provider = Provider::answering(json!({}));
    let culvert = setup(&provider, &["--max-expression-time=10m"]).start();
    let account = account_of(&culvert, "a").await;
    let body = json!({"items": vec![json!({"a": "0123456789"}); 249_999]}).to_string();
    assert!(body.len() > 4_700_000);
    let post = || account.call("POST", "/unified/crm/items").body("application/json", body.clone());
    for reply in join_all((0..3).map(|_| post().into_future())).await {
        reply.expect(200);
    }
    let sent: Vec<_> = provider.seen().iter().map(Seen::json).collect();
    assert_eq!(sent, vec![json!({"size": 249_999}); 3]);
}

#[tokio::test]
async fn every_reader_of_a_large_body_sees_all_of_it() {
    let provider = Provider::start(|seen| Mock::json(seen.json()));
    let file = "
resources: {items: {create: {method: POST, path: /items}}}
unified:
  crm:
    items:
      create:
        before: [{name: first, request: {resource: items, method: create, body: {n: '{{body.n:int}}'}}}]
        request_body_mapping:
          first: steps.first.n
          last: body.lines[-1].text
          big: $body.big
          odd: \"$keys(body.lines[0] ~> |$|{'added': 1}|)\"
        response_mapping: {sent: response, lines: $count($body.lines)}";
    let (_culvert, account) = connect(&provider, file).await;
    let lines: Vec<_> = (0..20_000).map(|n| json!({"text": format!("é\"{n}")})).collect();
    let body = json!({"n": 7, "big": 12345678901234567890_u64, "lines": lines});
    let reply = account.call("POST", "/unified/crm/items").json(&body).await.expect(200);
    let sent = json!({"first": 7, "last": "é\"19999", "big": "12345678901234567890", "odd": ["text", "added"]});
    assert_eq!((&reply["sent"], &reply["lines"]), (&sent, &json!(20_000)));
}

#[tokio::test]
async fn each_item_of_a_long_list_is_mapped_whoever_reads_the_result() {
    let provider = Provider::answering(json!({}));
    let file = r#"
resources: {items: {create: {method: POST, path: /items}}}
unified:
  crm:
    items:
      create:
        request_body_mapping:
          by_path: 'body.lines.{"b": a}'
          by_function: '$map(body.lines, function($line) { {"b": $line.a} })'
          by_table: {from: body.lines, fields: {b: a}}
          by_both: {from: 'body.lines.{"c": a}', fields: {b: c}}"#;
    let (_culvert, account) = connect(&provider, file).await;
    let lines = |key: &str| Vec::from_iter((0..600).map(|n| json!({key: format!("é\"{n}")})));
    account
        .call("POST", "/unified/crm/items")
        .json(&json!({"lines": lines("a")}))
        .await
        .expect(200);
    let sent = provider.seen()[0].json();
    for field in ["by_path", "by_function", "by_table", "by_both"] {
        assert!(sent[field] == json!(lines("b")), "{field}");
    }
}

#[tokio::test]
async fn a_template_makes_the_same_of_a_large_body_as_of_a_small_one() {
    let provider = Provider::answering(json!({}));
    let file = "
resources:
  items:
    create:
      method: POST
      path: '/items/{{body.to.id}}'
      body:
        all: '{{body}}'
        nested: [{lines: '{{body.lines:json}}', absent: '{{body.absent?:}}'}, 'n={{body.n}}']
        first: '{{body.lines.0}}'
        chosen: '{{body.options}}'
        dotted: '{{body.odata.type}}'";
    let (_culvert, account) = connect(&provider, file).await;
    for count in [2, 5000] {
        let lines: Vec<_> = (0..count).map(|n| json!({"text": format!("é\"{n}")})).collect();
        let options = vec![json!({"value": 1, "label": "One"}); count];
        let body = json!({"to": {"id": "a/b"}, "n": 7, "lines": lines, "options": options, "odata.type": "x"});
        account.call("POST", "/proxy/items").json(&body).await.expect(200);
        let seen = provider.seen().pop().unwrap();
        let nested = json!([{"lines": lines}, "n=7"]);
        let expected = json!({"all": body, "nested": nested, "first": lines[0], "chosen": vec![1; count], "dotted": "x"});
        assert!(seen.json() == expected, "with {count} lines");
        assert_eq!(seen.path(), "/v1/items/a%2Fb");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_large_body_enters_a_template_within_15_times_its_size() {
    let provider = Provider::answering(json!({}));
    let file =
        "resources: {items: {create: {method: POST, path: /items, body: {data: '{{body}}'}}}}";
    // A tenant's share is half of this.
    let culvert =
        Culvert::builder().integration(acme(&provider, file)).args(["--max-memory=128MiB"]).start();
    let body = json!({"items": vec![json!({"a": "0123456789"}); 249_999]});
    let account = account_of(&culvert, "a").await;
    account.call("POST", "/proxy/items").json(&body).await.expect(200);
    assert!(provider.seen()[0].json() == json!({"data": body}));
}

#[tokio::test]
async fn a_template_that_multiplies_a_body_is_refused_before_it_is_rendered() {
    let provider = Provider::answering(json!({}));
    let culvert = setup(&provider, &[]).start();
    let account = account_of(&culvert, "a").await;
    let create = json!({"body": vec!["{{body.text}}"; 5000]});
    let document = json!({"integration_override": {"resources": {"items": {"create": create}}}});
    account.manage("PATCH", "").json(&document).await.expect(200);
    let post = |size| account.call("POST", "/proxy/items").json(&json!({"text": "a".repeat(size)}));
    post(10).await.expect(200);
    assert!(post(1 << 20).await.expect_error(413, "too_large").contains("--max-memory"));
}
