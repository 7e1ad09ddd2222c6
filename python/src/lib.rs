//! `relaykit._core`: what the package in `python/relaykit` needs of the library. `_core.pyi` has its types.

mod decisions;
mod runs;
mod schemes;
mod supervise;
mod traces;
mod uses;

use std::ffi::OsString;
use std::fmt::Display;
use std::path::PathBuf;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use relaykit::study::internal::Program;

pyo3::create_exception!(
    relaykit,
    Error,
    PyException,
    "relaykit refuses a request, or a run has failed."
);

fn refusal(cause: impl Display) -> PyErr {
    Error::new_err(cause.to_string())
}

/// The `relaykit` command, as this interpreter runs it.
fn launch(python: PathBuf) -> Program {
    // With -m, a folder named relaykit where it is started would hide the package.
    let start = "import sys; sys.path[:] = filter(None, sys.path); from relaykit.__main__ import main; main()";
    Program { path: python, arguments: vec!["-c".into(), start.into()] }
}

#[pyfunction]
fn run_command(py: Python, arguments: Vec<OsString>, python: PathBuf) -> u8 {
    py.detach(|| relaykit::cli::execute(arguments, Some(launch(python))))
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::decisions::{Random, connection_time, mpr, relays};
    #[pymodule_export]
    use super::runs::{compare, protocols, sweep};
    #[pymodule_export]
    use super::traces::{Trace, read_graph};
    #[pymodule_export]
    use super::uses::{Uses, check_output};
    #[pymodule_export]
    use super::{Error, run_command};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
