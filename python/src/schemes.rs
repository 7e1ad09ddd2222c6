//! Schemes that run in this interpreter.

use std::path::Path;
use std::sync::Arc;

use pyo3::prelude::*;
use relaykit::experiment::Plugins;
use relaykit::protocol::{Config, Error};
use relaykit::script::{self, Interpreter};

/// An object of `relaykit._host.Host`.
struct Host(Py<PyAny>);

fn attached<T>(call: impl FnOnce(Python) -> PyResult<T>) -> Result<T, String> {
    let outcome = Python::try_attach(|py| call(py).map_err(|error| error.to_string()));
    outcome.unwrap_or_else(|| Err("the interpreter is shutting down".into()))
}

impl Interpreter for Host {
    fn exchange(&self, request: &str) -> Result<String, String> {
        attached(|py| self.0.call_method1(py, "exchange", (request,))?.extract(py))
    }
}

/// `find_host` gives the host for a path, or `None` if that is a shared library's.
pub fn load(find_host: &Py<PyAny>, path: &Path) -> Result<Config, Error> {
    let host = attached(|py| {
        Ok(Some(find_host.call1(py, (path.as_os_str(),))?).filter(|it| !it.is_none(py)))
    });
    let Some(host) = host.map_err(Error::Setting)? else { return relaykit::cli::load_plugin(path) };
    let host = Arc::new(Host(host));
    script::configure(&*host.clone(), move || host.clone()).map_err(Error::Setting)
}

pub fn loader(find_host: Py<PyAny>) -> Plugins {
    Plugins::new(move |path| load(&find_host, path))
}
