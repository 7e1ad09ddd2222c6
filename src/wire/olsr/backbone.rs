//! What `olsr-backbone` adds to CBL's dialect: three blocks of a HELLO, a flooded message with a node's
//! location, and the header that travels with a packet.

use arrayvec::ArrayVec;

use super::{Dialect, LinkBlock, LinkCode};
use crate::types::{Addr, Point};
use crate::wire::{Class, Error, Format, Place, Reader, require};

/// The message type of a [`Location`], from the RFC's private range.
pub const LOCATION: u8 = 0x87;

/// A block without addresses, whose reserved byte is a bid, or 0 for a relay that is leaving.
pub const STATUS: LinkCode = LinkCode(0x80);
/// The floods that the sender has had. The reserved byte is the part of the repair
/// time, out of 255, for which the list is whole.
pub const DIGEST: LinkCode = LinkCode(0x81);
/// The offsets to the sender's farthest neighbours, in units of as many metres as the reserved byte says.
pub const OUTLOOK: LinkCode = LinkCode(0x82);

pub static FORMAT: Format = Format {
    port: super::PORT,
    classes: super::CLASSES,
    classify: |datagram, tally| {
        super::classify(datagram, Dialect::Cbl, &[(LOCATION, Class::Other, "LOCATION")], tally)
    },
};

fn hash(node: Addr, number: u16, salt: u8) -> u16 {
    let key = u64::from(node.0) << 24 | u64::from(number) << 8 | u64::from(salt);
    let mixed = key.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 48) as u16
}

/// Sixteen bits that stand for a node in a [`Header`].
pub fn tag(node: Addr) -> u16 {
    hash(node, 0, 0)
}

/// A byte that stands for a flood's originator and number. Each digest has another salt, so two floods
/// that are confused in one are told apart in the next.
fn flood_tag((originator, sequence): (Addr, u16), salt: u8) -> u8 {
    (hash(originator, sequence, salt) % 254 + 1) as u8
}

/// The contents of a digest or an outlook. Its bytes are from 1 to 254, so that any four are an address,
/// and the last entry is repeated to fill its word.
#[derive(Debug)]
pub struct Block {
    reserved: u8,
    words: ArrayVec<Addr, 6>,
}

impl Block {
    /// The most floods in a digest.
    pub const FLOODS: usize = 23;

    fn new(reserved: u8, mut bytes: ArrayVec<u8, 24>, entry: usize) -> Block {
        while !bytes.len().is_multiple_of(4) {
            bytes.push(bytes[bytes.len() - entry]);
        }
        Block {
            reserved,
            words: bytes.as_chunks().0.iter().map(|&it| Addr(u32::from_be_bytes(it))).collect(),
        }
    }

    /// The salt, unless there is no flood, and then a byte for each.
    pub fn digest(part: u8, salt: u8, floods: &[(Addr, u16)]) -> Block {
        let salt = salt.clamp(1, 254);
        let tags = floods.iter().map(|&key| flood_tag(key, salt));
        Block::new(part, floods.first().map(|_| salt).into_iter().chain(tags).collect(), 1)
    }

    /// Of offsets in metres, each as two bytes east and north in which 128 stands for 0.
    pub fn outlook(offsets: &[Point]) -> Block {
        let metres = || offsets.iter().flat_map(|it| [it.x, it.y]);
        let unit = (metres().map(f64::abs).fold(1.0, f64::max) / 126.0).ceil() as u8;
        let byte = |metres: f64| ((metres / f64::from(unit) + 128.5) as u8).clamp(1, 254);
        Block::new(unit, metres().map(byte).collect(), 2)
    }

    pub fn with_code(&self, code: LinkCode) -> LinkBlock<'_> {
        LinkBlock { code, reserved: self.reserved, addrs: self.words[..].into() }
    }
}

/// The contents of a digest or an outlook.
pub fn bytes<'a>(block: &LinkBlock<'a>) -> impl Iterator<Item = u8> + use<'a> {
    block.addrs.iter().flat_map(|word| word.0.to_be_bytes())
}

/// Whether a digest has a flood. It may say so wrongly, once in 254 for each that it has.
pub fn lists(digest: &LinkBlock, flood: (Addr, u16)) -> bool {
    let mut bytes = bytes(digest);
    bytes.next().map(|salt| flood_tag(flood, salt)).is_some_and(|tag| bytes.any(|it| it == tag))
}

/// The offsets of an outlook, in metres.
pub fn offsets<'a>(outlook: &LinkBlock<'a>) -> impl Iterator<Item = Point> + use<'a> {
    let unit = f64::from(outlook.reserved);
    outlook.addrs.iter().flat_map(move |word| {
        let [a, b, c, d] = word.0.to_be_bytes().map(|byte| (f64::from(byte) - 128.0) * unit);
        [Point::new(a, b)].into_iter().chain(((a, b) != (c, d)).then_some(Point::new(c, d)))
    })
}

/// Where a message's originator is, and whom it asks to say the same.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub place: Place,
    /// Metres a second east and north, which the wire has in tenths.
    pub velocity: Point,
    /// Left out of the message if it seeks nobody.
    pub sought: Option<Addr>,
}

impl Location {
    /// An error's offset counts from the body's start.
    pub fn parse(body: &[u8]) -> Result<Location, Error> {
        let reader = &mut Reader::new(body);
        let place = Place::parse(reader)?;
        let [east, north] = [reader.u16()?, reader.u16()?].map(|it| f64::from(it as i16) / 10.0);
        let sought = (!reader.is_empty()).then(|| reader.node()).transpose()?;
        require(reader.is_empty(), reader.offset(), "bytes follow the location")?;
        Ok(Location { place, velocity: Point::new(east, north), sought })
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut out = Vec::new();
        self.place.write(&mut out);
        let Point { x, y } = self.velocity;
        out.extend([x, y].into_iter().flat_map(|it| ((it * 10.0).round() as i16).to_be_bytes()));
        out.extend(self.sought.iter().flat_map(|addr| addr.0.to_be_bytes()));
        out
    }
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Flags: u8 {
        /// It has a goal.
        const LOCATED = 0x01;
        /// Its source had no goal or a wrong one, so the destination is to announce itself.
        const MISLED = 0x02;
        /// The node that has it has held it. This is never sent.
        const HELD = 0x04;
    }
}

/// What travels with a packet: 21 bytes, and two for each node that it is not to visit again.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Header {
    /// A random number, by which copies of the packet know each other.
    pub id: u32,
    pub flags: Flags,
    /// Rises when the packet may come to a node again without being a copy.
    pub round: u8,
    /// The hops so far.
    pub hops: u8,
    /// The detours so far. `None` if they could not be counted, so that it may take none.
    pub detours: Option<u8>,
    /// The link failures so far.
    pub failures: u8,
    /// How often it has been held. `None` if it may not be held.
    pub waits: Option<u8>,
    /// Of the goal, in quarters of a second.
    pub age: u8,
    pub goal: Place,
    /// The metres from its last dead end to the goal, until it has come nearer than that.
    pub dead_end: Option<u16>,
    /// The tags of the last nodes that it has been at.
    pub visited: ArrayVec<u16, 21>,
}

/// What the wire has for a count, and for a distance, that is absent.
const NO_COUNT: u8 = u8::MAX;
const NO_DEAD_END: u16 = u16::MAX;

impl Header {
    /// The most metres that `dead_end` can say.
    pub const MAX_DEAD_END: u16 = NO_DEAD_END - 1;

    pub fn parse(bytes: &[u8]) -> Result<Header, Error> {
        let reader = &mut Reader::new(bytes);
        let (id, [flags, round, hops, detours, failures, waits, age]) =
            (reader.u32()?, reader.array()?);
        let (goal, dead_end) =
            (Place::parse(reader)?, Some(reader.u16()?).filter(|&it| it != NO_DEAD_END));
        let [detours, waits] = [detours, waits].map(|it| (it != NO_COUNT).then_some(it));
        let (flags, mut visited) = (Flags::from_bits_truncate(flags), ArrayVec::new());
        while !reader.is_empty() {
            require(!visited.is_full(), reader.offset(), "the header lists too many nodes")?;
            visited.push(reader.u16()?);
        }
        Ok(Header {
            id,
            flags,
            round,
            hops,
            detours,
            failures,
            waits,
            age,
            goal,
            dead_end,
            visited,
        })
    }

    /// Replaces the contents of `out`.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.clear();
        out.extend(self.id.to_be_bytes());
        out.extend([
            self.flags.bits(),
            self.round,
            self.hops,
            self.detours.unwrap_or(NO_COUNT),
            self.failures,
            self.waits.unwrap_or(NO_COUNT),
            self.age,
        ]);
        self.goal.write(out);
        let dead_end = self.dead_end.unwrap_or(NO_DEAD_END);
        out.extend([dead_end].iter().chain(&self.visited).flat_map(|it| it.to_be_bytes()));
    }
}
