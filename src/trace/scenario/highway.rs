//! S1 to S9 without SUMO: feeds a road's demand to the traffic model and samples it.

use super::random::exponential;
use super::road::{Flow, Road, Route};
use super::traffic::{Traffic, Vehicle};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::sample::Sample;
use crate::types::{Motion, Point, Rng, Time};

/// The arrivals of one flow. Those who find no room wait, unseen, before the road.
struct Queue {
    flow: Flow,
    rng: Rng,
    next: Vehicle,
    due: f64,
    entered: u64,
}

struct Carriageway<'a> {
    road: &'a Road,
    direction: usize,
    queues: Vec<Queue>,
    traffic: Traffic,
    rng: Rng,
}

pub fn generate(road: &Road, seed: u64, stop: Time, builder: &mut Builder) -> Result<(), Error> {
    let mut carriageways =
        Vec::from_iter((0..road.directions()).map(|way| Carriageway::new(road, way, seed)));
    for second in 0..=stop.as_secs_f64().ceil() as i64 {
        for carriageway in &mut carriageways {
            carriageway.step(Time::from_secs(second), builder)?;
        }
    }
    Ok(())
}

impl<'a> Carriageway<'a> {
    fn new(road: &'a Road, direction: usize, seed: u64) -> Carriageway<'a> {
        let mut rng = Rng::stream(seed, direction as u64);
        let queues = road.flows(direction).into_iter().map(|flow| {
            let mut rng = Rng::new(rng.next_u64());
            let due = exponential(&mut rng, flow.per_second);
            Queue { next: Vehicle::new(&flow, road, &mut rng), flow, rng, due, entered: 0 }
        });
        Carriageway { road, direction, queues: queues.collect(), traffic: Traffic::default(), rng }
    }

    fn step(&mut self, now: Time, builder: &mut Builder) -> Result<(), Error> {
        self.traffic.step(self.road, &mut self.rng);
        self.admit(now, false, builder)?;
        self.admit(now, true, builder)?;
        for vehicle in &self.traffic.vehicles {
            builder.push(vehicle.node, Sample::moving(now, self.motion(vehicle)))?;
        }
        Ok(())
    }

    /// Lets vehicles in at one entrance, in order of arrival, until one finds no room.
    fn admit(&mut self, now: Time, by_ramp: bool, builder: &mut Builder) -> Result<(), Error> {
        loop {
            let waiting = self.queues.iter_mut().filter(|queue| {
                (queue.flow.route == Route::Entry) == by_ramp && queue.due <= now.as_secs_f64()
            });
            let Some(queue) = waiting.min_by(|a, b| a.due.total_cmp(&b.due)) else { return Ok(()) };
            let Some(vehicle) = self.traffic.admit(queue.next) else { return Ok(()) };
            vehicle.node = builder.vehicle(&format!("{}.{}", queue.flow.id, queue.entered))?;
            queue.entered += 1;
            queue.due += exponential(&mut queue.rng, queue.flow.per_second);
            queue.next = Vehicle::new(&queue.flow, self.road, &mut queue.rng);
        }
    }

    /// Rounded to two decimals, like SUMO's output.
    fn motion(&self, vehicle: &Vehicle) -> Motion {
        let round = |value: f64| (value * 100.0).round() / 100.0;
        let (place, slope) = vehicle.place(self.road);
        let Point { x, y } = self.road.point(self.direction, place.x, place.y);
        let heading = 90.0 + 180.0 * self.direction as f64 + slope.atan().to_degrees();
        let speed = vehicle.speed * slope.hypot(1.0);
        Motion::new(Point::new(round(x), round(y)), round(speed), round(heading))
    }
}
