//! `culvert vault`, beside a running server.

use std::fs;

use super::*;

const LIST: &str = "resources: {items: {list: {path: /items}}}";
const OTHER_KEY: &str = "ffeeddccbbaa99887766554433221100ffeeddccbbaa99887766554433221100";

#[tokio::test]
async fn tokens_and_cursors_outlive_rotation_and_every_kind_of_rekeying() {
    let provider = Provider::answering(json!(records(0..3)));
    let (mut culvert, account) = connect(&provider, LIST).await;
    let token = culvert.token(json!({"role": "read"})).await;
    let cursor = account.get("/proxy/items?limit=1").await.expect(200)["next_cursor"].clone();
    let check = async |culvert: &Culvert| {
        let page =
            account.at(culvert).page("/proxy/items", Some(9), &cursor).token(text(&token["token"]));
        assert_eq!(page.await.expect(200)["result"], json!(records(1..3)));
        culvert.account("acme", json!({"api_key": "k"})).await;
    };
    let by_key = culvert.setup.clone();
    vault(&by_key, &["rotate"]).await.ok();
    check(&culvert).await;
    assert_eq!(
        vault(&by_key, &["status", "--json"]).await.json()["data_keys"],
        json!([{"version": 2, "records": 3}])
    );

    vault(&by_key, &["rekey"]).await.fails("CULVERT_NEW_MASTER_KEY");
    vault(&by_key.clone().env("CULVERT_NEW_PASSPHRASE", "a few long words"), &["rekey"]).await.ok();
    check(&culvert).await;
    vault(&by_key, &["status"]).await.fails("does not open");
    culvert.setup = by_key
        .clone()
        .without_env("CULVERT_MASTER_KEY")
        .env("CULVERT_PASSPHRASE", "a few long words");
    culvert.restart();
    check(&culvert).await;

    vault(
        &culvert.setup.clone().env("CULVERT_NEW_MASTER_KEY", OTHER_KEY),
        &["rekey", "--new-root"],
    )
    .await
    .ok();
    assert_eq!(culvert.get("/readyz").await.status, 503);
    culvert.setup = by_key.env("CULVERT_MASTER_KEY", OTHER_KEY);
    culvert.restart();
    check(&culvert).await;
    assert!(vault(&culvert.setup, &["status"]).await.ok().contains("events, intact"));
}

#[tokio::test]
async fn rotation_loses_no_concurrent_refresh() {
    let issuer = Issuer::start();
    let (culvert, account) = issuer.connect().await;
    let rotations = async {
        for _ in 0..5 {
            vault(&culvert.setup, &["rotate"]).await.ok();
        }
    };
    let refreshes = async {
        loop {
            refresh_now(&culvert, &account).await.expect(200);
        }
    };
    tokio::select! { () = rotations => {}, _ = refreshes => {} }
    refresh_now(&culvert, &account).await.expect(200);
    assert_eq!(token_in_use(&account).await, issuer.exchanges().len() as u64);
}

#[tokio::test]
async fn the_key_file_opens_the_vault_wherever_a_rekeying_is_killed() {
    let setup = Culvert::builder().without_env("CULVERT_MASTER_KEY");
    drop(setup.clone().start());
    let path = setup.path("data.key");
    let keys = || fs::read_to_string(&path).unwrap();
    let first = keys();

    // With the database held by another writer, the command stops between the file and the vault.
    let writer = database(&setup);
    writer.execute_batch("BEGIN IMMEDIATE").unwrap();
    let mut rekey = setup.command(&["vault", "rekey"]).spawn().unwrap();
    eventually("the file has both keys", async || (keys().lines().count() == 2).then_some(()))
        .await;
    rekey.kill().unwrap();
    rekey.wait().unwrap();
    drop(writer);
    drop(setup.clone().start());

    vault(&setup, &["rekey"]).await.ok();
    let second = keys();
    assert!(second.lines().count() == 1 && second != first);
    // This is what a kill leaves once the vault has changed.
    fs::write(&path, format!("{second}{first}")).unwrap();
    drop(setup.clone().start());

    // A variable that names the file does not let it go stale.
    let named = setup
        .clone()
        .env("CULVERT_MASTER_KEY", second.trim())
        .env("CULVERT_NEW_MASTER_KEY", OTHER_KEY);
    vault(&named, &["rekey"]).await.ok();
    assert_eq!(keys().trim(), OTHER_KEY);
    vault(&setup.clone().env("CULVERT_NEW_PASSPHRASE", "a few long words"), &["rekey"]).await.ok();
    assert!(!path.exists());
}

#[tokio::test]
async fn a_backup_is_restored_only_where_there_is_no_vault() {
    let provider = Provider::answering(json!({}));
    let (mut culvert, account) = connect(&provider, "").await;
    let (setup, backup) = (culvert.setup.clone(), culvert.setup.path("backup"));
    let backup = backup.to_str().unwrap();
    vault(&setup, &["backup", backup]).await.ok();
    vault(&setup, &["backup", backup]).await.fails("already holds a vault");
    vault(&setup, &["restore", backup]).await.fails("already holds a vault");
    culvert.kill();
    fs::remove_dir_all(setup.path("data")).unwrap();
    vault(&setup, &["status"]).await.fails("no vault");
    vault(&setup.clone().without_env("CULVERT_MASTER_KEY"), &["restore", backup])
        .await
        .fails("needs its key");
    vault(&setup, &["restore", backup]).await.ok();
    culvert.restart();
    account.at(&culvert).get("/raw/x").await.expect(200);
}

#[tokio::test]
async fn no_version_of_a_deleted_accounts_ciphertext_stays_in_the_files() {
    let provider = Provider::answering(json!({}));
    let (culvert, account) = connect(&provider, "").await;
    let mut versions = Vec::new();
    for size in [10, 20_000, 300] {
        let patch = json!({"context": {"api_key": "k".repeat(size)}});
        account.manage("PATCH", "").json(&patch).await.expect(200);
        let select = "SELECT sealed FROM culvert_records WHERE id = ?";
        versions.push(
            database(&culvert.setup)
                .query_row(select, [&account.id], |row| row.get::<_, Vec<u8>>(0))
                .unwrap(),
        );
    }
    let pieces_left = || {
        let files = fs::read_dir(culvert.setup.path("data")).unwrap();
        let bytes: Vec<u8> =
            files.flat_map(|file| fs::read(file.unwrap().path()).unwrap()).collect();
        let all: std::collections::HashSet<&[u8]> = bytes.windows(32).collect();
        versions
            .iter()
            .flat_map(|sealed| sealed.chunks_exact(32))
            .filter(|piece| all.contains(piece))
            .count()
    };
    assert!(pieces_left() > 0);
    account.manage("DELETE", "").await.expect(200);
    assert_eq!(pieces_left(), 0);
}

#[tokio::test]
async fn a_directory_on_the_command_line_is_not_passed_over_for_a_database() {
    for variable in ["CULVERT_DATABASE", "CULVERT_DATABASE_FILE"] {
        let setup = Culvert::builder().env(variable, "postgres://127.0.0.1:1/none");
        vault(&setup, &["rotate", "--data", "copy"]).await.fails("give only one");
    }
}
