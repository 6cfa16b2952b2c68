//! MCP: a URL's whole life, and tools that succeed and fail.

use anyhow::Result;
use serde_json::json;

use crate::cli::verify::client::TestClient;

pub async fn run(client: &TestClient<'_>) -> Result<()> {
    let (account, mark) = (client.account("plain").await?, &client.marks.payload);
    let urls = format!("/integrated-account/{account}/mcp");
    let made = client.post(&urls, json!({"name": "verify"})).expect(201).await?;
    let url = format!("/mcp/{}", made.text_at("/token")?);
    client.get(&urls).expect(200).await?;
    client.get(format!("/integrated-account/{account}/tools")).expect(200).await?;

    let call = |tool: &str| {
        let params = json!({"name": tool, "arguments": {"id": mark, "name": mark}});
        client.post(
            &url,
            json!({"jsonrpc": "2.0", "id": mark, "method": "tools/call", "params": params}),
        )
    };
    for tool in ["list_all_plain_items", "get_single_plain_item_by_id", "create_a_plain_item"] {
        call(tool).expect(200).await?.text_at("/result/content/0/text")?;
    }
    call(mark).send().await?.text_at("/error/message")?;
    call(mark).body("application/json", format!("{{{mark}")).expect(400).await?;
    client.delete(format!("{urls}/{}", made.text_at("/id")?)).expect(200).await.map(drop)
}
