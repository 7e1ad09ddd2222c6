//! Which of a study's runs have a result, and getting the others: by running or by merging.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::findings::{FILES, Findings};
use super::listing;
use super::maker::{self, Makers};
use super::manifest::{Fit, Manifest};
use super::options::SweepOptions;
use super::plan::{Plan, Run};
use super::records;
use super::status::Status;
use super::store::{self, Store, Stored};
use crate::study::error::{Error, Result};
use crate::study::job::Job;
use crate::study::observer::{Notice, Severity};
use crate::study::runner::Runner;
use crate::study::table::Table;

/// What else is written in the output folder, or one name for all that goes in a folder below it.
const OTHER_OUTPUTS: [&str; 5] =
    ["jobs.txt", "slurm.sh", "runs/*.json", "logs/*.log", "records/*/packets.csv"];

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
    keeps_records: bool,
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
        plan.check_outputs(FILES.iter().chain(&OTHER_OUTPUTS).map(|name| output.join(name)))?;
        let (store, results) = (Store::of(&output), vec![None; plan.runs.len()]);
        let wanted =
            (0..results.len()).filter(|&run| share.is_none_or(|share| share.has(run))).collect();
        let (makers, stale) = (Makers::new(), BTreeMap::new());
        let mut sweep = Sweep {
            plan,
            output,
            store,
            is_share: share.is_some(),
            keeps_records: options.records,
            wanted,
            results,
            ran: 0,
            makers,
            stale,
        };
        for (run, stored) in sweep.find(&sweep.store, options.keep_stale, runner)? {
            sweep.take(run, stored, options.keep_stale, runner);
        }
        Ok(sweep)
    }

    /// The missing runs that a store has. With `keep_stale`, a doubt about what their schemes have used
    /// is only a warning.
    fn find(
        &self,
        store: &Store,
        keep_stale: bool,
        runner: &Runner,
    ) -> Result<Vec<(usize, Stored)>> {
        let (manifests, mut found) = (store.manifests(), Vec::new());
        let fitting = Vec::from_iter(self.plan.schemes.iter().map(|schemes| {
            let fits = manifests.iter().filter_map(|it| Some((schemes.fit(it)?, it)));
            Vec::from_iter(fits.filter(|(fit, _)| keep_stale || *fit == Fit::Exact))
        }));
        for place in self.missing() {
            let (run, mut all) = (&self.plan.runs[place], Vec::new());
            // A study that lists two copies of a scheme expects them to differ, perhaps in an unseen way.
            let is_own = |it| !run.has_twin || self.plan.schemes[run.schemes].are_named_in(it);
            for (fit, manifest) in fitting[run.schemes].iter().filter(|(_, it)| is_own(it)) {
                all.extend(
                    store.load(&run.identity, manifest, runner)?.map(|stored| (fit, stored)),
                );
            }
            let is_stale =
                |it: &Stored| self.makers.of(run.job.simulator).as_ref() != Some(&it.made_by);
            let best = all.into_iter().min_by_key(|(fit, stored)| (*fit, is_stale(stored)));
            let Some((fit, stored)) = best else { continue };
            let is_usable = *fit != Fit::Unknown || !run.has_twin;
            let doubt = match fit {
                Fit::Exact => None,
                Fit::ButFor(name) => Some(format!("using stored runs whose scheme found another value in {name}")),
                Fit::Unknown if is_usable => Some("using stored runs of a release that did not record what their scheme imported or read".into()),
                Fit::Unknown => Some("an earlier release stored one run for schemes with the same bytes in different folders, and it is used for none of them".into()),
            };
            doubt.into_iter().for_each(|doubt| runner.notify(Notice::warning(doubt)));
            found.extend(is_usable.then_some((place, stored)));
        }
        Ok(found)
    }

    /// Takes a stored run as this sweep's, unless it is stale and not to be kept.
    fn take(&mut self, run: usize, mut stored: Stored, keep_stale: bool, runner: &Runner) {
        let has_records =
            records::confirm(&self.output, &self.plan.runs[run].identity, &mut stored);
        let lacks_records = self.keeps_records && !has_records;
        // Without relaykit-ns3 nothing could be made again.
        let now =
            self.makers.of(self.plan.runs[run].job.simulator).filter(|now| *now != stored.made_by);
        match now.map(|now| maker::difference(&stored.made_by, &now)) {
            Some(how) if !keep_stale || lacks_records => {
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
            None if lacks_records => return,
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
        let drafts = self.keeps_records.then(|| records::drafts(&self.output)).transpose()?;
        let jobs = Vec::from_iter(missing.iter().map(|&run| Job {
            records: drafts.as_ref().map(|folder| folder.path().join(run.to_string())),
            ..self.plan.runs[run].job.clone()
        }));
        let outcomes = runner.run_all(&jobs, |index, outcome| {
            let run = &self.plan.runs[missing[index]];
            match outcome.and_then(|results| self.check_results(run, results)) {
                Ok((results, manifest)) => {
                    self.keep(missing[index], &jobs[index], results, manifest).map(Some)
                }
                Err(error) => {
                    runner.notify(Notice {
                        severity: Severity::Failure,
                        text: format!("{}: {error}", run.label),
                    });
                    Ok(None)
                }
            }
        })?;
        for path in self.plan.changed_files() {
            runner.notify(Notice::warning(format!(
                "{} changed while the study ran; the results are of what it held at the start",
                path.display()
            )));
        }
        self.ran += outcomes.iter().flatten().count();
        for (run, outcome) in missing.into_iter().zip(outcomes) {
            self.results[run] = outcome;
        }
        Ok(())
    }

    /// Refuses results that would be stored under a name that is not theirs.
    fn check_results(&self, run: &Run, results: Json) -> Result<(Json, Manifest)> {
        if !store::is_results(&results) {
            return Err(Error::Run("the simulator's output has no config and metrics".into()));
        }
        self.makers.check(run.job.simulator, &results)?;
        // The relaykit-ns3 of another build may pass over the kept inputs, and read the files for itself.
        if !maker::is_of_this_build(&results) {
            let is_read = |path: &&Path| run.job.files().any(|(_, own)| own == *path);
            if let Some(path) = self.plan.changed_files().find(is_read) {
                return Err(Error::Run(format!("{} changed while the study ran", path.display())));
            }
        }
        let manifest = self.plan.schemes[run.schemes].manifest();
        Ok((results, manifest.map_err(|error| Error::Run(error.to_string()))?))
    }

    /// Stores a run that has just been made.
    fn keep(&self, run: usize, job: &Job, results: Json, manifest: Manifest) -> Result<Json> {
        let made_by = self.makers.of(job.simulator).unwrap_or_default();
        let mut stored = Stored { results, made_by, manifest };
        if let Some(draft) = &job.records {
            records::settle(draft, &self.output, &self.plan.runs[run].identity, &mut stored)?;
        }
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
        for (run, mut stored) in self.find(&other, true, runner)? {
            records::copy(
                folder.as_ref(),
                &self.output,
                &self.plan.runs[run].identity,
                &mut stored,
            )?;
            self.save(run, &stored)?;
            self.take(run, stored, true, runner);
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

    /// The study, and all that its runs have read.
    #[doc(hidden)]
    pub fn files(&self) -> Result<Vec<PathBuf>, Error> {
        self.plan.files()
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
