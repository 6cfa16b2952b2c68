//! The Model Context Protocol, for a server that has only tools and keeps no session.
//!
//! [`answer`] takes a message and gives the reply; the caller owns the transport. There are two
//! sets of tools: those of an [`account`], and those of Culvert's own [`manual`].

pub mod account;
pub mod manual;
mod names;
mod protocol;
mod revision;
mod rpc;
mod schema;

use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

pub use protocol::{McpResponse, answer};

/// What a server offers.
pub trait Tools {
    /// What the server calls itself.
    fn name(&self) -> String;

    /// How a model should use the tools.
    fn instructions(&self) -> String;

    /// The tools, in the same order each time.
    fn definitions(&self) -> Vec<&Definition>;

    /// Calls the tool `name`, unless there is none.
    fn call(
        &self,
        name: &str,
        arguments: Arguments,
    ) -> impl Future<Output = Option<ToolResult>> + Send;
}

/// A tool, as a client sees it.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = McpTool)]
pub struct Definition {
    name: String,
    description: String,
    /// The JSON Schema of the arguments.
    #[schema(value_type = Object)]
    input_schema: Value,
    #[schema(inline)]
    annotations: Hints,
}

/// What a call may do, for a client that asks its user first.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Hints {
    read_only_hint: bool,
    destructive_hint: bool,
    idempotent_hint: bool,
    open_world_hint: bool,
}

/// The arguments of a call.
pub type Arguments = Map<String, Value>;

/// The result of a call. A failure is a result too, so that the model can read it and do better.
pub struct ToolResult {
    texts: Vec<String>,
    is_error: bool,
}

impl From<Result<String, String>> for ToolResult {
    fn from(result: Result<String, String>) -> Self {
        let is_error = result.is_err();
        let (Ok(text) | Err(text)) = result;
        Self { texts: vec![text], is_error }
    }
}

#[doc(hidden)]
#[deprecated(note = "renamed to `McpResponse`")]
pub type Answer = McpResponse;

#[doc(hidden)]
#[deprecated(note = "renamed to `ToolResult`")]
pub type Outcome = ToolResult;
