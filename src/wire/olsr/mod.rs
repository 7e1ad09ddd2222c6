//! OLSR packets (RFC 3626) and their CBL dialect.
//!
//! ```
//! use relaykit::types::{Addr, Time};
//! use relaykit::wire::olsr::{Body, Dialect, Header, Message, Packet, TC, Tc};
//!
//! let selectors = [Addr(2), Addr(3)];
//! let header = Header::new(TC, Time::from_secs(15), Addr(1), 255, 40);
//! let tc = Message::new(header, Body::Tc(Tc { ansn: 7, advertised: selectors[..].into() }));
//! let bytes = Packet::encode(0, &[tc], Dialect::Rfc)?;
//! assert!(Packet::parse(&bytes, Dialect::Rfc)?.messages().eq([tc]));
//! # Ok::<(), relaykit::wire::Error>(())
//! ```

mod application;
pub(crate) mod backbone;
mod companion;
pub mod etx;
mod hello;
mod message;
mod mobility;
mod packet;
mod vtime;

pub use application::{Application, Area, Direction, Target};
pub use companion::Companion;
pub use hello::{Hello, LinkBlock, LinkCode, LinkType, Links, Marks, NeighbourType};
pub use message::{Body, Header, Message, Tc};
pub use mobility::Mobility;
pub use packet::Packet;
pub use vtime::{decode_time, encode_time};

use super::{Class, Format, Summary, Tally};

/// The UDP port of OLSR.
pub const PORT: u16 = 698;

/// The message type of a HELLO.
pub const HELLO: u8 = 1;
/// The message type of a TC. CBL adds [`Direction::BROADCAST`] to it, as to MID and HNA.
pub const TC: u8 = 2;
/// The message type of a MID.
pub const MID: u8 = 3;
/// The message type of an HNA.
pub const HNA: u8 = 4;
/// The low nibble of an application message's type; the high one is its [`Direction`].
pub const APPLICATION: u8 = 5;
/// The message type of a [`Companion`], from the RFC's private range.
pub const COMPANION: u8 = 0x86;

pub(crate) const PACKET_HEADER: usize = 4;
pub(crate) const MESSAGE_HEADER: usize = 12;

pub(crate) static RFC_FORMAT: Format = Format {
    port: PORT,
    classes: CLASSES,
    classify: |datagram, tally| classify(datagram, Dialect::Rfc, &[], tally),
};
pub(crate) static CBL_FORMAT: Format = Format {
    port: PORT,
    classes: CLASSES,
    classify: |datagram, tally| classify(datagram, Dialect::Cbl, &[], tally),
};
const CLASSES: &[Class] = &[Class::Hello, Class::Tc, Class::Other];

/// `own` has the class and name of each further type that the protocol knows.
fn classify(datagram: &[u8], dialect: Dialect, own: &[(u8, Class, &'static str)], tally: Tally) {
    let Ok(packet) = Packet::parse(datagram, dialect) else {
        return tally(Summary::malformed(datagram));
    };
    for message in packet.messages() {
        let (class, name, payload) = match message.body {
            Body::Hello(_) => (Class::Hello, "HELLO", &[][..]),
            Body::Tc(_) => (Class::Tc, "TC", &[][..]),
            Body::Mid(_) => (Class::Other, "MID", &[][..]),
            Body::Hna(_) => (Class::Other, "HNA", &[][..]),
            Body::Application(body) => (Class::Application, "APPLICATION", body.payload),
            Body::Companion(_) => (Class::Other, "COMPANION", &[][..]),
            Body::Unknown(_) => match own.iter().find(|(kind, ..)| *kind == message.header.kind) {
                Some(&(_, class, name)) => (class, name, &[][..]),
                None => (Class::Other, "UNKNOWN", &[][..]),
            },
        };
        let (len, hops) = (MESSAGE_HEADER + message.received.len(), message.header.hops);
        tally(Summary { class, name, len, hops, payload });
    }
}

/// How to read a packet. Nothing on the wire tells the two apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// RFC 3626.
    Rfc,
    /// CBL-OLSR: direction bits in the message type, mobility and chain marks in the HELLO.
    Cbl,
}

impl Dialect {
    /// The type under which a message of type `base` is flooded.
    pub(crate) fn flooded(self, base: u8) -> u8 {
        match self {
            Dialect::Rfc => base,
            Dialect::Cbl => base | Direction::BROADCAST.bits(),
        }
    }

    /// The message type without its direction bits.
    pub(crate) fn base(self, kind: u8) -> u8 {
        match self {
            _ if kind == COMPANION => kind,
            Dialect::Cbl => kind & 0x0F,
            // A broadcast has the same type in both dialects, from the RFC's private range.
            Dialect::Rfc if kind == Direction::BROADCAST.bits() | APPLICATION => APPLICATION,
            Dialect::Rfc if kind == APPLICATION => 0,
            Dialect::Rfc => kind,
        }
    }
}

/// Appends bytes, and zeros up to a whole number of words.
fn write_padded(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend_from_slice(bytes);
    out.resize(out.len() + bytes.len().next_multiple_of(4) - bytes.len(), 0);
}
