//! Runs experiments on all cores, in either simulator.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use relaykit::metrics::{Experiment, Simulator};
use relaykit::protocol::Config;
use relaykit::trace::{ReadOptions, Trace};
use serde_json::Value as Json;

use crate::{Result, ns3, output};

/// Steps of the progress bar for one job.
const STEPS: f64 = 1000.0;

/// One run: a simulator and settings by name, of which a later one replaces an earlier.
#[derive(Clone, Debug)]
pub struct Job {
    pub simulator: Simulator,
    pub settings: Vec<(String, String)>,
    /// Whether the results are to hold what a report plots and replays.
    pub replay: bool,
    /// A shared library whose scheme stands in for `protocol`.
    pub plugin: Option<PathBuf>,
}

impl Job {
    pub fn new(simulator: Simulator) -> Job {
        Job { simulator, settings: Vec::new(), replay: false, plugin: None }
    }

    pub fn set(&mut self, key: &str, value: impl ToString) {
        self.settings.retain(|(known, _)| known != key);
        self.settings.push((key.to_owned(), value.to_string()));
    }

    /// Sets `protocol` and its own settings from `name` or `name:key=value:key=value`.
    pub fn set_protocol(&mut self, spec: &str) -> Result<()> {
        let mut parts = spec.split(':');
        self.set("protocol", parts.next().unwrap_or_default().trim());
        parts.try_for_each(|part| key_value(part).map(|(key, value)| self.set(&key, value)))?;
        Ok(())
    }

    pub fn experiment(&self) -> Result<Experiment> {
        let mut experiment = Experiment::new(self.simulator);
        for (key, value) in &self.settings {
            experiment.set(key, value);
        }
        if let Some(path) = &self.plugin {
            experiment.set_protocol(load_plugin(path)?);
        }
        Ok(experiment)
    }
}

#[allow(unsafe_code)]
pub fn load_plugin(path: &Path) -> Result<Config> {
    // SAFETY: the user has asked on the command line for this library to be run.
    Ok(unsafe { Config::load_plugin(path) }?)
}

/// Splits `KEY=VALUE`.
pub fn key_value(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or_else(|| format!("{text:?} is not KEY=VALUE"))?;
    Ok((key.trim().to_owned(), value.to_owned()))
}

pub fn simulator(name: &str) -> Result<Simulator, String> {
    let known = [Simulator::Ideal, Simulator::Ns3].into_iter().find(|known| known.name() == name);
    known.ok_or_else(|| format!("there is no simulator {name:?}; choose ideal or ns3"))
}

/// A fault in one run must not cost the others.
fn contain_panic(run: impl FnOnce() -> Result<Json>) -> Result<Json> {
    panic::catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(format!("the run panicked, which is a fault in relaykit: {text}").into())
    })
}

/// What jobs share: files that have been read, the progress bar, and the warnings already given.
pub struct Runner {
    traces: Mutex<BTreeMap<Vec<Option<String>>, Trace>>,
    warned: Mutex<BTreeSet<String>>,
    bar: ProgressBar,
}

impl Runner {
    /// The bar shows only on a terminal.
    pub fn new(quiet: bool) -> Runner {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        if let Ok(style) =
            ProgressStyle::with_template("{msg} {wide_bar} {percent}% in {elapsed}, {eta} left")
        {
            bar.set_style(style);
        }
        Runner { traces: Mutex::default(), warned: Mutex::default(), bar }
    }

    /// Runs the jobs on `threads` threads, or one for each core, and hands each outcome to `done`
    /// as it comes. What `done` returns is given in the order of the jobs.
    pub fn run_all<T: Send>(
        &self,
        jobs: &[Job],
        threads: Option<usize>,
        done: impl Fn(usize, Result<Json>) -> T + Sync,
    ) -> Result<Vec<T>> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or(0).min(jobs.len()))
            .build()?;
        self.bar.set_length(jobs.len() as u64 * STEPS as u64);
        self.bar.set_message(format!(
            "{} run{}",
            jobs.len(),
            if jobs.len() == 1 { "" } else { "s" }
        ));
        // Jobs are handed out one at a time, since some take a hundred times as long as others.
        let each = jobs
            .iter()
            .enumerate()
            .par_bridge()
            .map(|(index, job)| (index, done(index, self.run(job))));
        let mut outcomes: Vec<(usize, T)> = pool.install(|| each.collect());
        self.bar.finish_and_clear();
        outcomes.sort_by_key(|(index, _)| *index);
        Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
    }

    /// Writes a line on standard error, once, without breaking the bar.
    pub fn tell(&self, line: &str) {
        if self.warned.lock().is_ok_and(|mut warned| warned.insert(line.to_owned())) {
            self.bar.suspend(|| output::tell(line));
        }
    }

    fn run(&self, job: &Job) -> Result<Json> {
        let mut shown = 0;
        let mut progress = |share: f64| {
            let steps = ((share * STEPS) as u64).max(shown);
            self.bar.inc(steps - std::mem::replace(&mut shown, steps));
        };
        let outcome = contain_panic(|| match job.simulator {
            Simulator::Ns3 => ns3::run(job, &mut progress, |line| self.tell(line)),
            _ => self.simulate(job, &mut progress),
        });
        progress(1.0);
        outcome
    }

    fn simulate(&self, job: &Job, progress: impl FnMut(f64)) -> Result<Json> {
        let experiment = job.experiment()?;
        let mut plan = experiment.plan(&self.trace(&experiment)?)?;
        plan.warnings().iter().for_each(|warning| self.tell(&format!("warning: {warning}")));
        if job.replay {
            plan.keep_replay();
        }
        let results = relaykit::sim::run(plan, progress)?;
        results.warnings().iter().for_each(|warning| self.tell(&format!("warning: {warning}")));
        Ok(serde_json::from_str(&results.to_json())?)
    }

    /// A file is read once for all the jobs that use it. A scenario is quicker to make than to keep.
    pub fn trace(&self, experiment: &Experiment) -> Result<Trace> {
        if experiment.given("trace").is_none() {
            return Ok(experiment.trace()?);
        }
        let keys = ReadOptions::settings().into_iter().map(|setting| setting.name).chain(["trace"]);
        let key: Vec<_> = keys.map(|key| experiment.given(key).map(str::to_owned)).collect();
        let mut traces = self.traces.lock().map_err(|_| "a reader of traces has failed")?;
        if let Some(trace) = traces.get(&key) {
            return Ok(trace.clone());
        }
        Ok(traces.entry(key).or_insert(experiment.trace()?).clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_the_failure_of_its_run() {
        let failure = contain_panic(|| panic!("no route to {}", Json::Null)).unwrap_err();
        assert!(failure.to_string().ends_with("a fault in relaykit: no route to null"));
    }
}
