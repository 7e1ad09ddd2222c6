//! Holes in a node's steady samples. A short one is a missed fix, and a long one an absence.

use crate::trace::error::quoted;
use crate::trace::sample::Sample;
use crate::trace::warnings::Warnings;
use crate::types::Time;

/// A hole is short if it lasts no longer than this, or lacks no more than so many samples.
const SHORT: Time = Time::from_secs(5);
const MISSED_SAMPLES: i64 = 3;
/// A node that would cross a short hole this many times faster than it ever moves has left and come back.
const LEAP: f64 = 3.0;

/// The steady rate of one node's samples.
#[derive(Clone, Copy)]
pub struct Beat {
    interval: Time,
    /// In the file's units, which may be degrees.
    top_speed: f64,
}

impl Beat {
    /// The interval that most of a path's samples keep, to within a quarter.
    pub fn of(path: &[Sample]) -> Option<Beat> {
        let length = |leg: &[Sample]| leg[1].time - leg[0].time;
        let mut intervals = Vec::from_iter(path.windows(2).map(length));
        let middle = intervals.len().checked_sub(1)? / 2;
        let interval = *intervals.select_nth_unstable(middle).1;
        let on_beat = interval - interval / 4..=interval + interval / 4;
        let steady = path.windows(2).filter(|leg| on_beat.contains(&length(leg)));
        let top_speed =
            steady.clone().map(|leg| leg[0].velocity_to(&leg[1]).length()).fold(0.0, f64::max);
        (2 * steady.count() > intervals.len()).then_some(Beat { interval, top_speed })
    }

    pub fn is_hole(self, from: &Sample, to: &Sample) -> bool {
        to.time - from.time - self.interval > self.interval / 2
    }

    /// Whether a hole is one of missed fixes.
    pub fn can_bridge(self, from: &Sample, to: &Sample) -> bool {
        let length = to.time - from.time;
        let is_short =
            length <= SHORT || (length - self.interval / 2) / (MISSED_SAMPLES + 1) <= self.interval;
        is_short
            && (self.top_speed == 0.0 || from.velocity_to(to).length() <= LEAP * self.top_speed)
    }
}

/// Counts holes of one kind, and the time in them.
#[derive(Default)]
pub struct Holes {
    count: u64,
    seconds: f64,
    /// The node of the longest, and its ends.
    longest: Option<(String, Time, Time)>,
}

impl Holes {
    pub fn add(&mut self, id: &str, from: Time, to: Time) {
        self.count += 1;
        self.seconds += (to - from).as_secs_f64();
        if self.longest.as_ref().is_none_or(|&(_, start, end)| to - from > end - start) {
            self.longest = Some((quoted(id), from, to));
        }
    }

    /// `outcome` says what became of them, and `advice` how to have it otherwise.
    pub fn report(&self, warnings: &mut Warnings, kind: &'static str, outcome: &str, advice: &str) {
        let Some((id, from, to)) = &self.longest else { return };
        let seconds = (self.seconds * 1000.0).round() / 1000.0;
        let holes = if self.count == 1 { "1 hole".into() } else { format!("{} holes", self.count) };
        warnings.add(kind, || {
            format!("{outcome} {holes} in the rows, of {seconds} s in all; the longest is that of {id} between {from} and {to}; {advice}")
        });
    }
}
