//! Level 3: what the host takes out of a node.

use libc::c_char;

use super::guard::{
    Growing, buffer, call, change, give, give_structs, give_text, out, out_struct, shared, text,
    variant,
};
use super::node::{rk_datagram, rk_node};
use super::node_data::rk_route;
use super::select::{number, numbers};
use super::status::{EMPTY, bad_argument, rk_error, rk_status};
use crate::protocol::{Delivery, Event, Route};
use crate::types::settings::unknown;
use crate::types::{Addr, Time};

/// The node is down, or has yet to join a cluster.
pub const RK_ROLE_UNDECIDED: u32 = 0;
/// A leaf, a cluster's member, or any other node that does not relay.
pub const RK_ROLE_ORDINARY: u32 = 1;
/// An MPR, a gateway, an inter-cluster relay or a backbone node.
pub const RK_ROLE_RELAY: u32 = 2;
/// A cluster head or CBL branch, which also relays.
pub const RK_ROLE_HEAD: u32 = 3;

/// The node has a new `role`. Later releases may add kinds: pass over those you do not know.
pub const RK_EVENT_ROLE_CHANGED: u32 = 0;
/// An application message has arrived, with `originator`, `sequence`, `hops` and the payload.
pub const RK_EVENT_DELIVERED: u32 = 1;
/// The held `packet` is to be sent to `next_hop` on `interface_id`.
pub const RK_EVENT_ROUTE_FOUND: u32 = 2;
/// The held `packet` is to be dropped, for `reason`.
pub const RK_EVENT_ROUTE_FAILED: u32 = 3;
/// A user's scheme failed or chose what it may not. The payload is text, without a NUL.
pub const RK_EVENT_SCHEME_FAULT: u32 = 4;
/// The held `packet` is to be given to `rk_node_route_carried` again.
pub const RK_EVENT_ASK_AGAIN: u32 = 5;

/// The search found no route.
pub const RK_DROP_SEARCH_FAILED: u32 = 0;
/// A queue had no room for it, or newer packets took its place.
pub const RK_DROP_QUEUE_FULL: u32 = 1;
/// It waited for too long.
pub const RK_DROP_QUEUE_TIMEOUT: u32 = 2;
/// The node's last interface went down.
pub const RK_DROP_NODE_DOWN: u32 = 3;
/// The protocol knows no way to its destination. Only RK_ACTION_DROP has this and the later reasons.
pub const RK_DROP_NO_ROUTE: u32 = 4;
/// The link layer gave up on its next hop, and no other was tried or found.
pub const RK_DROP_LINK_FAILED: u32 = 5;
/// It is a second copy of a packet, which is no loss.
pub const RK_DROP_DUPLICATE: u32 = 6;
/// It has made as many hops as it may.
pub const RK_DROP_HOP_LIMIT: u32 = 7;
/// Its deadline has passed.
pub const RK_DROP_DEADLINE_PASSED: u32 = 8;
/// It fills the MTU, cannot go on without the protocol's header, and may not be fragmented.
pub const RK_DROP_NO_ROOM_FOR_HEADER: u32 = 9;
/// The protocol's header that came with it cannot be read.
pub const RK_DROP_MALFORMED: u32 = 10;

/// The symmetric one-hop neighbours.
pub const RK_LIST_NEIGHBOURS: u32 = 0;
/// The neighbours that the node has chosen to relay for it.
pub const RK_LIST_RELAYS: u32 = 1;

/// Something that the host may act on. Fields that its kind does not name are 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_event {
    pub size: usize,
    /// An RK_EVENT value.
    pub kind: u32,
    /// An RK_ROLE value.
    pub role: u32,
    pub originator: u32,
    pub sequence: u32,
    pub hops: u32,
    /// An RK_DROP value.
    pub reason: u32,
    /// The `id` of an rk_data_packet.
    pub packet: u64,
    /// The route of a held packet.
    pub next_hop: u32,
    pub interface_id: u32,
    /// Of the payload in the caller's buffer.
    pub length: usize,
}
unsafe impl Growing for rk_event {}

/// A node's place in the relay structure. An address of 0 means nobody.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_view {
    pub size: usize,
    /// An RK_ROLE value.
    pub role: u32,
    /// Its cluster head, or a leaf's branch.
    pub head: u32,
    pub chain_up: u32,
    pub chain_down: u32,
}
unsafe impl Growing for rk_view {}

/// Takes the next datagram to send at once, or returns RK_EMPTY. Its payload is copied to `bytes`,
/// for which 65535 is always enough; after RK_ERROR_BUFFER, `length` is the size needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_poll_datagram(
    node: *mut rk_node,
    datagram: *mut rk_datagram,
    bytes: *mut u8,
    capacity: usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let (place, room) =
                (out_struct(datagram, "datagram")?, buffer(bytes, capacity, "bytes")?);
            let length = node.peek_datagram_len().ok_or(EMPTY)?;
            place.put(rk_datagram { length, ..rk_datagram::zeroed() })?;
            room.require(length)?;
            let next = node.poll_datagram().ok_or(EMPTY)?;
            room.fill(next.payload)?;
            let (source, destination) = (next.source.0, next.destination.0);
            place.put(rk_datagram {
                size: 0,
                interface_id: next.interface,
                source,
                destination,
                port: next.port,
                ttl: next.ttl,
                payload: bytes,
                length,
                ..rk_datagram::zeroed()
            })
        })
    }
}

/// Takes the next event, or returns RK_EMPTY. Its payload is copied to `bytes` in the same way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_poll_event(
    node: *mut rk_node,
    event: *mut rk_event,
    bytes: *mut u8,
    capacity: usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let (place, room) = (out_struct(event, "event")?, buffer(bytes, capacity, "bytes")?);
            let event = node.peek_event().ok_or(EMPTY)?;
            let (flat, payload) = (flatten(event), event.bytes());
            place.put(rk_event { length: payload.len(), ..flat })?;
            room.fill(payload)?;
            node.poll_event();
            Ok(())
        })
    }
}

fn flatten(event: &Event) -> rk_event {
    let none = rk_event::zeroed();
    match *event {
        Event::RoleChanged(role) => {
            rk_event { kind: RK_EVENT_ROLE_CHANGED, role: role as u32, ..none }
        }
        Event::Delivered(Delivery { originator: Addr(originator), sequence, hops, .. }) => {
            rk_event { kind: RK_EVENT_DELIVERED, originator, sequence, hops, ..none }
        }
        Event::RouteFound { packet, route: Route { next_hop, interface, hops, .. } } => rk_event {
            kind: RK_EVENT_ROUTE_FOUND,
            packet,
            next_hop: next_hop.0,
            interface_id: interface,
            hops,
            ..none
        },
        Event::RouteFailed { packet, reason } => {
            rk_event { kind: RK_EVENT_ROUTE_FAILED, packet, reason: reason as u32, ..none }
        }
        Event::AskAgain { packet } => rk_event { kind: RK_EVENT_ASK_AGAIN, packet, ..none },
        Event::SchemeFault(_) => rk_event { kind: RK_EVENT_SCHEME_FAULT, ..none },
    }
}

/// Gives the time at which to call `rk_node_timeout` next, or RK_EMPTY if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_deadline(
    node: *const rk_node,
    deadline: *mut i64,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            out(deadline, "deadline")?.put(shared(node)?.deadline().ok_or(EMPTY)?.as_nanos())
        })
    }
}

/// Gives the route to an address, or RK_EMPTY. Like the three functions after it, it only
/// observes: it starts no search and changes nothing that the node sends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_route(
    node: *mut rk_node,
    now: i64,
    destination: u32,
    route: *mut rk_route,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            out_struct(route, "route")?
                .put(node.route(Time::from_nanos(now), Addr(destination))?.ok_or(EMPTY)?.into())
        })
    }
}

/// Gives the routing table, by destination. Only the first element needs its `size` set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_routes(
    node: *mut rk_node,
    now: i64,
    routes: *mut rk_route,
    capacity: usize,
    count: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            give_structs(routes, capacity, count, "routes", || {
                Ok(node.routes(Time::from_nanos(now))?.into_iter().map(rk_route::from).collect())
            })
        })
    }
}

/// Gives the node's role and its choices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_view(
    node: *mut rk_node,
    now: i64,
    view: *mut rk_view,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let (place, seen) = (out_struct(view, "view")?, node.view(Time::from_nanos(now))?);
            place.put(rk_view {
                size: 0,
                role: seen.role as u32,
                head: number(seen.head),
                chain_up: number(seen.chain_up),
                chain_down: number(seen.chain_down),
            })
        })
    }
}

/// Gives the main addresses of one RK_LIST, in rising order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_list(
    node: *mut rk_node,
    now: i64,
    list: u32,
    addresses: *mut u32,
    capacity: usize,
    count: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let seen = node.view(Time::from_nanos(now))?;
            let listed = variant(&[&seen.neighbours, &seen.relays], list, "list")?;
            give(&numbers(listed), addresses, capacity, count, "addresses")
        })
    }
}

/// Gives a count of what the node has dropped or refused: "malformed" datagrams, entries
/// "over_limit", and a user's scheme's "refused_relays", "uncovered" two-hop neighbours and
/// "scheme_failures". The conformance check also reads "packets_released", "packets_rerouted",
/// "trailers_received", "frames_acknowledged" and "link_failures".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_counter(
    node: *const rk_node,
    name: *const c_char,
    value: *mut u64,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (node, name) = (shared(node)?, text(name, "name")?);
            let counters = || node.counters().iter().chain(node.totals().iter());
            let missing = || {
                bad_argument(format!(
                    "there is no counter {}",
                    unknown(name, counters().map(|(name, _)| name))
                ))
            };
            out(value, "value")?
                .put(counters().find(|(known, _)| *known == name).ok_or_else(missing)?.1)
        })
    }
}

/// Gives way number `index` in which the node has found itself outside its protocol's assumptions,
/// or RK_EMPTY past the last. Show it after the protocol's name. The list only grows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_warning(
    node: *const rk_node,
    index: usize,
    text: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            give_text(shared(node)?.warnings().get(index).ok_or(EMPTY)?, text, capacity, size)
        })
    }
}
