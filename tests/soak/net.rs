//! A convoy whose radio can lose, repeat, delay and corrupt. It keeps no history, so whatever grows
//! on the heap is the nodes'.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use relaykit::dataplane::{Action, Content, DataPlane, Frame, Outcome, Packet, Trailer};
use relaykit::protocol::{Config, Datagram, Event, Node, Scope};
use relaykit::types::{Addr, Motion, Point, Time};

use crate::heap;

/// Each hears the two places ahead and the two behind, so the ends are three hops apart.
pub const PLACES: usize = 6;
const SPACING: f64 = 240.0;
const SPEED: f64 = 20.0;
const HOP_LIMIT: u32 = 16;
pub const MTU: usize = 1500;
/// The protocols that send no HELLO, and so know no neighbours.
pub const WITHOUT_HELLOS: [&str; 2] = ["flood", "cbf"];

/// Shares of receptions.
#[derive(Clone, Copy, Default)]
pub struct Faults {
    pub lost: f64,
    pub repeated: f64,
    /// By up to three seconds, which is longer than any HELLO interval.
    pub late: f64,
    /// In one to three bytes, or cut short, as if no checksum had caught it.
    pub corrupt: f64,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Flight {
    at: Time,
    order: u64,
    to: usize,
    source: Addr,
    destination: Addr,
    ttl: u8,
    payload: Vec<u8>,
}

/// Is shown each datagram that a place sends.
type Tap = Box<dyn FnMut(usize, &[u8])>;

pub struct Net {
    pub now: Time,
    pub nodes: Vec<DataPlane>,
    pub faults: Faults,
    pub tap: Tap,
    /// For each place, the messages that it was given.
    pub delivered: [u32; PLACES],
    /// Datagrams given to nodes, and the allocations that the nodes made for them.
    pub receptions: (u64, u64),
    /// The unicast packets that have reached their destinations, and those that have failed a hop.
    pub arrivals: u64,
    pub failed_hops: u64,
    /// The packets that a place has yet to answer for, by their handles.
    pub submitted: BTreeMap<u64, (usize, Packet)>,
    config: Config,
    addrs: [Addr; PLACES],
    deadlines: [Time; PLACES],
    air: BinaryHeap<Reverse<Flight>>,
    count: u64,
    random: u64,
}

impl Net {
    pub fn new(config: &Config, seed: u64) -> Net {
        let mut net = Net {
            now: Time::ZERO,
            nodes: (0..PLACES).map(|_| DataPlane::new(Node::new(config, 0).unwrap())).collect(),
            faults: Faults::default(),
            tap: Box::new(|_, _| {}),
            delivered: [0; PLACES],
            receptions: (0, 0),
            arrivals: 0,
            failed_hops: 0,
            submitted: BTreeMap::new(),
            config: config.clone(),
            addrs: [Addr(0x0A00_0000); PLACES],
            deadlines: [Time::MAX; PLACES],
            air: BinaryHeap::new(),
            count: 0,
            random: seed,
        };
        (0..PLACES).for_each(|place| net.replace(place));
        net
    }

    /// Uniform in [0, 1).
    fn unit(&mut self) -> f64 {
        self.random =
            self.random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.random >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.unit() * bound as f64) as usize
    }

    pub fn addr(&self, place: usize) -> Addr {
        self.addrs[place]
    }

    pub fn is_present(&self, place: usize) -> bool {
        self.nodes[place].address().is_some()
    }

    /// A node that nobody has heard of takes the place.
    pub fn replace(&mut self, place: usize) {
        self.addrs[place] = Addr(self.addrs.iter().max().unwrap().0 + 1);
        self.restart(place);
    }

    /// The node comes back under its address with no memory, not even of its sequence numbers.
    pub fn restart(&mut self, place: usize) {
        let seed = self.below(1 << 30) as u64;
        let mut node = Node::new(&self.config, seed).unwrap();
        node.set_weight(self.unit()).unwrap();
        node.set_energy(500.0 + 500.0 * self.unit()).unwrap();
        self.nodes[place] = DataPlane::new(node);
        self.submitted.retain(|_, (at, _)| *at != place);
        self.join(place);
    }

    pub fn join(&mut self, place: usize) {
        self.locate(place);
        self.nodes[place].interface_up(self.now, 0, self.addrs[place], MTU).unwrap();
        self.drain(place);
    }

    pub fn leave(&mut self, place: usize) {
        self.nodes[place].interface_down(self.now, 0).unwrap();
        self.drain(place);
    }

    fn position(&self, place: usize) -> Point {
        Point::new(SPACING * place as f64 + SPEED * self.now.as_secs_f64(), 0.0)
    }

    fn locate(&mut self, place: usize) {
        let motion = Motion::new(self.position(place), SPEED, 90.0);
        self.nodes[place].set_motion(self.now, motion).unwrap();
    }

    pub fn run(&mut self, seconds: i64) {
        let end = self.now + Time::from_secs(seconds);
        loop {
            let place = (0..PLACES).min_by_key(|&place| self.deadlines[place]).unwrap();
            let arrival = self.air.peek().map_or(Time::MAX, |flight| flight.0.at);
            let next = arrival.min(self.deadlines[place]);
            assert!(next >= self.now, "a deadline lies in the past");
            self.now = next.min(end);
            if next > end {
                return;
            } else if next == arrival {
                let Reverse(Flight { to, source, destination, ttl, payload, .. }) =
                    self.air.pop().unwrap();
                self.give(to, source, destination, ttl, &payload);
            } else {
                self.locate(place);
                self.nodes[place].handle_timeout(next).unwrap();
                self.drain(place);
                assert!(self.deadlines[place] > next, "a deadline stands still");
            }
        }
    }

    pub fn give(&mut self, to: usize, source: Addr, destination: Addr, ttl: u8, payload: &[u8]) {
        if self.is_present(to) {
            let node = &mut self.nodes[to];
            let datagram =
                Datagram::new(0, source, destination, node.protocol().port(), ttl, payload);
            self.receptions.0 += 1;
            self.receptions.1 +=
                heap::allocations(|| node.handle_datagram(self.now, &datagram).unwrap());
            self.drain(to);
        }
    }

    /// The places in range that an address means.
    fn hearers(&self, from: usize, destination: Addr) -> impl Iterator<Item = usize> + use<> {
        let hears: [bool; PLACES] = std::array::from_fn(|to| {
            (1..=2).contains(&to.abs_diff(from))
                && (destination == Addr::BROADCAST || destination == self.addrs[to])
                && self.is_present(to)
        });
        (0..PLACES).filter(move |&to| hears[to])
    }

    fn drain(&mut self, from: usize) {
        while let Some(action) = self.nodes[from].poll() {
            match action {
                Action::SendDatagram(Datagram { source, destination, ttl, payload, .. }) => {
                    (self.tap)(from, payload);
                    let (at, payload) = (self.now + Time::from_millis(1), payload.to_vec());
                    self.radiate(Flight {
                        at,
                        order: 0,
                        to: from,
                        source,
                        destination,
                        ttl,
                        payload,
                    });
                }
                Action::Transmit { packet, next_hop, trailer, .. } => {
                    let packet = self.take(from, packet);
                    self.transmit(from, packet, next_hop, &trailer);
                }
                Action::Deliver { packet, .. } => {
                    assert_eq!(self.take(from, packet).destination, self.addrs[from]);
                    self.arrivals += 1;
                }
                Action::Drop { packet, .. } => _ = self.take(from, packet),
                Action::Event(Event::Delivered(_)) => self.delivered[from] += 1,
                _ => {}
            }
        }
        self.deadlines[from] = self.nodes[from].deadline().unwrap_or(Time::MAX);
    }

    /// Sends a datagram from the place `flight.to`.
    fn radiate(&mut self, flight: Flight) {
        for to in self.hearers(flight.to, flight.destination) {
            for _ in 0..1 + u8::from(self.unit() < self.faults.repeated) {
                if self.unit() >= self.faults.lost {
                    self.launch(Flight { to, ..flight.clone() });
                }
            }
        }
    }

    fn launch(&mut self, mut flight: Flight) {
        if self.unit() < self.faults.late {
            flight.at += Time::from_millis(self.below(3000) as i64);
        }
        if self.unit() < self.faults.corrupt {
            let (len, bytes) = (flight.payload.len(), self.below(4));
            for _ in 0..bytes {
                flight.payload[self.below(len)] = self.below(256) as u8;
            }
            if bytes == 0 {
                flight.payload.truncate(self.below(len));
            }
        }
        self.count += 1;
        self.air.push(Reverse(Flight { order: self.count, ..flight }));
    }

    pub fn broadcast(&mut self, from: usize) {
        self.locate(from);
        self.nodes[from].send_message(self.now, Scope::All, b"brake").unwrap();
        self.drain(from);
    }

    /// Sends a unicast packet, and tells whether one has arrived without any time passing.
    pub fn carry(&mut self, from: usize, to: usize) -> bool {
        let (mut packet, before) =
            (Packet::new(0, self.addrs[from], self.addrs[to], 100), self.arrivals);
        (packet.id, packet.hops_left) = (Some(self.count + 1), Some(HOP_LIMIT));
        packet.destination_position = Some(self.position(to));
        self.submit(from, packet, &[]);
        self.arrivals > before
    }

    fn submit(&mut self, place: usize, mut packet: Packet, trailer: &[u8]) {
        self.count += 1;
        packet.handle = self.count;
        self.submitted.insert(packet.handle, (place, packet));
        self.nodes[place].submit(self.now, packet, trailer).unwrap();
        self.drain(place);
    }

    fn take(&mut self, place: usize, handle: u64) -> Packet {
        let (at, packet) = self.submitted.remove(&handle).expect("a packet is answered for twice");
        assert_eq!(at, place);
        packet
    }

    /// A data frame takes no time. It, or else its acknowledgement, may be lost at every attempt.
    fn transmit(&mut self, from: usize, packet: Packet, next_hop: Addr, trailer: &Trailer) {
        let in_range = self.hearers(from, next_hop).next();
        let receiver = in_range.filter(|_| self.unit() >= self.faults.lost / 2.0);
        let is_acknowledged = receiver.is_some() && self.unit() >= self.faults.lost / 2.0;
        let outcome = if is_acknowledged { Outcome::Acknowledged } else { Outcome::Unanswered };
        if !is_acknowledged {
            self.failed_hops += 1;
            self.submitted.insert(packet.handle, (from, packet));
        }
        let attempts = if is_acknowledged { 1 } else { 7 };
        let frame = Frame::new(0, next_hop, outcome, attempts, Content::Packet(packet, trailer));
        self.nodes[from].frame_ended(self.now, frame).unwrap();
        if let Some(next) = receiver {
            let mut onward = packet.via(0, self.addrs[from]);
            onward.hops_left = packet.hops_left.map(|left| left - 1);
            self.submit(next, onward, trailer);
        }
    }
}
