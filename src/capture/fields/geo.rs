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
        Message::MotionBeacon(motion) => {
            let velocity = motion.metres_per_second();
            let fields = json!({
                "sender": node(motion.beacon.sender),
                "position": place(motion.beacon.place),
                "sequence": motion.sequence,
                "east_mps": velocity.x,
                "north_mps": velocity.y,
            });
            ("BEACON", fields)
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
