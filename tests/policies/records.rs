//! What `fields`, `hash` and `where` leave of records.

use super::*;

const EMPLOYEES: &str = "/unified/hris/employees";

#[tokio::test]
async fn fields_cross_lists_and_remote_data_goes_out_only_if_listed() {
    let world = World::new().await;
    let rule =
        "{resource: [people, hris/employees], fields: [id, department.name, 'phones[].kind']}";
    let caller = world.caller(rule).await;
    let expected = json!({
        "id": "1",
        "department": {"name": mark(1, "department.name")},
        "phones": [{"kind": mark(1, "phones.kind")}, {"kind": null}],
    });
    for path in [EMPLOYEES, "/proxy/people"] {
        assert_eq!(caller.get(&format!("{path}/1")).await.expect(200), expected);
        assert_eq!(caller.get(path).await.expect(200)["result"][0], expected);
        let lines = caller.get(&format!("{path}?culvert_response_format=stream")).await.text();
        assert_eq!(lines.lines().next().unwrap().parse::<Value>().unwrap(), expected);
    }
    let moved = caller.call("POST", &format!("{EMPLOYEES}/move")).await.expect(200);
    assert_eq!(moved["result"][0], json!({"id": "1"}));

    let caller = world.caller("{resource: hris/employees, fields: [id, remote_data.salary]}").await;
    let one = format!("{EMPLOYEES}/1");
    let listed = json!({"id": "1", "remote_data": {"salary": mark(1, "salary")}});
    assert_eq!(caller.get(&one).await.expect(200), listed);
    for query in ["culvert_ignore_remote_data=true", "culvert_exclude_fields=remote_data"] {
        assert_eq!(caller.get(&format!("{one}?{query}")).await.expect(200), json!({"id": "1"}));
    }
}

#[tokio::test]
async fn no_spelling_or_shape_of_a_record_gets_past_its_fields() {
    let record = r#" { "id" : 12345678901234567890.0, "s\u0061lary": 1, "n\u0061me": "\"}",
        "team": "Pay: 5", "boss": [["x", {"name": "B", "pay": 2}], null], "boss.pay": 3,
        "@odata.etag": "W/1", "name": {"first": 1}, "Name": 4 } "#;
    let provider = Provider::start(move |_| Mock::bytes("application/json", record));
    let (culvert, account) = connect(&provider, "resources: {items: {get: {path: /item}}}").await;
    let world = World { culvert, provider, account };
    let caller = world
        .caller("{resource: items, fields: [id, name, team.name, boss.name, '@odata.etag']}")
        .await;
    assert_eq!(
        caller.get("/proxy/items/1").await.text(),
        r#"{"id":12345678901234567890.0,"n\u0061me":"\"}","boss":[[{"name":"B"}],null],"@odata.etag":"W/1","name":{"first": 1}}"#
    );
}

#[tokio::test]
async fn a_hash_is_stable_within_an_account_and_differs_across_accounts() {
    let mut world = World::new().await;
    let rule =
        "{resource: [people, hris/employees], hash: [employee_number, department, phones.kind]}";
    let mut caller = world.caller(rule).await;
    let first = caller.get(&format!("{EMPLOYEES}/1")).await.expect(200);
    for hashed in [&first["employee_number"], &first["department"], &first["phones"][0]["kind"]] {
        assert_eq!(hex::decode(text(hashed)).unwrap().len(), 16);
    }
    assert_eq!(
        (&first["salary"], &first["phones"][1]["kind"]),
        (&person(1)["salary"], &Value::Null)
    );
    assert_eq!(first.get("remote_data"), None);

    // A second policy hashes no second time, and the caller cannot split a hashed value.
    world.put("second", format!("allow: [{rule}]")).await.expect(200);
    world.bind_account("second").await;
    world.culvert.restart();
    caller.account = caller.account.at(&world.culvert);
    let all = caller.list("/proxy/people?culvert_exclude_fields=department.name").await;
    assert_eq!(
        (&all[0]["employee_number"], &all[0]["department"]),
        (&first["employee_number"], &first["department"])
    );
    assert_ne!(all[1]["employee_number"], first["employee_number"]);

    caller.account = world.culvert.account_from(new_account(None)).await;
    assert_ne!(
        caller.get("/proxy/people/1").await.expect(200)["employee_number"],
        first["employee_number"]
    );
}

#[tokio::test]
async fn where_sees_hidden_fields_and_a_hidden_record_looks_like_none() {
    let world = World::new().await;
    let rule = r#"{resource: [people, hris/employees], fields: [id], where: 'employment_status = "active"'}"#;
    let caller = world.caller(rule).await;
    for path in [EMPLOYEES, "/proxy/people"] {
        for limit in [1, 2, 100] {
            let all = caller.list(&format!("{path}?limit={limit}")).await;
            assert_eq!(json!(all), json!([{"id": "1"}, {"id": "3"}, {"id": "5"}]));
        }
        let message =
            async |id| caller.get(&format!("{path}/{id}")).await.expect_error(404, "not_found");
        assert_eq!(message(2).await, message(99).await);
    }
    let report = caller.call("POST", "/proxy/people/report").await.expect(200);
    assert_eq!(each(report.as_array().unwrap(), "id"), ["1", "3", "5"]);
}

#[tokio::test]
async fn the_caller_cannot_take_from_where_what_it_reads() {
    let world = World::new().await;
    let ids = async |condition: &str, query: &str| {
        let caller =
            world.caller(&format!("{{resource: hris/employees, where: \"{condition}\"}}")).await;
        let all = caller.list(&format!("{EMPLOYEES}?{query}")).await;
        assert!(!json!(all).to_string().contains("birth_date"), "a sensitive field came unasked");
        each(&all, "id")
    };
    let active = "$not(employment_status = 'inactive')";
    assert_eq!(ids(active, "culvert_exclude_fields=employment_status").await, ["1", "3", "5"]);
    let remote = "$not(remote_data.employment_status = 'inactive')";
    assert_eq!(ids(remote, "culvert_ignore_remote_data=true").await, ["1", "3", "5"]);
    assert_eq!(ids("$not(birth_date < 'MARK-5')", "limit=1").await, ["5", "6"]);
    // Text cannot be compared with a number, and `response` is no name for the record.
    assert_eq!(ids("id = '4' or salary > 5", "").await, ["4"]);
    assert!(ids("$exists(response)", "").await.is_empty());

    let caller = world.caller("{resource: people, where: $number(salary) > 1}").await;
    let reply = caller.get("/proxy/people").await;
    assert!(
        reply.expect_error(422, "mapping_failed").contains("`where`")
            && !whole(&reply).contains("MARK")
    );
}

#[tokio::test]
async fn rules_add_up_but_the_one_that_names_a_resource_beats_a_wildcard() {
    let world = World::new().await;
    let rules = r#"{resource: '*'}, {resource: people, fields: [id]},
        {resource: people, methods: [list, get], fields: [salary], where: 'id = "2"'},
        {resource: people, integration: jira, fields: [first_name]}"#;
    let caller = world.caller(rules).await;
    let all = caller.list("/proxy/people?limit=9").await;
    assert_eq!(all[..2], [json!({"id": "1"}), json!({"id": "2", "salary": mark(2, "salary")})]);
    assert_eq!(caller.get("/proxy/payroll").await.expect(200)["result"][0], person(1));
    // It would tell of the salaries of the others too.
    world.refused(caller.get("/proxy/people?salary=5")).await;
}

#[tokio::test]
async fn a_long_list_and_a_large_record_are_restricted_as_they_stream() {
    let provider = Provider::start(|seen| {
        let mut all: Vec<_> = (1..=2000).map(person).collect();
        all[0]["salary"] = "MARK".repeat(50_000).into();
        all[1998]["id"] = seen.param("id").unwrap_or("1999".into()).into();
        Mock::json(json!({"people": all}))
    });
    let (culvert, account) = connect(&provider, FILE).await;
    let world = World { culvert, provider, account };
    let rule = "{resource: people, fields: [id, first_name, phones], where: $number(id) % 2 = 1}";
    let caller = world.caller(rule).await;
    let reply = caller.get("/proxy/people").await;
    assert_eq!(reply.expect(200)["result_count"], 1000);
    assert!(reply.header("content-length").is_none() && !reply.text().contains("salary"));
    assert!(caller.get("/proxy/people?id=x").try_send().await.is_err(), "a broken list ended well");
}
