//! Which of a study's runs have a result, and getting the others: by running or by merging.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::findings::Findings;
use super::listing;
use super::options::SweepOptions;
use super::part_findings::PartTable;
use super::plan::{Plan, Run};
use super::status::Status;
use super::store::{self, Store};
use crate::study::error::{Error, Result};
use crate::study::observer::{Notice, Severity};
use crate::study::runner::Runner;

/// A study file and its stored results. It can be stopped at any time, and goes on when it is
/// opened and run again.
///
/// ```no_run
/// use relaykit::study::{Runner, Sweep, SweepOptions};
///
/// let runner = Runner::new(&());
/// let mut sweep = Sweep::open("study.toml", &SweepOptions::default(), &runner)?;
/// sweep.run(&runner)?;
/// sweep.findings().write_files()?;
/// println!("{} runs failed", sweep.status().missing.len());
/// # Ok::<(), relaykit::study::Error>(())
/// ```
pub struct Sweep {
    plan: Plan,
    output: PathBuf,
    store: Store,
    is_share: bool,
    /// The places in the plan of this sweep's runs: all, or a share.
    wanted: Vec<usize>,
    /// The document of each run of the plan, if it has one.
    results: Vec<Option<Json>>,
    /// How many of them this sweep has made.
    ran: usize,
}

impl fmt::Debug for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sweep").field("status", &self.status()).finish_non_exhaustive()
    }
}

impl Sweep {
    /// Reads the study, checks every setting, and finds the runs that are stored. It writes nothing.
    pub fn open(
        study: impl AsRef<Path>,
        options: &SweepOptions,
        runner: &Runner,
    ) -> Result<Sweep, Error> {
        let (study, share) = (study.as_ref(), options.share);
        let plan = Plan::load(study, options)?;
        let output = options.output.clone().unwrap_or_else(|| study.with_extension("results"));
        let (store, mut results) = (Store::of(&output), vec![None; plan.runs.len()]);
        let wanted = (0..results.len()).filter(|&run| share.is_none_or(|share| share.has(run)));
        let wanted: Vec<_> = wanted.collect();
        for &run in &wanted {
            results[run] = store.load(&plan.runs[run].identity, runner)?;
        }
        Ok(Sweep { plan, output, store, is_share: share.is_some(), wanted, results, ran: 0 })
    }

    fn missing(&self) -> Vec<usize> {
        self.wanted.iter().copied().filter(|&run| self.results[run].is_none()).collect()
    }

    fn missing_runs(&self) -> Vec<&Run> {
        self.missing().into_iter().map(|run| &self.plan.runs[run]).collect()
    }

    /// Reads or generates each movement that a missing run needs, to find what only that can show,
    /// such as a damaged trace or a warm-up past its end.
    pub fn check(&self, runner: &Runner) -> Result<(), Error> {
        self.plan.check_movements(&self.missing_runs(), runner)
    }

    /// Makes and stores the missing runs, after a [check](Sweep::check) unless this is a share.
    ///
    /// A run that fails is no error here: the observer is told, the others go on, and it stays in
    /// [`Status::missing`].
    pub fn run(&mut self, runner: &Runner) -> Result<(), Error> {
        // The study was checked when it was shared out, and each share need not pay for it again.
        if !self.is_share {
            self.check(runner)?;
        }
        self.store.prepare()?;
        let runs = self.missing_runs();
        let jobs: Vec<_> = runs.iter().map(|run| run.job.clone()).collect();
        let outcomes = runner.run_all(&jobs, |index, outcome| {
            let run = runs[index];
            let report = |error: &Error| {
                let text = format!("{}: {error}", run.label);
                runner.notify(Notice { severity: Severity::Failure, text });
            };
            outcome.and_then(|results| self.keep(run, results)).inspect_err(report).ok()
        })?;
        self.ran += outcomes.iter().flatten().count();
        for (run, outcome) in self.missing().into_iter().zip(outcomes) {
            self.results[run] = outcome;
        }
        Ok(())
    }

    /// Stores a run's results, if they are sound.
    fn keep(&self, run: &Run, results: Json) -> Result<Json> {
        if !store::is_results(&results) {
            return Err(Error::Run("the simulator's output has no config and metrics".into()));
        }
        self.plan.check_inputs(run)?;
        self.store.save(&run.identity, &results)?;
        Ok(results)
    }

    /// Copies the runs that are missing here from another sweep's output folder.
    pub fn merge(&mut self, folder: impl AsRef<Path>, runner: &Runner) -> Result<(), Error> {
        let other = Store::of(folder.as_ref());
        if !other.exists() {
            let folder = folder.as_ref().display();
            return Err(Error::Store(format!(
                "{folder} is no output of a study: it has no runs folder"
            )));
        }
        self.store.prepare()?;
        for run in self.missing() {
            let identity = &self.plan.runs[run].identity;
            if let Some(results) = other.load(identity, runner)? {
                self.store.save(identity, &results)?;
                self.results[run] = Some(results);
            }
        }
        Ok(())
    }

    /// How far it has come.
    pub fn status(&self) -> Status {
        let missing: Vec<_> = self.missing_runs().iter().map(|run| run.label.clone()).collect();
        Status {
            title: self.plan.title.clone(),
            output: self.output.clone(),
            runs: self.wanted.len(),
            reused: self.wanted.len() - self.ran - missing.len(),
            ran: self.ran,
            missing,
        }
    }

    /// What the finished runs found. This copies them all, so keep it for as long as it is needed.
    pub fn findings(&self) -> Findings<'_> {
        Findings::new(&self.plan, &self.results, self.status())
    }

    /// Each part's cases, with how many of their runs are stored.
    #[doc(hidden)]
    pub fn case_tables(&self) -> Vec<PartTable> {
        listing::tables(&self.plan, &self.results)
    }

    /// The same as one JSON array, with each case's settings.
    #[doc(hidden)]
    pub fn case_documents(&self) -> Json {
        listing::documents(&self.plan, &self.results)
    }
}
