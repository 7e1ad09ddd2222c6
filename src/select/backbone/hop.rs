//! The next hop towards a position, by the transmissions that it and the rest of the way should take.

use crate::types::{Addr, Point};

/// What a hop costs beyond its transmissions, so that equal ways take fewer hops.
const PER_HOP: f64 = 0.5;
/// The cost of a hop that loses nothing.
const CLEAN_HOP: f64 = 1.0 + PER_HOP;
/// What it costs to send to a neighbour that is gone: seven attempts and their back-offs.
const FAILURE: f64 = 10.0;
/// A neighbour that is less likely to be there is not tried.
const LEAST_PRESENCE: f64 = 0.1;
/// The metres by which a neighbour must be nearer, and by which a place in its outlook must be.
const MARGINS: [f64; 2] = [0.5, 20.0];

/// A neighbour that the packet has not visited.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// Its main address.
    pub addr: Addr,
    /// Where it is now.
    pub position: Point,
    /// The chance that one frame gets there, if the link still exists.
    pub chance: f64,
    /// The chance that the link still exists.
    pub presence: f64,
    /// Whether it has a good link to the destination.
    pub reaches_destination: bool,
    /// Its farthest neighbours in each direction, unless they all lie along one line.
    pub outlook: &'a [Point],
}

impl Candidate<'_> {
    /// One that is certainly there, and of whose own links nothing is known.
    pub fn new(addr: Addr, position: Point, chance: f64) -> Self {
        Candidate {
            addr,
            position,
            chance,
            presence: 1.0,
            reaches_destination: false,
            outlook: &[],
        }
    }

    fn cost(&self) -> Option<f64> {
        (self.presence >= LEAST_PRESENCE && self.chance > 0.0)
            .then(|| transmissions(self.chance) + FAILURE * (1.0 - self.presence) / self.presence)
    }

    /// The metres from the nearest place in its outlook to a position.
    fn prospect(&self, position: Point) -> f64 {
        self.outlook.iter().map(|place| place.distance(position)).fold(f64::INFINITY, f64::min)
    }
}

/// Where a packet is going.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goal {
    /// The destination's main address.
    pub addr: Addr,
    /// Where it is thought to be.
    pub position: Point,
    /// The nearest that the packet has come to there, in metres. A hop must lead nearer.
    pub nearest: f64,
    /// The metres that one transmission gains, at the best length of hop.
    pub stride: f64,
}

impl Goal {
    /// From its fields.
    pub fn new(addr: Addr, position: Point, nearest: f64, stride: f64) -> Goal {
        Goal { addr, position, nearest, stride }
    }
}

/// The cost of a hop on which a frame and its acknowledgement each have this chance.
pub(crate) fn transmissions(chance: f64) -> f64 {
    PER_HOP + chance.powi(-2)
}

/// The cheapest of the candidates that are the destination, reach it, are nearer to it or look out on
/// a place that is. `None` at a dead end. Ties go to the first.
pub fn next_hop<'a>(
    goal: Goal,
    candidates: impl IntoIterator<Item = Candidate<'a>>,
) -> Option<Addr> {
    cheapest(candidates, |it| {
        let distance = it.position.distance(goal.position);
        if it.addr == goal.addr {
            return Some(0.0);
        }
        if it.reaches_destination {
            return Some(CLEAN_HOP.max(distance / goal.stride));
        }
        // One that does not reach the destination needs two more hops, however near it is.
        let onward = |metres: f64, margin: f64| {
            (metres < goal.nearest - margin)
                .then(|| CLEAN_HOP + CLEAN_HOP.max(metres / goal.stride))
        };
        let by_outlook =
            onward(it.prospect(goal.position), MARGINS[1]).map(|rest| CLEAN_HOP + rest);
        onward(distance, MARGINS[0]).into_iter().chain(by_outlook).reduce(f64::min)
    })
}

/// The way out of a dead end: of the candidates that look out in more directions than along one line,
/// the one with the best prospect.
pub(crate) fn detour<'a>(
    goal: Goal,
    candidates: impl IntoIterator<Item = Candidate<'a>>,
) -> Option<Addr> {
    cheapest(candidates, |it| {
        (!it.outlook.is_empty()).then(|| it.prospect(goal.position) / goal.stride)
    })
}

fn cheapest<'a>(
    candidates: impl IntoIterator<Item = Candidate<'a>>,
    rest_of_way: impl Fn(&Candidate) -> Option<f64>,
) -> Option<Addr> {
    let totals =
        candidates.into_iter().filter_map(|it| Some((it.cost()? + rest_of_way(&it)?, it.addr)));
    totals.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, addr)| addr)
}
