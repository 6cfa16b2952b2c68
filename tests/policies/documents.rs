//! Saving, versions and deletion, by route and by command.

use super::*;

const EXAMPLE: &str = include_str!("../../docs/examples/directory-policy.yaml");

#[tokio::test]
async fn a_policy_has_versions_and_an_audit_trail_that_outlive_it() {
    let world = World::new().await;
    let culvert = &world.culvert;
    let saved = world.put("hr", EXAMPLE).await;
    assert_eq!((&saved.expect(200)["version"], saved.header("culvert-warning")), (&json!(1), None));
    let mut shown = culvert.get("/policy/hr").await.expect(200);
    assert_eq!((&shown, &shown["allow"][1]["path"]), (&saved.expect(200), &json!("/reports/*")));
    shown["mode"] = "Report".into();
    assert_eq!(world.put("hr", &shown).await.expect(200)["mode"], "report");
    assert!(world.put("other", &shown).await.expect_error(400, "invalid_request").contains("name"));
    let back = culvert.post("/policy/hr/rollback", json!({"version": 1})).await.expect(200);
    assert_eq!((&back["version"], &back["mode"]), (&json!(3), &json!("enforce")));

    world.put("hr?environment_id=staging", "allow: []").await.expect(200);
    let count = async |target: &str| culvert.get(target).await.expect(200)["result_count"].clone();
    assert_eq!([count("/policy").await, count("/policy?environment_id=staging").await], [2, 1]);
    assert_eq!(culvert.call("DELETE", "/policy/hr").await.expect(200), json!({"id": "hr"}));
    culvert.get("/policy/hr").await.expect_error(404, "not_found");
    culvert
        .post("/api-token", json!({"name": "n", "role": "read", "policy": "hr"}))
        .await
        .expect(400);
    assert_eq!([count("/policy").await, count("/policy/hr/versions").await], [1, 3]);
    assert_eq!(world.put("hr", "allow: []").await.expect(200)["version"], 4);

    let trail = culvert.get("/audit-event?environment_id=default").await.expect(200);
    let events = trail["result"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| text(&it["action"]).starts_with("policy."));
    let mut actions = each(events, "action");
    actions.sort_by_key(ToString::to_string);
    assert_eq!(
        actions,
        ["policy.deleted", "policy.saved", "policy.saved", "policy.saved", "policy.saved"]
    );
}

#[tokio::test]
async fn a_wrong_policy_is_refused_with_its_line_and_cause() {
    let world = World::new().await;
    for (right, wrong, line, cause) in [
        ("mode: enforce", "mode: enforced", 1, "did you mean `enforce`"),
        ("allow:", "deny:", 2, "unknown key `deny`"),
        ("resource: hris/employees", "resource: hris/employee", 3, "did you mean `hris/employees`"),
        ("resource: hris/employees", "resource: /unified/hris/employees", 3, "`model/resource`"),
        ("bamboohr, w", "bambohr, w", 4, "did you mean `bamboohr`"),
        ("[list, get]", "[]", 5, "matches nothing"),
        ("[list, get]", "[POST]", 5, "is an HTTP method"),
        ("[list, get]", "list, get", 5, "as a list"),
        ("fields: [id, first_name, work_email, department.name]", "fields:", 6, "has no value"),
        ("fields:", "feilds:", 6, "did you mean `fields`"),
        ("department.name", "'*.name'", 6, "no wildcard"),
        ("[employee_number]", "[employeeNumber]", 7, "did you mean `employee_number`"),
        ("hash: [employee_number]", "parameters: [remote_query]", 7, "cannot allow it"),
        ("status = ", "status\u{a0}= ", 8, "U+00A0"),
        ("\"active\"", "“active”", 8, "U+201C"),
        ("status = ", "status == ", 8, "position"),
        ("employment_status", "employment_staus", 8, "did you mean `employment_status`"),
        ("path: /reports/*", "path: reports/*", 9, "starts with `/`"),
        ("path: /reports/*", "path: /reports/../pay", 9, "`..`"),
        ("path: /reports/*", "path: /reports**", 9, "whole segment"),
        ("http_methods: [GET]", "fields: [id]", 10, "cannot have `fields`"),
        ("http_methods: [GET]", "methods: [list]", 10, "http_methods"),
        ("http_methods: [GET]", "resource: people", 9, "exactly one of"),
        ("[GET]", "[FETCH]", 10, "unknown value `FETCH`"),
        ("hash:", "fields:", 7, "duplicate"),
    ] {
        let message = world
            .put("p", EXAMPLE.replacen(right, wrong, 1))
            .await
            .expect_error(400, "invalid_request");
        assert!(
            message.starts_with(&format!("line {line}:")) && message.contains(cause),
            "{wrong}: {message}"
        );
    }
    for (name, document) in
        [("p", ""), ("p", "[]"), ("p", "{}"), ("a%2Fb", "allow: []"), (".", "allow: []")]
    {
        world.put(name, document).await.expect_error(400, "invalid_request");
    }
    world
        .put("p", r#"{"allow": [{"resource": "people", "fields": ["id"], "fields": ["*"]}]}"#)
        .await
        .expect(400);
    assert_eq!(world.culvert.get("/policy").await.expect(200)["result_count"], 0);

    let unknown = world.put("p", "allow: [{resource: hris/employees, hash: [shoe_size]}]").await;
    assert!(
        unknown.status == 200 && unknown.header("culvert-warning").unwrap().contains("`shoe_size`")
    );
}

#[tokio::test]
async fn the_command_saves_a_file_however_it_was_written() {
    let world = World::new().await;
    let command = |args: &[&str], input: &[u8]| {
        run(&mut world.culvert.command(&[&["policies"], args].concat()), input)
    };
    let allowed =
        || command(&["show", "hr"], b"").unwrap().parse::<Value>().unwrap()["allow"].clone();
    let file = world.culvert.setup.path("hr.yaml");
    std::fs::write(&file, EXAMPLE).unwrap();
    assert!(
        command(&["save", "hr", file.to_str().unwrap()], b"")
            .unwrap()
            .contains("hr\tdefault\t1\tenforce")
    );
    let expected = allowed();
    let windows = format!("\u{feff}{}", EXAMPLE.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.as_bytes(), &wide, command(&["show", "hr"], b"").unwrap().as_bytes()] {
        command(&["save", "hr"], bytes).unwrap();
        assert_eq!(allowed(), expected);
    }
    assert!(
        command(&["save", "hr"], b"allow:\n  - resorce: a")
            .unwrap_err()
            .contains("standard input: line 2")
    );
    command(&["rollback", "hr", "2"], b"").unwrap();
    assert_eq!(command(&["versions", "hr"], b"").unwrap().lines().count(), 1 + 5);

    let make = ["tokens", "create", "agent", "--role", "read", "--policy", "hr"];
    let token = run(&mut world.culvert.command(&make), "").unwrap();
    let mut call = world.culvert.command(&["proxy", "people", "--account", &world.account.id]);
    assert!(
        run(call.env("CULVERT_TOKEN", token.trim()), "")
            .unwrap_err()
            .contains("the policy `hr` does not allow")
    );
    assert!(command(&["remove", "hr"], b"").unwrap_err().contains("in use"));
    command(&["save", "hr", "--environment", "staging"], b"allow: []").unwrap();
    assert_eq!(command(&["list"], b"").unwrap().lines().count(), 1 + 2);
    command(&["remove", "hr", "--environment", "staging"], b"").unwrap();
}
