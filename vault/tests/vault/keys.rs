//! Opening, rotating, rekeying and copying.

use std::cell::Cell;

use culvert_vault::{AuditVerdict, DataKeyStatus, Error, Location, Progress, Unlock, Vault};
use futures_util::future::join_all;

use crate::rig::*;

on_both_databases! {
    only_the_right_secret_opens,
    replicas_that_create_at_once_agree,
    tickets_open_only_as_sealed,
    rotation_goes_unnoticed_by_a_busy_server,
    a_server_follows_rekey_and_rotation_without_the_new_key,
    replacing_the_root_key_shuts_a_server_out,
    a_backup_taken_under_load_is_consistent_and_restores,
}

async fn only_the_right_secret_opens(rig: Rig) {
    let phrase = |text: &str| Unlock::Passphrase(text.into());
    let refusal = async |unlock| Vault::open(&rig.location, &unlock).await.unwrap_err();
    assert_eq!(Vault::open_existing(&rig.location, &key()).await.unwrap_err(), Error::NoVault);
    assert!(matches!(refusal(phrase("")).await, Error::Invalid(_)));

    insert(&Vault::open(&rig.location, &phrase("right")).await.unwrap(), "a", "first").await;
    assert_eq!(refusal(phrase("wrong")).await, Error::WrongKey);
    assert_eq!(refusal(key()).await, Error::WrongKey);
    let vault = Vault::open_existing(&rig.location, &phrase("right")).await.unwrap();
    assert_eq!(body(&vault, "a").await.unwrap(), "first");
    assert_eq!(vault.status().await.unwrap().unlocked_by, "passphrase");
}

async fn replicas_that_create_at_once_agree(rig: Rig) {
    let vaults = join_all((0..4).map(|_| rig.open())).await;
    assert!(vaults.iter().all(|vault| vault.keyed_hash(b"t") == vaults[0].keyed_hash(b"t")));
}

async fn tickets_open_only_as_sealed(rig: Rig) {
    let (vault, elsewhere) = (rig.open().await, Rig::sqlite());
    let ticket = vault.seal_ticket(b"account a", b"page 2");
    assert_eq!(&*vault.open_ticket(b"account a", &ticket).unwrap(), b"page 2");
    assert_eq!(ticket.len(), 6 + 45);
    assert_ne!(ticket, vault.seal_ticket(b"account a", b"page 2"));
    assert!(vault.open_ticket(b"account b", &ticket).is_none());
    assert!(elsewhere.open().await.open_ticket(b"account a", &ticket).is_none());
    for at in 0..ticket.len() {
        let mut altered = ticket.clone();
        altered[at] ^= 1;
        assert!(vault.open_ticket(b"account a", &altered).is_none());
        assert!(vault.open_ticket(b"account a", &ticket[..at]).is_none());
    }
}

async fn rotation_goes_unnoticed_by_a_busy_server(rig: Rig) {
    let (server, operator) = (rig.open().await, rig.open().await);
    insert_many(&server, 700).await;
    let held = server.get(KIND, "r1").await.unwrap().unwrap();

    let (rotating, progress) = (Cell::new(true), Cell::new(None));
    let rotate = async {
        for _ in 0..3 {
            operator.rotate("test", |now| progress.set(Some(now))).await.unwrap();
        }
        rotating.set(false);
    };
    let serve = async {
        let mut version = 1;
        while rotating.get() {
            update(&server, "r350", version, &version.to_string()).await.unwrap();
            assert_eq!(open_all(&server).await, 700);
            version += 1;
        }
        version - 1
    };
    let ((), last) = tokio::join!(rotate, serve);

    assert_eq!(body(&operator, "r350").await.unwrap(), last.to_string());
    assert_eq!(&*server.unseal(&held).unwrap(), b"r1");
    let status = server.status().await.unwrap();
    assert_eq!(status.data_keys, [DataKeyStatus { version: 4, records: 700 }]);
    assert!(matches!(progress.get(), Some(Progress { done: 699..=700, total: 699..=700 })));
}

async fn a_server_follows_rekey_and_rotation_without_the_new_key(rig: Rig) {
    let server = rig.open().await;
    insert(&server, "a", "first").await;
    let (hash, ticket) = (server.keyed_hash(b"token"), server.seal_ticket(b"", b"cursor"));

    rig.open().await.rekey(&other_key(), "test").await.unwrap();
    assert_eq!(Vault::open(&rig.location, &key()).await.unwrap_err(), Error::WrongKey);
    let operator = Vault::open(&rig.location, &other_key()).await.unwrap();
    assert_eq!(operator.rotate("test", |_| {}).await.unwrap().dropped_keys, [1]);

    insert(&server, "b", "second").await;
    assert_eq!(body(&server, "a").await.unwrap(), "first");
    assert_eq!(body(&operator, "b").await.unwrap(), "second");
    assert_eq!(operator.keyed_hash(b"token"), hash);
    assert_eq!(&*operator.open_ticket(b"", &ticket).unwrap(), b"cursor");
    assert_eq!(operator.verify_audit().await, Ok(AuditVerdict::Intact { events: 3 }));
}

async fn replacing_the_root_key_shuts_a_server_out(rig: Rig) {
    let (server, operator) = (rig.open().await, rig.open().await);
    insert(&server, "a", "first").await;
    operator.rekey_root(&other_key(), "test").await.unwrap();
    operator.rotate("test", |_| {}).await.unwrap();

    assert_eq!(server.check().await, Err(Error::RootReplaced));
    assert_eq!(server.get(KIND, "a").await.unwrap_err(), Error::RootReplaced);
    assert_eq!(update(&server, "a", 1, "").await, Err(Error::RootReplaced));
    let restarted = Vault::open(&rig.location, &other_key()).await.unwrap();
    assert_eq!(body(&restarted, "a").await.unwrap(), "first");
    assert_eq!(restarted.keyed_hash(b"token"), server.keyed_hash(b"token"));
}

async fn a_backup_taken_under_load_is_consistent_and_restores(rig: Rig) {
    let (server, operator) = (rig.open().await, rig.open().await);
    insert_many(&server, 2500).await;
    let (dir, copying) = (rig.scratch.path().join("backup"), Cell::new(true));
    let back_up = async {
        operator.backup(&dir).await.unwrap();
        copying.set(false);
    };
    // The first record, the last record and the audit trail all move in step.
    let serve = async {
        for version in (1..).take_while(|_| copying.get()) {
            let outcome = commit(&server, |change| {
                change.update(KIND, "r0", version, labels(), b"");
                change.update(KIND, "r999", version, labels(), b"").audit(Default::default())
            });
            outcome.await.unwrap();
        }
    };
    tokio::join!(back_up, serve);
    assert_eq!(std::fs::read_dir(&dir).unwrap().count(), 1);
    assert_eq!(operator.backup(&dir).await, Err(Error::AlreadyExists));

    let backup = Vault::open_existing(&Location::Embedded(dir), &key()).await.unwrap();
    assert_eq!(backup.restore_into(&rig.location).await, Err(Error::AlreadyExists));
    let empty = if rig.database.is_some() { Rig::postgres().await } else { Rig::sqlite() };
    backup.restore_into(&empty.location).await.unwrap();

    let restored = empty.open().await;
    assert_eq!(open_all(&restored).await, 2500);
    let version = async |id| restored.get(KIND, id).await.unwrap().unwrap().version;
    assert_eq!(version("r0").await, version("r999").await);
    let events = version("r0").await - 1;
    assert_eq!(restored.verify_audit().await, Ok(AuditVerdict::Intact { events }));
}
