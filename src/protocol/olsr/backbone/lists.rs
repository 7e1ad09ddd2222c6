//! A neighbour's own links, pieced together from HELLOs that list only what has changed.

use crate::select::backbone::coverage::LinkFlags;
use crate::types::{Addr, Point, Time};

/// What a neighbour's HELLOs have said.
#[derive(Debug, Default)]
pub(super) struct Known {
    pub status: Option<u8>,
    pub links: Vec<(Addr, LinkFlags)>,
    /// When each of `links` expires.
    expiries: Vec<Time>,
    /// The earliest of `expiries`.
    next_expiry: Time,
    /// Those of `links` that lead to relays, and whether they are to be picked out again.
    pub relays: Vec<(Addr, LinkFlags)>,
    relays_changed: bool,
    /// Of this node's link to it, as of the last election.
    pub flags: LinkFlags,
    pub life: f64,
    pub position: Point,
}

impl Known {
    /// The flags of its link to a node, if it has one.
    pub fn link_to(&self, addr: Addr) -> Option<LinkFlags> {
        self.links.binary_search_by_key(&addr, |link| link.0).ok().map(|at| self.links[at].1)
    }

    /// Records a link, or with no flags its loss.
    pub fn list(&mut self, addr: Addr, flags: Option<LinkFlags>, until: Time) {
        let until = if flags.is_some() { until } else { Time::MIN };
        match (self.links.binary_search_by_key(&addr, |link| link.0), flags) {
            (Ok(at), _) => {
                let flags = flags.unwrap_or_default();
                let before = std::mem::replace(&mut self.links[at].1, flags);
                self.relays_changed |=
                    before != flags && (before | flags).contains(LinkFlags::RELAY);
                self.expiries[at] = until;
            }
            (Err(at), Some(flags))
                if self.links.len() < crate::select::Neighbourhood::MAX_NEIGHBOURS =>
            {
                self.links.insert(at, (addr, flags));
                self.expiries.insert(at, until);
                self.relays_changed |= flags.contains(LinkFlags::RELAY);
            }
            (Err(_), _) => return,
        }
        self.next_expiry = self.next_expiry.min(until);
    }

    /// Frees the room of a list that has grown much shorter.
    pub fn shrink(&mut self) {
        self.links.shrink_to(2 * self.links.len() + 8);
        self.expiries.shrink_to(2 * self.links.len() + 8);
    }

    pub fn tidy(&mut self, now: Time) {
        if self.next_expiry < now {
            let mut expiries = self.expiries.iter();
            self.links.retain(|_| expiries.next().is_some_and(|until| *until >= now));
            self.expiries.retain(|until| *until >= now);
            self.next_expiry = self.expiries.iter().copied().min().unwrap_or(Time::MAX);
            self.relays_changed = true;
        }
        if std::mem::take(&mut self.relays_changed) {
            self.relays.clear();
            self.relays
                .extend(self.links.iter().filter(|(_, flags)| flags.contains(LinkFlags::RELAY)));
        }
    }
}
