//! Three levels of configuration, with versions.

use crate::support::*;

const FILE: &str = "
resources: {people: {list: {path: /people, query: {view: short, active: 'true'}}}}
unified: {hris: {people: {list: {response_mapping: {id: id, name.full: name, tags: '[1, 2]', level: \"'file'\"}}}}}";

fn mapping(list: Value) -> Value {
    json!({"unified_model_override": {"hris": {"people": {"list": list}}}})
}

async fn first(account: &Account) -> Value {
    account.get("/unified/hris/people?culvert_ignore_remote_data=true").await.expect(200)["result"]
        [0]
    .take()
}

#[tokio::test]
async fn levels_merge_and_meta_tells_which_set_each_field() {
    let provider = Provider::answering(json!([{"id": 1, "name": "Zoë"}]));
    let (mut culvert, account) = connect(&provider, FILE).await;
    let neighbour = culvert.account("acme", json!({"api_key": API_KEY})).await;
    let elsewhere = culvert.account_from(json!({"integration_name": "acme", "environment_id": "test", "context": {"api_key": API_KEY}})).await;

    let environment = mapping(
        json!({"response_mapping": {"name.short": "$substring(name, 0, 1)", "level": "'environment'"}}),
    );
    culvert.call("PUT", "/integration/acme/override").json(&environment).await.expect(200);
    account
        .manage("PATCH", "")
        .json(&mapping(json!({"response_mapping": "{'tags': [3]}"})))
        .await
        .expect(200);
    let expected = json!({"id": 1, "name": {"full": "Zoë", "short": "Z"}, "tags": [3], "level": "environment"});
    assert_eq!(first(&account).await, expected);
    assert_eq!(
        (&first(&neighbour).await["tags"], &first(&elsewhere).await["level"]),
        (&json!([1, 2]), &json!("file"))
    );

    let meta = account.get("/unified/hris/people/meta/list").await.expect(200);
    assert_eq!(
        meta["fields"],
        json!({"id": "file", "name": "environment", "tags": "account", "level": "environment"})
    );
    assert_eq!(
        meta["mapping"]["response_mapping"][2],
        json!({"level": "account", "value": "{'tags': [3]}"})
    );

    neighbour
        .manage("PATCH", "")
        .json(&mapping(json!({"replace": true, "response_mapping": {"only": "id"}})))
        .await
        .expect(200);
    assert_eq!(first(&neighbour).await, json!({"only": 1}));
    culvert.restart();
    assert_eq!(first(&account.at(&culvert)).await, expected);
}

#[tokio::test]
async fn each_save_is_a_version_that_can_be_returned_to() {
    let provider = Provider::answering(json!([{"id": 1}]));
    let (culvert, account) = connect(&provider, FILE).await;
    let own = format!("/integrated-account/{}", account.id);
    for (method, save, base) in
        [("PUT", "/integration/acme/override", "/integration/acme"), ("PATCH", &own, &own)]
    {
        culvert.get(&format!("{base}/override")).await.expect_error(404, "not_found");
        for version in ["one", "two"] {
            culvert
                .call(method, save)
                .json(&mapping(
                    json!({"response_mapping": {"level": format!("'{method} {version}'")}}),
                ))
                .await
                .expect(200);
        }
        assert_eq!(first(&account).await["level"], format!("{method} two"));
        assert_eq!(
            culvert
                .post(&format!("{base}/override/rollback"), json!({"version": 1}))
                .await
                .expect(200)["version"],
            3
        );
        assert_eq!(first(&account).await["level"], format!("{method} one"));
        culvert
            .post(&format!("{base}/override/rollback"), json!({"version": 9}))
            .await
            .expect_error(404, "not_found");
        let versions = culvert.get(&format!("{base}/override/versions")).await.expect(200);
        assert_eq!(
            (&versions["result_count"], &versions["result"][1]["version"]),
            (&json!(3), &json!(2))
        );
    }
    account.manage("PATCH", "").json(&json!({"unified_model_override": null})).await.expect(200);
    culvert.call("DELETE", "/integration/acme/override").await.expect(200);
    assert_eq!(first(&account).await["level"], "file");
}

#[tokio::test]
async fn an_override_adds_a_paged_resource_or_changes_one() {
    let provider = Provider::start(|seen| {
        Mock::json(json!({"rows": records((0..5).skip(seen.number("skip").unwrap_or(0)).take(2))}))
    });
    let (_culvert, account) = connect(&provider, FILE).await;
    account.get("/proxy/badges").await.expect_error(404, "not_found");
    let resources = json!({
        "badges": {"list": {"path": "/custom/badges", "response_path": "rows", "pagination": {"type": "offset", "offset_param": "skip"}}},
        "people": {"list": {"response_path": "rows", "query": {"view": "full"}}},
    });
    account
        .manage("PATCH", "")
        .json(&json!({"integration_override": {"resources": resources}}))
        .await
        .expect(200);
    account
        .manage("PATCH", "")
        .json(&json!({"unified_model_override": {"hris": {"badges": {"list": {}}}}}))
        .await
        .expect(200);
    assert_eq!(account.list_all("/proxy/badges", Some(3)).await, records(0..5));
    assert_eq!(
        account.list_all("/unified/hris/badges?culvert_ignore_remote_data=1", None).await,
        records(0..5)
    );
    first(&account).await;
    assert_eq!(provider.last().target, "/v1/people?view=full&active=true");
}

#[tokio::test]
async fn an_override_cannot_reach_the_credential_and_must_compile() {
    let elsewhere = Provider::answering(json!([]));
    let provider = Provider::answering(json!([{"id": 1}]));
    let (culvert, account) = connect(&provider, FILE).await;
    let resource =
        |list: Value| json!({"integration_override": {"resources": {"leak": {"list": list}}}});
    let refused = [
        (json!({"integration_override": {"base_url": elsewhere.url}}), "cannot touch `base_url`"),
        (json!({"integration_override": {"auth": {"type": "none"}}}), "cannot touch `auth`"),
        (
            json!({"integration_override": {"allowed_hosts": ["127.0.0.1"]}}),
            "cannot touch `allowed_hosts`",
        ),
        (resource(json!({"path": "/echo/{{api_key}}"})), "is a secret"),
        (
            resource(
                json!({"path": "/echo", "headers": {"x-a": "{{context.oauth.token.access_token}}"}}),
            ),
            "is a secret",
        ),
        (
            resource(json!({"path": "/echo", "headers": {"host": "other.example"}})),
            "sets this header itself",
        ),
        (mapping(json!({"response_mapping": "{'a': "})), "hris.people.list.response_mapping"),
        (mapping(json!({"resource": "nobody"})), "no resource `nobody`"),
    ];
    for (body, cause) in refused {
        for call in [culvert.call("PUT", "/integration/acme/override"), account.manage("PATCH", "")]
        {
            let message = call.json(&body).await.expect_error(400, "invalid_request");
            assert!(message.contains(cause), "{message}");
        }
    }
    assert_eq!(account.manage("GET", "").await.expect(200)["override_version"], Value::Null);

    account.manage("PATCH", "").json(&resource(json!({"path": elsewhere.url}))).await.expect(200);
    account.get("/proxy/leak").await.expect_error(403, "upstream_not_allowed");
    assert!(elsewhere.seen().is_empty());
}

#[tokio::test]
async fn a_put_with_no_body_leaves_an_override_in_force() {
    let (culvert, _) = connect(&Provider::answering(json!({})), "").await;
    let put = culvert.call("PUT", "/integration/acme/override");
    put.clone().json(&json!({"integration_override": {"resources": {}}})).await.expect(200);
    put.await.expect_error(400, "invalid_request");
    assert_eq!(culvert.get("/integration/acme/override").await.expect(200)["version"], 1);
}
