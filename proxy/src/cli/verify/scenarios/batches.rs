//! Batches: records that are gathered, transformed and made into a file.

use anyhow::Result;
use serde_json::json;

use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    let (account, mark) = (client.account("plain").await?, &client.marks.payload);
    let pdf = cfg!(feature = "pdf").then_some("$convertMdToPdf($join(resources.items.name, ' '))");
    for expression in ["resources.items.name", "$number(args.q)"].into_iter().chain(pdf) {
        let nodes = json!([
            {"name": "list", "resource": "items", "method": "list", "query": {"q": "{{args.q}}"}},
            {"name": "all", "type": "spool", "depends_on": "list"},
            {"name": mark, "type": "transform", "depends_on": "all", "persist": true, "config": {"expression": expression}},
        ]);
        let batch =
            json!({"integrated_account_id": account, "args": {"q": mark}, "resources": nodes});
        client.post("/batch-request", batch).expect(200).await?;
    }
    let failing = json!([{"resource": "failing", "method": "list"}]);
    client
        .post("/batch-request", json!({"integrated_account_id": account, "resources": failing}))
        .send()
        .await?;
    let unknown = json!({"integrated_account_id": account, "resources": [{"type": mark}]});
    client.post("/batch-request", unknown).expect(400).await.map(drop)
}
