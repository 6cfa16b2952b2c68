//! Parts of an integration file that only a call can show.

use crate::support::*;

#[tokio::test]
async fn a_dynamic_pagination_builds_on_the_methods_own_request() {
    let provider = Provider::start(|seen| match seen.path().ends_with("/more") {
        true => Mock::json(json!({"items": records(2..3)})),
        false => Mock::json(json!({"items": records(0..2), "more": true})),
    });
    let file = r#"
resources:
  items:
    list:
      path: /shops/{{query.shop}}/items
      query: {view: "{{query.view}}"}
      response_path: items
      pagination:
        type: dynamic
        next: 'body.more ? {"path": request.path & "/more", "query": {"of": request.query.view}}'
"#;
    let (_culvert, account) = connect(&provider, file).await;
    let all = account.list_all("/proxy/items?shop=a%2Fb&view=full", None).await;
    assert_eq!(all, records(0..3));
    assert_eq!(provider.last().target, format!("{}/more?of=full", provider.seen()[0].path()));
    assert!(provider.last().path().ends_with("/shops/a%2Fb/items/more"));
}

#[tokio::test]
async fn one_health_call_that_succeeds_is_enough() {
    for (open, is_valid, calls) in [("/a", true, 1), ("/b", true, 2), ("/c", false, 2)] {
        let provider = Provider::start(move |seen| {
            Mock::json(json!({})).status(if seen.path().ends_with(open) { 200 } else { 403 })
        });
        let (_culvert, account) = connect(&provider, "health: [{path: /a}, {path: /b}]").await;
        let outcome = account.manage("POST", "/validate").await.expect(200);
        assert_eq!((&outcome["valid"], provider.seen().len()), (&json!(is_valid), calls));
    }
}

#[tokio::test]
async fn a_filter_must_have_the_form_that_its_schema_gives() {
    let provider = Provider::answering(json!([]));
    let file = r#"
resources: {items: {list: {path: /items}}}
unified:
  shop:
    items:
      list:
        query_mapping: {state: query.status, since: query.day.gt}
        query_schema:
          properties:
            status: {type: string, enum: [open, closed]}
            day: {type: object, properties: {gt: {type: string, format: date-time}}}
"#;
    let (_culvert, account) = connect(&provider, file).await;
    for (query, cause) in [
        ("status=lost", "`status` must be one of: open, closed"),
        ("status[ne]=open", "`status` takes one value"),
        ("status=open&status=closed", "`status` takes one value"),
        ("day[gt][x]=1", "`day[gt]` takes one value"),
        ("day[gt]=soon", "`day[gt]` must be a date or a time"),
        ("day[gt]=", "`day[gt]` must be a date or a time"),
    ] {
        let reply = account.get(&format!("/unified/shop/items?{query}")).await;
        assert!(reply.expect_error(400, "invalid_request").contains(cause), "{query}");
    }
    assert!(provider.seen().is_empty());
    account.get("/unified/shop/items?status=open&day[gt]=2027-01-31T09:00").await.expect(200);
    assert_eq!(provider.last().param("state").as_deref(), Some("open"));
}
