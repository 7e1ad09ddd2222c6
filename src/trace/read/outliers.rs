//! Positions that cannot be right, judged by all the others.
//!
//! A receiver's fixes, which are in degrees, are set aside. Metres come from a simulator or a camera and
//! may be meant, so they are only reported.

use super::places::{is_on_earth, middle, positions};
use super::quantiles::{quantile, some_of};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::sample::{Sample, Then};
use crate::types::Point;

/// A stray is this many times as far from the middle as nine in ten positions are, and beyond a floor.
const FAR: f64 = 20.0;
const FLOOR_DEGREES: f64 = 2.0;
const FLOOR_METRES: f64 = 100_000.0;
/// A spike goes at least this far and comes back, at more than this many metres a second.
const SPIKE_METRES: f64 = 500.0;
const SPIKE_SPEED: f64 = 150.0;

/// The middle of `places`, and the distance from it beyond which one is a stray.
fn spread(places: &[Point], floor: f64, distance: fn(Point, Point) -> f64) -> Option<(Point, f64)> {
    let middle = middle(places).filter(|_| places.len() >= 3)?;
    let most = quantile(places.iter().map(|&at| distance(at, middle)).collect(), 0.9)?;
    Some((middle, floor.max(FAR * most)))
}

fn degrees_apart(a: Point, b: Point) -> f64 {
    let east = (a.x - b.x).abs();
    east.min(360.0 - east).max((a.y - b.y).abs())
}

/// Sets aside what is no place on earth, a receiver's 0, 0 for no fix, and what is far from all the
/// rest, unless the user has chosen the area.
pub fn remove_in_degrees(builder: &mut Builder, has_area: bool) -> Result<(), Error> {
    let is_zero = |at: Point| at == Point::default();
    let fixes = some_of(positions(&builder.tracks).filter(|&at| is_on_earth(at) && !is_zero(at)));
    let is_elsewhere =
        middle(&fixes).is_some_and(|at| degrees_apart(at, Point::default()) > FLOOR_DEGREES);
    let spread = spread(&fixes, FLOOR_DEGREES, degrees_apart).filter(|_| !has_area);
    doubt_each(builder, "stray", true, |path, index| {
        let at = path[index].position;
        let why = if !is_on_earth(at) {
            "is no longitude and latitude"
        } else if is_zero(at) && is_elsewhere {
            "is a receiver's mark for no fix"
        } else {
            spread.filter(|&(middle, limit)| degrees_apart(at, middle) > limit)?;
            "is far from all the rest, and is kept only within a stated area"
        };
        Some(format!("is at {}, {} at {}, which {why}", at.x, at.y, path[index].time))
    })
}

/// Looks for spikes, and in a file of metres for strays. All is in metres by now.
pub fn check(builder: &mut Builder, was_in_degrees: bool) -> Result<(), Error> {
    let spread = spread(&some_of(positions(&builder.tracks)), FLOOR_METRES, Point::distance)
        .filter(|_| !was_in_degrees);
    doubt_each(builder, "spike", was_in_degrees, |path, index| {
        let Sample { time, position: at, .. } = path[index];
        if spread.is_some_and(|(middle, limit)| at.distance(middle) > limit) {
            return Some(format!(
                "is at {}, {} at {time}, which is far from all the rest",
                at.x, at.y
            ));
        }
        let [before, _, after] = path.get(index.checked_sub(1)?..=index + 1)? else { return None };
        let metres = at.distance(before.position).min(at.distance(after.position));
        let longer = (time - before.time).max(after.time - time).as_secs_f64();
        let is_spike = metres > SPIKE_METRES.max(SPIKE_SPEED * longer)
            && 5.0 * before.position.distance(after.position) < metres;
        is_spike.then(|| format!("leaps {metres:.0} m and back at {time}"))
    })
}

/// Reports each sample of which `fault` has something to say.
fn doubt_each(
    builder: &mut Builder,
    kind: &'static str,
    removes: bool,
    fault: impl Fn(&[Sample], usize) -> Option<String>,
) -> Result<(), Error> {
    let outcome = if removes { "the row was set aside" } else { "it was kept" };
    for track in &mut builder.tracks {
        let mut faulty = Vec::new();
        for index in 0..track.path.len() {
            if let Some(fault) = fault(&track.path, index) {
                builder.warnings.doubt(
                    kind,
                    Error::new(format!("{} {fault}", quoted(&track.id))),
                    outcome,
                )?;
                faulty.push(index);
            }
        }
        if removes && !faulty.is_empty() {
            remove(&mut track.path, &faulty);
        }
    }
    Ok(())
}

/// A node passes over a sample that is left out, unless it did anything but move on either side of it.
fn remove(path: &mut Vec<Sample>, indices: &[usize]) {
    let mut kept = 0_usize;
    for index in 0..path.len() {
        if indices.binary_search(&index).is_err() {
            path[kept] = path[index];
            kept += 1;
        } else if let Some(last) = kept.checked_sub(1)
            && (path[last].then(), path[index].then()) != (Then::Move, Then::Move)
        {
            path[last] = path[last].and_then(Then::Leave);
        }
    }
    path.truncate(kept);
}
