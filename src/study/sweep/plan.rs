//! A study's runs, each with the identity under which its result is stored.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::{Value as Json, json};

use super::file::{self, Study};
use super::grid::{Case, Grid, check_known};
use super::manifest::Schemes;
use super::options::SweepOptions;
use super::part::{Refusal, Word};
use crate::experiment::{Plugins, Simulator, file_in};
use crate::inputs::Inputs;
use crate::study::error::{Error, Result};
use crate::study::files::{cannot_read, check_distinct};
use crate::study::job::{self, Job};
use crate::study::runner::Runner;

pub struct Run {
    pub job: Job,
    /// What is run, with nothing that differs between machines or folders.
    pub identity: Json,
    /// A place in the plan's `schemes`.
    pub schemes: usize,
    /// Whether another run differs from it only in the folder of a scheme.
    pub has_twin: bool,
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
    /// Each set of schemes that a run has, the empty one too.
    pub schemes: Vec<Schemes>,
    inputs: Inputs,
    /// Of the files that the study names, by the path that runs open.
    digests: BTreeMap<String, String>,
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

fn grids_of(
    study: Study,
    plugins: Option<Plugins>,
    options: &SweepOptions,
) -> Result<Vec<Grid>, Refusal> {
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
    /// Checks every setting, and reads every file that the study names.
    pub fn load(path: &Path, options: &SweepOptions) -> Result<Plan> {
        let given = |text: &String| file::parse(text.as_bytes()).map_err(|it| in_study(path, it));
        let mut study = options.text.as_ref().map_or_else(|| read(path), given)?;
        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let inputs = Inputs::default();
        let mut plan = Plan {
            path: path.to_owned(),
            title: study.title.take().unwrap_or_else(stem),
            description: study.description.take(),
            grids: Vec::new(),
            runs: Vec::new(),
            runs_of: Vec::new(),
            schemes: Vec::new(),
            digests: BTreeMap::new(),
            plugins: options.plugins.as_ref().map(|plugins| plugins.reading(&inputs)),
            inputs,
        };
        let plugins = plan.plugins.as_ref().map(|it| it.within(path.with_file_name("")));
        let grids = grids_of(study, plugins, options).map_err(|refusal| in_study(path, refusal))?;
        let mut known = BTreeMap::new();
        for grid in &grids {
            let runs = grid.cases.iter().map(|case| plan.add_runs(grid, case, &mut known));
            let runs = runs.collect::<Result<_>>()?;
            plan.runs_of.push(runs);
        }
        let known = Vec::from_iter(known);
        let twins = known.chunk_by(|((a, _), _), ((b, _), _)| a == b).filter(|same| same.len() > 1);
        twins.flatten().for_each(|(_, run)| plan.runs[*run].has_twin = true);
        Ok(Plan { grids, ..plan })
    }

    fn add_runs(
        &mut self,
        grid: &Grid,
        case: &Case,
        known: &mut BTreeMap<(String, usize), usize>,
    ) -> Result<Vec<usize>> {
        let (plugins, inputs) = (self.plugins.clone(), Some(self.inputs.clone()));
        let mut job = Job { plugins, inputs, ..case.job.clone() };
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
        let schemes = self.add_schemes(&job)?;
        let add = |seed: &u64| {
            job.set("seed", seed);
            let identity = json!({
                // The first release's, in every later one too, so that each finds the runs of all.
                "version": "0.1.0",
                "simulator": job.simulator.name(),
                "seed": seed,
                "settings": settings,
            });
            *known.entry((identity.to_string(), schemes)).or_insert_with(|| {
                let label = format!("{}, seed {seed}", grid.describe(case));
                let (job, line) = (job.clone(), source.line);
                self.runs.push(Run { job, identity, schemes, has_twin: false, label, line });
                self.runs.len() - 1
            })
        };
        Ok(grid.part.seeds.iter().map(add).collect())
    }

    /// The place in `schemes` of a job's.
    fn add_schemes(&mut self, job: &Job) -> Result<usize> {
        let new = Schemes::new(&self.inputs, &self.path.with_file_name(""), job.schemes())
            .map_err(|it| cannot_read(&self.path, it))?;
        let known = self.schemes.iter().position(|known| known.places() == new.places());
        Ok(known.unwrap_or_else(|| {
            self.schemes.push(new);
            self.schemes.len() - 1
        }))
    }

    /// The path to open and the digest of a file that the study names.
    fn input(&mut self, given: &str) -> Result<(String, String)> {
        let path = self.path.with_file_name("").join(given);
        let name = path
            .to_str()
            .ok_or_else(|| Error::Request(format!("the path {path:?} is not UTF-8")))?;
        if !self.digests.contains_key(name) {
            let digest = self.inputs.digest(&path).map_err(|error| cannot_read(&path, error))?;
            self.digests.insert(name.to_owned(), digest);
        }
        Ok((name.to_owned(), self.digests[name].clone()))
    }

    /// The study, and all that its runs have read so far.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        let read = self.inputs.paths().map_err(|error| cannot_read(&self.path, error))?;
        let named = self.digests.keys().map(PathBuf::from);
        Ok(named.chain(read).chain([self.path.clone()]).collect())
    }

    /// Refuses outputs that would replace any of those.
    pub fn check_outputs(&self, outputs: impl IntoIterator<Item = PathBuf>) -> Result<()> {
        check_distinct(outputs, self.files()?.iter().map(PathBuf::as_path))
    }

    /// Those of the files that the study names which are no longer what was read.
    pub fn changed_files(&self) -> impl Iterator<Item = &Path> {
        self.digests.keys().map(Path::new).filter(|path| self.inputs.has_changed(path))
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
        let refusal = |run: &&&Run| {
            // A panic is left for the run itself to report, while the others go on.
            let error =
                panic::catch_unwind(AssertUnwindSafe(|| runner.plan(&run.job))).ok()?.err()?;
            let message = format!("{}: {error}", run.label);
            Some(in_study(&self.path, Refusal { line: run.line, message }))
        };
        let pool = runner.pool(distinct.len())?;
        pool.install(|| distinct.par_iter().find_map_first(refusal)).map_or(Ok(()), Err)
    }
}
