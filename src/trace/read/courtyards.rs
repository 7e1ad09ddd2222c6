//! Makes buildings of the rings and lines into which `polyconvert` breaks OpenStreetMap's multipolygons.
//!
//! It writes each part by itself under the building's type, so only geometry shows what a part is.

use std::collections::HashMap;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::places::bounds;
use crate::trace::{Error, limits};
use crate::types::Point;

/// A corner this many metres from a wall is on it. Files round to centimetres.
const ON_WALL: f64 = 0.02;
/// A ring within another that has this share of its area is the same ring.
const SAME_AREA: f64 = 0.999;
/// Areas are compared in steps of so many square metres, so that rounding does not order equal rings.
const AREA_STEP: f64 = 1e-4;

/// What a ring becomes if it lies within a building.
#[derive(Clone, PartialEq)]
pub enum Kind {
    /// Its courtyard, unless both have a subtype, such as `house`, and these differ.
    Building(Option<Box<str>>),
    /// Nothing, since the building is solid there already.
    Part,
    /// Its courtyard. Anywhere else this ring is nothing.
    Inner,
}

pub struct Ring {
    pub corners: Vec<Point>,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Solid,
    /// Of the ring with this number.
    Courtyard(usize),
    Needless,
}

/// Joins lines that meet end to end. Returns the rings that they close, and how many lines are left over.
pub fn join(mut lines: Vec<Ring>) -> (Vec<Ring>, usize) {
    // Adding zero turns -0 into 0.
    let key = |at: Point| ((at.x + 0.0).to_bits(), (at.y + 0.0).to_bits());
    let mut by_end: HashMap<_, Vec<usize>> = HashMap::new();
    for (number, line) in lines.iter().enumerate() {
        for &end in line.corners.first().into_iter().chain(line.corners.last()) {
            by_end.entry(key(end)).or_default().push(number);
        }
    }
    let (mut rings, mut left_over) = (Vec::new(), 0);
    for first in 0..lines.len() {
        let mut corners = std::mem::take(&mut lines[first].corners);
        let mut parts = usize::from(!corners.is_empty());
        while let Some(&end) = corners.last().filter(|&end| *end != corners[0]) {
            let mut meeting = std::iter::from_fn(|| by_end.get_mut(&key(end))?.pop());
            let Some(next) = meeting.find(|&next| !lines[next].corners.is_empty()) else { break };
            let mut next = std::mem::take(&mut lines[next].corners);
            if next[0] != end {
                next.reverse();
            }
            corners.extend(&next[1..]);
            parts += 1;
        }
        if corners.len() > 3 && corners.first() == corners.last() {
            corners.pop();
            rings.push(Ring { corners, kind: lines[first].kind.clone() });
        } else {
            left_over += parts;
        }
    }
    (rings, left_over)
}

fn walls(ring: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

fn area(ring: &[Point]) -> f64 {
    let twice =
        walls(ring).map(|(a, b)| (a - ring[0], b - ring[0])).map(|(a, b)| a.x * b.y - a.y * b.x);
    twice.sum::<f64>().abs() / 2.0
}

/// The x of each wall that the line at `y` crosses.
fn crossings(ring: &[Point], y: f64) -> impl Iterator<Item = f64> {
    let crossed = walls(ring).filter(move |(a, b)| (a.y > y) != (b.y > y));
    crossed.map(move |(a, b)| a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x))
}

fn encloses(ring: &[Point], at: Point) -> bool {
    crossings(ring, at.y).filter(|&x| x < at.x).count() % 2 == 1
}

fn is_on_wall(ring: &[Point], at: Point) -> bool {
    walls(ring).any(|(a, b)| {
        let (wall, way) = (b - a, at - a);
        let share = (way.x * wall.x + way.y * wall.y) / (wall.x * wall.x + wall.y * wall.y);
        at.distance(a + wall * share.clamp(0.0, 1.0)) <= ON_WALL
    })
}

/// A point within a ring, unless it has no area.
fn interior(ring: &[Point]) -> Option<Point> {
    let (low, high) = bounds(ring.iter().copied());
    let y = low.y.midpoint(high.y);
    let mut xs = Vec::from_iter(crossings(ring, y));
    xs.sort_unstable_by(f64::total_cmp);
    let widest = xs.chunks_exact(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
    Some(Point::new(widest[0].midpoint(widest[1]), y))
}

/// What each ring is, by the smallest other that contains it. A ring in a courtyard is a building again.
pub fn nest(rings: &[Ring]) -> Result<Vec<Standing>, Error> {
    let boxed = |(number, ring): (usize, &Ring)| {
        let (low, high) = bounds(ring.corners.iter().copied());
        GeomWithData::new(Rectangle::from_corners([low.x, low.y], [high.x, high.y]), number)
    };
    let index = RTree::bulk_load(rings.iter().enumerate().map(boxed).collect());
    let areas = Vec::from_iter(rings.iter().map(|ring| area(&ring.corners)));
    // Of two equal rings the building comes before its part.
    let rank = |number: usize| {
        (
            -(areas[number] / AREA_STEP).round(),
            !matches!(rings[number].kind, Kind::Building(_)),
            number,
        )
    };
    let compare = |a: &usize, b: &usize| rank(*a).partial_cmp(&rank(*b)).unwrap_or(a.cmp(b));
    let mut order = Vec::from_iter(0..rings.len());
    order.sort_unstable_by(compare);
    // A ring is needless until its turn, so only larger ones are found around it.
    let mut standings = vec![Standing::Needless; rings.len()];
    let mut steps = 0_u64;
    for number in order {
        let Ring { corners, kind } = &rings[number];
        let mut around = None;
        if let Some(inside) = interior(corners) {
            for other in index.locate_all_at_point([inside.x, inside.y]).map(|entry| entry.data) {
                let outer = &rings[other].corners;
                let is_candidate = standings[other] != Standing::Needless;
                steps += if is_candidate { outer.len() as u64 } else { 1 };
                if !is_candidate || !encloses(outer, inside) {
                    continue;
                }
                steps += outer.len() as u64 * corners.len() as u64;
                if steps > limits::NESTING_STEPS {
                    break;
                }
                if corners.iter().all(|&at| encloses(outer, at) || is_on_wall(outer, at)) {
                    around = around.into_iter().chain([other]).max_by(compare);
                }
            }
        }
        if steps > limits::NESTING_STEPS {
            return Err(Error::new(
                "the buildings overlap each other beyond the limit within which their courtyards can be found",
            ));
        }
        standings[number] = match (around.map(|outer| (outer, standings[outer])), kind) {
            (Some((outer, _)), _) if areas[number] >= SAME_AREA * areas[outer] => {
                Standing::Needless
            }
            (Some((outer, Standing::Solid)), _) => match (&rings[outer].kind, kind) {
                (Kind::Building(Some(outer)), Kind::Building(Some(own))) if outer != own => {
                    Standing::Needless
                }
                (_, Kind::Part) => Standing::Needless,
                _ => Standing::Courtyard(outer),
            },
            (_, Kind::Inner) => Standing::Needless,
            _ => Standing::Solid,
        };
    }
    Ok(standings)
}
