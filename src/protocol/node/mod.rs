mod packets;

use std::fmt;

use super::context::{Context, Interface, MAX_INTERFACES};
use super::engine::Engine;
use super::log::{Entry, Log, Topic, explain};
use super::position_error::PositionError;
use super::prefetch;
#[cfg(feature = "sim")]
use super::shared::Shared;
use super::{Config, Counters, Datagram, Error, Event, Load, Protocol, Role, Route};
use super::{Needs, Offers, Scope, Tuple, View, olsr, warning};
use crate::types::{Addr, Motion, Time};
use crate::wire::{self, Envelope, Limit, olsr::Direction};

/// The smallest MTU that holds the headers of any message and a few addresses.
pub(crate) const MIN_MTU: usize = 128;
/// Of the area of a message, in metres.
const MAX_RADIUS: f64 = 1e7;
const MAX_NETWORKS: usize = 4096;

/// One node of any protocol. It does no I/O and reads no clock.
///
/// A host that forwards data packets wraps it in a [`DataPlane`](crate::dataplane::DataPlane).
///
/// # Driving a node
///
/// 1. Bring an interface up. The first one starts the node and gives it its main address.
/// 2. Pass in what happens, with the time: datagrams, link failures, and the deadline when it
///    comes. Report motion and energy before a timeout if the protocol uses them. Time may stand
///    still but not go back.
/// 3. After each call that passes something in, drain [`poll_datagram`](Node::poll_datagram) and
///    [`poll_event`](Node::poll_event), and read the [`deadline`](Node::deadline) again.
///
/// The same seed and inputs give the same bytes. [`route`](Node::route), [`routes`](Node::routes)
/// and [`view`](Node::view) only observe: calling them changes nothing that the node sends.
///
/// ```
/// use relaykit::protocol::{Config, Node};
/// use relaykit::types::{Addr, Time};
///
/// let config = Config::new("olsr")?;
/// let [mut a, mut b] = [Node::new(&config, 1)?, Node::new(&config, 2)?];
/// a.interface_up(Time::ZERO, 0, Addr(1), 1500)?;
/// b.interface_up(Time::ZERO, 0, Addr(2), 1500)?;
/// let mut now = Time::ZERO;
/// while a.route(now, Addr(2))?.is_none() {
///     let (due, other) = if a.deadline() < b.deadline() { (&mut a, &mut b) } else { (&mut b, &mut a) };
///     now = due.deadline().unwrap();
///     due.handle_timeout(now)?;
///     while let Some(datagram) = due.poll_datagram() {
///         other.handle_datagram(now, &datagram)?;
///     }
/// }
/// assert!(now < Time::from_secs(5));
/// # Ok::<(), relaykit::protocol::Error>(())
/// ```
pub struct Node {
    protocol: &'static Protocol,
    pub(super) engine: Box<dyn Engine>,
    pub(super) cx: Context,
    /// As last reported.
    role: Role,
    position_error: PositionError,
    reroutes: bool,
}

impl Node {
    /// A node with no interface. `seed` drives its jitter, so give each node its own.
    pub fn new(config: &Config, seed: u64) -> Result<Node, Error> {
        config.check()?;
        let protocol = config.protocol();
        Ok(Node {
            protocol,
            engine: (protocol.build)(config),
            cx: Context::new(seed),
            role: Role::Undecided,
            position_error: PositionError::new(seed),
            reroutes: config.reroutes(),
        })
    }

    /// Takes the settings of another configuration of the same protocol, and keeps its tables and
    /// sequence numbers. A timer whose interval shrinks is brought forward; neighbours learn the rest
    /// from the next message. A user's scheme stays the one that the node was made with.
    pub fn configure(&mut self, now: Time, config: &Config) -> Result<(), Error> {
        if !std::ptr::eq(config.protocol(), self.protocol) {
            let (running, other) = (self.protocol.name(), config.protocol().name());
            return Err(Error::Setting(format!(
                "a node of {running} cannot take the settings of {other}: make a new node"
            )));
        }
        config.check()?;
        self.advance(now)?;
        self.reroutes = config.reroutes();
        self.engine.configure(&mut self.cx, &config.settings);
        Ok(())
    }

    /// The protocol that it runs.
    pub fn protocol(&self) -> &'static Protocol {
        self.protocol
    }

    /// Makes the node explain its decisions on these topics to `sink`, in place of any earlier one.
    /// With no topic it falls silent again.
    pub fn set_log(&mut self, topics: &[Topic], sink: impl Fn(&Entry) + Send + 'static) {
        self.cx.log = Log::new(topics, Box::new(sink));
    }

    /// Its main address, while an interface is up.
    pub fn address(&self) -> Option<Addr> {
        self.is_up().then_some(self.cx.main)
    }

    /// Runs the protocol on an interface, under any number that the host likes. `mtu` counts the
    /// IP header.
    pub fn interface_up(
        &mut self,
        now: Time,
        interface: u32,
        addr: Addr,
        mtu: usize,
    ) -> Result<(), Error> {
        let interfaces = &self.cx.interfaces;
        check(addr.is_node(), || format!("{addr} cannot be an interface's address"))?;
        check(mtu >= MIN_MTU, || format!("an MTU of {mtu} is below the minimum of {MIN_MTU}"))?;
        let is_new = interfaces.iter().all(|up| up.id != interface && up.addr != addr);
        check(is_new, || format!("interface {interface} or its address {addr} is up already"))?;
        let free = (0..MAX_INTERFACES as u8).find(|&slot| self.cx.interface(slot).is_none());
        let slot = free.ok_or_else(|| {
            Error::Argument(format!("a node has at most {MAX_INTERFACES} interfaces"))
        })?;
        self.advance(now)?;
        self.cx.interfaces.push(Interface {
            id: interface,
            slot,
            addr,
            mtu: mtu.min(u16::MAX.into()),
        });
        if self.cx.interfaces.len() == 1 {
            self.cx.main = addr;
            self.engine.start(&mut self.cx);
        }
        self.report_role();
        Ok(())
    }

    /// Stops using an interface. With its last one the node forgets its tables and falls silent.
    pub fn interface_down(&mut self, now: Time, interface: u32) -> Result<(), Error> {
        let slot = self.find(interface)?.slot;
        self.advance(now)?;
        self.cx.interfaces.retain(|up| up.slot != slot);
        self.cx.discard_datagrams(slot);
        match self.is_up() {
            true => self.engine.interface_down(&mut self.cx, slot),
            false => self.engine.stop(&mut self.cx),
        }
        self.report_role();
        Ok(())
    }

    /// Reports where the node is and how it moves. A stopped node keeps its last heading.
    pub fn set_motion(&mut self, now: Time, mut motion: Motion) -> Result<(), Error> {
        check(motion.is_valid(), || format!("{motion:?} is not finite, or its speed is negative"))?;
        self.advance(now)?;
        if let Some((_, last)) = self.cx.motion.filter(|_| motion.speed == 0.0) {
            motion.heading = last.heading;
        }
        motion.position = self.position_error.blur(now, motion.position);
        self.cx.motion = Some((now, motion));
        Ok(())
    }

    /// Makes the node mistake the positions that it is told, as a satellite receiver would. The error
    /// drifts over about ten seconds, and its root mean square is this many metres.
    pub fn set_position_error(&mut self, metres: f64) -> Result<(), Error> {
        check(metres <= 1e6, || format!("a position error cannot be {metres} m"))?;
        self.position_error.size = not_negative("position error", metres)?;
        Ok(())
    }

    /// Reports the residual energy in joules.
    pub fn set_energy(&mut self, joules: f64) -> Result<(), Error> {
        self.cx.energy = Some(not_negative("energy", joules)?);
        Ok(())
    }

    /// Reports how busy the radio is. The node's log gives it beside a broken link.
    pub fn set_load(&mut self, load: Load) -> Result<(), Error> {
        check((0.0..=1.0).contains(&load.busy_ratio), || {
            format!("a busy ratio cannot be {}: it is a share from 0 to 1", load.busy_ratio)
        })?;
        self.cx.load = Some(load);
        Ok(())
    }

    /// Gives the node its weight for cluster head election by weight. It is 0 until then.
    pub fn set_weight(&mut self, weight: f64) -> Result<(), Error> {
        self.cx.weight = not_negative("weight", weight)?;
        Ok(())
    }

    /// Makes the node a gateway to a network, which OLSR announces in HNA messages and for which
    /// AODV replies as a subnet router.
    pub fn add_network(&mut self, network: Addr, prefix_len: u8) -> Result<(), Error> {
        let needed = if prefix_len == 0 { Offers::DEFAULT_ROUTE } else { Offers::NETWORKS };
        if !self.protocol.offers.contains(needed) {
            return Err(self.unsupported("cannot announce this network"));
        }
        let aligned = prefix_len <= 32 && network.network(prefix_len) == network;
        check(aligned, || format!("{network}/{prefix_len} is not a network's address and prefix"))?;
        if let Err(place) = self.cx.networks.binary_search(&(network, prefix_len)) {
            check(self.cx.networks.len() < MAX_NETWORKS, || {
                format!("a node announces at most {MAX_NETWORKS} networks")
            })?;
            self.cx.networks.insert(place, (network, prefix_len));
        }
        Ok(())
    }

    /// Stops announcing a network, and tells whether it was announced.
    pub fn remove_network(&mut self, network: Addr, prefix_len: u8) -> bool {
        let place = self.cx.networks.binary_search(&(network, prefix_len));
        place.map(|place| self.cx.networks.remove(place)).is_ok()
    }

    /// Passes in a received datagram. A malformed one is no error: it is counted and dropped.
    pub fn handle_datagram(&mut self, now: Time, datagram: &Datagram) -> Result<(), Error> {
        self.prefetch();
        self.cx.signal = datagram.signal();
        self.receive(now, datagram, |engine, cx, on| engine.receive(cx, on, datagram))
    }

    /// The same for a datagram that has been read once for all its receivers.
    #[cfg(feature = "sim")]
    #[inline]
    pub(crate) fn handle_shared(
        &mut self,
        now: Time,
        shared: &Shared,
        signal: Option<f64>,
    ) -> Result<(), Error> {
        self.cx.signal = signal;
        self.receive(now, &shared.datagram, |engine, cx, on| engine.receive_shared(cx, on, shared))
    }

    /// Makes a datagram's reception by these nodes faster, and changes nothing.
    #[cfg(feature = "sim")]
    #[inline]
    pub(crate) fn prefetch_all<'n>(nodes: impl Iterator<Item = &'n Node> + Clone, shared: &Shared) {
        if nodes.clone().next().is_some_and(|first| first.engine.prefetches()) {
            nodes.clone().for_each(prefetch::load);
            nodes.clone().for_each(Node::prefetch);
            for step in [prefetch::Step::Indexes, prefetch::Step::Sender] {
                nodes.clone().for_each(|node| node.engine.prefetch(shared, step));
            }
        }
    }

    /// Loads what any datagram touches, before it is read.
    #[inline]
    fn prefetch(&self) {
        prefetch::load_start(&*self.engine, olsr::ENGINE_BYTES);
        prefetch::load(&self.cx.interfaces[..]);
    }

    #[inline]
    fn receive(
        &mut self,
        now: Time,
        datagram: &Datagram,
        read: impl FnOnce(&mut dyn Engine, &mut Context, Interface) -> Result<(), wire::Error>,
    ) -> Result<(), Error> {
        let (on, port) = (self.find(datagram.interface)?, self.protocol.port());
        check(datagram.port == port, || {
            format!("{} uses port {port}, not {}", self.protocol.name(), datagram.port)
        })?;
        self.advance(now)?;
        if self.cx.is_own(datagram.source) {
            return Ok(());
        }
        let outcome =
            wire::require(datagram.source.is_node(), 0, "its source is no node's address")
                .and_then(|()| read(&mut *self.engine, &mut self.cx, on));
        match outcome {
            Ok(()) => self.report_role(),
            Err(fault) => {
                self.cx.counters.malformed += 1;
                explain!(
                    self.cx,
                    Drops,
                    "drops a malformed datagram from {}: {fault}",
                    datagram.source
                );
            }
        }
        self.take_fatal()
    }

    /// Does whatever is due. Calling it early or twice does no harm.
    pub fn handle_timeout(&mut self, now: Time) -> Result<(), Error> {
        self.advance(now)?;
        if self.deadline().is_some_and(|deadline| deadline <= now) {
            self.engine.timeout(&mut self.cx);
            if self.cx.motion.is_none() && self.protocol.needs.contains(Needs::MOTION) {
                self.cx.warn(warning::NO_MOTION);
            }
            self.report_role();
        }
        self.take_fatal()
    }

    #[inline]
    fn take_fatal(&mut self) -> Result<(), Error> {
        let Some(fault) = self.cx.fatal.take() else { return Ok(()) };
        Err(Error::Scheme(format!("node {} at {}: {fault}", self.cx.main, self.cx.now)))
    }

    /// Sends an application message, which must fit in one datagram, and returns its sequence
    /// number. The node does not deliver its own messages to itself.
    pub fn send_message(&mut self, now: Time, scope: Scope, payload: &[u8]) -> Result<u32, Error> {
        if !self.protocol.broadcasts() {
            return Err(self.unsupported("carries no application messages"));
        }
        if let Scope::Around { radius } | Scope::Behind { radius } = scope {
            check((0.0..=MAX_RADIUS).contains(&radius), || {
                format!("a warning's radius cannot be {radius}")
            })?;
            self.advance(now)?;
            let area = self.cx.motion_now().and_then(|own| scope.area(own));
            let area =
                area.ok_or_else(|| Error::Argument("a warning needs the node's position".into()))?;
            let message = Envelope { limit: Limit::Area(area), contents: payload }.to_bytes();
            return self.send_message(now, Scope::All, &message);
        }
        if scope != Scope::All && !self.protocol.offers.contains(Offers::SCOPES) {
            return Err(self.unsupported("sends only to all, or to the nodes around or behind it; the other scopes need olsr-cbl"));
        }
        match scope {
            Scope::Chain(direction) => {
                let valid = !direction.is_empty()
                    && (Direction::all() - Direction::BROADCAST).contains(direction);
                check(valid, || "a chain scope is a mix of up, down and leaves".into())?;
            }
            Scope::GeoAnycast { centre, radius } | Scope::GeoBroadcast { centre, radius } => {
                let valid = centre.is_finite() && (0.0..=MAX_RADIUS).contains(&radius);
                check(valid, || {
                    format!("no area has the centre {centre:?} and the radius {radius}")
                })?;
            }
            Scope::All | Scope::Around { .. } | Scope::Behind { .. } => {}
        }
        check(self.is_up(), || "no interface is up".into())?;
        let room = self.message_room();
        check(payload.len() <= room, || {
            format!("a payload of {} bytes exceeds the {room} that fit the MTU", payload.len())
        })?;
        self.advance(now)?;
        self.engine.send_message(&mut self.cx, scope, payload)
    }

    /// Floods a packet of the host's, such as an IP multicast, to every node within `hop_limit` hops.
    /// It arrives as a [`Delivery`](super::Delivery) that `is_packet`, with the returned sequence number.
    pub fn flood_packet(&mut self, now: Time, packet: &[u8], hop_limit: u8) -> Result<u32, Error> {
        check(hop_limit > 0, || "a hop limit cannot be 0".into())?;
        let room = self.flood_room();
        check(packet.len() <= room || !self.is_up(), || {
            format!("a packet of {} bytes exceeds the {room} that can be flooded", packet.len())
        })?;
        self.send_message(
            now,
            Scope::All,
            &Envelope { limit: Limit::Hops(hop_limit), contents: packet }.to_bytes(),
        )
    }

    /// The most bytes that [`Node::flood_packet`] takes.
    pub fn flood_room(&self) -> usize {
        self.message_room().saturating_sub(Envelope::PACKET_OVERHEAD)
    }

    fn message_room(&self) -> usize {
        self.cx.room().saturating_sub(self.engine.message_overhead()) & !3
    }

    /// The next datagram to send, at once.
    #[inline]
    pub fn poll_datagram(&mut self) -> Option<Datagram<'_>> {
        self.cx.pop_datagram(self.protocol.port())
    }

    /// The next event.
    #[inline]
    pub fn poll_event(&mut self) -> Option<Event> {
        self.cx.events.pop_front()
    }

    /// When to call [`Node::handle_timeout`] next.
    pub fn deadline(&self) -> Option<Time> {
        self.is_up().then(|| self.engine.deadline()).filter(|&deadline| deadline != Time::MAX)
    }

    /// The route to an address, by longest prefix. It starts no search.
    pub fn route(&mut self, now: Time, destination: Addr) -> Result<Option<Route>, Error> {
        self.advance(now)?;
        let elsewhere = self.is_up() && !self.cx.is_own(destination);
        Ok(elsewhere.then(|| self.engine.route(&self.cx, destination)).flatten())
    }

    /// The routing table, by destination.
    pub fn routes(&mut self, now: Time) -> Result<Vec<Route>, Error> {
        self.advance(now)?;
        let mut routes = if self.is_up() { self.engine.routes(&self.cx) } else { Vec::new() };
        routes.sort_unstable_by_key(|route| (route.destination, route.prefix_len));
        Ok(routes)
    }

    /// The node's role, neighbours and relays.
    pub fn view(&mut self, now: Time) -> Result<View, Error> {
        self.advance(now)?;
        let mut view = View::default();
        if self.is_up() {
            self.engine.view(&self.cx, &mut view);
        }
        Ok(view)
    }

    /// The sets of a node of the OLSR family, in order. Other protocols have none.
    pub fn tuples(&mut self, now: Time) -> Result<Vec<Tuple>, Error> {
        self.advance(now)?;
        let mut tuples = if self.is_up() { self.engine.tuples(&self.cx) } else { Vec::new() };
        tuples.sort_unstable();
        Ok(tuples)
    }

    /// The ways in which it has found itself outside its protocol's assumptions or at a limit, for the host to
    /// show after the protocol's name. The list only grows.
    pub fn warnings(&self) -> &[&'static str] {
        &self.cx.warnings
    }

    /// What it has dropped or refused.
    pub fn counters(&self) -> Counters {
        self.cx.counters
    }

    /// Makes it send nothing that only routes need.
    #[cfg(feature = "study")]
    pub(crate) fn without_routes(mut self) -> Node {
        self.cx.wants_routes = false;
        self
    }

    /// The length of the datagram that [`Node::poll_datagram`] would give.
    pub(crate) fn peek_datagram_len(&self) -> Option<usize> {
        self.cx.waiting_len()
    }

    pub(crate) fn peek_event(&self) -> Option<&Event> {
        self.cx.events.front()
    }

    fn is_up(&self) -> bool {
        !self.cx.interfaces.is_empty()
    }

    fn find(&self, interface: u32) -> Result<Interface, Error> {
        let found = self.cx.interfaces.iter().find(|up| up.id == interface);
        found.copied().ok_or_else(|| Error::Argument(format!("interface {interface} is not up")))
    }

    pub(crate) fn advance(&mut self, now: Time) -> Result<(), Error> {
        if now < self.cx.now {
            return Err(Error::TimeWentBackwards { last: self.cx.now, now });
        }
        // Half the clock's range is left for timers and hold times.
        let in_range = now.as_nanos().unsigned_abs() < 1 << 62;
        check(in_range, || format!("the time {now} is more than 146 years from zero"))?;
        self.cx.now = now;
        Ok(())
    }

    fn report_role(&mut self) {
        let role = if self.is_up() { self.engine.role() } else { Role::Undecided };
        if std::mem::replace(&mut self.role, role) != role {
            explain!(self.cx, Relays, "takes the role {role:?}");
            self.cx.emit(Event::RoleChanged(role));
        }
    }

    fn unsupported(&self, what: &str) -> Error {
        Error::Unsupported(format!("{} {what}", self.protocol.name()))
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Node({}, {:?})", self.protocol.name(), self.address())
    }
}

#[inline]
fn check(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Argument(otherwise())) }
}

fn not_negative(name: &str, value: f64) -> Result<f64, Error> {
    let valid = (0.0..f64::INFINITY).contains(&value);
    check(valid, || {
        format!("the {name} cannot be {value}: it must be a finite number, not negative")
    })?;
    // Adding zero turns -0 into 0.
    Ok(value + 0.0)
}
