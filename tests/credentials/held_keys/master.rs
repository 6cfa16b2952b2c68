//! The master key in a key service.
//!
//! A server asks for it before it listens, while the test waits. So the service needs a thread.

use super::*;

/// `setup`, opened by the key `name` of `transit`.
fn held(setup: &Setup, transit: &Transit, name: &str) -> Setup {
    (setup.clone().without_env("CULVERT_MASTER_KEY"))
        .env("CULVERT_MASTER_KEY_URI", transit.uri(name))
        .env("CULVERT_KMS_TOKEN", format!("token-of-{name}"))
}

fn refusal(setup: &Setup) -> String {
    let log = setup.clone().try_start().err().expect("the server started");
    log.lines().last().unwrap().to_owned()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_key_service_is_needed_at_start_and_not_after() {
    let transit = Transit::start();
    let mut rig = Rig::with(|setup| held(&setup, &transit, "master"));
    let (ann, setup) = (rig.account("ann").await, rig.culvert.setup.clone());
    assert!(!setup.path("data.key").exists());
    let status = vault(&setup, &["status", "--json"]).await.json();
    assert_eq!(status["unlocked_by"], "key_service");
    assert_eq!(status["master_key_uri"], transit.uri("master"));
    rig.culvert.restart();

    let by_key = setup.clone().env("CULVERT_MASTER_KEY", MASTER_KEY);
    for (setup, cause) in [
        (setup.clone().env("CULVERT_KMS_TOKEN", "wrong"), "refused the credentials"),
        (setup.clone().without_env("CULVERT_KMS_TOKEN"), "needs a token in CULVERT_KMS_TOKEN"),
        (setup.clone().without_env("CULVERT_ALLOW_UPSTREAM"), "--allow-upstream"),
        (setup.clone().env("CULVERT_MASTER_KEY_URI", "bao"), "expected transit+https://"),
        (held(&setup, &transit, "other"), "/transit/master\""),
        (by_key.clone(), "not both"),
        (by_key.without_env("CULVERT_MASTER_KEY_URI"), "give that as --master-key-uri"),
    ] {
        assert!(refusal(&setup).contains(cause), "{}", refusal(&setup));
    }
    let uri = transit.uri("master");
    drop(transit);
    let is_down = async || refusal(&setup).contains("cannot be reached").then_some(());
    eventually("the key service is down", is_down).await;
    assert!(refusal(&setup).contains(&uri));
    assert_serves(&ann.at(&rig.culvert), "ann").await;
    rig.account("bob").await;
    rig.culvert.get("/readyz").await.expect(200);
    assert!(!rig.culvert.log().contains("token-of-"));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_operators_own_service_may_be_private_if_it_has_tls() {
    let transit = Transit::start_tls("127.0.0.1");
    let setup = Culvert::builder().trusting_test_ca().without_env("CULVERT_ALLOW_UPSTREAM");
    std::fs::write(setup.path("token"), "\u{feff}token-of-master\r\n").unwrap();
    let setup = (held(&setup, &transit, "master").without_env("CULVERT_KMS_TOKEN"))
        .env("CULVERT_KMS_TOKEN_FILE", setup.path("token").display());
    drop(setup.clone().start());
    assert!(vault(&setup, &["status"]).await.ok().contains(&transit.uri("master")));
}

#[tokio::test(flavor = "multi_thread")]
async fn rekey_moves_a_vault_to_a_key_service_between_two_and_back() {
    let (first, second) = (Transit::start(), Transit::start());
    let mut rig = Rig::with(|setup| setup.without_env("CULVERT_MASTER_KEY"));
    let (ann, by_file) = (rig.account("ann").await, rig.culvert.setup.clone());
    let (at_first, at_second) = (held(&by_file, &first, "a"), held(&by_file, &second, "b"));
    assert!(refusal(&at_first).contains("vault rekey --new-master-key-uri"));
    let mut check = async |setup: &Setup| {
        // The server that ran during the change goes on, and so does one that starts after it.
        rig.account("bob").await;
        rig.culvert.setup = setup.clone();
        rig.culvert.restart();
        assert_serves(&ann.at(&rig.culvert), "ann").await;
    };

    let to_first = ["rekey", "--new-master-key-uri", &first.uri("a")];
    vault(&by_file.clone().env("CULVERT_KMS_TOKEN", "wrong"), &to_first)
        .await
        .fails("nothing was changed");
    vault(&by_file.clone().env("CULVERT_KMS_TOKEN", "token-of-a"), &to_first).await.ok();
    assert!(!by_file.path("data.key").exists() && by_file.path("data.key.old-1").exists());
    check(&at_first).await;
    vault(&at_first, &["rekey"]).await.ok();
    check(&at_first).await;

    let to_second = at_first.clone().env("CULVERT_NEW_MASTER_KEY_URI", second.uri("b"));
    vault(&to_second, &["rekey"]).await.fails("CULVERT_NEW_KMS_TOKEN");
    assert_eq!(second.requests(), 0);
    vault(&to_second.env("CULVERT_NEW_KMS_TOKEN", "token-of-b"), &["rekey"]).await.ok();
    vault(&at_first, &["status"]).await.fails(&second.uri("b"));
    check(&at_second).await;

    let backup = by_file.path("backup").display().to_string();
    vault(&at_second, &["backup", &backup]).await.ok();
    let restored = at_second.clone().env("CULVERT_DATA", by_file.path("restored").display());
    vault(&restored, &["restore", &backup]).await.ok();
    vault(&restored, &["status"]).await.ok();

    vault(&at_second.env("CULVERT_NEW_MASTER_KEY", MASTER_KEY), &["rekey"]).await.ok();
    drop((first, second));
    check(&by_file.env("CULVERT_MASTER_KEY", MASTER_KEY)).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_rekeying_that_is_killed_is_finished_by_running_it_again() {
    let transit = Transit::start();
    let by_file = Culvert::builder().without_env("CULVERT_MASTER_KEY");
    drop(by_file.clone().start());
    let key = std::fs::read(by_file.path("data.key")).unwrap();
    let moving = (by_file.clone().env("CULVERT_KMS_TOKEN", "token-of-a"))
        .env("CULVERT_NEW_MASTER_KEY_URI", transit.uri("a"));

    // With the database held by another writer, the command stops between the service and the vault.
    let writer = database(&by_file);
    writer.execute_batch("BEGIN IMMEDIATE").unwrap();
    let mut rekey = moving.command(&["vault", "rekey"]).spawn().unwrap();
    let has_key = async || (transit.requests() == 3).then_some(());
    eventually("the service has encrypted the new key", has_key).await;
    rekey.kill().unwrap();
    rekey.wait().unwrap();
    drop(writer);
    drop(by_file.clone().start());

    vault(&moving, &["rekey"]).await.ok();
    // This is what a kill leaves once the vault has changed.
    std::fs::rename(by_file.path("data.key.old-1"), by_file.path("data.key")).unwrap();
    assert!(refusal(&by_file).contains(&transit.uri("a")));
    drop(held(&by_file, &transit, "a").start());
    vault(&moving, &["rekey"]).await.ok();
    assert_eq!(std::fs::read(by_file.path("data.key.old-1")).unwrap(), key);
    assert!(!by_file.path("data.key").exists());
}

#[tokio::test(flavor = "multi_thread")]
async fn servers_that_make_one_vault_at_once_agree_on_its_key() {
    let transit = Transit::start();
    let setup = held(&Culvert::builder(), &transit, "master");
    let starts = [(); 3].map(|()| setup.clone()).map(|it| std::thread::spawn(|| it.start()));
    let servers = starts.map(|start| start.join().unwrap());
    let token = servers[0].token(json!({"role": "read"})).await;
    servers[2].get("/ping").token(text(&token["token"])).await.expect(200);
}
