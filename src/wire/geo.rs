//! The datagrams of `gpsr` and `cbf`, and the header that travels with `gpsr`'s packets. They hold
//! the fields that their sources name, in a layout of this project's.

use super::{Class, Error, Format, Place, Reader, Summary, require};
use crate::types::Addr;

/// The UDP port of both protocols. It is this project's choice, and is not registered.
pub const PORT: u16 = 6981;

pub(crate) static FORMAT: Format = Format {
    port: PORT,
    classes: &[Class::Hello],
    classify: |datagram, tally| tally(summary(datagram)),
};

fn summary(datagram: &[u8]) -> Summary<'_> {
    match Message::parse(datagram) {
        Ok(Message::Beacon(_)) => Summary::new(Class::Hello, "BEACON", datagram.len()),
        Ok(Message::Broadcast(Broadcast { hops, payload, .. })) => Summary {
            hops,
            payload,
            ..Summary::new(Class::Application, "BROADCAST", datagram.len())
        },
        Err(_) => Summary::malformed(datagram),
    }
}

const BEACON: u8 = 1;
const BROADCAST: u8 = 2;
const GREEDY: u8 = 0;
const PERIMETER: u8 = 1;

/// What a `gpsr` node sends each interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Beacon {
    /// The sender's main address.
    pub sender: Addr,
    /// Where it is.
    pub place: Place,
}

/// An application's message on its way to every node, in `cbf`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Broadcast<'a> {
    /// The node that it started from.
    pub source: Addr,
    /// The source's number for it.
    pub sequence: u32,
    /// Transmissions before this one.
    pub hops: u8,
    /// Where the node is that transmits this copy.
    pub place: Place,
    /// The application's bytes.
    pub payload: &'a [u8],
}

impl Broadcast<'_> {
    /// The bytes in front of the payload.
    pub(crate) const HEADER: usize = 20;
}

/// A whole datagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Message<'a> {
    /// A node's position.
    Beacon(Beacon),
    /// An application's message.
    Broadcast(Broadcast<'a>),
}

impl<'a> Message<'a> {
    /// Checks and reads the payload of a UDP datagram.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut reader = Reader::new(bytes);
        let ([kind, hops], length) = (reader.array()?, reader.u16()?);
        require(usize::from(length) == bytes.len(), 2, "the length is not the datagram's")?;
        let (node, place) = (reader.node()?, Place::parse(&mut reader)?);
        match kind {
            BEACON => {
                require(reader.is_empty(), reader.offset(), "bytes follow the beacon")?;
                Ok(Message::Beacon(Beacon { sender: node, place }))
            }
            BROADCAST => {
                let (sequence, payload) = (reader.u32()?, reader.rest());
                Ok(Message::Broadcast(Broadcast { source: node, sequence, hops, place, payload }))
            }
            _ => Err(Error { offset: 0, reason: "the message type is unknown" }),
        }
    }

    /// The bytes of a datagram. It fails on whatever would not parse back.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let bytes = self.to_bytes();
        require(bytes.len() <= u16::MAX.into(), 0, "the datagram is longer than 65535 bytes")?;
        Message::parse(&bytes)?;
        Ok(bytes)
    }

    pub(crate) fn to_bytes(self) -> Vec<u8> {
        let (kind, hops, node, place) = match self {
            Message::Beacon(m) => (BEACON, 0, m.sender, m.place),
            Message::Broadcast(m) => (BROADCAST, m.hops, m.source, m.place),
        };
        let mut out = vec![kind, hops, 0, 0];
        out.extend(node.0.to_be_bytes());
        place.write(&mut out);
        if let Message::Broadcast(m) = self {
            out.extend(m.sequence.to_be_bytes());
            out.extend_from_slice(m.payload);
        }
        let length = out.len() as u16;
        out[2..4].copy_from_slice(&length.to_be_bytes());
        out
    }
}

/// What a packet in perimeter mode carries (the GPSR paper's Table 1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Perimeter {
    /// Lp: where greedy forwarding failed.
    pub entered: Place,
    /// Lf: where it entered this face, on the line from there to the destination.
    pub face: Place,
    /// e0: the two ends of its first edge on this face.
    pub first_edge: [Addr; 2],
    /// The main address of the node that sends it.
    pub sender: Addr,
    /// Where that node is.
    pub sender_place: Place,
}

/// The header of a `gpsr` packet: 9 bytes, or 45 in perimeter mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Where the source was told that the destination is.
    pub destination: Place,
    /// `None` in greedy mode.
    pub perimeter: Option<Perimeter>,
}

impl Header {
    /// Checks and reads a header.
    pub fn parse(bytes: &[u8]) -> Result<Header, Error> {
        let reader = &mut Reader::new(bytes);
        let ([mode], destination) = (reader.array()?, Place::parse(reader)?);
        let perimeter = match mode {
            GREEDY => None,
            PERIMETER => Some(Perimeter {
                entered: Place::parse(reader)?,
                face: Place::parse(reader)?,
                first_edge: [reader.node()?, reader.node()?],
                sender: reader.node()?,
                sender_place: Place::parse(reader)?,
            }),
            _ => return Err(Error { offset: 0, reason: "the mode is not 0 or 1" }),
        };
        require(reader.is_empty(), reader.offset(), "bytes follow the header")?;
        Ok(Header { destination, perimeter })
    }

    /// Its bytes. It fails on whatever would not parse back.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        Header::parse(&bytes).map(|_| bytes)
    }

    /// Replaces the contents of `out`.
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        out.clear();
        out.push(if self.perimeter.is_some() { PERIMETER } else { GREEDY });
        self.destination.write(out);
        if let Some(Perimeter { entered, face, first_edge: [from, to], sender, sender_place }) =
            self.perimeter
        {
            entered.write(out);
            face.write(out);
            out.extend([from, to, sender].into_iter().flat_map(|addr| addr.0.to_be_bytes()));
            sender_place.write(out);
        }
    }
}
