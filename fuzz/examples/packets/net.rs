//! A line of nodes, which checks what must hold whatever they are given.

use std::collections::VecDeque;

use relaykit::protocol::{Config, Datagram, Node};
use relaykit::types::{Addr, Motion, Point, Time};

pub const NODES: usize = 4;
/// Ends an input early whose settings make the timers very short.
const MOST_TIMEOUTS: usize = 1000;
/// Far more than one cause can lead to among so few nodes, with at most 255 hops.
const MOST_AT_ONE_INSTANT: usize = 100_000;

pub fn addr(node: usize) -> Addr {
    Addr(node as u32 + 1)
}

#[derive(Clone)]
pub struct Sent {
    pub source: Addr,
    pub destination: Addr,
    pub ttl: u8,
    pub payload: Vec<u8>,
}

pub struct Net {
    pub now: Time,
    pub nodes: Vec<Node>,
    pub log: Vec<Sent>,
    in_flight: VecDeque<(usize, Sent)>,
    timeouts: usize,
}

impl Net {
    /// `None` if the settings disagree.
    pub fn new(config: &Config) -> Option<Net> {
        let mut nodes = Vec::new();
        for n in 0..NODES {
            let mut node = Node::new(config, n as u64).ok()?;
            let motion = Motion::new(Point::new(300.0 * n as f64, 0.0), 20.0, 90.0);
            node.set_motion(Time::ZERO, motion).unwrap();
            node.interface_up(Time::ZERO, 0, addr(n), 1500).unwrap();
            nodes.push(node);
        }
        Some(Net { now: Time::ZERO, nodes, log: vec![], in_flight: VecDeque::new(), timeouts: 0 })
    }

    pub fn run(&mut self, span: Time) {
        let end = self.now + span;
        while self.timeouts < MOST_TIMEOUTS {
            self.deliver();
            let deadlines = (0..NODES).filter_map(|n| Some((self.nodes[n].deadline()?, n)));
            let Some((at, n)) = deadlines.min().filter(|&(at, _)| at <= end) else {
                return self.now = end;
            };
            self.now = self.now.max(at);
            self.timeouts += 1;
            self.nodes[n].handle_timeout(self.now).unwrap();
            let next = self.nodes[n].deadline();
            assert!(next.is_none_or(|next| next > self.now), "a deadline stands still");
            self.drain(n);
        }
    }

    fn deliver(&mut self) {
        for _ in 0..MOST_AT_ONE_INSTANT {
            let Some((from, sent)) = self.in_flight.pop_front() else { return };
            for to in (0..NODES).filter(|to| to.abs_diff(from) == 1) {
                if [Addr::BROADCAST, addr(to)].contains(&sent.destination) {
                    self.give(to, &sent);
                }
            }
        }
        panic!("the nodes answer each other without end");
    }

    pub fn give(&mut self, to: usize, sent: &Sent) {
        let port = self.nodes[to].protocol().port();
        let Sent { source, destination, ttl, payload } = sent;
        for interface in [0, 1] {
            let datagram = Datagram::new(interface, *source, *destination, port, *ttl, payload);
            if self.nodes[to].handle_datagram(self.now, &datagram).is_ok() {
                break;
            }
        }
        self.drain(to);
    }

    pub fn drain(&mut self, from: usize) {
        while let Some(datagram) = self.nodes[from].poll_datagram() {
            let Datagram { source, destination, ttl, payload, .. } = datagram;
            let sent = Sent { source, destination, ttl, payload: payload.to_vec() };
            self.log.push(sent.clone());
            self.in_flight.push_back((from, sent));
        }
        while self.nodes[from].poll_event().is_some() {}
    }

    pub fn observe(&mut self) {
        for node in &mut self.nodes {
            let view = node.view(self.now).unwrap();
            assert!(view.neighbours.is_sorted() && view.relays.is_sorted(), "{view:?}");
            for route in node.routes(self.now).unwrap() {
                assert!(route.next_hop.is_node() && route.prefix_len <= 32, "{route:?}");
                node.route(self.now, route.destination).unwrap();
            }
        }
    }
}
