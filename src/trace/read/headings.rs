//! Checks a file's headings against the directions in which its nodes move.
//!
//! Headings that disagree are dropped, so that they follow from the displacement.

use std::collections::BTreeSet;

use super::table::rough_number;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::sample::{Sample, Then};
use crate::trace::{Error, Track};
use crate::types::{Motion, Point};

/// A direction is measured over at least this many metres, since a receiver's fixes scatter.
const BASELINE: f64 = 3.0;
/// The most samples that are searched for the end of a baseline.
const REACH: usize = 200;
/// Below this many metres a second a receiver drifts, and its heading means little.
const SLOWEST: f64 = 0.5;
/// Two baselines in a row are a straight stretch if they differ by no more than this many degrees.
const STRAIGHT: f64 = 30.0;
/// A heading is wrong if it is this many degrees off a straight stretch.
const WRONG: f64 = 60.0;
/// The shares of wrong headings at which those of the whole file, and those of one node, are dropped.
const WRONG_IN_FILE: f64 = 1.0 / 3.0;
const WRONG_IN_NODE: f64 = 0.5;
/// A single node is judged on no fewer stretches than this.
const FEWEST_STRETCHES: usize = 5;
/// The file is judged on at most so many nodes, and each node on at most so many stretches.
const NODES: usize = 300;
const STRETCHES: usize = 32;
/// The mean errors in degrees above which another convention is tried: radians, and any other.
const OFF_FOR_RADIANS: f64 = 5.0;
const OFF: f64 = 15.0;
/// A full turn in radians, and a little more for rounding.
const LARGEST_RADIANS: f64 = 7.0;

/// What AIS sends for a heading that is not known.
const AIS_UNKNOWN: f64 = 511.0;
/// Headings above 360 are meant if a column has this many different ones.
const UNWRAPPED_VALUES: usize = 3;

const OUTCOME: &str = "they follow from the displacement instead";

/// What may disagree. A simulator writes all its nodes in one convention.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    File,
    FileAndEachNode,
}

/// Tells the values that stand for an unknown heading, such as 511 and -1, from the range of the others.
pub struct UnknownMarks {
    is_signed: bool,
    is_unwrapped: bool,
}

impl UnknownMarks {
    /// From the first values of a column in degrees.
    pub fn of<'a>(values: impl Iterator<Item = &'a str>) -> UnknownMarks {
        let values = Vec::from_iter(values.filter_map(rough_number));
        let above =
            BTreeSet::from_iter(values.iter().filter(|&&it| it > 360.0).map(|it| it.to_bits()));
        UnknownMarks {
            is_signed: values.iter().any(|&it| (-360.0..0.0).contains(&it) && it != -1.0),
            is_unwrapped: above.len() >= UNWRAPPED_VALUES,
        }
    }

    pub fn refuse(&self, heading: f64) -> Result<f64, Error> {
        let is_mark = heading == AIS_UNKNOWN
            || (heading == -1.0 && !self.is_signed)
            || (heading > 360.0 && !self.is_unwrapped);
        match is_mark {
            true => Err(Error::new(format!(
                "the heading {heading} was taken for a mark that it is unknown"
            ))),
            false => Ok(heading),
        }
    }
}

/// A straight piece of a path: its direction, and the heading that the file states on it.
#[derive(Clone, Copy)]
struct Stretch {
    course: f64,
    stated: f64,
}

fn degrees_apart(a: f64, b: f64) -> f64 {
    ((a - b + 180.0).rem_euclid(360.0) - 180.0).abs()
}

fn course(step: Point) -> f64 {
    Motion::from_velocity(Point::default(), step, 0.0).heading
}

/// The index of the sample that ends the baseline from the first, if the node moves there briskly enough.
fn baseline(path: &[Sample]) -> Option<usize> {
    let legs = path.windows(2).take(REACH).take_while(|leg| leg[0].then() == Then::Move);
    let end = 1 + legs
        .map(|leg| leg[1].position.distance(path[0].position))
        .position(|metres| metres >= BASELINE)?;
    (path[0].velocity_to(&path[end]).length() >= SLOWEST).then_some(end)
}

/// The stretch that begins at a path's first sample. `is_start` says that the node appears there.
fn stretch(path: &[Sample], is_start: bool) -> Option<Stretch> {
    let first = path[0].heading()?;
    let rest = &path[baseline(path)?..];
    let stated =
        rest[0].heading().filter(|_| rest[0].speed().is_none_or(|speed| speed >= SLOWEST))?;
    let (from, middle) = (path[0].position, rest[0].position);
    let Some(end) = baseline(rest) else {
        // For a node with a single baseline, only its headings can show that it went straight.
        let is_straight = is_start && degrees_apart(first, stated) <= STRAIGHT;
        return is_straight.then(|| Stretch { course: course(middle - from), stated });
    };
    let to = rest[end].position;
    let is_straight = degrees_apart(course(middle - from), course(to - middle)) <= STRAIGHT;
    is_straight.then(|| Stretch { course: course(to - from), stated })
}

fn stretches(track: &Track) -> impl Iterator<Item = Stretch> {
    let starts = (0..track.path.len()).step_by(track.path.len() / STRETCHES + 1);
    starts.filter_map(|start| stretch(&track.path[start..], start == 0))
}

fn wrong_share(stretches: &[Stretch]) -> f64 {
    let wrong = stretches.iter().filter(|it| degrees_apart(it.stated, it.course) > WRONG).count();
    wrong as f64 / stretches.len().max(1) as f64
}

/// The other convention that fits the movement at least twice as well, and the unit that states it.
fn likely_convention(stretches: &[Stretch]) -> Option<&'static str> {
    let mean_error = |meant: fn(f64) -> f64| {
        let errors = stretches.iter().map(|it| degrees_apart(meant(it.stated), it.course));
        errors.sum::<f64>() / stretches.len().max(1) as f64
    };
    fn as_radians(stated: f64) -> f64 {
        (if stated > 180.0 { stated - 360.0 } else { stated }).to_degrees()
    }
    let error = mean_error(|stated| stated);
    let could_be_radians =
        stretches.iter().all(|it| degrees_apart(it.stated, 0.0) < LARGEST_RADIANS)
            && error > OFF_FOR_RADIANS;
    let conventions = [
        (
            error > OFF,
            mean_error(|stated| 90.0 - stated),
            "they seem to count anticlockwise from the x axis, so call the column heading(deg-from-x), or heading(rad-from-x) for radians",
        ),
        (
            could_be_radians,
            mean_error(as_radians),
            "they seem to be in radians, so call the column heading(rad)",
        ),
        (
            could_be_radians,
            mean_error(|stated| 90.0 - as_radians(stated)),
            "they seem to be in radians from the x axis, so call the column heading(rad-from-x)",
        ),
    ];
    let fitting =
        conventions.into_iter().filter(|&(is_possible, own, _)| is_possible && 2.0 * own < error);
    fitting.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(.., hint)| hint)
}

fn drop_headings(track: &mut Track) {
    track.path.iter_mut().for_each(|sample| *sample = sample.without_heading());
}

/// All is in metres by now.
pub fn check(builder: &mut Builder, scope: Scope) -> Result<(), Error> {
    let some_tracks = builder.tracks.iter().step_by(builder.tracks.len() / NODES + 1);
    let all = Vec::from_iter(some_tracks.flat_map(stretches));
    let unexplained = (wrong_share(&all) > WRONG_IN_FILE)
        .then_some("a heading is in degrees clockwise from north, which is the y axis");
    if let Some(hint) = likely_convention(&all).or(unexplained) {
        let fault = Error::new(format!("the headings disagree with the movement: {hint}"));
        builder.tracks.iter_mut().for_each(drop_headings);
        return builder.warnings.doubt("headings", fault, OUTCOME);
    }
    for track in builder.tracks.iter_mut().filter(|_| scope == Scope::FileAndEachNode) {
        let own = Vec::from_iter(stretches(track));
        if own.len() >= FEWEST_STRETCHES && wrong_share(&own) > WRONG_IN_NODE {
            let fault = Error::new(format!(
                "the headings of {} disagree with its movement",
                quoted(track.id())
            ));
            builder.warnings.doubt("headings", fault, OUTCOME)?;
            drop_headings(track);
        }
    }
    Ok(())
}
