//! The stored trail through its life: tampered with, pruned, rekeyed, backed up and upgraded to.

use super::*;

/// A server whose trail has a block for each of four calls.
async fn with_four_events(provider: &Provider) -> (Culvert, Account) {
    let culvert = setup(provider, "on").start();
    let mut accounts = Vec::new();
    for tenant in ["t1", "t2", "t3", "t4"] {
        accounts.push(account_of(&culvert, tenant).await);
        accounts.last().unwrap().get("/unified/hris/employees").await.expect(200);
    }
    settled(&culvert, 4).await;
    (culvert, accounts.remove(0))
}

#[tokio::test]
async fn an_edited_removed_reordered_or_cut_off_event_is_found() {
    let provider = provider();
    let (culvert, _) = with_four_events(&provider).await;
    let database = database(&culvert.setup);
    database.execute_batch("CREATE TEMP TABLE sound AS SELECT * FROM culvert_access").unwrap();
    let swap = "UPDATE culvert_access SET sequence = sequence + 10 WHERE sequence IN (2, 3);
                UPDATE culvert_access SET sequence = 15 - sequence WHERE sequence > 10";
    for (tampering, sequence, fault) in [
        (
            "UPDATE culvert_access SET lines = replace(lines, 'employees', 'groups') WHERE sequence = 3",
            3,
            "altered",
        ),
        ("UPDATE culvert_access SET tenant = 'other' WHERE sequence = 2", 2, "altered"),
        ("DELETE FROM culvert_access WHERE sequence = 2", 2, "missing"),
        (swap, 2, "altered"),
        ("DELETE FROM culvert_access WHERE sequence = 1", 1, "missing"),
        ("DELETE FROM culvert_access WHERE sequence = 4", 4, "missing"),
        ("DELETE FROM culvert_access", 1, "missing"),
    ] {
        assert_eq!(verdict(&culvert).await["verdict"], "intact");
        database.execute_batch(tampering).unwrap();
        let found = columns(&[verdict(&culvert).await], &["verdict", "sequence", "fault"]);
        assert_eq!(found, json!([["broken", sequence, fault]]), "{tampering}");
        database
            .execute_batch(
                "DELETE FROM culvert_access; INSERT INTO culvert_access SELECT * FROM sound",
            )
            .unwrap();
    }

    database.execute("UPDATE culvert_access SET lines = 'x' WHERE sequence = 2", []).unwrap();
    let reply = culvert.get("/access-event").await;
    assert_eq!(reply.expect(200)["result_count"], 3);
    assert!(reply.header("culvert-warning").unwrap().contains("block 2 of the trail is damaged"));
}

#[tokio::test]
async fn events_are_pruned_by_age_and_the_chain_still_holds() {
    let provider = provider();
    let setup = setup(&provider, "on");
    let past = [91 * 24, 89 * 24, 47].map(|hours| past_block(hours_ago(hours), "t1", 1));
    vault_with_trail(&setup).await.append_access(&past, None).await.unwrap();
    for (days, left) in [(None, 2), (Some("2"), 1), (Some("1"), 0)] {
        let flag = days.map(|days| format!("--access-trail-days={days}"));
        let mut culvert = setup.clone().args(flag).start();
        let is_pruned = async || (events(&culvert, "").await.len() == left).then_some(());
        eventually("the old events are gone", is_pruned).await;
        assert_eq!(
            columns(&[verdict(&culvert).await], &["verdict", "events"]),
            json!([["intact", left]])
        );
        assert!(culvert.stop().await.success());
    }
    let refusal = setup.args(["--access-trail-days=0"]).try_start().err().unwrap();
    assert!(refusal.contains("--access-trail-days"), "{refusal}");
}

#[tokio::test]
async fn the_trail_outlives_rotation_rekeying_backup_and_restore() {
    let provider = provider();
    let (mut culvert, account) = with_four_events(&provider).await;
    let (setup, new_key) = (culvert.setup.clone(), "5a".repeat(32));
    run(&mut setup.command(&["vault", "rotate"]), "").unwrap();
    run(
        setup.command(&["vault", "rekey", "--new-root"]).env("CULVERT_NEW_MASTER_KEY", &new_key),
        "",
    )
    .unwrap();
    // This server can no longer seal anything, but it still serves, and so it still records.
    account.get("/raw/people").await.expect(200);
    let before = settled(&culvert, 5).await;
    assert!(culvert.stop().await.success());

    let setup = setup.env("CULVERT_MASTER_KEY", new_key);
    let backup = setup.path("backup").display().to_string();
    run(&mut setup.command(&["vault", "backup", &backup]), "").unwrap();
    let restored = setup.clone().env("CULVERT_DATA", setup.path("restored").display());
    run(&mut restored.command(&["vault", "restore", &backup]), "").unwrap();
    let culvert = restored.start();
    account.at(&culvert).get("/raw/people").await.expect(200);
    assert_eq!(settled(&culvert, 6).await[..5], before);
    assert_eq!(columns(&[verdict(&culvert).await], &["verdict", "events"]), json!([["intact", 6]]));
}

#[tokio::test]
async fn the_released_vault_takes_a_trail_and_keeps_its_format() {
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/credentials/format-1");
    let provider = provider();
    let setup = setup(&provider, "required");
    std::fs::create_dir(setup.path("data")).unwrap();
    std::fs::copy(format!("{fixture}/vault.db"), setup.path("data/vault.db")).unwrap();
    let culvert = setup.start();
    let account = account_of(&culvert, "new").await;
    account.get("/raw/people").await.expect(200);
    settled(&culvert, 1).await;
    run(&mut culvert.command(&["audit", "verify"]), "").unwrap();
    let version = "SELECT schema_version FROM culvert_vault";
    assert_eq!(database(&culvert.setup).query_row(version, [], |row| row.get(0)), Ok(1));
}

#[tokio::test]
async fn a_start_without_the_trail_is_in_the_trail_of_changes() {
    let provider = provider();
    let (mut culvert, account) = with_four_events(&provider).await;
    assert!(culvert.stop().await.success());
    let culvert = culvert.setup.clone().env("CULVERT_ACCESS_TRAIL", "off").start();
    let changes = account.at(&culvert).list_all("/audit-event?token_id=culvert", None).await;
    assert_eq!(
        columns(&changes, &["action"]),
        json!([["access_trail.started"], ["access_trail.off"]])
    );
    assert_eq!(events(&culvert, "").await.len(), 4);
}
