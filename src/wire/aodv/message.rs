use crate::types::Addr;
use crate::wire::{Addrs, Error, Reader, require};

const REQUEST: u8 = 1;
const REPLY: u8 = 2;
const ERROR: u8 = 3;
const ACK: u8 = 4;
// Types that RFC 3561 leaves free, and that plain AODV therefore ignores.
const CLUSTER_STATUS: u8 = 65;
const JOIN_REQUEST: u8 = 66;
const JOIN_ACCEPT: u8 = 67;

/// The first bit of a message's second byte: N in a RERR, and the one flag of a cluster message.
const FLAG: u8 = 0x80;

bitflags::bitflags! {
    /// The flags of a route request.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct RequestFlags: u8 {
        /// J, reserved for multicast.
        const JOIN = 0x80;
        /// R, reserved for multicast.
        const REPAIR = 0x40;
        /// G: an intermediate node that replies also tells the destination.
        const GRATUITOUS = 0x20;
        /// D: only the destination may reply.
        const DESTINATION_ONLY = 0x10;
        /// U: the destination's sequence number is unknown.
        const UNKNOWN_SEQUENCE = 0x08;
    }

    /// The flags of a route reply.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct ReplyFlags: u8 {
        /// R, reserved for multicast.
        const REPAIR = 0x80;
        /// A: the next hop is to acknowledge it.
        const ACK_REQUIRED = 0x40;
    }
}

/// A RREQ (RFC 3561, 5.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// J, R, G, D and U.
    pub flags: RequestFlags,
    /// From the originator to the sender.
    pub hops: u8,
    /// With the originator, it names the request.
    pub id: u32,
    /// To which a route is wanted.
    pub destination: Addr,
    /// The newest that has been known on the way.
    pub destination_sequence: u32,
    /// Who wants it.
    pub originator: Addr,
    /// For the route back.
    pub originator_sequence: u32,
}

/// A RREP (RFC 3561, 5.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reply {
    /// R and A.
    pub flags: ReplyFlags,
    /// Below 32. If not 0, the route serves the destination's whole subnet.
    pub prefix_size: u8,
    /// From the sender to the destination.
    pub hops: u8,
    /// To which the route leads.
    pub destination: Addr,
    /// Of the route.
    pub destination_sequence: u32,
    /// Who asked.
    pub originator: Addr,
    /// For how many milliseconds the route holds.
    pub lifetime_ms: u32,
}

/// A RERR (RFC 3561, 5.3).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RouteError<'a> {
    /// N: the route has been repaired, and is to be kept.
    pub no_delete: bool,
    /// From 1 to 255 destinations, each followed by its sequence number in the guise of an address.
    pub words: Addrs<'a>,
}

impl<'a> RouteError<'a> {
    /// The unreachable destinations with their sequence numbers.
    pub fn unreachable(&self) -> impl Iterator<Item = (Addr, u32)> + use<'a> {
        self.words.pairs().map(|(destination, sequence)| (destination, sequence.0))
    }
}

/// What a cluster head announces every HELLO interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClusterStatus<'a> {
    /// Its main address, which names the cluster.
    pub head: Addr,
    /// Whether it can accept another member.
    pub has_room: bool,
    /// Whole degrees clockwise from north, if the head knows its motion.
    pub heading: Option<u16>,
    /// Their number is the cluster's degree.
    pub members: Addrs<'a>,
}

/// An AODV message.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Message<'a> {
    /// RREQ.
    Request(Request),
    /// RREP, which is also the HELLO.
    Reply(Reply),
    /// RERR.
    Error(RouteError<'a>),
    /// RREP-ACK.
    Ack,
    /// CLUSTER_STATUS.
    ClusterStatus(ClusterStatus<'a>),
    /// JOIN_REQUEST.
    JoinRequest {
        /// The main address of the node that asks.
        node: Addr,
        /// Whether it hears another head too.
        gateway: bool,
    },
    /// JOIN_ACCEPT.
    JoinAccept {
        /// The main address of the head that accepts.
        head: Addr,
    },
}

impl<'a> Message<'a> {
    pub(super) fn parse(reader: &mut Reader<'a>) -> Result<Self, Error> {
        let [kind, flags] = reader.array()?;
        if kind == ACK {
            return Ok(Message::Ack);
        }
        let [third, fourth] = reader.array()?;
        let flag = flags & FLAG != 0;
        Ok(match kind {
            REQUEST => Message::Request(Request {
                flags: RequestFlags::from_bits_truncate(flags),
                hops: fourth,
                id: reader.u32()?,
                destination: reader.node()?,
                destination_sequence: reader.u32()?,
                originator: reader.node()?,
                originator_sequence: reader.u32()?,
            }),
            REPLY => Message::Reply(Reply {
                flags: ReplyFlags::from_bits_truncate(flags),
                prefix_size: third & 0x1F,
                hops: fourth,
                destination: reader.node()?,
                destination_sequence: reader.u32()?,
                originator: reader.addr()?,
                lifetime_ms: reader.u32()?,
            }),
            ERROR => {
                require(fourth > 0, 3, "the RERR lists no destination")?;
                let list =
                    reader.take(8 * usize::from(fourth), "the RERR is shorter than its count")?;
                Message::Error(RouteError { no_delete: flag, words: list.addrs()? })
            }
            CLUSTER_STATUS => {
                let (head, heading, _reserved) = (reader.node()?, reader.u16()?, reader.u16()?);
                require(
                    heading < 360 || heading == u16::MAX,
                    8,
                    "the heading is 360 degrees or more",
                )?;
                let degree = usize::from(u16::from_be_bytes([third, fourth]));
                let members =
                    reader.take(4 * degree, "the status is shorter than its degree")?.nodes()?;
                Message::ClusterStatus(ClusterStatus {
                    head,
                    has_room: flag,
                    heading: (heading < 360).then_some(heading),
                    members,
                })
            }
            JOIN_REQUEST => Message::JoinRequest { node: reader.node()?, gateway: flag },
            JOIN_ACCEPT => Message::JoinAccept { head: reader.node()? },
            _ => return Err(Error { offset: 0, reason: "the message type is unknown" }),
        })
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let flag = |set: bool| if set { FLAG } else { 0 };
        let mut write = |first: [u8; 4], words: &[u32]| {
            out.extend(first);
            out.extend(words.iter().flat_map(|word| word.to_be_bytes()));
        };
        match *self {
            Message::Request(m) => {
                let words = [
                    m.id,
                    m.destination.0,
                    m.destination_sequence,
                    m.originator.0,
                    m.originator_sequence,
                ];
                write([REQUEST, m.flags.bits(), 0, m.hops], &words);
            }
            Message::Reply(m) => {
                let words =
                    [m.destination.0, m.destination_sequence, m.originator.0, m.lifetime_ms];
                write([REPLY, m.flags.bits(), m.prefix_size, m.hops], &words);
            }
            Message::Error(m) => {
                write([ERROR, flag(m.no_delete), 0, (m.words.len() / 2).min(255) as u8], &[]);
                m.words.write(out);
            }
            Message::Ack => out.extend([ACK, 0]),
            Message::ClusterStatus(m) => {
                let [high, low] = (m.members.len() as u16).to_be_bytes();
                write(
                    [CLUSTER_STATUS, flag(m.has_room), high, low],
                    &[m.head.0, u32::from(m.heading.unwrap_or(u16::MAX)) << 16],
                );
                m.members.write(out);
            }
            Message::JoinRequest { node, gateway } => {
                write([JOIN_REQUEST, flag(gateway), 0, 0], &[node.0])
            }
            Message::JoinAccept { head } => write([JOIN_ACCEPT, 0, 0, 0], &[head.0]),
        }
    }
}
