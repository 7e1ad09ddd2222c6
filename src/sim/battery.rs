//! The energy model of Loutfi and Elkoutbi: one power each for sending, receiving and idling.

use crate::types::Time;

/// The watts that a radio draws.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Power {
    pub sending: f64,
    pub receiving: f64,
    pub idle: f64,
}

/// A node's energy. Idling drains it all the while the node is on the road; sending and receiving
/// are charged what they cost beyond that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Battery {
    capacity: f64,
    idle_power: f64,
    /// Joules used until `since`, and all charges after it.
    used: f64,
    /// When the node came onto the road, if it is on it.
    since: Option<Time>,
}

impl Battery {
    pub fn new(capacity: f64, idle_power: f64) -> Battery {
        Battery { capacity, idle_power, used: 0.0, since: None }
    }

    pub fn is_limited(&self) -> bool {
        self.capacity.is_finite()
    }

    pub fn switch(&mut self, now: Time, on: bool) {
        (self.used, self.since) = (self.used(now), on.then_some(now));
    }

    pub fn charge(&mut self, power: f64, seconds: f64) {
        self.used += (power - self.idle_power) * seconds;
    }

    pub fn used(&self, now: Time) -> f64 {
        let idling = self.since.map_or(0.0, |since| (now - since).as_secs_f64());
        (self.used + idling * self.idle_power).min(self.capacity)
    }

    pub fn left(&self, now: Time) -> f64 {
        self.capacity - self.used(now)
    }

    /// When idling alone would empty it.
    pub fn empty_at(&self, now: Time) -> Time {
        if !self.is_limited() {
            return Time::MAX;
        }
        let left = self.left(now);
        let seconds = Time::from_secs_f64(if left > 0.0 { left / self.idle_power } else { 0.0 });
        seconds.map_or(Time::MAX, |seconds| now + seconds + Time::from_nanos(1))
    }
}
