//! What a run is: its settings, its nodes and its traffic, the same for every simulator.
//!
//! An [`Experiment`] is a list of settings by name. Its [`Plan`] is what a simulator runs.

mod arrivals;
mod beacons;
mod ends;
mod files;
mod host;
mod log;
pub(crate) mod mix;
mod parts;
mod plan;
mod plugins;
pub(crate) mod settings;
mod simulator;
mod stock;
mod surroundings;
mod traffic;

pub(crate) use beacons::{Beacon, Beacons};
pub(crate) use files::file_in;
pub(crate) use host::name_host;
pub use log::Log;
pub(crate) use log::RunLog;
pub use plan::Plan;
pub(crate) use plan::{address_of, node_of};
pub use plugins::Plugins;
pub use simulator::Simulator;
pub(crate) use traffic::{Packet, Traffic};

use crate::channel::settings::owners_elsewhere;
use crate::inputs::Inputs;
use crate::protocol::Config;
use crate::protocol::settings::HELLO_INTERVAL;
use crate::trace::{Disk, Files, ReadOptions, Scenario, Trace};
use crate::types::Time;
use crate::types::settings::Settings;
use parts::{CHOOSERS, Parts, Source};
use settings::{SEED, SNAPSHOT, STOP};
use stock::STOCK;

/// Why an experiment cannot run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is unknown, has a bad value or contradicts another.
    #[error("{0}")]
    Setting(String),
    /// The trace cannot be read or generated.
    #[error(transparent)]
    Trace(#[from] crate::trace::Error),
    /// The protocol refuses a setting or a call.
    #[error(transparent)]
    Protocol(#[from] crate::protocol::Error),
}

/// Settings by name, in any order: of the run, its protocol, and its scenario or trace.
///
/// `protocol` names the protocol or `plugin` the file of a scheme, and `scenario` or `trace` the movement. `hello` is short for
/// `hello_interval`, and is passed over by a protocol that sends no HELLO.
#[derive(Clone, Debug)]
pub struct Experiment {
    simulator: Simulator,
    given: Vec<(String, String)>,
    protocol: Option<Config>,
    plugins: Option<Plugins>,
    /// Where the trace and the other tables come from, if not straight from the disk.
    inputs: Option<Inputs>,
}

impl Experiment {
    /// With every default: `olsr` on the highway S2.
    pub fn new(simulator: Simulator) -> Experiment {
        Experiment { simulator, given: Vec::new(), protocol: None, plugins: None, inputs: None }
    }

    /// Gives a setting a value, in place of any earlier one. It is checked later, with the others.
    pub fn set(&mut self, key: &str, value: &str) -> &mut Experiment {
        self.given.retain(|(known, _)| known != key);
        self.given.push((key.to_owned(), value.to_owned()));
        self
    }

    /// Runs this configuration, for instance one with a scheme of your own, in place of `protocol`.
    pub fn set_protocol(&mut self, config: Config) -> &mut Experiment {
        self.protocol = Some(config);
        self
    }

    /// Lets the settings `plugin` and `mix` name files.
    pub fn set_plugins(&mut self, plugins: Plugins) -> &mut Experiment {
        self.plugins = Some(plugins);
        self
    }

    pub(crate) fn set_inputs(&mut self, inputs: Inputs) {
        self.inputs = Some(inputs);
    }

    fn files(&self) -> &dyn Files {
        self.inputs.as_ref().map_or(&Disk, |inputs| inputs)
    }

    /// The value that was given for a key.
    pub fn given(&self, key: &str) -> Option<&str> {
        self.given.iter().find(|(known, _)| known == key).map(|(_, value)| value.as_str())
    }

    /// Every key that it has with its present protocol and scenario or trace.
    pub fn keys(&self) -> Result<Vec<&'static str>, Error> {
        Ok(self.defaults()?.keys())
    }

    /// Checks the settings, as far as that is possible without reading the trace.
    pub fn check(&self) -> Result<(), Error> {
        self.parts().map(drop)
    }

    /// Reads or generates the movement. Experiments that differ only in other things can share it.
    pub fn trace(&self) -> Result<Trace, Error> {
        let Parts { run, source, .. } = self.parts()?;
        Ok(match source {
            Source::File(path, options) => Trace::open_from(self.files(), path.as_ref(), &options)?,
            Source::Scenario(scenario) => {
                let stop =
                    run.given(SNAPSHOT).map(|at| at + Time::from_secs(1)).or(run.given(STOP));
                scenario.generate(run.get(SEED), stop.unwrap_or(scenario.default_stop()))?
            }
        })
    }

    /// Settles every setting for a run on `trace`, which is [`Experiment::trace`]'s.
    pub fn plan(&self, trace: &Trace) -> Result<Plan, Error> {
        Plan::new(self.parts()?, self, trace)
    }

    fn defaults(&self) -> Result<Parts, Error> {
        let name = self.given("protocol").unwrap_or("olsr");
        let choices = [
            self.protocol.is_some(),
            self.given("protocol").is_some(),
            self.given("plugin").is_some(),
        ];
        if choices.iter().filter(|&&is_given| is_given).count() > 1 {
            return Err(Error::Setting("give a protocol or a scheme of your own, not both".into()));
        }
        let stock = STOCK.iter().find(|stock| stock.name.eq_ignore_ascii_case(name));
        if stock.is_some() && self.simulator != Simulator::Ns3 {
            return Err(Error::Setting(format!(
                "{name} is ns-3's own model and runs only there: use --simulator ns3, or relaykit-ns3"
            )));
        }
        if name.ends_with(".py") || name.ends_with(".so") {
            return Err(Error::Setting(format!(
                "{name} is no protocol: give it with --plugin, or among a study's plugins"
            )));
        }
        let loaded = self.given("plugin").map(|path| Plugins::load(self.plugins.as_ref(), path));
        let protocol = match loaded.transpose()?.or_else(|| self.protocol.clone()) {
            Some(config) => config,
            None if name.eq_ignore_ascii_case(Config::oracle().name()) => Config::oracle(),
            None => Config::new(stock.map_or(name, |stock| stock.like)).map_err(|error| {
                let stock = STOCK.iter().filter(|_| self.simulator == Simulator::Ns3);
                Error::Setting(stock.fold(format!("{error}, oracle"), |text, stock| {
                    format!("{text}, {}", stock.name)
                }))
            })?,
        };
        let source = match (self.given("trace"), self.given("scenario")) {
            (Some(_), Some(_)) => {
                return Err(Error::Setting("give a trace or a scenario, not both".into()));
            }
            (Some(path), None) => Source::File(path.to_owned(), ReadOptions::default()),
            (None, scenario) => Source::Scenario(Scenario::new(scenario.unwrap_or("S2"))?),
        };
        let run = Settings::new(&self.simulator.groups());
        let for_units =
            self.given("rsus").or(self.given("traffic")).map(|_| ReadOptions::default());
        let parts =
            Parts { simulator: self.simulator, run, protocol, mix: None, stock, source, for_units };
        parts.check_parameters().map(|()| parts)
    }

    fn parts(&self) -> Result<Parts, Error> {
        let mut parts = self.defaults()?;
        if let Some(hello) =
            self.given("hello").filter(|_| parts.protocol.settings.has(HELLO_INTERVAL))
        {
            parts.protocol.set("hello_interval", hello)?;
        }
        for (key, value) in self.given.iter().filter(|(key, _)| !CHOOSERS.contains(&key.as_str())) {
            parts.set(key, value)?;
        }
        for (key, _) in &self.given {
            if let Some(owners) = owners_elsewhere(&parts.run, key) {
                return Err(Error::Setting(format!(
                    "this channel has no {key}; it needs propagation={owners}"
                )));
            }
        }
        parts.protocol.check()?;
        parts.mix = mix::config(self, &parts)?;
        Ok(parts)
    }
}
