//! What only PostgreSQL has: notifications and outages.

use culvert_vault::{Cause, Error, Filter, Location, Vault};
use secrecy::ExposeSecret;

use crate::rig::*;

#[tokio::test]
#[ignore = "needs CULVERT_TEST_DATABASE"]
async fn postgres_tells_other_replicas_of_changes() {
    let rig = Rig::postgres().await;
    let (here, there) = (rig.open().await, rig.open().await);
    assert_eq!(body(&there, "r999").await, None);
    insert_many(&here, 1000).await;
    eventually(async || body(&there, "r999").await.is_some()).await;
    update(&here, "r999", 1, "second").await.unwrap();
    eventually(async || body(&there, "r999").await.unwrap() == "second").await;
    commit(&here, |change| change.delete_owned_by("parent")).await.unwrap();
    eventually(async || body(&there, "r999").await.is_none()).await;
}

#[tokio::test]
#[ignore = "needs CULVERT_TEST_DATABASE"]
async fn postgres_outage_spares_cached_records_and_ends_without_a_restart() {
    let rig = Rig::postgres().await;
    let vault = rig.open().await;
    insert_many(&vault, 2).await;
    assert!(body(&vault, "r0").await.is_some() && body(&vault, "unknown").await.is_none());
    let _lock = vault.lock("held").await.unwrap();
    // A change of which no notice arrives, as if it had been sent during the outage.
    rig.sql("DELETE FROM culvert_records WHERE id = 'r0'").await;

    reconfigure(&rig, "ALLOW_CONNECTIONS false").await;
    let down = Some(Error::Unavailable(Cause::Unreachable));
    eventually(async || vault.check().await.err() == down).await;
    assert_eq!(body(&vault, "r0").await.unwrap(), "r0");
    assert_eq!(body(&vault, "unknown").await, None);
    assert_eq!(vault.get(KIND, "r1").await.err(), down);
    assert_eq!(vault.get_fresh(KIND, "r0").await.err(), down);
    assert_eq!(vault.list(KIND, &Filter::default(), None, 1).await.err(), down);
    assert_eq!(update(&vault, "r1", 1, "").await.err(), down);
    assert_eq!(vault.lock("new").await.err(), down);

    reconfigure(&rig, "ALLOW_CONNECTIONS true").await;
    eventually(async || vault.lock("new").await.is_ok()).await;
    assert_eq!(body(&vault, "r0").await, None);
    update(&vault, "r1", 1, "").await.unwrap();
    assert!(rig.open().await.try_lock("held").await.unwrap().is_none());
}

#[tokio::test]
#[ignore = "needs CULVERT_TEST_DATABASE"]
async fn postgres_that_is_read_only_fails_the_check() {
    let rig = Rig::postgres().await;
    let vault = rig.open().await;
    insert(&vault, "a", "first").await;

    reconfigure(&rig, "SET default_transaction_read_only = on").await;
    let read_only = Err(Error::Unavailable(Cause::ReadOnly));
    eventually(async || vault.check().await == read_only).await;
    eventually(async || update(&vault, "a", 1, "").await == read_only).await;

    reconfigure(&rig, "RESET default_transaction_read_only").await;
    eventually(async || vault.check().await.is_ok()).await;
    update(&vault, "a", 1, "").await.unwrap();
}

#[tokio::test]
#[ignore = "needs CULVERT_TEST_DATABASE"]
async fn postgres_says_why_it_cannot_be_opened() {
    let rig = Rig::postgres().await;
    let Location::Postgres(url) = &rig.location else { unreachable!() };
    for (option, cause) in [
        ("dbname=culvert_test_missing", Cause::NoDatabase),
        ("user=culvert_test_nobody", Cause::LoginRefused),
    ] {
        let location = Location::Postgres(format!("{}&{option}", url.expose_secret()).into());
        assert_eq!(Vault::open(&location, &key()).await.unwrap_err(), Error::Unavailable(cause));
    }
}

/// Changes a setting of the rig's database, and ends every connection to it.
async fn reconfigure(rig: &Rig, setting: &str) {
    let name = rig.database.as_ref().unwrap();
    on_server(&format!("ALTER DATABASE {name} {setting}")).await;
    on_server(&format!(
        "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '{name}'"
    ))
    .await;
}
