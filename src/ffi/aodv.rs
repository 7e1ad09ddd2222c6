//! Level 2: the AODV codec.

use super::guard::{Growing, buffer, call, give, out_struct, read_struct, slice};
use super::select::numbers;
use super::status::{EMPTY, Failure, Outcome, bad_argument, rk_error, rk_status};
use crate::types::Addr;
use crate::wire::aodv::*;

/// RREQ.
pub const RK_AODV_REQUEST: u8 = 1;
/// RREP, which is also the HELLO.
pub const RK_AODV_REPLY: u8 = 2;
/// RERR.
pub const RK_AODV_ERROR: u8 = 3;
/// RREP-ACK.
pub const RK_AODV_ACK: u8 = 4;
/// CLUSTER_STATUS.
pub const RK_AODV_CLUSTER_STATUS: u8 = 65;
/// JOIN_REQUEST.
pub const RK_AODV_JOIN_REQUEST: u8 = 66;
/// JOIN_ACCEPT.
pub const RK_AODV_JOIN_ACCEPT: u8 = 67;

const FLAG: u8 = 0x80;

/// One AODV message. Fields that its type lacks are 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_aodv_message {
    pub size: usize,
    /// An RK_AODV value.
    pub message_type: u8,
    /// The second byte, as on the wire. RREQ: J 0x80, R 0x40, G 0x20, D 0x10, U 0x08. RREP: R 0x80,
    /// A 0x40. 0x80 is also N in a RERR, "has room" in a status and "gateway" in a JOIN_REQUEST.
    pub flags: u8,
    pub hop_count: u8,
    /// RREP.
    pub prefix_size: u8,
    /// RREQ.
    pub request_id: u32,
    pub destination: u32,
    pub destination_sequence: u32,
    /// In a cluster message, its sender's main address.
    pub originator: u32,
    /// RREQ.
    pub originator_sequence: u32,
    /// RREP.
    pub lifetime_ms: u32,
    /// CLUSTER_STATUS: whole degrees clockwise from north, or -1.
    pub heading: i32,
    /// RERR: each destination followed by its sequence number. CLUSTER_STATUS: the members.
    pub words: *const u32,
    pub word_count: usize,
    /// The extensions as on the wire: type, length, data, and so on. Decoding points it into the
    /// datagram.
    pub extensions: *const u8,
    pub extensions_length: usize,
}
unsafe impl Growing for rk_aodv_message {}

/// Decodes a UDP payload. Its list goes to `words`, for which `length / 4` is always enough;
/// `word_count` tells the number needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_aodv_decode(
    datagram: *const u8,
    length: usize,
    message: *mut rk_aodv_message,
    words: *mut u32,
    capacity: usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (place, room, bytes) = (
                out_struct(message, "message")?,
                buffer(words, capacity, "words")?,
                slice(datagram, length, "datagram")?,
            );
            let packet = Packet::parse(bytes)?;
            let (flat, list) = flatten(packet.message());
            let extensions = &bytes[length
                - packet.extensions().map(|extension| 2 + extension.data.len()).sum::<usize>()..];
            let (extensions, extensions_length) = (extensions.as_ptr(), extensions.len());
            place.put(rk_aodv_message {
                message_type: bytes[0],
                words,
                word_count: list.len(),
                extensions,
                extensions_length,
                ..flat
            })?;
            room.fill(&numbers(&list))
        })
    }
}

fn flatten(message: Message) -> (rk_aodv_message, Vec<Addr>) {
    let (mut flat, mut list) = (rk_aodv_message::zeroed(), Vec::new());
    let flag = |set: bool| if set { FLAG } else { 0 };
    match message {
        Message::Request(m) => {
            (flat.flags, flat.hop_count, flat.request_id) = (m.flags.bits(), m.hops, m.id);
            (flat.destination, flat.destination_sequence) =
                (m.destination.0, m.destination_sequence);
            (flat.originator, flat.originator_sequence) = (m.originator.0, m.originator_sequence);
        }
        Message::Reply(m) => {
            (flat.flags, flat.hop_count, flat.prefix_size, flat.lifetime_ms) =
                (m.flags.bits(), m.hops, m.prefix_size, m.lifetime_ms);
            (flat.destination, flat.destination_sequence, flat.originator) =
                (m.destination.0, m.destination_sequence, m.originator.0);
        }
        Message::Error(m) => (flat.flags, list) = (flag(m.no_delete), m.words.iter().collect()),
        Message::Ack => {}
        Message::ClusterStatus(m) => {
            (flat.flags, flat.originator, flat.heading) =
                (flag(m.has_room), m.head.0, m.heading.map_or(-1, i32::from));
            list.extend(m.members.iter());
        }
        Message::JoinRequest { node, gateway } => {
            (flat.flags, flat.originator) = (flag(gateway), node.0)
        }
        Message::JoinAccept { head } => flat.originator = head.0,
    }
    (flat, list)
}

fn unflatten<'a>(flat: &rk_aodv_message, words: &'a [Addr]) -> Outcome<Message<'a>> {
    let (destination, originator, flag) =
        (Addr(flat.destination), Addr(flat.originator), flat.flags & FLAG != 0);
    let (hops, destination_sequence) = (flat.hop_count, flat.destination_sequence);
    Ok(match flat.message_type {
        RK_AODV_REQUEST => {
            let (flags, id) = (RequestFlags::from_bits_retain(flat.flags), flat.request_id);
            Message::Request(Request {
                flags,
                hops,
                id,
                destination,
                destination_sequence,
                originator,
                originator_sequence: flat.originator_sequence,
            })
        }
        RK_AODV_REPLY => {
            let (flags, prefix_size) = (ReplyFlags::from_bits_retain(flat.flags), flat.prefix_size);
            Message::Reply(Reply {
                flags,
                prefix_size,
                hops,
                destination,
                destination_sequence,
                originator,
                lifetime_ms: flat.lifetime_ms,
            })
        }
        RK_AODV_ERROR => Message::Error(RouteError { no_delete: flag, words: words.into() }),
        RK_AODV_ACK => Message::Ack,
        RK_AODV_CLUSTER_STATUS => {
            let heading = (flat.heading >= 0).then(|| flat.heading.min(360) as u16);
            Message::ClusterStatus(ClusterStatus {
                head: originator,
                has_room: flag,
                heading,
                members: words.into(),
            })
        }
        RK_AODV_JOIN_REQUEST => Message::JoinRequest { node: originator, gateway: flag },
        RK_AODV_JOIN_ACCEPT => Message::JoinAccept { head: originator },
        other => return Err(bad_argument(format!("the message type cannot be {other}"))),
    })
}

/// Encodes a message with its extensions. Whatever would not decode again is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_aodv_encode(
    message: *const rk_aodv_message,
    datagram: *mut u8,
    capacity: usize,
    length: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let flat = read_struct(message, "message")?;
            let mut bytes = Packet::encode(
                &unflatten(&flat, slice(flat.words.cast(), flat.word_count, "words")?)?,
                &[],
            )?;
            bytes.extend_from_slice(slice(flat.extensions, flat.extensions_length, "extensions")?);
            Packet::parse(&bytes)?;
            give(&bytes, datagram, capacity, length, "datagram")
        })
    }
}

fn check_list_type(kind: u8) -> Result<(), Failure> {
    let is_list = Extension { kind, data: &[] }.is_list();
    if is_list {
        Ok(())
    } else {
        Err(bad_argument(format!("extension type {kind} is not a list; those are 64 to 69")))
    }
}

/// Gives the addresses in a datagram's extensions of one list type, or RK_EMPTY if it has none.
/// The types are 64 neighbours, 65 heard, 66 forwarders, 67 cluster, 68 near and 69 far heads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_aodv_decode_list(
    datagram: *const u8,
    length: usize,
    extension_type: u8,
    addresses: *mut u32,
    capacity: usize,
    count: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            check_list_type(extension_type)?;
            let list = Packet::parse(slice(datagram, length, "datagram")?)?
                .list(extension_type)
                .ok_or(EMPTY)?;
            give(
                &list.map(|addr| addr.0).collect::<Vec<_>>(),
                addresses,
                capacity,
                count,
                "addresses",
            )
        })
    }
}

/// Encodes a list, which may be empty or long, as extensions for `rk_aodv_message`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_aodv_encode_list(
    extension_type: u8,
    addresses: *const u32,
    count: usize,
    extensions: *mut u8,
    capacity: usize,
    length: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            check_list_type(extension_type)?;
            let addrs = slice(addresses, count, "addresses")?
                .iter()
                .map(|&address| super::select::neighbour_address(address));
            let mut bytes = Vec::new();
            write_list(&mut bytes, extension_type, addrs.collect::<Outcome<Vec<_>>>()?);
            give(&bytes, extensions, capacity, length, "extensions")
        })
    }
}
