//! `culvert schema`.

use anyhow::Result;
use clap::{Arg, ArgAction};
use culvert_config::schema::{self, Table, Type};
use serde_json::{Value, json};

use super::arguments::settings_command;
use super::terminal::print_json;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum FileKind {
    /// An integration file
    Integration,
    /// An environment's or an account's override
    Override,
    /// A policy
    Policy,
    /// The settings file of `--config`
    #[value(alias = "settings")]
    Config,
}

pub fn print(kind: FileKind) -> Result<()> {
    print_json(&match kind {
        FileKind::Integration => schema::of_integration(),
        FileKind::Override => schema::of_override(),
        FileKind::Policy => crate::policy::json_schema(),
        FileKind::Config => of_settings(),
    })
}

/// Each flag of `serve` is a key, in any letter case and with hyphens or underscores.
fn of_settings() -> Value {
    let description = "The settings of a server. Flags and variables come before them.";
    let mut top = schema::document("Culvert settings", description, &Table::new("settings", &[]));
    top["type"] = json!(["object", "null"]);
    for flag in settings_command().get_arguments().filter(|flag| flag.get_id() != "config") {
        let name = flag.get_id().as_str();
        top["properties"][name] =
            json!({"description": describe(flag), "anyOf": [values(flag), {"type": "null"}]});
        let spellings = format!("^{}$", schema::any_case(name).replace('_', "[-_]"));
        top["patternProperties"][spellings] = json!({"$ref": format!("#/properties/{name}")});
    }
    top
}

fn describe(flag: &Arg) -> String {
    let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
    match flag.get_default_values() {
        [default] => format!("{help} [default: {}]", default.display()),
        _ => help,
    }
}

fn values(flag: &Arg) -> Value {
    let choices = flag.get_possible_values();
    let words: Vec<_> = choices.iter().flat_map(|it| it.get_name_and_aliases()).collect();
    let placeholder = flag.get_value_names().and_then(<[_]>::first).map(|name| name.as_str());
    schema::inline(match (flag.get_action(), placeholder) {
        (ArgAction::SetTrue, _) => Type::Flag,
        (ArgAction::Append, _) => Type::List(&Type::Json("string")),
        _ if !words.is_empty() => return schema::choice(&words),
        (_, Some("N")) => Type::Positive,
        (_, Some("TIME")) => Type::Duration,
        (_, Some("SIZE")) => Type::Either(&[Type::Positive, Type::Pattern(SIZE)]),
        _ => Type::Text,
    })
}

const SIZE: &str = r"^\s*[0-9]+\s*([kKmMgG]([iI]?[bB])?|[bB])\s*$";
