//! One run, described so that either simulator can make it.

use std::path::{Path, PathBuf};

use crate::experiment::{Experiment, Log, Plugins, Simulator, file_in};
use crate::inputs::Inputs;
use crate::protocol::Config;

const SCHEME_KEYS: [&str; 2] = ["plugin", "mix"];

/// A scheme from a shared library.
#[derive(Clone, Debug)]
pub struct Plugin {
    /// The library, which `relaykit-ns3` loads for itself.
    pub path: PathBuf,
    pub config: Config,
}

/// One run: a simulator and settings by name, of which a later one replaces an earlier.
#[derive(Clone, Debug)]
pub struct Job {
    pub simulator: Simulator,
    pub settings: Vec<(String, String)>,
    /// Whether the results are to hold what a report plots and replays.
    pub replay: bool,
    /// The folder for its raw records.
    pub records: Option<PathBuf>,
    /// A scheme that stands in for `protocol`.
    pub plugin: Option<Plugin>,
    /// For the files that its settings name.
    pub plugins: Option<Plugins>,
    /// Where its tables come from, if not from the inputs of the runner.
    pub inputs: Option<Inputs>,
    pub log: Option<Log>,
}

impl Job {
    pub fn new(simulator: Simulator) -> Job {
        Job {
            simulator,
            settings: Vec::new(),
            replay: false,
            records: None,
            plugin: None,
            plugins: None,
            inputs: None,
            log: None,
        }
    }

    pub fn set(&mut self, key: &str, value: impl ToString) {
        self.settings.retain(|(known, _)| known != key);
        self.settings.push((key.to_owned(), value.to_string()));
    }

    /// The files that it names, each with the key that names it.
    pub fn files(&self) -> impl Iterator<Item = (&str, &Path)> + Clone {
        let named = self.settings.iter().map(|(key, value)| (&**key, file_in(key, value)));
        let named = named.filter_map(|(key, path)| Some((key, Path::new(path?))));
        named.chain(self.plugin.iter().map(|plugin| ("plugin", &*plugin.path)))
    }

    /// Those of them that are schemes.
    pub fn schemes(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.files().filter(|(key, _)| SCHEME_KEYS.contains(key))
    }

    /// All the others.
    pub fn tables(&self) -> impl Iterator<Item = &Path> {
        self.files().filter(|(key, _)| !SCHEME_KEYS.contains(key)).map(|(_, path)| path)
    }

    pub fn experiment(&self) -> Experiment {
        let mut experiment = Experiment::new(self.simulator);
        for (key, value) in &self.settings {
            experiment.set(key, value);
        }
        if let Some(plugin) = &self.plugin {
            experiment.set_protocol(plugin.config.clone());
        }
        if let Some(plugins) = &self.plugins {
            experiment.set_plugins(plugins.clone());
        }
        experiment
    }
}

/// The simulator of this name.
pub fn simulator(name: &str) -> Result<Simulator, String> {
    let known = Simulator::ALL.into_iter().find(|known| known.name() == name);
    known.ok_or_else(|| format!("there is no simulator {name:?}; choose ideal, csma or ns3"))
}
