//! All of a mapping: both directions, the choice of resource, steps, and other formats.

use crate::support::*;

/// A provider that answers with what it was asked.
fn echo() -> Provider {
    Provider::start(|seen| {
        let record =
            json!({"asked": format!("{} {}", seen.method, seen.target), "body": seen.text()});
        Mock::json(if seen.method == "GET" && !seen.path().contains("/one/") {
            json!([record])
        } else {
            record
        })
        .header("x-region", "eu")
    })
}

#[tokio::test]
async fn a_mapping_sees_the_call_and_the_context_but_no_secret() {
    let provider = echo();
    let file = r#"
fields: {pin_code: {secret: true}}
resources: {people: {list: {path: /people}}}
unified:
  hris:
    people:
      list: {response_mapping: '{"asked": response.asked, "region": headers.`x-region`, "context": context, "q": $query.q}'}"#;
    let culvert = Culvert::builder().integration(acme(&provider, file)).start();
    let account = culvert
        .account(
            "acme",
            json!({"api_key": API_KEY, "pin_code": "1", "site": {"name": "hq", "Password": "p"}}),
        )
        .await;
    let page = account
        .get(
            "/unified/hris/people?q=1&remote_query[a][b]=2&truto_exclude_fields[]=remote_data.body",
        )
        .await
        .expect(200);
    let asked = "GET /v1/people?a%5Bb%5D=2";
    assert_eq!(
        page["result"][0],
        json!({"asked": asked, "region": "eu", "context": {"site": {"name": "hq"}}, "q": "1", "remote_data": {"asked": asked}})
    );

    let raw = account.get("/unified/hris/people?culvert_response_format=raw").await.expect(200);
    assert_eq!(raw, json!([{"asked": "GET /v1/people", "body": ""}]));
    let lines = account
        .get("/proxy/people?culvert_response_format=stream&culvert_exclude_fields=asked")
        .await;
    assert_eq!(lines.text(), "{\"body\":\"\"}\n{\"next_cursor\":null,\"result_count\":1}\n");
    assert!(
        account
            .get("/proxy/people?culvert_ignore_limits=1")
            .await
            .expect_error(400, "invalid_request")
            .contains("`culvert_ignore_limit`")
    );
}

#[tokio::test]
async fn a_filter_that_the_mapping_does_not_read_is_refused() {
    let provider = echo();
    let file = "
resources: {people: {list: {path: /people}}}
unified:
  hris:
    bare: {list: {resource: people}}
    people:
      list:
        query_mapping: {since: query.updated_at.gt, state: {from: query.status, translate: {active: A}}}
        query_schema: {properties: {updated_at: {type: object, properties: {gt: {type: string}}}}}";
    let (_culvert, account) = connect(&provider, file).await;
    account.get("/unified/hris/people?status=Active&updated_at[gt]=2027").await.expect(200);
    assert_eq!(provider.last().target, "/v1/people?since=2027&state=A");
    for (call, named) in [
        ("people?staus=a", "did you mean `status`"),
        ("people?updated_at[lt]=1", "`updated_at[lt]`"),
        ("people?updated_at=1", "one of: gt"),
        ("bare?a=1", "`a`"),
    ] {
        let message = account
            .get(&format!("/unified/hris/{call}"))
            .await
            .expect_error(400, "invalid_request");
        assert!(message.contains(named), "{message}");
    }
    assert_eq!(provider.seen().len(), 1);
}

#[tokio::test]
async fn a_table_of_fields_writes_the_providers_body_in_each_format() {
    let provider = echo();
    let resource = |format| {
        format!("  {format}: {{create: {{method: POST, path: /people, body_format: {format}}}}}\n")
    };
    let table = "{person.name: {from: body.name, format: [trim, uppercase], required: true}, person.kind: {from: body.kind, default: staff}}";
    let unified = |format| format!("    {format}: {{create: {{request_body_mapping: {table}}}}}\n");
    let formats = ["json", "form", "xml", "multipart"];
    let (_culvert, account) = connect(
        &provider,
        &format!(
            "resources:\n{}unified:\n  hris:\n{}",
            formats.map(resource).concat(),
            formats.map(unified).concat()
        ),
    )
    .await;

    let expected = [
        ("application/json", r#"{"person":{"name":"A & <B>","kind":"staff"}}"#),
        ("application/x-www-form-urlencoded", "person%5Bkind%5D=staff"),
        ("application/xml", "<person><name>A &amp; &lt;B&gt;</name><kind>staff</kind></person>"),
        ("multipart/form-data; boundary=", "name=\"person\""),
    ];
    for (format, (content_type, body)) in formats.into_iter().zip(expected) {
        account
            .call("POST", &format!("/unified/hris/{format}"))
            .json(&json!({"name": " a & <b> "}))
            .await
            .expect(200);
        let seen = provider.last();
        assert!(
            seen.header("content-type").unwrap().starts_with(content_type)
                && seen.text().contains(body),
            "{seen:?}"
        );
    }
    assert!(
        account
            .call("POST", "/unified/hris/json")
            .json(&json!({}))
            .await
            .expect_error(400, "invalid_request")
            .contains("person.name")
    );
    account
        .call("POST", "/proxy/json")
        .body("text/plain", "not json")
        .await
        .expect_error(400, "invalid_request");
    account.call("POST", "/proxy/xml").body("text/xml", "<own/>").await.expect(200);
    assert_eq!(
        (provider.last().text().as_str(), provider.last().header("content-type")),
        ("<own/>", Some("text/xml"))
    );
}

#[tokio::test]
async fn the_query_chooses_the_resource() {
    let provider = echo();
    let file = r#"
resources: {'*': {list: {path: '/{{resource}}'}}, search: {list: {path: /find}}}
unified:
  accounting:
    contacts:
      list:
        resource:
          - {resource: vendors, query_param: type, query_param_value: vendor}
          - {resource: search, query_param: q}
          - {resource: customers}
    picky: {list: {resource: [{resource: vendors, query_param: type, query_param_value: vendor}]}}
    objects: {list: {resource: {expression: 'query.object & "__c"'}}}"#;
    let (_culvert, account) = connect(&provider, file).await;
    for (call, asked) in [
        ("contacts?type=vendor", "vendors"),
        ("contacts?q=a", "find"),
        ("contacts", "customers"),
        ("objects?object=Ticket", "Ticket__c"),
    ] {
        account.get(&format!("/unified/accounting/{call}")).await.expect(200);
        assert_eq!(provider.last().target, format!("/v1/{asked}"));
    }
    assert!(
        account
            .get("/unified/accounting/picky")
            .await
            .expect_error(400, "invalid_request")
            .contains("type=vendor")
    );
    assert!(
        account
            .get("/unified/accounting/contact")
            .await
            .expect_error(404, "not_found")
            .contains("did you mean `contacts`")
    );
}

#[tokio::test]
async fn steps_run_in_order_around_the_call_within_a_limit() {
    let provider = echo();
    let file = r#"
resources:
  people: {list: {path: /people}, get: {path: '/one/{{id}}'}, create: {method: POST, path: '/people/{{steps.team}}'}}
unified:
  hris:
    people:
      create:
        before:
          - {name: team, expression: $lowercase(body.team)}
          - {name: never, run_if: 'false', request: {resource: people}}
          - {name: each, request: {resource: people, loop_on: body.peers, id: '{{item}}', query: {in: '{{steps.team}}'}}}
        after:
          - {name: again, request: {resource: people, id: $string($length(response.asked))}}
        response_mapping: {peers: '$steps.each.asked[]', again: $steps.again.asked, never: $steps.never, asked: response.asked}"#;
    let culvert =
        Culvert::builder().integration(acme(&provider, file)).args(["--max-step-calls=3"]).start();
    let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
    let create = |peers| {
        account
            .call("POST", "/unified/hris/people?culvert_ignore_remote_data=true")
            .json(&json!({"team": "Ops", "peers": peers}))
    };

    let expected = json!({"peers": ["GET /v1/one/a?in=ops", "GET /v1/one/b?in=ops"], "again": "GET /v1/one/19", "asked": "POST /v1/people/ops"});
    assert_eq!(create(json!(["a", "b"])).await.expect(200), expected);
    assert_eq!(
        provider.seen().iter().map(Seen::path).collect::<Vec<_>>(),
        ["/v1/one/a", "/v1/one/b", "/v1/people/ops", "/v1/one/19"]
    );
    assert!(
        create(json!([1, 2, 3, 4]))
            .await
            .expect_error(413, "too_large")
            .contains("--max-step-calls")
    );
}

#[tokio::test]
async fn graphql_pages_by_its_variables_and_fails_by_its_errors() {
    let provider = Provider::start(|seen| {
        let variables = &seen.json()["variables"];
        let (ids, more) = if variables["after"].is_null() { (0..2, true) } else { (2..3, false) };
        Mock::json(match variables["team"].as_str() {
            Some("bad") => json!({"data": null, "errors": [{"message": "no such team"}]}),
            _ => {
                json!({"data": {"issues": {"nodes": records(ids), "pageInfo": {"endCursor": "c", "hasNextPage": more}}}})
            }
        })
    });
    let file = r#"
error: 'body.errors ? {"message": body.errors[0].message}'
resources:
  issues:
    list:
      path: /graphql
      graphql: {query: 'query($first: Int, $after: String, $team: ID) { issues { nodes { id } } }', variables: {team: '{{query.team?:}}'}}
      response_path: data.issues.nodes
      pagination: {type: cursor, limit_param: first, cursor_param: after, cursor_path: data.issues.pageInfo.endCursor, has_more_path: data.issues.pageInfo.hasNextPage}"#;
    let (_culvert, account) = connect(&provider, file).await;
    assert_eq!(account.list_all("/proxy/issues?team=t", Some(2)).await, records(0..3));
    assert_eq!(provider.last().json()["variables"], json!({"team": "t", "first": 2, "after": "c"}));
    assert_eq!(
        account.get("/proxy/issues?team=bad").await.expect_error(400, "upstream_error"),
        "no such team"
    );
}

#[tokio::test]
async fn xml_pages_like_json_and_expands_no_entity() {
    let provider = Provider::start(|seen| {
        Mock::bytes(
            "text/xml",
            match seen.param("after").as_deref() {
                None => {
                    r#"<r xmlns:n="urn:n"><more>true</more><n:row id="1">a<b>c</b></n:row><n:row id="2"/><next>x</next></r>"#
                }
                Some("x") => r#"<r><row id="3"/><more>false</more><next>y</next></r>"#,
                _ => r#"<!DOCTYPE r [<!ENTITY e "expanded">]><r><row>&e;</row></r>"#,
            },
        )
    });
    let pagination =
        "{type: cursor, cursor_param: after, cursor_path: r.next, has_more_path: r.more}";
    let (_culvert, account) = connect(&provider, &format!("resources: {{rows: {{list: {{path: /rows, response_path: r.row, pagination: {pagination}}}}}}}")).await;
    assert_eq!(
        json!(account.list_all("/proxy/rows", Some(1)).await),
        json!([{"@id": "1", "#text": "a", "b": "c"}, {"@id": "2"}, {"@id": "3"}])
    );
    assert!(!account.get("/proxy/rows?after=entity").await.text().contains("expanded"));
}

#[tokio::test]
async fn a_preview_tries_a_mapping_on_an_inline_or_a_live_record() {
    let provider = Provider::answering(json!(records(5..7)));
    let (culvert, account) =
        connect(&provider, "resources: {people: {list: {path: /people}}}").await;
    let preview = |body| culvert.post("/mapping-preview", body);

    let inline = preview(json!({"mapping": {"n": "id", "typo": "nmae"}, "record": {"id": 1}}))
        .await
        .expect(200);
    assert_eq!(
        inline,
        json!({"value": {"n": 1}, "type": "object", "warnings": ["`typo` found no value in this record"]})
    );
    let live = preview(json!({"expression": "response.id * 2", "integrated_account_id": account.id, "resource": "people"})).await.expect(200);
    assert_eq!(
        (&live["value"], &live["type"], &live["record"]),
        (&json!(10), &json!("number"), &records(5..6)[0])
    );
    assert!(
        preview(json!({"mapping": "a +", "record": {}}))
            .await
            .expect_error(400, "invalid_request")
            .contains("position")
    );
    preview(json!({"mapping": "a + 1", "record": {"a": "x"}}))
        .await
        .expect_error(422, "mapping_failed");
    preview(json!({"mapping": "a"})).await.expect_error(400, "invalid_request");
}
