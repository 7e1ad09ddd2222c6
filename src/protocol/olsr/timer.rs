//! The timer of a periodic message (RFC 3626, 3.5).

use super::settings::Period;
use crate::protocol::context::Context;
use crate::types::Time;

/// A message may leave at any time in the last `max_jitter` of its interval. It takes the first
/// packet that goes then, and makes one of its own only towards the end.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Timer {
    /// When it goes alone.
    pub at: Time,
    /// From when it goes with any other packet.
    pub from: Time,
}

impl Timer {
    pub fn at(at: Time) -> Timer {
        Timer { at, from: at }
    }

    pub fn hasten(&mut self, to: Time) {
        (self.at, self.from) = (self.at.min(to), self.from.min(to));
    }

    pub fn keep_within(&mut self, cx: &mut Context, period: Period) {
        cx.keep_within(&mut self.at, period.interval);
        self.from = self.from.min(self.at);
    }

    /// Whether the message goes now; if so the timer is set again.
    pub fn fires(
        &mut self,
        cx: &mut Context,
        period: Period,
        max_jitter: Time,
        has_company: bool,
    ) -> bool {
        let due = cx.now >= if has_company { self.from } else { self.at };
        if due {
            let (end, jitter) = (cx.now + period.interval, max_jitter.min(period.interval / 2));
            *self = Timer { at: end - cx.rng.up_to(jitter / 2), from: end - jitter };
        }
        due
    }
}
