//! Level 3: a node's data plane, which holds, reroutes and drops packets for its host.

use super::guard::{Growing, buffer, change, out_struct, read_struct, slice, variant};
use super::node::rk_node;
use super::status::{EMPTY, Outcome, bad_argument, rk_error, rk_status};
use crate::dataplane::{self, Action, Content, Frame, Packet, Trailer};
use crate::protocol::Event;
use crate::types::{Addr, Point, Time};

/// The most bytes of a trailer.
pub const RK_MAX_TRAILER: u32 = 65;
const _: () = assert!(RK_MAX_TRAILER as usize == Trailer::MAX_LEN);

/// The packet has come from a neighbour: not from an application, nor from a gateway's wired side.
pub const RK_PACKET_FORWARDED: u32 = 1;
/// `id` is set.
pub const RK_PACKET_HAS_ID: u32 = 2;
/// `deadline` is set.
pub const RK_PACKET_HAS_DEADLINE: u32 = 4;
/// `hops_left` is set. Leave it out if your IP layer counts the hops.
pub const RK_PACKET_HAS_HOPS_LEFT: u32 = 8;
/// `x` and `y` are set.
pub const RK_PACKET_HAS_POSITION: u32 = 16;
/// The host can act on RK_ACTION_SPLIT.
pub const RK_PACKET_MAY_SPLIT: u32 = 32;
const PACKET_FLAGS: u32 = 2 * RK_PACKET_MAY_SPLIT - 1;

/// The description of a unicast packet, whose bytes stay with the host.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_packet {
    pub size: usize,
    /// The host's name for this copy of the packet at this node, such as its address in memory.
    pub handle: u64,
    /// A number that every copy of the packet has at every node, and that its source does not use
    /// again within ten seconds. Duplicates are recognised by it.
    pub id: u64,
    pub source: u32,
    pub destination: u32,
    /// RK_PACKET bits.
    pub flags: u32,
    /// The bytes that the link layer is given, without the trailer. The MTU limits these.
    pub length: u32,
    /// The neighbour's interface that sent it, or 0 if there is none or the host does not know.
    pub previous_hop: u32,
    /// The interface that it came in on, with a `previous_hop`.
    pub interface_id: u32,
    /// How many more hops it may make.
    pub hops_left: u32,
    /// The host's class of traffic, from 0 for best effort to 255.
    pub traffic_class: u32,
    /// After this time it is dropped instead of being sent on.
    pub deadline: i64,
    /// Where the destination is, if the protocol `needs_destination` and there is no trailer.
    pub x: f64,
    pub y: f64,
    /// The bytes that have travelled with it from the last RK_ACTION_TRANSMIT. Padding may follow them.
    pub trailer: *const u8,
    pub trailer_length: usize,
    /// Where a fragment starts and ends in the original payload. The end is 0 for the last fragment,
    /// so both are 0 for a whole packet.
    pub fragment_start: u32,
    pub fragment_end: u32,
    /// For a destination that is no node, the main address of its gateway, whose position `x` and `y`
    /// then give. Otherwise 0.
    pub gateway: u32,
    /// Must be 0. It leaves no padding at the end, where a later field could not go.
    pub unused: u32,
}
unsafe impl Growing for rk_packet {}

unsafe fn read_packet<'a>(pointer: *const rk_packet) -> Outcome<(Packet, &'a [u8])> {
    let flat = unsafe { read_struct(pointer, "packet") }?;
    if flat.flags & !PACKET_FLAGS != 0 {
        return Err(bad_argument(format!("a packet's flags cannot be {:#x}", flat.flags)));
    }
    let has = |flag: u32| flat.flags & flag != 0;
    let no_class = |_| bad_argument(format!("the traffic class cannot be {}", flat.traffic_class));
    let end = if flat.fragment_end == 0 { u32::MAX } else { flat.fragment_end };
    let packet = Packet {
        id: has(RK_PACKET_HAS_ID).then_some(flat.id),
        traffic_class: flat.traffic_class.try_into().map_err(no_class)?,
        deadline: has(RK_PACKET_HAS_DEADLINE).then(|| Time::from_nanos(flat.deadline)),
        hops_left: has(RK_PACKET_HAS_HOPS_LEFT).then_some(flat.hops_left),
        forwarded: has(RK_PACKET_FORWARDED),
        previous_hop: Addr(flat.previous_hop).some().map(|from| (flat.interface_id, from)),
        destination_position: has(RK_PACKET_HAS_POSITION).then(|| Point::new(flat.x, flat.y)),
        fragment: (flat.fragment_start, end),
        gateway: Addr(flat.gateway).some(),
        may_split: has(RK_PACKET_MAY_SPLIT),
        ..Packet::new(flat.handle, Addr(flat.source), Addr(flat.destination), flat.length as usize)
    };
    Ok((packet, unsafe { slice(flat.trailer, flat.trailer_length, "trailer") }?))
}

/// The neighbour acknowledged the frame.
pub const RK_FRAME_ACKNOWLEDGED: u32 = 0;
/// The link layer gave up on the neighbour, or could not resolve its address: the link is broken.
pub const RK_FRAME_UNANSWERED: u32 = 1;
/// The host took the frame out of the queue, as RK_ACTION_RECALL asked.
pub const RK_FRAME_RECALLED: u32 = 2;
/// Its queue was full, or it waited there for too long. That says nothing about the link.
pub const RK_FRAME_DISCARDED: u32 = 3;

/// The report on one unicast frame. It names a `packet`, a `datagram`, or neither if the host cannot tell.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_frame {
    pub size: usize,
    pub interface_id: u32,
    pub neighbour: u32,
    /// An RK_FRAME value.
    pub outcome: u32,
    /// How often it was sent, or 0 if it never was or the host cannot tell.
    pub attempts: u32,
    /// The data packet in it, with the handle and the trailer of its RK_ACTION_TRANSMIT; or NULL.
    pub packet: *const rk_packet,
    /// The payload of the protocol's datagram in it; or NULL.
    pub datagram: *const u8,
    pub datagram_length: usize,
}
unsafe impl Growing for rk_frame {}

/// Send the bytes as one of the protocol's datagrams: from `source` on `interface_id` to `neighbour`,
/// which may be RK_BROADCAST, with `port` and `ttl`. Later releases may add kinds: pass over those
/// you do not know.
pub const RK_ACTION_SEND_DATAGRAM: u32 = 0;
/// Send `packet` on `interface_id` to `neighbour`, with the bytes as its trailer.
pub const RK_ACTION_TRANSMIT: u32 = 1;
/// `packet` is for this host, or for a network that this node is a gateway to.
pub const RK_ACTION_DELIVER: u32 = 2;
/// Discard `packet`, for `reason`.
pub const RK_ACTION_DROP: u32 = 3;
/// `packet` has no room for a header that it needs. Cut it into fragments of at most `max_length`
/// bytes, and submit each without a trailer or a previous hop.
pub const RK_ACTION_SPLIT: u32 = 4;
/// The link to `neighbour` on `interface_id` has broken. If you can, take the packets that wait for
/// it out of the link layer's queue, and report each as RK_FRAME_RECALLED.
pub const RK_ACTION_RECALL: u32 = 5;
/// The bytes are an application message from `source`, with its `sequence` and `hops`.
pub const RK_ACTION_MESSAGE: u32 = 6;
/// The node has a new `role`.
pub const RK_ACTION_ROLE_CHANGED: u32 = 7;
/// A user's scheme failed or chose what it may not. The bytes are text, without a NUL.
pub const RK_ACTION_SCHEME_FAULT: u32 = 8;
/// The bytes are a packet from `rk_node_flood_packet` at `source`, with its `sequence` and `hops`.
pub const RK_ACTION_FLOODED_PACKET: u32 = 9;

/// What the host is to do next. Fields that its kind does not name are 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_action {
    pub size: usize,
    /// The `handle` of an rk_packet.
    pub packet: u64,
    /// Of the bytes in the caller's buffer.
    pub length: usize,
    /// An RK_ACTION value.
    pub kind: u32,
    pub interface_id: u32,
    pub neighbour: u32,
    pub source: u32,
    /// An RK_DROP value.
    pub reason: u32,
    pub max_length: u32,
    pub sequence: u32,
    pub hops: u32,
    /// An RK_ROLE value.
    pub role: u32,
    pub port: u16,
    pub ttl: u8,
    /// 1 if a dropped packet has waited here for a route.
    pub was_held: u8,
}
unsafe impl Growing for rk_action {}

/// `None` for an event about a packet that the host has given to `rk_node_route_packet` itself.
fn flatten(action: &Action) -> Option<rk_action> {
    let of = |kind| rk_action { kind, length: action.bytes().len(), ..rk_action::zeroed() };
    Some(match *action {
        Action::SendDatagram(datagram) => rk_action {
            interface_id: datagram.interface,
            neighbour: datagram.destination.0,
            source: datagram.source.0,
            port: datagram.port,
            ttl: datagram.ttl,
            ..of(RK_ACTION_SEND_DATAGRAM)
        },
        Action::Transmit { packet, interface, next_hop: Addr(neighbour), .. } => {
            rk_action { packet, interface_id: interface, neighbour, ..of(RK_ACTION_TRANSMIT) }
        }
        Action::Deliver { packet } => rk_action { packet, ..of(RK_ACTION_DELIVER) },
        Action::Drop { packet, reason, was_held } => rk_action {
            packet,
            reason: reason as u32,
            was_held: was_held.into(),
            ..of(RK_ACTION_DROP)
        },
        Action::Split { packet, max_size } => {
            rk_action { packet, max_length: max_size as u32, ..of(RK_ACTION_SPLIT) }
        }
        Action::Recall { interface, neighbour: Addr(neighbour) } => {
            rk_action { interface_id: interface, neighbour, ..of(RK_ACTION_RECALL) }
        }
        Action::Event(Event::Delivered(ref message)) => rk_action {
            source: message.originator.0,
            sequence: message.sequence,
            hops: message.hops,
            ..of(if message.is_packet { RK_ACTION_FLOODED_PACKET } else { RK_ACTION_MESSAGE })
        },
        Action::Event(Event::RoleChanged(role)) => {
            rk_action { role: role as u32, ..of(RK_ACTION_ROLE_CHANGED) }
        }
        Action::Event(Event::SchemeFault(_)) => of(RK_ACTION_SCHEME_FAULT),
        Action::Event(_) => return None,
    })
}

/// Hands over a unicast packet: one of the host's own, or one that has come from a neighbour, whether
/// it is for this node or not. Keep it until `rk_node_poll` names it, which it does exactly once, at
/// once or later: in RK_ACTION_TRANSMIT, RK_ACTION_DELIVER, RK_ACTION_DROP or RK_ACTION_SPLIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_submit(
    node: *mut rk_node,
    now: i64,
    packet: *const rk_packet,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let (packet, trailer) = read_packet(packet)?;
            Ok(node.submit(Time::from_nanos(now), packet, trailer)?)
        })
    }
}

/// Reports what the link layer did with a unicast frame. If the frame names a packet and was not
/// acknowledged, `rk_node_poll` will name that packet once more. This takes the place of
/// `rk_node_unicast_ended` and `rk_node_link_failed`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_frame_ended(
    node: *mut rk_node,
    now: i64,
    frame: *const rk_frame,
    error: *mut rk_error,
) -> rk_status {
    use dataplane::Outcome::*;
    unsafe {
        change(node, error, |node| {
            let flat = read_struct(frame, "frame")?;
            let outcomes = [Acknowledged, Unanswered, Recalled, Discarded];
            let outcome = variant(&outcomes, flat.outcome, "the frame's outcome")?;
            let content = match (flat.packet.is_null(), flat.datagram.is_null()) {
                (true, true) => Content::Unknown,
                (true, false) => {
                    Content::Datagram(slice(flat.datagram, flat.datagram_length, "datagram")?)
                }
                (false, true) => {
                    read_packet(flat.packet).map(|(it, trailer)| Content::Packet(it, trailer))?
                }
                (false, false) => {
                    return Err(bad_argument("a frame holds a packet or a datagram, not both"));
                }
            };
            let frame = Frame::new(
                flat.interface_id,
                Addr(flat.neighbour),
                outcome,
                flat.attempts,
                content,
            );
            Ok(node.frame_ended(Time::from_nanos(now), frame)?)
        })
    }
}

/// Takes the next thing for the host to do, or returns RK_EMPTY. It takes the place of both
/// `rk_node_poll_datagram` and `rk_node_poll_event`. The action's bytes are copied to `bytes`, for
/// which 65535 is always enough; after RK_ERROR_BUFFER, `length` is the size needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_poll(
    node: *mut rk_node,
    action: *mut rk_action,
    bytes: *mut u8,
    capacity: usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let (place, room) = (out_struct(action, "action")?, buffer(bytes, capacity, "bytes")?);
            let length = node.peek_len().ok_or(EMPTY)?;
            place.put(rk_action { length, ..rk_action::zeroed() })?;
            room.require(length)?;
            let next = node.poll().ok_or(EMPTY)?;
            let mixed = "rk_node_route_packet has held a packet, which needs rk_node_poll_event: use rk_node_submit";
            place.put(flatten(&next).ok_or_else(|| bad_argument(mixed))?)?;
            room.fill(next.bytes())
        })
    }
}
