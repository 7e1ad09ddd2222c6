//! The datagrams of `gpsr` and `cbf`, and the header that travels with `gpsr`'s packets. They hold
//! the fields that their sources name, in a layout of this project's.

use super::{Class, Error, Format, Place, Reader, Summary, require};
use crate::types::{Addr, Point};

/// The UDP port of both protocols. It is this project's choice, and is not registered.
pub const PORT: u16 = 6981;

pub(crate) static FORMAT: Format = Format {
    port: PORT,
    classes: &[Class::Hello],
    classify: |datagram, tally| tally(summary(datagram)),
};

fn summary(datagram: &[u8]) -> Summary<'_> {
    match Message::parse(datagram) {
        Ok(Message::Beacon(_) | Message::MotionBeacon(_)) => {
            Summary::new(Class::Hello, "BEACON", datagram.len())
        }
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
const MOTION_BEACON: u8 = 3;
/// The bits of a header's mode, each of which says that some fields are present.
const PERIMETER: u8 = 1;
const GATEWAY: u8 = 2;
const ID: u8 = 4;

/// What a `gpsr` node sends each interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Beacon {
    /// The sender's main address.
    pub sender: Addr,
    /// Where it is.
    pub place: Place,
}

/// What a link-aware `gpsr` node sends instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MotionBeacon {
    /// Who sends it, and from where.
    pub beacon: Beacon,
    /// It rises by one with each beacon.
    pub sequence: u8,
    /// East and north, in tenths of a metre a second.
    pub velocity: [i16; 2],
}

impl MotionBeacon {
    /// With a velocity in metres a second.
    pub fn new(beacon: Beacon, sequence: u8, velocity: Point) -> MotionBeacon {
        let velocity = [velocity.x, velocity.y].map(|it| (it * 10.0).round() as i16);
        MotionBeacon { beacon, sequence, velocity }
    }

    /// The velocity, east and north.
    pub fn metres_per_second(&self) -> Point {
        let [east, north] = self.velocity.map(|it| f64::from(it) / 10.0);
        Point::new(east, north)
    }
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
    /// A node's position and velocity.
    MotionBeacon(MotionBeacon),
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
            MOTION_BEACON => {
                let velocity = [reader.u16()?, reader.u16()?].map(|it| it as i16);
                require(reader.is_empty(), reader.offset(), "bytes follow the beacon")?;
                let beacon = Beacon { sender: node, place };
                Ok(Message::MotionBeacon(MotionBeacon { beacon, sequence: hops, velocity }))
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
            Message::MotionBeacon(m) => {
                (MOTION_BEACON, m.sequence, m.beacon.sender, m.beacon.place)
            }
            Message::Broadcast(m) => (BROADCAST, m.hops, m.source, m.place),
        };
        let mut out = vec![kind, hops, 0, 0];
        out.extend(node.0.to_be_bytes());
        place.write(&mut out);
        match self {
            Message::Beacon(_) => {}
            Message::MotionBeacon(m) => {
                out.extend(m.velocity.into_iter().flat_map(i16::to_be_bytes))
            }
            Message::Broadcast(m) => {
                out.extend(m.sequence.to_be_bytes());
                out.extend_from_slice(m.payload);
            }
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

/// The fields that may follow a [`Header`], of four bytes each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extras {
    /// The node that the packet is to reach, if its destination lies in a network behind that node.
    pub gateway: Option<Addr>,
    /// A random number, by which link-aware nodes recognise copies of the packet.
    pub id: Option<u32>,
}

impl Header {
    /// Checks and reads a header. It passes over a gateway's address and a packet's id.
    pub fn parse(bytes: &[u8]) -> Result<Header, Error> {
        Header::parse_with_extras(bytes).map(|(header, _)| header)
    }

    pub(crate) fn parse_with_extras(bytes: &[u8]) -> Result<(Header, Extras), Error> {
        let reader = &mut Reader::new(bytes);
        let ([mode], destination) = (reader.array()?, Place::parse(reader)?);
        require(mode & !(PERIMETER | GATEWAY | ID) == 0, 0, "the mode has an unknown bit")?;
        let perimeter = match mode & PERIMETER {
            0 => None,
            _ => Some(Perimeter {
                entered: Place::parse(reader)?,
                face: Place::parse(reader)?,
                first_edge: [reader.node()?, reader.node()?],
                sender: reader.node()?,
                sender_place: Place::parse(reader)?,
            }),
        };
        let gateway = (mode & GATEWAY != 0).then(|| reader.node()).transpose()?;
        let id = (mode & ID != 0).then(|| reader.u32()).transpose()?;
        require(reader.is_empty(), reader.offset(), "bytes follow the header")?;
        Ok((Header { destination, perimeter }, Extras { gateway, id }))
    }

    /// Its bytes. It fails on whatever would not parse back.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.write(Extras::default(), &mut bytes);
        Header::parse(&bytes).map(|_| bytes)
    }

    /// Replaces the contents of `out`.
    pub(crate) fn write(&self, Extras { gateway, id }: Extras, out: &mut Vec<u8>) {
        out.clear();
        let bit = |bit, is_present| if is_present { bit } else { 0 };
        out.push(
            bit(PERIMETER, self.perimeter.is_some())
                | bit(GATEWAY, gateway.is_some())
                | bit(ID, id.is_some()),
        );
        self.destination.write(out);
        if let Some(Perimeter { entered, face, first_edge: [from, to], sender, sender_place }) =
            self.perimeter
        {
            entered.write(out);
            face.write(out);
            out.extend([from, to, sender].into_iter().flat_map(|addr| addr.0.to_be_bytes()));
            sender_place.write(out);
        }
        out.extend(gateway.map(|addr| addr.0).into_iter().chain(id).flat_map(u32::to_be_bytes));
    }
}
