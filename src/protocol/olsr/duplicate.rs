//! The duplicate set (RFC 3626, section 3.4).
//!
//! Nearly every flooded message is its originator's latest or a newer one, which one small entry
//! for each originator can tell. Earlier tuples are only appended to a queue, and are indexed when
//! a message could be one of them.

use std::collections::VecDeque;

use crate::protocol::context::Interface;
use crate::protocol::expiring::MAX_DUPLICATES;
use crate::types::{Addr, AddrMap, FastMap, Time};

/// What has been done with a message.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Duplicate {
    /// One bit for each interface on which it is not to be considered for forwarding again.
    interfaces: u32,
    /// Processed, or delivered to the application.
    pub consumed: bool,
}

impl Duplicate {
    pub fn may_forward(self, on: Interface) -> bool {
        self.interfaces >> on.slot & 1 == 0
    }

    /// After one more reception. `considered` is its interface, if it could have been forwarded.
    pub fn after(self, considered: Option<Interface>, retransmitted: bool, consumed: bool) -> Self {
        let interfaces = self.interfaces | considered.map_or(0, |on| 1 << on.slot);
        Duplicate {
            interfaces: if retransmitted { u32::MAX } else { interfaces },
            consumed: self.consumed || consumed,
        }
    }
}

/// A message's originator and sequence number.
type Key = (Addr, u16);

/// A [`Duplicate`] is flattened into it, to fit 16 bytes.
#[derive(Clone, Copy, Debug, Default)]
struct Tuple {
    until: Time,
    interfaces: u32,
    sequence: u16,
    consumed: bool,
}

impl Tuple {
    const NONE: Tuple = Tuple { until: Time::MIN, interfaces: 0, sequence: 0, consumed: false };
}

#[derive(Debug, Default)]
pub(super) struct Originator {
    latest: Tuple,
    /// None of its other tuples is more than this many sequence numbers before the latest.
    span: u16,
}

impl Originator {
    /// Once the sequence numbers have gone half way round, the span is due to be measured again.
    fn is_too_wide(&self) -> bool {
        self.span > u16::MAX / 2
    }
}

/// The tuples that are not their originator's latest.
#[derive(Debug, Default)]
struct Earlier {
    /// In the order in which they ceased to be the latest.
    queue: VecDeque<(Addr, Tuple)>,
    index: FastMap<Key, Tuple>,
}

impl Earlier {
    fn all(&mut self) -> &mut FastMap<Key, Tuple> {
        let queued = self.queue.drain(..);
        self.index.extend(queued.map(|(originator, tuple)| ((originator, tuple.sequence), tuple)));
        &mut self.index
    }
}

#[derive(Debug)]
pub(super) struct Duplicates {
    pub(super) originators: AddrMap<Originator>,
    earlier: Earlier,
    hold: Time,
    next_purge: Time,
}

impl Duplicates {
    pub fn new(hold: Time) -> Duplicates {
        let (originators, earlier) = Default::default();
        Duplicates { originators, earlier, hold, next_purge: Time::MIN }
    }

    /// For the messages that are heard from now on.
    pub fn set_hold(&mut self, hold: Time) {
        if std::mem::replace(&mut self.hold, hold) > hold {
            // Queued tuples could now outlive those that take their place, which a purge rules out.
            self.earlier.all();
            self.next_purge = Time::MIN;
        }
    }

    /// Whether this is the last that was heard of its originator, however long ago.
    #[inline]
    pub fn is_latest(&self, (originator, sequence): Key) -> bool {
        self.originators.get(originator).is_some_and(|known| known.latest.sequence == sequence)
    }

    /// The default for a message that is not remembered.
    #[inline]
    pub fn get(&mut self, now: Time, key: Key) -> Duplicate {
        match self.find(key) {
            Tuple { until, interfaces, consumed, .. } if until >= now => {
                Duplicate { interfaces, consumed }
            }
            _ => Duplicate::default(),
        }
    }

    /// Not an `Option`, whose absent time the compiler would compare early, which Valgrind reports.
    #[inline]
    fn find(&mut self, key @ (originator, sequence): Key) -> Tuple {
        let Some(known) = self.originators.get(originator) else { return Tuple::NONE };
        match known.latest.sequence.wrapping_sub(sequence) {
            0 => known.latest,
            behind if behind > known.span => Tuple::NONE,
            _ => *self.earlier.all().get(&key).unwrap_or(&Tuple::NONE),
        }
    }

    /// Remembers a message for the hold time from now. False when the set is full.
    #[inline]
    pub fn put(&mut self, now: Time, key @ (originator, sequence): Key, seen: Duplicate) -> bool {
        if now >= self.next_purge {
            self.purge(now);
        }
        let len = self.originators.len() + self.earlier.queue.len() + self.earlier.index.len();
        if len >= MAX_DUPLICATES && self.find(key).until == Time::MIN {
            return false;
        }
        let Duplicate { interfaces, consumed } = seen;
        let tuple = Tuple { until: now + self.hold, interfaces, sequence, consumed };
        let known =
            self.originators.get_or_insert(originator, || Originator { latest: tuple, span: 0 });
        match known.latest.sequence.wrapping_sub(sequence) {
            0 => known.latest = tuple,
            behind if behind <= known.span.max(u16::MAX / 2) => {
                known.span = known.span.max(behind);
                self.earlier.all().insert(key, tuple);
            }
            // The span is less than `behind`, so the sum is less than the whole circle.
            behind => {
                known.span += behind.wrapping_neg();
                let former = std::mem::replace(&mut known.latest, tuple);
                self.earlier.queue.push_back((originator, former));
            }
        }
        true
    }

    fn purge(&mut self, now: Time) {
        self.next_purge = now + self.hold / 4;
        let (earlier, mut too_wide) = (&mut self.earlier, false);
        while earlier.queue.front().is_some_and(|(_, tuple)| tuple.until < now) {
            earlier.queue.pop_front();
        }
        self.originators.retain(|known| {
            if known.is_too_wide() {
                (known.span, too_wide) = (0, true);
            }
            // A queued tuple expires no later than the one that took its place.
            known.latest.until >= now
        });
        let index = if too_wide { earlier.all() } else { &mut earlier.index };
        index.retain(|&(originator, sequence), tuple| {
            if tuple.until < now {
                return false;
            }
            // One that was heard again can outlive the latest, and then takes its place.
            let latest = *tuple;
            let known =
                self.originators.get_or_insert(originator, || Originator { latest, span: 0 });
            let behind = known.latest.sequence.wrapping_sub(sequence);
            known.span = known.span.max(behind);
            behind != 0
        });
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::types::Rng;

    /// Sequence numbers rise, repeat, fall back, leap and wrap, and originators fall silent.
    #[test]
    fn it_remembers_what_a_plain_map_does() {
        for seed in 0..40 {
            let (mut rng, hold) = (Rng::new(seed), Time::from_secs(30));
            let (mut set, mut plain) = (Duplicates::new(hold), BTreeMap::new());
            let (mut now, mut counters, mut repeats) = (Time::ZERO, [0u16; 4], 0);
            let mut draw = |below: u64| rng.next_u64() % below;
            for step in 0..3000 {
                now += Time::from_secs(if draw(50) == 0 { draw(40) } else { draw(2) } as i64);
                let node = draw(4) as usize;
                let leap = [0, 1, 1, 3, 16_384, 32_768][draw(4 + seed % 3) as usize];
                counters[node] = counters[node].wrapping_add(leap);
                let late = if draw(2 + seed * 2) == 0 { draw(12) as u16 } else { 0 };
                let key = (Addr(node as u32 + 1), counters[node].wrapping_sub(late));
                let live = plain.get(&key).filter(|(until, _)| *until >= now);
                repeats += usize::from(live.is_some());
                let expected = live.map_or(Duplicate::default(), |(_, seen)| *seen);
                assert_eq!(set.get(now, key), expected, "seed {seed}, step {step}");
                if draw(4) != 0 {
                    let seen = Duplicate { interfaces: step + 1, consumed: step % 2 == 0 };
                    assert!(set.put(now, key, seen));
                    plain.insert(key, (now + hold, seen));
                }
            }
            assert!(repeats > 100);
        }
    }

    #[test]
    fn messages_in_order_need_no_index_however_often_their_numbers_wrap() {
        let (mut set, mut indexed) = (Duplicates::new(Time::from_secs(30)), 0);
        for second in 0..200_000 {
            set.put(Time::from_secs(second), (Addr(1), second as u16), Duplicate::default());
            indexed += usize::from(!set.earlier.index.is_empty());
            assert!(set.earlier.queue.len() < 40);
        }
        assert!(indexed < 300, "{indexed}");
    }
}
