use crate::types::LatLon;
use crate::wire::{Error, require};

const TENTHS_PER_DEGREE: f64 = 36_000.0;
/// Positions repeat every ten minutes of arc.
const PERIOD: i64 = 6000;

/// What CBL adds to a HELLO (the paper's Fig. 5), in the units of the wire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mobility {
    /// Kilometres an hour.
    pub speed: u8,
    /// Steps of 1.5° clockwise from north, below 240.
    pub heading: u8,
    /// Whether the sender is a branch.
    pub branch: bool,
    /// Tenths of a second of arc east, modulo 6000.
    pub longitude: u16,
    /// Tenths of a second of arc north, modulo 6000.
    pub latitude: u16,
}

impl Mobility {
    /// Quantises a place, a speed in m/s and a heading in degrees clockwise from north.
    pub fn new(place: LatLon, speed: f64, heading: f64, branch: bool) -> Mobility {
        let tenths =
            |degrees: f64| ((degrees * TENTHS_PER_DEGREE).round() as i64).rem_euclid(PERIOD);
        Mobility {
            speed: (speed * 3.6).round() as u8,
            heading: ((heading / 1.5).round() as i64).rem_euclid(240) as u8,
            branch,
            longitude: tenths(place.longitude) as u16,
            latitude: tenths(place.latitude) as u16,
        }
    }

    /// Of all the places that the fields could mean, the one nearest to the receiver's.
    pub fn place_near(&self, own: LatLon) -> LatLon {
        let nearest = |sent: u16, own: f64| {
            let (sent, period) = (f64::from(sent), PERIOD as f64);
            (sent + ((own * TENTHS_PER_DEGREE - sent) / period).round() * period)
                / TENTHS_PER_DEGREE
        };
        LatLon {
            latitude: nearest(self.latitude, own.latitude),
            longitude: nearest(self.longitude, own.longitude),
        }
    }

    /// The speed in m/s.
    pub fn metres_per_second(&self) -> f64 {
        f64::from(self.speed) / 3.6
    }

    /// The heading in degrees clockwise from north.
    pub fn degrees(&self) -> f64 {
        f64::from(self.heading) * 1.5
    }

    /// From the HELLO's first 16 bits and the added word; the body starts at `offset`.
    pub(super) fn from_words(first: u16, added: u32, offset: usize) -> Result<Mobility, Error> {
        let [speed, heading] = first.to_be_bytes();
        require(heading < 240, offset + 1, "the heading is 360 degrees or more")?;
        let coordinate = |seconds: u32, tenths: u32| {
            let (seconds, tenths) = (seconds & 0x3FF, tenths & 0xF);
            require(seconds < 600 && tenths < 10, offset + 4, "the position is out of range")
                .map(|()| (seconds * 10 + tenths) as u16)
        };
        Ok(Mobility {
            speed,
            heading,
            branch: added >> 28 & 1 == 1,
            longitude: coordinate(added >> 18, added >> 4)?,
            latitude: coordinate(added >> 8, added)?,
        })
    }

    pub(super) fn to_words(self) -> (u16, u32) {
        let (lon, lat) = (u32::from(self.longitude), u32::from(self.latitude));
        let seconds = (lon / 10) << 18 | (lat / 10) << 8;
        let added = u32::from(self.branch) << 28 | seconds | (lon % 10) << 4 | (lat % 10);
        (u16::from_be_bytes([self.speed, self.heading]), added)
    }
}
