//! The values that pass between a data plane and its host.

use super::Trailer;
use crate::protocol::{Datagram, DropReason, Error, Event};
use crate::types::{Addr, Point, Time};

/// The description of a unicast packet, whose bytes stay with the host.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Packet {
    /// The host's name for this copy of the packet at this node. Use the same one when reporting its
    /// frame.
    pub handle: u64,
    /// A number that every copy of the packet has at every node, and that its source does not use
    /// again within ten seconds. Without one, only a protocol's own header can show a duplicate.
    pub id: Option<u64>,
    /// The address of the node that made it.
    pub source: Addr,
    /// The address of the node that it is for.
    pub destination: Addr,
    /// The bytes that the link layer is given, without a trailer. The MTU limits these.
    pub size: usize,
    /// The host's class of traffic, such as IP's DSCP. 0 is best effort.
    pub traffic_class: u8,
    /// After this time it is dropped instead of being sent on.
    pub deadline: Option<Time>,
    /// How many more hops it may make. `None` if the host's IP layer counts them.
    pub hops_left: Option<u32>,
    /// Whether it has come from a neighbour. A packet from an application of this host, or from the
    /// wired side of a gateway, has not.
    pub forwarded: bool,
    /// The interface that it came in on and the neighbour's that sent it, if the host knows.
    pub previous_hop: Option<(u32, Addr)>,
    /// Where the destination is, for a protocol that needs to be told. It is read only while the packet
    /// has no trailer.
    pub destination_position: Option<Point>,
    /// The main address of the gateway to a destination that is no node. `destination_position` is
    /// then the gateway's.
    pub gateway: Option<Addr>,
    /// Which bytes of the original payload it holds: from the first up to, but without, the second.
    /// A whole packet has [`Packet::WHOLE`], and a last fragment ends at `u32::MAX`.
    pub fragment: (u32, u32),
    /// Whether the host can act on [`Action::Split`].
    pub may_split: bool,
}

impl Packet {
    /// The `fragment` of a packet that is not fragmented.
    pub const WHOLE: (u32, u32) = (0, u32::MAX);

    /// A whole packet of this host's own, of best effort and without a deadline.
    pub fn new(handle: u64, source: Addr, destination: Addr, size: usize) -> Packet {
        Packet {
            handle,
            id: None,
            source,
            destination,
            size,
            traffic_class: 0,
            deadline: None,
            hops_left: None,
            forwarded: false,
            previous_hop: None,
            destination_position: None,
            gateway: None,
            fragment: Packet::WHOLE,
            may_split: false,
        }
    }

    /// The same packet, as it has come in from a neighbour's interface.
    pub fn via(self, interface: u32, neighbour: Addr) -> Packet {
        Packet { forwarded: true, previous_hop: Some((interface, neighbour)), ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let fault = if self.destination_position.is_some_and(|place| !place.is_finite()) {
            "the destination's position is not finite"
        } else if self.fragment.0 >= self.fragment.1 {
            "the fragment ends before it starts"
        } else if self.destination == Addr::BROADCAST {
            "a broadcast is no unicast packet: send it as a message"
        } else {
            return Ok(());
        };
        Err(Error::Argument(fault.into()))
    }
}

/// What the host is to do next. `packet` is a [`Packet::handle`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Action<'a> {
    /// Send one of the protocol's own datagrams.
    SendDatagram(Datagram<'a>),
    /// Send a packet to a neighbour.
    #[non_exhaustive]
    Transmit {
        /// Which packet.
        packet: u64,
        /// The host's number for the interface to send on.
        interface: u32,
        /// The neighbour's interface.
        next_hop: Addr,
        /// Bytes that travel with the packet, and that the next hop submits with it.
        trailer: Trailer,
    },
    /// The packet has arrived. It is for this host, or for a network that this node is a gateway to.
    #[non_exhaustive]
    Deliver {
        /// Which packet.
        packet: u64,
    },
    /// Discard a packet.
    #[non_exhaustive]
    Drop {
        /// Which packet.
        packet: u64,
        /// Why.
        reason: DropReason,
        /// Whether it has waited here for a route.
        was_held: bool,
    },
    /// The packet leaves no room for a header that it cannot do without. Cut it into fragments and
    /// submit each, without a trailer or a previous hop.
    #[non_exhaustive]
    Split {
        /// Which packet.
        packet: u64,
        /// The largest [`Packet::size`] that a fragment may have.
        max_size: usize,
    },
    /// A link has broken. Take the packets that wait for it out of the link layer's queue, and report
    /// each as [`Outcome::Recalled`]. A host that cannot do so ignores this.
    #[non_exhaustive]
    Recall {
        /// The host's number for the interface.
        interface: u32,
        /// The neighbour's interface.
        neighbour: Addr,
    },
    /// Something has happened that concerns no submitted packet, such as a message's arrival.
    Event(Event),
}

impl Action<'_> {
    /// A datagram's payload, a trailer, or an event's bytes.
    pub(crate) fn bytes(&self) -> &[u8] {
        match self {
            Action::SendDatagram(datagram) => datagram.payload,
            Action::Transmit { trailer, .. } => trailer,
            Action::Event(event) => event.bytes(),
            _ => &[],
        }
    }
}

/// What the link layer did with a unicast frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The neighbour acknowledged it.
    Acknowledged,
    /// The link layer gave up on the neighbour, or could not resolve its address: the link is broken.
    Unanswered,
    /// The host took it out of the queue, as [`Action::Recall`] asked.
    Recalled,
    /// Its queue was full, or it waited there for too long. That says nothing about the link.
    Discarded,
}

/// What a frame held.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content<'a> {
    /// The host cannot tell.
    Unknown,
    /// One of the protocol's datagrams, with this payload.
    Datagram(&'a [u8]),
    /// A data packet, with the trailer that it was sent with.
    Packet(Packet, &'a [u8]),
}

/// The report on one unicast frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// The host's number for the interface.
    pub interface: u32,
    /// The neighbour's interface that it was for.
    pub neighbour: Addr,
    /// What became of it.
    pub outcome: Outcome,
    /// How often it was sent, or 0 if it never was or the host cannot tell.
    pub attempts: u32,
    /// What it held.
    pub content: Content<'a>,
}

impl<'a> Frame<'a> {
    /// A report for [`DataPlane::frame_ended`](super::DataPlane::frame_ended).
    pub fn new(
        interface: u32,
        neighbour: Addr,
        outcome: Outcome,
        attempts: u32,
        content: Content<'a>,
    ) -> Self {
        Frame { interface, neighbour, outcome, attempts, content }
    }
}

/// Counts from which the conformance check tells what a host has left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    /// Packets that were answered with [`Action::Transmit`] after they had been held.
    pub packets_released: u64,
    /// Packets that were answered with [`Action::Transmit`] after the link layer had handed them back.
    pub packets_rerouted: u64,
    /// Packets that came from a neighbour with a trailer.
    pub trailers_received: u64,
    /// Frames that were reported as acknowledged.
    pub frames_acknowledged: u64,
    /// Frames that were reported as unanswered.
    pub link_failures: u64,
}

impl Totals {
    /// Each count under its field's name.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        [
            ("packets_released", self.packets_released),
            ("packets_rerouted", self.packets_rerouted),
            ("trailers_received", self.trailers_received),
            ("frames_acknowledged", self.frames_acknowledged),
            ("link_failures", self.link_failures),
        ]
        .into_iter()
    }
}
