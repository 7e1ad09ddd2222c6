use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::types::Time;

/// What can happen. At one instant, things happen in this order and then as they were scheduled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Leave,
    Arrive,
    Reception,
    Timer,
    Send,
    Sample,
}

/// The event queue. An event's subject is a node, or for a reception the frame.
#[derive(Debug, Default)]
pub(super) struct Agenda {
    /// The kind leads the second field, and the count of events scheduled fills the rest of it.
    heap: BinaryHeap<Reverse<(Time, u64, u32, Kind)>>,
    scheduled: u64,
}

impl Agenda {
    pub fn schedule(&mut self, at: Time, kind: Kind, subject: usize) {
        self.scheduled += 1;
        self.heap.push(Reverse((at, (kind as u64) << 60 | self.scheduled, subject as u32, kind)));
    }

    pub fn pop(&mut self) -> Option<(Time, Kind, usize)> {
        self.heap.pop().map(|Reverse((at, _, subject, kind))| (at, kind, subject as usize))
    }
}
