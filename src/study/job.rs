//! One run, described so that either simulator can make it.

use std::path::{Path, PathBuf};

use crate::experiment::{Experiment, Log, Simulator};
use crate::protocol::Config;

/// The settings that name a file.
pub const FILE_KEYS: [&str; 4] = ["trace", "activity", "buildings", "rsus"];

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
    /// A scheme that stands in for `protocol`.
    pub plugin: Option<Plugin>,
    pub log: Option<Log>,
}

impl Job {
    pub fn new(simulator: Simulator) -> Job {
        Job { simulator, settings: Vec::new(), replay: false, plugin: None, log: None }
    }

    pub fn set(&mut self, key: &str, value: impl ToString) {
        self.settings.retain(|(known, _)| known != key);
        self.settings.push((key.to_owned(), value.to_string()));
    }

    /// The files that it reads.
    pub fn files(&self) -> impl Iterator<Item = &Path> + Clone {
        let named = self.settings.iter().filter(|(key, _)| FILE_KEYS.contains(&key.as_str()));
        named.map(|(_, path)| Path::new(path)).chain(self.plugin.iter().map(|plugin| &*plugin.path))
    }

    pub fn experiment(&self) -> Experiment {
        let mut experiment = Experiment::new(self.simulator);
        for (key, value) in &self.settings {
            experiment.set(key, value);
        }
        if let Some(plugin) = &self.plugin {
            experiment.set_protocol(plugin.config.clone());
        }
        experiment
    }
}
