//! The `relaykit` command.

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

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use relaykit::study::internal::{WORKER_COMMAND, serve, table};

/// A refusal, in words for the user.
type Failure = Box<dyn std::error::Error + Send + Sync>;
type Result<T, E = Failure> = std::result::Result<T, E>;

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
    let outcome = match Cli::parse().command {
        Command::Run(command) => command.execute(),
        Command::Compare(command) => command.execute(),
        Command::Select(command) => command.execute(),
        Command::Sweep(command) => command.execute(),
        Command::Trace(command) => command.execute(),
        Command::Decode(command) => command.execute(),
        Command::List(command) => command.execute(),
        Command::Worker => {
            serve();
            Ok(())
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) if output::is_closed_pipe(&failure) => ExitCode::SUCCESS,
        Err(failure) => {
            output::tell(&format!("error: {failure}"));
            ExitCode::FAILURE
        }
    }
}
