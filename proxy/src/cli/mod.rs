//! The commands.

mod accounts;
mod arguments;
mod audit;
mod branding;
mod check;
mod client;
mod coverage;
mod data;
mod demo;
mod describe;
mod docs_mcp;
mod import;
mod init;
mod input;
mod map;
mod network;
mod policies;
mod report;
mod schema;
mod serve;
mod tenant_keys;
mod tenants;
mod terminal;
mod tokens;
mod trial;
mod vault;
mod verify;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use self::terminal::while_read;

/// A zero-retention outbound API proxy with a credential vault
#[derive(Parser)]
#[command(name = "culvert", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the proxy
    #[command(after_help = serve::SECRETS_HELP)]
    Serve(Box<crate::server::settings::Settings>),
    /// Try Culvert, with a throwaway vault and a sample provider
    Demo(demo::Demo),
    /// Write a first integration file, or draft one from an OpenAPI document
    Init(init::Init),
    /// Check integration files
    Check(check::Check),
    /// Call a provider through an integration file, without a server, and report what it finds
    Try(Box<trial::Try>),
    /// Print which resources, fields, filters and writes integration files have
    Coverage(coverage::PrintCoverage),
    /// Map the JSON records on standard input, as the proxy would
    Map(map::Map),
    /// Call one of a provider's own resources
    Proxy(data::OneCall),
    /// Call a unified resource
    Unified(data::OneCall),
    /// Write every record of a resource to standard output
    Export(data::Export),
    /// Compare live records with another vendor's output
    Diff(data::Diff),
    /// Serve this manual to an MCP client, over standard input and output
    DocsMcp,
    /// Print the OpenAPI document of every route
    Openapi,
    /// Print the JSON Schema of a kind of file, for an editor
    Schema {
        /// The kind of file
        #[arg(ignore_case = true)]
        kind: schema::FileKind,
    },
    /// Print the script by which a shell completes these commands
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Manage the accounts of a running server
    #[command(subcommand, after_help = client::SERVER_HELP)]
    Accounts(accounts::Accounts),
    /// Manage the API tokens of a running server
    #[command(subcommand, after_help = client::SERVER_HELP)]
    Tokens(tokens::Tokens),
    /// Manage the keys that tenants hold, on a running server
    #[command(subcommand, after_help = client::SERVER_HELP)]
    TenantKeys(tenant_keys::TenantKeys),
    /// Erase a tenant of a running server
    #[command(subcommand, after_help = client::SERVER_HELP)]
    Tenants(tenants::Tenants),
    /// Manage the name, logo and colour of an environment's connect page
    #[command(subcommand, after_help = client::SERVER_HELP)]
    Branding(branding::Branding),
    /// Read and check the trails of a running server
    #[command(subcommand, after_help = client::SERVER_HELP)]
    Audit(audit::Audit),
    /// Manage the policies of a running server
    #[command(subcommand, after_help = client::SERVER_HELP)]
    Policies(policies::Policies),
    /// Write an HTML page on who can reach what, keys, the sandbox and the trails
    #[command(after_help = client::SERVER_HELP)]
    Report(report::Report),
    /// Work on the vault itself, with its master key
    #[command(subcommand)]
    Vault(vault::VaultCommand),
    /// Show on this machine that no payload or credential is kept
    Verify(verify::Verify),
}

/// Runs the command of this process's arguments.
pub fn main() -> ExitCode {
    if std::env::args_os().nth(1).is_some_and(|command| command == crate::workers::COMMAND) {
        return crate::workers::main().map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
    }
    crate::log::hide_panic_messages();
    let outcome = arguments::parse().and_then(|Arguments { command }| command.run());
    crate::log::flush();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("culvert: {error:#}");
            ExitCode::FAILURE
        }
    }
}

impl Command {
    fn run(self) -> Result<()> {
        let holds_secrets = matches!(
            self,
            Self::Vault(_)
                | Self::Accounts(_)
                | Self::Tokens(_)
                | Self::TenantKeys(_)
                | Self::Try(_)
        );
        let holds_payloads =
            matches!(self, Self::Proxy(_) | Self::Unified(_) | Self::Export(_) | Self::Diff(_));
        if holds_secrets || holds_payloads {
            crate::server::sandbox::Sandbox::hide_memory();
        }
        match self {
            Self::Serve(settings) => serve::run(*settings),
            Self::Demo(demo) => demo.run(),
            Self::Init(init) => init.run(),
            Self::Check(check) => check.run(),
            Self::Try(trial) => block_on(trial.run()),
            Self::Coverage(coverage) => while_read(coverage.run()),
            Self::Map(map) => while_read(map.run()),
            Self::Proxy(call) => block_on(call.run(false)),
            Self::Unified(call) => block_on(call.run(true)),
            Self::Export(export) => while_read(block_on(export.run())),
            Self::Diff(diff) => block_on(diff.run()),
            Self::DocsMcp => while_read(docs_mcp::run()),
            Self::Openapi => describe::print_openapi(),
            Self::Schema { kind } => schema::print(kind),
            Self::Completions { shell } => describe::print_completions(shell, Arguments::command()),
            Self::Accounts(accounts) => block_on(accounts.run()),
            Self::Tokens(tokens) => block_on(tokens.run()),
            Self::TenantKeys(keys) => block_on(keys.run()),
            Self::Tenants(tenants) => block_on(tenants.run()),
            Self::Branding(branding) => block_on(branding.run()),
            Self::Audit(audit) => while_read(block_on(audit.run())),
            Self::Policies(policies) => block_on(policies.run()),
            Self::Report(report) => block_on(report.run()),
            Self::Vault(vault) => block_on(vault.run()),
            Self::Verify(verify) => verify.run(),
        }
    }
}

fn block_on(command: impl Future<Output = Result<()>>) -> Result<()> {
    crate::server::runtime(Some(1))?.block_on(command)
}
