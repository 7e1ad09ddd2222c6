//! A worker's own side: it makes the runs that `worker` sends it.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::error::{Error, Result};
use super::job::{Job, simulator};
use super::lines::END_OF_RUN;
use super::observer::{Notice, Observer};
use super::runner::Runner;
use super::worker::OUTCOME;
use crate::experiment::Plugins;
use crate::inputs::Inputs;

fn say(line: &str) {
    // If the sweep has gone, this process is about to be killed.
    let _ = io::stderr().write_all((line.replace('\n', " ") + "\n").as_bytes());
}

struct Reporter;

impl Observer for Reporter {
    fn progressed(&self, share: f64) {
        say(&format!("progress {share}"));
    }
}

/// Is a worker, until its standard input ends. Nothing else may write to `outcomes`.
pub fn serve(plugins: &Plugins, mut outcomes: impl Write) -> io::Result<()> {
    let [tables, schemes] = Inputs::inherited().unwrap_or_default();
    let runner = Runner::new(&Reporter).with_threads(1).with_inputs(tables);
    let plugins = plugins.reading(&schemes);
    let run = |request: &str| -> Result<Json> {
        let (name, settings, records): (String, _, Option<OsString>) =
            serde_json::from_str(request).map_err(|error| Error::Request(error.to_string()))?;
        let job = Job::new(simulator(&name).map_err(Error::Request)?);
        let records = records.map(PathBuf::from);
        let job = Job { settings, records, plugins: Some(plugins.clone()), ..job };
        Ok(runner.run_all(&[job], |_, outcome| outcome)?.remove(0))
    };
    for request in io::stdin().lines() {
        let outcome = run(&request?).unwrap_or_else(|error| json!(error.to_string()));
        for warning in outcome["warnings"].as_array().into_iter().flatten().filter_map(Json::as_str)
        {
            say(&Notice::warning(warning).to_string());
        }
        say(END_OF_RUN);
        outcomes.write_all(format!("{OUTCOME}{outcome}\n").as_bytes())?;
    }
    Ok(())
}
