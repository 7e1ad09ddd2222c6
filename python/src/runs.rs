//! Comparisons and sweeps. Their results cross as the documents that the command line prints.

use std::io;
use std::path::{self, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use relaykit::experiment::Plugins;
use relaykit::inputs::Inputs;
use relaykit::metrics::Metric;
use relaykit::protocol::Protocol;
use relaykit::study::internal::simulator;
use relaykit::study::{Comparison, Runner, Sweep, SweepOptions};

use crate::launch;
use crate::schemes::{self, FindHost};
use crate::supervise::{Place, supervise};

pub type Settings = Vec<(String, String)>;
/// Documents, the absolute paths of the files that the runs have read, and the notices.
type Outcome<T> = PyResult<((T, Vec<PathBuf>), Vec<String>)>;

fn absolute(files: Vec<PathBuf>) -> io::Result<Vec<PathBuf>> {
    files.into_iter().map(path::absolute).collect()
}

#[pyfunction]
pub fn protocols() -> Vec<(&'static str, &'static str)> {
    Protocol::all().iter().map(|protocol| (protocol.name(), protocol.help())).collect()
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ComparisonRequest {
    /// Each with whether it is a plug-in.
    entries: Vec<(String, bool)>,
    settings: Settings,
    simulator: String,
    seed: u64,
    seeds: u64,
    rank_by: Option<String>,
    baseline: Option<String>,
    replay: bool,
    records: Option<String>,
    /// What a `Trace` has read.
    kept: Option<PyBackedBytes>,
    jobs: usize,
}

/// Gives the JSON, the CSV and the page.
#[pyfunction]
pub fn compare(
    py: Python,
    request: ComparisonRequest,
    find_host: FindHost,
) -> Outcome<[String; 3]> {
    // Runs on several threads would only take turns at the GIL, and in no fixed order.
    let jobs = if find_host.is_some() { 1 } else { request.jobs };
    supervise(py, schemes::place_for(&find_host), move |watcher| {
        let mut comparison = Comparison::new(simulator(&request.simulator)?);
        comparison
            .set_seeds(request.seed, request.seeds)
            .set_plugins(schemes::loader(find_host, watcher.clone()));
        for (entry, is_plugin) in &request.entries {
            if *is_plugin {
                comparison.add_plugin_file(entry)?
            } else {
                comparison.add_protocol(entry)
            };
        }
        for (key, value) in &request.settings {
            comparison.set(key, value);
        }
        if let Some(key) = &request.rank_by {
            comparison.rank_by(Metric::find(key).ok_or(format!("there is no metric {key:?}"))?);
        }
        if let Some(label) = &request.baseline {
            comparison.set_baseline(label);
        }
        if let Some(folder) = &request.records {
            comparison.keep_records(folder);
        }
        if request.replay {
            comparison.keep_replay();
        }
        let inputs =
            request.kept.as_deref().map(Inputs::from_image).transpose()?.unwrap_or_default();
        let ranking =
            comparison.run(&Runner::new(&**watcher).with_threads(jobs).with_inputs(inputs))?;
        let mut csv = Vec::new();
        ranking.write_csv(&mut csv)?;
        let documents = [ranking.to_json(), String::from_utf8(csv)?, ranking.to_html()];
        Ok((documents, absolute(comparison.files()?)?))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SweepRequest {
    study: PathBuf,
    text: Option<String>,
    simulator: Option<String>,
    settings: Settings,
    output: Option<PathBuf>,
    keep_stale: bool,
    records: bool,
    jobs: usize,
    python: PathBuf,
}

/// Writes the tables and the page, and gives the JSON.
#[pyfunction]
pub fn sweep(py: Python, request: SweepRequest) -> Outcome<String> {
    supervise(py, Place::Aside, move |watcher| {
        let mut options = SweepOptions::default();
        options.simulator = request.simulator.as_deref().map(simulator).transpose()?;
        (options.text, options.settings) = (request.text, request.settings);
        (options.output, options.keep_stale) = (request.output, request.keep_stale);
        options.records = request.records;
        options.plugins = Some(Plugins::new(relaykit::cli::load_plugin));
        let runner =
            Runner::new(&**watcher).with_threads(request.jobs).with_workers(launch(request.python));
        let mut sweep = Sweep::open(&request.study, &options, &runner)?;
        sweep.run(&runner)?;
        let findings = sweep.findings();
        if !findings.is_empty() {
            findings.write_files()?;
        }
        Ok((findings.to_json(), absolute(sweep.files()?)?))
    })
}
