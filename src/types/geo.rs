use super::Point;

/// WGS 84: the equatorial radius in metres and the square of the eccentricity.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQ: f64 = 6.694_379_990_14e-3;

/// A place on the Earth in degrees, north and east positive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LatLon {
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
}

/// Ties the plane to the Earth: the place where x = y = 0.
///
/// The projection is equirectangular with WGS 84's scale at the origin. It inverts exactly, and
/// at 50° its east-west scale is off by 0.02% for each kilometre north or south.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin {
    place: LatLon,
    metres_per_degree: Point,
}

impl Origin {
    /// `None` beyond 89° north or south, or 180° east or west.
    pub fn new(place: LatLon) -> Option<Origin> {
        (place.latitude.abs() <= 89.0 && place.longitude.abs() <= 180.0).then(|| Origin::at(place))
    }

    fn at(place: LatLon) -> Origin {
        let (sin, cos) = place.latitude.to_radians().sin_cos();
        let w = (1.0 - ECCENTRICITY_SQ * sin * sin).sqrt();
        let radii = Point::new(RADIUS * cos / w, RADIUS * (1.0 - ECCENTRICITY_SQ) / w.powi(3));
        Origin { place, metres_per_degree: radii * 1f64.to_radians() }
    }

    /// The place where x = y = 0.
    pub fn place(&self) -> LatLon {
        self.place
    }

    /// Metres east and north of the origin.
    pub fn to_point(&self, place: LatLon) -> Point {
        Point::new(
            wrap_longitude(place.longitude - self.place.longitude) * self.metres_per_degree.x,
            (place.latitude - self.place.latitude) * self.metres_per_degree.y,
        )
    }

    /// The inverse of [`Origin::to_point`].
    pub fn to_lat_lon(&self, point: Point) -> LatLon {
        LatLon {
            latitude: self.place.latitude + point.y / self.metres_per_degree.y,
            longitude: wrap_longitude(self.place.longitude + point.x / self.metres_per_degree.x),
        }
    }
}

impl Default for Origin {
    /// Where the equator meets the prime meridian.
    fn default() -> Origin {
        Origin::at(LatLon::default())
    }
}

fn wrap_longitude(degrees: f64) -> f64 {
    if degrees.abs() <= 180.0 { degrees } else { (degrees + 180.0).rem_euclid(360.0) - 180.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_has_its_tabulated_length() {
        let origin = Origin::new(LatLon { latitude: 45.0, longitude: 7.0 }).unwrap();
        let point = origin.to_point(LatLon { latitude: 46.0, longitude: 8.0 });
        assert!(point.distance(Point::new(78_847.0, 111_132.0)) < 1.0, "{point:?}");
    }

    #[test]
    fn points_survive_the_date_line() {
        let origin = Origin::new(LatLon { latitude: -16.8, longitude: 179.999 }).unwrap();
        let point = Point::new(900.0, -40.0);
        assert!(origin.to_lat_lon(point).longitude < -179.9);
        assert!(origin.to_point(origin.to_lat_lon(point)).distance(point) < 1e-6);
    }
}
