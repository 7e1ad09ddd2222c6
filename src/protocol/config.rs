use super::{Error, Protocol};
use crate::types::settings::Settings;
use crate::types::{Setting, Value};

/// A protocol and its settings, from which any number of nodes can be made.
///
/// ```
/// use relaykit::protocol::Config;
/// use relaykit::types::Value;
///
/// let mut config = Config::new("olsr")?;
/// config.set("hello_interval", "0.5")?;
/// assert_eq!(config.get("neighbour_hold_time"), Some(Value::Number(1.5)));
/// # Ok::<(), relaykit::protocol::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Config {
    protocol: &'static Protocol,
    pub(crate) settings: Settings,
}

impl Config {
    /// The protocol of this name with its defaults.
    pub fn new(protocol: &str) -> Result<Config, Error> {
        let protocol = Protocol::find(protocol)?;
        Ok(Config { protocol, settings: Settings::new(protocol.settings) })
    }

    /// The protocol.
    pub fn protocol(&self) -> &'static Protocol {
        self.protocol
    }

    /// The settings that the protocol has.
    pub fn settings(&self) -> impl Iterator<Item = &'static Setting> + use<'_> {
        self.settings.iter()
    }

    /// Gives a setting a value. Times are seconds, or carry a unit such as `ms`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.settings.set(self.protocol.name(), name, value).map_err(Error::Setting)
    }

    /// The value in force, or `None` if the protocol has no such setting.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.settings.get(name)
    }

    /// Whether its nodes read what [`Node::set_energy`](super::Node::set_energy) reports.
    pub fn uses_energy(&self) -> bool {
        self.settings.has("full_energy")
    }

    /// Checks that the settings agree with each other, as making a node does.
    pub fn check(&self) -> Result<(), Error> {
        (self.protocol.check)(&self.settings).map_err(Error::Setting)
    }
}
