//! Runs jobs on all cores, in either simulator.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde_json::Value as Json;

use super::error::{Error, Result};
use super::job::Job;
use super::ns3;
use super::observer::{Notice, Observer, Severity};
use super::worker::{Program, Worker};
use crate::experiment::{Experiment, Simulator};
use crate::trace::{ReadOptions, Trace};
use crate::types::panic_text;

/// One job's progress is counted in this many steps.
const STEPS: usize = 1000;

/// What a run unwinds with when the observer wants it to stop.
struct Stopped;

fn stopped() -> Error {
    Error::Run("the runs were stopped".into())
}

/// A fault in one run must not cost the others.
fn contain_panic<T>(run: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
        if panic.is::<Stopped>() {
            return Err(stopped());
        }
        let text = panic_text(&*panic);
        Err(Error::Run(format!("the run panicked, which is a fault in relaykit: {text}")))
    })
}

/// Makes the runs of comparisons and sweeps, several at a time.
///
/// It reads each trace file once, and gives each notice once. Use a new one after a file changes.
pub struct Runner<'a> {
    observer: &'a dyn Observer,
    threads: usize,
    /// By the values of the settings that say what to read and how.
    traces: Mutex<BTreeMap<Vec<Option<String>>, Trace>>,
    noticed: Mutex<BTreeSet<String>>,
    worker_program: Option<Program>,
    idle_workers: Mutex<Vec<Worker>>,
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").field("threads", &self.threads).finish_non_exhaustive()
    }
}

impl<'a> Runner<'a> {
    /// One that makes a run on each core at a time, and reports to `observer`.
    pub fn new(observer: &'a dyn Observer) -> Runner<'a> {
        Runner {
            observer,
            threads: 0,
            traces: Mutex::default(),
            noticed: Mutex::default(),
            worker_program: None,
            idle_workers: Mutex::default(),
        }
    }

    /// Makes this many runs at a time, or one for each core if it is 0. No result depends on it.
    pub fn with_threads(self, threads: usize) -> Runner<'a> {
        Runner { threads, ..self }
    }

    /// Threads for this many tasks.
    pub(super) fn pool(&self, tasks: usize) -> Result<ThreadPool> {
        let pool = ThreadPoolBuilder::new().num_threads(self.threads.min(tasks)).build();
        pool.map_err(|error| Error::Run(error.to_string()))
    }

    /// Makes each standalone run in a process of `program`, which is the `relaykit` command.
    #[doc(hidden)]
    pub fn with_workers(self, program: Program) -> Runner<'a> {
        Runner { worker_program: Some(program), ..self }
    }

    /// Runs the jobs, and hands each one's place and outcome to `done` as it comes. What `done`
    /// returns is given in the order of the jobs. After its first error no further job is begun.
    pub(super) fn run_all<T: Send>(
        &self,
        jobs: &[Job],
        done: impl Fn(usize, Result<Json>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let (pool, steps_done) = (self.pool(jobs.len())?, Mutex::new(0));
        let advance = |steps: usize| {
            // The lock is held for the call, so that the observer never sees the share fall.
            let mut steps_done = steps_done.lock().unwrap_or_else(PoisonError::into_inner);
            *steps_done += steps;
            self.observer.progressed(*steps_done as f64 / (jobs.len() * STEPS) as f64);
        };
        self.observer.started(jobs.len());
        // Jobs are handed out one at a time, since some take a hundred times as long as others.
        let has_failed = AtomicBool::new(false);
        let each = jobs
            .iter()
            .enumerate()
            .take_while(|_| !has_failed.load(Ordering::Relaxed))
            .par_bridge();
        let each = each.map(|(index, job)| {
            let outcome = match self.run(job, advance) {
                Err(error) if self.observer.wants_to_stop() => Err(error),
                outcome => done(index, outcome),
            };
            has_failed.fetch_or(outcome.is_err(), Ordering::Relaxed);
            (index, outcome)
        });
        let mut outcomes: Vec<_> = pool.install(|| each.collect());
        self.observer.finished();
        outcomes.sort_by_key(|(index, _)| *index);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// Passes a notice on, unless it has been given before.
    pub(super) fn notify(&self, notice: Notice) {
        if self.noticed.lock().is_ok_and(|mut noticed| noticed.insert(notice.to_string())) {
            self.observer.notice(&notice);
        }
    }

    /// `advance` is given [`STEPS`] steps in all, whether or not the run succeeds.
    fn run(&self, job: &Job, advance: impl Fn(usize)) -> Result<Json> {
        let mut reported = 0;
        let mut progress = |share: f64| {
            let steps = ((share * STEPS as f64) as usize).min(STEPS);
            if steps > reported {
                advance(steps - reported);
                reported = steps;
            }
        };
        let warnings = RefCell::new(Vec::new());
        let notify = |notice: Notice| {
            if notice.severity == Severity::Warning && !warnings.borrow().contains(&notice.text) {
                warnings.borrow_mut().push(notice.text.clone());
            }
            self.notify(notice);
        };
        let mut watched = |share: f64| {
            if self.observer.wants_to_stop() {
                panic::resume_unwind(Box::new(Stopped));
            }
            progress(share);
        };
        let outcome = contain_panic(|| match (job.simulator, &self.worker_program) {
            (Simulator::Ns3, _) => ns3::run(job, &mut watched, notify),
            (_, Some(program)) if job.plugin.is_none() && job.log.is_none() && !job.replay => {
                let idle = || self.idle_workers.lock().unwrap_or_else(PoisonError::into_inner);
                let worker = idle().pop();
                let mut worker = worker.map_or_else(|| Worker::start(program), Ok)?;
                worker.run(job, &mut watched, notify).inspect(|_| idle().push(worker))
            }
            _ => self.simulate(job, &mut watched, notify),
        });
        progress(1.0);
        // They stay with the results, so that every table and page can show them.
        let (mut results, warnings) = (outcome?, warnings.into_inner());
        if results.is_object() && !warnings.is_empty() {
            results["warnings"] = warnings.into();
        }
        Ok(results)
    }

    fn simulate(
        &self,
        job: &Job,
        progress: impl FnMut(f64),
        notify: impl Fn(Notice),
    ) -> Result<Json> {
        let experiment = job.experiment();
        let mut plan = experiment.plan(&self.trace(&experiment)?)?;
        plan.warnings().iter().for_each(|warning| notify(Notice::warning(warning)));
        if job.replay {
            plan.keep_replay();
        }
        if let Some(log) = &job.log {
            plan.set_log(log.clone())?;
        }
        let results = crate::sim::run(plan, progress)?;
        results.warnings().iter().for_each(|warning| notify(Notice::warning(warning)));
        Ok(results.to_document())
    }

    /// A file is read once for all the jobs that use it. A scenario is quicker to make than to keep.
    pub(super) fn trace(&self, experiment: &Experiment) -> Result<Trace> {
        if experiment.given("trace").is_none() {
            return Ok(experiment.trace()?);
        }
        let keys = ReadOptions::settings().into_iter().map(|setting| setting.name).chain(["trace"]);
        let key: Vec<_> = keys.map(|key| experiment.given(key).map(str::to_owned)).collect();
        let mut traces =
            self.traces.lock().map_err(|_| Error::Run("a reader of traces has failed".into()))?;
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
        let failure = contain_panic::<()>(|| panic!("no route to {}", Json::Null)).unwrap_err();
        assert!(failure.to_string().ends_with("a fault in relaykit: no route to null"));
    }
}
