//! What every protocol is given by its host, and where it leaves its output.

use std::collections::VecDeque;
use std::ops::Range;

use super::log::{Log, explain};
use super::{Counters, Datagram, Delivery, DropReason, Event, Load, Routing};
use crate::types::{Addr, Motion, Rng, Time};
use crate::wire::{self, Envelope, IP_UDP_HEADERS, Limit};

/// Interfaces are kept as bits of a `u32`.
pub(super) const MAX_INTERFACES: usize = 32;
/// The most datagrams, and the most events, that wait for a host that does not drain them.
pub(super) const MAX_WAITING: usize = 4096;

#[derive(Clone, Copy, Debug)]
pub(super) struct Interface {
    /// The host's number.
    pub id: u32,
    /// Ours, below [`MAX_INTERFACES`].
    pub slot: u8,
    pub addr: Addr,
    pub mtu: usize,
}

impl Interface {
    /// The largest UDP payload that is not fragmented.
    pub fn room(&self) -> usize {
        self.mtu - IP_UDP_HEADERS
    }

    /// The link from here to a neighbour's interface.
    pub fn hop_to(&self, addr: Addr) -> Hop {
        Hop { addr, slot: self.slot }
    }
}

/// One end of a link as this node sees it: a neighbour's interface, and ours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Hop {
    /// The address of the neighbour's interface.
    pub addr: Addr,
    /// The slot of ours.
    pub slot: u8,
}

#[derive(Debug)]
struct Waiting {
    interface: Interface,
    destination: Addr,
    ttl: u8,
    bytes: Range<usize>,
}

#[derive(Debug)]
pub(super) struct Context {
    pub now: Time,
    pub log: Log,
    pub seed: u64,
    pub rng: Rng,
    /// The address of the first interface to come up since the node was last down.
    pub main: Addr,
    /// Those that are up.
    pub interfaces: Vec<Interface>,
    pub motion: Option<(Time, Motion)>,
    /// The dBm of the datagram that is being read, if the host has said.
    pub signal: Option<f64>,
    pub energy: Option<f64>,
    pub weight: f64,
    pub load: Option<Load>,
    /// Why the packet that is being routed is refused, if it is.
    pub drop_reason: DropReason,
    /// False for a host that wants only the choice of relays, to which TCs add nothing.
    pub wants_routes: bool,
    /// Networks that this node is a gateway to, with their prefix lengths.
    pub networks: Vec<(Addr, u8)>,
    pub counters: Counters,
    /// Each of those in `warning`, at most once.
    pub warnings: Vec<&'static str>,
    pub events: VecDeque<Event>,
    /// The failure of a user's scheme that is to end the run.
    pub fatal: Option<String>,
    outbox: VecDeque<Waiting>,
    bytes: Vec<u8>,
}

impl Context {
    pub fn new(seed: u64) -> Context {
        Context {
            now: Time::MIN,
            log: Log::default(),
            seed,
            rng: Rng::new(seed),
            main: Addr::NONE,
            interfaces: Vec::new(),
            motion: None,
            signal: None,
            energy: None,
            weight: 0.0,
            load: None,
            drop_reason: DropReason::NoRoute,
            wants_routes: true,
            networks: Vec::new(),
            counters: Counters::default(),
            warnings: Vec::new(),
            events: VecDeque::new(),
            fatal: None,
            outbox: VecDeque::new(),
            bytes: Vec::new(),
        }
    }

    pub fn is_own(&self, addr: Addr) -> bool {
        addr == self.main || self.interfaces.iter().any(|interface| interface.addr == addr)
    }

    pub fn interface(&self, slot: u8) -> Option<Interface> {
        self.interfaces.iter().copied().find(|interface| interface.slot == slot)
    }

    /// The longest prefix of this node's own networks that holds an address.
    pub fn is_gateway_to(&self, addr: Addr) -> Option<u8> {
        self.networks
            .iter()
            .filter(|(network, len)| addr.network(*len) == *network)
            .map(|(_, len)| *len)
            .max()
    }

    /// The largest UDP payload that fits on every interface.
    pub fn room(&self) -> usize {
        self.interfaces.iter().map(Interface::room).min().unwrap_or(0)
    }

    /// The node's motion now, extrapolated from the host's last report.
    pub fn motion_now(&self) -> Option<Motion> {
        self.motion.map(|(then, motion)| motion.after((self.now - then).as_secs_f64()))
    }

    /// Now plus a random part of `span`.
    pub fn within(&mut self, span: Time) -> Time {
        self.now + self.rng.up_to(span)
    }

    /// Called through `over_limit!`.
    #[cold]
    pub fn over_limit(&mut self, warning: &'static str) {
        self.counters.over_limit += 1;
        self.warn(warning);
        explain!(self, Drops, "{warning}");
    }

    /// Counts a packet whose header cannot be read.
    #[cold]
    pub fn drop_malformed(&mut self, destination: Addr, fault: wire::Error) -> Routing {
        self.counters.malformed += 1;
        explain!(
            self,
            Drops,
            "drops a packet for {destination}, whose header is malformed: {fault}"
        );
        self.refuse(DropReason::Malformed)
    }

    /// The answer for a packet that is dropped for another reason than a missing route.
    pub fn refuse(&mut self, reason: DropReason) -> Routing {
        self.drop_reason = reason;
        Routing::NoRoute
    }

    pub fn warn(&mut self, warning: &'static str) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Brings a timer forward that a shortened `interval` has left too far off.
    pub fn keep_within(&mut self, timer: &mut Time, interval: Time) {
        if *timer > self.now + interval {
            *timer = self.within(interval);
        }
    }

    /// Queues a datagram for the host.
    pub fn send(&mut self, interface: Interface, destination: Addr, ttl: u8, payload: &[u8]) {
        if self.outbox.len() >= MAX_WAITING {
            return over_limit!(self, "the queue of datagrams for the host");
        }
        // Bytes before the first waiting datagram have been handed over.
        let handed_over = self.outbox.front().map_or(self.bytes.len(), |first| first.bytes.start);
        if handed_over * 2 >= self.bytes.len() {
            self.bytes.drain(..handed_over);
            for Waiting { bytes, .. } in &mut self.outbox {
                *bytes = bytes.start - handed_over..bytes.end - handed_over;
            }
        }
        let bytes = self.bytes.len()..self.bytes.len() + payload.len();
        self.bytes.extend_from_slice(payload);
        self.outbox.push_back(Waiting { interface, destination, ttl, bytes });
    }

    /// Queues a link broadcast on every interface.
    pub fn broadcast(&mut self, ttl: u8, payload: &[u8]) {
        for index in 0..self.interfaces.len() {
            self.send(self.interfaces[index], Addr::BROADCAST, ttl, payload);
        }
    }

    /// Queues a datagram for one neighbour.
    pub fn unicast(&mut self, to: Hop, ttl: u8, write: impl FnOnce(&mut Vec<u8>)) {
        if let Some(interface) = self.interface(to.slot) {
            let mut payload = Vec::new();
            write(&mut payload);
            self.send(interface, to.addr, ttl, &payload);
        }
    }

    /// The length of the next datagram.
    pub fn waiting_len(&self) -> Option<usize> {
        self.outbox.front().map(|waiting| waiting.bytes.len())
    }

    pub fn pop_datagram(&mut self, port: u16) -> Option<Datagram<'_>> {
        let Waiting { interface, destination, ttl, bytes } = self.outbox.pop_front()?;
        Some(Datagram::new(
            interface.id,
            interface.addr,
            destination,
            port,
            ttl,
            &self.bytes[bytes],
        ))
    }

    pub fn discard_datagrams(&mut self, slot: u8) {
        self.outbox.retain(|waiting| waiting.interface.slot != slot);
    }

    /// Gives the application a flooded message that has come so many hops, if it is meant for this node.
    pub fn deliver(&mut self, originator: Addr, sequence: u32, hops: u32, message: &[u8]) {
        if self.is_within_limit(message, hops) {
            let envelope = Envelope::parse(message);
            let is_packet = envelope.is_some_and(|it| matches!(it.limit, Limit::Hops(_)));
            let payload = envelope.map_or(message, |it| it.contents).to_vec();
            self.emit(Event::Delivered(Delivery {
                originator,
                sequence,
                hops,
                payload,
                is_packet,
            }));
        }
    }

    /// Whether a flooded message that has come so many hops may be sent on from here.
    pub fn may_relay(&self, message: &[u8], hops: u32) -> bool {
        self.is_within_limit(message, hops + 1)
    }

    /// A node that does not know where it is takes itself to be in every area.
    fn is_within_limit(&self, message: &[u8], hops: u32) -> bool {
        match Envelope::parse(message).map(|envelope| envelope.limit) {
            None => true,
            Some(Limit::Hops(limit)) => hops <= limit.into(),
            Some(Limit::Area(area)) => {
                self.motion_now().is_none_or(|own| area.contains(own.position))
            }
        }
    }

    pub fn emit(&mut self, event: Event) {
        // The host holds a packet until it is told, so those events get room that others do not.
        let frees_packet = event.held_packet().is_some();
        match self.events.len() < MAX_WAITING * (1 + usize::from(frees_packet)) {
            true => self.events.push_back(event),
            false => over_limit!(self, "the queue of events for the host"),
        }
    }
}
