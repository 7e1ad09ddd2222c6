//! Schemes that run in this interpreter.

use std::path::Path;
use std::sync::Arc;

use pyo3::prelude::*;
use relaykit::cli::load_plugin;
use relaykit::experiment::Plugins;
use relaykit::protocol::{Config, Error};
use relaykit::script::{self, Interpreter};

use crate::supervise::{Place, Watcher};

/// A function that gives the host for a path, or `None` if that is a shared library's. Without it, Python
/// files run in other processes.
pub type FindHost = Option<Py<PyAny>>;

pub fn place_for(find_host: &FindHost) -> Place {
    if find_host.is_some() { Place::Here } else { Place::Aside }
}

/// A host answers a scheme's own exception with a message. Any that it lets through stops the work.
fn attached<T>(watcher: &Watcher, call: impl FnOnce(Python) -> PyResult<T>) -> Result<T, String> {
    let outcome =
        (!watcher.is_stopped()).then(|| Python::attach(call).map_err(|it| watcher.stop(it)));
    outcome.and_then(Result::ok).ok_or_else(|| "the runs were stopped".into())
}

/// An object of `relaykit._host.Host`.
struct Host(Py<PyAny>, Arc<Watcher>);

impl Interpreter for Host {
    fn exchange(&self, request: &str) -> Result<String, String> {
        attached(&self.1, |py| self.0.call_method1(py, "exchange", (request,))?.extract(py))
    }
}

pub fn load(find_host: &FindHost, watcher: &Arc<Watcher>, path: &Path) -> Result<Config, Error> {
    let Some(find_host) = find_host else { return load_plugin(path) };
    let host = attached(watcher, |py| {
        Ok(Some(find_host.call1(py, (path.as_os_str(),))?).filter(|it| !it.is_none(py)))
    });
    let Some(host) = host.map_err(Error::Setting)? else { return load_plugin(path) };
    let host = Arc::new(Host(host, watcher.clone()));
    script::configure(&*host.clone(), move || host.clone()).map_err(Error::Setting)
}

pub fn loader(find_host: FindHost, watcher: Arc<Watcher>) -> Plugins {
    Plugins::new(move |path| load(&find_host, &watcher, path))
}
