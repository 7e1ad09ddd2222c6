use std::collections::BTreeMap;

use super::context::{Context, MAX_WAITING};
use crate::types::Time;

/// Link broadcasts that wait out their jitter, so that neighbours do not all send at once.
#[derive(Debug, Default)]
pub(super) struct Delayed {
    /// By their time and then their order, with the IP TTL.
    waiting: BTreeMap<(Time, u64), (u8, Vec<u8>)>,
    count: u64,
}

impl Delayed {
    pub fn push(&mut self, cx: &mut Context, jitter: Time, ttl: u8, payload: Vec<u8>) {
        if jitter == Time::ZERO {
            cx.broadcast(ttl, &payload);
        } else if self.waiting.len() >= MAX_WAITING {
            over_limit!(cx, "the queue of jittered broadcasts");
        } else {
            self.count += 1;
            self.waiting.insert((cx.within(jitter), self.count), (ttl, payload));
        }
    }

    pub fn deadline(&self) -> Time {
        self.waiting.first_key_value().map_or(Time::MAX, |((time, _), _)| *time)
    }

    pub fn send_due(&mut self, cx: &mut Context) {
        while let Some(entry) = self.waiting.first_entry().filter(|entry| entry.key().0 <= cx.now) {
            let (ttl, payload) = entry.remove();
            cx.broadcast(ttl, &payload);
        }
    }
}
