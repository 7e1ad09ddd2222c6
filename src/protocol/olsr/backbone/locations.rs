//! Where distant nodes have said that they are, and how often they have been asked.

use crate::protocol::expiring::Expiring;
use crate::types::{Addr, Point, Time};

/// How long a position is carried forward by its velocity.
const MEMORY: Time = Time::from_secs(60);
/// The wait before a search is repeated, which doubles up to four times.
const FIRST_RETRY: Time = Time::from_millis(500);
/// The least time between two of a node's own announcements.
const ANNOUNCEMENT_GAP: Time = Time::from_millis(500);

#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
    pub at: Time,
    pub position: Point,
    pub velocity: Point,
}

#[derive(Debug, Default)]
struct Entry {
    sighting: Option<Sighting>,
    /// The searches of any node since then, and when the last began.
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
        Locations { entries: Expiring::new(MEMORY), announced_at: Time::MIN }
    }

    pub fn get(&self, now: Time, node: Addr) -> Option<Sighting> {
        self.entries.get(now, node)?.sighting.filter(|it| now - it.at <= MEMORY)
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
        last.is_none_or(|it| now - it.sought_at >= FIRST_RETRY * (1 << (it.searches - 1).min(4)))
    }

    /// Whether this node may announce itself now, which it is then taken to do.
    pub fn announces(&mut self, now: Time) -> bool {
        let is_due = now - self.announced_at >= ANNOUNCEMENT_GAP;
        if is_due {
            self.announced_at = now;
        }
        is_due
    }
}
