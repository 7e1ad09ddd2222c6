//! The freeway model of Bai, Sadagopan and Helmy: a vehicle keeps its lane, changes speed at
//! random, and is no faster than the one ahead once it is within the safe distance.

use super::Scenario;
use super::catalogue::{ACCELERATION, LANES, LENGTH, MAX_SPEED, MIN_SPEED, SAFE_DISTANCE};
use super::random::uniform;
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::sample::{Sample, Then};
use crate::types::{Motion, Point, Rng, Time};

const LANE_WIDTH: f64 = 5.0;
const SECOND: Time = Time::from_secs(1);

struct Vehicle {
    node: usize,
    /// Grows past the road's length with each lap, which keeps a lane's vehicles in order.
    driven: f64,
    speed: f64,
}

/// A vehicle that reaches the end jumps to the start, so a lane is a ring.
struct Lane {
    /// The rearmost first.
    vehicles: Vec<Vehicle>,
    length: f64,
    y: f64,
    eastward: bool,
}

pub fn generate(
    scenario: &Scenario,
    seed: u64,
    stop: Time,
    builder: &mut Builder,
) -> Result<(), Error> {
    let lanes = 2 * scenario.get(LANES) as usize;
    let (length, safe) = (scenario.get(LENGTH), scenario.get(SAFE_DISTANCE));
    let (least, most) = (scenario.get(MIN_SPEED), scenario.get(MAX_SPEED));
    let acceleration = scenario.get(ACCELERATION);
    for index in 0..lanes {
        let mut rng = Rng::stream(seed, index as u64);
        let nodes = (index..builder.tracks.len()).step_by(lanes);
        let slot = length / nodes.len() as f64;
        let vehicles = nodes.enumerate().map(|(place, node)| Vehicle {
            node,
            driven: place as f64 * slot + uniform(&mut rng, 0.0, (slot - safe).max(0.0)),
            speed: uniform(&mut rng, least, most),
        });
        // Directions alternate, so that few vehicles still use both.
        let eastward = index % 2 == 0;
        let from_middle = (index / 2) as f64 + 0.5;
        let y =
            (lanes as f64 / 2.0 + if eastward { -from_middle } else { from_middle }) * LANE_WIDTH;
        let mut lane = Lane { vehicles: vehicles.collect(), length, y, eastward };
        for second in 0..=stop.as_secs_f64().ceil() as i64 {
            for vehicle in &mut lane.vehicles {
                let change = uniform(&mut rng, -acceleration, acceleration);
                vehicle.speed = (vehicle.speed + change).clamp(least, most);
            }
            lane.keep_distance(safe);
            lane.drive(Time::from_secs(second), builder)?;
        }
    }
    Ok(())
}

impl Lane {
    /// Goes twice round the ring, since the foremost vehicle follows the rearmost.
    fn keep_distance(&mut self, safe: f64) {
        let count = self.vehicles.len();
        for index in (0..2 * count).rev().map(|index| index % count) {
            let leader = &self.vehicles[(index + 1) % count];
            let lap = if index + 1 == count { self.length } else { 0.0 };
            let gap = leader.driven + lap - self.vehicles[index].driven;
            let limit = leader.speed + (gap - safe).max(0.0);
            self.vehicles[index].speed = self.vehicles[index].speed.min(limit);
        }
    }

    /// Records the second that starts at `now`.
    fn drive(&mut self, now: Time, builder: &mut Builder) -> Result<(), Error> {
        let Lane { length, y, eastward, .. } = *self;
        for vehicle in &mut self.vehicles {
            let sample = |time, along| {
                let (x, heading) = if eastward { (along, 90.0) } else { (length - along, 270.0) };
                Sample::moving(time, Motion::new(Point::new(x, y), vehicle.speed, heading))
            };
            let along = vehicle.driven % length;
            builder.push(vehicle.node, sample(now, along))?;
            let laps = |driven: f64| driven.div_euclid(length) as u64;
            for lap in 1..=laps(vehicle.driven + vehicle.speed) - laps(vehicle.driven) {
                let secs = (lap as f64 * length - along) / vehicle.speed;
                // Strictly inside the second, so that only the jump's samples share a time.
                let nanos = ((secs * 1e9) as i64).clamp(1, SECOND.as_nanos() - 1);
                let time = now + Time::from_nanos(nanos);
                builder.push(vehicle.node, sample(time, length).and_then(Then::Jump))?;
                builder.push(vehicle.node, sample(time, 0.0))?;
            }
            vehicle.driven += vehicle.speed;
        }
        Ok(())
    }
}
