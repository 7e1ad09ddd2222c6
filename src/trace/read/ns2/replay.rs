//! Turns one node's commands into its path, as ns-2 would run them.

use super::command::Action;
use crate::trace::limits;
use crate::trace::sample::{Sample, Then};
use crate::trace::track::clip;
use crate::types::{Point, Time};

/// A move at this speed is the customary way to place a node.
const JUMP_SPEED: f64 = 1e9;
/// A trip that ends this close to the next command ends at it: files round their speeds.
const SAME_MOMENT: Time = Time::from_nanos(1000);

/// The samples of a node that starts at `start` and `height`. `events` are in time order.
pub fn replay(start: Point, height: f64, events: &[(Time, Action)]) -> Vec<Sample> {
    let last = Sample::new(Time::ZERO, start);
    let mut walker = Walker { path: Vec::new(), last, trip: None, height, rise: 0.0 };
    for &(time, action) in events {
        walker.obey(time, action);
    }
    let path = walker.finish();
    spells(events).into_iter().flat_map(|(from, to)| clip(&path, from, to)).collect()
}

struct Walker {
    path: Vec<Sample>,
    /// The latest sample, not yet in `path`.
    last: Sample,
    /// Where and when the trip under way would end.
    trip: Option<Sample>,
    /// The height at `last`, and the metres that the trip would add. They only decide how long it takes.
    height: f64,
    rise: f64,
}

impl Walker {
    fn obey(&mut self, time: Time, action: Action) {
        if matches!(action, Action::On | Action::Off | Action::SetZ(_)) {
            return;
        }
        self.halt_at(time);
        let here = self.last.position;
        match action {
            Action::SetX(x) => self.jump(Point::new(x, here.y)),
            Action::SetY(y) => self.jump(Point::new(here.x, y)),
            Action::Head { to, speed } | Action::Climb { to, speed, .. } if speed >= JUMP_SPEED => {
                self.jump(to)
            }
            Action::Climb { to, height, speed } if speed > 0.0 => {
                self.rise = f64::from(height) - self.height;
                self.set_off(to, speed);
            }
            Action::Head { to, speed } if speed > 0.0 && to != here => self.set_off(to, speed),
            _ => {}
        }
    }

    fn set_off(&mut self, to: Point, speed: f64) {
        let Sample { time, position, .. } = self.last;
        let secs = position.distance(to).hypot(self.rise) / speed;
        match Time::from_secs_f64(secs) {
            Some(Time::ZERO) => self.jump(to),
            Some(duration) => self.trip = Some(Sample::new(time + duration, to)),
            None => {
                let reached = position + (to - position) * (limits::HORIZON.as_secs_f64() / secs);
                self.trip = Some(Sample::new(time + limits::HORIZON, reached));
            }
        }
    }

    /// Follows the trip under way until `time`, and drops the rest of it.
    fn halt_at(&mut self, time: Time) {
        let share = |end: Sample| {
            ((time - self.last.time).as_secs_f64() / (end.time - self.last.time).as_secs_f64())
                .min(1.0)
        };
        self.height += self.rise * self.trip.map_or(1.0, share);
        self.rise = 0.0;
        match self.trip.take() {
            Some(end) if end.time + SAME_MOMENT < time => self.reach(end.time, end.position),
            Some(end) if end.time <= time + SAME_MOMENT => self.reach(time, end.position),
            Some(end) => self.reach(time, self.last.towards(&end, time)),
            None => {}
        }
        self.reach(time, self.last.position);
    }

    fn reach(&mut self, time: Time, position: Point) {
        if time > self.last.time {
            self.path.push(std::mem::replace(&mut self.last, Sample::new(time, position)));
        }
    }

    /// Several jumps at one time are one.
    fn jump(&mut self, to: Point) {
        let came_here = self.path.last().is_some_and(|before| before.then() == Then::Move);
        if came_here && to != self.last.position {
            self.path.push(self.last.and_then(Then::Jump));
        }
        self.last.position = to;
    }

    fn finish(mut self) -> Vec<Sample> {
        self.path.push(self.last);
        self.path.extend(self.trip);
        self.path
    }
}

/// A node is there from time zero, unless the first thing said of it is that it comes on.
fn spells(events: &[(Time, Action)]) -> Vec<(Time, Time)> {
    let mut spells: Vec<(Time, Time)> = Vec::new();
    let mut since = None;
    let mut switched = false;

    for &(time, action) in events {
        match action {
            Action::On if since.is_none() => {
                let just_ended = spells.pop_if(|&mut (_, until)| until == time);
                since = Some(just_ended.map_or(time, |(from, _)| from));
            }

            Action::Off => {
                let from_zero = (!switched && time > Time::ZERO).then_some(Time::ZERO);
                spells.extend(since.take().or(from_zero).map(|from| (from, time)));
            }
            _ => continue,
        }
        switched = true;
    }
    let open = since.or((!switched).then_some(Time::ZERO));
    spells.extend(open.map(|from| (from, Time::MAX)));
    spells
}
