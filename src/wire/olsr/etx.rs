//! The HELLO and TC of olsrd, which give each link a quality.
//!
//! A packet in the RFC's dialect has them as [`Body::Unknown`](super::Body::Unknown), whose bytes this
//! module reads and writes.

use super::{Dialect, LinkCode};
use crate::types::Addr;
use crate::wire::{Addrs, Class, Error, Format, Reader, require};

/// The message type of its HELLO.
pub const HELLO: u8 = 201;
/// The message type of its TC.
pub const TC: u8 = 202;

/// The bytes of an address with its qualities.
pub(crate) const ENTRY: usize = 8;

pub(crate) static FORMAT: Format = Format {
    port: super::PORT,
    classes: super::CLASSES,
    classify: |datagram, tally| {
        super::classify(
            datagram,
            Dialect::Rfc,
            &[(HELLO, Class::Hello, "LQ_HELLO"), (TC, Class::Tc, "LQ_TC")],
            tally,
        )
    },
};

/// One link of a HELLO or TC. A quality of 255 means that every packet arrives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The neighbour.
    pub addr: Addr,
    /// Its block's code in a HELLO, and 0 in a TC.
    pub code: LinkCode,
    /// LQ: the share of the neighbour's packets that the originator receives.
    pub quality: u8,
    /// NLQ: the share of the originator's packets that the neighbour receives.
    pub neighbour_quality: u8,
}

/// The fields in front of the links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    /// Of a HELLO.
    Hello {
        /// Htime, as on the wire: see [`decode_time`](super::decode_time).
        htime: u8,
        /// From 0 to 7.
        willingness: u8,
    },
    /// Of a TC.
    Tc {
        /// The advertised neighbour sequence number.
        ansn: u16,
        /// The range of addresses for which the list is whole: 255 and 255 for all, 0 and 0 for none.
        borders: [u8; 2],
    },
}

/// The checked body of one of the two messages.
#[derive(Clone, Copy, Debug)]
pub struct Body<'a> {
    /// Its fixed part.
    pub head: Head,
    links: &'a [u8],
}

impl<'a> Body<'a> {
    /// Checks and reads the body of a message of this type. An error's offset counts from the body's
    /// start.
    pub fn parse(kind: u8, bytes: &'a [u8]) -> Result<Body<'a>, Error> {
        let mut reader = Reader::new(bytes);
        let (first, [third, fourth]) = (reader.u16()?, reader.array()?);
        let links = reader.rest();
        let check_links = |mut list: Reader| {
            while !list.is_empty() {
                list.node()?;
                list.u32()?;
            }
            Ok(())
        };
        let head = match kind {
            HELLO => {
                require(fourth <= 7, 3, "the willingness is above 7")?;
                while !reader.is_empty() {
                    check_links(super::hello::split_block(&mut reader)?.2)?;
                }
                Head::Hello { htime: third, willingness: fourth }
            }
            TC => {
                check_links(reader)?;
                Head::Tc { ansn: first, borders: [third, fourth] }
            }
            _ => return Err(Error { offset: 0, reason: "the message type is not 201 or 202" }),
        };
        Ok(Body { head, links })
    }

    /// The links, in order.
    pub fn links(&self) -> impl Iterator<Item = Link> + use<'a> {
        let is_hello = matches!(self.head, Head::Hello { .. });
        let (mut blocks, mut entries) =
            if is_hello { (self.links, &[][..]) } else { (&[][..], self.links) };
        let mut code = LinkCode(0);
        std::iter::from_fn(move || {
            while entries.is_empty() {
                let [block_code, _, high, low] = *blocks.first_chunk()?;
                entries =
                    blocks.split_off(..usize::from(u16::from_be_bytes([high, low])))?.get(4..)?;
                code = LinkCode(block_code);
            }
            let [a, b, c, d, quality, neighbour_quality, _, _] =
                *entries.split_off(..ENTRY)?.first_chunk()?;
            Some(Link {
                addr: Addr(u32::from_be_bytes([a, b, c, d])),
                code,
                quality,
                neighbour_quality,
            })
        })
    }

    /// The bytes of a body. In a HELLO, links in a row with the same code form one block. It fails on
    /// whatever would not parse back.
    pub fn encode(head: Head, links: &[Link]) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        write(head, links.iter().copied(), ENTRY, &mut bytes);
        require(bytes.len() <= u16::MAX.into(), 0, "the message is too long")?;
        Body::parse(head.kind(), &bytes)?;
        Ok(bytes)
    }

    /// The same message as RFC 3626 would have it, without the qualities.
    pub(crate) fn plain<'b>(&self, buffer: &'b mut Vec<u8>) -> Result<super::Body<'b>, Error> {
        buffer.clear();
        write(self.head, self.links(), size_of::<Addr>(), buffer);
        Ok(match self.head {
            Head::Hello { .. } => {
                super::Body::Hello(super::Hello::parse(Reader::new(buffer), Dialect::Rfc)?)
            }
            Head::Tc { ansn, .. } => super::Body::Tc(super::Tc {
                ansn,
                advertised: Addrs::from_wire(buffer[4..].as_chunks().0),
            }),
        })
    }
}

impl Head {
    /// [`HELLO`] or [`TC`].
    pub fn kind(self) -> u8 {
        if matches!(self, Head::Hello { .. }) { HELLO } else { TC }
    }
}

/// Appends a body, with the first `entry` bytes of each link.
pub(crate) fn write(
    head: Head,
    links: impl Iterator<Item = Link>,
    entry: usize,
    out: &mut Vec<u8>,
) {
    out.extend(match head {
        Head::Hello { htime, willingness } => [0, 0, htime, willingness],
        Head::Tc { ansn, borders: [lower, upper] } => [(ansn >> 8) as u8, ansn as u8, lower, upper],
    });
    let mut block = None;
    for link in links {
        if head.kind() == HELLO && block.is_none_or(|start: usize| out[start] != link.code.0) {
            block = Some(out.len());
            out.extend([link.code.0, 0, 0, 0]);
        }
        let [a, b, c, d] = link.addr.0.to_be_bytes();
        out.extend(&[a, b, c, d, link.quality, link.neighbour_quality, 0, 0][..entry]);
        if let Some(start) = block {
            let size = (out.len() - start) as u16;
            out[start + 2..start + 4].copy_from_slice(&size.to_be_bytes());
        }
    }
}
