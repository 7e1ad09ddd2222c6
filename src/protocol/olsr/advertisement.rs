//! The topology tuples of one originator (RFC 3626, section 9.5).

use arrayvec::ArrayVec;

use crate::types::{Addr, Time};
use crate::wire::olsr::Tc;

/// As many links as fit a cache line with the rest of an advertisement and its originator.
const FEW: usize = 8;

/// Section 19: whether `a` is newer than `b`, across the wrap-around.
fn is_newer(a: u16, b: u16) -> bool {
    (a > b && a - b <= u16::MAX / 2) || (b > a && b - a > u16::MAX / 2)
}

/// In order of address.
#[derive(Debug)]
enum Links {
    /// Those of one short TC, which expire with the advertisement.
    Few(ArrayVec<Addr, FEW>),
    Many(Vec<(Addr, Time)>),
}

/// The ANSN outlives an empty TC's lack of tuples, so that an older TC that was overtaken on the
/// way does not bring withdrawn links back.
#[derive(Debug)]
pub(super) struct Advertisement {
    pub ansn: u16,
    /// Until when the ANSN is remembered: as long as the last TC or any link holds.
    until: Time,
    links: Links,
}

impl Default for Advertisement {
    fn default() -> Self {
        Advertisement { ansn: 0, until: Time::MIN, links: Links::Few(ArrayVec::new()) }
    }
}

impl Advertisement {
    /// How many links are stored, expired or not.
    pub fn len(&self) -> usize {
        match &self.links {
            Links::Few(addrs) => addrs.len(),
            Links::Many(links) => links.len(),
        }
    }

    /// Visits the links that hold at `now`.
    #[inline]
    pub fn visit(&self, now: Time, mut visit: impl FnMut(Addr, Time)) {
        match &self.links {
            _ if self.until < now => {}
            Links::Few(addrs) => addrs.iter().for_each(|&addr| visit(addr, self.until)),
            Links::Many(links) => {
                links.iter().filter(|link| link.1 >= now).for_each(|link| visit(link.0, link.1));
            }
        }
    }

    /// Until when it lists a link to a node, if it does now.
    pub fn lists(&self, now: Time, addr: Addr) -> Option<Time> {
        let until = match &self.links {
            Links::Few(addrs) => addrs.contains(&addr).then_some(self.until),
            Links::Many(links) => {
                links.binary_search_by_key(&addr, |link| link.0).ok().map(|at| links[at].1)
            }
        };
        until.filter(|&until| until >= now)
    }

    /// Steps 2 to 4. Tells whether routes that were found before may be wrong now.
    #[inline]
    pub fn hear(&mut self, now: Time, tc: &Tc, until: Time) -> bool {
        let remembered = self.until >= now;
        if remembered && is_newer(self.ansn, tc.ansn) {
            return false;
        }
        // A TC with the same ANSN may be another part of the same list.
        let adds = remembered && self.ansn == tc.ansn;
        self.ansn = tc.ansn;
        let before = std::mem::replace(&mut self.until, until);
        let listed = || tc.advertised.received();
        if matches!(&self.links, Links::Few(addrs) if addrs.iter().copied().eq(listed())) {
            return !remembered || until < before;
        }
        if !adds && tc.advertised.len() <= FEW && listed().is_sorted_by(|a, b| a < b) {
            // Filled in place: a copy would wait for each address to be stored.
            self.links = Links::Few(ArrayVec::new());
            if let Links::Few(addrs) = &mut self.links {
                addrs.extend(listed());
            }
            return true;
        }
        self.hear_many(now, tc, adds, before)
    }

    fn hear_many(&mut self, now: Time, tc: &Tc, adds: bool, before: Time) -> bool {
        let until = self.until;
        let mut links = match std::mem::replace(&mut self.links, Links::Few(ArrayVec::new())) {
            Links::Few(addrs) if adds => addrs.iter().map(|&addr| (addr, before)).collect(),
            Links::Few(_) => Vec::new(),
            Links::Many(links) => links,
        };
        let repeats = adds && links.iter().map(|link| link.0).eq(tc.advertised.iter());
        let changed = !repeats || links.iter().any(|link| !(now..=until).contains(&link.1));
        if repeats || !adds {
            links.clear();
        }
        links.reserve_exact(tc.advertised.len());
        // The sort is stable, so of two tuples for one address the new one is kept.
        links.splice(..0, tc.advertised.iter().map(|addr| (addr, until)));
        if !links.is_sorted_by(|a, b| a.0 < b.0) {
            links.sort_by_key(|link| link.0);
            links.dedup_by_key(|link| link.0);
        }
        self.until = links.iter().fold(until, |last, link| last.max(link.1));
        self.links = Links::Many(links);
        changed
    }

    /// Frees the links that have expired, and tells when something next does, unless all has.
    pub fn expire(&mut self, now: Time) -> Option<Time> {
        let mut next = Some(self.until).filter(|&until| until >= now)?;
        if let Links::Many(links) = &mut self.links {
            links.retain(|link| link.1 >= now);
            next = links.iter().fold(next, |next, link| next.min(link.1));
        }
        Some(next)
    }
}
