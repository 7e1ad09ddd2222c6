use std::collections::hash_map::Entry;
use std::hash::Hash;

use crate::types::{FastMap, Time};

/// Enough for 2,000 originators that send four messages a second for the usual 30 s.
pub(super) const MAX_DUPLICATES: usize = 1 << 18;

/// A duplicate set: entries are forgotten `hold` after they were last renewed.
#[derive(Debug)]
pub(crate) struct Expiring<K, V> {
    entries: FastMap<K, (Time, V)>,
    hold: Time,
    next_purge: Time,
}

impl<K: Eq + Hash, V: Default> Expiring<K, V> {
    pub fn new(hold: Time) -> Self {
        Expiring { entries: FastMap::default(), hold, next_purge: Time::MIN }
    }

    /// For the entries that are renewed from now on.
    pub fn set_hold(&mut self, hold: Time) {
        (self.hold, self.next_purge) = (hold, Time::MIN);
    }

    #[inline]
    pub fn get(&self, now: Time, key: K) -> Option<&V> {
        self.entries.get(&key).filter(|(until, _)| *until >= now).map(|(_, value)| value)
    }

    /// The entry, made if need be, with a fresh hold time. `None` when the set is full.
    pub fn renew(&mut self, now: Time, key: K) -> Option<&mut V> {
        if now >= self.next_purge {
            self.entries.retain(|_, (until, _)| *until >= now);
            self.next_purge = now + self.hold / 4;
        }
        let full = self.entries.len() >= MAX_DUPLICATES;
        let (until, value) = match self.entries.entry(key) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(_) if full => return None,
            Entry::Vacant(entry) => entry.insert((now, V::default())),
        };
        if *until < now {
            *value = V::default();
        }
        *until = now + self.hold;
        Some(value)
    }

    /// Takes an entry out, expired or not.
    #[inline]
    pub fn remove(&mut self, key: K) -> Option<V> {
        if self.entries.is_empty() {
            None
        } else {
            self.entries.remove(&key).map(|(_, value)| value)
        }
    }

    pub fn clear(&mut self) {
        self.entries = FastMap::default();
    }
}
