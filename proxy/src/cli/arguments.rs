//! Gathers settings from flags, then variables, then the `--config` file, then defaults.

use std::env;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::builder::BoolishValueParser;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, Parser};
use culvert_config::node::{Node, Parsed};
use culvert_config::source;
use culvert_config::suggest::suggest;

use super::input::read_file;
use crate::limits::Limits;
use crate::server::settings::Settings;

/// The arguments of this process. Exits, as clap does, for help or a mistake in the flags.
pub(super) fn parse<A: Parser>() -> Result<A> {
    let command = on_settings(A::command(), &|arg| {
        let variable = format!("CULVERT_{}", arg.get_id().as_str().to_uppercase());
        let arg = arg.env(variable).hide_env_values(true);
        if matches!(arg.get_action(), ArgAction::SetTrue) {
            arg.value_parser(BoolishValueParser::new())
        } else {
            arg
        }
    });
    let mut matches = command.clone().get_matches();
    if let Some(path) = config_file(&matches) {
        let (name, bytes) = read_file(&path)?;
        let values = source::read(&name, &bytes, read_settings)?;
        let with_file = |arg: Arg| match values.iter().find(|(id, _)| id == arg.get_id()) {
            Some((_, values)) => arg.default_values(values),
            None => arg,
        };
        matches = on_settings(command, &with_file).get_matches();
    }
    if let Some(command) = matches.subcommand_matches("vault") {
        check_one_vault(command)?;
    }
    Ok(A::from_arg_matches(&matches)?)
}

/// A database comes before a directory. But whoever types `--data` means that vault, and a command
/// such as `rekey` must not reach for the one that a forgotten variable names.
fn check_one_vault(matches: &ArgMatches) -> Result<()> {
    if let Some((_, inner)) = matches.subcommand() {
        return check_one_vault(inner);
    }
    let source = |id| matches.try_contains_id(id).ok().and_then(|_| matches.value_source(id));
    let has_database =
        source("database").is_some() || env::var_os("CULVERT_DATABASE_FILE").is_some();
    ensure!(
        !has_database || source("data") != Some(ValueSource::CommandLine),
        "--data names one vault, and --database, CULVERT_DATABASE or --config another; give only one"
    );
    Ok(())
}

/// The settings of a server that is given these flags and nothing else.
pub(super) fn settings_of<'a>(
    flags: impl IntoIterator<Item = &'a str>,
) -> Result<Settings, clap::Error> {
    Settings::from_arg_matches(&settings_command().try_get_matches_from(flags)?)
}

/// The limits of a server that is given no flags.
pub(super) fn default_limits() -> Result<Limits> {
    Ok(settings_of([])?.limits)
}

pub(super) fn settings_command() -> Command {
    Settings::augment_args(Command::new("culvert").no_binary_name(true).disable_help_flag(true))
}

/// Changes each setting of every command that takes `--config`.
fn on_settings(command: Command, change: &dyn Fn(Arg) -> Arg) -> Command {
    let command = command.mut_subcommands(|inner| on_settings(inner, change));
    if !command.get_arguments().any(|arg| arg.get_id() == "config") {
        return command;
    }
    let settings = settings_command();
    command.mut_args(|arg| {
        if settings.get_arguments().any(|known| known.get_id() == arg.get_id()) {
            change(arg)
        } else {
            arg
        }
    })
}

fn config_file(matches: &ArgMatches) -> Option<PathBuf> {
    matches
        .try_get_one("config")
        .ok()
        .flatten()
        .cloned()
        .or_else(|| config_file(matches.subcommand()?.1))
}

/// Each key of the file as a flag's id, with values that the flag accepts.
fn read_settings(top: &Node) -> Parsed<Vec<(String, Vec<String>)>> {
    if top.value().is_null() {
        return Ok(Vec::new());
    }
    let command = settings_command();
    let known = || command.get_arguments().filter(|arg| arg.get_id() != "config");
    let read = |(key, node): &(&str, Node)| {
        let id = key.to_lowercase().replace('-', "_");
        let unknown = || {
            node.problem(format!(
                "unknown key `{key}`; {}",
                suggest(&id, known().map(|arg| arg.get_id().as_str()))
            ))
        };
        let arg = known().find(|arg| *arg.get_id() == id).ok_or_else(unknown)?;
        if matches!(arg.get_action(), ArgAction::SetTrue) {
            return Ok((id, vec![node.flag()?.to_string()]));
        }
        let values = node.texts()?;
        let flags: Vec<String> =
            values.iter().map(|value| format!("--{}={value}", id.replace('_', "-"))).collect();
        match settings_of(flags.iter().map(String::as_str)) {
            Ok(_) => Ok((id, values)),
            Err(error) => Err(node.problem(
                error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: "),
            )),
        }
    };
    top.entries()?.iter().filter(|(_, node)| !node.value().is_null()).map(read).collect()
}
