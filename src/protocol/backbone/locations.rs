//! Where distant nodes have said that they are, and how often they have been asked.

use super::tuning::TUNING;
use crate::protocol::expiring::Expiring;
use crate::types::{Addr, Point, Time};

/// A node's position and velocity at some time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
    pub at: Time,
    pub position: Point,
    pub velocity: Point,
}

#[derive(Debug, Default)]
struct Entry {
    sighting: Option<Sighting>,
    /// The searches for it since that sighting, by any node, and when the last of them began.
    searches: u8,
    sought_at: Time,
}

#[derive(Debug)]
pub(super) struct Locations {
    entries: Expiring<Addr, Entry>,
    announced_at: Time,
}

impl Locations {
    pub fn new() -> Locations {
        Locations { entries: Expiring::new(TUNING.location_memory), announced_at: Time::MIN }
    }

    pub fn get(&self, now: Time, node: Addr) -> Option<Sighting> {
        self.entries.get(now, node)?.sighting.filter(|it| now - it.at <= TUNING.location_memory)
    }

    /// False when the table is full.
    pub fn learn(&mut self, now: Time, node: Addr, sighting: Sighting) -> bool {
        let Some(entry) = self.entries.renew(now, node) else { return false };
        if entry.sighting.is_none_or(|known| known.at <= sighting.at) {
            *entry = Entry { sighting: Some(sighting), ..Entry::default() };
        }
        true
    }

    /// Every node hears the answer to a search, so another's counts as this node's own.
    pub fn note_search(&mut self, now: Time, node: Addr) {
        if let Some(entry) = self.entries.renew(now, node) {
            (entry.searches, entry.sought_at) = (entry.searches.saturating_add(1), now);
        }
    }

    pub fn may_search(&self, now: Time, node: Addr) -> bool {
        let last = self.entries.get(now, node).filter(|it| it.searches > 0);
        last.is_none_or(|it| {
            now - it.sought_at
                >= TUNING.first_search_retry
                    * (1 << (it.searches - 1).min(TUNING.max_search_backoffs))
        })
    }

    /// Whether this node may announce itself now, which it is then taken to do.
    pub fn take_turn_to_announce(&mut self, now: Time) -> bool {
        let is_due = now - self.announced_at >= TUNING.announcement_gap;
        if is_due {
            self.announced_at = now;
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NODE: Addr = Addr(9);

    fn sighting(second: i64) -> Sighting {
        Sighting {
            at: Time::from_secs(second),
            position: Point::default(),
            velocity: Point::default(),
        }
    }

    #[test]
    fn searches_back_off_to_eight_seconds_until_one_is_answered() {
        let mut locations = Locations::new();
        let mut began = Vec::new();
        for millis in (0..25_000).step_by(100) {
            if locations.may_search(Time::from_millis(millis), NODE) {
                locations.note_search(Time::from_millis(millis), NODE);
                began.push(millis);
            }
        }
        assert_eq!(began, [0, 500, 1500, 3500, 7500, 15_500, 23_500]);
        locations.learn(Time::from_secs(25), NODE, sighting(25));
        assert!(locations.may_search(Time::from_secs(25), NODE));
    }

    #[test]
    fn the_newest_sighting_is_kept_for_a_minute() {
        let mut locations = Locations::new();
        locations.learn(Time::from_secs(10), NODE, sighting(10));
        locations.learn(Time::from_secs(11), NODE, sighting(8));
        let seen_at = |second| locations.get(Time::from_secs(second), NODE).map(|it| it.at);
        assert_eq!([seen_at(70), seen_at(71)], [Some(Time::from_secs(10)), None]);
    }
}
