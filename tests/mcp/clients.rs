//! What the APIs of Claude, OpenAI and Gemini take of a list of tools. Each refuses the whole list
//! over one fault. The rules come from their references and their error messages.

use std::collections::HashSet;

use crate::support::*;

/// Panics unless all three would take `tools`.
pub fn assert_accepted(tools: &Value) {
    let tools = tools.as_array().unwrap();
    // OpenAI's limit for one request.
    assert!((1..=128).contains(&tools.len()), "{} tools", tools.len());
    let (mut names, mut compiler) = (HashSet::new(), boon::Compiler::new());
    let mut compiled = boon::Schemas::new();
    for tool in tools {
        let (name, schema) = (tool["name"].as_str().unwrap(), &tool["inputSchema"]);
        assert!(is_name(name, "_-") && names.insert(name), "{name}");
        assert!(name.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_'), "{name}");
        assert!((1..=1024).contains(&tool["description"].as_str().unwrap().len()), "{name}");
        assert_eq!(schema["type"], "object", "{name}");
        assert_node(schema, name, 1);

        // Claude holds a schema to draft 2020-12, as this compiler does.
        let url = format!("urn:tool:{name}");
        compiler.add_resource(&url, schema.clone()).unwrap();
        compiler.compile(&url, &mut compiled).unwrap_or_else(|error| panic!("{error:#}"));
    }
}

fn assert_node(node: &Value, at: &str, depth: usize) {
    assert!(depth <= 32, "{at} is too deep");
    let kind = node["type"].as_str().unwrap_or_else(|| panic!("{at} needs one type: {node}"));
    let own: &[&str] = match kind {
        "string" => &["enum", "format", "minLength", "maxLength"],
        "integer" | "number" => &["minimum", "maximum"],
        "boolean" => &[],
        "array" => &["items", "minItems", "maxItems"],
        "object" => &["properties", "required", "minProperties", "maxProperties"],
        _ => panic!("{at} has the type {kind}"),
    };
    for keyword in node.as_object().unwrap().keys().map(String::as_str) {
        let is_known =
            own.contains(&keyword) || ["type", "description", "default"].contains(&keyword);
        assert!(is_known, "{at} has `{keyword}`");
    }
    assert!(node.get("format").is_none_or(|format| format == "date-time"), "{at}");
    if let Some(choices) = node["enum"].as_array() {
        assert!(!choices.is_empty() && choices.iter().all(|it| it.is_string() && it != ""), "{at}");
    }
    if kind == "array" {
        assert_node(&node["items"], &format!("{at}[]"), depth + 1);
    } else if kind == "object" {
        let members = node["properties"].as_object().unwrap();
        for (name, member) in members {
            assert!(is_name(name, "_.-"), "{at} has `{name}`");
            assert_node(member, &format!("{at}.{name}"), depth + 2);
        }
        for name in node["required"].as_array().into_iter().flatten() {
            assert!(members.contains_key(name.as_str().unwrap()), "{at} lacks {name}");
        }
    }
}

fn is_name(name: &str, marks: &str) -> bool {
    (1..=64).contains(&name.len())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || marks.contains(it))
}
