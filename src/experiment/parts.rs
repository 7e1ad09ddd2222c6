//! An experiment's settings, sorted into the parts that they belong to.

use super::stock::Stock;
use super::{Error, Log, Simulator};
use crate::protocol::Config;
use crate::trace::{ReadOptions, Scenario};
use crate::types::Setting;
use crate::types::settings::{Settings, unknown};

/// The keys that choose what the other keys mean.
pub(super) const CHOOSERS: [&str; 5] = ["protocol", "plugin", "scenario", "trace", "hello"];

/// The options of a trace that also say how to read a table of road-side units.
const UNITS_KEYS: [&str; 3] = ["decimal", "encoding", "strict"];

/// Where the movement comes from.
#[derive(Clone, Debug)]
pub(super) enum Source {
    File(String, ReadOptions),
    Scenario(Scenario),
}

/// An experiment's settings, each with the part that it belongs to.
#[derive(Clone, Debug)]
pub(super) struct Parts {
    pub simulator: Simulator,
    pub run: Settings,
    pub protocol: Config,
    /// What a share of the nodes runs instead.
    pub mix: Option<Config>,
    pub stock: Option<&'static Stock>,
    pub source: Source,
    /// How to read road-side units that go with a scenario, if there are any.
    pub for_units: Option<ReadOptions>,
}

impl Parts {
    pub fn protocol_name(&self) -> &str {
        self.stock.map_or(self.protocol.name(), |stock| stock.name)
    }

    pub fn protocol_keys(&self) -> impl Iterator<Item = &'static str> {
        let names = self.protocol.settings().map(Setting::name);
        names.filter(|name| self.stock.is_none_or(|stock| stock.settings.contains(name)))
    }

    pub fn keys(&self) -> Vec<&'static str> {
        let source: Vec<_> = match &self.source {
            Source::File(..) => {
                ReadOptions::settings().iter().map(|setting| setting.name).collect()
            }
            Source::Scenario(scenario) => {
                let is_free = |key: &&str| self.protocol_keys().all(|own| own != *key);
                let for_units = self.for_units.iter().flat_map(|_| UNITS_KEYS).filter(is_free);
                scenario.settings().iter().map(|setting| setting.name).chain(for_units).collect()
            }
        };
        let run = self.run.iter().map(Setting::name);
        CHOOSERS.into_iter().chain(run).chain(self.protocol_keys()).chain(source).collect()
    }

    /// A scheme's parameter must not take the place of another setting, nor lose its own to one.
    pub fn check_parameters(&self) -> Result<(), Error> {
        let is_taken = |name: &&str| {
            self.keys().iter().filter(|key| *key == name).count() > 1
                || Simulator::misplaced(name).is_some()
                || Log::has(name)
                || ["replay", "version", "build", "simulator", "bound"].contains(name)
        };
        self.protocol.parameters().find(is_taken).map_or(Ok(()), |name| {
            Err(Error::Setting(format!(
                "the parameter {name} of {} needs another name: the run or its movement has a setting of that name",
                self.protocol.name()
            )))
        })
    }

    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        if self.run.has_name(key) {
            return self.run.set("a run", key, value).map_err(Error::Setting);
        }
        if self.protocol_keys().any(|known| known == key) {
            return Ok(self.protocol.set(key, value)?);
        }
        if !self.keys().contains(&key) {
            return Err(Error::Setting(self.refusal(key)));
        }
        match (&mut self.source, self.for_units.as_mut().filter(|_| UNITS_KEYS.contains(&key))) {
            (Source::File(_, options), _) | (_, Some(options)) => Ok(options.set(key, value)?),
            (Source::Scenario(scenario), None) => Ok(scenario.set(key, value)?),
        }
    }

    pub fn options_for_units(&self) -> ReadOptions {
        match &self.source {
            Source::File(_, options) => options.clone(),
            Source::Scenario(_) => self.for_units.clone().unwrap_or_default(),
        }
    }

    fn refusal(&self, key: &str) -> String {
        Simulator::misplaced(key)
            .or_else(|| Config::misplaced(self.protocol_name(), key))
            .unwrap_or_else(|| {
                let hint = if self.protocol.has_scheme() {
                    "; a scheme must declare its parameters"
                } else {
                    ""
                };
                format!("there is no setting {}{hint}", unknown(key, self.keys()))
            })
    }
}
