//! The `relaykit` command: arguments in, tables out. The binary and the Python package both call it,
//! and it is outside the compatibility promise for Rust.

mod compare;
mod decode;
mod list;
mod markup;
mod output;
mod plugin;
mod select;
mod sweep;
mod terminal;
mod trace;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use crate::study::internal::{Program, WORKER_COMMAND, serve, table};
pub use plugin::load_file as load_plugin;
pub use trace::read_options;

/// A refusal, in words for the user.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;
/// What a command gives, or why it is refused.
pub type Result<T, E = Failure> = std::result::Result<T, E>;

const EXAMPLES: &str = "\
Examples:
  relaykit compare
  relaykit compare --protocols olsr,olsr-cbl --trace S3.fcd.xml --seeds 5 --report S3.html
  relaykit run --protocol olsr-cbl --scenario S5 --json
  relaykit list olsr-cbl";

/// Benchmarks relay selection and clustering protocols for vehicular and mobile ad hoc networks.
#[derive(Parser)]
#[command(name = "relaykit", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run one protocol and print all its metrics
    Run(compare::Run),
    /// Rank protocols on the same movement and traffic
    Compare(compare::Compare),
    /// Select relays on a graph that is given as a list of links
    Select(select::Select),
    /// Run a study: protocols, scenarios, settings and seeds, crossed
    Sweep(sweep::Sweep),
    /// Describe or convert a mobility file or a built-in scenario
    #[command(subcommand)]
    Trace(trace::Command),
    /// Print the protocols' messages in a pcap or pcapng capture
    Decode(decode::Decode),
    /// List the protocols, scenarios, settings and metrics
    List(list::List),
    /// Make runs for a sweep
    #[command(name = WORKER_COMMAND, hide = true)]
    Worker,
}

/// Returns the exit status. `launch` says how to start this command, unless it is a program of its own.
pub fn execute(arguments: Vec<OsString>, launch: Option<Program>) -> u8 {
    let command = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli.command,
        Err(help_or_mistake) => {
            let _ = help_or_mistake.print();
            return help_or_mistake.exit_code() as u8;
        }
    };
    let outcome = match command {
        Command::Run(command) => command.execute(),
        Command::Compare(command) => command.execute(),
        Command::Select(command) => command.execute(),
        Command::Sweep(command) => command.execute(launch),
        Command::Trace(command) => command.execute(),
        Command::Decode(command) => command.execute(),
        Command::List(command) => command.execute(),
        Command::Worker => output::reserve()
            .and_then(|()| serve(&plugin::loader(), output::results()))
            .map_err(Failure::from),
    };
    match outcome {
        Ok(()) => 0,
        Err(failure) if output::is_closed_pipe(&failure) => 0,
        Err(failure) => {
            output::tell(&format!("error: {failure}"));
            1
        }
    }
}
