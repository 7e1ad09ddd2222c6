use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::types::Time;

/// What can happen. At one instant, things happen in this order and then as they were scheduled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Leave,
    Arrive,
    Mac,
    Timer,
    Send,
    Beacon,
    Sample,
    Progress,
}

/// The event queue. An event's subject is a node, or a token of the MAC's.
#[derive(Debug, Default)]
pub(super) struct Agenda {
    /// An event's rank is its time, its kind and the count of events scheduled, as one number.
    heap: BinaryHeap<Reverse<(i128, u32, Kind)>>,
    scheduled: u64,
}

impl Agenda {
    pub fn schedule(&mut self, at: Time, kind: Kind, subject: usize) {
        self.scheduled += 1;
        let rank =
            i128::from(at.as_nanos()) << 64 | i128::from((kind as u64) << 60 | self.scheduled);
        self.heap.push(Reverse((rank, subject as u32, kind)));
    }

    pub fn pop(&mut self) -> Option<(Time, Kind, usize)> {
        let Reverse((rank, subject, kind)) = self.heap.pop()?;
        Some((Time::from_nanos((rank >> 64) as i64), kind, subject as usize))
    }
}
