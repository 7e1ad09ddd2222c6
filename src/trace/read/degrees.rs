//! Tells degrees from metres, and projects them.

use super::options::{Coordinates, ReadOptions};
use super::outliers;
use super::places::{bounds, is_on_earth, middle, place, positions};
use super::quantiles::some_of;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::sample::{Sample, Then};
use crate::trace::{Error, Track};
use crate::types::{Origin, Point};

/// A degree is 111 km north to south and, up to 89° of latitude, at least 1.9 km east to west.
const METRES_PER_DEGREE_AT_LEAST: f64 = 1000.0;
/// No radio network fits in a square of this many metres, and a region does in as many degrees.
pub const SUSPICIOUS_EXTENT: f64 = 2.0;
/// Nothing travels at this many metres a second, and an aircraft does at as many degrees.
const SUSPICIOUS_SPEED: f64 = 0.002;

/// Stated speeds are this many times the displacement where times in small units were read as seconds.
const TIME_UNITS: [f64; 3] = [1e3, 1e6, 1e9];
/// How near to one of those a ratio must be for that to explain it.
const LIKENESS: f64 = 1.3;

/// What can tell degrees from metres, besides the positions.
#[derive(Clone, Copy)]
pub struct Clues {
    pub trusts_speeds: bool,
    /// The file's comments do.
    pub speaks_of_degrees: bool,
}

/// Brings every position to metres, and returns whether they were degrees. `stated` is what the file says.
pub fn resolve(
    builder: &mut Builder,
    options: &ReadOptions,
    stated: Option<Coordinates>,
    clues: Clues,
) -> Result<bool, Error> {
    let in_degrees = match options.coordinates().or(stated) {
        Some(coordinates) => coordinates == Coordinates::Degrees,
        None => detect(&builder.tracks, clues)?,
    };
    if in_degrees {
        check_earth(&builder.tracks, count(&builder.tracks) / 2)?;
        outliers::remove_in_degrees(builder, options.cut().has_area())?;
        project(builder)?;
    }
    Ok(in_degrees)
}

/// The same for waypoints, which state no speeds, and of which none can be left out.
pub fn resolve_waypoints(builder: &mut Builder, options: &ReadOptions) -> Result<bool, Error> {
    let in_degrees = are_waypoints_degrees(positions(&builder.tracks), options)?;
    if in_degrees {
        check_earth(&builder.tracks, 0)?;
        project(builder)?;
    }
    Ok(in_degrees)
}

/// Refuses places that could be either, unless the user has said which they are.
pub fn are_waypoints_degrees(
    places: impl Iterator<Item = Point> + Clone,
    options: &ReadOptions,
) -> Result<bool, Error> {
    match options.coordinates() {
        Some(coordinates) => Ok(coordinates == Coordinates::Degrees),
        None => cluster(places).map_or(Ok(false), |middle| Err(undecided(middle))),
    }
}

fn count(tracks: &[Track]) -> usize {
    tracks.iter().map(|track| track.path.len()).sum()
}

/// How many of so many places may be anywhere without deciding anything.
fn strays(places: usize) -> usize {
    if places < 5 { 0 } else { (places / 50).max(1) }
}

fn detect(tracks: &[Track], clues: Clues) -> Result<bool, Error> {
    if positions(tracks).filter(|&at| !is_on_earth(at)).nth(strays(count(tracks))).is_some() {
        return Ok(false);
    }
    // Each leg whose ends state a speed votes, so that one teleport cannot decide.
    let legs = tracks.iter().flat_map(|track| track.path.windows(2));
    let votes = legs
        .filter(|_| clues.trusts_speeds)
        .filter_map(|pair| looks_like_degrees(&pair[0], &pair[1]));
    let lead: i64 = votes.map(|degrees| if degrees { 1 } else { -1 }).sum();
    if lead != 0 || clues.speaks_of_degrees {
        return Ok(lead >= 0);
    }
    let (low, high) = bounds(positions(tracks));
    let is_tiny = (high.x - low.x).max(high.y - low.y) < SUSPICIOUS_EXTENT;
    let legs = tracks
        .iter()
        .flat_map(|track| track.path.windows(2))
        .filter(|pair| pair[0].then() == Then::Move);
    let speeds =
        legs.map(|pair| pair[0].velocity_to(&pair[1]).length()).filter(|&speed| speed > 0.0);
    let moves = speeds.clone().count();
    let crawls =
        moves >= 5 && speeds.filter(|&speed| speed > SUSPICIOUS_SPEED).count() <= strays(moves);
    let doubtful =
        ((is_tiny || crawls) && positions(tracks).any(is_finer_than_centimetres)).then_some(low);
    doubtful.or_else(|| cluster(positions(tracks))).map_or(Ok(false), |near| Err(undecided(near)))
}

fn is_finer_than_centimetres(at: Point) -> bool {
    [at.x, at.y].iter().any(|value| (value * 100.0 - (value * 100.0).round()).abs() > 1e-6)
}

/// The middle of places that differ, and nearly all lie as close together as only degrees do.
fn cluster(places: impl Iterator<Item = Point> + Clone) -> Option<Point> {
    // Around 0, 0 there is only sea.
    let is_ashore = |at: &Point| is_on_earth(*at) && at.length() > SUSPICIOUS_EXTENT;
    let middle = middle(&some_of(places.clone())).filter(is_ashore)?;
    let is_near =
        |at: &Point| (at.x - middle.x).abs().max((at.y - middle.y).abs()) < SUSPICIOUS_EXTENT / 2.0;
    let has_far =
        places.clone().filter(|at| !is_near(at)).nth(strays(places.clone().count())).is_some();
    let mut near = places.filter(is_near);
    (!has_far && near.clone().any(|at| at != middle) && near.any(is_finer_than_centimetres))
        .then_some(middle)
}

fn undecided(near: Point) -> Error {
    Error::new(format!(
        "x and y stay near {}, {} and may be longitude and latitude, but no speeds tell; set \
         coordinates=degrees or coordinates=metres",
        near.x, near.y
    ))
}

fn looks_like_degrees(from: &Sample, to: &Sample) -> Option<bool> {
    let stated = from.speed()?.max(to.speed()?);
    let seen = (from.then() == Then::Move).then(|| from.velocity_to(to).length())?;
    let ratio = (stated > 0.0 && seen > 0.0).then(|| stated / seen)?;
    let is_of_time =
        TIME_UNITS.iter().any(|unit| (unit / LIKENESS..unit * LIKENESS).contains(&ratio));
    Some(ratio > METRES_PER_DEGREE_AT_LEAST && !is_of_time)
}

/// Refuses more than `allowed` positions that are no longitude and latitude.
fn check_earth(tracks: &[Track], allowed: usize) -> Result<(), Error> {
    let samples =
        tracks.iter().flat_map(|track| track.path.iter().map(move |sample| (track, sample)));
    let mut off = samples.filter(|(_, sample)| !is_on_earth(sample.position));
    let Some((track, sample)) = off.nth(allowed) else { return Ok(()) };
    let (id, Point { x, y }) = (quoted(track.id()), sample.position);
    let hint = if is_on_earth(Point::new(y, x)) { "; are the two swapped?" } else { "" };
    Err(Error::new(format!(
        "{id} is at {x}, {y} at {}, which is no longitude and latitude{hint}",
        sample.time
    )))
}

/// The middle of the area, where the projection distorts least.
pub fn origin_for(places: impl Iterator<Item = Point> + Clone) -> Result<Option<Origin>, Error> {
    let Some(first) = places.clone().next() else { return Ok(None) };
    let origin_at =
        |place| Origin::new(place).ok_or_else(|| Error::new("the trace is within 1° of a pole"));
    // Measuring from the first position keeps an area that spans the date line in one piece.
    let trial = origin_at(place(first))?;
    let (low, high) = bounds(places.map(|at| trial.to_point(place(at))));
    origin_at(trial.to_lat_lon((low + high) * 0.5)).map(Some)
}

fn project(builder: &mut Builder) -> Result<(), Error> {
    let Some(origin) = origin_for(positions(&builder.tracks))? else { return Ok(()) };
    for sample in builder.tracks.iter_mut().flat_map(|track| &mut track.path) {
        sample.position = origin.to_point(place(sample.position));
    }
    builder.origin = Some(origin);
    Ok(())
}
