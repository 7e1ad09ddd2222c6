//! Puts the places of a second file, such as buildings, on the plane of a trace.

use super::degrees::SUSPICIOUS_EXTENT;
use super::places::{bounds, is_on_earth, place};
use super::value;
use crate::trace::Error;
use crate::trace::error::quoted;
use crate::types::{Origin, Point};

/// Whether places that state no unit can only be degrees. `origin` is the trace's.
pub fn seem_degrees(places: impl Iterator<Item = Point> + Clone, origin: Option<Origin>) -> bool {
    let (low, high) = bounds(places.clone());
    let is_tiny = (high.x - low.x).max(high.y - low.y) < SUSPICIOUS_EXTENT;
    // A single place has no extent to tell by.
    places.into_iter().all(is_on_earth) && (origin.is_some() || (is_tiny && low != high))
}

/// A place in the trace's metres.
pub fn to_metres(at: Point, in_degrees: bool, origin: Option<Origin>) -> Result<Point, Error> {
    match (in_degrees, origin) {
        (true, _) if !is_on_earth(at) => {
            let hint =
                if is_on_earth(Point::new(at.y, at.x)) { "; are the two swapped?" } else { "" };
            Err(Error::new(format!("{}, {} is no longitude and latitude{hint}", at.x, at.y)))
        }
        (true, Some(origin)) => Ok(origin.to_point(place(at))),
        (false, None) => Ok(at),
        (true, None) => Err(Error::new(
            "this file is in degrees and the trace is in metres; give both in one unit, such as \
             the trace from `sumo --fcd-output.geo`",
        )),
        (false, Some(_)) => Err(Error::new(
            "this file is in metres and the trace is in degrees; give both in one unit, such as \
             the shapes from `polyconvert --proj.plain-geo`",
        )),
    }
}

/// The value of one of SUMO's boolean attributes.
pub fn is_true(text: &str) -> bool {
    ["1", "true", "yes", "on", "x"].iter().any(|word| text.trim().eq_ignore_ascii_case(word))
}

/// The corners in one of SUMO's `shape` attributes.
pub fn shape(text: &str) -> Result<Vec<Point>, Error> {
    text.split_whitespace().map(corner).collect()
}

/// `x,y` or `x,y,z`.
fn corner(text: &str) -> Result<Point, Error> {
    let numbers = text.split(',').map(|part| value::number("a coordinate", part));
    match numbers.take(4).collect::<Result<Vec<_>, _>>()?[..] {
        [x, y] | [x, y, _] => value::point(x, y),
        _ => Err(Error::new(format!("a corner must be x,y, not {}", quoted(text)))),
    }
}
