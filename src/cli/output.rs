//! Standard output and standard error.

use std::io::{self, Write};

use serde_json::Value as Json;

use crate::cli::{Failure, Result};
use crate::study::internal::printable;

/// Unlike `print!`, this does not panic when the reader has gone.
pub fn print(text: &str) -> Result<()> {
    Ok(io::stdout().lock().write_all(text.as_bytes())?)
}

pub fn print_line(text: &str) -> Result<()> {
    print(&format!("{text}\n"))
}

pub fn print_json(document: &Json) -> Result<()> {
    print_line(&format!("{document:#}"))
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
}

/// A line on standard error.
pub fn tell(line: &str) {
    let _ =
        writeln!(io::stderr(), "{}", line.lines().map(printable).collect::<Vec<_>>().join("\n"));
}

/// `relaykit ... | head` is no failure.
pub fn is_closed_pipe(failure: &Failure) -> bool {
    failure
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
