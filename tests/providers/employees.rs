//! One call lists the active employees of every HR system.

use std::collections::VecDeque;
use std::sync::Mutex;

use futures_util::future::join_all;

use super::script::{Exchange, Owner, Script, Step};
use super::{SCRIPTS, path_of};
use crate::support::*;

const CALL: &str = "/unified/hris/employees?employment_status=active";
const SYSTEMS: &[&str] = &[
    "adp",
    "bamboohr",
    "dayforce",
    "deel",
    "entra",
    "gusto",
    "hibob",
    "okta",
    "oracle_hcm",
    "paylocity",
    "personio",
    "rippling",
    "successfactors",
    "ukg_pro",
    "workday",
];

#[tokio::test(flavor = "multi_thread")]
async fn the_same_call_lists_active_employees_from_every_hr_system() {
    let scripts: Vec<_> =
        SYSTEMS.iter().map(|name| Script::read(&path_of(SCRIPTS, name))).collect();
    let mut setup = Culvert::builder().trusting_test_ca();
    let (mut providers, mut accounts) = (Vec::new(), Vec::new());
    for (name, script) in SYSTEMS.iter().zip(&scripts) {
        let (owner, step) = scripted_list(script).unwrap_or_else(|| panic!("{name} has no list"));
        let (hosts, way) = (script.hosts(), &owner.authentication_method);
        let provider = play(&hosts, owner, step);
        setup = hosts.iter().fold(setup, |setup, host| setup.resolve(host, &provider));
        providers.push(provider);
        accounts.push(
            json!({"integration_name": name, "authentication_method": way, "context": owner.context}),
        );
    }
    let culvert = setup.start();

    let models = culvert.get("/unified-model").await.expect(200);
    let hris = models["result"].as_array().unwrap().iter().find(|model| model["name"] == "hris");
    assert_eq!(hris.unwrap()["integrations"], json!(SYSTEMS));

    let lists =
        accounts.into_iter().map(async |new| culvert.account_from(new).await.get(CALL).await);
    for (name, reply) in SYSTEMS.iter().zip(join_all(lists).await) {
        assert_eq!(reply.status, 200, "{name}: {}", reply.text());
        let list = reply.expect(200);
        let employees = list["result"].as_array().unwrap();
        assert!(!employees.is_empty(), "{name} listed nobody");
        for employee in employees {
            assert_eq!(employee["employment_status"], "active", "{name}");
            assert!(employee["id"].is_string(), "{name}: {employee}");
        }
    }
}

/// The script's first list of active employees, which may have other parameters too.
fn scripted_list(script: &Script) -> Option<(&Owner, &Step)> {
    let mut steps =
        script.accounts.iter().flat_map(|it| it.calls.iter().map(move |step| (it, step)));
    steps.find(|(_, step)| {
        let route = step.unified().filter(|route| route.to_string() == "hris/employees list");
        step.status == 200
            && route.is_some_and(|route| route.query["employment_status"] == "active")
    })
}

/// A provider that gives the replies of `step`, and those of the account's other calls for a login.
fn play(hosts: &[&str], owner: &Owner, step: &Step) -> Provider {
    let others = owner.calls.iter().filter(|it| it.status < 300).flat_map(|it| &it.provider);
    let exchanges: VecDeque<Exchange> = step.provider.iter().chain(others).cloned().collect();
    let exchanges = Mutex::new(exchanges);
    Provider::start_tls(hosts, move |seen| {
        let mut exchanges = exchanges.lock().unwrap();
        let at = exchanges.iter().position(|exchange| exchange.is_for(seen));
        let next = at.and_then(|at| exchanges.remove(at));
        next.map_or_else(|| Mock::json("not in the script").status(418), |next| next.reply.mock())
    })
}
