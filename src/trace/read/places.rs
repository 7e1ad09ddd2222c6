//! Measures of a file's positions as they are written, in metres or in degrees.

use super::quantiles::quantile;
use crate::trace::Track;
use crate::types::{LatLon, Point};

pub fn positions(tracks: &[Track]) -> impl Iterator<Item = Point> + Clone {
    tracks.iter().flat_map(|track| &track.path).map(|sample| sample.position)
}

pub fn is_on_earth(point: Point) -> bool {
    point.x.abs() <= 180.0 && point.y.abs() <= 90.0
}

pub fn place(point: Point) -> LatLon {
    LatLon { latitude: point.y, longitude: point.x }
}

pub fn bounds(points: impl Iterator<Item = Point>) -> (Point, Point) {
    let far = Point::new(f64::INFINITY, f64::INFINITY);
    points.fold((far, far * -1.0), |(low, high), Point { x, y }| {
        (Point::new(low.x.min(x), low.y.min(y)), Point::new(high.x.max(x), high.y.max(y)))
    })
}

pub fn middle(places: &[Point]) -> Option<Point> {
    let median = |part: fn(&Point) -> f64| quantile(places.iter().map(part).collect(), 0.5);
    Some(Point::new(median(|at| at.x)?, median(|at| at.y)?))
}
