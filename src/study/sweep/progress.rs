//! Which of a study's runs have a result, and getting the others: by running or by merging.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::findings::{FILES, Findings};
use super::listing;
use super::maker::{self, Makers};
use super::options::SweepOptions;
use super::plan::{Plan, Run};
use super::status::Status;
use super::store::{self, Store, Stored};
use crate::study::error::{Error, Result};
use crate::study::files::check_distinct;
use crate::study::observer::{Notice, Severity};
use crate::study::runner::Runner;
use crate::study::table::Table;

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
    makers: Makers,
    /// The stored runs that are to be made again, by their place.
    stale: BTreeMap<usize, Stored>,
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
        check_distinct(
            FILES.iter().chain(&["jobs.txt", "slurm.sh"]).map(|name| output.join(name)),
            plan.files(),
        )?;
        let (store, results) = (Store::of(&output), vec![None; plan.runs.len()]);
        let wanted =
            (0..results.len()).filter(|&run| share.is_none_or(|share| share.has(run))).collect();
        let (makers, stale) = Default::default();
        let mut sweep = Sweep {
            plan,
            output,
            store,
            is_share: share.is_some(),
            wanted,
            results,
            ran: 0,
            makers,
            stale,
        };
        for run in sweep.missing() {
            if let Some(stored) = sweep.store.load(&sweep.plan.runs[run].identity, runner)? {
                sweep.take(run, stored, options.keep_stale, runner);
            }
        }
        Ok(sweep)
    }

    /// Takes a stored run as this sweep's, unless it is stale and not to be kept.
    fn take(&mut self, run: usize, stored: Stored, keep_stale: bool, runner: &Runner) {
        // Without relaykit-ns3 nothing could be made again.
        let now =
            self.makers.of(self.plan.runs[run].job.simulator).filter(|now| *now != stored.made_by);
        match now.map(|now| maker::difference(&stored.made_by, &now)) {
            Some(how) if !keep_stale => {
                let folder = self.store.superseded(&stored.made_by);
                runner.notify(Notice::warning(format!(
                    "stored runs that were made by {how} are run again, and then kept in {}; --keep-stale or --merge would use them",
                    folder.display()
                )));
                self.stale.insert(run, stored);
                return;
            }
            Some(how) => {
                runner.notify(Notice::warning(format!("using stored runs that were made by {how}")))
            }
            None => {}
        }
        self.results[run] = Some(stored.results);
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
    /// [`Status::missing`]. A result that cannot be stored is one, and ends the sweep.
    pub fn run(&mut self, runner: &Runner) -> Result<(), Error> {
        // The study was checked when it was shared out, and each share need not pay for it again.
        if !self.is_share {
            self.check(runner)?;
        }
        self.store.prepare()?;
        let missing = self.missing();
        let jobs: Vec<_> = missing.iter().map(|&run| self.plan.runs[run].job.clone()).collect();
        let outcomes = runner.run_all(&jobs, |index, outcome| {
            let run = &self.plan.runs[missing[index]];
            match outcome.and_then(|results| self.check_results(run, results)) {
                Ok(results) => self.keep(missing[index], results).map(Some),
                Err(error) => {
                    runner.notify(Notice {
                        severity: Severity::Failure,
                        text: format!("{}: {error}", run.label),
                    });
                    Ok(None)
                }
            }
        })?;
        self.ran += outcomes.iter().flatten().count();
        for (run, outcome) in missing.into_iter().zip(outcomes) {
            self.results[run] = outcome;
        }
        Ok(())
    }

    fn check_results(&self, run: &Run, results: Json) -> Result<Json> {
        if !store::is_results(&results) {
            return Err(Error::Run("the simulator's output has no config and metrics".into()));
        }
        self.plan.check_inputs(run).map(|()| results)
    }

    /// Stores a run that has just been made.
    fn keep(&self, run: usize, results: Json) -> Result<Json> {
        let made_by = self.makers.of(self.plan.runs[run].job.simulator).unwrap_or_default();
        let stored = Stored { results, made_by };
        self.save(run, &stored).map(|()| stored.results)
    }

    fn save(&self, run: usize, stored: &Stored) -> Result<()> {
        let identity = &self.plan.runs[run].identity;
        if let Some(stale) = self.stale.get(&run) {
            let attic = Store::of(&self.store.superseded(&stale.made_by));
            attic.prepare().and_then(|()| attic.save(identity, stale))?;
        }
        self.store.save(identity, stored)
    }

    /// Copies the runs that are missing here from another sweep's output folder, whatever has made them.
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
            if let Some(stored) = other.load(identity, runner)? {
                self.save(run, &stored)?;
                self.take(run, stored, true, runner);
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
    pub fn case_tables(&self) -> Vec<Table> {
        listing::tables(&self.plan, &self.results)
    }

    /// The same as one JSON array, with each case's settings.
    #[doc(hidden)]
    pub fn case_documents(&self) -> Json {
        listing::documents(&self.plan, &self.results)
    }
}
