//! `kill -9` in the middle of everything.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::time::Duration;

use rand::prelude::*;

use super::*;

/// What the server has acknowledged.
#[derive(Default)]
struct Acknowledged {
    present: BTreeSet<String>,
    deleted: BTreeSet<String>,
    counter: u64,
    token: u64,
}

#[tokio::test]
async fn a_hundred_kills_lose_no_acknowledged_write() {
    let issuer = Issuer::start();
    // A kill between a provider's rotation and our save loses that token, and nothing can help it.
    issuer.state().is_lenient = true;
    let mut culvert = issuer.setup("type: oauth2").start();
    let mut account = culvert.account("acme", consented(3600)).await;
    let (acknowledged, mut random) =
        (RefCell::new(Acknowledged::default()), StdRng::seed_from_u64(9));
    let events = |setup: &Setup, action: &str| -> i64 {
        let count = "SELECT count(*) FROM culvert_audit WHERE action = ?";
        database(setup).query_row(count, [action], |row| row.get(0)).unwrap()
    };

    for round in 1..=100 {
        let mut rotation =
            culvert.setup.command(&["vault", "rotate"]).stdout(Stdio::null()).spawn().unwrap();
        let moment = async {
            let before = (acknowledged.borrow().counter, acknowledged.borrow().token);
            while events(&culvert.setup, "vault.rotated") < round
                || acknowledged.borrow().counter == before.0
                || acknowledged.borrow().token == before.1
            {
                assert!(rotation.try_wait().unwrap().is_none_or(|status| status.success()));
                tokio::time::sleep(Duration::from_millis(2)).await;
            }
            tokio::time::sleep(Duration::from_millis(random.gen_range(0..30))).await;
        };
        let work = async {
            tokio::join!(
                create_and_delete(&culvert, &acknowledged),
                change(&account, &acknowledged),
                refresh(&culvert, &account, &issuer, &acknowledged),
            )
        };
        tokio::select! { () = moment => {}, _ = work => {} }
        rotation.kill().unwrap();
        culvert.restart();
        rotation.wait().unwrap();

        account = account.at(&culvert);
        let (counter, token) =
            (shown(&account).await["context"]["counter"].as_u64(), token_in_use(&account).await);
        let known = acknowledged.borrow();
        assert!(counter >= Some(known.counter) && token >= known.token, "round {round}");
    }

    assert!(events(&culvert.setup, "vault.keys_dropped") < 100, "no rotation was cut short");
    run(culvert.setup.command(&["vault", "rotate"]), "").await.ok();
    let status = run(culvert.setup.command(&["vault", "status", "--json"]), "").await.json();
    assert_eq!(
        (text(&status["audit"]["verdict"]), status["data_keys"].as_array().unwrap().len()),
        ("intact", 1)
    );
    let listed = run(culvert.command(&["accounts", "list", "--json"]), "").await.json();
    let ids: BTreeSet<String> =
        listed.as_array().unwrap().iter().map(|one| text(&one["id"]).to_owned()).collect();
    let Acknowledged { present, deleted, .. } = acknowledged.into_inner();
    assert!(!deleted.is_empty() && deleted.is_disjoint(&ids) && present.is_subset(&ids));
}

async fn create_and_delete(culvert: &Culvert, acknowledged: &RefCell<Acknowledged>) {
    loop {
        let account = culvert.account("acme", consented(86_400)).await;
        if acknowledged.borrow().present.len() <= acknowledged.borrow().deleted.len() * 2 {
            acknowledged.borrow_mut().present.insert(account.id);
        } else {
            account.manage("DELETE", "").await.expect(200);
            acknowledged.borrow_mut().deleted.insert(account.id);
        }
    }
}

async fn change(account: &Account, acknowledged: &RefCell<Acknowledged>) {
    loop {
        let counter = acknowledged.borrow().counter + 1;
        account
            .manage("PATCH", "")
            .json(&json!({"context": {"counter": counter}}))
            .await
            .expect(200);
        acknowledged.borrow_mut().counter = counter;
    }
}

async fn refresh(
    culvert: &Culvert,
    account: &Account,
    issuer: &Issuer,
    acknowledged: &RefCell<Acknowledged>,
) {
    loop {
        let next = issuer.state().issued + 1;
        refresh_now(culvert, account).await.expect(200);
        acknowledged.borrow_mut().token = next;
    }
}
