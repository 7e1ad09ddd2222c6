//! The route table (RFC 3561, 6.1 and 6.2), read so that it cannot loop.
//!
//! A stored sequence number never falls, and rises by one when a route that this node may have
//! offered to others ends. Along a chain of next hops, numbers then never fall, and hop counts fall
//! where the numbers are equal. That needs the next hop to remember its number for as long as a
//! route through it is active: see [`Entry::prolong`].

use crate::protocol::Route;
use crate::protocol::context::{Context, Hop};
use crate::types::{Addr, FastMap, Time, bits};

const MAX_ROUTES: usize = 1 << 16;
/// Past this many precursors a route error is broadcast anyway, so no more are kept.
const MAX_PRECURSORS: usize = 2;

/// What a route leads to: a node, or a subnet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Prefix {
    pub addr: Addr,
    pub len: u8,
}

impl Prefix {
    pub fn host(addr: Addr) -> Prefix {
        Prefix { addr, len: 32 }
    }

    /// The subnet of this length that holds an address.
    pub fn around(addr: Addr, len: u8) -> Prefix {
        Prefix { addr: addr.network(len), len }
    }
}

/// Section 6.1: whether `a` is newer than `b`, across the rollover.
pub(super) fn is_newer(a: u32, b: u32) -> bool {
    a.wrapping_sub(b) as i32 > 0
}

pub(super) fn newest(a: u32, b: u32) -> u32 {
    if is_newer(a, b) { a } else { b }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Entry {
    pub sequence: Option<u32>,
    /// The RFC's valid destination sequence number flag. Only such a route is offered to others.
    pub sequence_valid: bool,
    pub active: bool,
    pub hops: u8,
    pub next_hop: Hop,
    /// When an active route expires, or an invalid one is deleted.
    pub until: Time,
    /// Until when the next hop is known to have the route. Traffic in the other direction keeps a
    /// route active but proves nothing, so it is not offered on that alone.
    pub confirmed_until: Time,
    confirmed_at: Time,
    /// Where replies go, and until when, after a request whose number was too old to give a route.
    replies_via: Option<(Hop, Time)>,
    pub repairable_until: Option<Time>,
    pub precursors: arrayvec::ArrayVec<Hop, MAX_PRECURSORS>,
}

impl Entry {
    pub fn add_precursor(&mut self, hop: Hop) {
        if !self.precursors.contains(&hop) {
            let _ = self.precursors.try_push(hop);
        }
    }

    /// Sections 6.1 and 6.11. The entry is then kept until `until`.
    pub fn invalidate(&mut self, until: Time) {
        (self.sequence, self.sequence_valid) = (self.sequence_once_invalid(), false);
        (self.active, self.until) = (false, until);
    }

    /// The number that the entry would have if its route ended now. A request that is passed on asks
    /// for that, so that its reply is still new enough should the route expire meanwhile.
    pub fn sequence_once_invalid(&self) -> Option<u32> {
        self.sequence.map(|sequence| sequence.wrapping_add(self.sequence_valid.into()))
    }

    /// Section 6.5 for a request that is older than this invalid entry. A route from it could
    /// loop, so the way back serves its replies alone. Returns that way.
    pub fn lead_replies(&mut self, now: Time, from: Hop, until: Time, is_first_copy: bool) -> Hop {
        let via = self.way_for_replies(now).filter(|_| !is_first_copy).unwrap_or(from);
        (self.replies_via, self.until) = (Some((via, until)), self.until.max(until));
        via
    }

    pub fn way_for_replies(&self, now: Time) -> Option<Hop> {
        self.replies_via.filter(|(_, until)| *until >= now).map(|(via, _)| via)
    }

    /// The next hop has offered the route, or is being sent data along it.
    pub fn confirm(&mut self, now: Time, until: Time) {
        self.until = self.until.max(until);
        (self.confirmed_at, self.confirmed_until) = (now, self.confirmed_until.max(until));
    }

    /// Keeps a route of which the next hop hears nothing, but not beyond that node's `memory` of the
    /// destination. Having forgotten its number, it could take any route, even one through this node.
    pub fn prolong(&mut self, until: Time, memory: Time) {
        let is_direct = self.hops == 1;
        let most = if is_direct { Time::MAX } else { self.confirmed_at + memory };
        self.until = self.until.max(until.min(most));
    }

    /// Sections 6.2 and 6.7.
    fn gives_way_to(&self, sequence: u32, hops: u8) -> bool {
        match self.sequence {
            // A direct link that has no number yet gives way only to another direct link.
            None => !self.active || hops <= self.hops,
            Some(stored) if stored == sequence => !self.active || hops < self.hops,
            Some(stored) => is_newer(sequence, stored),
        }
    }

    fn lead(&mut self, now: Time, via: Hop, hops: u8) {
        if !self.active {
            self.until = now;
        }
        if !self.active || self.next_hop != via {
            (self.confirmed_at, self.confirmed_until) = (now, now);
        }
        (self.active, self.next_hop, self.hops, self.repairable_until) = (true, via, hops, None);
    }

    /// Lets time pass, and tells whether the entry still exists.
    fn age(&mut self, now: Time, delete_period: Time) -> bool {
        if self.active && self.until < now {
            self.invalidate(self.until + delete_period);
            self.precursors.clear();
        }
        self.until >= now
    }

    pub fn to_route(
        &self,
        cx: &Context,
        Prefix { addr: destination, len: prefix_len }: Prefix,
    ) -> Option<Route> {
        let interface = cx.interface(self.next_hop.slot).filter(|_| self.active)?.id;
        Some(Route {
            destination,
            prefix_len,
            next_hop: self.next_hop.addr,
            interface,
            hops: self.hops.into(),
        })
    }
}

/// Entries have no timers. Each is aged when it is looked at, with the same result whenever.
#[derive(Debug)]
pub(super) struct Table {
    entries: FastMap<Prefix, Entry>,
    /// One bit for each prefix length that an entry has had.
    prefixes: u64,
    delete_period: Time,
    next_purge: Time,
}

impl Table {
    pub fn new(delete_period: Time) -> Table {
        Table { entries: FastMap::default(), prefixes: 0, delete_period, next_purge: Time::MIN }
    }

    pub fn set_delete_period(&mut self, now: Time, delete_period: Time) {
        if delete_period != self.delete_period {
            // What has expired already did so under the old one, whether or not it was looked at.
            self.purge(now);
            self.delete_period = delete_period;
        }
    }

    fn purge(&mut self, now: Time) {
        self.entries.retain(|_, entry| entry.age(now, self.delete_period));
        self.next_purge = now + self.delete_period;
    }

    pub fn get(&mut self, now: Time, key: Prefix) -> Option<&mut Entry> {
        let entry = self.entries.get_mut(&key)?;
        entry.age(now, self.delete_period).then_some(entry)
    }

    pub fn active(&mut self, now: Time, key: Prefix) -> Option<&mut Entry> {
        self.get(now, key).filter(|entry| entry.active)
    }

    /// The active entry with the longest prefix that holds `destination`, or else the invalid one.
    pub fn best(&mut self, now: Time, destination: Addr) -> Option<(Prefix, &mut Entry)> {
        let prefixes = self.prefixes;
        let keys = (1..=32)
            .rev()
            .filter(move |len| prefixes >> len & 1 == 1)
            .map(|len| Prefix::around(destination, len));
        let key = keys
            .clone()
            .find(|&key| self.active(now, key).is_some())
            .or_else(|| keys.clone().find(|&key| self.get(now, key).is_some()))?;
        Some((key, self.entries.get_mut(&key)?))
    }

    /// Whether an entry, active or not, holds `destination` in a prefix of more than `len` bits.
    pub fn has_longer_prefix(&mut self, now: Time, destination: Addr, len: u8) -> bool {
        (len + 1..=32).any(|len| {
            self.prefixes >> len & 1 == 1
                && self.get(now, Prefix::around(destination, len)).is_some()
        })
    }

    /// The keys that an entry for exactly this address may have, as a route error names it.
    pub fn keys_of(&self, destination: Addr) -> impl Iterator<Item = Prefix> + use<> {
        bits::members([self.prefixes].into_iter())
            .map(move |len| Prefix { addr: destination, len: len as u8 })
    }

    /// In no particular order.
    pub fn all(&mut self, now: Time) -> impl Iterator<Item = (Prefix, &mut Entry)> {
        let delete_period = self.delete_period;
        self.entries
            .iter_mut()
            .filter_map(move |(key, entry)| entry.age(now, delete_period).then_some((*key, entry)))
    }

    /// The entry, made if need be. A node keeps none for itself.
    fn entry(&mut self, cx: &mut Context, key: Prefix) -> Option<&mut Entry> {
        if key.len == 32 && cx.is_own(key.addr) {
            return None;
        }
        if cx.now >= self.next_purge {
            self.purge(cx.now);
        }
        if self.entries.len() >= MAX_ROUTES && !self.entries.contains_key(&key) {
            over_limit!(cx, "the route table");
            return None;
        }
        self.prefixes |= 1 << key.len;
        let entry =
            self.entries.entry(key).or_insert_with(|| Entry { until: cx.now, ..Entry::default() });
        if !entry.age(cx.now, self.delete_period) {
            *entry = Entry { until: cx.now, ..Entry::default() };
        }
        Some(entry)
    }

    /// A route that a message offers (sections 6.2 and 6.7). Returns the entry if it is then active.
    pub fn offer(
        &mut self,
        cx: &mut Context,
        key: Prefix,
        sequence: u32,
        hops: u8,
        via: Hop,
        until: Time,
    ) -> Option<&mut Entry> {
        let entry = self.entry(cx, key)?;
        let same = entry.sequence == Some(sequence);
        let better = entry.gives_way_to(sequence, hops);
        if better {
            entry.lead(cx.now, via, hops);
        }
        if better || entry.sequence.is_none() || (same && entry.active) {
            (entry.sequence, entry.sequence_valid) = (Some(sequence), true);
            if (entry.next_hop, entry.hops) == (via, hops) {
                entry.confirm(cx.now, until);
            }
        }
        entry.active.then_some(entry)
    }

    /// Like [`Table::offer`], but a route that a reply replaces leaves none of its lifetime behind
    /// (section 6.7): the new next hop has promised no more than the reply says.
    pub fn offer_reply(
        &mut self,
        cx: &mut Context,
        key: Prefix,
        sequence: u32,
        hops: u8,
        via: Hop,
        until: Time,
    ) -> Option<&mut Entry> {
        if let Some(old) = self.active(cx.now, key).filter(|old| old.gives_way_to(sequence, hops)) {
            (old.until, old.confirmed_until) = (until, until);
        }
        self.offer(cx, key, sequence, hops, via, until)
    }

    /// A neighbour was heard (sections 6.5, 6.7 and 6.9). A direct route cannot loop, whatever its
    /// number, but one that is revived here is not offered until a message confirms that number.
    pub fn hear(&mut self, cx: &mut Context, neighbour: Addr, via: Hop, until: Time) {
        if let Some(entry) = self.entry(cx, Prefix::host(neighbour)) {
            entry.lead(cx.now, via, 1);
            entry.confirm(cx.now, until);
        }
    }
}
