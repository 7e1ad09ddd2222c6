//! Safety beacons: one-hop broadcasts that every node sends beside the protocol, from its start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Plan;
use super::settings::{BEACON_RATE, BEACON_SIZE};
use crate::channel::Channel;
use crate::trace::Trace;
use crate::types::{Rng, Time};

/// One for the host to send now. Its bytes must begin with `id`, in 8 of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Beacon {
    /// Beacons are numbered from 0, in the order of sending.
    pub id: u64,
    pub source: usize,
    pub bytes: usize,
}

#[derive(Debug)]
pub(crate) struct Beacons {
    trace: Trace,
    period: Time,
    bytes: usize,
    rng: Rng,
    due: BinaryHeap<Reverse<(Time, usize)>>,
    stop: Time,
    sent: u64,
}

impl Beacons {
    pub fn new(plan: &Plan) -> Beacons {
        let period = Time::from_secs_f64(1.0 / plan.run.get(BEACON_RATE));
        let mut beacons = Beacons {
            trace: plan.trace.clone(),
            period: period.unwrap_or(Time::MAX),
            bytes: plan.run.get(BEACON_SIZE),
            rng: plan.rng(b's', 0),
            due: BinaryHeap::new(),
            stop: plan.last_send(),
            sent: 0,
        };
        if period.is_some() {
            (0..plan.trace.tracks().len()).for_each(|node| beacons.await_arrival(node, plan.start));
        }
        beacons
    }

    fn await_arrival(&mut self, node: usize, now: Time) {
        if let Some((from, _)) = self.trace.tracks()[node].spells().find(|(_, to)| *to > now) {
            self.due.push(Reverse((from.max(now) + self.rng.up_to(self.period), node)));
        }
    }

    pub fn next_time(&self) -> Option<Time> {
        self.due.peek().map(|Reverse((time, _))| *time).filter(|time| *time <= self.stop)
    }

    /// The next that is due.
    pub fn take(&mut self, now: Time, channel: &mut Channel) -> Option<Beacon> {
        while self.next_time().is_some_and(|time| time <= now) {
            let Reverse((time, source)) = self.due.pop()?;
            if channel.motion(source, now).is_none() {
                self.await_arrival(source, now + Time::from_nanos(1));
            } else if !channel.is_dead(source) {
                // Up to a twentieth early or late, or two nodes that collide once would go on doing so.
                let wait = self.period - self.period / 20 + self.rng.up_to(self.period / 10);
                self.due.push(Reverse((time + wait, source)));
                self.sent += 1;
                return Some(Beacon { id: self.sent - 1, source, bytes: self.bytes });
            }
        }
        None
    }
}
