//! Driving on one carriageway, in steps of a second: Krauss's car following, overtaking on the
//! left, keeping right, and making room for those who must change lanes.

use super::random::cut_normal;
use super::road::{Class, Flow, LANES, MIN_GAP, RAMP, Road, Route, SPEED_LIMIT};
use crate::types::{Point, Rng};

/// The carriageway's lanes are 1 (right) to [`LANES`] (left), and each ramp is one more.
const ON_RAMP: usize = 0;
const OFF_RAMP: usize = LANES + 1;
type PerLane<T> = [Option<T>; LANES + 2];

const LANE_WIDTH: f64 = 3.2;
/// The on-ramp runs on beside the carriageway for this long.
const MERGE_LENGTH: f64 = 100.0;
/// Drivers make for their exit this far before it, for each lane between them and the ramp.
const EXIT_NOTICE: f64 = 500.0;
/// Krauss's σ: the share of a second's acceleration that a driver may lose by inattention.
const DAWDLE: f64 = 0.5;
/// The speed that overtaking must gain, in m/s.
const WORTH_OVERTAKING: f64 = 1.0;
/// Seconds for which the right lane must stay free before a driver returns to it.
const WORTH_RETURNING: f64 = 15.0;
/// Seconds between lane changes that are not forced.
const SETTLE: u8 = 4;

#[derive(Clone, Copy)]
pub struct Vehicle {
    pub node: usize,
    pub speed: f64,
    class: &'static Class,
    route: Route,
    wanted_speed: f64,
    lane: usize,
    /// Of the front bumper.
    along: f64,
    settling: u8,
}

impl Vehicle {
    /// A vehicle that waits to enter.
    pub fn new(flow: &Flow, road: &Road, rng: &mut Rng) -> Vehicle {
        let wanted_speed = SPEED_LIMIT * cut_normal(rng, flow.class.speed_factor);
        let start = if flow.route == Route::Entry { road.entry() - RAMP.x } else { 0.0 };
        Vehicle {
            node: 0,
            speed: wanted_speed,
            class: flow.class,
            route: flow.route,
            wanted_speed,
            lane: ON_RAMP,
            along: start + flow.class.length,
            settling: 0,
        }
    }

    /// Metres along the road and to the right of its inner edge, and the slope of the latter.
    pub fn place(&self, road: &Road) -> (Point, f64) {
        let centre = |lane: usize| (LANES as f64 - lane as f64 + 0.5) * LANE_WIDTH;
        let slope = (RAMP.y - centre(ON_RAMP)) / RAMP.x;
        let (aside, slope) = match self.lane {
            OFF_RAMP => (centre(ON_RAMP) + (self.along - road.exit()) * slope, slope),
            ON_RAMP if self.along < road.entry() => {
                (centre(ON_RAMP) + (road.entry() - self.along) * slope, -slope)
            }
            lane => (centre(lane), 0.0),
        };
        (Point::new(self.along, aside), slope)
    }

    fn gap_to(&self, leader: &Vehicle) -> f64 {
        leader.along - leader.class.length - MIN_GAP - self.along
    }

    /// The speed from which, after a second's reaction, it can stop behind a leader that brakes.
    fn safe_speed(&self, gap: f64, leader_speed: f64) -> f64 {
        let braking = self.class.deceleration;
        let room = braking * braking + leader_speed * leader_speed + 2.0 * braking * gap;
        (room.max(0.0).sqrt() - braking).max(0.0)
    }

    fn speed_behind(&self, leader: Option<&Vehicle>) -> f64 {
        let safe = |leader: &Vehicle| self.safe_speed(self.gap_to(leader), leader.speed);
        leader.map_or(f64::INFINITY, safe).min(self.wanted_speed)
    }

    /// Whether it can follow `leader` using only `effort`, a share of its braking.
    fn can_follow(&self, leader: &Vehicle, effort: f64) -> bool {
        self.gap_to(leader) >= 0.0
            && self.speed_behind(Some(leader)) >= self.speed - effort * self.class.deceleration
    }

    /// The lane that its route forces it into, and the point by which it must be there.
    fn forced_change(&self, road: &Road) -> Option<(usize, f64)> {
        if self.lane == ON_RAMP {
            return Some((1, road.entry() + MERGE_LENGTH));
        }
        let must_move = self.nears_exit(road) && (2..=LANES).contains(&self.lane);
        must_move.then(|| (self.lane - 1, road.exit()))
    }

    fn nears_exit(&self, road: &Road) -> bool {
        self.route == Route::Exit && self.along > road.exit() - EXIT_NOTICE * self.lane as f64
    }

    fn is_beside_traffic(&self, road: &Road) -> bool {
        self.lane != OFF_RAMP && (self.lane != ON_RAMP || self.along >= road.entry())
    }

    /// The lane that it would take if it were free, and the braking that this is worth.
    fn wish(&self, road: &Road, ahead: &PerLane<Vehicle>) -> Option<(usize, f64)> {
        if !self.is_beside_traffic(road) {
            return None;
        }
        if let Some((lane, _)) = self.forced_change(road) {
            return Some((lane, 1.0));
        }
        if self.settling > 0 || self.nears_exit(road) {
            return None;
        }
        let speed_in = |lane: usize| self.speed_behind(ahead[lane].as_ref());
        let stays_free = |leader: &Vehicle| {
            let closing = (self.wanted_speed - leader.speed).max(0.0);
            let later = self.gap_to(leader) - closing * WORTH_RETURNING;
            self.safe_speed(later, leader.speed) >= self.wanted_speed
        };
        if self.lane < LANES && speed_in(self.lane + 1) > speed_in(self.lane) + WORTH_OVERTAKING {
            Some((self.lane + 1, 0.25))
        } else if self.lane > 1 && ahead[self.lane - 1].as_ref().is_none_or(stays_free) {
            Some((self.lane - 1, 0.0))
        } else {
            None
        }
    }
}

/// The vehicles of one direction, the foremost first.
#[derive(Default)]
pub struct Traffic {
    pub vehicles: Vec<Vehicle>,
}

impl Traffic {
    /// Puts a vehicle in the lane with the most room, at the highest safe speed, if one has room.
    pub fn admit(&mut self, mut vehicle: Vehicle) -> Option<&mut Vehicle> {
        let last_in = |lane| self.vehicles.iter().rev().find(|other| other.lane == lane);
        let room = |lane| last_in(lane).map_or(f64::INFINITY, |last| vehicle.gap_to(last));
        let lanes = if vehicle.route == Route::Entry { ON_RAMP..=ON_RAMP } else { 1..=LANES };
        let lane = lanes.rev().max_by(|&a, &b| room(a).total_cmp(&room(b)))?;
        if room(lane) < 0.0 {
            return None;
        }
        vehicle.speed = vehicle.speed_behind(last_in(lane));
        vehicle.lane = lane;
        let index = self.vehicles.partition_point(|other| other.along >= vehicle.along);
        self.vehicles.insert(index, vehicle);
        self.vehicles.get_mut(index)
    }

    pub fn step(&mut self, road: &Road, rng: &mut Rng) {
        self.drive(road, rng);
        self.vehicles.retain(|vehicle| match vehicle.lane {
            OFF_RAMP => vehicle.along < road.exit() + RAMP.x,
            _ => vehicle.along < road.length,
        });
        self.vehicles.sort_by(|a, b| b.along.total_cmp(&a.along));
        self.change_lanes(road);
    }

    fn drive(&mut self, road: &Road, rng: &mut Rng) {
        // Drivers react to the state before this step.
        let mut ahead: PerLane<Vehicle> = Default::default();
        let mut signalling: PerLane<Vehicle> = Default::default();
        let mut rear_ahead = [f64::INFINITY; LANES + 2];
        for vehicle in &mut self.vehicles {
            let before = *vehicle;
            let (class, lane) = (before.class, before.lane);
            let gentle = before.speed - class.deceleration / 2.0;
            // In the right lane, a driver bound for the exit also follows those on the ramp.
            let onward = if before.route == Route::Exit && lane == 1 { OFF_RAMP } else { lane };
            let mut speed = before.speed_behind(ahead[lane].as_ref());
            speed = speed.min(before.speed_behind(ahead[onward].as_ref()));
            speed = speed.min(before.speed + class.acceleration);
            if let Some(other) = signalling[lane].filter(|other| before.can_follow(other, 0.5)) {
                speed = speed.min(before.speed_behind(Some(&other)));
            }
            if let Some((target, deadline)) = before.forced_change(road) {
                let room = deadline - before.along;
                speed = speed.min(before.safe_speed(room, 0.0));
                if before.is_beside_traffic(road) {
                    speed = speed.min(before.speed_behind(ahead[target].as_ref()).max(gentle));
                    signalling[target] = Some(before);
                }
            }
            speed -= DAWDLE * rng.unit() * class.acceleration.min(speed);
            // However hard the leader braked, nobody drives into it.
            let room = rear_ahead[lane].min(rear_ahead[onward]) - before.along;
            vehicle.speed = speed.min(room).max(0.0);
            vehicle.along += vehicle.speed;
            vehicle.settling = vehicle.settling.saturating_sub(1);
            if vehicle.along >= road.exit() {
                vehicle.lane = onward;
            }
            for used in [lane, vehicle.lane] {
                ahead[used] = Some(before);
                rear_ahead[used] = vehicle.along - class.length;
            }
        }
    }

    fn change_lanes(&mut self, road: &Road) {
        let mut ahead: PerLane<Vehicle> = Default::default();
        // For each lane, nobody between the current vehicle and this index drives in it.
        let mut behind = [0; LANES + 2];
        for index in 0..self.vehicles.len() {
            let mut vehicle = self.vehicles[index];
            if let Some((lane, effort)) = vehicle.wish(road, &ahead) {
                let next = &mut behind[lane];
                *next = index.max(*next);
                while self.vehicles.get(*next).is_some_and(|other| other.lane != lane) {
                    *next += 1;
                }
                if ahead[lane].is_none_or(|leader| vehicle.can_follow(&leader, effort))
                    && self.vehicles.get(*next).is_none_or(|rear| rear.can_follow(&vehicle, effort))
                {
                    (vehicle.lane, vehicle.settling) = (lane, SETTLE);
                    self.vehicles[index] = vehicle;
                }
            }
            ahead[vehicle.lane] = Some(vehicle);
        }
    }
}
