//! The audit trail and its chain.

use culvert_vault::AuditFault::{Altered, Missing};
use culvert_vault::{AuditEntry, AuditFault, AuditVerdict, Vault};
use futures_util::future::join_all;

use crate::rig::*;

on_both_databases! {
    replicas_extend_one_chain,
    edits_removals_and_reordering_show_where,
    a_cut_tail_shows_even_after_more_events,
}

async fn replicas_extend_one_chain(rig: Rig) {
    let vaults = [rig.open().await, rig.open().await];
    join_all((0..10).map(|n| record(&vaults[n % 2], ["live", "test"][n % 2]))).await;
    assert_eq!(vaults[0].verify_audit().await, Ok(AuditVerdict::Intact { events: 10 }));

    let page = vaults[0].audit_events(None, 4, 3).await.unwrap();
    assert_eq!(page.iter().map(|event| event.sequence).collect::<Vec<_>>(), [5, 6, 7]);
    let live = vaults[1].audit_events(Some("live"), 0, 100).await.unwrap();
    assert_eq!(live.into_iter().map(|it| it.entry).collect::<Vec<_>>(), vec![entry("live"); 5]);
}

async fn edits_removals_and_reordering_show_where(rig: Rig) {
    let vault = rig.open().await;
    for _ in 0..12 {
        record(&vault, "live").await;
    }
    // From the end backwards, because the first break is the one reported.
    let edits = [
        "at = 0",
        "actor = ''",
        "action = ''",
        "subject = ''",
        "environment = NULL",
        "fields = ''",
    ];
    for (sequence, edit) in (7..=12).rev().zip(edits) {
        rig.sql(&format!("UPDATE culvert_audit SET {edit} WHERE sequence = {sequence}")).await;
        assert_broken(&vault, sequence, Altered).await;
    }
    for (from, to) in [(4, 99), (5, 4), (99, 5)] {
        rig.sql(&format!("UPDATE culvert_audit SET sequence = {to} WHERE sequence = {from}")).await;
    }
    assert_broken(&vault, 4, Altered).await;
    rig.sql("DELETE FROM culvert_audit WHERE sequence = 2").await;
    assert_broken(&vault, 2, Missing).await;
}

async fn a_cut_tail_shows_even_after_more_events(rig: Rig) {
    let vault = rig.open().await;
    for _ in 0..3 {
        record(&vault, "live").await;
    }
    rig.sql("DELETE FROM culvert_audit WHERE sequence = 3").await;
    assert_broken(&vault, 3, Missing).await;
    rig.sql(
        "UPDATE culvert_vault
         SET audit_sequence = 2, audit_link = (SELECT mac FROM culvert_audit WHERE sequence = 2)",
    )
    .await;
    assert_broken(&vault, 3, Missing).await;
    record(&vault, "live").await;
    assert_broken(&vault, 3, Altered).await;
}

fn entry(environment: &str) -> AuditEntry {
    AuditEntry {
        actor: "operator".into(),
        action: "account.update".into(),
        subject: "a".into(),
        environment: Some(environment.into()),
        fields: vec!["api_key".into(), "odd\0name".into()],
    }
}

async fn record(vault: &Vault, environment: &str) {
    commit(vault, |change| change.audit(entry(environment))).await.unwrap();
}

async fn assert_broken(vault: &Vault, sequence: u64, fault: AuditFault) {
    assert_eq!(vault.verify_audit().await, Ok(AuditVerdict::Broken { sequence, fault }));
}
