//! Moving in and moving out.

use age::secrecy::ExposeSecret;

use super::*;

const SHOP: &str = "
name: shopbooks
label: Shop Books
base_url: https://{{subdomain}}.shopbooks.example/{{realm_id}}
auth: {type: bearer, token: '{{api_key}}'}";

/// The report of an import, whether or not it refused rows.
async fn import(culvert: &Culvert, flags: &[&str], file: impl AsRef<[u8]>) -> Value {
    let ran =
        run(culvert.command(&[&["accounts", "import", "-", "--json"], flags].concat()), file).await;
    let report: Value = serde_json::from_str(&ran.stdout).expect(&ran.stderr);
    assert_eq!(ran.is_success, report["refused"] == 0);
    report
}

fn outcomes(report: &Value) -> Vec<&str> {
    report["rows"].as_array().unwrap().iter().map(|row| text(&row["outcome"])).collect()
}

fn first_account(culvert: &Culvert, report: &Value) -> Account {
    Account { id: text(&report["rows"][0]["id"]).to_owned(), url: culvert.url.clone() }
}

async fn count(culvert: &Culvert) -> usize {
    run(culvert.command(&["accounts", "list"]), "").await.ok().lines().count() - 1
}

#[tokio::test]
async fn every_format_and_shape_gives_the_same_account() {
    let culvert = Culvert::builder().integration(SHOP).start();
    let context = json!({"subdomain": "north", "realm_id": "007", "api_key": "k,1"});
    let ours = json!({"integration_name": "shopbooks", "tenant_id": "zoë", "context": context});
    let flat = json!({
        "consumer_id": "zoë", "service_id": "shop-books-online", "auth_type": "apiKey", "state": "callable",
        "credentials": {"apiToken": "k,1"}, "settings": {"Subdomain": "north"}, "metadata": {"company_id": "007"},
    });
    let csv = "Accounts\r\nService ID;Consumer ID;credentials.api_key;Settings\r\nShop Books; zoë ;k,1;\"{\"\"subdomain\"\": \"\"north\"\", \"\"realmId\"\": \"\"007\"\"}\"\r\n;;;\r\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{csv}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let report = import(&culvert, &[], json!([ours]).to_string()).await;
    assert_eq!(outcomes(&report), ["created"]);
    for file in [
        format!("{ours:#}").into_bytes(),
        json!({"data": [flat]}).to_string().into(),
        csv.into(),
        utf16,
    ] {
        let again = import(&culvert, &[], file).await;
        assert_eq!(
            (outcomes(&again), &again["rows"][0]["id"]),
            (vec!["unchanged"], &report["rows"][0]["id"]),
            "{again}"
        );
    }
    let renamed = "provider,tenant,shop,realm_id,key\nsb,zoë,north,007,\"k,1\"";
    let again =
        import(&culvert, &["--rename=sb=shopbooks", "--rename=shop=subdomain"], renamed).await;
    assert_eq!(outcomes(&again), ["unchanged"]);

    let mut recipient = age::scrypt::Recipient::new("open sesame".into());
    recipient.set_work_factor(2);
    let mut command = culvert.command(&["accounts", "import", "-"]);
    command.env("CULVERT_AGE_PASSPHRASE", "open sesame");
    let armored = age::encrypt_and_armor(&recipient, csv.as_bytes()).unwrap().replace('\n', "\r\n");
    assert!(run(command, armored).await.ok().contains("1 unchanged"));
    assert_eq!(count(&culvert).await, 1);
}

#[tokio::test]
async fn each_refused_row_has_its_reason_and_the_rest_go_in() {
    let culvert = Culvert::builder().integration(SHOP).start();
    let row = |tenant: &str, credentials: Value| {
        let settings = json!({"subdomain": "north", "realm_id": "1"});
        json!({"service_id": "shopbooks", "consumer_id": tenant, "credentials": credentials, "settings": settings}).to_string()
    };
    let lines = [
        (row("a", json!({"api_key": "canary-1", "odd": "canary-2"})), ""),
        (row("b", json!({"api_key": "sk_****canary"})), "`api_key` is masked"),
        (row("c", json!({})), "`context.api_key` is missing"),
        (row("d", json!({"token": "canary", "key": "canary"})), "`context.api_key` is missing"),
        (row("e", tokens(1)), "`context.api_key` is missing"),
        (row("f", json!({"api_key": "k", "realm_id": "9.13035E+15"})), "`realm_id` was rounded"),
        (row("g", json!("canary")), "`credentials` must be a JSON object"),
        (row("a", json!({"api_key": "canary-3"})), "the account of row 1"),
        (
            row("h", json!({})).replace("shopbooks", "shopbooks-enterprise"),
            "integration is unknown",
        ),
        (r#"{"api_key": "canary"#.to_owned(), "not a JSON object"),
    ];
    let file = lines.iter().map(|(line, _)| line.as_str()).collect::<Vec<_>>().join("\n");
    let dry = import(&culvert, &["--dry-run"], &file).await;
    assert_eq!(count(&culvert).await, 0);
    let report = import(&culvert, &[], &file).await;
    assert_eq!((&dry["rows"], count(&culvert).await), (&report["rows"], 1));
    for (at, (_, reason)) in lines.iter().enumerate().skip(1) {
        assert!(text(&report["rows"][at]["reason"]).contains(reason), "{}", report["rows"][at]);
    }
    let account = shown(&first_account(&culvert, &report)).await;
    assert!(!format!("{report}{account}{}", culvert.log()).contains("canary"));

    let command = || culvert.command(&["accounts", "import", "-"]);
    assert!(
        run(command(), &file).await.fails("9 of 10 rows").starts_with("row 2: `api_key` is masked")
    );
    for (file, cause) in [
        ("", "has no rows"),
        ("[{},", "line 1"),
        ("a,b\n1,2", "service_id"),
        ("service,key,Key\n", "two columns"),
    ] {
        run(command(), file).await.fails(cause);
    }
}

#[tokio::test]
async fn a_second_run_brings_newer_tokens_and_never_older_ones() {
    let issuer = Issuer::start();
    let culvert = issuer.setup("type: oauth2").start();
    let app = json!({"client_id": "i", "client_secret": "s"});
    culvert.call("PUT", "/integration/acme/oauth-app").json(&app).await.expect(200);
    let file = |number: u64, (name, value): (&str, Value)| {
        let mut credentials = tokens(number);
        credentials[name] = value;
        json!({"service_id": "acme", "consumer_id": "t", "auth_type": "oauth2", "credentials": credentials}).to_string()
    };
    let ending = |at: &str| ("expires_at", json!(at));
    let report = import(&culvert, &["--paused"], file(1, ending("2001-01-01 00:00:00"))).await;
    let account = first_account(&culvert, &report);
    assert_eq!(token_in_use(&account).await, 1);

    // The old vendor goes on refreshing until it lets go.
    issuer.state().issued = 2;
    let last = file(2, ("expires_at", json!(1_100_000_000_000_u64)));
    assert_eq!(outcomes(&import(&culvert, &[], &last).await), ["updated"]);
    assert_eq!(outcomes(&import(&culvert, &[], file(1, ending("2001-01-01"))).await), ["kept"]);
    assert_eq!((token_in_use(&account).await, issuer.exchanges().len()), (2, 0));
    assert_eq!(outcomes(&import(&culvert, &["--resume"], &last).await), ["updated"]);
    assert_eq!(token_in_use(&account).await, 3);

    assert_eq!(outcomes(&import(&culvert, &[], &last).await), ["unchanged"]);
    for stale in
        [ending("2999-01-01"), ("expires_in", json!("86400")), ("issued_at", json!(1_000_000_000))]
    {
        assert_eq!(outcomes(&import(&culvert, &[], file(2, stale)).await), ["kept"]);
    }
    assert_eq!(token_in_use(&account).await, 3);
    let newer = file(9, ("issued_at", json!(jiff::Timestamp::now())));
    assert_eq!(outcomes(&import(&culvert, &[], newer).await), ["updated"]);
    assert_eq!((token_in_use(&account).await, count(&culvert).await), (9, 1));
}

#[tokio::test]
async fn a_large_file_goes_in_batches_and_its_refreshes_are_spread() {
    let issuer = Issuer::start();
    issuer.state().is_lenient = true;
    issuer.answers.send_replace(false);
    let culvert = issuer.setup("type: oauth2").start();
    let rows: String = (0..510)
        .chain([0])
        .enumerate()
        .map(|(at, tenant)| format!("acme,t{tenant},i,s,refresh-{at}\n"))
        .collect();
    let report = import(
        &culvert,
        &[],
        format!("service,tenant,client_id,client_secret,refresh_token\n{rows}"),
    )
    .await;
    assert_eq!(
        (&report["created"], &report["refused"], count(&culvert).await),
        (&json!(510), &json!(1), 510)
    );
    let busiest =
        "SELECT max(n) FROM (SELECT count(*) n FROM culvert_records GROUP BY due_at / 1000)";
    assert!(
        database(&culvert.setup).query_row(busiest, [], |row| row.get::<_, i64>(0)).unwrap() < 50
    );
}

#[tokio::test]
async fn an_import_stays_within_its_tokens_environment() {
    let provider = Provider::answering(json!({}));
    let (culvert, theirs) = connect(&provider, "").await;
    let row = |name: &str, value: &str| json!({"integration_name": "acme", name: value, "context": {"api_key": "x"}});
    let app = json!({"culvert_export": "oauth_app", "integration_name": "acme", "environment_id": "default", "context": {"client_id": "i"}});
    let batch = json!({"rows": [row("id", &theirs.id), row("environment_id", "default"), app, row("tenant_id", "t")]});
    let send = async |scope: Value| {
        let token = culvert.token(scope).await;
        culvert.post("/integrated-account/import", batch.clone()).token(text(&token["token"])).await
    };
    send(json!({"role": "write"})).await.expect_error(403, "forbidden");
    send(json!({"role": "admin", "tenant_id": "t"})).await.expect_error(403, "forbidden");
    let report = send(json!({"role": "admin", "environment_id": "other"})).await.expect(200);
    assert_eq!(
        outcomes(&json!({"rows": report["result"]})),
        ["refused", "refused", "refused", "created"]
    );
    theirs.get("/raw/x").await.expect(200);
    assert_eq!(provider.last().header("authorization").unwrap(), format!("Bearer {API_KEY}"));
}

#[tokio::test]
async fn an_export_moves_accounts_with_their_ids_apps_and_overrides() {
    let issuer = Issuer::start();
    let keys = "type: oauth2_client_credentials";
    let old = issuer.setup(keys).start();
    let put = |what: &str, body: Value| {
        old.call("PUT", &format!("/integration/acme/{what}?environment_id=eu")).json(&body)
    };
    put("oauth-app", json!({"client_id": "i", "client_secret": "***canary"})).await.expect(200);
    let resource = |name: &str, path: &str| json!({"integration_override": {"resources": {name: {"get": {"path": path}}}}});
    put("override", resource("shared", "/shared")).await.expect(200);
    let context = json!({"password": "a***b", "big": 12345678901234567890_u64});
    let account = old.account_from(json!({"integration_name": "acme", "environment_id": "eu", "tenant_id": "t", "context": context})).await;
    account.manage("PATCH", "").json(&resource("own", "/own")).await.expect(200);
    assert_eq!(token_in_use(&account).await, 1);

    let (identity, path) = (age::pq::Identity::generate(), old.setup.path("export.age"));
    let export = |to: &str| {
        old.setup.command(&["vault", "export", "--to", to, "-o", path.to_str().unwrap()])
    };
    run(export("age1nonsense"), "").await.fails("age public key");
    run(export(&identity.to_public().to_string()), "").await.ok();
    run(export(&identity.to_public().to_string()), "").await.fails("exists already");
    assert!(old.get("/audit-event").await.text().contains("vault.exported"));
    let file = std::fs::read(&path).unwrap();
    assert!(!String::from_utf8_lossy(&file).contains("canary"));

    let new = issuer.setup(keys).env("CULVERT_MASTER_KEY", "42".repeat(32)).start();
    let key_file = new.setup.path("identity");
    std::fs::write(&key_file, identity.to_string().expose_secret()).unwrap();
    let flag = format!("--identity={}", key_file.display());
    run(new.command(&["accounts", "import", "-"]), &file).await.fails("--identity");
    run(new.command(&["accounts", "import", "-", &flag]), &file[..file.len() - 1])
        .await
        .fails("cut short");
    assert_eq!(outcomes(&import(&new, &[&flag, "--dry-run"], &file).await), ["created"; 3]);
    assert_eq!(outcomes(&import(&new, &[&flag], &file).await), ["created"; 3]);
    assert_eq!(outcomes(&import(&new, &[&flag], &file).await), ["unchanged"; 3]);
    assert_eq!(outcomes(&import(&old, &[&flag], &file).await), ["unchanged"; 3]);

    let moved = account.at(&new);
    let (before, after) = (shown(&account).await, shown(&moved).await);
    for member in ["tenant_id", "environment_id", "context", "token_expires_at"] {
        assert_eq!(before[member], after[member]);
    }
    for name in ["shared", "own"] {
        moved.get(&format!("/proxy/{name}/1")).await.expect(200);
        assert_eq!(issuer.provider.last().path(), format!("/v1/{name}"));
    }
    refresh_now(&new, &moved).await.expect(200);
    assert_eq!(issuer.exchanges()[1].form("client_secret").unwrap(), "***canary");

    // The id comes back with another override, whose version is 1 again.
    moved.manage("DELETE", "").await.expect(200);
    let mut row = resource("own", "/other");
    (row["id"], row["integration_name"]) = (json!(moved.id), json!("acme"));
    assert_eq!(outcomes(&import(&new, &["--environment=eu"], row.to_string()).await), ["created"]);
    moved.get("/proxy/own/1").await.expect(200);
    assert_eq!(issuer.provider.last().path(), "/v1/other");
}
