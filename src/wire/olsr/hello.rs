use std::fmt;

use super::{Dialect, Mobility, encode_time};
use crate::types::Time;
use crate::wire::{Addrs, Error, Reader, require};

/// What the sender knows of a link (RFC 3626, 18.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkType {
    /// The neighbour is on another interface.
    Unspecified = 0,
    /// The neighbour is heard.
    Asymmetric = 1,
    /// The link works both ways.
    Symmetric = 2,
    /// The link is gone.
    Lost = 3,
}

/// What the neighbour is to the sender (RFC 3626, 18.6).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NeighbourType {
    /// No longer, or not yet, symmetric.
    NotNeighbour = 0,
    /// Symmetric.
    Symmetric = 1,
    /// Symmetric, and selected as a relay.
    Mpr = 2,
}

bitflags::bitflags! {
    /// CBL's bits of a link code. The block's addresses follow in this order, one for each bit.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Marks: u8 {
        /// The sender's next branch ahead.
        const CHAIN_UP = 0x10;
        /// The sender's next branch behind.
        const CHAIN_DOWN = 0x20;
        /// The branch of a leaf.
        const BRANCH_CHOICE = 0x40;
    }
}

/// The first byte of a link block (RFC 3626, 6.1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkCode(pub u8);

impl LinkCode {
    /// The code of these types, with CBL's marks if any.
    pub fn new(link: LinkType, neighbour: NeighbourType, marks: Marks) -> LinkCode {
        LinkCode(marks.bits() | (neighbour as u8) << 2 | link as u8)
    }

    /// The two types, or `None` for an unknown or invalid code, whose block is to be ignored.
    #[inline]
    pub fn types(self, dialect: Dialect) -> Option<(LinkType, NeighbourType)> {
        use {LinkType as L, NeighbourType as N};
        let known = if dialect == Dialect::Cbl { 0x7F } else { 0x0F };
        let link = [L::Unspecified, L::Asymmetric, L::Symmetric, L::Lost][usize::from(self.0 & 3)];
        let neighbour =
            *[N::NotNeighbour, N::Symmetric, N::Mpr].get(usize::from(self.0 >> 2 & 3))?;
        let valid = self.0 <= known && (link, neighbour) != (L::Symmetric, N::NotNeighbour);
        valid.then_some((link, neighbour))
    }

    /// The mark of the block's address at `index`, in the CBL dialect.
    pub fn mark(self, index: usize) -> Marks {
        Marks::from_bits_truncate(self.0).iter().nth(index).unwrap_or_default()
    }
}

/// Neighbour interfaces that share a link code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkBlock<'a> {
    /// The link code.
    pub code: LinkCode,
    /// The byte after it, which RFC 3626 sends as 0.
    pub reserved: u8,
    /// The neighbours' interface addresses.
    pub addrs: Addrs<'a>,
}

/// The link blocks of a HELLO, inside a datagram or made from a slice with `into()`.
#[derive(Clone, Copy, Default)]
pub struct Links<'a> {
    // One of the two is empty.
    wire: &'a [u8],
    host: &'a [LinkBlock<'a>],
}

impl<'a> Links<'a> {
    /// The blocks, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = LinkBlock<'a>> + Clone + use<'a> {
        let (mut wire, mut host) = (self.wire, self.host.iter());
        std::iter::from_fn(move || {
            let Some(&[code, reserved, high, low]) = wire.first_chunk() else {
                return host.next().copied();
            };
            // The sizes were checked when the HELLO was parsed.
            let block = wire.split_off(..usize::from(u16::from_be_bytes([high, low])))?;
            let addrs = Addrs::from_wire(block.get(4..)?.as_chunks().0);
            Some(LinkBlock { code: LinkCode(code), reserved, addrs })
        })
    }
}

#[inline]
pub(super) fn split_block<'a>(
    reader: &mut Reader<'a>,
) -> Result<(LinkCode, u8, Reader<'a>), Error> {
    let start = reader.offset();
    let ([code, reserved], size) = (reader.array()?, usize::from(reader.u16()?));
    require(size >= 4, start + 2, "the link block's size is less than its header")?;
    Ok((LinkCode(code), reserved, reader.take(size - 4, "the link block runs past the HELLO")?))
}

impl<'a> From<&'a [LinkBlock<'a>]> for Links<'a> {
    fn from(host: &'a [LinkBlock<'a>]) -> Self {
        Links { wire: &[], host }
    }
}

impl PartialEq for Links<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl fmt::Debug for Links<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// The body of a HELLO (RFC 3626, 6.1).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hello<'a> {
    /// The first 16 bits. CBL's mobility takes their place, and they then read as 0.
    pub reserved: u16,
    /// Htime, as on the wire: see [`decode_time`](super::decode_time).
    pub htime: u8,
    /// From 0, never a relay, to 7, always one.
    pub willingness: u8,
    /// Present exactly in the CBL dialect.
    pub mobility: Option<Mobility>,
    /// The sender's links.
    pub links: Links<'a>,
}

impl<'a> Hello<'a> {
    /// A HELLO as RFC 3626 has it.
    pub fn new(interval: Time, willingness: u8, links: Links<'a>) -> Self {
        Hello { reserved: 0, htime: encode_time(interval), willingness, mobility: None, links }
    }

    #[inline]
    pub(super) fn parse(mut reader: Reader<'a>, dialect: Dialect) -> Result<Self, Error> {
        let start = reader.offset();
        let (first, [htime, willingness]) = (reader.u16()?, reader.array()?);
        require(willingness <= 7, start + 3, "the willingness is above 7")?;
        let (reserved, mobility) = match dialect {
            Dialect::Rfc => (first, None),
            Dialect::Cbl => (0, Some(Mobility::from_words(first, reader.u32()?, start)?)),
        };
        let links = Links { wire: reader.rest(), host: &[] };
        while !reader.is_empty() {
            let block = reader.offset();
            let (code, _, addrs) = split_block(&mut reader)?;
            let listed = addrs.nodes()?.len();
            if dialect == Dialect::Cbl && code.types(dialect).is_some() {
                let marks = (code.0 >> 4).count_ones() as usize;
                require(listed >= marks, block, "the link code has more marks than addresses")?;
            }
        }
        Ok(Hello { reserved, htime, willingness, mobility, links })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let words = self.mobility.map(|mobility| mobility.to_words());
        out.extend(words.map_or(self.reserved, |(first, _)| first).to_be_bytes());
        out.extend([self.htime, self.willingness]);
        out.extend(words.iter().flat_map(|(_, added)| added.to_be_bytes()));
        for block in self.links.iter() {
            out.extend([block.code.0, block.reserved]);
            out.extend(((4 + 4 * block.addrs.len()) as u16).to_be_bytes());
            block.addrs.write(out);
        }
    }
}
