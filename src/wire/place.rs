use super::{Error, Reader, require};
use crate::types::LatLon;

const UNITS_PER_DEGREE: f64 = 1e7;

/// A place on the Earth in the units of the wire, which are about a centimetre.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// In 1e-7 degrees north.
    pub latitude: i32,
    /// In 1e-7 degrees east.
    pub longitude: i32,
}

impl Place {
    /// The nearest that the wire can say. A latitude beyond a pole becomes the pole's.
    pub fn new(place: LatLon) -> Place {
        let units = |degrees: f64, most: f64| {
            (degrees.clamp(-most, most) * UNITS_PER_DEGREE).round() as i32
        };
        Place { latitude: units(place.latitude, 90.0), longitude: units(place.longitude, 180.0) }
    }

    /// In degrees.
    pub fn degrees(self) -> LatLon {
        LatLon {
            latitude: f64::from(self.latitude) / UNITS_PER_DEGREE,
            longitude: f64::from(self.longitude) / UNITS_PER_DEGREE,
        }
    }

    pub(super) fn parse(reader: &mut Reader) -> Result<Place, Error> {
        let start = reader.offset();
        let (latitude, longitude) = (reader.u32()? as i32, reader.u32()? as i32);
        let on_earth =
            latitude.unsigned_abs() <= 900_000_000 && longitude.unsigned_abs() <= 1_800_000_000;
        require(on_earth, start, "the position is not on the Earth")?;
        Ok(Place { latitude, longitude })
    }

    pub(super) fn write(self, out: &mut Vec<u8>) {
        out.extend(self.latitude.to_be_bytes());
        out.extend(self.longitude.to_be_bytes());
    }
}
