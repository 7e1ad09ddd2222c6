//! When an ns-2 scenario ends, which its file does not say.
//!
//! A generator stops writing at the end of its scenario, and leaves each node on a trip that may take
//! hours. A script written by hand means its few trips to be finished.

use super::command::Action;
use crate::trace::builder::Builder;
use crate::types::Time;

/// So many trips show a generator.
const MANY_TRIPS: usize = 20;
/// How many times as late as the last command the last trip may end: from a generator, and otherwise.
const OVERRUN: [f64; 2] = [1.25, 10.0];
/// Commands that all come sooner than this only set the nodes off.
const SHORTEST_SCENARIO: Time = Time::from_secs(30);

pub struct Ending {
    is_from_setdest: bool,
    /// A file that switches its nodes on and off says itself how long they matter.
    has_switches: bool,
    trips: usize,
    first_trip: Time,
    last_command: Time,
}

impl Ending {
    pub fn new(is_from_setdest: bool) -> Ending {
        Ending {
            is_from_setdest,
            has_switches: false,
            trips: 0,
            first_trip: Time::MAX,
            last_command: Time::ZERO,
        }
    }

    pub fn note_hops(&mut self, at: Time) {
        (self.is_from_setdest, self.last_command) = (true, self.last_command.max(at));
    }

    /// Takes one node's commands.
    pub fn note(&mut self, events: &[(Time, Action)]) {
        for &(time, action) in events {
            if matches!(action, Action::Head { .. } | Action::Climb { .. }) {
                (self.trips, self.first_trip) = (self.trips + 1, self.first_trip.min(time));
            }
            self.has_switches |= matches!(action, Action::On | Action::Off);
            self.last_command = self.last_command.max(time);
        }
    }

    pub fn apply(&self, builder: &mut Builder) {
        let ends = builder.tracks.iter().filter_map(|track| track.path.last());
        let mut ends =
            Vec::from_iter(ends.map(|sample| sample.time).filter(|&end| end > self.first_trip));
        ends.sort_unstable();
        let Some(&end) = ends.last().filter(|_| !self.has_switches) else { return };
        let is_generated = self.is_from_setdest || self.trips >= MANY_TRIPS;
        let overruns = |time: Time| {
            end.as_secs_f64() > OVERRUN[usize::from(!is_generated)] * time.as_secs_f64()
        };
        let last = self.last_command;
        let span = last - self.first_trip.min(last);
        let is_scenario = span >= SHORTEST_SCENARIO || (self.is_from_setdest && span > Time::ZERO);
        let usual_end = ends[(ends.len() - 1) / 2];
        if is_scenario && overruns(last) {
            builder.end = Some(last);
            builder.warn("ending", || {
                format!("the trace ends at its last command, at {last}, although its slowest trip would go on to {end}; set stop to run longer")
            });
        } else if !is_scenario && (overruns(usual_end) || (self.is_from_setdest && overruns(last)))
        {
            // To end at the last command would leave no movement at all.
            builder.warn("ending", || {
                format!("all trips start by {last}, so the file does not show when its scenario ends; the trace runs to the end of the slowest trip, at {end}, although half are over by {usual_end}; set stop to the scenario's length")
            });
        }
    }
}
