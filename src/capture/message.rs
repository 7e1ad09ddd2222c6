//! One decoded message, with the datagram that carried it.

use std::net::Ipv4Addr;

use serde_json::{Map, Value as Json, json};

use super::fields::record::Record;
use super::frame::Stamp;
use super::ip::Datagram;

/// One message of a capture. An OLSR datagram may hold several.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// The frame that completed its datagram.
    pub stamp: Stamp,
    /// The IP source.
    pub source: Ipv4Addr,
    /// The IP destination.
    pub destination: Ipv4Addr,
    /// The IP time to live.
    pub ttl: u8,
    /// `olsr`, `aodv` or `clsf`.
    pub protocol: &'static str,
    /// Its type, such as `HELLO` or `RREQ`.
    pub kind: &'static str,
    fields: Map<String, Json>,
}

impl Message {
    pub(super) fn new(datagram: &Datagram, protocol: &'static str, record: Record) -> Message {
        let Datagram { stamp, source, destination, ttl, .. } = *datagram;
        let Record { kind, fields } = record;
        Message { stamp, source, destination, ttl, protocol, kind, fields }
    }

    /// All its fields as one line of JSON: an entry of `messages` in `relaykit decode --json`.
    pub fn into_json(self) -> String {
        let envelope = json!({
            "type": self.kind,
            "frame": self.stamp.frame,
            "time_s": self.stamp.time,
            "source": self.source,
            "ip_destination": self.destination,
            "ip_ttl": self.ttl,
            "protocol": self.protocol,
        });
        Json::from(Record::new(self.kind, [envelope, self.fields.into()]).fields).to_string()
    }

    /// The fields of the message itself. This is for the `relaykit` command alone, and is outside
    /// the compatibility promise.
    #[doc(hidden)]
    pub fn into_fields(self) -> Map<String, Json> {
        self.fields
    }
}
