//! Level 3: routes for a host that holds and reroutes packets by itself. `dataplane` does that for it.

use super::guard::{Growing, change, out, out_struct, read_struct};
use super::node::rk_node;
use super::status::{Outcome, bad_argument, rk_error, rk_status};
use crate::protocol::{Carried, DataPacket, Route, Routing};
use crate::types::{Addr, Point, Time};

/// A unicast packet that the host is about to send or forward, or has received.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_data_packet {
    pub size: usize,
    /// Any number by which the host can find the packet again.
    pub id: u64,
    pub source: u32,
    pub destination: u32,
    /// 1 if it came in from a neighbour.
    pub forwarded: u8,
    /// Where the first release had padding. It is not read.
    pub unused: [u8; 7],
    /// The neighbour's interface that sent it, or 0 if the host does not know. AODV counts that as
    /// hearing the neighbour.
    pub previous_hop: u32,
    /// The interface that it came in on, with a `previous_hop`.
    pub interface_id: u32,
    /// How often in a row the link layer has given up on it at this host. If the protocol `reroutes`,
    /// report each such failure, and then the packet again.
    pub failures: u32,
}
unsafe impl Growing for rk_data_packet {
    const FIRST_SIZE: usize = std::mem::offset_of!(rk_data_packet, previous_hop);
}

/// An entry of the routing table.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_route {
    pub size: usize,
    pub destination: u32,
    /// 32 for a node.
    pub prefix_length: u32,
    pub next_hop: u32,
    pub interface_id: u32,
    pub hops: u32,
}
unsafe impl Growing for rk_route {}

impl From<Route> for rk_route {
    fn from(Route { destination, prefix_len, next_hop, interface, hops }: Route) -> rk_route {
        rk_route {
            size: 0,
            destination: destination.0,
            prefix_length: prefix_len.into(),
            next_hop: next_hop.0,
            interface_id: interface,
            hops,
        }
    }
}

/// Send the packet by the route.
pub const RK_ROUTING_FORWARD: u32 = 0;
/// Hold the packet. One RK_EVENT_ROUTE_FOUND or RK_EVENT_ROUTE_FAILED will name it, or, for a packet
/// that was given to `rk_node_route_carried`, one RK_EVENT_ASK_AGAIN.
pub const RK_ROUTING_SEARCHING: u32 = 1;
/// Drop the packet, unless it is for this node.
pub const RK_ROUTING_NO_ROUTE: u32 = 2;

/// The most bytes of a header that travels with a packet.
pub const RK_MAX_HEADER: u32 = 64;

/// What geographic routing needs beside an rk_data_packet. Flags are 0 or 1.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_carried {
    pub size: usize,
    /// Where the destination is, if `has_destination`.
    pub x: f64,
    pub y: f64,
    /// The protocol's own bytes, of which there are none at the source. The node rewrites them.
    pub header: [u8; 64],
    pub header_length: u32,
    pub has_destination: u8,
    /// The node sets this for a second copy of a packet, which is not to be delivered.
    pub duplicate: u8,
}
unsafe impl Growing for rk_carried {}
const _: () = assert!(RK_MAX_HEADER as usize == Carried::MAX_HEADER);

impl From<rk_data_packet> for DataPacket {
    fn from(packet: rk_data_packet) -> DataPacket {
        DataPacket {
            forwarded: packet.forwarded != 0,
            previous_hop: Addr(packet.previous_hop).some().map(|from| (packet.interface_id, from)),
            failures: packet.failures.try_into().unwrap_or(u8::MAX),
            ..DataPacket::local(packet.id, Addr(packet.source), Addr(packet.destination))
        }
    }
}

/// Reports that the link layer gave up on a frame for a neighbour, or that ARP got no answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_link_failed(
    node: *mut rk_node,
    now: i64,
    interface_id: u32,
    neighbour: u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            Ok(node.handle_link_failure(Time::from_nanos(now), interface_id, Addr(neighbour))?)
        })
    }
}

/// Reports how often the link layer sent a frame for a neighbour, and whether it was `acknowledged` in
/// the end (0 or 1). One that was not is for `rk_node_link_failed` too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_unicast_ended(
    node: *mut rk_node,
    now: i64,
    interface_id: u32,
    neighbour: u32,
    attempts: u32,
    acknowledged: u8,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            Ok(node.handle_unicast(
                Time::from_nanos(now),
                interface_id,
                Addr(neighbour),
                attempts,
                acknowledged != 0,
            )?)
        })
    }
}

/// Checks the places for an answer before `ask` changes the node.
unsafe fn answer(
    routing: *mut u32,
    route: *mut rk_route,
    ask: impl FnOnce() -> Outcome<Routing>,
) -> Outcome {
    let (routing, route) = unsafe { (out(routing, "routing")?, out_struct(route, "route")?) };
    match ask()? {
        Routing::Forward(found) => route.put(found.into()).and(routing.put(RK_ROUTING_FORWARD)),
        Routing::Searching => routing.put(RK_ROUTING_SEARCHING),
        Routing::NoRoute => routing.put(RK_ROUTING_NO_ROUTE),
    }
}

/// For a host that holds and reroutes packets by itself; `rk_node_submit` does all of that.
/// Reports a unicast packet, and gives an RK_ROUTING value and with RK_ROUTING_FORWARD the route.
/// Report a packet that has arrived here too, so that a reactive protocol keeps the way back.
/// For an IP broadcast give RK_BROADCAST and an `id` that all its copies share: AODV with
/// "enable_broadcast" forwards the first copy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_route_packet(
    node: *mut rk_node,
    now: i64,
    packet: *const rk_data_packet,
    routing: *mut u32,
    route: *mut rk_route,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let packet = read_struct(packet, "packet")?.into();
            answer(routing, route, || Ok(node.route_packet(Time::from_nanos(now), packet)?))
        })
    }
}

/// The same from a host that lets a header travel with each packet, which a protocol that
/// `carries_header` needs to route by positions. Send or hold the packet with the header that comes
/// back in `carried`, and report it with that after a link failure or RK_EVENT_ASK_AGAIN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_route_carried(
    node: *mut rk_node,
    now: i64,
    packet: *const rk_data_packet,
    carried: *mut rk_carried,
    routing: *mut u32,
    route: *mut rk_route,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let packet = read_struct(packet, "packet")?.into();
            let (mut flat, place) =
                (read_struct(carried, "carried")?, out_struct(carried, "carried")?);
            let too_long =
                || bad_argument(format!("a header cannot have {} bytes", flat.header_length));
            let header =
                flat.header.get(..flat.header_length as usize).ok_or_else(too_long)?.to_vec();
            let destination = (flat.has_destination != 0).then(|| Point::new(flat.x, flat.y));
            let mut carried = Carried { header, destination, ..Carried::default() };
            answer(routing, route, || {
                Ok(node.route_carried(Time::from_nanos(now), packet, &mut carried)?)
            })?;
            flat.header[..carried.header.len()].copy_from_slice(&carried.header);
            place.put(rk_carried {
                header_length: carried.header.len() as u32,
                duplicate: carried.is_duplicate.into(),
                ..flat
            })
        })
    }
}
