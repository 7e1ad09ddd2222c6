//! The fields of AODV's messages and extensions.

use serde_json::{Value as Json, json};

use super::record::{Record, flag_names, hex, node, nodes};
use crate::wire::Error;
use crate::wire::aodv::{Extension, Message, Packet};

pub fn record(bytes: &[u8]) -> Result<Record, Error> {
    let packet = Packet::parse(bytes)?;
    let (kind, fields) = match packet.message() {
        Message::Request(request) => (
            "RREQ",
            json!({
                "flags": flag_names(request.flags),
                "hops": request.hops,
                "id": request.id,
                "destination": node(request.destination),
                "destination_sequence": request.destination_sequence,
                "originator": node(request.originator),
                "originator_sequence": request.originator_sequence,
            }),
        ),
        Message::Reply(reply) => (
            "RREP",
            json!({
                "hello": packet.is_hello(),
                "flags": flag_names(reply.flags),
                "prefix_size": reply.prefix_size,
                "hops": reply.hops,
                "destination": node(reply.destination),
                "destination_sequence": reply.destination_sequence,
                "originator": node(reply.originator),
                "lifetime_ms": reply.lifetime_ms,
            }),
        ),
        Message::Error(error) => {
            let entry = |(addr, sequence)| json!({"destination": node(addr), "sequence": sequence});
            let unreachable: Json = error.unreachable().map(entry).collect();
            ("RERR", json!({"no_delete": error.no_delete, "unreachable": unreachable}))
        }
        Message::Ack => ("RREP-ACK", Json::Null),
        Message::ClusterStatus(status) => (
            "CLUSTER_STATUS",
            json!({
                "head": node(status.head),
                "has_room": status.has_room,
                "heading_deg": status.heading,
                "members": nodes(status.members.iter()),
            }),
        ),
        Message::JoinRequest { node: asker, gateway } => {
            ("JOIN_REQUEST", json!({"node": node(asker), "gateway": gateway}))
        }
        Message::JoinAccept { head } => ("JOIN_ACCEPT", json!({"head": node(head)})),
    };
    let extensions: Json = packet.extensions().map(extension).collect();
    Ok(Record::new(kind, [fields, json!({"extensions": extensions})]))
}

fn extension(extension: Extension) -> Json {
    let name = match extension.kind {
        Extension::HELLO_INTERVAL => "hello_interval",
        Extension::NEIGHBOURS => "neighbours",
        Extension::HEARD => "heard",
        Extension::FORWARDERS => "forwarders",
        Extension::CLUSTER => "cluster",
        Extension::NEAR_HEADS => "near_heads",
        Extension::FAR_HEADS => "far_heads",
        _ => "unknown",
    };
    let (key, value) = match (extension.kind, extension.data.try_into()) {
        (Extension::HELLO_INTERVAL, Ok(word)) => ("interval_ms", u32::from_be_bytes(word).into()),
        _ if extension.is_list() => ("addresses", nodes(extension.addrs())),
        _ => ("data", hex(extension.data).into()),
    };
    json!({"number": extension.kind, "name": name, key: value})
}
