//! A convoy whose radio can lose, repeat, delay and corrupt. It keeps no history, so whatever grows
//! on the heap is the nodes'.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use relaykit::protocol::{Carried, Config, DataPacket, Datagram, Event, Node, Routing, Scope};
use relaykit::types::{Addr, Motion, Point, Time};

use crate::heap;

/// Each hears the two places ahead and the two behind, so the ends are three hops apart.
pub const PLACES: usize = 6;
const SPACING: f64 = 240.0;
const SPEED: f64 = 20.0;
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
    pub nodes: Vec<Node>,
    pub faults: Faults,
    pub tap: Tap,
    /// For each place, the messages that it was given.
    pub delivered: [u32; PLACES],
    /// Datagrams given to nodes, and the allocations that the nodes made for them.
    pub receptions: (u64, u64),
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
            nodes: (0..PLACES).map(|_| Node::new(config, 0).unwrap()).collect(),
            faults: Faults::default(),
            tap: Box::new(|_, _| {}),
            delivered: [0; PLACES],
            receptions: (0, 0),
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
        self.nodes[place] = node;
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
        while let Some(datagram) = self.nodes[from].poll_datagram() {
            let Datagram { source, destination, ttl, payload, .. } = datagram;
            (self.tap)(from, payload);
            let (at, payload) = (self.now + Time::from_millis(1), payload.to_vec());
            let flight = Flight { at, order: 0, to: from, source, destination, ttl, payload };
            for to in self.hearers(from, destination) {
                for _ in 0..1 + u8::from(self.unit() < self.faults.repeated) {
                    if self.unit() >= self.faults.lost {
                        self.launch(Flight { to, ..flight.clone() });
                    }
                }
            }
        }
        while let Some(event) = self.nodes[from].poll_event() {
            self.delivered[from] += u32::from(matches!(event, Event::Delivered(_)));
        }
        self.deadlines[from] = self.nodes[from].deadline().unwrap_or(Time::MAX);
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

    /// Takes a unicast packet from hop to hop at once, and tells whether it arrived.
    pub fn carry(&mut self, from: usize, to: usize) -> bool {
        self.count += 1;
        let (id, source, destination) = (self.count, self.addrs[from], self.addrs[to]);
        let (mut at, mut packet) = (from, DataPacket::local(id, source, destination));
        let mut carried = Carried::default();
        carried.destination = Some(self.position(to));
        for _ in 0..PLACES {
            let routing = self.nodes[at].route_carried(self.now, packet, &mut carried).unwrap();
            self.drain(at);
            let Routing::Forward(route) = routing else { return at == to };
            let Some(next) = self.hearers(at, route.next_hop).next() else {
                self.nodes[at].handle_link_failure(self.now, 0, route.next_hop).unwrap();
                self.drain(at);
                return false;
            };
            (at, packet) = (next, DataPacket::forwarded(id, source, destination));
        }
        false
    }
}
