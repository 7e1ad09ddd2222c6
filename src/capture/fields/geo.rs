//! The fields of the messages of `gpsr` and `cbf`.

use serde_json::json;

use super::record::{Record, hex, node, place};
use crate::wire::Error;
use crate::wire::geo::Message;

pub fn record(bytes: &[u8]) -> Result<Record, Error> {
    let (kind, fields) = match Message::parse(bytes)? {
        Message::Beacon(beacon) => {
            ("BEACON", json!({"sender": node(beacon.sender), "position": place(beacon.place)}))
        }
        Message::Broadcast(broadcast) => (
            "BROADCAST",
            json!({
                "originator": node(broadcast.source),
                "sequence": broadcast.sequence,
                "hops": broadcast.hops,
                "position": place(broadcast.place),
                "payload": hex(broadcast.payload),
            }),
        ),
    };
    Ok(Record::new(kind, [fields]))
}
