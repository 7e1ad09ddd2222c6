//! Runs jobs on all cores, in either simulator.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::{env, fmt};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde_json::Value as Json;

use super::error::{Error, Result};
use super::files::cannot_read;
use super::job::Job;
use super::lines::Listener;
use super::ns3;
use super::observer::{Notice, Observer, Severity};
use super::worker::{Program, Worker};
use crate::experiment::{Experiment, Plan, Simulator};
use crate::inputs::{Inputs, Uses};
use crate::process::Family;
use crate::trace::{ReadOptions, Trace};
use crate::types::panic_text;

/// One job's progress is counted in this many steps.
const STEPS: usize = 1000;

/// The id of the inputs, and the values of the settings that say what to read from them and how.
type TraceKey = (usize, Vec<Option<String>>);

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
/// It reads each file once, and gives each notice once. Use a new one after a file changes.
pub struct Runner<'a> {
    observer: &'a dyn Observer,
    threads: usize,
    /// For the jobs that bring none.
    inputs: Inputs,
    /// Each with the inputs that its key names, so that no others get their id.
    traces: Mutex<BTreeMap<TraceKey, (Inputs, Trace)>>,
    noticed: Mutex<BTreeSet<String>>,
    worker_program: Option<Program>,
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
            inputs: Inputs::default(),
            traces: Mutex::default(),
            noticed: Mutex::default(),
            worker_program: None,
        }
    }

    /// Makes this many runs at a time, or one for each core if it is 0. No result depends on it.
    pub fn with_threads(self, threads: usize) -> Runner<'a> {
        Runner { threads, ..self }
    }

    /// Threads for this many tasks.
    pub(super) fn pool(&self, tasks: usize) -> Result<ThreadPool> {
        let (pool, family) = (ThreadPoolBuilder::new(), Family::current());
        let pool = pool.start_handler(move |_| drop(Family::enter(family.clone())));
        let pool = pool.num_threads(self.threads.min(tasks)).build();
        pool.map_err(|error| Error::Run(error.to_string()))
    }

    /// Makes each standalone run in a process of `program`, which is the `relaykit` command.
    #[doc(hidden)]
    pub fn with_workers(self, program: Program) -> Runner<'a> {
        Runner { worker_program: Some(program), ..self }
    }

    /// Takes a comparison's trace and other tables from `inputs`, which may have read them already.
    #[doc(hidden)]
    pub fn with_inputs(self, inputs: Inputs) -> Runner<'a> {
        Runner { inputs, ..self }
    }

    /// Runs the jobs, which have the same inputs, and hands each one's place and outcome to `done` as it comes. What `done`
    /// returns is given in the order of the jobs. After its first error no further job is begun.
    pub(super) fn run_all<T: Send>(
        &self,
        jobs: &[Job],
        done: impl Fn(usize, Result<Json>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        // One run at a time stays on the caller's thread, where Python can interrupt a scheme's hook.
        let pool = (self.threads != 1).then(|| self.pool(jobs.len())).transpose()?;
        let (steps_done, idle_workers) = (Mutex::new(0), Mutex::default());
        let advance = |steps: usize| {
            // The lock is held for the call, so that the observer never sees the share fall.
            let mut steps_done = steps_done.lock().unwrap_or_else(PoisonError::into_inner);
            *steps_done += steps;
            self.observer.progressed(*steps_done as f64 / (jobs.len() * STEPS) as f64);
        };
        self.observer.started(jobs.len());
        // Jobs are handed out one at a time, since some take a hundred times as long as others.
        let has_failed = AtomicBool::new(false);
        let each = jobs.iter().enumerate().take_while(|_| !has_failed.load(Ordering::Relaxed));
        let run = |(index, job)| {
            let outcome = match self.run(job, &idle_workers, advance) {
                Err(error) if self.observer.wants_to_stop() => Err(error),
                outcome => done(index, outcome),
            };
            has_failed.fetch_or(outcome.is_err(), Ordering::Relaxed);
            (index, outcome)
        };
        let mut outcomes: Vec<_> = match pool {
            Some(pool) => pool.install(|| each.par_bridge().map(run).collect()),
            None => each.map(run).collect(),
        };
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
    fn run(
        &self,
        job: &Job,
        idle_workers: &Mutex<Vec<Worker>>,
        advance: impl Fn(usize),
    ) -> Result<Json> {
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
        let mut listener = Listener {
            progress: &mut watched,
            notify: &notify,
            printed: &|line| self.observer.printed(line),
            log: job.log.as_ref(),
        };
        let outcome = contain_panic(|| match (job.simulator, &self.worker_program) {
            (Simulator::Ns3, _) => ns3::run(job, &self.share_inputs(job)?, &mut listener),
            (_, Some(program)) if job.plugin.is_none() && job.log.is_none() && !job.replay => {
                let idle = || idle_workers.lock().unwrap_or_else(PoisonError::into_inner);
                let (inputs, worker) = (self.share_inputs(job)?, idle().pop());
                let worker = worker.filter(|worker| inputs.is_empty() || worker.has_inputs);
                let mut worker = worker.map_or_else(|| Worker::start(program, &inputs), Ok)?;
                worker.run(job, &mut listener).inspect(|_| idle().push(worker))
            }
            _ => self.simulate(job, listener.progress, notify),
        });
        progress(1.0);
        self.doubts(job).into_iter().map(Notice::warning).for_each(notify);
        // They stay with the results, so that every table and page can show them.
        let (mut results, warnings) = (outcome?, warnings.into_inner());
        if results.is_object() && !warnings.is_empty() {
            results["warnings"] = warnings.into();
        }
        if let Some(folder) = job.records.as_ref().filter(|_| results.is_object()) {
            results["records"] = folder.to_string_lossy().into();
        }
        Ok(results)
    }

    fn simulate(
        &self,
        job: &Job,
        progress: impl FnMut(f64),
        notify: impl Fn(Notice),
    ) -> Result<Json> {
        let mut plan = self.plan(job)?;
        plan.warnings().iter().for_each(|warning| notify(Notice::warning(warning)));
        if job.replay {
            plan.keep_replay();
        }
        job.records.iter().for_each(|folder| plan.keep_records(folder));
        if let Some(log) = &job.log {
            plan.set_log(log.clone())?;
        }
        let results = crate::sim::run(plan, progress)?;
        results.warnings().iter().for_each(|warning| notify(Notice::warning(warning)));
        Ok(results.to_document())
    }

    /// Where a job's tables come from, and its schemes.
    fn inputs_of<'b>(&'b self, job: &'b Job) -> [&'b Inputs; 2] {
        let tables = job.inputs.as_ref().unwrap_or(&self.inputs);
        [tables, job.plugins.as_ref().map_or(tables, |plugins| &plugins.inputs)]
    }

    /// Reads a job's tables, which another process may be unable to open, and says where they are kept.
    /// A job that names no file gets an empty text, and needs no temporary folder.
    fn share_inputs(&self, job: &Job) -> Result<OsString> {
        if job.files().next().is_none() {
            return Ok(OsString::new());
        }
        let [tables, schemes] = self.inputs_of(job);
        job.tables().try_for_each(|path| tables.keep(path).map_err(|it| cannot_read(path, it)))?;
        let address = |inputs| Inputs::address(inputs).map_err(|it| Error::Run(it.to_string()));
        env::join_paths([address(tables)?, address(schemes)?])
            .map_err(|it| Error::Run(it.to_string()))
    }

    /// What makes it doubtful that all runs of a job's schemes have read the same.
    fn doubts(&self, job: &Job) -> Vec<String> {
        let ([_, inputs], mut doubts) = (self.inputs_of(job), Vec::new());
        for (_, path) in job.schemes() {
            let Some(Ok(used)) = Uses::find(inputs, path).map(|uses| uses.used()) else { continue };
            let scheme = path.display();
            doubts.extend(used.changed.iter().map(|name| {
                format!(
                    "{name} has changed, so the runs of {scheme} may not all have read the same"
                )
            }));
            doubts.extend(used.rewritten.iter().map(|name| {
                format!("{scheme} reads and writes {name}, so a run may depend on those before it")
            }));
        }
        doubts
    }

    /// Settles a job's settings.
    pub(super) fn plan(&self, job: &Job) -> Result<Plan> {
        let (mut experiment, [inputs, _]) = (job.experiment(), self.inputs_of(job));
        experiment.set_inputs(inputs.clone());
        Ok(experiment.plan(&self.trace(&experiment, inputs)?)?)
    }

    /// If all these jobs run in this process on one reading of one trace, parses it straight from the
    /// disk. That spares the copy of what is by far the largest input.
    pub(super) fn read_sole_trace(&self, jobs: &[Job]) -> Result<()> {
        let keys =
            BTreeSet::from_iter(jobs.iter().map(|it| trace_key(&it.experiment(), &self.inputs)));
        let Some(job) = jobs.first().filter(|_| keys.len() == 1) else { return Ok(()) };
        let experiment = job.experiment();
        let is_here = job.simulator != Simulator::Ns3 && self.worker_program.is_none();
        match experiment.given("trace") {
            Some(path) if is_here && !self.inputs.has(path.as_ref()) => {
                contain_panic(|| self.trace(&experiment, &self.inputs).map(drop))
            }
            _ => Ok(()),
        }
    }

    /// A file is parsed once for all the jobs that use it. A scenario is quicker to make than to keep.
    fn trace(&self, experiment: &Experiment, inputs: &Inputs) -> Result<Trace> {
        if experiment.given("trace").is_none() {
            return Ok(experiment.trace()?);
        }
        let key = trace_key(experiment, inputs);
        let mut traces =
            self.traces.lock().map_err(|_| Error::Run("a reader of traces has failed".into()))?;
        if let Some((_, trace)) = traces.get(&key) {
            return Ok(trace.clone());
        }
        Ok(traces.entry(key).or_insert((inputs.clone(), experiment.trace()?)).1.clone())
    }
}

fn trace_key(experiment: &Experiment, inputs: &Inputs) -> TraceKey {
    let keys = ReadOptions::settings().into_iter().map(|setting| setting.name).chain(["trace"]);
    (inputs.id(), keys.map(|key| experiment.given(key).map(str::to_owned)).collect())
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
