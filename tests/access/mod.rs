//! Every route with every kind of token, across environments and tenants. The routes are held
//! against the OpenAPI document, so a new one fails here until it has its row.

mod routes;

use std::collections::BTreeSet;
use std::time::Duration;

use jiff::Timestamp;

use self::routes::Rule::{self, *};
use self::routes::rows;
use crate::support::*;

/// A token, and what it should be good for.
#[derive(Debug, Default)]
struct Holder {
    token: Option<String>,
    /// `None` for what is no API token, or is one no longer.
    role: Option<&'static str>,
    /// How far it reaches around the account: 1 that alone, 2 its tenant, 3 its environment, 4 all.
    reach: u8,
    is_for_sdk: bool,
}

struct World {
    culvert: Culvert,
    provider: Provider,
    transit: transit::Transit,
    account: String,
    holders: Vec<Holder>,
}

impl Holder {
    fn may(&self, rule: Rule) -> bool {
        let rank = |role| ["read", "write", "admin"].iter().position(|known| Some(*known) == role);
        let (role, reach) = match rule {
            Public => return true,
            OrAuditor(_, reach) if self.role == Some("auditor") => return self.reach >= reach,
            OrAuditor(rule, _) => return self.may(*rule),
            AnyToken => ("read", 0),
            ForSdk(role) => return self.is_for_sdk && self.may(OnAccount(role)),
            OnAccount(role) => (role, 1),
            Admin => ("admin", 0),
            OfTenant => ("admin", 2),
            OfEnvironment => ("admin", 3),
            Operator => ("admin", 4),
        };
        rank(self.role) >= rank(Some(role)) && self.reach >= reach
    }

    fn is_proof_for(&self, request: &str) -> bool {
        let own = [("culvert_link_", "/connect-account"), ("culvert_mcp_", "/mcp/")];
        self.token.iter().any(|token| {
            own.iter().any(|(kind, path)| token.starts_with(kind) && request.starts_with(path))
        })
    }

    /// The statuses that may refuse it. An admin must not learn that another's account exists.
    fn refusals(&self, rule: Rule) -> &'static [u16] {
        match (self.role, rule) {
            (None, _) => &[401],
            (Some("admin"), OnAccount(_)) => &[404],
            _ => &[403, 404],
        }
    }
}

impl World {
    async fn new() -> Self {
        let provider = Provider::start(|seen| match seen.path() {
            "/token" => Mock::json(json!({"access_token": "access-token"})),
            "/v1/items" if seen.method == "GET" => Mock::json(records(0..1)),
            _ => Mock::json(json!({"id": 1})),
        });
        let methods = |each: &str| {
            ["list", "get", "create", "update", "delete", "poke"]
                .map(|name| format!("{name}: {each}"))
                .join(", ")
        };
        let file = format!(
            "auth: {{type: oauth2_client_credentials, token_url: '{}/token'}}\nresources: {{items: {{{}}}}}\nunified: {{crm: {{items: {{{}}}}}}}",
            provider.url,
            methods("{method: POST, path: /items}").replacen("POST", "GET", 1),
            methods("{}"),
        );
        let culvert = Culvert::builder().integration(acme(&provider, &file)).start();
        let mut world = Self {
            culvert,
            provider,
            transit: transit::Transit::start(),
            account: String::new(),
            holders: Vec::new(),
        };
        world
            .culvert
            .call("DELETE", "/integration/acme/override?environment_id=one")
            .await
            .expect(200);
        world.populate().await;
        world
    }

    /// Makes the account, and a holder of every kind.
    async fn populate(&mut self) {
        let culvert = &self.culvert;
        let (account, sibling) =
            (culvert.account_from(new_account()).await, culvert.account_from(new_account()).await);
        account.manage("PATCH", "").json(&json!({"unified_model_override": {}})).await.expect(200);
        let secret = |made: &Value, name: &str| Some(made[name].as_str().unwrap().to_owned());
        let scopes = [
            (json!({"environment_id": "one"}), 3),
            (json!({"environment_id": "one", "tenant_id": "t1"}), 2),
            (json!({"integrated_account_id": account.id}), 1),
            (json!({"integrated_account_id": account.id, "sdk": true}), 1),
            (json!({"integrated_account_id": sibling.id}), 0),
            (json!({"integrated_account_id": sibling.id, "sdk": true}), 0),
            (json!({"environment_id": "one", "tenant_id": "t2"}), 0),
            (json!({"environment_id": "two", "tenant_id": "t1"}), 0),
            (json!({"environment_id": "two"}), 0),
        ];
        let mut holders = vec![
            Holder {
                token: Some(ADMIN_TOKEN.into()),
                role: Some("admin"),
                reach: 4,
                is_for_sdk: false,
            },
            Holder::default(),
        ];
        for (mut scope, reach) in scopes {
            for role in ["read", "write", "admin"] {
                scope["role"] = role.into();
                holders.push(Holder {
                    token: secret(&culvert.token(scope.clone()).await, "token"),
                    role: Some(role),
                    reach,
                    is_for_sdk: scope["sdk"] == true,
                });
            }
        }
        for (environment, reach) in [("one", 3), ("two", 0)] {
            let made =
                culvert.token(json!({"role": "auditor", "environment_id": environment})).await;
            holders.push(Holder {
                token: secret(&made, "token"),
                role: Some("auditor"),
                reach,
                is_for_sdk: false,
            });
        }
        let short = culvert
            .post("/integrated-account/token", json!({"integrated_account_id": account.id}))
            .await
            .expect(201);
        holders.push(Holder {
            token: secret(&short, "integrated_account_token"),
            role: Some("write"),
            reach: 1,
            is_for_sdk: false,
        });

        let admin = json!({"name": "n", "role": "admin", "environment_id": "one"});
        let revoked = culvert.token(admin.clone()).await;
        let orphan = culvert
            .post("/api-token", admin.clone())
            .token(revoked["token"].as_str().unwrap())
            .await
            .expect(201);
        culvert
            .call("DELETE", &format!("/api-token/{}", revoked["id"].as_str().unwrap()))
            .await
            .expect(200);
        let expired = eventually("a short-lived token is made", async || {
            let body = json!({"name": "n", "role": "admin", "environment_id": "one", "expires_at": Timestamp::now() + Duration::from_millis(200)});
            Some(culvert.post("/api-token", body).await).filter(|reply| reply.status == 201)
        });
        let expired = secret(&expired.await.expect(201), "token");
        eventually("it has expired", async || {
            (culvert.get("/ping").token(expired.as_ref()?).await.status == 401).then_some(())
        })
        .await;
        let altered = secret(&culvert.token(admin).await, "token").map(|token| format!("{token}x"));
        let link = culvert
            .post("/link-token", json!({"integrated_account_id": account.id}))
            .await
            .expect(201);
        let mcp = account.manage("POST", "/mcp").json(&json!({"name": "agent"})).await.expect(201);
        let dead = [
            secret(&revoked, "token"),
            secret(&orphan, "token"),
            expired,
            altered,
            secret(&link, "link_token"),
            secret(&mcp, "token"),
        ];
        holders.extend(dead.map(|token| Holder { token, ..Holder::default() }));
        (self.account, self.holders) = (account.id, holders);
    }

    /// Fills in `request`, making anew whatever it names that a call could use up.
    async fn fill(&self, request: &str) -> String {
        let new_webhook = json!({"environment_id": "one", "target_url": self.provider.url, "event_types": ["none:ever"]});
        let mut request = request
            .replace("{account}", &self.account)
            .replace("{new_account}", &new_account().to_string());
        request = request.replace("{new_webhook}", &new_webhook.to_string());
        let made = [
            (
                "{mcp}",
                format!("/integrated-account/{}/mcp", self.account),
                json!({"name": "agent"}),
            ),
            ("{link}", "/link-token".into(), json!({"environment_id": "one", "tenant_id": "t1"})),
            (
                "{token}",
                "/api-token".into(),
                json!({"name": "n", "role": "read", "environment_id": "one"}),
            ),
            ("{webhook}", "/webhook".into(), new_webhook),
        ];
        for (name, path, body) in made {
            if request.contains(name) {
                request = request.replace(
                    name,
                    self.culvert.post(&path, body).await.expect(201)["id"].as_str().unwrap(),
                );
            }
        }
        if request.contains("{keyed}") {
            let put = self.culvert.call("PUT", "/tenant/t1/key?environment_id=one");
            put.json(&self.transit.key("t1")).await.expect(200);
        }
        request = request.replace("{keyed}", "t1");
        request = request.replace("{new_key}", &self.transit.key("t1").to_string());
        if request.contains("{app}") {
            let app = json!({"client_id": "a", "client_secret": "b"});
            self.culvert
                .call("PUT", "/integration/acme/oauth-app?environment_id=one")
                .json(&app)
                .await
                .expect(200);
        }
        if request.contains("{branded}") {
            let put = self.culvert.call("PUT", "/branding?environment_id=one");
            put.json(&json!({"name": "n"})).await.expect(200);
        }
        if request.contains("{policy}") {
            let saving = self.culvert.call("PUT", "/policy/p?environment_id=one");
            saving.json(&json!({"allow": []})).await.expect(200);
        }
        request.replace("{app}", "acme").replace("{branded}", "one").replace("{policy}", "p")
    }

    async fn send(&self, method: &str, request: &str, holder: &Holder) -> Reply {
        let request = request.replace("{own}", holder.token.as_deref().unwrap_or("none"));
        let (path, body) = request.split_once(' ').unwrap_or((&request, ""));
        let call =
            Call::new(method, &self.culvert.url, path).body("application/json", body.to_owned());
        let reply = holder.token.iter().fold(call, |call, token| call.token(token)).await;
        // An import refuses row by row.
        Reply {
            status: if reply.text().contains(r#""outcome":"refused""#) {
                403
            } else {
                reply.status
            },
            ..reply
        }
    }

    /// Changes with anything that is written, or sent to the provider.
    async fn effects(&self) -> (Value, usize) {
        (self.culvert.get("/audit-event/verify").await.expect(200), self.provider.seen().len())
    }

    async fn check(&mut self, method: &str, request: &str, rule: Rule) {
        let (filled, before) = (self.fill(request).await, self.effects().await);
        for holder in self.holders.iter().filter(|holder| !holder.may(rule)) {
            let reply = self.send(method, &filled, holder).await;
            assert!(
                holder.refusals(rule).contains(&reply.status),
                "{method} {request} by {holder:?}: {reply:?}"
            );
        }
        assert_eq!(before, self.effects().await, "a refused {method} {request} had an effect");

        for at in
            (0..self.holders.len()).filter(|at| self.holders[*at].may(rule)).collect::<Vec<_>>()
        {
            let holder = &self.holders[at];
            let reply = self.send(method, &self.fill(request).await, holder).await;
            let is_right = match rule {
                Public if request.ends_with('z') => reply.status == 200,
                // A link or an MCP URL may show itself as its own proof. An API token is none.
                Public => reply.status >= 400 || holder.is_proof_for(request),
                _ => (200..300).contains(&reply.status),
            };
            assert!(
                is_right
                    && (holder.reach > 0
                        || rule == Public
                        || !reply.text().contains(&self.account)),
                "{method} {request} by {holder:?}: {reply:?}"
            );
            if method == "DELETE"
                && ["/integrated-account/{account}", "/tenant/t1?environment_id=one"]
                    .contains(&request)
            {
                self.populate().await;
            }
        }
    }
}

fn new_account() -> Value {
    json!({"integration_name": "acme", "environment_id": "one", "tenant_id": "t1", "context": {"client_id": "id", "client_secret": API_KEY}})
}

#[tokio::test]
async fn every_route_has_a_row() {
    let culvert = Culvert::builder().start();
    let document = culvert.get("/openapi.json").await.expect(200);
    let operations = document["paths"].as_object().unwrap().iter().flat_map(|(path, item)| {
        item.as_object()
            .unwrap()
            .keys()
            .map(move |method| format!("{} {path}", method.to_uppercase()))
    });
    let (served, listed): (BTreeSet<_>, BTreeSet<_>) = (
        operations.collect(),
        rows().map(|(method, path, ..)| format!("{method} {path}")).collect(),
    );
    assert_eq!(served.symmetric_difference(&listed).collect::<Vec<_>>(), Vec::<&String>::new());
}

#[tokio::test]
async fn every_route_serves_exactly_the_tokens_that_it_should() {
    let mut world = World::new().await;
    for (method, _, request, rule) in rows() {
        world.check(method, &request, rule).await;
    }
}

#[tokio::test]
async fn the_operator_alone_can_delete_a_damaged_record_of_any_kind() {
    let provider = Provider::answering(json!({}));
    let (mut culvert, account) = connect(&provider, "").await;
    let admin = culvert.token(json!({"role": "admin"})).await;
    let app = "/integration/acme/oauth-app";
    let client = json!({"client_id": "a", "client_secret": "b"});
    culvert.call("PUT", app).json(&client).await.expect(200);
    let mut paths = vec![app.to_owned()];
    for (path, body) in [
        ("/webhook", json!({"target_url": provider.url, "event_types": ["none:ever"]})),
        ("/link-token", json!({"tenant_id": "t1"})),
        (&format!("/integrated-account/{}/mcp", account.id), json!({"name": "agent"})),
    ] {
        let made = culvert.post(path, body).await.expect(201);
        paths.push(format!("{path}/{}", made["id"].as_str().unwrap()));
    }
    culvert.kill();
    let damage = "UPDATE culvert_records SET tenant = 'forged' WHERE kind IN ('oauth_app', 'webhook', 'link', 'mcp_url')";
    let database = rusqlite::Connection::open(culvert.setup.path("data/vault.db")).unwrap();
    assert_eq!(database.execute(damage, []).unwrap(), paths.len());
    drop(database);
    culvert.restart();

    for path in paths {
        let delete = culvert.call("DELETE", &path);
        delete.clone().token(admin["token"].as_str().unwrap()).await.expect_error(500, "internal");
        delete.clone().await.expect(200);
        delete.await.expect_error(404, "not_found");
    }
}

#[tokio::test]
async fn the_query_or_the_body_names_an_environment_and_the_operator_lists_them_all() {
    let provider = Provider::answering(json!({}));
    let culvert = Culvert::builder().integration(acme(&provider, "")).start();
    let account = json!({"integration_name": "acme", "context": {"api_key": API_KEY}});
    for (method, path, mut body) in [
        ("POST", "/integrated-account", account.clone()),
        ("POST", "/integrated-account/import", json!({"rows": [account]})),
        ("POST", "/api-token", json!({"name": "n", "role": "read"})),
        ("POST", "/link-token", json!({"tenant_id": "t1"})),
        ("POST", "/webhook", json!({"target_url": provider.url, "event_types": ["none:ever"]})),
        ("PUT", "/integration/acme/oauth-app", json!({"client_id": "a", "client_secret": "b"})),
    ] {
        let call = culvert.call(method, &format!("{path}?environment_id=one"));
        assert_eq!(call.clone().json(&body).await.status / 100, 2, "{path}");
        body["environment_id"] = "two".into();
        let message = call.json(&body).await.expect_error(400, "invalid_request");
        assert!(message.contains("two different environments"), "{path}: {message}");
    }
    for (list, count) in
        [("/integrated-account", 2), ("/api-token", 1), ("/webhook", 1), ("/audit-event", 6)]
    {
        for (query, count) in [("", count), ("one", count), ("default", 0)] {
            let page = culvert.get(&format!("{list}?environment_id={query}")).await.expect(200);
            assert_eq!(page["result_count"], count, "{list} of {query:?}");
        }
    }
}
