//! Management routes and commands ignore nothing in silence.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::*;

#[tokio::test]
async fn a_parameter_that_looks_like_ours_is_refused_and_changes_nothing() {
    let (culvert, account) = connect(&Provider::answering(json!({})), "").await;
    let changes = async || culvert.get("/audit-event").await.expect(200)["result_count"].clone();
    let (before, own) =
        (changes().await, format!("/integrated-account/{}?env=staging", account.id));
    let row = json!({"integration_name": "acme", "api_key": "k"});
    for (method, path, body, advice) in [
        (
            "PUT",
            "/integration/acme/override?environment=staging",
            json!({"unified_model_override": {}}),
            "`environment_id`?",
        ),
        (
            "PUT",
            "/integration/acme/oauth-app?environment=staging",
            json!({"client_id": "c", "client_secret": "s"}),
            "`environment_id`?",
        ),
        (
            "POST",
            "/integrated-account/import?dry_run=true",
            json!({"rows": [row]}),
            "`dry_run` in the body",
        ),
        (
            "POST",
            "/integrated-account/import?dryRun",
            json!({"rows": [row]}),
            "`dry_run` in the body",
        ),
        (
            "POST",
            "/api-token?tenant_id=a",
            json!({"name": "n", "role": "read"}),
            "`tenant_id` in the body",
        ),
        ("GET", "/integrated-account?tenant=a", json!({}), "`tenant_id`?"),
        ("GET", "/integrated-accounts?Tenant-ID=a", json!({}), "`tenant_id`?"),
        ("GET", "/integrated-account?enviroment_id=a", json!({}), "`environment_id`?"),
        ("GET", "/api-token?tenant_id=a", json!({}), "would not heed"),
        ("DELETE", &own, json!({}), "would not heed"),
    ] {
        let reply = culvert.call(method, path).json(&body).await;
        let message = reply.expect_error(400, "invalid_request");
        assert!(message.contains(advice), "{path}: {message}");
    }
    assert_eq!(changes().await, before);

    for path in
        ["/integrated-account?external_id=a&integration=acme&limit=1", "/integration?next_cursor="]
    {
        let reply = culvert.get(path).await;
        assert_eq!((reply.status, warning(&reply)), (200, ""), "{path}");
    }
    let same = json!({"name": "n", "role": "read", "tenant_id": "a"});
    assert_eq!(culvert.post("/api-token?tenant_id=a", same).await.expect(201)["tenant_id"], "a");
}

#[tokio::test]
async fn every_management_route_names_a_parameter_that_it_ignores() {
    let culvert = Culvert::builder().start();
    let document = culvert.get("/openapi.json").await.expect(200);
    let is_data = |path: &str| {
        ["/raw", "/origin", "/custom", "/proxy", "/unified/"].iter().any(|it| path.starts_with(it))
    };
    let mut checked = 0;
    for (path, item) in document["paths"].as_object().unwrap().iter().filter(|(it, _)| !is_data(it))
    {
        for (method, operation) in item.as_object().unwrap() {
            if operation["security"] == json!([{"bearer": []}]) {
                let target = format!("{}?utm_source=private", path.replace(['{', '}'], ""));
                let reply = culvert.call(&method.to_uppercase(), &target).await;
                assert!(warning(&reply).contains("`utm_source`"), "{method} {path}");
                checked += 1;
            }
        }
    }
    assert!(checked > 40 && !culvert.log().contains("utm_source"));
    assert_eq!(warning(&culvert.get("/healthz?probe=1").await), "");
}

#[tokio::test]
async fn an_import_names_each_column_that_it_ignores() {
    let culvert = Culvert::builder().start();
    let file = "Integration,Customer,Subdomain,API Key,Notes\nbamboohr,acme,acme,key-1234,hello\n";
    let import = |args: &[&str]| {
        run(&mut culvert.command(&[&["accounts", "import", "-"], args].concat()), file).unwrap()
    };
    for args in [&["--dry-run"][..], &[]] {
        let said = import(args);
        assert!(said.contains("ignored columns: `Customer`, `Notes`; --rename"), "{said}");
    }
    let report: Value = import(&["--json", "--rename", "Customer=tenant_id"]).parse().unwrap();
    assert_eq!(report["ignored"], json!(["Notes"]));

    let rows = [json!({"integration": "bamboohr", "auth_type": "magic", "Site": "acme"})];
    let reply = culvert.post("/integrated-account/import", json!({"rows": rows})).await;
    let row = &reply.expect(200)["result"][0];
    assert_eq!(
        (&row["outcome"], &row["ignored"]),
        (&json!("refused"), &json!(["auth_type", "Site"]))
    );
    assert!(warning(&reply).contains("`Site`"));
}

#[test]
fn a_backup_can_be_restored_after_its_key_was_replaced() {
    let setup = Culvert::builder().without_env("CULVERT_MASTER_KEY");
    drop(setup.clone().start());
    let backup = setup.path("backup").display().to_string();
    let vault = |args: &[&str]| run(&mut setup.command(&[&["vault"], args].concat()), "");
    let first_key = fs::read_to_string(setup.path("data.key")).unwrap();
    vault(&["backup", &backup]).unwrap();
    for name in ["data.key.old-1", "data.key.old-2"] {
        let (said, kept) = (vault(&["rekey"]).unwrap(), setup.path(name));
        assert!(said.contains(&format!("kept in {}", kept.display())), "{said}");
        assert_eq!(fs::metadata(kept).unwrap().permissions().mode() & 0o777, 0o600);
    }
    let old_key = setup.path("data.key.old-1");
    assert_eq!(fs::read_to_string(&old_key).unwrap().trim(), first_key.trim());

    fs::remove_dir_all(setup.path("data")).unwrap();
    assert!(vault(&["restore", &backup]).unwrap_err().contains("old key"));
    let restored = setup.clone().env("CULVERT_MASTER_KEY_FILE", old_key.display());
    run(&mut restored.command(&["vault", "restore", &backup]), "").unwrap();
    drop(restored.start());
}
