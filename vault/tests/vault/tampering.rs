//! What somebody with access to the database, but no key, cannot get away with.

use culvert_vault::{Error, Filter, Vault};

use crate::rig::*;

on_both_databases! {
    editing_any_column_is_detected,
    swapping_two_rows_is_detected,
    a_damaged_record_hides_no_other_and_survives_rotation,
    a_newer_schema_is_refused,
}

async fn editing_any_column_is_detected(rig: Rig) {
    let vault = rig.open().await;
    let edits = [
        "version = 2",
        "environment = 'test'",
        "tenant = 'other'",
        "tenant = NULL",
        "tenant = 'acmep', owner = 'arent'",
        "owner = NULL",
        "class = ''",
        "status = 'revoked'",
        "due_at = 1001",
        "key_version = 2",
        "key_version = -1",
        "sealed = substr(sealed, 1, 30)",
        "sealed = substr(sealed, 1, 0)",
    ];
    for (n, edit) in edits.iter().enumerate() {
        let id = n.to_string();
        insert(&vault, &id, "a secret").await;
        rig.sql(&format!("UPDATE culvert_records SET {edit} WHERE id = '{id}'")).await;
        assert_eq!(vault.get(KIND, &id).await.unwrap_err(), damaged(KIND, &id), "{edit}");
    }

    insert(&vault, "a", "a secret").await;
    rig.sql("UPDATE culvert_records SET kind = 'token' WHERE id = 'a'").await;
    assert_eq!(vault.get("token", "a").await.unwrap_err(), damaged("token", "a"));
}

async fn swapping_two_rows_is_detected(rig: Rig) {
    let vault = rig.open().await;
    insert_many(&vault, 2).await;
    for (from, to) in [("r0", "spare"), ("r1", "r0"), ("spare", "r1")] {
        rig.sql(&format!("UPDATE culvert_records SET id = '{to}' WHERE id = '{from}'")).await;
    }
    for id in ["r0", "r1"] {
        assert_eq!(vault.get(KIND, id).await.unwrap_err(), damaged(KIND, id));
    }
}

async fn a_damaged_record_hides_no_other_and_survives_rotation(rig: Rig) {
    let vault = rig.open().await;
    insert_many(&vault, 3).await;
    rig.sql("UPDATE culvert_records SET tenant = 'other' WHERE id = 'r1'").await;

    let rotation = vault.rotate("test", |_| {}).await.unwrap();
    assert_eq!((rotation.resealed, rotation.dropped_keys), (2, vec![]));
    assert_eq!(rotation.damaged, [(KIND.to_owned(), "r1".to_owned())]);
    let records = vault.list(KIND, &Filter::default(), None, 10).await.unwrap();
    let opens: Vec<_> = records.iter().map(|record| vault.unseal(record).is_ok()).collect();
    assert_eq!(opens, [true, false, true]);

    rig.sql("UPDATE culvert_records SET tenant = 'acme' WHERE id = 'r1'").await;
    assert_eq!(body(&vault, "r1").await.unwrap(), "r1");
}

async fn a_newer_schema_is_refused(rig: Rig) {
    let vault = rig.open().await;
    rig.sql("UPDATE culvert_vault SET schema_version = 99").await;
    let newer = Error::NewerFormat { found: 99, supported: 1 };
    assert_eq!(Vault::open(&rig.location, &key()).await.unwrap_err(), newer);
    assert_eq!(update(&vault, "a", 1, "").await, Err(newer));
}

fn damaged(kind: &str, id: &str) -> Error {
    Error::Damaged { kind: kind.into(), id: id.into() }
}
