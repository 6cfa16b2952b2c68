//! Tenants' keys, against somebody who can edit the database and against other writers.

use std::sync::Arc;
use std::time::Duration;

use culvert_vault::{Ciphertext, Error, ExternalKey, KeyFault, KeyService, Labels, Tenant, Vault};
use zeroize::Zeroizing;

use crate::rig::*;

on_both_databases! {
    the_master_key_alone_opens_no_record_of_a_tenant,
    editing_a_key_or_what_it_seals_is_detected,
    a_writer_goes_on_while_keys_are_set_changed_and_removed,
}

/// Its ciphertext is the plaintext in hex.
struct Service;

#[async_trait::async_trait]
impl KeyService for Service {
    async fn encrypt(&self, _: &ExternalKey, plain: &[u8]) -> Result<Ciphertext, KeyFault> {
        Ok(Ciphertext { text: hex::encode(plain), key_name: None })
    }

    async fn decrypt(&self, _: &ExternalKey, text: &str) -> Result<Zeroizing<Vec<u8>>, KeyFault> {
        Ok(hex::decode(text).unwrap().into())
    }
}

async fn open_with_service(rig: &Rig) -> Vault {
    let vault = rig.open().await;
    vault.use_key_service(Arc::new(Service), Duration::from_secs(60));
    vault
}

fn tenant(id: &str) -> Tenant {
    Tenant { environment: "live".into(), id: id.into() }
}

async fn set_key(vault: &Vault, id: &str) {
    let key =
        ExternalKey { uri: id.into(), credentials: Some("t".into()), tenant: Some(tenant(id)) };
    vault.set_tenant_key(key, "test").await.unwrap();
}

async fn the_master_key_alone_opens_no_record_of_a_tenant(rig: Rig) {
    let vault = open_with_service(&rig).await;
    insert_many(&vault, 450).await;
    set_key(&vault, "acme").await;
    let owned =
        Labels { environment: "live".into(), owner: Some("r1".into()), ..Labels::default() };
    commit(&vault, |change| change.insert("note", "n", owned, b"a note")).await.unwrap();
    assert_eq!(open_all(&open_with_service(&rig).await).await, 450);

    let without = rig.open().await;
    let is_unavailable = |error| matches!(error, Error::KeyUnavailable { .. });
    assert!(is_unavailable(without.get("note", "n").await.unwrap_err()));
    assert!(is_unavailable(update(&without, "r1", 1, "").await.unwrap_err()));
    let listed = without.list(KIND, &Default::default(), None, 1000).await.unwrap();
    assert_eq!(
        listed.iter().filter(|it| without.unseal(it).is_err_and(is_unavailable)).count(),
        450
    );
    assert_eq!(without.get_sealed(KIND, "r1").await.unwrap().unwrap().labels, labels());
    assert_eq!(without.rotate("test", |_| {}).await.unwrap().dropped_keys, [1]);
    commit(&without, |change| change.delete(KIND, "r2", Some(1))).await.unwrap();
    assert_eq!(open_all(&vault).await, 449);
}

async fn editing_a_key_or_what_it_seals_is_detected(rig: Rig) {
    let vault = open_with_service(&rig).await;
    insert_many(&vault, 3).await;
    set_key(&vault, "acme").await;
    set_key(&vault, "other").await;
    rig.sql("UPDATE culvert_records SET tenant = 'other' WHERE id = 'r0'").await;
    rig.sql("UPDATE culvert_records SET sealed = substr(sealed, 1, 9) WHERE id = 'r1'").await;
    for id in ["r0", "r1"] {
        assert!(matches!(vault.get(KIND, id).await, Err(Error::Damaged { .. })));
    }

    // Another tenant's key is put in the place of this one's.
    rig.sql("DELETE FROM culvert_records WHERE kind = 'tenant_key' AND tenant = 'acme'").await;
    rig.sql("UPDATE culvert_records SET tenant = 'acme' WHERE kind = 'tenant_key'").await;
    let restarted = open_with_service(&rig).await;
    let is_lost = |error| matches!(error, Error::KeyUnavailable { fault: KeyFault::NoRecord, .. });
    assert!(is_lost(restarted.get(KIND, "r2").await.unwrap_err()));
    for vault in [&vault, &restarted] {
        assert!(is_lost(update(vault, "r2", 1, "").await.unwrap_err()));
    }
}

async fn a_writer_goes_on_while_keys_are_set_changed_and_removed(rig: Rig) {
    let (server, operator) = (open_with_service(&rig).await, open_with_service(&rig).await);
    insert_many(&server, 250).await;
    let is_changing = std::cell::Cell::new(true);
    let change_keys = async {
        set_key(&operator, "acme").await;
        set_key(&operator, "acme").await;
        assert!(operator.remove_tenant_key(&tenant("acme"), "test").await.unwrap());
        set_key(&operator, "acme").await;
        is_changing.set(false);
    };
    let serve = async {
        let mut version = 1;
        while is_changing.get() {
            update(&server, "r99", version, &version.to_string()).await.unwrap();
            assert_eq!(body(&server, "r99").await.unwrap(), version.to_string());
            assert_eq!(open_all(&server).await, 250);
            version += 1;
        }
    };
    tokio::join!(change_keys, serve);
    let keys = server.tenant_keys(None).await.unwrap();
    assert_eq!(Vec::from_iter(keys.iter().map(|key| (key.records, key.pending))), [(250, 0)]);
}
