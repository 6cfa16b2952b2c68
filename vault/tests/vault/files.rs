//! What only SQLite has: files, and what can be found in them.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use culvert_vault::{AuditVerdict, Cause, Change, Error, Unlock, Vault, embedded_vault_exists};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rusqlite::Connection;

use crate::rig::*;

#[tokio::test]
async fn files_are_private_and_hold_no_plaintext() {
    let rig = Rig::sqlite();
    assert!(!embedded_vault_exists(&rig.data_dir()));
    let vault = rig.open().await;
    assert!(embedded_vault_exists(&rig.data_dir()));
    insert(&vault, "a", "a very secret key").await;
    let _lock = vault.lock("a").await.unwrap();

    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    assert_eq!(mode(&rig.data_dir()), 0o700);
    assert!(files(&rig).keys().all(|path| mode(path) == 0o600));
    assert_eq!(found(&rig, &[*b"a very secret ke"].into()), 0);
}

#[tokio::test]
async fn a_wrong_key_changes_no_byte() {
    let rig = Rig::sqlite();
    insert(&rig.open().await, "a", "first").await;
    let before = files(&rig);
    assert_eq!(Vault::open(&rig.location, &other_key()).await.unwrap_err(), Error::WrongKey);
    assert!(files(&rig) == before);
}

#[tokio::test]
async fn a_file_that_is_cut_short_or_foreign_is_refused_and_left_alone() {
    let rig = Rig::sqlite();
    insert_many(&rig.open().await, 100).await;
    let path = rig.data_dir().join("vault.db");
    let whole = fs::read(&path).unwrap();
    for content in [&whole[..whole.len() / 2], &[b'x'; 5000]] {
        fs::write(&path, content).unwrap();
        let refusal = Vault::open(&rig.location, &key()).await.unwrap_err();
        assert_eq!(refusal, Error::Unavailable(Cause::Corrupt));
        assert!(fs::read(&path).unwrap() == content);
    }
}

/// Records that grow and shrink make SQLite move rows between pages, where copies could remain.
/// SQLite 3.40 does leave some there, `secure_delete` or not, which is one reason to bundle it.
#[tokio::test]
async fn no_version_of_a_deleted_record_remains() {
    let rig = Rig::sqlite();
    let vault = rig.open().await;
    let mut random = StdRng::seed_from_u64(1);
    insert_many(&vault, 1000).await;
    let mut doomed = HashSet::new();
    for version in 1..12 {
        let mut change = Change::new();
        for n in (0..1000).map(|n| n * 617 % 1000) {
            let longest = if random.gen_ratio(1, 50) { 6000 } else { 900 };
            let body = vec![0; random.gen_range(100..longest)];
            change.update(KIND, format!("r{n}"), version, labels(), &body);
        }
        vault.commit(change).await.unwrap();
        doomed.extend(ciphertexts(&rig, "substr(id, -1) IN ('1', '5')"));
    }
    assert!(found(&rig, &doomed) > 0);

    let mut change = Change::new();
    for n in (0..1000).filter(|n| matches!(n % 10, 1 | 5)) {
        change.delete(KIND, format!("r{n}"), None);
    }
    vault.commit(change).await.unwrap();
    assert_eq!(found(&rig, &doomed), 0);
}

#[tokio::test]
async fn a_long_reader_only_delays_the_scrub() {
    let rig = Rig::sqlite();
    let vault = rig.open().await;
    insert(&vault, "a", "first").await;
    let doomed = ciphertexts(&rig, "id = 'a'");
    let reader = Connection::open(rig.data_dir().join("vault.db")).unwrap();
    reader.execute_batch("BEGIN; SELECT count(*) FROM culvert_records").unwrap();

    commit(&vault, |change| change.delete(KIND, "a", None)).await.unwrap();
    assert!(found(&rig, &doomed) > 0);
    drop(reader);
    eventually(async || found(&rig, &doomed) == 0).await;
}

#[tokio::test]
async fn rekeying_leaves_nothing_for_the_old_key_to_unwrap() {
    let rig = Rig::sqlite();
    let vault = rig.open().await;
    insert(&vault, "a", "first").await;
    let root = "SELECT CAST(CAST(ring AS TEXT) ->> 'root' AS BLOB) FROM culvert_vault";
    let wrapped = fragments(&rig, root);
    assert!(found(&rig, &wrapped) > 0);
    vault.rekey(&other_key(), "test").await.unwrap();
    assert_eq!(found(&rig, &wrapped), 0);
}

/// The fixture was written by the first release of this format. It must never be regenerated.
#[tokio::test]
async fn a_vault_of_format_1_opens_whole() {
    let rig = Rig::sqlite();
    fs::create_dir(rig.data_dir()).unwrap();
    fs::write(rig.data_dir().join("vault.db"), include_bytes!("format-1.db")).unwrap();
    let unlock = Unlock::Passphrase("fixture".into());
    let vault = Vault::open_existing(&rig.location, &unlock).await.unwrap();

    assert_eq!(open_all(&vault).await, 3);
    assert_eq!(body(&vault, "r1").await.unwrap(), "updated");
    assert_eq!(vault.get(KIND, "r1").await.unwrap().unwrap().labels, labels());
    assert_eq!(vault.verify_audit().await, Ok(AuditVerdict::Intact { events: 2 }));
    let ticket = vault.get("sample", "ticket").await.unwrap().unwrap();
    let cursor = vault.open_ticket(b"binding", &vault.unseal(&ticket).unwrap()).unwrap();
    assert_eq!(&*cursor, b"cursor");
    let hash = vault.get("sample", "hash").await.unwrap().unwrap();
    assert_eq!(*vault.unseal(&hash).unwrap(), vault.keyed_hash(b"token"));
}

type Fragment = [u8; 16];

fn ciphertexts(rig: &Rig, condition: &str) -> HashSet<Fragment> {
    fragments(rig, &format!("SELECT sealed FROM culvert_records WHERE {condition}"))
}

fn fragments(rig: &Rig, query: &str) -> HashSet<Fragment> {
    let connection = Connection::open(rig.data_dir().join("vault.db")).unwrap();
    let mut statement = connection.prepare(query).unwrap();
    let values = statement.query_map([], |row| row.get::<_, Vec<u8>>(0)).unwrap();
    values.flat_map(|value| value.unwrap().as_chunks().0.to_vec()).collect()
}

fn found(rig: &Rig, fragments: &HashSet<Fragment>) -> usize {
    let files = files(rig);
    let windows = files.values().flat_map(|content| content.array_windows());
    windows.filter(|window| fragments.contains(*window)).count()
}

fn files(rig: &Rig) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(rig.data_dir()).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}
