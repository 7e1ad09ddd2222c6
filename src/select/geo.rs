//! Forwarding by positions: the wait of contention-based forwarding, and GPSR's next hop.

use std::f64::consts::TAU;

use crate::types::{Addr, Point};

/// The seconds that a receiver `distance` metres from the sender waits before it forwards (ETSI EN
/// 302 636-4-1): `longest` next to it, and `shortest` from `max_distance` on.
pub fn contention_wait(distance: f64, max_distance: f64, shortest: f64, longest: f64) -> f64 {
    longest - (longest - shortest) * (distance / max_distance).min(1.0)
}

/// A node with its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Station {
    /// Its main address.
    pub addr: Addr,
    /// In metres.
    pub position: Point,
}

/// The planar graph on which GPSR goes round a void.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Planar {
    /// A link stays unless a third node is nearer to both its ends than they are to each other.
    RelativeNeighbourhood,
    /// A link stays unless a third node is in the circle of which it is the diameter.
    Gabriel,
}

/// The state of a packet in perimeter mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Perimeter {
    /// Where greedy forwarding failed.
    pub entered: Point,
    /// Where the packet entered this face, on the line from there to the destination.
    pub face: Point,
    /// The two ends of its first edge on this face.
    pub first_edge: [Addr; 2],
    /// The node that sends it.
    pub sender: Station,
}

/// GPSR's choice at node `own` (Karp and Kung, section 2): the next hop, and the packet's state from
/// here on, which is `None` in greedy mode. There is no choice if the destination is out of reach.
pub fn gpsr(
    own: Station,
    neighbours: &[Station],
    destination: Station,
    state: Option<Perimeter>,
    planar: Planar,
) -> Option<(Addr, Option<Perimeter>)> {
    if neighbours.iter().any(|it| it.addr == destination.addr) {
        return Some((destination.addr, None));
    }
    let left = |position: Point| position.distance(destination.position);
    let state = state.filter(|state| left(own.position) >= left(state.entered));
    let nearest = neighbours.iter().min_by(|a, b| left(a.position).total_cmp(&left(b.position)))?;
    if state.is_none() && left(nearest.position) < left(own.position) {
        return Some((nearest.addr, None));
    }

    let edges = planar_edges(own.position, neighbours, planar);
    let mut next = turn(own.position, &edges, state.map_or(destination, |state| state.sender))?;
    let first_edge = [own.addr, next.addr];
    if state.is_some_and(|state| state.first_edge == first_edge) {
        return None;
    }
    let start = Perimeter { entered: own.position, face: own.position, first_edge, sender: own };
    let mut state = Perimeter { sender: own, ..state.unwrap_or(start) };
    // An edge that crosses the line to the destination borders the next face, so it is passed over.
    for _ in &edges {
        match crossing([own.position, next.position], [state.entered, destination.position]) {
            Some(point) if left(point) < left(state.face) - SAME_PLACE => {
                next = turn(own.position, &edges, next)?;
                (state.face, state.first_edge) = (point, [own.addr, next.addr]);
            }
            _ => break,
        }
    }
    Some((next.addr, Some(state)))
}

/// A neighbour, with what link-aware GPSR has estimated of its link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RatedLink {
    pub station: Station,
    /// The probability that one frame arrives, if the link still exists.
    pub delivery_probability: f64,
    /// The probability that the link still exists.
    pub alive_probability: f64,
}

/// What a hop costs beyond its attempts, and what one to a neighbour that is gone costs, in transmissions.
const HOP_COST: f64 = 0.5;
const FAILURE_COST: f64 = 10.0;
/// A hop takes 1 / p² attempts, since the frame and its acknowledgement must both arrive. The power is
/// one higher because back-offs grow, and a lost acknowledgement makes a second copy of the packet.
const COST_EXPONENT: i32 = 3;
/// A neighbour that is less likely to be there is not tried.
const MIN_ALIVE_PROBABILITY: f64 = 0.2;
/// A hop to the destination saves all further hops, so its metres count this many times, and these more.
const ARRIVAL_FACTOR: f64 = 1.3;
const ARRIVAL_METRES: f64 = 20.0;
/// A packet leaves the perimeter only this many metres nearer than where it entered, since an
/// extrapolated position of a node that it has passed may seem a little nearer.
const EXIT_MARGIN: f64 = 5.0;
/// The planar graph has the links on which a frame gets through with this probability.
const MIN_PLANAR_PROBABILITY: f64 = 0.3;

/// The same choice by link-aware GPSR. A greedy hop is the one with the most progress for its expected
/// cost. A packet goes round a void on good links only, and leaves the perimeter as soon as a neighbour
/// is nearer than where it entered.
pub(crate) fn link_aware_gpsr(
    own: Station,
    links: &[RatedLink],
    destination: Station,
    state: Option<Perimeter>,
    planar: Planar,
) -> Option<(Addr, Option<Perimeter>)> {
    let left = |position: Point| position.distance(destination.position);
    let here = left(own.position);
    let to_beat = state.map_or(here, |state| here.min(left(state.entered)));
    let has_visited =
        |addr| state.is_some_and(|it| [it.sender.addr, it.first_edge[0]].contains(&addr));
    let score = |&RatedLink { station, delivery_probability, alive_probability }| {
        let progress = match left(station.position) {
            _ if station.addr == destination.addr => here * ARRIVAL_FACTOR + ARRIVAL_METRES,
            there if there < to_beat && !has_visited(station.addr) => here - there,
            _ => return None,
        };
        let cost = HOP_COST
            + delivery_probability.powi(-COST_EXPONENT)
            + FAILURE_COST * (1.0 - alive_probability) / alive_probability;
        (alive_probability >= MIN_ALIVE_PROBABILITY).then_some((progress / cost, station.addr))
    };
    if let Some((_, next)) = links.iter().filter_map(score).max_by(|a, b| a.0.total_cmp(&b.0)) {
        return Some((next, None));
    }
    let good = links
        .iter()
        .filter(|it| it.delivery_probability * it.alive_probability >= MIN_PLANAR_PROBABILITY);
    let good = Vec::from_iter(good.map(|it| it.station));
    let (next, mut after) = gpsr(own, &good, destination, state, planar)?;
    if let Some(after) =
        after.as_mut().filter(|it| it.entered == own.position && here > EXIT_MARGIN)
    {
        after.entered = own.position + (destination.position - own.position) * (EXIT_MARGIN / here);
    }
    Some((next, after))
}

/// Metres within which two crossings are one, since a header rounds them.
const SAME_PLACE: f64 = 0.05;

fn planar_edges(own: Point, neighbours: &[Station], planar: Planar) -> Vec<Station> {
    let stays = |end: &&Station| {
        let removes = |third: Point| match planar {
            Planar::Gabriel => {
                third != own
                    && third != end.position
                    && (own - third).dot(end.position - third) <= 0.0
            }
            Planar::RelativeNeighbourhood => {
                own.distance(third).max(end.position.distance(third)) < own.distance(end.position)
            }
        };
        // A node in this very place has no bearing.
        end.position != own && !neighbours.iter().any(|third| removes(third.position))
    };
    neighbours.iter().filter(stays).copied().collect()
}

/// The right-hand rule: the first edge counterclockwise from the one to `from`, which comes last.
fn turn(own: Point, edges: &[Station], from: Station) -> Option<Station> {
    let bearing = |to: &Station| (to.position.y - own.y).atan2(to.position.x - own.x);
    let angle = |edge: &Station| match (bearing(edge) - bearing(&from)).rem_euclid(TAU) {
        angle if angle == 0.0 || edge.addr == from.addr => TAU,
        angle => angle,
    };
    edges.iter().copied().min_by(|a, b| angle(a).total_cmp(&angle(b)))
}

/// Where an edge crosses a line, strictly between the ends of each.
fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Point> {
    let cross = |u: Point, v: Point| u.x * v.y - u.y * v.x;
    let area = cross(b - a, d - c);
    let (along_edge, along_line) = (cross(c - a, d - c) / area, cross(c - a, b - a) / area);
    [along_edge, along_line]
        .iter()
        .all(|&share| share > 0.0 && share < 1.0)
        .then(|| a + (b - a) * along_edge)
}
