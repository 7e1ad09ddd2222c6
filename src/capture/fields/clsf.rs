//! The fields of CLSF's messages.

use serde_json::json;

use super::record::{Record, float, hex, node, nodes};
use crate::wire::Error;
use crate::wire::clsf::Message;

pub fn record(bytes: &[u8]) -> Result<Record, Error> {
    let (kind, fields) = match Message::parse(bytes)? {
        Message::Beacon(beacon) => (
            "BEACON",
            json!({
                "sender": node(beacon.sender),
                "weight": float(beacon.weight),
                "head": node(beacon.head),
                "near_heads": nodes(beacon.near_heads.iter()),
                "far_heads": nodes(beacon.far_heads.iter()),
            }),
        ),
        Message::Broadcast(broadcast) => (
            "BROADCAST",
            json!({
                "sender": node(broadcast.sender),
                // Every message's `source` is its IP source.
                "originator": node(broadcast.source),
                "sequence": broadcast.sequence,
                "hops": broadcast.hops,
                "last_head": node(broadcast.last_head),
                "head_sequence": broadcast.head_sequence,
                "hops_since_head": broadcast.hops_since_head,
                "relays": nodes(broadcast.relays.iter()),
                "payload": hex(broadcast.payload),
            }),
        ),
    };
    Ok(Record::new(kind, [fields]))
}
