//! Two replicas on one PostgreSQL server, which each test starts for itself.

use futures_util::future::join_all;

use super::cluster::Postgres;
use super::*;

#[tokio::test]
#[ignore = "needs PostgreSQL installed"]
async fn postgres_replicas_share_one_exchange() {
    let (postgres, issuer) = (Postgres::new().await, Issuer::start());
    let replicas = postgres.replicas(&issuer);
    let account = replicas[0].account("acme", consented(-1)).await;
    let accounts = replicas.each_ref().map(|replica| account.at(replica));
    assert_eq!(join_all(accounts.iter().cycle().take(200).map(token_in_use)).await, [1; 200]);
    assert_eq!(issuer.exchanges().len(), 1);
}

#[tokio::test]
#[ignore = "needs PostgreSQL installed"]
async fn postgres_tells_the_other_replica_of_a_revocation_and_a_deletion() {
    let (postgres, issuer) = (Postgres::new().await, Issuer::start());
    let [here, there] = postgres.replicas(&issuer);
    let account = here.account("acme", consented(3600)).await;
    let token = here.token(json!({"role": "read"})).await;
    let call = account.at(&there).get("/raw/me");
    for (call, removal, status) in [
        (
            call.clone().token(text(&token["token"])),
            here.call("DELETE", &format!("/api-token/{}", text(&token["id"]))),
            401,
        ),
        (call, account.manage("DELETE", ""), 404),
    ] {
        call.clone().await.expect(200);
        removal.await.expect(200);
        let removed = std::time::Instant::now();
        // Only a call that begins after the promised time and still works is a failure.
        while let (waited, reply) = (removed.elapsed(), call.clone().await)
            && reply.status != status
        {
            assert!(waited.as_secs() < 2, "it still answers {}", reply.status);
        }
        println!("{status} on the other replica after {:?}", removed.elapsed());
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL installed"]
async fn postgres_tells_the_other_replica_of_a_changed_policy_and_binding() {
    let (postgres, issuer) = (Postgres::new().await, Issuer::start());
    let [here, there] = postgres.replicas(&issuer);
    let account = here.account("acme", consented(3600)).await;
    let save =
        |name, rules| here.call("PUT", &format!("/policy/{name}")).json(&json!({"allow": rules}));
    let (all, none) = (json!([{"path": "/**"}]), json!([]));
    save("token", &all).await.expect(200);
    save("account", &none).await.expect(200);
    let token = here.token(json!({"role": "read", "policy": "token"})).await;
    let call = account.at(&there).get("/raw/me").token(text(&token["token"]));
    call.clone().await.expect(200);
    for (change, status) in [
        (save("token", &none), 403),
        (save("token", &all), 200),
        (account.manage("PATCH", "").json(&json!({"policy": "account"})), 403),
    ] {
        change.await.expect(200);
        let changed = std::time::Instant::now();
        while let (waited, reply) = (changed.elapsed(), call.clone().await)
            && reply.status != status
        {
            assert!(waited.as_secs() < 2, "it still answers {}", reply.status);
        }
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL installed"]
async fn postgres_going_down_stops_writes_and_refreshes_but_not_cached_calls() {
    let (postgres, issuer) = (Postgres::new().await, Issuer::start());
    let [here, there] = postgres.replicas(&issuer);
    let account = here.account("acme", consented(3600)).await;
    let token = here.token(json!({"role": "read"})).await;
    let call = |replica| account.at(replica).get("/raw/me").token(text(&token["token"]));
    let marker = here.token(json!({"role": "admin"})).await;
    let as_marker = there.get("/api-token").token(text(&marker["token"]));
    as_marker.clone().await.expect(200);

    // One exchange is under way, and its reply comes when there is nowhere to save it.
    issuer.answers.send_replace(false);
    let refresh = tokio::spawn(refresh_now(&here, &account).into_future());
    issuer.until_exchanges(1).await;
    // Notices come in order, so once this one is there, none is left to empty the cache.
    here.call("DELETE", &format!("/api-token/{}", text(&marker["id"]))).await.expect(200);
    eventually("the notice has come", async || {
        (as_marker.clone().await.status == 401).then_some(())
    })
    .await;
    call(&there).await.expect(200);
    run(postgres.command("stop"), "").await.ok();
    issuer.answers.send_replace(true);

    call(&there).await.expect(200);
    there
        .post("/api-token", json!({"name": "n", "role": "read"}))
        .await
        .expect_error(503, "unavailable");
    refresh_now(&there, &account).await.expect_error(503, "unavailable");
    issuer.state().oldest_accepted = 1;
    call(&there).await.expect_error(503, "unavailable");
    assert_eq!((there.get("/readyz").await.status, issuer.exchanges().len()), (503, 1));

    run(postgres.command("start"), "").await.ok();
    for replica in [&there, &here] {
        eventually("calls work again", async || (call(replica).await.status == 200).then_some(()))
            .await;
        replica.token(json!({"role": "read"})).await;
    }
    drop(refresh.await);
    assert_eq!((token_in_use(&account).await, issuer.exchanges().len()), (1, 1));
}

#[tokio::test]
#[ignore = "needs PostgreSQL installed"]
async fn postgres_takes_an_embedded_vault_and_is_rotated_rekeyed_and_backed_up() {
    let (postgres, issuer) = (Postgres::new().await, Issuer::start());
    let (mut culvert, account) = issuer.connect().await;
    assert_eq!(token_in_use(&account).await, 1);
    culvert.kill();
    let (embedded, key) = (culvert.setup.clone(), "42".repeat(32));
    let shared = embedded.clone().env("CULVERT_DATABASE", &postgres.url);
    let [data, backup] = ["data", "backup"].map(|name| embedded.path(name).display().to_string());
    run(shared.command(&["vault", "restore", &data]), "").await.ok();
    let replica = shared.clone().start();
    run(shared.command(&["vault", "rotate"]), "").await.ok();
    run(shared.clone().env("CULVERT_NEW_MASTER_KEY", &key).command(&["vault", "rekey"]), "")
        .await
        .ok();
    refresh_now(&replica, &account).await.expect(200);
    run(shared.env("CULVERT_MASTER_KEY", &key).command(&["vault", "backup", &backup]), "")
        .await
        .ok();
    let copy = embedded.env("CULVERT_MASTER_KEY", &key).env("CULVERT_DATA", &backup).start();
    assert_eq!(token_in_use(&account.at(&copy)).await, 2);
}
