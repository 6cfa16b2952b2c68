//! No expression, on any surface, ends or stalls the server.

use std::fs;

use futures_util::future::join_all;
use ring::hmac;
use rustix::process::{Pid, Signal, kill_process};

use super::*;

/// Each takes gigabytes within one step of the engine.
const GREEDY: [&str; 3] = [
    "$map([1..999], $append([1..99999], ?))",
    "($big := [1..99999]; $map([1..9999], function($n) { $filter($big, $exists) }))",
    "($all := $append; $big := [1..99999]; $map([1..9999], $all($big, ?)))",
];
const ENDLESS: &str = "($again := function($n) { $again($n + 1) }; $again(0))";
/// The fast path has no transform, so this needs a worker.
const NEEDS_WORKER: &str = "response ~> |$|{'seen': true}|";

fn mapping(method: &str, key: &str, expression: &str) -> Value {
    json!({"unified_model_override": {"crm": {"items": {method: {key: expression}}}}})
}

async fn mapped_by(culvert: &Culvert, tenant: &str, expression: &str) -> Account {
    let account = account_of(culvert, tenant).await;
    let document = mapping("get", "response_mapping", expression);
    account.manage("PATCH", "").json(&document).await.expect(200);
    account
}

fn preview(culvert: &Culvert, mapping: impl Into<Value>) -> Call {
    culvert.post("/mapping-preview", json!({"mapping": mapping.into(), "record": {"n": 1}}))
}

/// The `/proc` status of each live worker that `culvert` has started, by its id.
fn workers(culvert: &Culvert) -> Vec<(i32, String)> {
    let of_entry = |entry: fs::DirEntry| {
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        let is_child = status.contains(&format!("PPid:\t{}\n", culvert.pid()));
        let pid = entry.file_name().to_str()?.parse().ok()?;
        (is_child && !status.contains("(zombie)")).then_some((pid, status))
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(of_entry).collect()
}

#[test]
fn a_worker_has_a_lower_priority_than_the_server() {
    let culvert = Culvert::builder().start();
    // It is the 17th field after the name (proc_pid_stat(5)).
    let niceness = |pid: String| -> i32 {
        let stat = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap();
        stat.rsplit_once(") ").unwrap().1.split(' ').nth(16).unwrap().parse().unwrap()
    };
    let [server, worker] =
        [culvert.pid().to_string(), workers(&culvert)[0].0.to_string()].map(niceness);
    assert_eq!(worker, (server + 4).min(19));
}

#[tokio::test]
async fn a_greedy_node_of_a_read_tokens_batch_fails_alone() {
    let provider = Provider::answering(json!({"n": 1, "items": [1, 2]}));
    let culvert = setup(&provider, &["--max-expression-time=10m", "--max-memory=128MiB"]).start();
    let account = account_of(&culvert, "a").await;
    let token = culvert.token(json!({"role": "read"})).await;
    for expression in GREEDY {
        let nodes = json!([
            {"name": "greedy", "type": "transform", "config": {"expression": expression}},
            {"resource": "items"},
        ]);
        let batch = json!({"integrated_account_id": account.id, "resources": nodes});
        let call = culvert.post("/batch-request", batch).token(token["token"].as_str().unwrap());
        let reply = call.await.expect(200);
        assert_eq!(reply["errors"]["greedy"][0]["code"], "mapping_failed", "{reply}");
        assert_eq!(reply["result"]["items"], json!([1, 2]));
    }
    assert!(culvert.logged("worker_stopped").await.contains("more memory"));
    reserved(&culvert, |bytes| bytes < 1 << 20).await;
}

#[tokio::test]
async fn a_greedy_expression_costs_one_call_on_every_surface() {
    let (provider, greedy) = (Provider::answering(json!({"n": 1, "items": [1]})), GREEDY[0]);
    let file = format!(
        "resources:
  judged: {{get: {{path: /a, error: '{greedy}'}}}}
  paged: {{list: {{path: /a, response_path: items, pagination: {{type: dynamic, next: '{greedy}'}}}}}}
  items: {{get: {{path: /a}}, create: {{method: POST, path: /a}}}}
unified: {{crm: {{stepped: {{get: {{resource: items, before: [{{name: a, expression: '{greedy}'}}]}}}}}}}}
form: {{config: {{fields: [{{name: note, type: text}}]}}, validate: '{greedy}'}}
webhook: {{verify: {{type: hmac, secret: '{{{{api_key}}}}', header: x-signature}}, events: '{greedy}'}}"
    );
    let flags = ["--max-expression-time=10m", "--max-memory=64MiB"];
    let setup = Culvert::builder().integration(acme(&provider, &file)).under(ONE_GIB).args(flags);
    let culvert = setup.start();
    let (account, writer) =
        (mapped_by(&culvert, "a", greedy).await, account_of(&culvert, "a").await);
    let document = mapping("create", "request_body_mapping", greedy);
    writer.manage("PATCH", "").json(&document).await.expect(200);

    let signature = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, API_KEY.as_bytes()), b"{}");
    let webhook = format!("/integrated-account-webhook/{}", account.id);
    let webhook = Call::new("POST", &culvert.url, &webhook).json(&json!({}));
    for call in [
        preview(&culvert, greedy),
        preview(&culvert, json!({"field": greedy})),
        account.get("/unified/crm/items/1"),
        account.get("/unified/crm/stepped/1"),
        account.get("/proxy/judged/1"),
        account.get("/proxy/paged"),
        writer.call("POST", "/unified/crm/items").json(&json!({})),
        webhook.header("x-signature", &hex::encode(signature)),
    ] {
        let message = call.await.expect_error(422, "mapping_failed");
        assert!(message.contains("more memory"), "{message}");
    }

    let stopped = || culvert.log().matches("worker_stopped").count();
    eventually("each was logged", async || (stopped() == 8).then_some(())).await;
    let link = culvert.post("/link-token", json!({"integrated_account_id": account.id})).await;
    let link = link.expect(201)["link_token"].as_str().unwrap().to_owned();
    let page = Call::new("GET", &culvert.url, &format!("/connect-account?link_token={link}")).await;
    let cookie = page.header("set-cookie").unwrap_or_default().split(';').next().unwrap();
    let form = Call::new("POST", &culvert.url, "/connect-account/form").header("cookie", cookie);
    assert_eq!(form.token(&link).json(&json!({"values": {"note": "a"}})).await.status, 422);
    eventually("the form's was logged", async || (stopped() == 9).then_some(())).await;
    assert_eq!(preview(&culvert, NEEDS_WORKER).await.expect(200)["value"]["seen"], true);
}

#[tokio::test]
async fn a_step_that_cannot_be_interrupted_ends_with_its_worker() {
    let culvert = setup(&Provider::answering(json!({})), &["--max-expression-time=2s"]).start();
    // Two lists of 50,000 large values are compared in a single step of the engine.
    let record = json!({"a": {"x": vec![0; 100_000]}, "b": {"x": vec![0; 100_000]}});
    let slow = "({} ~> |$|{}|; [1..50000].$$.a = [1..50000].$$.b)";
    let reply = culvert.post("/mapping-preview", json!({"mapping": slow, "record": record})).await;
    assert!(reply.expect_error(422, "mapping_failed").contains("time limit"));
    assert!(culvert.logged("worker_stopped").await.contains("past its time"));
}

#[tokio::test]
async fn expressions_that_are_too_costly_to_compile_are_refused() {
    let culvert = setup(&Provider::answering(json!({})), &["--max-memory=32MiB"]).start();
    let account = account_of(&culvert, "a").await;
    let long = format!("[{}1]", "a.b[c=1],".repeat(7000));
    let table = Value::from_iter((0..20).map(|number| (format!("f{number}"), long.clone())));
    let document =
        json!({"unified_model_override": {"crm": {"items": {"get": {"response_mapping": table}}}}});
    let node = json!({"type": "transform", "config": {"expression": long}});
    let batch = json!({"integrated_account_id": account.id, "resources": vec![node; 20]});
    for call in [
        preview(&culvert, table),
        account.manage("PATCH", "").json(&document),
        culvert.call("PUT", "/integration/acme/override").json(&document),
        culvert.post("/batch-request", batch),
    ] {
        let message = call.await.expect_error(400, "invalid_request");
        assert!(message.contains("too much memory"), "{message}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_tenants_costly_mappings_stall_no_other_tenant() {
    let provider = Provider::answering(json!({"n": 1}));
    let culvert = setup(&provider, &["--threads=1", "--max-expression-time=10m"]).start();
    let accounts = join_all((0..40).map(|_| account_of(&culvert, "busy"))).await;
    let quiet = mapped_by(&culvert, "quiet", NEEDS_WORKER).await;
    let get = |account: &Account| account.get("/unified/crm/endless/1");
    let calls: Vec<_> = accounts.iter().map(|it| tokio::spawn(get(it).try_send())).collect();
    eventually("all are mapping", async || (provider.seen().len() == 40).then_some(())).await;
    for _ in 0..20 {
        assert_eq!(quiet.get("/unified/crm/items/1").await.expect(200)["seen"], true);
        preview(&culvert, NEEDS_WORKER).await.expect(200);
    }
    assert!(calls.iter().all(|call| !call.is_finished()));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_worker_that_is_killed_costs_one_call_and_none_outlives_its_server() {
    let provider = Provider::answering(json!({"n": 1}));
    let mut culvert = setup(&provider, &["--max-expression-time=10m"]).start();
    let kill_all = |culvert: &Culvert| {
        for (pid, _) in workers(culvert) {
            let _ = kill_process(Pid::from_raw(pid).unwrap(), Signal::KILL);
        }
    };
    kill_all(&culvert);
    eventually("it is gone", async || workers(&culvert).is_empty().then_some(())).await;
    let account = mapped_by(&culvert, "a", ENDLESS).await;

    let start = async |culvert: &Culvert| {
        let call = tokio::spawn(account.get("/unified/crm/items/1").try_send());
        let running = || workers(culvert).into_iter().find(|(_, it)| it.contains("(running)"));
        let long_running = async || {
            let before = running()?;
            tokio::time::sleep(std::time::Duration::from_secs(2)).await;
            running().filter(|(pid, _)| *pid == before.0)
        };
        (call, eventually("a worker is evaluating", long_running).await)
    };
    let (call, (_, status)) = start(&culvert).await;
    assert!(status.contains("Seccomp:\t2") && status.contains("NoNewPrivs:\t1"), "{status}");
    kill_all(&culvert);
    assert!(call.await.unwrap().unwrap().expect_error(422, "mapping_failed").contains("has ended"));
    preview(&culvert, NEEDS_WORKER).await.expect(200);

    let (_call, (pid, _)) = start(&culvert).await;
    culvert.kill();
    let state = || fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
    let has_ended = async || (state().is_empty() || state().contains("(zombie)")).then_some(());
    eventually("the worker has ended", has_ended).await;
}
