//! Coupa's export loop and a whole purchase, against a provider that keeps state.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;

use crate::support::*;

const HOST: &str = "example.coupahost.com";

#[tokio::test]
async fn every_invoice_is_exported_though_each_leaves_the_list_as_it_is_read() {
    const INVOICES: &str = "/unified/accounting/invoices";
    let waiting = Mutex::new(BTreeSet::from_iter(1..=120_usize));
    let provider = Provider::start_tls(&[HOST], move |seen| {
        let mut waiting = waiting.lock().unwrap();
        match seen.path().strip_prefix("/api/invoices") {
            None => Mock::json(json!({"access_token": "made-up-access", "expires_in": 86399})),
            Some("") => {
                assert_eq!(seen.param("exported").as_deref(), Some("false"));
                let after = waiting.range(seen.number("id[gt]").unwrap_or(0) + 1..);
                let page = after.skip(seen.number("offset").unwrap_or(0)).take(50);
                Mock::json(page.map(|id| json!({"id": id})).collect::<Value>())
            }
            Some(one) => {
                let id: usize = one[1..].parse().unwrap();
                assert_eq!(seen.param("exported").as_deref(), Some("true"));
                Mock::json(json!({"id": id, "exported": waiting.remove(&id)}))
            }
        }
    });
    let (_culvert, account) = connect_to(&provider).await;

    let mut exported = 0;
    let mut page = account.get(&format!("{INVOICES}?exported=false")).await.expect(200);
    loop {
        for invoice in page["result"].as_array().unwrap() {
            let mark = account.call("POST", &format!("{INVOICES}/mark_exported"));
            let marked = mark.json(&json!({"id": invoice["id"]})).await.expect(200);
            assert_eq!(marked["exported"], true);
            exported += 1;
        }
        if page["next_cursor"].is_null() {
            break;
        }
        page = account.page(INVOICES, None, &page["next_cursor"]).await.expect(200);
    }
    assert_eq!(exported, 120);
}

/// Every id that a call sends comes from an earlier reply.
#[tokio::test]
async fn a_requisition_goes_through_approval_order_receipt_and_invoice() {
    let coupa = Mutex::new(Purchasing::default());
    let provider = Provider::start_tls(&[HOST], move |seen| {
        let reply = coupa.lock().unwrap().answer(seen);
        reply.map_or_else(|| Mock::json(json!({"errors": {}})).status(404), Mock::json)
    });
    let (_culvert, account) = connect_to(&provider).await;
    let get =
        async |path: &str| account.get(&format!("/unified/accounting/{path}")).await.expect(200);
    let post = async |path: &str, body: Value| {
        account.call("POST", &format!("/unified/accounting/{path}")).json(&body).await.expect(200)
    };

    let paper = json!({"quantity": "10.0", "unit_price": "4.50", "supplier": {"id": "12"}});
    let requisition = post("requisitions", json!({"currency": "USD", "line_items": [paper]})).await;
    let id = requisition["id"].as_str().unwrap();
    assert_eq!(requisition["status"], "draft");
    assert_eq!(post("requisitions/submit", json!({"id": id})).await["status"], "pending_approval");
    let its_orders = format!("purchase_orders?requisition_id={id}");
    assert_eq!(get(&its_orders).await["result"], json!([]));

    let awaited = format!("approvals?status=pending&document_type=requisition&document_id={id}");
    let approval = get(&awaited).await["result"][0].take();
    assert_eq!(
        post("approvals/approve", json!({"id": approval["id"]})).await["status"],
        "approved"
    );
    assert_eq!(get(&awaited).await["result"], json!([]));
    assert_eq!(get(&format!("requisitions/{id}")).await["status"], "ordered");

    let order = get(&its_orders).await["result"][0].take();
    assert_eq!((&order["status"], &order["supplier"]["id"]), (&json!("open"), &json!("12")));
    let ordered = &order["line_items"][0];
    let line = json!({"purchase_order_line_id": ordered["id"], "quantity": ordered["quantity"]});
    let receipt = post("receipts", line.clone()).await;
    assert_eq!(receipt["purchase_order"]["id"], order["id"]);
    assert_eq!(get(&format!("requisitions/{id}")).await["status"], "received");

    let mut billed = line;
    billed["unit_price"] = ordered["unit_price"].clone();
    let invoice = post("invoices", json!({"number": "INV-1", "line_items": [billed]})).await;
    let invoice = post("invoices/submit", json!({"id": invoice["id"]})).await;
    assert_eq!(invoice["status"], "open");
    assert_eq!(invoice["purchase_orders"][0]["id"], order["id"]);
    assert_eq!(invoice["line_items"][0]["unit_price"], "4.50");
}

async fn connect_to(provider: &Provider) -> (Culvert, Account) {
    let culvert = Culvert::builder().trusting_test_ca().resolve(HOST, provider).start();
    let context =
        json!({"host": HOST, "client_id": "made-up-id", "client_secret": "made-up-secret"});
    let account = culvert.account("coupa", context).await;
    (culvert, account)
}

/// A Coupa with room for one purchase of one line. Each document follows from the one before it.
#[derive(Default)]
struct Purchasing(HashMap<&'static str, Value>);

impl Purchasing {
    fn answer(&mut self, seen: &Seen) -> Option<Value> {
        let has = |name, value| seen.param(name).is_some_and(|given| given == value);
        Some(match (seen.method.as_str(), seen.path()) {
            ("POST", "/oauth2/token") => json!({"access_token": "made-up-access"}),
            ("POST", "/api/requisitions") => self.create("requisition", 20, "draft", seen.json()),
            ("GET", "/api/requisitions/20") => self.0.get("requisition")?.clone(),
            ("PUT", "/api/requisitions/20/update_and_submit_for_approval") => {
                self.create("approval", 40, "pending_approval", json!({"approvable-id": 20}));
                self.advance("requisition", "draft", "pending_approval")?
            }
            ("GET", "/api/approvals") if has("approvable_id", "20") => {
                let status = seen.param("status[in]")?;
                self.0
                    .get("approval")
                    .filter(|it| it["status"] == status)
                    .cloned()
                    .into_iter()
                    .collect()
            }
            ("PUT", "/api/approvals/40/approve") => {
                let requisition = self.advance("requisition", "pending_approval", "ordered")?;
                let asked = &requisition["requisition-lines"][0];
                let line =
                    json!({"id": 71, "quantity": asked["quantity"], "price": asked["unit-price"]});
                let order = json!({"supplier": asked["supplier"], "order-lines": [line]});
                self.create("order", 7, "issued", order);
                self.advance("approval", "pending_approval", "approved")?
            }
            ("GET", "/api/purchase_orders") if has("requisition_header[id]", "20") => {
                self.0.get("order").cloned().into_iter().collect()
            }
            ("POST", "/api/receiving_transactions") if seen.json()["order-line"]["id"] == "71" => {
                self.advance("requisition", "ordered", "received")?;
                let mut receipt = seen.json();
                receipt["order-line"]["order-header-id"] = 7.into();
                self.create("receipt", 60, "created", receipt)
            }
            ("POST", "/api/invoices")
                if seen.json()["invoice-lines"][0]["order-line-id"] == "71" =>
            {
                let mut invoice = seen.json();
                invoice["invoice-lines"][0]["order-header-num"] = 7.into();
                self.create("invoice", 52, "draft", invoice)
            }
            ("PUT", "/api/invoices/52/submit") => {
                let billed = &self.0.get("invoice")?["invoice-lines"][0]["quantity"];
                let is_received = self.0.get("receipt").is_some_and(|it| it["quantity"] == *billed);
                self.advance(
                    "invoice",
                    "draft",
                    if is_received { "approved" } else { "pending_receipt" },
                )?
            }
            _ => return None,
        })
    }

    fn create(&mut self, kind: &'static str, id: u32, status: &str, mut document: Value) -> Value {
        (document["id"], document["status"]) = (id.into(), status.into());
        self.0.insert(kind, document.clone());
        document
    }

    fn advance(&mut self, kind: &str, from: &str, to: &str) -> Option<Value> {
        let document = self.0.get_mut(kind).filter(|document| document["status"] == from)?;
        document["status"] = to.into();
        Some(document.clone())
    }
}
