use crate::types::{Addr, LatLon};
use crate::wire::{Error, Place, Reader, require};

const UNITS_PER_DEGREE: f64 = 1e7;

bitflags::bitflags! {
    /// Where a CBL branch relays a message: the high nibble of its type (the paper's Table I).
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Direction: u8 {
        /// To every branch in range, of either direction.
        const BROADCAST = 0x80;
        /// To the next branch ahead.
        const CHAIN_UP = 0x40;
        /// To the next branch behind.
        const CHAIN_DOWN = 0x20;
        /// To its own leaves.
        const LEAVES = 0x10;
    }
}

/// A circle on the Earth, in the units of the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area {
    /// Of the centre, in 1e-7 degrees north.
    pub latitude: i32,
    /// Of the centre, in 1e-7 degrees east.
    pub longitude: i32,
    /// In decimetres.
    pub radius: u32,
}

impl Area {
    /// Quantises a centre and a radius in metres.
    pub fn new(centre: LatLon, radius: f64) -> Area {
        Area {
            latitude: (centre.latitude * UNITS_PER_DEGREE).round() as i32,
            longitude: (centre.longitude * UNITS_PER_DEGREE).round() as i32,
            radius: (radius * 10.0).round() as u32,
        }
    }

    /// The centre.
    pub fn centre(&self) -> LatLon {
        Place { latitude: self.latitude, longitude: self.longitude }.degrees()
    }

    /// The radius in metres.
    pub fn metres(&self) -> f64 {
        f64::from(self.radius) / 10.0
    }

    fn parse(reader: &mut Reader) -> Result<Area, Error> {
        let off_earth =
            |fault: Error| Error { reason: "the area's centre is not on the Earth", ..fault };
        let has_centre = reader.rest().len() >= 8;
        let Place { latitude, longitude } = Place::parse(reader)
            .map_err(|fault| if has_centre { off_earth(fault) } else { fault })?;
        Ok(Area { latitude, longitude, radius: reader.u32()? })
    }
}

/// Whom an application message is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Those whom the direction bits name.
    Directed,
    /// One node in the area.
    GeoAnycast(Area),
    /// Every node in the area.
    GeoBroadcast(Area),
}

/// The body of an application message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Application<'a> {
    /// Whom it is for.
    pub target: Target,
    /// The neighbour that is to carry it up the chain, or [`Addr::NONE`].
    pub up: Addr,
    /// The neighbour that is to carry it down the chain, or [`Addr::NONE`].
    pub down: Addr,
    /// The application's bytes.
    pub payload: &'a [u8],
}

impl<'a> Application<'a> {
    /// The most that the body adds to its payload, which is padded to whole words.
    pub(crate) const OVERHEAD: usize = 24;

    pub(super) fn parse(mut reader: Reader<'a>) -> Result<Self, Error> {
        let start = reader.offset();
        let ([target, _reserved], length) = (reader.array()?, usize::from(reader.u16()?));
        let (up, down) = (reader.addr()?, reader.addr()?);
        let target = match target {
            0 => Target::Directed,
            1 => Target::GeoAnycast(Area::parse(&mut reader)?),
            2 => Target::GeoBroadcast(Area::parse(&mut reader)?),
            _ => return Err(Error { offset: start, reason: "the target is not 0, 1 or 2" }),
        };
        let fits = reader.rest().len() == length.next_multiple_of(4);
        require(fits, start + 2, "the payload length does not match the message size")?;
        Ok(Application { target, up, down, payload: &reader.rest()[..length] })
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let (target, area) = match self.target {
            Target::Directed => (0, None),
            Target::GeoAnycast(area) => (1, Some(area)),
            Target::GeoBroadcast(area) => (2, Some(area)),
        };
        out.extend([target, 0]);
        out.extend((self.payload.len() as u16).to_be_bytes());
        let area = area.map(|area| [area.latitude as u32, area.longitude as u32, area.radius]);
        let words = [self.up.0, self.down.0].into_iter().chain(area.into_iter().flatten());
        out.extend(words.flat_map(u32::to_be_bytes));
        super::write_padded(out, self.payload);
    }
}
