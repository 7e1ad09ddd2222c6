//! Tells degrees from metres, and projects them.

use super::options::Coordinates;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::sample::{Sample, Then};
use crate::trace::{Error, Track};
use crate::types::{LatLon, Origin, Point};

/// A degree is 111 km north to south and, up to 89° of latitude, at least 1.9 km east to west.
const METRES_PER_DEGREE_AT_LEAST: f64 = 1000.0;
/// No radio network fits in a square of this many metres, and a region does in as many degrees.
const SUSPICIOUS_EXTENT: f64 = 2.0;

/// Brings every position to metres. `hinted` says that the file's comments speak of degrees.
pub fn resolve(
    builder: &mut Builder,
    known: Option<Coordinates>,
    hinted: bool,
) -> Result<(), Error> {
    let in_degrees = match known {
        Some(coordinates) => coordinates == Coordinates::Degrees,
        None => detect(&builder.tracks, hinted)?,
    };
    if in_degrees { project(builder) } else { Ok(()) }
}

fn positions(tracks: &[Track]) -> impl Iterator<Item = Point> {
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

fn detect(tracks: &[Track], hinted: bool) -> Result<bool, Error> {
    if !positions(tracks).all(is_on_earth) {
        return Ok(false);
    }
    // Each leg whose ends state a speed votes, so that one teleport cannot decide.
    let legs = tracks.iter().flat_map(|track| track.path.windows(2));
    let votes = legs.filter_map(|pair| looks_like_degrees(&pair[0], &pair[1]));
    let lead: i64 = votes.map(|degrees| if degrees { 1 } else { -1 }).sum();
    if lead != 0 || hinted {
        return Ok(lead >= 0);
    }
    let (low, high) = bounds(positions(tracks));
    let finer_than_centimetres =
        |value: f64| (value * 100.0 - (value * 100.0).round()).abs() > 1e-6;
    if (high.x - low.x).max(high.y - low.y) < SUSPICIOUS_EXTENT
        && positions(tracks).any(|at| finer_than_centimetres(at.x) || finer_than_centimetres(at.y))
    {
        return Err(Error::new(format!(
            "x and y stay near {}, {} and may be longitude and latitude, but no speeds tell; set \
             coordinates=degrees or coordinates=metres",
            low.x, low.y
        )));
    }
    Ok(false)
}

fn looks_like_degrees(from: &Sample, to: &Sample) -> Option<bool> {
    let stated = from.speed()?.max(to.speed()?);
    let seen = (from.then() == Then::Move).then(|| from.velocity_to(to).length())?;
    (stated > 0.0 && seen > 0.0).then(|| stated / seen > METRES_PER_DEGREE_AT_LEAST)
}

/// Puts the origin in the middle of the area, where the projection distorts least.
fn project(builder: &mut Builder) -> Result<(), Error> {
    for track in &builder.tracks {
        if let Some(sample) = track.path.iter().find(|sample| !is_on_earth(sample.position)) {
            let (id, Point { x, y }) = (quoted(track.id()), sample.position);
            return Err(Error::new(format!(
                "{id} is at {x}, {y} at {}, which is no longitude and latitude",
                sample.time
            )));
        }
    }
    let Some(first) = positions(&builder.tracks).next() else { return Ok(()) };
    let origin_at =
        |place| Origin::new(place).ok_or_else(|| Error::new("the trace is within 1° of a pole"));
    // Measuring from the first position keeps an area that spans the date line in one piece.
    let trial = origin_at(place(first))?;
    let (low, high) = bounds(positions(&builder.tracks).map(|at| trial.to_point(place(at))));
    let origin = origin_at(trial.to_lat_lon((low + high) * 0.5))?;
    for sample in builder.tracks.iter_mut().flat_map(|track| &mut track.path) {
        sample.position = origin.to_point(place(sample.position));
    }
    builder.origin = Some(origin);
    Ok(())
}
