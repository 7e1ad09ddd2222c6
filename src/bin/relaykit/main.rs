//! The `relaykit` command. The Python package includes this file too, and calls `execute`.

mod compare;
mod decode;
mod list;
pub(crate) mod markup;
pub(crate) mod output;
pub(crate) mod plugin;
mod select;
mod sweep;
pub(crate) mod terminal;
pub(crate) mod trace;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
pub(crate) use relaykit::study::internal::table;
use relaykit::study::internal::{Program, WORKER_COMMAND, serve};

/// A refusal, in words for the user.
pub(crate) type Failure = Box<dyn std::error::Error + Send + Sync>;
pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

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

fn main() -> ExitCode {
    execute(std::env::args_os().collect(), None).into()
}

/// Returns the exit status. `launch` says how to start this command, unless it is a program of its own.
pub(crate) fn execute(arguments: Vec<OsString>, launch: Option<Program>) -> u8 {
    let outcome = match Cli::parse_from(arguments).command {
        Command::Run(command) => command.execute(),
        Command::Compare(command) => command.execute(),
        Command::Select(command) => command.execute(),
        Command::Sweep(command) => command.execute(launch),
        Command::Trace(command) => command.execute(),
        Command::Decode(command) => command.execute(),
        Command::List(command) => command.execute(),
        Command::Worker => {
            serve(plugin::loader());
            Ok(())
        }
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
