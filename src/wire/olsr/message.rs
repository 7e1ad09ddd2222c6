use std::mem::discriminant;

use super::{
    APPLICATION, Application, COMPANION, Companion, Dialect, HELLO, HNA, Hello, MESSAGE_HEADER,
    MID, TC,
};
use super::{decode_time, encode_time};
use crate::types::{Addr, Time};
use crate::wire::{Addrs, Error, Reader, require};

/// The fields that every message has (RFC 3626, 3.3.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The message type, with CBL's direction bits if it has any.
    pub kind: u8,
    /// Vtime, as on the wire: see [`Header::validity`].
    pub vtime: u8,
    /// The main address of the node that made the message.
    pub originator: Addr,
    /// Hops that it may still travel.
    pub ttl: u8,
    /// Hops that it has travelled.
    pub hops: u8,
    /// The originator's message sequence number.
    pub sequence: u16,
}

impl Header {
    /// The header of a new message. `validity` is rounded up to what Vtime can say.
    pub fn new(kind: u8, validity: Time, originator: Addr, ttl: u8, sequence: u16) -> Header {
        Header { kind, vtime: encode_time(validity), originator, ttl, hops: 0, sequence }
    }

    /// For how long after reception the message holds.
    pub fn validity(&self) -> Time {
        decode_time(self.vtime)
    }
}

/// The body of a topology control message (RFC 3626, 9.1).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tc<'a> {
    /// The advertised neighbour sequence number.
    pub ansn: u16,
    /// The main addresses of the advertised neighbours.
    pub advertised: Addrs<'a>,
}

/// What a message carries.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Body<'a> {
    /// Link sensing, neighbour detection and relay signalling.
    Hello(Hello<'a>),
    /// Links of the originator.
    Tc(Tc<'a>),
    /// The originator's interface addresses other than its main one.
    Mid(Addrs<'a>),
    /// Networks behind the originator: see [`Addrs::pairs`].
    Hna(Addrs<'a>),
    /// An application's message.
    Application(Application<'a>),
    /// What a user's scheme adds to a HELLO.
    Companion(Companion<'a>),
    /// The body of any other type.
    Unknown(&'a [u8]),
}

/// One message of a packet.
#[derive(Clone, Copy, Debug)]
pub struct Message<'a> {
    /// The common fields.
    pub header: Header,
    /// The rest.
    pub body: Body<'a>,
    /// The body as it was received, which forwarding must not alter.
    pub(crate) received: &'a [u8],
}

impl PartialEq for Message<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.header == other.header && self.body == other.body
    }
}

impl<'a> Message<'a> {
    /// A message to encode.
    pub fn new(header: Header, body: Body<'a>) -> Self {
        Message { header, body, received: &[] }
    }

    #[inline]
    pub(super) fn parse(packet: &mut Reader<'a>, dialect: Dialect) -> Result<Self, Error> {
        let start = packet.offset();
        let ([kind, vtime], size) = (packet.array()?, usize::from(packet.u16()?));
        let (originator, [ttl, hops], sequence) = (packet.node()?, packet.array()?, packet.u16()?);
        require(size >= MESSAGE_HEADER, start + 2, "the message size is less than its header")?;
        let mut reader = packet.take(size - MESSAGE_HEADER, "the message runs past the packet")?;
        let received = reader.rest();
        let body = match dialect.base(kind) {
            HELLO => Body::Hello(Hello::parse(reader, dialect)?),
            TC => {
                let (ansn, _reserved) = (reader.u16()?, reader.u16()?);
                Body::Tc(Tc { ansn, advertised: reader.nodes()? })
            }
            MID => Body::Mid(reader.nodes()?),
            HNA => {
                let whole = received.len().is_multiple_of(8);
                require(whole, reader.offset(), "the HNA ends inside a network and its mask")?;
                Body::Hna(reader.addrs()?)
            }
            APPLICATION => Body::Application(Application::parse(reader)?),
            COMPANION => Body::Companion(Companion::parse(reader)?),
            _ => Body::Unknown(received),
        };
        let header = Header { kind, vtime, originator, ttl, hops, sequence };
        Ok(Message { header, body, received })
    }

    /// Appends the message. The caller keeps it under 65536 bytes.
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let (start, header) = (out.len(), &self.header);
        out.extend([header.kind, header.vtime, 0, 0]);
        out.extend(header.originator.0.to_be_bytes());
        out.extend([header.ttl, header.hops]);
        out.extend(header.sequence.to_be_bytes());
        match &self.body {
            Body::Hello(hello) => hello.write(out),
            Body::Tc(tc) => {
                out.extend((u32::from(tc.ansn) << 16).to_be_bytes());
                tc.advertised.write(out);
            }
            Body::Mid(addrs) | Body::Hna(addrs) => addrs.write(out),
            Body::Application(application) => application.write(out),
            Body::Companion(companion) => companion.write(out),
            Body::Unknown(bytes) => out.extend_from_slice(bytes),
        }
        let size = (out.len() - start) as u16;
        out[start + 2..start + 4].copy_from_slice(&size.to_be_bytes());
    }

    /// Appends a message that a caller made, and checks that it reads back the same.
    pub(super) fn write_checked(&self, out: &mut Vec<u8>, dialect: Dialect) -> Result<(), Error> {
        let start = out.len();
        self.write(out);
        require(out.len() - start <= u16::MAX.into(), start, "the message is too long")?;
        if let Body::Hello(hello) = self.body {
            let fits = hello.mobility.is_some() == (dialect == Dialect::Cbl);
            require(fits, start, "a HELLO has mobility in the CBL dialect, and only there")?;
        }
        let mut reader = Reader::new(out);
        reader.take(start, "")?;
        let read = Message::parse(&mut reader, dialect)?;
        let same_type = discriminant(&read.body) == discriminant(&self.body);
        require(same_type, start, "the message type does not match the body")?;
        require(read == *self, start, "a field of the message is out of range")
    }
}
