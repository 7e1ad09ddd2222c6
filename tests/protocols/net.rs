//! The test network: links are given as a graph or by distance, and datagrams take a millisecond.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use proptest::prelude::*;
use relaykit::dataplane::{Action, Content, DataPlane, Frame, Outcome, Packet, Trailer};
use relaykit::protocol::*;
use relaykit::types::{Addr, Motion, Point, Time};

pub const MTU: usize = 1500;
const DELAY: Time = Time::from_millis(1);

pub fn addr(node: usize) -> Addr {
    Addr(0x0A00_0001 + node as u32)
}

pub fn index(addr: Addr) -> usize {
    (addr.0 & 0xFFFF) as usize - 1
}

pub fn secs(secs: f64) -> Time {
    Time::from_secs_f64(secs).unwrap()
}

pub fn config(protocol: &str, settings: &[(&str, &str)]) -> Config {
    let mut config = Config::new(protocol).unwrap();
    settings.iter().for_each(|(name, value)| config.set(name, value).unwrap());
    config
}

/// A datagram that a node has sent.
#[derive(Clone, Debug, PartialEq)]
pub struct Sent {
    pub at: Time,
    pub node: usize,
    pub interface: u32,
    pub source: Addr,
    pub destination: Addr,
    pub ttl: u8,
    pub payload: Vec<u8>,
}

/// An action of a data plane that concerns a packet.
#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Transmit { interface: u32, next_hop: Addr, trailer: Trailer },
    Deliver,
    Drop(DropReason),
    Split(usize),
}

pub struct Net {
    pub now: Time,
    pub nodes: Vec<DataPlane>,
    /// From, to, and the number of the interface at both ends.
    pub links: BTreeSet<(usize, usize, u32)>,
    pub interfaces: BTreeMap<(usize, u32), Addr>,
    /// At time zero. With `range` they decide the links.
    pub motions: Vec<Motion>,
    pub range: Option<f64>,
    /// With `range`, whether something stands between two places.
    pub is_blocked: fn(Point, Point) -> bool,
    /// The share of receptions that are lost.
    pub loss: f64,
    /// The share of broadcasts that are lost besides.
    pub broadcast_loss: f64,
    /// Whether a node is told of a unicast that went nowhere.
    pub reports_failures: bool,
    pub log: Vec<Sent>,
    pub events: Vec<(usize, Event)>,
    /// What the nodes have said of submitted packets.
    pub answers: Vec<(usize, Answer)>,
    in_flight: VecDeque<Sent>,
    random: u64,
    packets: u64,
}

impl Net {
    pub fn of(configs: &[Config], edges: &[(usize, usize)], seed: u64) -> Net {
        let nodes = configs
            .iter()
            .zip(0..)
            .map(|(config, n)| Node::new(config, seed * 1000 + n).unwrap())
            .map(DataPlane::new);
        let mut net = Net {
            now: Time::ZERO,
            nodes: nodes.collect(),
            links: BTreeSet::new(),
            interfaces: BTreeMap::new(),
            motions: vec![],
            range: None,
            is_blocked: |_, _| false,
            loss: 0.0,
            broadcast_loss: 0.0,
            reports_failures: true,
            log: vec![],
            events: vec![],
            answers: vec![],
            in_flight: VecDeque::new(),
            random: seed,
            packets: 0,
        };
        (0..configs.len()).for_each(|node| net.up(node, 0, MTU));
        edges.iter().for_each(|&(a, b)| net.link(a, b, 0));
        net
    }

    pub fn graph(config: &Config, graph: &Graph) -> Net {
        Net::of(&vec![config.clone(); graph.nodes], &graph.edges, graph.seed)
    }

    pub fn line(config: &Config, nodes: usize) -> Net {
        let edges: Vec<_> = (1..nodes).map(|node| (node - 1, node)).collect();
        Net::of(&vec![config.clone(); nodes], &edges, 1)
    }

    pub fn moving(config: &Config, motions: Vec<Motion>, range: f64, seed: u64) -> Net {
        Net { range: Some(range), ..Net::of(&vec![config.clone(); motions.len()], &[], seed) }
            .with(motions)
    }

    fn with(mut self, motions: Vec<Motion>) -> Net {
        self.motions = motions;
        self
    }

    /// Interface k of a node is 10.k.x.y.
    pub fn up(&mut self, node: usize, interface: u32, mtu: usize) {
        let address = Addr(addr(node).0 + (interface << 16));
        self.nodes[node].interface_up(self.now, interface, address, mtu).unwrap();
        self.interfaces.insert((node, interface), address);
    }

    pub fn down(&mut self, node: usize, interface: u32) {
        self.nodes[node].interface_down(self.now, interface).unwrap();
        self.interfaces.remove(&(node, interface));
        self.drain(node);
    }

    pub fn link(&mut self, a: usize, b: usize, interface: u32) {
        self.links.extend([(a, b, interface), (b, a, interface)]);
    }

    pub fn cut(&mut self, a: usize, b: usize) {
        self.links.retain(|&(from, to, _)| (from, to) != (a, b) && (from, to) != (b, a));
    }

    pub fn position(&self, node: usize) -> Point {
        self.motions[node].after(self.now.as_secs_f64()).position
    }

    pub fn hears(&self, from: usize, to: usize, interface: u32) -> bool {
        let linked = match self.range {
            Some(range) => {
                let (here, there) = (self.position(from), self.position(to));
                from != to && here.distance(there) <= range && !(self.is_blocked)(here, there)
            }
            None => self.links.contains(&(from, to, interface)),
        };
        linked && [from, to].iter().all(|&node| self.interfaces.contains_key(&(node, interface)))
    }

    /// Uniform in [0, 1).
    pub fn random(&mut self) -> f64 {
        self.random =
            self.random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.random >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn run(&mut self, seconds: f64) -> &mut Net {
        let end = self.now + secs(seconds);
        loop {
            let timers = self
                .nodes
                .iter()
                .enumerate()
                .filter_map(|(n, node)| Some((node.deadline()?, Some(n))));
            let arrival = self.in_flight.front().map(|sent| (sent.at + DELAY, None));
            let Some((at, due)) = timers.chain(arrival).min().filter(|(at, _)| *at <= end) else {
                break;
            };
            assert!(at >= self.now, "a deadline lies in the past");
            self.now = at;
            match due {
                Some(node) => {
                    self.locate(node);
                    self.nodes[node].handle_timeout(at).unwrap();
                    assert!(
                        self.nodes[node].deadline().is_none_or(|next| next > at),
                        "a deadline stands still"
                    );
                    self.drain(node);
                }
                None => self.deliver(),
            }
        }
        self.now = end;
        self
    }

    fn locate(&mut self, node: usize) {
        if let Some(motion) = self.motions.get(node) {
            self.nodes[node].set_motion(self.now, motion.after(self.now.as_secs_f64())).unwrap();
        }
    }

    fn deliver(&mut self) {
        let sent = self.in_flight.pop_front().unwrap();
        let mut reached = sent.destination == Addr::BROADCAST;
        for node in 0..self.nodes.len() {
            let named = sent.destination == Addr::BROADCAST || node == index(sent.destination);
            if named && self.hears(sent.node, node, sent.interface) {
                reached = true;
                let besides =
                    if sent.destination == Addr::BROADCAST { self.broadcast_loss } else { 0.0 };
                if self.random() >= self.loss + besides {
                    self.inject(node, &sent);
                }
            }
        }
        if !reached
            && self.reports_failures
            && self.interfaces.contains_key(&(sent.node, sent.interface))
        {
            let content = Content::Datagram(&sent.payload);
            let frame =
                Frame::new(sent.interface, sent.destination, Outcome::Unanswered, 0, content);
            self.nodes[sent.node].frame_ended(self.now, frame).unwrap();
            self.drain(sent.node);
        }
    }

    pub fn inject(&mut self, node: usize, sent: &Sent) {
        let port = self.nodes[node].protocol().port();
        let datagram = Datagram::new(
            sent.interface,
            sent.source,
            sent.destination,
            port,
            sent.ttl,
            &sent.payload,
        );
        self.nodes[node].handle_datagram(self.now, &datagram).unwrap();
        self.drain(node);
    }

    /// Gives a node a link broadcast that no node of the network sent.
    pub fn forge(&mut self, node: usize, source: Addr, ttl: u8, payload: Vec<u8>) {
        let sent = Sent {
            at: self.now,
            node,
            interface: 0,
            source,
            destination: Addr::BROADCAST,
            ttl,
            payload,
        };
        self.inject(node, &sent);
    }

    pub fn drain(&mut self, node: usize) {
        while let Some(action) = self.nodes[node].poll() {
            let answer = match action {
                Action::SendDatagram(Datagram {
                    interface,
                    source,
                    destination,
                    ttl,
                    payload,
                    ..
                }) => {
                    let (at, payload) = (self.now, payload.to_vec());
                    let sent = Sent { at, node, interface, source, destination, ttl, payload };
                    self.log.push(sent.clone());
                    self.in_flight.push_back(sent);
                    continue;
                }
                Action::Event(event) => {
                    self.events.push((node, event));
                    continue;
                }
                Action::Transmit { interface, next_hop, trailer, .. } => {
                    Answer::Transmit { interface, next_hop, trailer }
                }
                Action::Deliver { .. } => Answer::Deliver,
                Action::Drop { reason, .. } => Answer::Drop(reason),
                Action::Split { max_size, .. } => Answer::Split(max_size),
                _ => continue,
            };
            self.answers.push((node, answer));
        }
    }

    pub fn view(&mut self, node: usize) -> View {
        self.nodes[node].view(self.now).unwrap()
    }

    pub fn views(&mut self) -> Vec<View> {
        (0..self.nodes.len()).map(|node| self.view(node)).collect()
    }

    pub fn route(&mut self, from: usize, to: usize) -> Option<Route> {
        self.nodes[from].route(self.now, addr(to)).unwrap()
    }

    /// The nodes that a packet would visit, both ends included. It fails on a loop.
    pub fn path(&mut self, from: usize, to: usize) -> Option<Vec<usize>> {
        let mut path = vec![from];
        while path[path.len() - 1] != to {
            let next = index(self.route(path[path.len() - 1], to)?.next_hop);
            assert!(
                !path.contains(&next),
                "a loop towards {to} at {}: {path:?} then {next}",
                self.now
            );
            path.push(next);
        }
        Some(path)
    }

    /// A new packet of 100 bytes that may make 64 hops.
    pub fn packet(&mut self, from: usize, to: usize) -> Packet {
        self.packets += 1;
        let mut packet = Packet::new(self.packets, addr(from), addr(to), 100);
        (packet.id, packet.hops_left) = (Some(self.packets), Some(64));
        packet.destination_position = (to < self.motions.len()).then(|| self.position(to));
        packet
    }

    /// Takes a packet from hop to hop, and gives the nodes that it has visited if it arrives.
    pub fn travel(&mut self, from: usize, to: usize) -> Option<Vec<usize>> {
        let packet = self.packet(from, to);
        let (path, end) = self.follow(from, packet);
        (end == Answer::Deliver).then_some(path)
    }

    /// The nodes that a packet visits, and the last one's answer. Time passes only while a node holds it.
    pub fn follow(&mut self, from: usize, mut packet: Packet) -> (Vec<usize>, Answer) {
        let mut path = vec![from];
        self.nodes[from].submit(self.now, packet, &[]).unwrap();
        loop {
            let at = path[path.len() - 1];
            let (interface, next_hop, trailer) = match self.await_answer(at) {
                Answer::Transmit { interface, next_hop, trailer } => (interface, next_hop, trailer),
                end => return (path, end),
            };
            let next = index(next_hop);
            let arrives = self.hears(at, next, interface);
            let (outcome, attempts) =
                if arrives { (Outcome::Acknowledged, 1) } else { (Outcome::Unanswered, 7) };
            let content = Content::Packet(packet, &trailer);
            let frame = Frame::new(interface, next_hop, outcome, attempts, content);
            self.nodes[at].frame_ended(self.now, frame).unwrap();
            if arrives {
                path.push(next);
                packet = packet.via(interface, addr(at));
                packet.hops_left = packet.hops_left.map(|left| left - 1);
                self.nodes[next].submit(self.now, packet, &trailer).unwrap();
            }
        }
    }

    /// Runs until a node answers for a packet.
    pub fn await_answer(&mut self, node: usize) -> Answer {
        self.drain(node);
        for _ in 0..3000 {
            if let Some(place) = self.answers.iter().position(|(at, _)| *at == node) {
                return self.answers.remove(place).1;
            }
            self.run(0.01);
        }
        panic!("node {node} has held a packet for 30 seconds");
    }

    /// Hops from one node to each of the others, by breadth-first search of the links.
    pub fn distances(&self, from: usize) -> Vec<Option<u32>> {
        let mut distances = vec![None; self.nodes.len()];
        let mut queue = VecDeque::from([(from, 0)]);
        distances[from] = Some(0);
        while let Some((node, hops)) = queue.pop_front() {
            for (next, distance) in distances.iter_mut().enumerate() {
                if distance.is_none()
                    && (0..2).any(|on| self.hears(node, next, on) && self.hears(next, node, on))
                {
                    *distance = Some(hops + 1);
                    queue.push_back((next, hops + 1));
                }
            }
        }
        distances
    }

    /// Sends a message and returns who received it within two seconds, once for each delivery.
    pub fn send(&mut self, from: usize, scope: Scope) -> Vec<usize> {
        self.locate(from);
        self.events.clear();
        let sequence = self.nodes[from].send_message(self.now, scope, b"brake").unwrap();
        self.drain(from);
        self.run(2.0);
        let mut receivers: Vec<usize> = (self.events.iter())
            .filter_map(|(node, event)| {
                let Event::Delivered(delivery) = event else { return None };
                assert_eq!(
                    (delivery.originator, delivery.sequence, &delivery.payload[..]),
                    (addr(from), sequence, &b"brake"[..])
                );
                Some(*node)
            })
            .collect();
        receivers.sort_unstable();
        receivers
    }

    /// The others that a node has a path to.
    pub fn connected_to(&self, from: usize) -> Vec<usize> {
        let distances = self.distances(from);
        (0..self.nodes.len()).filter(|&node| node != from && distances[node].is_some()).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Graph {
    pub nodes: usize,
    pub edges: Vec<(usize, usize)>,
    pub seed: u64,
}

/// Disc graphs from a thin road to a square, connected or not, and graphs with no geometry.
pub fn graphs(most: usize) -> impl Strategy<Value = Graph> {
    let points = prop::collection::vec((0.0..1.0f64, 0.0..1.0f64), 2..=most);
    let discs = (points, 0.0..1.0f64, 0.15..0.5f64).prop_map(|(points, height, range)| {
        let at = |node: usize| Point::new(points[node].0, points[node].1 * height);
        let pairs = (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        (points.len(), pairs.filter(|&(a, b)| at(a).distance(at(b)) <= range).collect())
    });
    let arbitrary = (2..=most).prop_flat_map(|nodes| {
        let edges = prop::collection::vec((0..nodes, 0..nodes), 0..2 * nodes);
        edges.prop_map(move |edges| (nodes, edges.into_iter().filter(|(a, b)| a != b).collect()))
    });
    (prop_oneof![3 => discs, 1 => arbitrary], 0..1000u64).prop_map(|((nodes, edges), seed)| Graph {
        nodes,
        edges,
        seed,
    })
}
