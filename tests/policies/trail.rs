//! What the access trail says of policies.

use super::*;

#[tokio::test]
async fn each_event_has_the_decision_and_the_policy_that_made_it() {
    let provider = Provider::start(answer);
    let setup = Culvert::builder().integration(acme(&provider, FILE));
    let culvert = setup.env("CULVERT_ACCESS_TRAIL", "required").start();
    let account = culvert.account_from(new_account(None)).await;
    let world = World { culvert, provider, account };
    let caller = world
        .caller("{resource: people, fields: [id], where: 'id = \"1\"'}, {path: /files/*}")
        .await;
    world
        .put(
            "trial",
            "{mode: report, allow: [{resource: people, methods: [list, update]}, {path: /**}]}",
        )
        .await
        .expect(200);
    world.bind_account("trial").await;

    for call in [
        caller.get("/proxy/people"),
        caller.get("/proxy/people/1"),
        caller.call("PATCH", "/proxy/people/2"),
        caller.get("/proxy/people?salary=5"),
        caller.batch(json!([{"resource": "people", "method": "list"}, {"resource": "payroll", "method": "list"}])),
        caller.get("/raw/files/marked-path"),
        caller.get("/raw/marked-path"),
        world.announce("acme:changed"),
    ] {
        call.await;
    }
    let expected = [
        json!(["people", "list", 1, 200, "allowed", "p"]),
        json!(["people", "get", 1, 200, "would_deny", "trial"]),
        json!(["people", "update", 0, 404, "allowed", "p"]),
        json!(["people", "list", 0, 403, "denied", "p"]),
        json!(["payroll", "list", 0, 403, "denied", "p"]),
        json!(["/files/*", "GET", null, 404, "allowed", "p"]),
        json!([null, "GET", 0, 403, "denied", "p"]),
        json!([null, "relay", PEOPLE, 200, "would_deny", "trial"]),
    ];
    let recorded = eventually("every event has ended", async || {
        let page = world.culvert.get("/access-event").await.expect(200);
        let events = page["result"].as_array().unwrap();
        let members = ["resource", "method", "records", "status", "decision", "policy"];
        (events.len() >= expected.len() && events.iter().all(|event| event["status"].is_u64()))
            .then(|| Vec::from_iter(events.iter().map(|event| json!(members.map(|it| &event[it])))))
    });
    let recorded = recorded.await;
    assert_eq!(recorded.len(), expected.len(), "{recorded:?}");
    expected.iter().for_each(|event| assert!(recorded.contains(event), "{event} in {recorded:?}"));
}
