//! Zero retention as the system enforces it, and `culvert verify`, which shows it.

use std::fs;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use http_body_util::BodyExt;

use crate::support::*;

/// The report of `culvert verify`, which must leave nothing behind.
fn verify(setup: culvert::Setup, flags: &[&str]) -> Value {
    let tmp = tempfile::tempdir().unwrap();
    let mut command = setup.command(&["verify", "--json"]);
    let output = command.args(flags).env("TMPDIR", tmp.path()).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    assert_eq!(report["passed"], output.status.success());
    assert_eq!(fs::read_dir(tmp.path()).unwrap().count(), 0);
    report
}

fn checks_that<'a>(report: &'a Value, outcome: &str) -> Vec<&'a str> {
    let checks = report["checks"].as_array().unwrap().iter();
    checks
        .filter(|check| check["outcome"] == outcome)
        .flat_map(|check| check["name"].as_str())
        .collect()
}

/// A server on what looks to it like a kernel without Landlock.
fn without_landlock() -> culvert::Setup {
    let (trace, inject) =
        ("--trace=landlock_create_ruleset", "--inject=landlock_create_ruleset:error=ENOSYS");
    Culvert::builder().under(&["strace", "-Df", "--seccomp-bpf", "-o", "/dev/null", trace, inject])
}

#[test]
fn verify_reaches_every_route_and_finds_nothing() {
    let report = verify(Culvert::builder(), &[]);
    assert_eq!(report["passed"], true, "{report:#}");
    // Whether the kernel has Landlock is for the ignored tests below to demand.
    let mut unchecked = checks_that(&report, "not_checked");
    unchecked.retain(|name| *name != "writes elsewhere");
    assert!(unchecked.is_empty(), "a new route needs a scenario in cli/verify: {report:#}");
}

#[test]
fn verify_fails_on_a_planted_leak() {
    let report = verify(Culvert::builder(), &["--plant-leak"]);
    let places = ["data directory", "metrics", "memory", "log and output"];
    assert_eq!(checks_that(&report, "failed"), places, "{report:#}");
}

#[tokio::test]
#[ignore = "needs root, and a kernel with Landlock"]
async fn a_sandboxed_server_cannot_write_elsewhere_nor_show_its_secrets() {
    let culvert = Culvert::builder().args(["--require-sandbox"]).start();
    assert!(culvert.logged("sandbox_probe").await.contains("denied"));
    let read = |name: &str| fs::read(format!("/proc/{}/{name}", culvert.pid())).unwrap();
    let environment = String::from_utf8(read("environ")).unwrap();
    assert!(environment.contains("CULVERT_LISTEN=127.0.0.1"));
    assert!(!environment.contains(MASTER_KEY) && !environment.contains(ADMIN_TOKEN));

    // This flag comes with Landlock, and a thread that began too early would have neither.
    for thread in fs::read_dir(format!("/proc/{}/task", culvert.pid())).unwrap() {
        let status = fs::read_to_string(thread.unwrap().path().join("status")).unwrap();
        assert!(status.contains("NoNewPrivs:\t1"), "{status}");
    }
}

#[test]
#[ignore = "needs root, to run the server in another group"]
fn the_server_is_not_dumpable() {
    use std::os::unix::fs::MetadataExt;
    let culvert = Culvert::builder().under(&["setpriv", "--regid=65534", "--clear-groups"]).start();
    // The system gives the files of such a process to root's group in place of its own.
    let group = |name| fs::metadata(format!("/proc/{}/{name}", culvert.pid())).unwrap().gid();
    assert_eq!((group(""), group("mem")), (65534, 0));
}

#[tokio::test]
#[ignore = "needs strace"]
async fn a_system_without_landlock_is_named_and_refused_on_demand() {
    let culvert = without_landlock().start();
    assert!(culvert.logged("sandbox_incomplete").await.contains("Landlock"));
    assert!(culvert.logged("sandbox_probe").await.contains("allowed"));

    let said = without_landlock().args(["--require-sandbox"]).try_start().err().unwrap();
    assert!(said.contains("--require-sandbox") && said.contains("Landlock"), "{said}");

    let report = verify(without_landlock(), &[]);
    assert_eq!(checks_that(&report, "not_checked"), ["writes elsewhere"], "{report:#}");
    assert_eq!(report["complete"], false);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs root and strace"]
async fn ten_thousand_calls_write_to_no_file() {
    let provider = Provider::start(|seen| match seen.path() {
        "/v1/large" => Mock::bytes("text/plain", vec![b'a'; 16 << 20]),
        _ => Mock::json(records(0..3)),
    });
    let file = "resources: {items: {list: {path: /items}, create: {method: POST, path: /items}}}\n\
                unified: {crm: {items: {list: {response_mapping: {name: response.name}}}}}";
    let setup = Culvert::builder().integration(acme(&provider, file));
    let trace = setup.path("trace").display().to_string();
    let culvert = setup
        .under(&["strace", "-Dfy", "--seccomp-bpf", "-qq", "-s0", "-o", &trace, TRACED])
        .start();
    let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
    account.get("/unified/crm/items").await.expect(200);
    let before = fs::read_to_string(&trace).unwrap();
    assert!(before.lines().any(|call| writes_to_a_file(call) && call.contains("vault.db")));

    let call = async |n: usize| match (n % 500, n % 4) {
        (0, _) => drop(
            account
                .call("PUT", "/raw/up")
                .body("text/plain", vec![b'a'; 12 << 20])
                .await
                .expect(200),
        ),
        (1, _) => read_slowly(account.get("/raw/large"), 16 << 20).await,
        (_, 0) => drop(account.get("/raw/items").await.expect(200)),
        (_, 1) => drop(account.get("/proxy/items?limit=2").await.expect(200)),
        (_, 2) => drop(account.get("/unified/crm/items").await.expect(200)),
        _ => drop(account.call("POST", "/proxy/items").json(&json!({"n": n})).await.expect(200)),
    };
    assert_eq!(stream::iter(0..10_000).map(call).buffer_unordered(16).count().await, 10_000);

    let after = fs::read_to_string(&trace).unwrap();
    let during: Vec<_> = after.lines().skip(before.lines().count()).collect();
    assert!(during.iter().filter(|call| call.contains("<socket:")).count() >= 10_000);
    assert_eq!(Vec::from_iter(during.into_iter().filter(|call| writes_to_a_file(call))), [""; 0]);
}

async fn read_slowly(call: Call, length: usize) {
    let body = call.open().await.unwrap().into_body();
    tokio::time::sleep(Duration::from_secs(1)).await;
    assert_eq!(body.collect().await.unwrap().to_bytes().len(), length);
}

/// Judges a line of strace's. Standard error is the log, which `culvert verify` searches.
fn writes_to_a_file(line: &str) -> bool {
    let Some((name, arguments)) = line.split_once('(').filter(|_| !line.contains("resumed>"))
    else {
        return false;
    };
    let target = arguments.split(',').next().unwrap();
    match name.split_whitespace().last().unwrap() {
        // SQLite opens its files for writing when it only means to read. A write would still show.
        "openat" if arguments.contains("/data/vault.db") => false,
        "open" | "openat" | "openat2" => {
            !arguments.contains("O_RDONLY") || arguments.contains("O_CREAT")
        }
        "write" | "writev" => {
            !(target.starts_with("2<")
                || target.contains("<socket:")
                || target.contains("<anon_inode:[eventfd]"))
        }
        _ => true,
    }
}

const TRACED: &str = "--trace=/^(p?write|open|creat|rename|link|symlink|mkdir|mknod|f?truncate|fallocate|\
                      sendfile|splice|copy_file_range|memfd_create|msync|io_uring|[lf]?setxattr)";
