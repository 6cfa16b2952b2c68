//! A real second process, killed in the middle of its work.

use std::env;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use culvert_vault::{AuditVerdict, Location, Vault, embedded_vault_exists};
use secrecy::ExposeSecret;

use crate::rig::*;

on_both_databases! { nothing_acknowledged_is_lost }

/// Starts this same test as a child, which finds `PLACE` set and plays the victim.
async fn nothing_acknowledged_is_lost(rig: Rig) {
    if let Ok(place) = env::var(PLACE) {
        drop(rig);
        return work_until_killed(place).await;
    }
    let vault = rig.open().await;
    insert_many(&vault, 500).await;
    let (variant, place) = match &rig.location {
        Location::Embedded(dir) => ("sqlite", dir.to_str().unwrap()),
        Location::Postgres(url) => ("postgres", url.expose_secret()),
    };

    for round in 0..8 {
        let backups = rig.scratch.path().join(format!("backups-{round}"));
        let mut child = Command::new(env::current_exe().unwrap())
            .arg(format!("killed::{variant}::nothing_acknowledged_is_lost"))
            .args(["--exact", "--include-ignored", "--nocapture"])
            .env(PLACE, place)
            .env(BACKUPS, &backups)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let acknowledged = tokio::task::spawn_blocking(move || {
            let mut versions = lines.by_ref().filter_map(|line| {
                line.rsplit_once("saved ").map(|(_, version)| version.parse::<u64>().unwrap())
            });
            (versions.nth(round * 6).unwrap(), lines)
        });
        let (acknowledged, _keep_pipe_open) = acknowledged.await.unwrap();
        assert!(vault.try_lock("victim").await.unwrap().is_none());
        child.kill().unwrap();
        child.wait().unwrap();

        drop(vault.lock("victim").await.unwrap());
        let reopened = rig.open().await;
        assert!(reopened.get(KIND, "r0").await.unwrap().unwrap().version >= acknowledged);
        assert_whole(&reopened).await;
        for dir in std::fs::read_dir(backups).into_iter().flatten().map(|it| it.unwrap().path()) {
            if !embedded_vault_exists(&dir) {
                vault.backup(&dir).await.unwrap();
            }
            assert_whole(&Vault::open_existing(&Location::Embedded(dir), &key()).await.unwrap())
                .await;
        }
    }
    vault.rotate("test", |_| {}).await.unwrap();
    assert_eq!(vault.status().await.unwrap().data_keys.len(), 1);
}

async fn assert_whole(vault: &Vault) {
    assert_eq!(open_all(vault).await, 500);
    assert!(matches!(vault.verify_audit().await, Ok(AuditVerdict::Intact { .. })));
}

async fn work_until_killed(place: String) {
    let location = match place.starts_with("postgres") {
        true => Location::Postgres(place.into()),
        false => Location::Embedded(place.into()),
    };
    let vault = Vault::open_existing(&location, &key()).await.unwrap();
    let _lock = vault.lock("victim").await.unwrap();
    let write = async {
        for version in vault.get(KIND, "r0").await.unwrap().unwrap().version.. {
            update(&vault, "r0", version, "").await.unwrap();
            println!("saved {}", version + 1);
            tokio::time::sleep(std::time::Duration::from_millis(10)).await;
        }
    };
    let maintain = async {
        for n in 0_u64.. {
            vault.rekey(&key(), "test").await.unwrap();
            let dir = format!("{}/{n}", env::var(BACKUPS).unwrap());
            tokio::try_join!(vault.rotate("test", |_| {}), vault.backup(dir.as_ref())).unwrap();
        }
    };
    tokio::join!(write, maintain);
}

const PLACE: &str = "CULVERT_TEST_VICTIM_PLACE";
const BACKUPS: &str = "CULVERT_TEST_VICTIM_BACKUPS";
