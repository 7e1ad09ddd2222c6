//! The datagrams of CLSF, WCPD and plain flooding. The paper gives their fields but no layout.

use super::{Addrs, Class, Error, Format, Reader, Summary, require};
use crate::types::Addr;

/// The UDP port of the three protocols. It is this project's choice, and is not registered.
pub const PORT: u16 = 6980;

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

/// What every node sends each interval (the paper's Fig. 2).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beacon<'a> {
    /// The sender's main address.
    pub sender: Addr,
    /// Its weight: finite and not negative.
    pub weight: f32,
    /// The head that it has elected, which may be itself.
    pub head: Addr,
    /// The heads among its stable neighbours.
    pub near_heads: Addrs<'a>,
    /// The other heads of its stable neighbours.
    pub far_heads: Addrs<'a>,
}

/// An application's message on its way to every node (the paper's Figs. 5 and 7).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Broadcast<'a> {
    /// The main address of the node that transmits this copy.
    pub sender: Addr,
    /// The node that it started from.
    pub source: Addr,
    /// The source's number for it.
    pub sequence: u32,
    /// Transmissions before this one.
    pub hops: u8,
    /// The last head that it crossed, or [`Addr::NONE`].
    pub last_head: Addr,
    /// That head's number for it.
    pub head_sequence: u16,
    /// Transmissions since that head's own.
    pub hops_since_head: u8,
    /// In CLSF the neighbours that are to forward it. In WCPD the one head that it is on its way to.
    pub relays: Addrs<'a>,
    /// The application's bytes.
    pub payload: &'a [u8],
}

impl Broadcast<'_> {
    /// The bytes in front of the relays.
    pub(crate) const HEADER: usize = 26;
}

/// A whole datagram.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Message<'a> {
    /// Link weights, clustering and the discovery of nearby heads.
    Beacon(Beacon<'a>),
    /// An application's message.
    Broadcast(Broadcast<'a>),
}

impl<'a> Message<'a> {
    /// Checks and reads the payload of a UDP datagram.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut reader = Reader::new(bytes);
        let ([kind, hops], length, sender) = (reader.array()?, reader.u16()?, reader.node()?);
        require(usize::from(length) == bytes.len(), 2, "the length is not the datagram's")?;
        let counted = |reader: &mut Reader<'a>| {
            let count = usize::from(reader.u16()?);
            reader.take(4 * count, "the list is shorter than its count")?.nodes()
        };
        match kind {
            BEACON => {
                let (weight, head) = (f32::from_bits(reader.u32()?), reader.node()?);
                require(
                    weight.is_finite() && weight.is_sign_positive(),
                    8,
                    "the weight is negative or not a finite number",
                )?;
                Ok(Message::Beacon(Beacon {
                    sender,
                    weight,
                    head,
                    near_heads: counted(&mut reader)?,
                    far_heads: reader.nodes()?,
                }))
            }
            BROADCAST => {
                let (source, sequence, last_head) = (reader.node()?, reader.u32()?, reader.addr()?);
                let (head_sequence, [hops_since_head, _reserved]) =
                    (reader.u16()?, reader.array()?);
                let (relays, payload) = (counted(&mut reader)?, reader.rest());
                Ok(Message::Broadcast(Broadcast {
                    sender,
                    source,
                    sequence,
                    hops,
                    last_head,
                    head_sequence,
                    hops_since_head,
                    relays,
                    payload,
                }))
            }
            _ => Err(Error { offset: 0, reason: "the message type is unknown" }),
        }
    }

    /// The bytes of a datagram. It fails on whatever would not parse back.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        require(bytes.len() <= u16::MAX.into(), 0, "the datagram is longer than 65535 bytes")?;
        Message::parse(&bytes)?;
        Ok(bytes)
    }

    /// Replaces the contents of `out`.
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        out.clear();
        let counted = |out: &mut Vec<u8>, list: Addrs| {
            out.extend((list.len() as u16).to_be_bytes());
            list.write(out);
        };
        match *self {
            Message::Beacon(m) => {
                out.extend([BEACON, 0, 0, 0]);
                out.extend(
                    [m.sender.0, m.weight.to_bits(), m.head.0]
                        .into_iter()
                        .flat_map(u32::to_be_bytes),
                );
                counted(out, m.near_heads);
                m.far_heads.write(out);
            }
            Message::Broadcast(m) => {
                out.extend([BROADCAST, m.hops, 0, 0]);
                out.extend(
                    [m.sender.0, m.source.0, m.sequence, m.last_head.0]
                        .into_iter()
                        .flat_map(u32::to_be_bytes),
                );
                out.extend(m.head_sequence.to_be_bytes());
                out.extend([m.hops_since_head, 0]);
                counted(out, m.relays);
                out.extend_from_slice(m.payload);
            }
        }
        let length = out.len() as u16;
        out[2..4].copy_from_slice(&length.to_be_bytes());
    }
}
