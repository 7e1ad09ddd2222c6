//! AODV datagrams (RFC 3561), with the extensions and messages of its MPR and cluster variants.
//!
//! ```
//! use relaykit::types::Addr;
//! use relaykit::wire::aodv::{Extension, Message, Packet, Request, RequestFlags};
//!
//! let request = Message::Request(Request {
//!     flags: RequestFlags::UNKNOWN_SEQUENCE,
//!     hops: 0,
//!     id: 1,
//!     destination: Addr(9),
//!     destination_sequence: 0,
//!     originator: Addr(1),
//!     originator_sequence: 4,
//! });
//! let bytes = Packet::encode(&request, &[Extension { kind: 99, data: b"hi" }])?;
//! assert_eq!(Packet::parse(&bytes)?.message(), request);
//! # Ok::<(), relaykit::wire::Error>(())
//! ```

mod extension;
mod message;

pub use extension::Extension;
pub(crate) use extension::write_list;
pub use message::{ClusterStatus, Message, Reply, ReplyFlags, Request, RequestFlags, RouteError};

use super::{Class, Error, Format, Reader, Summary, require};
use crate::types::Addr;

/// The UDP port of AODV.
pub const PORT: u16 = 654;

pub(crate) static FORMAT: Format = Format {
    port: PORT,
    classes: &[Class::Hello, Class::Request, Class::Reply, Class::Error, Class::Other],
    classify: |datagram, tally| tally(summary(datagram)),
};

fn summary(datagram: &[u8]) -> Summary<'_> {
    let Ok(packet) = Packet::parse(datagram) else { return Summary::malformed(datagram) };
    let (class, name, hops) = match packet.message() {
        _ if packet.is_hello() => (Class::Hello, "HELLO", 0),
        Message::Request(request) => (Class::Request, "RREQ", request.hops),
        Message::Reply(reply) => (Class::Reply, "RREP", reply.hops),
        Message::Error(_) => (Class::Error, "RERR", 0),
        Message::Ack => (Class::Other, "RREP-ACK", 0),
        Message::ClusterStatus(_) => (Class::Other, "CLUSTER_STATUS", 0),
        Message::JoinRequest { .. } => (Class::Other, "JOIN_REQUEST", 0),
        Message::JoinAccept { .. } => (Class::Other, "JOIN_ACCEPT", 0),
    };
    Summary { hops, ..Summary::new(class, name, datagram.len()) }
}

/// A checked datagram: one message and its extensions.
#[derive(Clone, Copy, Debug)]
pub struct Packet<'a> {
    message: Message<'a>,
    extensions: Reader<'a>,
}

impl<'a> Packet<'a> {
    /// Checks the payload of a UDP datagram. An unknown extension that may not be skipped, of type
    /// 128 or more, is an error.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut reader = Reader::new(bytes);
        let packet = Packet { message: Message::parse(&mut reader)?, extensions: reader };
        while !reader.is_empty() {
            Extension::parse(&mut reader)?;
        }
        Ok(packet)
    }

    /// The bytes of a datagram. It fails on whatever would not parse back.
    pub fn encode(message: &Message, extensions: &[Extension]) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        message.write(&mut bytes);
        require(
            Packet::parse(&bytes)?.message == *message,
            0,
            "a field of the message is out of range",
        )?;
        for extension in extensions {
            require(
                extension.data.len() <= 255,
                bytes.len(),
                "an extension holds at most 255 bytes",
            )?;
            extension.write(&mut bytes);
        }
        Packet::parse(&bytes)?;
        Ok(bytes)
    }

    /// The message.
    pub fn message(&self) -> Message<'a> {
        self.message
    }

    /// The extensions, in order.
    pub fn extensions(&self) -> impl Iterator<Item = Extension<'a>> + Clone + use<'a> {
        let mut reader = self.extensions;
        std::iter::from_fn(move || Extension::parse(&mut reader).ok())
    }

    /// The addresses in all the extensions of one of the list types, or `None` if there is no such
    /// extension, which is not the same as an empty list.
    pub fn list(&self, kind: u8) -> Option<impl Iterator<Item = Addr> + Clone + use<'a>> {
        let parts = self.extensions().filter(move |extension| extension.kind == kind);
        parts.clone().next()?;
        Some(parts.flat_map(|part| part.addrs()))
    }

    /// Whether it is a HELLO: a reply that its sender makes about itself (RFC 3561, 6.9).
    pub fn is_hello(&self) -> bool {
        matches!(self.message, Message::Reply(reply) if reply.hops == 0 && reply.destination == reply.originator)
    }
}
