//! The `relaykit` command.

fn main() -> std::process::ExitCode {
    relaykit::cli::execute(std::env::args_os().collect(), None).into()
}
