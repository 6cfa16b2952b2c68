//! The access trail and its chain, the filters of the audit trail, and last uses.

use culvert_vault::AuditFault::{self, Altered, Missing};
use culvert_vault::{
    AccessBlock, AccessFilter, AccessVerdict, AuditEntry, AuditFilter, Location, Vault,
};
use futures_util::future::join_all;

use crate::rig::*;

on_both_databases! {
    replicas_extend_one_chain_that_a_backup_keeps,
    an_edit_of_any_column_and_a_removal_or_move_show_where,
    a_cut_end_shows_even_after_more_blocks,
    a_cut_start_cannot_pass_for_pruning,
    a_dropped_trail_shows_even_after_a_new_start,
    pruning_believes_no_backdated_block_and_outlasts_damage,
    a_dead_writer_is_retired_once,
    changes_are_found_by_their_labels,
    the_latest_use_is_kept_while_its_record_is,
}

async fn replicas_extend_one_chain_that_a_backup_keeps(rig: Rig) {
    let vaults = [rig.open().await, rig.open().await];
    assert_eq!(vaults[0].has_access_trail().await, Ok(false));
    join_all(vaults.iter().map(async |vault| vault.start_access_trail("test").await.unwrap()))
        .await;
    append(&vaults[0], 1..3).await;
    join_all((3..=10).map(|at| append(&vaults[at as usize % 2], at..at + 1))).await;
    vaults[0].prune_access(3).await.unwrap();
    assert_intact(&vaults[1], 8).await;

    let (tenant, since, until) = (Some("t0".to_owned()), Some(5), Some(10));
    let filter = AccessFilter {
        tenant,
        since,
        until,
        environment: Some("live".into()),
        ..Default::default()
    };
    let found = vaults[0].access_blocks(&filter, (i64::MIN, 0)).await.unwrap();
    assert_eq!(Vec::from_iter(found.into_iter().map(|(_, it)| it)), [block(6), block(8)]);

    let copy = rig.scratch.path().join("copy");
    vaults[0].backup(&copy).await.unwrap();
    let copy = Vault::open(&Location::Embedded(copy), &key()).await.unwrap();
    let restored = if rig.database.is_some() { Rig::postgres().await } else { Rig::sqlite() };
    copy.restore_into(&restored.location).await.unwrap();
    let vault = restored.open().await;
    append(&vault, 11..12).await;
    assert_intact(&vault, 9).await;
}

async fn an_edit_of_any_column_and_a_removal_or_move_show_where(rig: Rig) {
    let vault = with_blocks(&rig, 14).await;
    let edits = [
        "earliest = 0",
        "latest = 0",
        "environment = ''",
        "tenant = NULL",
        "account = ''",
        "token = NULL",
        "events = 2",
        "lines = ''",
    ];
    // From the end backwards, because the first break is the one reported.
    for (sequence, edit) in (7..=14).rev().zip(edits) {
        rig.sql(&format!("UPDATE culvert_access SET {edit} WHERE sequence = {sequence}")).await;
        assert_broken(&vault, sequence, Altered).await;
    }
    for (from, to) in [(4, 99), (5, 4), (99, 5)] {
        rig.sql(&format!("UPDATE culvert_access SET sequence = {to} WHERE sequence = {from}"))
            .await;
    }
    assert_broken(&vault, 4, Altered).await;
    rig.sql("DELETE FROM culvert_access WHERE sequence = 2").await;
    assert_broken(&vault, 2, Missing).await;
    rig.sql("UPDATE culvert_access SET sequence = -1 WHERE sequence = 14").await;
    assert_broken(&vault, -1, Altered).await;
}

async fn a_cut_end_shows_even_after_more_blocks(rig: Rig) {
    let vault = with_blocks(&rig, 3).await;
    rig.sql(
        "DELETE FROM culvert_access WHERE sequence = 3;
         UPDATE culvert_access_ends
         SET last_sequence = 2, last_link = (SELECT mac FROM culvert_access WHERE sequence = 2)",
    )
    .await;
    assert_broken(&vault, 3, Missing).await;
    append(&vault, 4..5).await;
    assert_broken(&vault, 3, Altered).await;
}

async fn a_cut_start_cannot_pass_for_pruning(rig: Rig) {
    let vault = with_blocks(&rig, 4).await;
    vault.prune_access(2).await.unwrap();
    rig.sql(
        "UPDATE culvert_access_ends
         SET pruned_sequence = 2, pruned_mac = (SELECT mac FROM culvert_access WHERE sequence = 2);
         DELETE FROM culvert_access WHERE sequence = 2",
    )
    .await;
    assert_broken(&vault, 1, Missing).await;
}

async fn a_dropped_trail_shows_even_after_a_new_start(rig: Rig) {
    let vault = with_blocks(&rig, 2).await;
    rig.sql("DROP TABLE culvert_access; DROP TABLE culvert_access_ends").await;
    assert_broken(&vault, 1, Missing).await;
    let vault = with_blocks(&rig, 2).await;
    assert_broken(&vault, 1, Missing).await;
    vault.prune_access(2).await.unwrap();
    assert_intact(&vault, 1).await;
}

async fn pruning_believes_no_backdated_block_and_outlasts_damage(rig: Rig) {
    let vault = with_blocks(&rig, 300).await;
    rig.sql("UPDATE culvert_access SET earliest = 0, latest = 0 WHERE sequence BETWEEN 10 AND 200")
        .await;
    vault.prune_access(100).await.unwrap();
    assert_broken(&vault, 10, Altered).await;
    vault.prune_access(251).await.unwrap();
    assert_intact(&vault, 50).await;
    vault.prune_access(1000).await.unwrap();
    append(&vault, 1001..1002).await;
    assert_intact(&vault, 1).await;
}

async fn a_dead_writer_is_retired_once(rig: Rig) {
    let vault = with_blocks(&rig, 0).await;
    for saved_until in [5, 6] {
        vault.append_access(&[], Some(("dead", saved_until))).await.unwrap();
    }
    assert_eq!(vault.access_writers().await, Ok(vec![("dead".to_owned(), 6)]));
    let gap = [AccessBlock { events: 1, ..AccessBlock::default() }];
    for is_first in [true, false] {
        assert_eq!(vault.retire_access_writer("dead", &gap).await, Ok(is_first));
    }
    assert_eq!(vault.verify_access().await, Ok(AccessVerdict::Intact { events: 1, gaps: 1 }));
}

async fn changes_are_found_by_their_labels(rig: Rig) {
    let vault = rig.open().await;
    insert(&vault, "kept", "").await;
    let about = |subject: &str| AuditEntry {
        subject: subject.into(),
        fields: vec!["name".into()],
        ..Default::default()
    };
    for entry in [about("gone").labelled(&labels()), about("kept"), about("other")] {
        commit(&vault, |change| change.audit(entry)).await.unwrap();
    }
    let (tenant, record) = (labels().tenant, labels().owner);
    for filter in
        [AuditFilter { tenant, ..Default::default() }, AuditFilter { record, ..Default::default() }]
    {
        let found = vault.find_audit_events(&filter, 0, 10).await.unwrap();
        assert_eq!(
            Vec::from_iter(found.into_iter().map(|it| it.entry)),
            [about("gone"), about("kept")]
        );
    }
}

async fn the_latest_use_is_kept_while_its_record_is(rig: Rig) {
    let vault = rig.open().await;
    insert(&vault, "a", "").await;
    assert_eq!(vault.last_uses(&["a"]).await, Ok(vec![None]));
    for at in [1, 3, 2] {
        vault.save_last_uses(&[("a".into(), at), ("gone".into(), at)]).await.unwrap();
    }
    assert_eq!(vault.last_uses(&["a", "b", "gone"]).await, Ok(vec![Some(3), None, Some(3)]));
    vault.forget_last_uses_except(&["other", KIND]).await.unwrap();
    assert_eq!(vault.last_uses(&["a", "gone"]).await, Ok(vec![Some(3), None]));
}

fn block(at: i64) -> AccessBlock {
    AccessBlock {
        earliest: at,
        latest: at,
        environment: "live".into(),
        tenant: Some(format!("t{}", at % 2)),
        account: "a".into(),
        token: Some("token".into()),
        events: 1,
        lines: format!("at {at}"),
    }
}

async fn append(vault: &Vault, times: std::ops::Range<i64>) {
    vault.append_access(&Vec::from_iter(times.map(block)), None).await.unwrap();
}

/// A trail whose blocks have their sequence for a time.
async fn with_blocks(rig: &Rig, count: i64) -> Vault {
    let vault = rig.open().await;
    vault.start_access_trail("test").await.unwrap();
    append(&vault, 1..count + 1).await;
    vault
}

async fn assert_intact(vault: &Vault, events: u64) {
    assert_eq!(vault.verify_access().await, Ok(AccessVerdict::Intact { events, gaps: 0 }));
}

async fn assert_broken(vault: &Vault, sequence: i64, fault: AuditFault) {
    assert_eq!(vault.verify_access().await, Ok(AccessVerdict::Broken { sequence, fault }));
}
