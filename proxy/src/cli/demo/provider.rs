//! A made-up procurement provider, with the habits of real ones: tokens from client credentials,
//! small pages by offset, dashes in its keys, and rate-limit headers that count in epoch seconds.

use std::sync::Mutex;

use http::request::Parts;
use http::{HeaderName, StatusCode, header};
use jiff::Timestamp;
use serde_json::{Value, json};

use crate::body::{Body, Reply, header_text};
use crate::error::Result;
use crate::log::RequestLog;
use crate::random;
use crate::server::exchange::Handler;
use crate::sync::lock;
use crate::wire::query;

pub struct Provider {
    client_secret: String,
    access_token: String,
    /// When the rate limit's window ends, and the requests that it has had.
    window: Mutex<(i64, u64)>,
}

impl Provider {
    pub fn new(client_secret: String) -> Self {
        Self { client_secret, access_token: random::secret(), window: Mutex::default() }
    }

    fn token(&self, form: &str) -> (StatusCode, Value) {
        match query::pairs(form)
            .any(|pair| pair.name == "client_secret" && pair.value == self.client_secret)
        {
            true => {
                (StatusCode::OK, json!({"access_token": self.access_token, "expires_in": 3600}))
            }
            false => (StatusCode::UNAUTHORIZED, json!({"error": "invalid_client"})),
        }
    }

    fn count_request(&self) -> (i64, u64) {
        let (now, mut window) = (Timestamp::now().as_second(), lock(&self.window));
        *window = if now < window.0 { (window.0, window.1 + 1) } else { (now + 60, 1) };
        *window
    }
}

impl Handler for Provider {
    async fn respond(&self, head: Parts, body: Body, _: &RequestLog) -> Result<Reply> {
        let is_authorized = header_text(&head.headers, header::AUTHORIZATION)
            == Some(&format!("Bearer {}", self.access_token));
        let (reset, used) = self.count_request();
        let (status, value) = match head.uri.path() {
            "/oauth2/token" => {
                self.token(&String::from_utf8_lossy(&body.read(4096, "the demo").await?))
            }
            _ if !is_authorized => {
                (StatusCode::UNAUTHORIZED, json!({"errors": ["The token is not valid"]}))
            }
            _ if used > LIMIT => (StatusCode::FORBIDDEN, json!({"errors": ["Too many requests"]})),
            "/api/purchase_orders" => (StatusCode::OK, list(orders(), "status", &head)),
            "/api/business_units" => (StatusCode::OK, list(business_units(), "city", &head)),
            "/api/cost_centers" => (StatusCode::OK, list(cost_centers(), "unit", &head)),
            path => match orders()
                .find(|order| path == format!("/api/purchase_orders/{}", order["id"]))
            {
                Some(order) => (StatusCode::OK, order),
                None => (StatusCode::NOT_FOUND, json!({"errors": ["Not found"]})),
            },
        };
        let mut reply = Reply { status, ..Reply::json(&value) };
        let limits = [
            ("x-ratelimit-limit", LIMIT.into()),
            ("x-ratelimit-remaining", LIMIT.saturating_sub(used).into()),
            ("x-ratelimit-reset", reset.into()),
        ];
        reply.headers.extend(limits.map(|(name, value)| (HeaderName::from_static(name), value)));
        Ok(reply)
    }
}

/// The page of `records` that the request asks for, which it may narrow by the member `filter`.
fn list(records: impl Iterator<Item = Value>, filter: &str, head: &Parts) -> Value {
    let parameters = head.uri.query().unwrap_or_default();
    let text =
        |name| query::pairs(parameters).find(|pair| pair.name == name).map(|pair| pair.value);
    let number =
        |name, default: usize| text(name).and_then(|text| text.parse().ok()).unwrap_or(default);
    let matching =
        records.filter(|record| text(filter).is_none_or(|wanted| record[filter] == *wanted));
    matching.skip(number("offset", 0)).take(number("limit", 5).min(5)).collect()
}

fn orders() -> impl Iterator<Item = Value> {
    const SUPPLIERS: [&str; 4] =
        ["Example Paper", "Example Freight", "Example Tools", "Example Catering"];
    (1..=12).map(|n: usize| {
        json!({
            "id": 1000 + n,
            "po-number": format!("PO-{:04}", 260 + n),
            "status": (["issued", "closed", "draft"][n % 3]),
            "supplier": {"id": n % 4 + 1, "name": SUPPLIERS[n % 4]},
            "total": format!("{}.{:02}", n * n * 37 + 120, n * 25 % 100),
            "currency": {"code": "USD"},
        })
    })
}

fn business_units() -> impl Iterator<Item = Value> {
    UNITS.into_iter().map(|(id, name, city)| json!({"id": id, "name": name, "city": city}))
}

fn cost_centers() -> impl Iterator<Item = Value> {
    const TREE: [(&str, &[&str]); 3] = [
        ("Operations", &["Facilities", "Logistics", "Workshop"]),
        ("Marketing", &["Events", "Print"]),
        ("Research", &["Laboratory", "Prototypes"]),
    ];
    UNITS.into_iter().flat_map(|(unit, ..)| {
        let id = move |name: &str| format!("{unit}-{}", name.to_lowercase());
        TREE.into_iter().flat_map(move |(top, below)| {
            let children = below.iter().map(move |name| (*name, Some(top)));
            [(top, None)].into_iter().chain(children).map(move |(name, parent)| {
                json!({"id": id(name), "name": name, "unit": unit, "parent-id": parent.map(id)})
            })
        })
    })
}

const UNITS: [(&str, &str, &str); 2] =
    [("eu", "Example Europe", "Rotterdam"), ("us", "Example Americas", "Chicago")];
const LIMIT: u64 = 100;
