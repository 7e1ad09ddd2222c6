//! The values that pass between a node and its host.

use crate::types::{Addr, Motion, Point, Time};
use crate::wire::Area;
use crate::wire::olsr::Direction;

/// A UDP datagram, on its way in or out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Datagram<'a> {
    /// The host's number for the interface.
    pub interface: u32,
    /// The address of the sender's interface.
    pub source: Addr,
    /// One neighbour's interface, or [`Addr::BROADCAST`] for any kind of link broadcast.
    pub destination: Addr,
    /// The UDP port, at both ends.
    pub port: u16,
    /// The IP header's time to live, which AODV reads.
    pub ttl: u8,
    /// The UDP payload.
    pub payload: &'a [u8],
    /// In hundredths of a dBm.
    signal: Option<i16>,
}

impl<'a> Datagram<'a> {
    /// A datagram for [`Node::handle_datagram`](super::Node::handle_datagram).
    pub fn new(
        interface: u32,
        source: Addr,
        destination: Addr,
        port: u16,
        ttl: u8,
        payload: &'a [u8],
    ) -> Self {
        Datagram { interface, source, destination, port, ttl, payload, signal: None }
    }

    /// The same datagram, known to have arrived with this many dBm. NaN means not known.
    pub fn with_signal(self, dbm: f64) -> Self {
        Datagram { signal: (!dbm.is_nan()).then(|| (dbm * 100.0).round() as i16), ..self }
    }

    /// The dBm with which it arrived, if the host has said.
    pub fn signal(&self) -> Option<f64> {
        self.signal.map(|hundredths| f64::from(hundredths) / 100.0)
    }
}

/// An entry of the routing table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// A node's address, or a network's.
    pub destination: Addr,
    /// 32 for a node.
    pub prefix_len: u8,
    /// The neighbour's interface to send to.
    pub next_hop: Addr,
    /// The host's number for the interface to send on.
    pub interface: u32,
    /// The distance to the node, or to the network's gateway.
    pub hops: u32,
}

/// A unicast packet that the host is about to send or forward. The bytes stay with the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DataPacket {
    /// Any number by which the host can find the packet again.
    pub id: u64,
    /// The IP source.
    pub source: Addr,
    /// The IP destination.
    pub destination: Addr,
    /// Whether it came in from a neighbour, and not from this host's own applications.
    pub forwarded: bool,
    /// The interface that it came in on and the neighbour's that sent it, if the host knows.
    pub previous_hop: Option<(u32, Addr)>,
    /// How often in a row the link layer has given up on it at this host.
    pub failures: u8,
    /// Whether it was routed here before, and has been taken back out of the link layer's queue.
    pub is_recalled: bool,
    /// The bytes that the link layer is given, or 0 if the host has not said.
    pub size: usize,
    /// The host's class of traffic. 0 is best effort.
    pub traffic_class: u8,
    /// The time after which it is of no use.
    pub deadline: Option<Time>,
}

impl DataPacket {
    /// A packet of this host's own.
    pub fn local(id: u64, source: Addr, destination: Addr) -> DataPacket {
        DataPacket {
            id,
            source,
            destination,
            forwarded: false,
            previous_hop: None,
            failures: 0,
            is_recalled: false,
            size: 0,
            traffic_class: 0,
            deadline: None,
        }
    }

    /// A packet that came in from a neighbour.
    pub fn forwarded(id: u64, source: Addr, destination: Addr) -> DataPacket {
        DataPacket { forwarded: true, ..DataPacket::local(id, source, destination) }
    }

    /// The same packet, known to have come from this neighbour's interface. AODV counts that as
    /// hearing the neighbour.
    pub fn via(self, interface: u32, neighbour: Addr) -> DataPacket {
        DataPacket { previous_hop: Some((interface, neighbour)), ..self }
    }
}

/// What geographic routing needs beside a [`DataPacket`]: see [`Node::route_carried`](super::Node::route_carried).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Carried {
    /// The protocol's own bytes, which travel with the packet. They are empty at its source, and the
    /// node rewrites them.
    pub header: Vec<u8>,
    /// Where the destination is, from the host's location service.
    pub destination: Option<Point>,
    /// The main address of the gateway, if the location service finds the destination in a network that
    /// one announces. `destination` is then the gateway's position.
    pub gateway: Option<Addr>,
    /// The node sets this when the packet is a second copy of one that has been here.
    pub is_duplicate: bool,
    /// The node sets this when the next hop would send the packet back without the header, as on the
    /// way round a void.
    pub is_essential: bool,
}

impl Carried {
    /// The most bytes that a header has.
    pub const MAX_HEADER: usize = 64;
}

/// What the host is to do with a unicast packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routing {
    /// Send it this way.
    Forward(Route),
    /// Hold it. One [`Event::RouteFound`] or [`Event::RouteFailed`] will name it, or for a packet with
    /// a header [`Event::AskAgain`].
    Searching,
    /// Drop it.
    NoRoute,
}

/// Whom an application message is for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scope {
    /// Every node.
    All,
    /// Along CBL's structure: up the chain, down it, to leaves, or any mix of the three. A leaf
    /// sends through its branch, and `LEAVES` means those of each branch on the way.
    Chain(Direction),
    /// One node in a circle, by way of CBL's chain.
    GeoAnycast {
        /// In the host's metres.
        centre: Point,
        /// In metres.
        radius: f64,
    },
    /// Every node in a circle, by way of CBL's chain.
    GeoBroadcast {
        /// In the host's metres.
        centre: Point,
        /// In metres.
        radius: f64,
    },
    /// A warning for the nodes around the sender. Only they deliver it and send it on.
    Around {
        /// In metres.
        radius: f64,
    },
    /// The same for those of them that are behind the sender, as seen along its heading.
    Behind {
        /// In metres.
        radius: f64,
    },
}

impl Scope {
    /// That of a warning from a node that moves so.
    pub(crate) fn area(self, sender: Motion) -> Option<Area> {
        match self {
            Scope::Around { radius } => {
                Some(Area { centre: sender.position, radius, behind: None })
            }
            Scope::Behind { radius } => {
                Some(Area { centre: sender.position, radius, behind: Some(sender.heading) })
            }
            _ => None,
        }
    }
}

/// A node's part in the relay structure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It is down, or has yet to join a cluster.
    #[default]
    Undecided,
    /// A leaf, a cluster's member, or any other node that does not relay.
    Ordinary,
    /// An MPR, a gateway, an inter-cluster relay or a backbone node.
    Relay,
    /// A cluster head or CBL branch, which also relays.
    Head,
}

impl Role {
    /// Whether the node relays for others.
    pub fn relays(self) -> bool {
        matches!(self, Role::Relay | Role::Head)
    }
}

/// An application message that has arrived.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delivery {
    /// The main address of the node that sent it.
    pub originator: Addr,
    /// The number that [`Node::send_message`](super::Node::send_message) returned there.
    pub sequence: u32,
    /// The transmissions that brought it here.
    pub hops: u32,
    /// The application's bytes.
    pub payload: Vec<u8>,
    /// Whether they are a packet from [`Node::flood_packet`](super::Node::flood_packet), for the host's
    /// network layer.
    pub is_packet: bool,
}

/// Why a packet is dropped. An [`Event::RouteFailed`] has one of the first four.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DropReason {
    /// The search found no route.
    SearchFailed,
    /// A queue had no room for it, or newer packets took its place.
    QueueFull,
    /// It waited for too long.
    QueueTimeout,
    /// The node's last interface went down.
    NodeDown,
    /// The protocol knows no way to its destination, even after any wait that it allows.
    NoRoute,
    /// The link layer gave up on its next hop, and no other was tried or found.
    LinkFailed,
    /// It is a second copy of a packet, which is no loss.
    Duplicate,
    /// It has made as many hops as it may.
    HopLimit,
    /// Its deadline has passed.
    DeadlinePassed,
    /// It fills the MTU, cannot go on without the protocol's header, and may not be fragmented.
    NoRoomForHeader,
    /// The protocol's header that came with it cannot be read.
    Malformed,
}

impl DropReason {
    /// In the order of their numbers in the C API.
    #[cfg(feature = "metrics")]
    pub(crate) const ALL: [DropReason; 11] = {
        use DropReason::*;
        [
            SearchFailed,
            QueueFull,
            QueueTimeout,
            NodeDown,
            NoRoute,
            LinkFailed,
            Duplicate,
            HopLimit,
            DeadlinePassed,
            NoRoomForHeader,
            Malformed,
        ]
    };

    /// The reason in words that can follow "drops a packet: ".
    pub(crate) fn explanation(self) -> &'static str {
        match self {
            DropReason::SearchFailed => "the search got no reply",
            DropReason::QueueFull => "newer packets fill the queue",
            DropReason::QueueTimeout => "it has waited for max_queue_time",
            DropReason::NodeDown => "the last interface is down",
            DropReason::NoRoute => "there is no route",
            DropReason::LinkFailed => "the next hop does not answer",
            DropReason::Duplicate => "it has been here before",
            DropReason::HopLimit => "its TTL has run out",
            DropReason::DeadlinePassed => "its deadline has passed",
            DropReason::NoRoomForHeader => "it leaves no room for the header that it needs",
            DropReason::Malformed => "its header is malformed",
        }
    }
}

/// How busy a node's radio is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// The share of the recent past, from 0 to 1, in which the radio sent or found the channel busy.
    pub busy_ratio: f64,
    /// The frames that wait in the link layer's queues.
    pub queued_frames: usize,
}

impl Load {
    /// A report for [`Node::set_load`](super::Node::set_load).
    pub fn new(busy_ratio: f64, queued_frames: usize) -> Load {
        Load { busy_ratio, queued_frames }
    }
}

/// Something that the host may act on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The node has a new role.
    RoleChanged(Role),
    /// An application message is for this node.
    Delivered(Delivery),
    /// A held packet is to be sent.
    RouteFound {
        /// The host's number for it.
        packet: u64,
        /// The way.
        route: Route,
    },
    /// A held packet is to be dropped.
    RouteFailed {
        /// The host's number for it.
        packet: u64,
        /// Why.
        reason: DropReason,
    },
    /// A user's scheme failed or chose what it may not; the text says what was refused.
    SchemeFault(String),
    /// A held packet is to be reported again, with the header that it has now.
    AskAgain {
        /// The host's number for it.
        packet: u64,
    },
}

impl Event {
    /// The packet whose wait this event ends.
    pub(crate) fn held_packet(&self) -> Option<u64> {
        match *self {
            Event::RouteFound { packet, .. }
            | Event::RouteFailed { packet, .. }
            | Event::AskAgain { packet } => Some(packet),
            _ => None,
        }
    }

    /// A message's payload, or a fault's text.
    pub(crate) fn bytes(&self) -> &[u8] {
        match self {
            Event::Delivered(message) => &message.payload,
            Event::SchemeFault(text) => text.as_bytes(),
            _ => &[],
        }
    }
}

/// A node's place in the relay structure. Lists hold main addresses in rising order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct View {
    /// Its role.
    pub role: Role,
    /// Its symmetric one-hop neighbours.
    pub neighbours: Vec<Addr>,
    /// The neighbours that it has chosen to relay for it.
    pub relays: Vec<Addr>,
    /// Its cluster head, or a leaf's branch. A head has none.
    pub head: Option<Addr>,
    /// A branch's next branch ahead.
    pub chain_up: Option<Addr>,
    /// A branch's next branch behind.
    pub chain_down: Option<Addr>,
}

/// What a node has dropped or refused since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Datagrams that were truncated or made no sense.
    pub malformed: u64,
    /// Table entries, datagrams and events that were dropped at one of the node's limits.
    pub over_limit: u64,
    /// Relays that a user's scheme chose and that are not symmetric neighbours.
    pub refused_relays: u64,
    /// Two-hop neighbours that a user's scheme left uncovered, summed over its elections.
    pub uncovered: u64,
    /// Calls of a user's scheme that failed, or gave a weight or extra bytes that were refused.
    pub scheme_failures: u64,
}

impl Counters {
    /// Each counter under its field's name.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        [
            ("malformed", self.malformed),
            ("over_limit", self.over_limit),
            ("refused_relays", self.refused_relays),
            ("uncovered", self.uncovered),
            ("scheme_failures", self.scheme_failures),
        ]
        .into_iter()
    }
}
