//! An experiment's settings, sorted into the parts that they belong to.

use super::stock::Stock;
use super::{Error, Log, Simulator};
use crate::protocol::Config;
use crate::trace::{ReadOptions, Scenario};
use crate::types::Setting;
use crate::types::settings::{Settings, unknown};

/// The keys that choose what the other keys mean.
pub(super) const CHOOSERS: [&str; 5] = ["protocol", "plugin", "scenario", "trace", "hello"];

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
                scenario.settings().iter().map(|setting| setting.name).collect()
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
        match &mut self.source {
            Source::File(_, options) => Ok(options.set(key, value)?),
            Source::Scenario(scenario) => Ok(scenario.set(key, value)?),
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
