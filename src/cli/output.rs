//! Standard output and standard error.

use std::fs::File;
use std::io::{self, Write};
use std::sync::OnceLock;

use serde_json::Value as Json;

use crate::cli::{Failure, Result};
use crate::study::internal::printable;

/// The real standard output, once that has been [reserved](reserve).
static RESERVED: OnceLock<File> = OnceLock::new();

/// Keeps standard output for [`print`]. Whatever else is written there, as by a plug-in's `printf`, goes
/// to standard error from now on, as it comes.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn reserve() -> io::Result<()> {
    use std::os::fd::AsFd;

    unsafe extern "C" {
        #[cfg_attr(not(target_os = "linux"), link_name = "__stdoutp")]
        static stdout: *mut libc::FILE;
    }
    let real = io::stdout().lock();
    if RESERVED.set(real.as_fd().try_clone_to_owned()?.into()).is_ok() {
        // SAFETY: both descriptors are open, and nothing has been written to C's stream yet.
        unsafe {
            libc::setvbuf(stdout, std::ptr::null_mut(), libc::_IONBF, 0);
            if libc::dup2(libc::STDERR_FILENO, libc::STDOUT_FILENO) < 0 {
                return Err(io::Error::last_os_error());
            }
        }
    }
    Ok(())
}

#[cfg(not(unix))]
pub fn reserve() -> io::Result<()> {
    Ok(())
}

/// Where results go.
pub fn results() -> Box<dyn Write> {
    match RESERVED.get() {
        Some(file) => Box::new(file),
        None => Box::new(io::stdout().lock()),
    }
}

/// Unlike `print!`, this does not panic when the reader has gone.
pub fn print(text: &str) -> Result<()> {
    Ok(results().write_all(text.as_bytes())?)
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
