//! The models in which nodes make one straight trip after another in a rectangle, or stand in it.

use std::f64::consts::TAU;

use super::Scenario;
use super::catalogue::{GROUP_RADIUS, HEIGHT, MAX_SPEED, MIN_SPEED, PAUSE, SPACING, WIDTH};
use super::random::uniform;
use crate::trace::builder::Builder;
use crate::trace::sample::Sample;
use crate::trace::{Error, limits};
use crate::types::{Point, Rng, Time};

/// Keeps time moving however short a trip is.
const SHORTEST_TRIP: Time = Time::from_nanos(1000);

/// Nodes that set off and arrive together: a group, or one node alone.
pub struct Party<'a> {
    pub scenario: &'a Scenario,
    builder: &'a mut Builder,
    nodes: Vec<usize>,
    /// Each party has its own, so that neither the others nor the stop time change its way.
    pub rng: Rng,
    now: Time,
    stop: Time,
}

/// Deals the nodes out to `parties` and lets `model` move each one.
pub fn generate(
    scenario: &Scenario,
    (seed, stop): (u64, Time),
    builder: &mut Builder,
    parties: usize,
    model: fn(&mut Party) -> Result<(), Error>,
) -> Result<(), Error> {
    let count = builder.tracks.len();
    (0..parties.min(count)).try_for_each(|index| {
        let nodes = (index..count).step_by(parties).collect();
        let rng = Rng::stream(seed, index as u64);
        model(&mut Party { scenario, builder, nodes, rng, now: Time::ZERO, stop })
    })
}

pub fn random(party: &mut Party) -> Result<(), Error> {
    let place = party.anywhere();
    party.record(&[place])
}

/// Rows fill from the south-west, in the smallest square that holds every node.
pub fn grid(party: &mut Party) -> Result<(), Error> {
    let columns = (party.builder.tracks.len() - 1).isqrt() + 1;
    let (row, column) = (party.nodes[0] / columns, party.nodes[0] % columns);
    party.record(&[Point::new(column as f64, row as f64) * party.scenario.get(SPACING)])
}

pub fn waypoint(party: &mut Party) -> Result<(), Error> {
    let start = party.anywhere();
    party.roam(start, |party, _| vec![party.anywhere()])
}

pub fn direction(party: &mut Party) -> Result<(), Error> {
    let (start, area) = (party.anywhere(), party.area());
    party.roam(start, |party, from| {
        loop {
            let way = party.bearing();
            let reach = |at: f64, step: f64, size: f64| {
                (if step > 0.0 { size - at } else { at }) / step.abs()
            };
            let distance = reach(from.x, way.x, area.x).min(reach(from.y, way.y, area.y));
            // On the border, half of all bearings lead straight out.
            if distance > 1e-6 {
                return vec![party.inside(from + way * distance)];
            }
        }
    })
}

/// Restricted random waypoint: to a random crossing, by a shortest way with one turn.
pub fn streets(party: &mut Party) -> Result<(), Error> {
    let (area, spacing) = (party.area(), party.scenario.get(SPACING));
    if spacing > area.x.max(area.y) {
        return Err(Error::new("spacing must not be above both width and height"));
    }
    let crossing = |party: &mut Party| {
        let mut street = |size: f64| party.rng.below((size / spacing) as u64 + 1) as f64 * spacing;
        Point::new(street(area.x), street(area.y))
    };
    let start = crossing(party);
    party.roam(start, |party, from| {
        loop {
            let to = crossing(party);
            let corners = [Point::new(from.x, to.y), Point::new(to.x, from.y)];
            let corner = corners[party.rng.below(2) as usize];
            if to != from {
                return if corner == from || corner == to { vec![to] } else { vec![corner, to] };
            }
        }
    })
}

/// The centre moves by random waypoint, and at each waypoint every member has a new place near it.
pub fn groups(party: &mut Party) -> Result<(), Error> {
    let mut centre = party.anywhere();
    let mut places = party.around(centre);
    party.record(&places)?;
    while party.rest(&places)? {
        let next_centre = party.anywhere();
        let next = party.around(next_centre);
        // The group waits for a member that would otherwise have to pass the highest speed.
        let farthest = places.iter().zip(&next).map(|(a, b)| a.distance(*b)).fold(0.0, f64::max);
        let secs = centre.distance(next_centre) / party.speed();
        party.arrive(&next, secs.max(farthest / party.scenario.get(MAX_SPEED)))?;
        (centre, places) = (next_centre, next);
    }
    Ok(())
}

impl Party<'_> {
    fn area(&self) -> Point {
        Point::new(self.scenario.get(WIDTH), self.scenario.get(HEIGHT))
    }

    fn anywhere(&mut self) -> Point {
        let area = self.area();
        Point::new(area.x * self.rng.unit(), area.y * self.rng.unit())
    }

    fn inside(&self, point: Point) -> Point {
        let area = self.area();
        Point::new(point.x.clamp(0.0, area.x), point.y.clamp(0.0, area.y))
    }

    fn bearing(&mut self) -> Point {
        let (sin, cos) = (TAU * self.rng.unit()).sin_cos();
        Point::new(sin, cos)
    }

    /// A place for each member, uniform in the group's disc.
    fn around(&mut self, centre: Point) -> Vec<Point> {
        let radius = self.scenario.get(GROUP_RADIUS);
        let places = (0..self.nodes.len()).map(|_| {
            let offset = self.bearing() * (radius * self.rng.unit().sqrt());
            self.inside(centre + offset)
        });
        places.collect()
    }

    pub fn speed(&mut self) -> f64 {
        uniform(&mut self.rng, self.scenario.get(MIN_SPEED), self.scenario.get(MAX_SPEED))
    }

    /// Moves a lone node along the trips that `plan` makes from wherever it is.
    fn roam(
        &mut self,
        mut place: Point,
        plan: impl Fn(&mut Party, Point) -> Vec<Point>,
    ) -> Result<(), Error> {
        self.record(&[place])?;
        while self.rest(&[place])? {
            let speed = self.speed();
            for next in plan(self, place) {
                self.arrive(&[next], place.distance(next) / speed)?;
                place = next;
            }
        }
        Ok(())
    }

    /// Pauses. Returns whether another trip begins before the stop time.
    fn rest(&mut self, places: &[Point]) -> Result<bool, Error> {
        let pause = self.scenario.get(PAUSE);
        if pause > 0.0 && self.now <= self.stop {
            self.arrive(places, pause)?;
        }
        Ok(self.goes_on())
    }

    pub fn goes_on(&self) -> bool {
        self.now <= self.stop && self.scenario.get(MAX_SPEED) > 0.0
    }

    pub fn arrive(&mut self, places: &[Point], secs: f64) -> Result<(), Error> {
        self.now += Time::from_secs_f64(secs).unwrap_or(limits::HORIZON).max(SHORTEST_TRIP);
        self.record(places)
    }

    pub fn record(&mut self, places: &[Point]) -> Result<(), Error> {
        let mut members = self.nodes.iter().zip(places);
        members
            .try_for_each(|(&node, &place)| self.builder.push(node, Sample::new(self.now, place)))
    }
}
