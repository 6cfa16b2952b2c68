//! MCP URLs. The URL is the secret, so the record holds only its keyed hash.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::principal::Principal;
use super::token::{Bearer, SecretHash};

/// A URL that offers one account's tools.
#[derive(Serialize, Deserialize)]
pub struct McpUrl {
    /// What its maker calls it.
    pub name: String,
    /// What it offers, and to whom.
    pub config: McpConfig,
    /// Its account, and how long it lives.
    pub authority: Principal,
    /// The hash of the token in the URL.
    pub hash: SecretHash,
    /// When it was made.
    pub created_at: Timestamp,
}

/// What an MCP URL offers, and to whom. A tool must match both `methods` and `tags`.
#[derive(Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct McpConfig {
    /// `read`, `write`, `custom`, or names of methods. With none, every method.
    pub methods: Vec<String>,
    /// Tags of resources. With none, every resource.
    pub tags: Vec<String>,
    /// Whether callers must send an API token too, whose own role and scope then bind.
    pub require_api_token_auth: bool,
}

impl Bearer for McpUrl {
    const STORED_AS: &'static str = "mcp_url";
    const PREFIX: &'static str = "culvert_mcp";

    fn hash(&self) -> &SecretHash {
        &self.hash
    }

    fn authority(&self) -> &Principal {
        &self.authority
    }
}
