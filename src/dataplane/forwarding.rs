//! The rules: asks the protocol where a packet is to go, and turns its answer into an [`Action`].

use std::collections::VecDeque;

use super::copies::Copies;
use super::{Action, Packet, Totals, Trailer};
use crate::protocol::expiring::Expiring;
use crate::protocol::{Carried, DataPacket, DropReason, Event, Node, Route, Routing};
use crate::types::{Addr, FastMap, Time};

/// The numbers by which the node knows held packets start here, so that they differ from those of a
/// host that also calls [`Node::route_packet`].
const FIRST_TICKET: u64 = 1 << 63;
/// How long a packet that is with the link layer is remembered. None keeps a frame for as long.
const FRAME_MEMORY: Time = Time::from_secs(10);
/// How often a packet is routed again after a break at which no packet has failed. Under Block Ack none
/// ever does, so a packet whose only next hop has left would otherwise be recalled for ever.
const MAX_RECALLS: u8 = 8;

/// What the link layer has done with a packet since it came, or was last released.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Setbacks {
    failures: u8,
    recalls: u8,
}

/// A packet in this node.
#[derive(Debug)]
pub(super) struct Transit {
    packet: Packet,
    header: Vec<u8>,
    setbacks: Setbacks,
    was_held: bool,
}

impl Transit {
    pub fn new(packet: Packet, trailer: &[u8]) -> Transit {
        let header = Trailer::header_in(trailer).to_vec();
        Transit { packet, header, setbacks: Setbacks::default(), was_held: false }
    }
}

/// Why the protocol is asked about a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Occasion {
    Submitted,
    /// The protocol has held it, and wants to see it again.
    Released,
    /// The link layer has given up on it.
    Failed,
    /// It was queued for a neighbour that the link layer has given up on.
    Recalled {
        interface: u32,
        neighbour: Addr,
    },
}

#[derive(Debug)]
pub(super) struct Forwarding {
    pub actions: VecDeque<Action<'static>>,
    pub totals: Totals,
    /// The bytes by which a packet with its trailer may exceed the MTU.
    pub headroom: usize,
    /// Whether a packet failed at the last break. Each may fail only a few times, so such breaks end.
    pub has_packet_failed: bool,
    /// By ticket. Two copies of a packet may wait at once.
    held: FastMap<u64, Transit>,
    next_ticket: u64,
    /// What a frame does not carry, for the case that it comes back: by the packet's handle, its
    /// setbacks so far, and a header that did not fit.
    left_behind: Expiring<u64, (Setbacks, Vec<u8>)>,
    /// The packets that have ended here, and those that have passed without room for a header.
    copies: Copies,
}

impl Default for Forwarding {
    fn default() -> Forwarding {
        Forwarding {
            actions: VecDeque::new(),
            totals: Totals::default(),
            has_packet_failed: false,
            headroom: 0,
            held: FastMap::default(),
            next_ticket: FIRST_TICKET,
            left_behind: Expiring::new(FRAME_MEMORY),
            copies: Copies::default(),
        }
    }
}

impl Forwarding {
    pub fn accept(&mut self, node: &mut Node, transit: Transit) {
        // The host may use a handle again.
        self.left_behind.remove(transit.packet.handle);
        self.totals.trailers_received += u64::from(!transit.header.is_empty());
        self.route(node, transit, Occasion::Submitted);
    }

    pub fn reroute(&mut self, node: &mut Node, mut transit: Transit, occasion: Occasion) {
        let (before, header) = self.left_behind.remove(transit.packet.handle).unwrap_or_default();
        if transit.header.is_empty() {
            transit.header = header;
        }
        transit.setbacks = match occasion {
            Occasion::Failed => Setbacks { failures: before.failures.saturating_add(1), ..before },
            _ if self.has_packet_failed => before,
            _ => Setbacks { recalls: before.recalls.saturating_add(1), ..before },
        };
        match node.reroutes() && transit.setbacks.recalls <= MAX_RECALLS {
            true => self.route(node, transit, occasion),
            false => self.discard(&transit, DropReason::LinkFailed),
        }
    }

    pub fn holds_packet_of(&self, event: &Event) -> bool {
        event.held_packet().is_some_and(|ticket| self.held.contains_key(&ticket))
    }

    /// Acts on the event that ends a packet's wait.
    pub fn release(&mut self, node: &mut Node, event: Event) {
        let Some(held) = event.held_packet().and_then(|it| self.held.remove(&it)) else { return };
        match event {
            Event::RouteFound { route, .. } => self.transmit(node, held, route, false),
            Event::RouteFailed { reason, .. } => self.discard(&held, reason),
            _ => self.route(
                node,
                Transit { setbacks: Setbacks::default(), ..held },
                Occasion::Released,
            ),
        }
    }

    pub fn discard(&mut self, transit: &Transit, reason: DropReason) {
        let (packet, was_held) = (transit.packet.handle, transit.was_held);
        self.actions.push_back(Action::Drop { packet, reason, was_held });
    }

    /// Drops a packet for a reason that the protocol does not know of, and so has not logged.
    fn refuse(&mut self, node: &Node, transit: &Transit, reason: DropReason) {
        node.explain_drop(transit.packet.destination, reason);
        self.discard(transit, reason);
    }

    fn route(&mut self, node: &mut Node, mut transit: Transit, occasion: Occasion) {
        let packet = transit.packet;
        let is_new = occasion == Occasion::Submitted;
        let (is_own, is_gateway) = node.is_end_of(packet.destination);
        if !is_own && !is_gateway && is_late(node, &packet) {
            return self.refuse(node, &transit, DropReason::DeadlinePassed);
        }
        if is_new && !is_own && !is_gateway && self.has_passed_without_header(node, &transit) {
            return self.refuse(node, &transit, DropReason::Duplicate);
        }
        let ticket = self.next_ticket;
        self.next_ticket += 1;
        let mut carried = Carried {
            destination: packet.destination_position.filter(|_| transit.header.is_empty()),
            gateway: packet.gateway,
            header: transit.header.clone(),
            ..Carried::default()
        };
        let asked = DataPacket {
            forwarded: packet.forwarded,
            previous_hop: packet.previous_hop.filter(|_| is_new),
            failures: transit.setbacks.failures,
            is_recalled: matches!(occasion, Occasion::Recalled { .. }),
            size: packet.size,
            traffic_class: packet.traffic_class,
            deadline: packet.deadline,
            ..DataPacket::local(ticket, packet.source, packet.destination)
        };
        // The arguments have been checked, so only an interface that has gone down since can fail.
        let routing =
            node.route_carried(node.now(), asked, &mut carried).unwrap_or(Routing::NoRoute);
        let is_returned = matches!(occasion, Occasion::Failed | Occasion::Recalled { .. });
        match (routing, occasion) {
            _ if carried.is_duplicate => self.discard(&transit, DropReason::Duplicate),
            (Routing::NoRoute, Occasion::Submitted) if is_own || is_gateway => {
                self.deliver(node, &transit)
            }
            (Routing::Forward(route), _) => {
                self.totals.packets_rerouted += u64::from(is_returned);
                transit.header = carried.header;
                self.transmit(node, transit, route, carried.is_essential);
            }
            (Routing::Searching, _) => {
                self.held
                    .insert(ticket, Transit { header: carried.header, was_held: true, ..transit });
            }
            // One lost frame may have been bad luck, and the packet has had no attempt of its own.
            (Routing::NoRoute, Occasion::Recalled { interface, neighbour }) => {
                let destination = packet.destination;
                let route =
                    Route { destination, prefix_len: 32, next_hop: neighbour, interface, hops: 1 };
                self.transmit(node, transit, route, false);
            }
            (Routing::NoRoute, _) => {
                let reason = match node.drop_reason() {
                    DropReason::NoRoute if is_returned => DropReason::LinkFailed,
                    reason => reason,
                };
                self.discard(&transit, reason);
            }
        }
    }

    /// A frame whose acknowledgement is lost arrives, and is rerouted as well.
    fn deliver(&mut self, node: &mut Node, transit: &Transit) {
        if node.reroutes() && transit.packet.forwarded && self.is_copy(node, &transit.packet) {
            return self.refuse(node, transit, DropReason::Duplicate);
        }
        self.actions.push_back(Action::Deliver { packet: transit.packet.handle });
    }

    /// A packet that has no room for a header cannot remember its way, so each node remembers it.
    fn has_passed_without_header(&mut self, node: &mut Node, transit: &Transit) -> bool {
        let Transit { packet, header, .. } = transit;
        let is_too_long = || packet.size + Trailer::MAX_LEN > node.least_mtu() + self.headroom;
        node.protocol().carries_header()
            && header.is_empty()
            && is_too_long()
            && self.is_copy(node, packet)
            && packet.forwarded
    }

    fn is_copy(&mut self, node: &mut Node, packet: &Packet) -> bool {
        let is_copy = self.copies.note(node.now(), packet);
        if is_copy.is_none() {
            node.note_full_set_of_packets();
        }
        is_copy.unwrap_or(false)
    }

    fn transmit(&mut self, node: &Node, transit: Transit, route: Route, needs_header: bool) {
        let (packet, Route { interface, next_hop, .. }) = (transit.packet, route);
        let Ok(mtu) = node.mtu(interface) else {
            return self.refuse(node, &transit, DropReason::NodeDown);
        };
        if packet.hops_left == Some(0) {
            return self.refuse(node, &transit, DropReason::HopLimit);
        }
        if is_late(node, &packet) {
            return self.refuse(node, &transit, DropReason::DeadlinePassed);
        }
        let (mut trailer, room) = (Trailer::around(&transit.header), mtu + self.headroom);
        if packet.size + trailer.len() > room {
            match (needs_header, packet.may_split) {
                (false, _) => trailer = Trailer::default(),
                (true, false) => return self.refuse(node, &transit, DropReason::NoRoomForHeader),
                (true, true) => {
                    let max_size = node.least_mtu() + self.headroom - Trailer::MAX_LEN;
                    return self
                        .actions
                        .push_back(Action::Split { packet: packet.handle, max_size });
                }
            }
        }
        let has_left_header = trailer.is_empty() && !transit.header.is_empty();
        if node.reroutes() && (transit.setbacks != Setbacks::default() || has_left_header) {
            // Were the counts lost, the packet could be rerouted without end.
            let Some(kept) = self.left_behind.renew(node.now(), packet.handle) else {
                return self.refuse(node, &transit, DropReason::LinkFailed);
            };
            *kept = (transit.setbacks, transit.header);
        }
        self.totals.packets_released += u64::from(transit.was_held);
        self.actions.push_back(Action::Transmit {
            packet: packet.handle,
            interface,
            next_hop,
            trailer,
        });
    }
}

fn is_late(node: &Node, packet: &Packet) -> bool {
    packet.deadline.is_some_and(|deadline| node.now() > deadline)
}
