//! Named locks.

use futures_util::FutureExt;
use futures_util::future::join_all;

use crate::rig::*;

on_both_databases! {
    a_lock_excludes_tasks_and_replicas,
    holders_of_a_lock_never_conflict,
    hundreds_of_locks_starve_nothing,
    a_caller_who_leaves_holds_no_lock,
}

async fn a_lock_excludes_tasks_and_replicas(rig: Rig) {
    let (here, there) = (rig.open().await, rig.open().await);
    let lock = here.lock("a").await.unwrap();
    assert!(here.try_lock("a").await.unwrap().is_none());
    assert!(there.try_lock("a").await.unwrap().is_none());
    assert!(there.try_lock("b").await.unwrap().is_some());
    drop(lock);
    assert!(here.try_lock("a").await.unwrap().is_some());
    eventually(async || there.try_lock("a").await.unwrap().is_some()).await;
}

async fn holders_of_a_lock_never_conflict(rig: Rig) {
    let vaults = [rig.open().await, rig.open().await];
    insert(&vaults[0], "a", "").await;
    join_all(vaults.iter().cycle().take(40).map(async |vault| {
        let _lock = vault.lock("a").await.unwrap();
        let version = vault.get_fresh(KIND, "a").await.unwrap().unwrap().version;
        update(vault, "a", version, "").await.unwrap();
    }))
    .await;
    assert_eq!(vaults[0].get_fresh(KIND, "a").await.unwrap().unwrap().version, 41);
}

async fn hundreds_of_locks_starve_nothing(rig: Rig) {
    let vault = rig.open().await;
    let locks = join_all((0..300).map(async |n| vault.lock(&n.to_string()).await.unwrap())).await;
    insert(&vault, "a", "first").await;
    assert_eq!(body(&vault, "a").await.unwrap(), "first");
    drop(locks);
}

async fn a_caller_who_leaves_holds_no_lock(rig: Rig) {
    let (here, there) = (rig.open().await, rig.open().await);
    drop(here.lock("a").now_or_never());
    // Requests are served in order, so after this one the abandoned one has been served too.
    drop(here.lock("b").await.unwrap());
    assert!(there.try_lock("a").await.unwrap().is_some());
}
