//! Several protocols on the same movement and traffic, repeated over seeds.

use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::files::{check_distinct, check_writable};
use super::group::Group;
use super::job::{Job, Plugin};
use super::ns3;
use super::observer::Notice;
use super::ranking::Ranking;
use super::runner::Runner;
use crate::experiment::{Log, Plugins, Simulator};
use crate::metrics::{Metric, record_files};
use crate::protocol::Config;
use crate::types::settings::spec::{Place, Spec};

/// What is run: a protocol with settings of its own, or a plug-in under its scheme's name.
#[derive(Clone, Debug)]
struct Entry {
    label: String,
    source: Source,
}

#[derive(Clone, Debug)]
enum Source {
    /// The label says it all.
    Protocol,
    Loaded(Plugin),
    /// A plug-in's path, with its own settings.
    File(Spec),
}

impl Entry {
    /// Makes `job` run this entry, whose own settings replace the job's.
    fn apply(&self, job: &mut Job) -> Result<()> {
        let (key, spec) = match &self.source {
            Source::Protocol => {
                ("protocol", Spec::parse(&self.label, Place::Comparison).map_err(Error::Request)?)
            }
            Source::File(spec) => ("plugin", spec.clone()),
            Source::Loaded(plugin) => {
                job.plugin = Some(plugin.clone());
                return Ok(());
            }
        };
        job.set(key, spec.name);
        spec.settings.iter().for_each(|(key, value)| job.set(key, value));
        Ok(())
    }
}

/// One protocol or several, to be run on the same movement and traffic with the same seeds.
///
/// Nothing is checked until [`Comparison::check`] or [`Comparison::run`].
#[derive(Clone, Debug)]
pub struct Comparison {
    simulator: Simulator,
    entries: Vec<Entry>,
    settings: Vec<(String, String)>,
    first_seed: u64,
    seeds: u64,
    rank_by: Option<&'static str>,
    baseline: Option<String>,
    replay: bool,
    records: Option<PathBuf>,
    log: Option<Log>,
    plugins: Option<Plugins>,
}

impl Comparison {
    /// The most seeds that one comparison takes.
    pub const MAX_SEEDS: u64 = 100_000;

    /// With no protocol yet, the seed 1, and ranked by what arrives.
    pub fn new(simulator: Simulator) -> Comparison {
        Comparison {
            simulator,
            entries: Vec::new(),
            settings: Vec::new(),
            first_seed: 1,
            seeds: 1,
            rank_by: None,
            baseline: None,
            replay: false,
            records: None,
            log: None,
            plugins: None,
        }
    }

    /// Adds a protocol by its name, or as `name:key=value:key=value` with settings of its own.
    pub fn add_protocol(&mut self, protocol: &str) -> &mut Comparison {
        self.entries.push(Entry { label: protocol.to_owned(), source: Source::Protocol });
        self
    }

    /// Adds the scheme that [`Config::load_plugin`] has loaded from `path`. The ideal simulator
    /// runs `config`, and `relaykit-ns3` loads `path` for itself.
    pub fn add_plugin(&mut self, path: impl Into<PathBuf>, config: Config) -> &mut Comparison {
        let label = config.name().to_owned();
        self.entries
            .push(Entry { label, source: Source::Loaded(Plugin { path: path.into(), config }) });
        self
    }

    /// Lets [`Comparison::add_plugin_file`] and the setting `mix` name files.
    pub fn set_plugins(&mut self, plugins: Plugins) -> &mut Comparison {
        self.plugins = Some(plugins);
        self
    }

    /// Loads and adds a plug-in, given as its path or as `path:key=value:key=value`. Its label has
    /// its scheme's name in place of the path.
    pub fn add_plugin_file(&mut self, plugin: &str) -> Result<&mut Comparison, Error> {
        let spec = Spec::of_file(plugin).map_err(Error::Request)?;
        let mut label = Plugins::load(self.plugins.as_ref(), &spec.name)?.name().to_owned();
        label.extend(spec.settings.iter().map(|(key, value)| format!(":{key}={value}")));
        self.entries.push(Entry { label, source: Source::File(spec) });
        Ok(self)
    }

    /// Gives a setting of an [`Experiment`](crate::experiment::Experiment), other than `protocol` and
    /// `seed`, to every protocol that has it. A protocol's own value wins.
    pub fn set(&mut self, key: &str, value: &str) -> &mut Comparison {
        self.settings.push((key.to_owned(), value.to_owned()));
        self
    }

    /// Repeats each protocol with `count` seeds, from `first` up.
    pub fn set_seeds(&mut self, first: u64, count: u64) -> &mut Comparison {
        (self.first_seed, self.seeds) = (first, count);
        self
    }

    /// Ranks by this metric, in the way that it calls better. A protocol that loses much more than the
    /// best one never leads.
    pub fn rank_by(&mut self, metric: &Metric) -> &mut Comparison {
        self.rank_by = Some(metric.key);
        self
    }

    /// Takes differences from the protocol with this label, and not from the first.
    pub fn set_baseline(&mut self, label: &str) -> &mut Comparison {
        self.baseline = Some(label.to_owned());
        self
    }

    /// Records each protocol's first run for the replay and the plots of [`Ranking::to_html`].
    pub fn keep_replay(&mut self) -> &mut Comparison {
        self.replay = true;
        self
    }

    /// Writes each run's raw records as CSV files. Those of a single run go into this folder, and
    /// otherwise into `PROTOCOL/seed-N` below it.
    pub fn keep_records(&mut self, folder: impl Into<PathBuf>) -> &mut Comparison {
        self.records = Some(folder.into());
        self
    }

    /// Makes the nodes explain themselves. There must then be one protocol and one seed.
    pub fn set_log(&mut self, log: Log) -> &mut Comparison {
        self.log = Some(log);
        self
    }

    /// Checks the protocols and settings, as far as that is possible without reading the trace.
    pub fn check(&self) -> Result<(), Error> {
        self.jobs_without_seeds().map(drop)
    }

    /// Fails if a file cannot be written, or is one that the runs read. A Python scheme may import a
    /// module only as it runs, so check again before writing.
    pub fn check_output(&self, path: &Path) -> Result<(), Error> {
        check_distinct([path], self.files()?.iter().map(PathBuf::as_path))?;
        check_writable(path)
    }

    /// All that the runs read, as far as that is known yet.
    #[doc(hidden)]
    pub fn files(&self) -> Result<Vec<PathBuf>, Error> {
        let jobs = self.jobs_without_seeds()?;
        let mut files =
            Vec::from_iter(jobs.iter().flat_map(Job::files).map(|(_, it)| it.to_owned()));
        if let Some(plugins) = &self.plugins {
            files.extend(plugins.files().map_err(|error| Error::Run(error.to_string()))?);
        }
        files.extend((self.simulator == Simulator::Ns3).then(ns3::program));
        Ok(files)
    }

    /// Makes all the runs. If any fails, so does the comparison.
    pub fn run(&self, runner: &Runner) -> Result<Ranking, Error> {
        let (unseeded, mut jobs) = (self.jobs_without_seeds()?, Vec::new());
        runner.read_sole_trace(&unseeded)?;
        for (entry, job) in unseeded.into_iter().enumerate() {
            jobs.extend((0..self.seeds).map(|repeat| {
                let mut job = Job { replay: self.replay && repeat == 0, ..job.clone() };
                let seed = self.first_seed.saturating_add(repeat);
                job.set("seed", seed);
                job.records = self.folder_of_records(entry, seed);
                job
            }));
        }
        if self.records.is_some() {
            let outputs = Vec::from_iter(
                jobs.iter().flat_map(|job| &job.records).flat_map(|it| record_files(it)),
            );
            check_distinct(
                outputs.iter().map(PathBuf::as_path),
                self.files()?.iter().map(PathBuf::as_path),
            )?;
        }
        let mut outcomes = runner.run_all(&jobs, |_, outcome| outcome)?.into_iter();
        let group = |entry: &Entry| Group {
            label: entry.label.clone(),
            runs: outcomes.by_ref().take(self.seeds as usize).collect(),
        };
        let ranking = Ranking::new(
            self.entries.iter().map(group).collect(),
            self.rank_by,
            self.baseline.as_deref(),
        );
        ranking.warnings().into_iter().for_each(|warning| runner.notify(Notice::warning(warning)));
        Ok(ranking)
    }

    fn folder_of_records(&self, entry: usize, seed: u64) -> Option<PathBuf> {
        let top = self.records.as_ref()?;
        if self.entries.len() == 1 && self.seeds == 1 {
            return Some(top.clone());
        }
        let name_of =
            |entry: &Entry| entry.label.replace(|it: char| !it.is_alphanumeric() && it != '-', "_");
        let name = name_of(&self.entries[entry]);
        let is_taken =
            self.entries[..entry].iter().any(|other| name_of(other).eq_ignore_ascii_case(&name));
        let name = if is_taken { format!("{name}.{}", entry + 1) } else { name };
        Some(top.join(name).join(format!("seed-{seed}")))
    }

    fn check_request(&self) -> Result<(), String> {
        if self.entries.is_empty() {
            return Err("there is no protocol to run".to_owned());
        }
        if let Some(label) =
            self.baseline.as_ref().filter(|&label| self.entries.iter().all(|it| it.label != *label))
        {
            let labels = Vec::from_iter(self.entries.iter().map(|it| &*it.label)).join(", ");
            return Err(format!(
                "the baseline {label:?} is none of the protocols that are compared: {labels}"
            ));
        }
        let (seeds, most) = (self.seeds, Comparison::MAX_SEEDS);
        if !(1..=most).contains(&seeds) {
            return Err(format!(
                "seeds cannot be {seeds}: it takes a whole number from 1 to {most}"
            ));
        }
        if self.log.is_some() && (seeds > 1 || self.entries.len() > 1) {
            return Err("a log is of one run: give one protocol and one seed".to_owned());
        }
        for (index, Entry { label, source }) in self.entries.iter().enumerate() {
            let path = match source {
                Source::Protocol => continue,
                Source::Loaded(plugin) => plugin.path.display(),
                Source::File(spec) => Path::new(&spec.name).display(),
            };
            if self.entries[..index].iter().any(|other| other.label == *label) {
                return Err(format!(
                    "the scheme in {path} is named {label:?}, as another in this comparison is; give one another name"
                ));
            }
        }
        match self
            .settings
            .iter()
            .find(|(key, _)| ["seed", "protocol", "plugin"].contains(&key.as_str()))
        {
            Some((key, _)) => {
                Err(format!("{key} has an option of its own, and cannot be given with --set"))
            }
            None => Ok(()),
        }
    }

    /// An entry's job with only those of the comparison's settings whose keys are `wanted`.
    fn job(&self, entry: &Entry, wanted: impl Fn(&str) -> bool) -> Result<Job> {
        let mut job = Job {
            log: self.log.clone(),
            plugins: self.plugins.clone(),
            ..Job::new(self.simulator)
        };
        for (key, value) in self.settings.iter().filter(|(key, _)| wanted(key)) {
            job.set(key, value);
        }
        entry.apply(&mut job)?;
        Ok(job)
    }

    /// A setting goes to every protocol that has it. One that none has goes to all, to be refused.
    fn jobs_without_seeds(&self) -> Result<Vec<Job>> {
        self.check_request().map_err(Error::Request)?;
        // The protocol and the movement decide which other keys there are.
        let bare = |entry| self.job(entry, |key| key == "trace" || key == "scenario");
        let bare = self.entries.iter().map(bare).collect::<Result<Vec<_>>>()?;
        let keys = bare.iter().map(|job| job.experiment().keys()).collect::<Result<Vec<_>, _>>()?;
        let is_unknown = |key: &str| !keys.iter().any(|keys| keys.contains(&key));
        let checked = |(entry, own): (&Entry, &Vec<&str>)| {
            let job = self.job(entry, |key| own.contains(&key) || is_unknown(key))?;
            job.experiment().check()?;
            Ok(job)
        };
        self.entries.iter().zip(&keys).map(checked).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::study::Observer;

    #[test]
    fn a_comparison_of_nothing_is_refused() {
        let mut comparison = Comparison::new(Simulator::Ideal);
        assert!(matches!(comparison.run(&Runner::new(&())), Err(Error::Request(_))));
        comparison.add_protocol("olsr").set_seeds(1, 0);
        assert!(matches!(comparison.run(&Runner::new(&())), Err(Error::Request(_))));
    }

    #[test]
    fn progress_rises_to_one_over_all_the_runs() {
        struct Shares(Mutex<Vec<f64>>);
        impl Observer for Shares {
            fn progressed(&self, share: f64) {
                self.0.lock().unwrap().push(share);
            }
        }
        let (mut comparison, shares) =
            (Comparison::new(Simulator::Ideal), Shares(Mutex::default()));
        comparison.add_protocol("olsr").set("scenario", "grid").set("stop", "5").set_seeds(1, 3);
        comparison.run(&Runner::new(&shares).with_threads(3)).unwrap();
        let shares = shares.0.into_inner().unwrap();
        assert!(shares.is_sorted() && shares.last() == Some(&1.0), "{shares:?}");
    }
}
