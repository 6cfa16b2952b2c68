//! The access trail, the role `auditor`, and what is kept of tokens. The vault's own tests have the
//! chain on both databases, and `credentials::access_trail` has replicas on PostgreSQL.

mod chain;
mod failures;
mod search;
mod surfaces;
mod tokens;

use culvert_vault::{AccessBlock, Location, MasterKey, Unlock, Vault};
use jiff::{SignedDuration, Timestamp};
use ring::hmac;

use crate::support::culvert::Setup;
use crate::support::*;

const FILE: &str = r#"
resources:
  people:
    list: {path: /people, description: List people.}
    get: {path: "/people/{{id}}", description: Get a person.}
    create: {method: POST, path: /people, description: Add a person.}
  teams:
    list: {path: /teams}
    get: {path: "/teams/{{id}}"}
  me:
    get: {path: /people/me}
unified:
  hris:
    employees:
      list: {resource: people, response_mapping: {id: response.id}}
      get:
        resource: people
        before: [{name: teams, request: {resource: teams, method: list}}]
        response_mapping: {id: response.id}
health: {path: /health}
webhook:
  verify: {type: hmac, secret: "{{api_key}}", header: x-signature}
  events: body
"#;

/// Three people and two teams. Whatever else is asked for is one record, unless it is `missing`.
fn provider() -> Provider {
    Provider::start(|seen| match seen.path() {
        "/v1/people" if seen.method == "GET" => Mock::json(records(0..3)),
        "/v1/teams" => Mock::json(records(0..2)),
        path if path.ends_with("/missing") => Mock::json(json!({})).status(404),
        _ => Mock::json(json!({"id": 1})),
    })
}

fn setup(provider: &Provider, mode: &str) -> Setup {
    Culvert::builder().integration(acme(provider, FILE)).env("CULVERT_ACCESS_TRAIL", mode)
}

/// The id and the secret of a new token.
async fn token(culvert: &Culvert, body: Value) -> (String, String) {
    let made = culvert.post("/api-token", body).await.expect(201);
    let text = |name: &str| made[name].as_str().unwrap().to_owned();
    (text("id"), text("token"))
}

/// A signed request of the provider.
fn webhook(culvert: &Culvert, account: &Account, body: &Value) -> Call {
    let key = hmac::Key::new(hmac::HMAC_SHA256, API_KEY.as_bytes());
    let signature = hex::encode(hmac::sign(&key, body.to_string().as_bytes()));
    let path = format!("/integrated-account-webhook/{}", account.id);
    Call::new("POST", &culvert.url, &path).json(body).header("x-signature", &signature)
}

/// Every event that `query` finds.
async fn events(culvert: &Culvert, query: &str) -> Vec<Value> {
    let caller = Account { id: String::new(), url: culvert.url.clone() };
    caller.list_all(&format!("/access-event?{query}"), Some(1000)).await
}

/// All events, once there are `count` and none of them is still running.
async fn settled(culvert: &Culvert, count: usize) -> Vec<Value> {
    let found = eventually("the events are saved", async || {
        let found = events(culvert, "").await;
        let has_ended = |event: &Value| event["status"].is_u64() || event["surface"] == "gap";
        (found.len() >= count && found.iter().all(has_ended)).then_some(found)
    });
    let found = found.await;
    assert_eq!(found.len(), count, "{found:#?}");
    found
}

/// These `members` of each event.
fn columns(events: &[Value], members: &[&str]) -> Value {
    events
        .iter()
        .map(|event| members.iter().map(|name| event[name].clone()).collect::<Value>())
        .collect()
}

async fn verdict(culvert: &Culvert) -> Value {
    culvert.get("/access-event/verify").await.expect(200)
}

fn database(setup: &Setup) -> rusqlite::Connection {
    rusqlite::Connection::open(setup.path("data/vault.db")).unwrap()
}

/// The vault that `setup` will serve, with a trail, for a test to give it a past.
async fn vault_with_trail(setup: &Setup) -> Vault {
    let key = Unlock::Key(MasterKey::parse(MASTER_KEY).unwrap());
    let vault = Vault::open(&Location::Embedded(setup.path("data")), &key).await.unwrap();
    vault.start_access_trail("test").await.unwrap();
    vault
}

/// A block of `count` events of `tenant`, in the stored format, which must stay readable.
fn past_block(at: Timestamp, tenant: &str, count: u64) -> AccessBlock {
    let at = at.as_microsecond();
    let line = |serial| {
        format!(
            "[{at},{serial},\"r\",\"127.0.0.1\",\"unified\",\"hris/employees\",\"list\",3,200,\"allowed\",null]\n"
        )
    };
    AccessBlock {
        earliest: at,
        latest: at,
        environment: "default".into(),
        tenant: Some(tenant.into()),
        account: format!("account-of-{tenant}"),
        token: Some("token".into()),
        events: count,
        lines: ["[\"acme\",\"sync\"]\n".to_owned()]
            .into_iter()
            .chain((0..count).map(line))
            .collect(),
    }
}

fn hours_ago(hours: i64) -> Timestamp {
    Timestamp::now() - SignedDuration::from_hours(hours)
}
