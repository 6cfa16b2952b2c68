//! The trail when the server is killed, and when the database takes no writes.

use std::collections::HashMap;
use std::time::Duration;

use futures_util::future::join_all;
use rand::prelude::*;

use super::*;

const REFUSE_WRITES: &str =
    "CREATE TRIGGER refuse BEFORE INSERT ON culvert_access BEGIN SELECT raise(ABORT, 'no'); END";

#[tokio::test(flavor = "multi_thread")]
async fn a_hundred_kills_leave_no_provider_call_without_its_event() {
    // Each round calls a resource of its own, so that one round's spare event cannot cover for another's.
    let resources: String =
        (0..100).map(|round| format!("  r{round}: {{list: {{path: /r{round}}}}}\n")).collect();
    let provider = Provider::answering(json!([]));
    let setup =
        Culvert::builder().integration(acme(&provider, &format!("resources:\n{resources}")));
    let mut culvert = setup.args(["--access-trail=required"]).start();
    let (account, mut random) = (account_of(&culvert, "t1").await, StdRng::seed_from_u64(16));
    for round in 0..100 {
        let (account, enough) =
            (account.at(&culvert), provider.seen().len() + random.gen_range(1..12));
        let keep_calling = async |surface: &str| {
            while account.get(&format!("/{surface}/r{round}")).await.status == 200 {}
        };
        let moment = async {
            while provider.seen().len() < enough {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
            culvert.restart();
        };
        tokio::select! {
            biased;
            () = moment => {}
            _ = join_all(["raw", "proxy", "custom", "proxy"].map(keep_calling)) => panic!("calls failed"),
        }
    }

    let mut unmatched = HashMap::<String, i64>::new();
    for call in provider.seen() {
        *unmatched.entry(call.path().replace("/v1/", "")).or_default() += 1;
    }
    assert_eq!(unmatched.len(), 100);
    for event in events(&culvert, "").await {
        *unmatched.get_mut(event["resource"].as_str().unwrap()).unwrap() -= 1;
    }
    // An event may be durable for a call that was then never sent, one for each caller at most.
    assert!(unmatched.values().all(|calls| (-4..=0).contains(calls)), "{unmatched:?}");
    assert_eq!(columns(&[verdict(&culvert).await], &["verdict", "gaps"]), json!([["intact", 0]]));
}

#[tokio::test]
async fn required_has_the_event_stored_when_the_provider_is_called() {
    let setup = Culvert::builder();
    let path = setup.path("data/vault.db");
    let provider = Provider::start(move |_| {
        let count = "SELECT coalesce(sum(events), 0) FROM culvert_access";
        let database = rusqlite::Connection::open(&path).unwrap();
        Mock::json(database.query_row(count, [], |row| row.get::<_, i64>(0)).unwrap())
    });
    let culvert = setup.integration(acme(&provider, "")).args(["--access-trail=required"]).start();
    let account = account_of(&culvert, "t1").await;
    for count in 1..=5 {
        assert_eq!(account.get("/raw/count").await.expect(200), count);
    }
}

#[tokio::test]
async fn required_fails_closed_and_recovers_by_itself() {
    let provider = provider();
    let culvert = setup(&provider, "required").start();
    let (account, database) = (account_of(&culvert, "t1").await, database(&culvert.setup));
    database.execute_batch(REFUSE_WRITES).unwrap();
    for call in [
        account.get("/raw/people"),
        account.get("/unified/hris/employees/1"),
        account.manage("POST", "/validate"),
    ] {
        let reply = call.await;
        assert!(reply.expect_error(503, "unavailable").contains("access trail"));
        assert_eq!(reply.header("retry-after"), Some("1"));
    }
    assert_eq!(provider.seen().len(), 0);
    culvert.logged("access_trail_failing").await;

    database.execute_batch("DROP TRIGGER refuse").unwrap();
    account.get("/raw/people").await.expect(200);
    assert_eq!(
        columns(&settled(&culvert, 4).await, &["status"]),
        json!([[503], [503], [503], [200]])
    );
    assert_eq!(columns(&[verdict(&culvert).await], &["verdict", "events"]), json!([["intact", 4]]));
}

#[tokio::test]
async fn required_relays_no_webhook_that_it_cannot_record() {
    let (provider, subscriber) = (provider(), Provider::answering(json!({})));
    let culvert = setup(&provider, "required").start();
    let (account, database) = (account_of(&culvert, "t1").await, database(&culvert.setup));
    let subscription = json!({"target_url": subscriber.url, "event_types": ["hired"]});
    culvert.post("/webhook", subscription).await.expect(201);
    let hired = webhook(&culvert, &account, &json!({"event": "hired"}));
    database.execute_batch(REFUSE_WRITES).unwrap();
    hired.clone().await.expect_error(503, "unavailable");
    assert_eq!(subscriber.seen().len(), 0);
    database.execute_batch("DROP TRIGGER refuse").unwrap();
    hired.await.expect(200);
    assert_eq!(subscriber.seen().len(), 1);
    assert_eq!(
        columns(&settled(&culvert, 2).await, &["records", "status"]),
        json!([[0, 503], [1, 200]])
    );
}

#[tokio::test]
async fn on_serves_through_an_outage_and_saves_its_events_afterwards() {
    let provider = provider();
    let culvert = setup(&provider, "on").start();
    let (account, database) = (account_of(&culvert, "t1").await, database(&culvert.setup));
    database.execute_batch(REFUSE_WRITES).unwrap();
    account.get("/raw/people").await.expect(200);
    culvert.logged("access_trail_failing").await;
    account.get("/raw/teams").await.expect(200);
    database.execute_batch("DROP TRIGGER refuse").unwrap();
    assert_eq!(columns(&settled(&culvert, 2).await, &["resource"]), json!([["people"], ["teams"]]));
    culvert.logged("access_trail_recovered").await;
}

#[tokio::test]
async fn on_records_a_gap_after_a_kill_and_none_after_a_stop() {
    let provider = provider();
    let mut culvert = setup(&provider, "on").start();
    let account = account_of(&culvert, "t1").await;
    account.get("/raw/people").await.expect(200);
    assert!(culvert.stop().await.success());
    culvert = culvert.setup.clone().start();
    // A second server finds the first alive.
    assert!(culvert.setup.clone().start().stop().await.success());
    assert_eq!(columns(&events(&culvert, "").await, &["surface"]), json!([["raw"]]));

    database(&culvert.setup).execute_batch(REFUSE_WRITES).unwrap();
    let lost_at = Timestamp::now();
    account.at(&culvert).get("/raw/teams").await.expect(200);
    culvert.kill();
    database(&culvert.setup).execute_batch("DROP TRIGGER refuse").unwrap();
    culvert.restart();
    let [_, gap] = &events(&culvert, "").await[..] else { panic!("expected an event and a gap") };
    let time = |text: &Value| text.as_str().unwrap().parse::<Timestamp>().unwrap();
    assert_eq!((&gap["surface"], &gap["gap"]["cause"]), (&json!("gap"), &json!("unclean_stop")));
    assert!((time(&gap["gap"]["since"])..time(&gap["created_at"])).contains(&lost_at));
    assert_eq!(columns(&[verdict(&culvert).await], &["verdict", "gaps"]), json!([["intact", 1]]));

    for (period, has_gap) in
        [(format!("until={lost_at}"), true), ("until=2020-01-01".into(), false)]
    {
        let reply = culvert.get(&format!("/access-event?tenant_id=t1&{period}")).await;
        assert_eq!(reply.header("culvert-warning").is_some_and(|it| it.contains("gap")), has_gap);
    }
}
