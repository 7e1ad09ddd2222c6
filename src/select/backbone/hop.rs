//! The next hop towards a position, by the transmissions that it and the rest of the way should take.

use crate::types::{Addr, Point};

/// The prices by which neighbours are compared, in transmissions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HopCosts {
    /// What a hop costs beyond its transmissions, so that of two equal ways the one with fewer hops wins.
    pub per_hop: f64,
    /// What it costs to send to a neighbour that is gone: seven attempts and their back-offs.
    pub failure: f64,
    /// A neighbour that is less likely to be there is not tried.
    pub min_alive_probability: f64,
    /// The metres by which a neighbour must be nearer to the goal.
    pub min_progress: f64,
    /// The metres by which a place in a neighbour's outlook must be nearer to the goal.
    pub min_outlook_progress: f64,
}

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

/// The cheapest of the candidates that are the destination, reach it, are nearer to it or look out on
/// a place that is. `None` at a dead end. Ties go to the first.
pub fn next_hop<'a>(
    goal: Goal,
    candidates: impl IntoIterator<Item = Candidate<'a>>,
) -> Option<Addr> {
    HopCosts::DEFAULT.next_hop(goal, candidates)
}

impl HopCosts {
    /// Those of the public [`next_hop`].
    pub const DEFAULT: HopCosts = HopCosts {
        per_hop: 0.5,
        failure: 10.0,
        min_alive_probability: 0.1,
        min_progress: 0.5,
        min_outlook_progress: 20.0,
    };

    /// The cost of a hop on which a frame and its acknowledgement each arrive with this probability.
    pub fn transmissions(&self, delivery_probability: f64) -> f64 {
        self.per_hop + delivery_probability.powi(-2)
    }

    pub fn next_hop<'a>(
        &self,
        goal: Goal,
        candidates: impl IntoIterator<Item = Candidate<'a>>,
    ) -> Option<Addr> {
        let lossless_hop = self.transmissions(1.0);
        self.cheapest(candidates, |it| {
            let distance = it.position.distance(goal.position);
            if it.addr == goal.addr {
                return Some(0.0);
            }
            if it.reaches_destination {
                return Some(lossless_hop.max(distance / goal.stride));
            }
            // A neighbour that does not reach the destination needs two more hops, however near it is.
            let onward = |metres: f64, margin: f64| {
                (metres < goal.nearest - margin)
                    .then(|| lossless_hop + lossless_hop.max(metres / goal.stride))
            };
            let by_outlook = onward(it.prospect(goal.position), self.min_outlook_progress)
                .map(|rest| lossless_hop + rest);
            onward(distance, self.min_progress).into_iter().chain(by_outlook).reduce(f64::min)
        })
    }

    /// The way out of a local maximum: of the candidates that look out in more directions than along
    /// one line, the one with the best prospect.
    pub fn detour<'a>(
        &self,
        goal: Goal,
        candidates: impl IntoIterator<Item = Candidate<'a>>,
    ) -> Option<Addr> {
        self.cheapest(candidates, |it| {
            (!it.outlook.is_empty()).then(|| it.prospect(goal.position) / goal.stride)
        })
    }

    fn cost_to(&self, &Candidate { chance, presence, .. }: &Candidate) -> Option<f64> {
        (presence >= self.min_alive_probability && chance > 0.0)
            .then(|| self.transmissions(chance) + self.failure * (1.0 - presence) / presence)
    }

    fn cheapest<'a>(
        &self,
        candidates: impl IntoIterator<Item = Candidate<'a>>,
        rest_of_way: impl Fn(&Candidate) -> Option<f64>,
    ) -> Option<Addr> {
        let total = |it: Candidate| Some((self.cost_to(&it)? + rest_of_way(&it)?, it.addr));
        let totals = candidates.into_iter().filter_map(total);
        totals.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, addr)| addr)
    }
}
