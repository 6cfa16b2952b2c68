//! The access trail of replicas that share a PostgreSQL.

use futures_util::future::join_all;

use super::cluster::Postgres;
use super::*;

#[tokio::test]
#[ignore = "starts PostgreSQL"]
async fn postgres_replicas_keep_one_trail_through_a_kill_and_an_outage() {
    let (postgres, issuer) = (Postgres::new().await, Issuer::start());
    let start = |mode| postgres.setup(&issuer).env("CULVERT_ACCESS_TRAIL", mode).start();
    let (mut batching, strict) = (start("on"), start("required"));
    let account = batching.account("acme", consented(3600)).await;
    let accounts = [account.clone(), account.at(&strict)];
    join_all((0..40).map(|n| token_in_use(&accounts[n % 2]))).await;
    let until_verdict = async |events: u64, gaps: u64| {
        eventually("the trail is whole", async || {
            let reply =
                Some(strict.get("/access-event/verify").await).filter(|it| it.status == 200)?;
            let verdict = reply.expect(200);
            assert_eq!(verdict["verdict"], "intact");
            (verdict["events"] == events && verdict["gaps"] == gaps).then_some(())
        })
        .await
    };
    until_verdict(40, 0).await;
    let filter = format!("/access-event?integrated_account_id={}&since=2020-01-01", account.id);
    assert_eq!(accounts[1].list_all(&filter, Some(7)).await.len(), 40);

    run(postgres.command("stop"), "").await.ok();
    token_in_use(&accounts[0]).await;
    accounts[1].get("/raw/me").await.expect_error(503, "unavailable");
    assert_eq!(issuer.provider.seen().len(), 41);
    run(postgres.command("start"), "").await.ok();
    until_verdict(42, 0).await;

    batching.restart();
    until_verdict(43, 1).await;
}
