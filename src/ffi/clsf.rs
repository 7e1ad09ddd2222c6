//! Level 2: the codec of CLSF, WCPD and flooding.

use super::guard::{Growing, buffer, call, give, out_struct, read_struct, slice};
use super::status::{bad_argument, rk_error, rk_status};
use crate::types::Addr;
use crate::wire::clsf::{Beacon, Broadcast, Message};

/// A beacon.
pub const RK_CLSF_BEACON: u8 = 1;
/// An application's message.
pub const RK_CLSF_BROADCAST: u8 = 2;

/// One datagram of CLSF, WCPD or flooding. Fields that its type lacks are 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_clsf_message {
    pub size: usize,
    /// An RK_CLSF value.
    pub message_type: u8,
    /// Broadcast: transmissions before this one, and since the last head's own.
    pub hop_count: u8,
    pub hops_since_head: u8,
    /// Broadcast: the last head's number for it.
    pub head_sequence: u16,
    /// The main address of the node that transmits it.
    pub sender: u32,
    /// Beacon: the sender's head. Broadcast: the last head that it crossed, or 0.
    pub head: u32,
    /// Broadcast: where it started, and that node's number for it.
    pub source: u32,
    pub sequence: u32,
    /// Beacon: finite and not negative. It is sent as a float.
    pub weight: f64,
    /// Beacon: `near_count` heads one hop away, then those two hops away. Broadcast: its relays.
    pub addresses: *const u32,
    pub address_count: usize,
    pub near_count: usize,
    /// Broadcast. Decoding points it into the datagram.
    pub payload: *const u8,
    pub payload_length: usize,
}
unsafe impl Growing for rk_clsf_message {}

/// Decodes a UDP payload. Its list goes to `addresses`, for which `length / 4` is always enough;
/// `address_count` tells the number needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_clsf_decode(
    datagram: *const u8,
    length: usize,
    message: *mut rk_clsf_message,
    addresses: *mut u32,
    capacity: usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (place, room, mut flat) = (
                out_struct(message, "message")?,
                buffer(addresses, capacity, "addresses")?,
                rk_clsf_message::zeroed(),
            );
            let list: Vec<u32> = match Message::parse(slice(datagram, length, "datagram")?)? {
                Message::Beacon(m) => {
                    (flat.message_type, flat.sender, flat.head) =
                        (RK_CLSF_BEACON, m.sender.0, m.head.0);
                    (flat.weight, flat.near_count) = (m.weight.into(), m.near_heads.len());
                    m.near_heads.iter().chain(m.far_heads.iter()).map(|addr| addr.0).collect()
                }
                Message::Broadcast(m) => {
                    (flat.message_type, flat.sender, flat.head) =
                        (RK_CLSF_BROADCAST, m.sender.0, m.last_head.0);
                    (flat.source, flat.sequence, flat.hop_count) = (m.source.0, m.sequence, m.hops);
                    (flat.head_sequence, flat.hops_since_head) =
                        (m.head_sequence, m.hops_since_head);
                    (flat.payload, flat.payload_length) = (m.payload.as_ptr(), m.payload.len());
                    m.relays.iter().map(|addr| addr.0).collect()
                }
            };
            place.put(rk_clsf_message { addresses, address_count: list.len(), ..flat })?;
            room.fill(&list)
        })
    }
}

/// Encodes a datagram. Whatever would not decode again is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_clsf_encode(
    message: *const rk_clsf_message,
    datagram: *mut u8,
    capacity: usize,
    length: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let flat = read_struct(message, "message")?;
            let (list, sender, head): (&[Addr], _, _) = (
                slice(flat.addresses.cast(), flat.address_count, "addresses")?,
                Addr(flat.sender),
                Addr(flat.head),
            );
            let message = match flat.message_type {
                RK_CLSF_BEACON => {
                    let (near, far) = list
                        .split_at_checked(flat.near_count)
                        .ok_or_else(|| bad_argument("near_count exceeds address_count"))?;
                    Message::Beacon(Beacon {
                        sender,
                        weight: flat.weight as f32,
                        head,
                        near_heads: near.into(),
                        far_heads: far.into(),
                    })
                }
                RK_CLSF_BROADCAST => Message::Broadcast(Broadcast {
                    sender,
                    source: Addr(flat.source),
                    sequence: flat.sequence,
                    hops: flat.hop_count,
                    last_head: head,
                    head_sequence: flat.head_sequence,
                    hops_since_head: flat.hops_since_head,
                    relays: list.into(),
                    payload: slice(flat.payload, flat.payload_length, "payload")?,
                }),
                other => return Err(bad_argument(format!("the message type cannot be {other}"))),
            };
            give(&message.encode()?, datagram, capacity, length, "datagram")
        })
    }
}
