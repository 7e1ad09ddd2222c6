use super::{Error, Plan, settings};
use crate::protocol::Config;
use crate::trace::{ReadOptions, Scenario, Trace};
use crate::types::settings::{Settings, unknown};
use crate::types::{Setting, Time};

/// Where an experiment runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simulator {
    /// This crate's own: a disc radio with no MAC.
    Ideal,
    /// The `relaykit-ns3` program: ns-3 with 802.11p.
    Ns3,
}

impl Simulator {
    /// `ideal` or `ns3`.
    pub fn name(self) -> &'static str {
        match self {
            Simulator::Ideal => "ideal",
            Simulator::Ns3 => "ns3",
        }
    }

    /// The settings of a run here, apart from those of its protocol, scenario and trace.
    pub fn settings(self) -> impl Iterator<Item = &'static Setting> {
        self.groups().into_iter().flatten()
    }

    fn groups(self) -> [&'static [Setting]; 2] {
        [settings::COMMON, if self == Simulator::Ideal { settings::IDEAL } else { settings::NS3 }]
    }
}

/// One of ns-3's own models: the protocol of ours that speaks the same, and the settings they share.
#[derive(Debug)]
pub(super) struct Stock {
    pub name: &'static str,
    like: &'static str,
    pub settings: &'static [&'static str],
}

const STOCK: &[Stock] = &[
    Stock {
        name: "ns3-olsr",
        like: "olsr",
        settings: &["hello_interval", "tc_interval", "mid_interval", "hna_interval", "willingness"],
    },
    Stock {
        name: "ns3-aodv",
        like: "aodv",
        settings: &[
            "hello_interval",
            "allowed_hello_loss",
            "ttl_start",
            "ttl_increment",
            "ttl_threshold",
            "timeout_buffer",
            "rreq_retries",
            "rreq_rate_limit",
            "rerr_rate_limit",
            "net_diameter",
            "node_traversal_time",
            "active_route_timeout",
            "next_hop_wait",
            "net_traversal_time",
            "path_discovery_time",
            "my_route_timeout",
            "black_list_timeout",
            "delete_period",
            "max_queue_len",
            "max_queue_time",
            "gratuitous_reply",
            "destination_only",
            "enable_broadcast",
            "enable_hello",
        ],
    },
];

/// The keys that choose what the other keys mean.
const CHOOSERS: [&str; 4] = ["protocol", "scenario", "trace", "hello"];

/// Settings by name, in any order: of the run, its protocol, and its scenario or trace.
///
/// `protocol` names the protocol, and `scenario` or `trace` the movement. `hello` is short for
/// `hello_interval`, and is passed over by a protocol that sends no HELLO.
#[derive(Clone, Debug)]
pub struct Experiment {
    simulator: Simulator,
    given: Vec<(String, String)>,
    protocol: Option<Config>,
}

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
    pub stock: Option<&'static Stock>,
    pub source: Source,
}

impl Experiment {
    /// With every default: `olsr` on the highway S2.
    pub fn new(simulator: Simulator) -> Experiment {
        Experiment { simulator, given: Vec::new(), protocol: None }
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
        let time = |name| run.given(name).and_then(Time::from_secs_f64);
        Ok(match source {
            Source::File(path, options) => Trace::open(path, &options)?,
            Source::Scenario(scenario) => {
                let stop = time("snapshot").map(|at| at + Time::from_secs(1)).or(time("stop"));
                scenario
                    .generate(run.number("seed") as u64, stop.unwrap_or(scenario.default_stop()))?
            }
        })
    }

    /// Settles every setting for a run on `trace`, which is [`Experiment::trace`]'s.
    pub fn plan(&self, trace: &Trace) -> Result<Plan, Error> {
        Plan::new(self.parts()?, self, trace)
    }

    fn defaults(&self) -> Result<Parts, Error> {
        let name = self.given("protocol").unwrap_or("olsr");
        if self.protocol.is_some() && self.given("protocol").is_some() {
            return Err(Error::Setting("give a protocol or a scheme of your own, not both".into()));
        }
        let stock = STOCK.iter().find(|stock| stock.name.eq_ignore_ascii_case(name));
        if stock.is_some() && self.simulator != Simulator::Ns3 {
            return Err(Error::Setting(format!(
                "{name} is ns-3's own model and runs only there: use --simulator ns3, or relaykit-ns3"
            )));
        }
        let protocol = match &self.protocol {
            Some(config) => config.clone(),
            None => Config::new(stock.map_or(name, |stock| stock.like)).map_err(|error| {
                let stock = STOCK.iter().filter(|_| self.simulator == Simulator::Ns3);
                Error::Setting(
                    stock.fold(error.to_string(), |text, stock| format!("{text}, {}", stock.name)),
                )
            })?,
        };
        let source = match (self.given("trace"), self.given("scenario")) {
            (Some(_), Some(_)) => {
                return Err(Error::Setting("give a trace or a scenario, not both".into()));
            }
            (Some(path), None) => Source::File(path.to_owned(), ReadOptions::default()),
            (None, scenario) => Source::Scenario(Scenario::new(scenario.unwrap_or("S2"))?),
        };
        Ok(Parts {
            simulator: self.simulator,
            run: Settings::new(&self.simulator.groups()),
            protocol,
            stock,
            source,
        })
    }

    fn parts(&self) -> Result<Parts, Error> {
        let mut parts = self.defaults()?;
        if let Some(hello) =
            self.given("hello").filter(|_| parts.protocol.settings.has("hello_interval"))
        {
            parts.protocol.set("hello_interval", hello)?;
        }
        for (key, value) in self.given.iter().filter(|(key, _)| !CHOOSERS.contains(&key.as_str())) {
            parts.set(key, value)?;
        }
        parts.protocol.check()?;
        Ok(parts)
    }
}

impl Parts {
    pub fn protocol_name(&self) -> &str {
        self.stock.map_or(self.protocol.name(), |stock| stock.name)
    }

    pub fn protocol_keys(&self) -> impl Iterator<Item = &'static str> {
        let names = self.protocol.settings().map(Setting::name);
        names.filter(|name| self.stock.is_none_or(|stock| stock.settings.contains(name)))
    }

    fn keys(&self) -> Vec<&'static str> {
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

    fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        if self.run.has(key) {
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
        let other = [Simulator::Ideal, Simulator::Ns3]
            .into_iter()
            .find(|other| other.settings().any(|s| s.name() == key));
        match other {
            Some(other) => format!("{key} is a setting of the {} simulator only", other.name()),
            None => Config::misplaced(self.protocol_name(), key)
                .unwrap_or_else(|| format!("there is no setting {}", unknown(key, self.keys()))),
        }
    }
}
