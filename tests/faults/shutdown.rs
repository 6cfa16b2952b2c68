use futures_util::future::join_all;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::sync::watch;

use super::serve;
use crate::support::*;

#[tokio::test]
async fn sigterm_finishes_the_calls_in_flight_and_waits_for_nothing_else() {
    let (release, released) = watch::channel(false);
    let provider = Provider::serve(None, move |seen| {
        let mut released = released.clone();
        async move {
            drop(released.wait_for(|released| *released).await);
            Mock::json(seen.path())
        }
    });
    // A server that waited for an idle connection would outlast the test.
    let flags = ["--shutdown-timeout=1h", "--idle-timeout=1h"];
    let (mut culvert, account) = serve(&provider, &flags).await;
    let address = culvert.url.trim_start_matches("http://").to_owned();
    let _silent = TcpStream::connect(&address).await.unwrap();
    let mut unread = TcpStream::connect(&address).await.unwrap();
    unread.write_all(client::HTTP2_OPENING).await.unwrap();
    let calls = (0..100).map(|n| {
        let call = account.get(&format!("/raw/{n}"));
        tokio::spawn(if n % 2 == 0 { call } else { call.http2() }.into_future())
    });
    let calls = join_all(calls.collect::<Vec<_>>());
    eventually("all are in flight", async || (provider.seen().len() == 100).then_some(())).await;

    culvert.signal("TERM");
    eventually("the port is closed", async || TcpStream::connect(&address).await.err()).await;
    release.send_replace(true);
    for (n, reply) in calls.await.into_iter().enumerate() {
        assert_eq!(reply.unwrap().expect(200), format!("/v1/{n}"));
    }
    assert!(culvert.stop().await.success());
    assert_eq!(culvert.log().matches(r#""route":"/raw""#).count(), 100);
}

#[tokio::test]
async fn a_call_that_outlasts_the_shutdown_timeout_is_broken_off() {
    let provider = Provider::serve(None, |_| std::future::pending());
    let (mut culvert, account) = serve(&provider, &["--shutdown-timeout=200ms"]).await;
    let call = tokio::spawn(account.get("/raw/items").try_send());
    eventually("it is in flight", async || provider.seen().pop()).await;
    assert!(culvert.stop().await.success());
    assert!(call.await.unwrap().is_err());
    assert!(culvert.log().contains("stopped_early"));
}
