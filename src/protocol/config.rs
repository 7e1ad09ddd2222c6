use std::sync::Arc;

use super::aodv::ENABLE_BROADCAST;
use super::custom::{
    Carries, Factory, HeadWeight, Hooks, OnlyRelays, OnlyWeight, Outline, RelayScheme, Scheme,
};
use super::geo::gpsr::LINK_AWARE;
use super::olsr::{COUNT_ACKS, min_signal};
use super::settings::{LEARN_ARP, REROUTE};
use super::{Error, Needs, Offers, Protocol, scheme_host};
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
    pub(super) scheme: Option<Factory>,
}

impl Config {
    /// The protocol of this name with its defaults.
    pub fn new(protocol: &str) -> Result<Config, Error> {
        Ok(Config::of(Protocol::find(protocol)?))
    }

    /// OLSR with your own choice of relays. `make` is called once for each node.
    pub fn with_relay_scheme<S: RelayScheme + 'static>(
        name: &str,
        make: impl Fn() -> S + Send + Sync + 'static,
    ) -> Config {
        let outline = Outline { carries: Carries::all(), ..Outline::new(name, Hooks::SELECT) };
        Config::of(scheme_host::in_olsr(outline.hooks))
            .running(outline, Vec::new(), move || OnlyRelays(make()))
    }

    /// The clustering of `olsr-energy` with your own weight. `make` is called once for each node.
    pub fn with_head_weight<W: HeadWeight + 'static>(
        name: &str,
        make: impl Fn() -> W + Send + Sync + 'static,
    ) -> Config {
        let outline = Outline { carries: Carries::all(), ..Outline::new(name, Hooks::WEIGHT) };
        Config::of(scheme_host::in_olsr(outline.hooks))
            .running(outline, Vec::new(), move || OnlyWeight(make()))
    }

    /// OLSR or AODV with a scheme of your own, whose parameters become settings. `make` is called once
    /// for each node.
    pub fn with_scheme<S: Scheme + 'static>(
        outline: Outline,
        make: impl Fn() -> S + Send + Sync + 'static,
    ) -> Result<Config, Error> {
        let mut config = Config::of(scheme_host::derive(&outline).map_err(Error::Argument)?);
        let parameters = outline.declare(&mut config.settings).map_err(Error::Argument)?;
        Ok(config.running(outline, parameters, make))
    }

    fn running<S: Scheme + 'static>(
        self,
        outline: Outline,
        parameters: Vec<&'static Setting>,
        make: impl Fn() -> S + Send + Sync + 'static,
    ) -> Config {
        let make = Arc::new(move || Box::new(make()) as Box<dyn Scheme>);
        Config { scheme: Some(Factory { outline: Arc::new(outline), parameters, make }), ..self }
    }

    #[cfg(feature = "metrics")]
    pub(crate) fn has_scheme(&self) -> bool {
        self.scheme.is_some()
    }

    /// The names of the parameters of a user's scheme.
    #[cfg(feature = "metrics")]
    pub(crate) fn parameters(&self) -> impl Iterator<Item = &'static str> {
        self.scheme.iter().flat_map(|scheme| &scheme.parameters).map(|setting| setting.name())
    }

    /// For the reference that routes on the true channel.
    #[cfg(feature = "metrics")]
    pub(crate) fn oracle() -> Config {
        Config::of(&super::registry::ORACLE)
    }

    fn of(protocol: &'static Protocol) -> Config {
        Config { protocol, settings: Settings::new(protocol.settings), scheme: None }
    }

    /// The protocol's name, or that of your scheme.
    pub fn name(&self) -> &str {
        self.scheme.as_ref().map_or(self.protocol.name(), |scheme| &scheme.outline.name)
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
        let owner = self.name().to_owned();
        if !self.settings.has_name(name)
            && let Some(refusal) = Config::misplaced(&owner, name)
        {
            return Err(Error::Setting(refusal));
        }
        self.settings.set(&owner, name, value).map_err(Error::Setting)
    }

    /// The refusal of a setting that `owner` lacks, if other protocols have it.
    pub(crate) fn misplaced(owner: &str, name: &str) -> Option<String> {
        let has_it = |protocol: &&Protocol| Settings::new(protocol.settings).has_name(name);
        let others: Vec<_> = Protocol::all().iter().filter(has_it).map(Protocol::name).collect();
        (!others.is_empty()).then(|| {
            format!("{owner} has no setting {name:?}; it belongs to {}", others.join(", "))
        })
    }

    /// The value in force, or `None` if the protocol has no such setting.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.settings.value(name)
    }

    /// Whether its nodes read what [`Node::set_energy`](super::Node::set_energy) reports.
    pub fn uses_energy(&self) -> bool {
        self.protocol.needs.contains(Needs::ENERGY)
    }

    /// Whether its nodes read [`Datagram::signal`](super::Datagram::signal).
    pub fn uses_signal(&self) -> bool {
        self.protocol.needs.contains(Needs::SIGNAL) || min_signal(&self.settings).is_some()
    }

    /// Whether its nodes read what [`Node::handle_unicast`](super::Node::handle_unicast) reports.
    pub fn uses_unicasts(&self) -> bool {
        self.protocol.needs.contains(Needs::UNICASTS)
            || self.settings.get(COUNT_ACKS)
            || self.settings.get(LINK_AWARE)
    }

    /// Whether the host is to ask for another route for a packet that the link layer gave up on.
    pub fn reroutes(&self) -> bool {
        self.settings.get(REROUTE)
    }

    /// Whether the host is to learn its neighbours' MAC addresses from their datagrams.
    pub fn learns_arp(&self) -> bool {
        self.settings.get(LEARN_ARP)
    }

    /// Whether its nodes decide if an IP broadcast of data is forwarded.
    pub(crate) fn forwards_ip_broadcasts(&self) -> bool {
        self.protocol.offers.contains(Offers::IP_BROADCASTS) && self.settings.get(ENABLE_BROADCAST)
    }

    /// Checks that the settings agree with each other, as making a node does.
    pub fn check(&self) -> Result<(), Error> {
        (self.protocol.check)(&self.settings).map_err(Error::Setting)
    }
}
