//! The connect page's routes, driven as its script drives them. `interop/connect.test.js` has the
//! real browser.

mod branding;
mod consent;
mod files;
mod form;
mod keys;
mod links;
mod terms;

use std::collections::BTreeMap;

use crate::support::*;

/// A link, in a browser with a jar of cookies.
#[derive(Clone)]
struct Browser {
    origin: String,
    link: Value,
    cookies: BTreeMap<String, String>,
}

impl Browser {
    async fn with_link(culvert: &Culvert, body: Value) -> Self {
        let link = culvert.post("/link-token", body).await.expect(201);
        Self { origin: culvert.url.clone(), link, cookies: BTreeMap::new() }
    }

    async fn for_tenant(culvert: &Culvert) -> Self {
        Self::with_link(culvert, json!({"tenant_id": "t1", "integration_name": "acme"})).await
    }

    async fn for_account(culvert: &Culvert, account: &Account) -> Self {
        Self::with_link(culvert, json!({"integrated_account_id": account.id})).await
    }

    /// Another browser that has the same link.
    fn stranger(&self) -> Self {
        Self { cookies: BTreeMap::new(), ..self.clone() }
    }

    fn token(&self) -> &str {
        self.link["link_token"].as_str().unwrap()
    }

    async fn open(&mut self) -> Reply {
        self.get(&format!("/connect-account?link_token={}", self.token())).await
    }

    async fn get(&mut self, path: &str) -> Reply {
        self.send(Call::new("GET", &self.origin, path)).await
    }

    async fn post(&mut self, route: &str, body: Value) -> Reply {
        let call = Call::new("POST", &self.origin, &format!("/connect-account/{route}"));
        self.send(call.token(self.token()).json(&body)).await
    }

    async fn enter(&mut self, way: &str, values: Value) -> Reply {
        let entered =
            json!({"integration": "acme", "authentication_method": way, "values": values});
        self.post("credentials", entered).await
    }

    async fn send(&mut self, call: Call) -> Reply {
        let jar: Vec<_> =
            self.cookies.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let reply = call.header("cookie", &jar.join("; ")).await;
        for line in reply.headers.get_all("set-cookie") {
            let (name, rest) = line.to_str().unwrap().split_once('=').unwrap();
            match rest.split(';').next().unwrap() {
                "" => self.cookies.remove(name),
                value => self.cookies.insert(name.into(), value.into()),
            };
        }
        reply
    }
}

/// What the page in `reply`, which must have `status`, is told to show.
#[track_caller]
fn page(reply: &Reply, status: u16) -> Value {
    let html = reply.text();
    assert_eq!(reply.status, status, "{html}");
    assert_eq!(reply.header("content-type"), Some("text/html; charset=utf-8"));
    let (_, data) = html.split_once(r#"id="page">"#).unwrap();
    serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap()
}

/// The names that the first way of the first integration asks for.
#[track_caller]
fn asked(reply: &Reply) -> Vec<Value> {
    each(&page(reply, 200)["view"]["integrations"][0]["ways"][0]["questions"], "name")
}

fn each(list: &Value, member: &str) -> Vec<Value> {
    list.as_array().unwrap().iter().map(|item| item[member].clone()).collect()
}

/// The first problem of a step that must have failed.
#[track_caller]
fn problem(reply: &Reply) -> String {
    reply.expect(422)["problems"][0]["message"].as_str().unwrap().to_owned()
}

async fn accounts(culvert: &Culvert) -> Vec<Value> {
    culvert.get("/integrated-account").await.expect(200)["result"].as_array().unwrap().clone()
}

/// A provider that takes only keys that start with `good`, and has harsh words for others.
fn keyed(answer: impl Fn(&Seen) -> Mock + Send + Sync + 'static) -> Provider {
    Provider::start(move |seen| match seen.header("authorization") {
        Some(key) if key.starts_with("Bearer good") => answer(seen),
        _ => Mock::json(json!({"error": PROVIDERS_WORDS})).status(401),
    })
}

const PROVIDERS_WORDS: &str = "stack-trace-of-the-provider";
