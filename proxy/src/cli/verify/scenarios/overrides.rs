//! Overrides at both levels, and previews of mappings.

use anyhow::Result;
use http::Method;
use serde_json::json;

use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    let (account, mark) = (client.account("plain").await?, &client.marks.payload);
    let list = json!({"response_mapping": {"copy": "response.name"}});
    let document = json!({"unified_model_override": {"sample": {"items": {"list": list}}}});
    let (shared, own) = ("/integration/plain/override", format!("/integrated-account/{account}"));
    client.request(Method::PUT, shared).json(document.clone()).expect(200).await?;
    client.request(Method::PATCH, &own).json(document).expect(200).await?;
    client.get("/unified/sample/items").account(&account).expect(200).await?;
    for path in [shared, &format!("{own}/override")] {
        client.get(path).expect(200).await?;
        client.get(format!("{path}/versions")).expect(200).await?;
        client.post(format!("{path}/rollback"), json!({"version": 1})).expect(200).await?;
    }
    client.delete(shared).expect(200).await?;

    let previews = [
        (json!({"mapping": format!("{{'a': name & '{mark}'}}"), "record": {"name": mark}}), 200),
        (
            json!({"mapping": "$", "integrated_account_id": account, "resource": "items", "id": mark}),
            200,
        ),
        (json!({"mapping": "$number(name)", "record": {"name": mark}}), 422),
        (json!({"mapping": format!("{mark} ("), "record": {}}), 400),
    ];
    for (preview, status) in previews {
        client.post("/mapping-preview", preview).expect(status).await?;
    }
    Ok(())
}
