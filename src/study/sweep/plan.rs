//! A study's runs, each with the identity under which its result is stored.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::{Value as Json, json};

use super::digest::Input;
use super::file::{self, Study};
use super::grid::{Case, Grid, check_known};
use super::options::SweepOptions;
use super::part::{Refusal, Word};
use crate::experiment::{Plugins, Simulator};
use crate::study::error::{Error, Result};
use crate::study::files::cannot_read;
use crate::study::job::{self, Job, file_in};
use crate::study::runner::Runner;

pub struct Run {
    pub job: Job,
    /// What is run, with nothing that differs between machines or folders.
    pub identity: Json,
    /// The first case that needs it, and the seed, in words.
    pub label: String,
    /// The trace's line in the study, or the scenario's.
    line: Option<usize>,
}

pub struct Plan {
    pub path: PathBuf,
    pub title: String,
    pub description: Option<String>,
    pub grids: Vec<Grid>,
    /// Each run is listed once, however many cases need it.
    pub runs: Vec<Run>,
    /// For each grid, case and seed, a place in `runs`.
    pub runs_of: Vec<Vec<Vec<usize>>>,
    /// The files that runs read, by the path that they open.
    inputs: BTreeMap<String, Input>,
    plugins: Option<Plugins>,
}

fn in_study(path: &Path, refusal: Refusal) -> Error {
    Error::Study { path: path.to_owned(), line: refusal.line, cause: refusal.message }
}

fn read(path: &Path) -> Result<Study> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|opened| opened.take(file::MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| cannot_read(path, error))?;
    file::parse(&bytes).map_err(|refusal| in_study(path, refusal))
}

fn grids_of(study: Study, folder: &Path, options: &SweepOptions) -> Result<Vec<Grid>, Refusal> {
    let plugins = options.plugins.as_ref().map(|plugins| plugins.within(folder.to_owned()));
    let word = |text: &str| Word { text: text.to_owned(), line: None };
    let set = options.settings.iter().map(|(key, value)| (word(file::full_key(key)), word(value)));
    let set: Vec<_> = set.collect();
    let shared: Vec<_> = study.shared_keys.iter().chain(set.iter().map(|(key, _)| key)).collect();
    let mut grids = Vec::new();
    for mut part in study.parts {
        for (key, value) in &set {
            part.sweep.retain(|(swept, _)| swept.text != key.text);
            part.settings.retain(|(fixed, _)| fixed.text != key.text);
            part.settings.push((key.clone(), value.clone()));
        }
        let named = part
            .simulators
            .iter()
            .map(|name| job::simulator(&name.text).map_err(|error| name.refuse(error)));
        let mut simulators = named.collect::<Result<Vec<_>, _>>()?;
        if options.simulator.is_some() || simulators.is_empty() {
            simulators = vec![options.simulator.unwrap_or(Simulator::Ideal)];
        }
        let mut twins = Vec::new();
        for (place, &simulator) in simulators.iter().enumerate() {
            let mut part = part.clone();
            if simulators.len() > 1 {
                part.name.text =
                    format!("{} {}", part.name.text, simulator.name()).trim().to_owned();
            }
            let blank = Job { plugins: plugins.clone(), ..Job::new(simulator) };
            twins.push(Grid { twin: (place > 0).then_some(place), ..Grid::new(part, &blank)? });
        }
        // A setting need only have a use in one of the simulators.
        let keys = BTreeSet::from_iter(twins.iter().flat_map(|grid| &grid.keys).copied());
        grids.extend(twins.into_iter().map(|grid| Grid { keys: keys.clone(), ..grid }));
    }

    let keys = grids.iter().flat_map(|grid| &grid.keys).copied().collect();
    shared.iter().try_for_each(|key| check_known(key, &keys, "study"))?;
    for Grid { part, keys, .. } in &grids {
        let own = part.settings.iter().map(|(key, _)| key).filter(|key| !shared.contains(key));
        let mut own = own.chain(part.sweep.iter().map(|(key, _)| key));
        own.try_for_each(|key| check_known(key, keys, "part"))?;
    }
    Ok(grids)
}

impl Plan {
    /// Checks every setting, and reads the traces for their digests.
    pub fn load(path: &Path, options: &SweepOptions) -> Result<Plan> {
        let given = |text: &String| file::parse(text.as_bytes()).map_err(|it| in_study(path, it));
        let mut study = options.text.as_ref().map_or_else(|| read(path), given)?;
        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut plan = Plan {
            path: path.to_owned(),
            title: study.title.take().unwrap_or_else(stem),
            description: study.description.take(),
            grids: Vec::new(),
            runs: Vec::new(),
            runs_of: Vec::new(),
            inputs: BTreeMap::new(),
            plugins: options.plugins.clone(),
        };
        let grids = grids_of(study, &path.with_file_name(""), options)
            .map_err(|refusal| in_study(path, refusal))?;
        let mut known = BTreeMap::new();
        for grid in &grids {
            let runs = grid.cases.iter().map(|case| plan.add_runs(grid, case, &mut known));
            let runs = runs.collect::<Result<_>>()?;
            plan.runs_of.push(runs);
        }
        Ok(Plan { grids, ..plan })
    }

    fn add_runs(
        &mut self,
        grid: &Grid,
        case: &Case,
        known: &mut BTreeMap<String, usize>,
    ) -> Result<Vec<usize>> {
        let mut job = Job { plugins: self.plugins.clone(), ..case.job.clone() };
        let source = &grid.sources[case.source];
        let mut settings: BTreeMap<String, String> = job.settings.iter().cloned().collect();
        for (key, value) in &mut settings {
            let Some(given) = file_in(key, value) else { continue };
            let (path, digest) =
                self.input(given).map_err(|error| in_study(&self.path, source.refuse(error)))?;
            let rest = &value[given.len()..];
            job.set(key, path + rest);
            *value = digest + rest;
        }
        let add = |seed: &u64| {
            job.set("seed", seed);
            let identity = json!({
                // The first release's, in every later one too, so that each finds the runs of all.
                "version": "0.1.0",
                "simulator": job.simulator.name(),
                "seed": seed,
                "settings": settings,
            });
            *known.entry(identity.to_string()).or_insert_with(|| {
                let label = format!("{}, seed {seed}", grid.describe(case));
                self.runs.push(Run { job: job.clone(), identity, label, line: source.line });
                self.runs.len() - 1
            })
        };
        Ok(grid.part.seeds.iter().map(add).collect())
    }

    /// The path to open and the digest of a file that the study names.
    fn input(&mut self, given: &str) -> Result<(String, String)> {
        let path = self.path.with_file_name("").join(given);
        let name = path
            .to_str()
            .ok_or_else(|| Error::Request(format!("the path {path:?} is not UTF-8")))?;
        if !self.inputs.contains_key(name) {
            self.inputs.insert(name.to_owned(), Input::read(&path)?);
        }
        Ok((name.to_owned(), self.inputs[name].digest.clone()))
    }

    /// The study, and all that its runs read.
    pub fn files(&self) -> impl Iterator<Item = &Path> + Clone {
        self.inputs.keys().map(Path::new).chain([&*self.path])
    }

    /// Fails if a file has changed since its digest was taken, which would mislabel the result.
    pub fn check_inputs(&self, run: &Run) -> Result<()> {
        let files = run.job.settings.iter().filter_map(|(key, value)| file_in(key, value));
        files.filter_map(|path| self.inputs.get(path)).try_for_each(Input::check_unchanged)
    }

    /// Finds what only the movement can show, such as a damaged trace or a warm-up past its end.
    /// Making a trace takes time, so one protocol and seed stand for all the others.
    pub fn check_movements(&self, runs: &[&Run], runner: &Runner) -> Result<()> {
        let mut seen = BTreeSet::new();
        let is_new = |run: &&&Run| {
            let mut settings = run.job.settings.clone();
            settings.retain(|(key, _)| key != "seed" && key != "protocol");
            seen.insert(settings)
        };
        let distinct: Vec<_> = runs.iter().filter(is_new).collect();
        let check = |run: &Run| -> Result<()> {
            let experiment = run.job.experiment();
            Ok(experiment.plan(&runner.trace(&experiment)?).map(drop)?)
        };
        let refusal = |run: &&&Run| {
            // A panic is left for the run itself to report, while the others go on.
            let error = panic::catch_unwind(AssertUnwindSafe(|| check(run))).ok()?.err()?;
            let message = format!("{}: {error}", run.label);
            Some(in_study(&self.path, Refusal { line: run.line, message }))
        };
        let pool = runner.pool(distinct.len())?;
        pool.install(|| distinct.par_iter().find_map_first(refusal)).map_or(Ok(()), Err)
    }
}
