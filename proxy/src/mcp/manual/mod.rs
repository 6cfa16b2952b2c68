//! Tools for reading Culvert's own manual and OpenAPI document, both of which are in the binary.

mod endpoints;
mod pages;
mod search;

use std::time::Duration;

use serde_json::{Value, json};

use self::endpoints::Endpoints;
use self::search::Index;
use super::schema::Schema;
use super::{Arguments, Definition, Hints, ToolResult, Tools};

/// The manual, as tools.
pub struct Manual {
    endpoints: Endpoints,
    index: Index,
    definitions: [Definition; 4],
}

impl Manual {
    /// The embedded pages, with the routes that `openapi` describes.
    pub fn new(openapi: &'static Value) -> Self {
        let endpoints = Endpoints(openapi);
        let index = Index::new(pages::passages().chain(endpoints.passages()));
        Self { endpoints, index, definitions: definitions() }
    }

    fn search(&self, arguments: &Arguments) -> Result<String, String> {
        let limit = arguments.get("limit").and_then(Value::as_f64);
        let limit = limit.map_or(DEFAULT_RESULTS, |limit| MAX_RESULTS.min(limit as usize));
        let found = self.index.search(required(arguments, "query")?, limit);
        Ok(json!({"results": found}).to_string())
    }

    fn run(&self, tool: &Definition, arguments: &Arguments) -> Result<String, String> {
        let arguments =
            &Schema::new(&tool.input_schema).members().check(arguments, Duration::MAX)?;
        match tool.name.as_str() {
            "search_docs" => self.search(arguments),
            "get_doc_page" => pages::read(required(arguments, "page")?),
            "list_api_endpoints" => self.endpoints.list(optional(arguments, "tag")),
            _ => self.endpoints.get(optional(arguments, "method"), required(arguments, "path")?),
        }
    }
}

impl Tools for Manual {
    fn name(&self) -> String {
        "culvert-docs".to_owned()
    }

    fn instructions(&self) -> String {
        "The manual of Culvert, an outbound API proxy with a credential vault. Search first, and \
         then read the page or the endpoint that a result names."
            .to_owned()
    }

    fn definitions(&self) -> Vec<&Definition> {
        self.definitions.iter().collect()
    }

    async fn call(&self, name: &str, arguments: Arguments) -> Option<ToolResult> {
        let tool = self.definitions.iter().find(|tool| tool.name == name)?;
        Some(self.run(tool, &arguments).into())
    }
}

fn definitions() -> [Definition; 4] {
    let text = |description| json!({"type": "string", "description": description});
    let tool = |name: &str, description: &str, properties: Value, required: &[&str]| Definition {
        name: name.to_owned(),
        description: description.to_owned(),
        input_schema: json!({"type": "object", "properties": properties, "required": required}),
        annotations: Hints {
            read_only_hint: true,
            destructive_hint: false,
            idempotent_hint: true,
            open_world_hint: false,
        },
    };
    let limit = json!({
        "type": "integer",
        "minimum": 1,
        "default": DEFAULT_RESULTS,
        "description": format!("How many passages to give. More than {MAX_RESULTS} are never given."),
    });
    [
        tool(
            "search_docs",
            "Searches Culvert's manual and routes by keywords, and gives the best passages first.",
            json!({"query": text("A few keywords."), "limit": limit}),
            &["query"],
        ),
        tool(
            "get_doc_page",
            &format!(
                "Gets a page of the manual, as Markdown. The pages are: {}.",
                pages::names().collect::<Vec<_>>().join(", ")
            ),
            json!({"page": text("The page's name, path or title.")}),
            &["page"],
        ),
        tool(
            "list_api_endpoints",
            "Lists Culvert's HTTP routes, each with its tag and a summary.",
            json!({"tag": text("Only the routes with this tag, such as `Accounts` or `Data`.")}),
            &[],
        ),
        tool(
            "get_api_endpoint",
            "Gets a route's OpenAPI operations, with the schemas that they refer to.",
            json!({
                "path": text("Such as `/integrated-account/{id}`. A real path works too."),
                "method": text("The HTTP method. Without it, all of the path's."),
            }),
            &["path"],
        ),
    ]
}

fn optional<'a>(arguments: &'a Arguments, name: &str) -> Option<&'a str> {
    Some(arguments.get(name)?.as_str()?.trim()).filter(|text| !text.is_empty())
}

fn required<'a>(arguments: &'a Arguments, name: &str) -> Result<&'a str, String> {
    optional(arguments, name).ok_or_else(|| format!("the argument `{name}` is required"))
}

const DEFAULT_RESULTS: usize = 5;
const MAX_RESULTS: usize = 20;
