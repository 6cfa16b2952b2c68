//! Every shipped integration file, through the binary, against the script of the same name.
//! README.md, beside this file, describes a script.

mod coupa;
mod coverage;
mod employees;
mod matching;
mod records;
mod script;
mod tools;
mod wide;

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{env, fs};

use culvert_config::auth::Auth;
use culvert_config::integration::Integration;
use futures_util::{StreamExt, stream};

use self::matching::{Extent, compare};
use self::script::{Exchange, Script, Step};
use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn every_shipped_file_follows_its_script() {
    let chosen = env::var("PROVIDER").ok();
    let names = chosen.clone().map_or_else(|| names_in(SHIPPED), |name| [name].into());
    assert!(!names.is_empty());
    let runs = stream::iter(names).map(async |name| {
        let run = tokio::spawn(play(name.clone(), chosen.is_some()));
        run.await.is_err().then_some(name)
    });
    let failed: Vec<_> = runs.buffer_unordered(4).collect().await;
    assert_eq!(failed.into_iter().flatten().collect::<Vec<_>>(), [""; 0], "these failed");
}

#[test]
fn every_shipped_file_has_a_script() {
    assert_eq!(names_in(SHIPPED), names_in(SCRIPTS));
}

async fn play(name: String, from_disk: bool) {
    let file = fs::read(path_of(SHIPPED, &name)).unwrap();
    let integration = Integration::from_file(&name, &file).unwrap();
    let script = Script::read(&path_of(SCRIPTS, &name));

    let waiting = Arc::<Mutex<VecDeque<Exchange>>>::default();
    let (hosts, replies) = (script.hosts(), waiting.clone());
    let provider = Provider::start_tls(&hosts, move |_| {
        let next = replies.lock().unwrap().pop_front();
        next.map_or_else(|| Mock::json("not in the script").status(418), |next| next.reply.mock())
    });
    let setup = Culvert::builder().trusting_test_ca();
    let setup = hosts.iter().fold(setup, |setup, host| setup.resolve(host, &provider));
    let culvert = if from_disk { setup.integration(&file) } else { setup }.start();

    let mut covered = BTreeSet::new();
    for owner in &script.accounts {
        let way = &owner.authentication_method;
        let account = json!({"integration_name": name, "authentication_method": way, "context": owner.context});
        let account = culvert.account_from(account).await;
        let mut cursor = Value::Null;
        for step in &owner.calls {
            let place = format!("{name}, {way}, {}", step.call);
            *waiting.lock().unwrap() = step.provider.iter().cloned().collect();
            let earlier = provider.seen().len();
            let reply = send(step, &account, &cursor).await;
            let result = check(&place, step, &provider.seen()[earlier..], &reply);
            cursor = result["next_cursor"].clone();

            covered.extend(step.shows(way));
            if let Some(route) = step.unified().filter(|_| reply.status < 300) {
                covered.insert(route.to_string());
                if route.query["employment_status"] == "active" {
                    let mut employees = result["result"].as_array().unwrap().iter();
                    assert!(employees.all(|it| it["employment_status"] == "active"), "{place}");
                    covered.insert(ACTIVE_EMPLOYEES.to_owned());
                }
                records::check(&place, &integration, &route, &owner.context, &result);
            }
        }
    }
    let lacking: Vec<_> = demands(&integration).difference(&covered).cloned().collect();
    assert!(lacking.is_empty(), "the script of {name} lacks: {}", lacking.join("; "));
}

async fn send(step: &Step, account: &Account, cursor: &Value) -> Reply {
    let (method, mut path) = step.method_and_path();
    if path.contains("{cursor}") {
        path = path.replace("{cursor}", cursor.as_str().expect("the reply before had no cursor"));
    }
    let call = account.call(method, &path.replace("{account}", &account.id));
    step.body.iter().fold(call, Call::json).await
}

/// Holds both sides of a call to the script, and gives the body that the caller got.
fn check(place: &str, step: &Step, seen: &[Seen], reply: &Reply) -> Value {
    let mut faults = Vec::new();
    if seen.len() != step.provider.len() {
        let targets: Vec<_> = seen.iter().map(|request| &request.target).collect();
        faults.push(format!("expected {} requests, got {targets:?}", step.provider.len()));
    }
    faults.extend(step.provider.iter().zip(seen).flat_map(|(wanted, seen)| wanted.faults(seen)));
    let result = serde_json::from_slice(&reply.body).unwrap_or_else(|_| reply.text().into());
    faults.extend(compare("status", &step.status.into(), &reply.status.into(), Extent::All));
    faults.extend(matching::headers(&step.headers, &reply.headers));
    faults.extend(compare("result", &step.result, &result, Extent::Some));
    assert!(faults.is_empty(), "{place}:\n  {}\n{:.1500}", faults.join("\n  "), reply.text());
    result
}

/// What a script must show of `integration`.
fn demands(integration: &Integration) -> BTreeSet<String> {
    let mut demands: BTreeSet<_> = script::ALWAYS.map(String::from).into();
    let signs = |auth: &&Auth| {
        auth.token_source()
            .is_some_and(|it| it.grant.assertion().is_some() || it.saml_assertion().is_some())
    };
    let ways = integration.auth.iter().filter(|auth| !signs(auth));
    demands.extend(ways.map(|auth| format!("auth {}", auth.name)));
    if integration.endpoints.unified_method("hris", "employees", "list").is_ok() {
        demands.insert(ACTIVE_EMPLOYEES.to_owned());
    }
    for (model, resources) in &integration.endpoints.unified {
        for (resource, methods) in resources {
            demands.extend(methods.keys().map(|method| format!("{model}/{resource} {method}")));
        }
    }
    demands
}

fn names_in(folder: &str) -> BTreeSet<String> {
    let files = fs::read_dir(path_of(folder, "any").parent().unwrap()).unwrap();
    let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    names.filter_map(|name| Some(name.strip_suffix(".yaml")?.to_owned())).collect()
}

fn path_of(folder: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../{folder}/{name}.yaml"))
}

const ACTIVE_EMPLOYEES: &str = "a list of employees with employment_status=active";
const SHIPPED: &str = "config/integrations";
const SCRIPTS: &str = "tests/providers";
