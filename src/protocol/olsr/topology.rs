//! What flooded messages say: links, interface addresses and networks (RFC 3626, 9.5, 5.4, 12.5).

use std::collections::BTreeMap;

use super::advertisement::Advertisement;
use crate::protocol::Tuple;
use crate::types::{Addr, AddrMap, Time};
use crate::wire::Addrs;
use crate::wire::olsr::Tc;

/// The most tuples of each set.
const MAX_LINKS: usize = 1 << 20;
const MAX_ALIASES: usize = 1 << 16;
const MAX_NETWORKS: usize = 1 << 16;

/// Readers pass over expired links, so these are swept out only to free memory.
const SWEEP_INTERVAL: Time = Time::from_secs(20);

#[derive(Debug)]
pub(super) struct Topology {
    pub(super) advertisements: AddrMap<Advertisement>,
    /// Links and advertisements together, for the limit.
    tuples: usize,
    /// From an interface address to the main address.
    aliases: BTreeMap<Addr, (Addr, Time)>,
    /// By network, prefix length and gateway.
    networks: BTreeMap<(Addr, u8, Addr), Time>,
    /// Rises with every change that could alter routes.
    pub version: u64,
    next_sweep: Time,
    next_link_expiry: Time,
    next_association_expiry: Time,
}

impl Default for Topology {
    fn default() -> Self {
        Topology {
            advertisements: AddrMap::default(),
            tuples: 0,
            aliases: BTreeMap::new(),
            networks: BTreeMap::new(),
            version: 1,
            next_sweep: Time::MIN,
            next_link_expiry: Time::MAX,
            next_association_expiry: Time::MAX,
        }
    }
}

impl Topology {
    /// Section 9.5, steps 2 to 4. False when the set is full.
    #[inline]
    pub fn hear_tc(&mut self, now: Time, originator: Addr, tc: &Tc, until: Time) -> bool {
        let is_full = |tuples| tuples + tc.advertised.len() >= MAX_LINKS;
        if now >= self.next_sweep || (is_full(self.tuples) && now > self.next_link_expiry) {
            self.sweep(now);
        }
        if is_full(self.tuples) {
            return false;
        }
        let entry = self.advertisements.get_or_insert(originator, || {
            self.tuples += 1;
            Advertisement::default()
        });
        self.tuples -= entry.len();
        self.version += u64::from(entry.hear(now, tc, until));
        self.tuples += entry.len();
        self.next_link_expiry = self.next_link_expiry.min(until);
        true
    }

    /// Section 5.4. False when the set is full.
    pub fn hear_mid(&mut self, originator: Addr, addrs: Addrs, until: Time) -> bool {
        if self.aliases.len() + addrs.len() > MAX_ALIASES {
            return false;
        }
        let mut changed = false;
        for addr in addrs.iter().filter(|&addr| addr != originator) {
            changed |= self
                .aliases
                .insert(addr, (originator, until))
                .is_none_or(|(main, _)| main != originator);
        }
        self.version += u64::from(changed);
        self.next_association_expiry = self.next_association_expiry.min(until);
        true
    }

    /// Section 12.5. A mask with gaps names no prefix and is passed over. False when the set is full.
    pub fn hear_hna(&mut self, gateway: Addr, networks: Addrs, until: Time) -> bool {
        if self.networks.len() + networks.len() / 2 > MAX_NETWORKS {
            return false;
        }
        for (network, mask) in networks.pairs() {
            if let Some(len) = mask.prefix_len() {
                let is_new =
                    self.networks.insert((network.network(len), len, gateway), until).is_none();
                self.version += u64::from(is_new);
            }
        }
        self.next_association_expiry = self.next_association_expiry.min(until);
        true
    }

    /// Expires interface and network associations.
    #[inline]
    pub fn expire(&mut self, now: Time) {
        if now > self.next_association_expiry {
            self.expire_associations(now);
        }
    }

    fn expire_associations(&mut self, now: Time) {
        let before = (self.aliases.len(), self.networks.len());
        self.aliases.retain(|_, (_, until)| *until >= now);
        self.networks.retain(|_, until| *until >= now);
        self.version += u64::from(before != (self.aliases.len(), self.networks.len()));
        let expiries = self.aliases.values().map(|(_, until)| until).chain(self.networks.values());
        self.next_association_expiry = expiries.copied().min().unwrap_or(Time::MAX);
    }

    fn sweep(&mut self, now: Time) {
        (self.tuples, self.next_link_expiry, self.next_sweep) =
            (0, Time::MAX, now + SWEEP_INTERVAL);
        self.advertisements.retain(|entry| {
            let Some(next) = entry.expire(now) else { return false };
            self.tuples += 1 + entry.len();
            self.next_link_expiry = self.next_link_expiry.min(next);
            true
        });
    }

    /// Visits the nodes that `last` advertises, in order of address, with when each link expires.
    #[inline]
    pub fn visit_links(&self, now: Time, last: Addr, visit: impl FnMut(Addr, Time)) {
        if let Some(entry) = self.advertisements.get(last) {
            entry.visit(now, visit);
        }
    }

    /// Until when `last` advertises a link to a node, if it does now.
    pub fn lists(&self, now: Time, last: Addr, addr: Addr) -> Option<Time> {
        self.advertisements.get(last)?.lists(now, addr)
    }

    /// Appends the topology, interface and network sets.
    pub fn list(&self, now: Time, out: &mut Vec<Tuple>) {
        for (last, entry) in self.advertisements.iter() {
            let ansn = entry.ansn;
            entry.visit(now, |addr, until| out.push(Tuple::Topology { last, addr, ansn, until }));
        }
        for (&addr, &(main, until)) in &self.aliases {
            out.push(Tuple::Interface { main, addr, until });
        }
        for (&(addr, prefix_len, gateway), &until) in &self.networks {
            out.push(Tuple::Network { gateway, addr, prefix_len, until });
        }
    }

    pub fn has_aliases(&self) -> bool {
        !self.aliases.is_empty()
    }

    /// Section 5.5.
    pub fn main_of(&self, addr: Addr) -> Addr {
        self.aliases.get(&addr).map_or(addr, |(main, _)| *main)
    }

    /// Interface addresses with their main addresses.
    pub fn aliases(&self) -> impl Iterator<Item = (Addr, Addr)> {
        self.aliases.iter().map(|(alias, (main, _))| (*alias, *main))
    }

    /// Networks with their prefix lengths and gateways, in that order.
    pub fn networks(&self) -> impl Iterator<Item = (Addr, u8, Addr)> {
        self.networks.keys().copied()
    }
}
