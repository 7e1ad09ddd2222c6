//! What flooded messages say: links, interface addresses and networks (RFC 3626, 9.5, 5.4, 12.5).

use std::collections::BTreeMap;

use crate::types::{Addr, FastMap, Time};
use crate::wire::Addrs;
use crate::wire::olsr::Tc;

/// The most tuples of each set.
const MAX_LINKS: usize = 1 << 20;
const MAX_ALIASES: usize = 1 << 16;
const MAX_NETWORKS: usize = 1 << 16;

/// Section 19: whether `a` is newer than `b`, across the wrap-around.
fn is_newer(a: u16, b: u16) -> bool {
    (a > b && a - b <= u16::MAX / 2) || (b > a && b - a > u16::MAX / 2)
}

/// The topology tuples of one originator.
#[derive(Debug, Default)]
struct Advertisement {
    ansn: u16,
    /// In order of address. An empty TC leaves none.
    links: Vec<(Addr, Time)>,
    /// Until when the ANSN is remembered.
    until: Time,
}

#[derive(Debug)]
pub(super) struct Topology {
    advertisements: FastMap<Addr, Advertisement>,
    /// Links and advertisements together, for the limit.
    tuples: usize,
    /// From an interface address to the main address.
    aliases: BTreeMap<Addr, (Addr, Time)>,
    /// By network, prefix length and gateway.
    networks: BTreeMap<(Addr, u8, Addr), Time>,
    /// Rises with every change that could alter routes.
    pub version: u64,
    next_link_expiry: Time,
    next_association_expiry: Time,
}

impl Default for Topology {
    fn default() -> Self {
        Topology {
            advertisements: FastMap::default(),
            tuples: 0,
            aliases: BTreeMap::new(),
            networks: BTreeMap::new(),
            version: 1,
            next_link_expiry: Time::MAX,
            next_association_expiry: Time::MAX,
        }
    }
}

impl Topology {
    /// Section 9.5, steps 2 to 4. False when the set is full.
    ///
    /// The ANSN outlives an empty TC's lack of tuples, so that an older TC that was overtaken on
    /// the way does not bring withdrawn links back.
    pub fn hear_tc(&mut self, now: Time, originator: Addr, tc: &Tc, until: Time) -> bool {
        if self.tuples + tc.advertised.len() >= MAX_LINKS {
            self.expire_links(now);
            if self.tuples + tc.advertised.len() >= MAX_LINKS {
                return false;
            }
        }
        let entry = self.advertisements.entry(originator).or_insert_with(|| {
            self.tuples += 1;
            Advertisement { until: Time::MIN, ..Advertisement::default() }
        });
        let remembered = entry.until >= now;
        if remembered && is_newer(entry.ansn, tc.ansn) {
            return true;
        }
        let same_set = entry.links.iter().map(|(addr, _)| *addr).eq(tc.advertised.iter());
        if same_set {
            entry.links.iter_mut().for_each(|link| link.1 = until);
        } else {
            self.tuples -= entry.links.len();
            if !remembered || entry.ansn != tc.ansn {
                entry.links.clear();
            }
            // The sort is stable, so of two tuples for one address the new one is kept.
            entry.links.splice(..0, tc.advertised.iter().map(|addr| (addr, until)));
            entry.links.sort_by_key(|(addr, _)| *addr);
            entry.links.dedup_by_key(|(addr, _)| *addr);
            self.tuples += entry.links.len();
            self.version += 1;
        }
        entry.until = entry.links.iter().fold(until, |last, link| last.max(link.1));
        entry.ansn = tc.ansn;
        self.next_link_expiry = self.next_link_expiry.min(until);
        true
    }

    /// Section 5.4. Tells whether an address changed its meaning; `None` when the set is full.
    pub fn hear_mid(&mut self, originator: Addr, addrs: Addrs, until: Time) -> Option<bool> {
        if self.aliases.len() + addrs.len() > MAX_ALIASES {
            return None;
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
        Some(changed)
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

    /// Expires interface and network associations. Tells whether an address changed its meaning.
    #[inline]
    pub fn expire(&mut self, now: Time) -> bool {
        now > self.next_association_expiry && self.expire_associations(now)
    }

    fn expire_associations(&mut self, now: Time) -> bool {
        let before = (self.aliases.len(), self.networks.len());
        self.aliases.retain(|_, (_, until)| *until >= now);
        self.networks.retain(|_, until| *until >= now);
        self.version += u64::from(before != (self.aliases.len(), self.networks.len()));
        let expiries = self.aliases.values().map(|(_, until)| until).chain(self.networks.values());
        self.next_association_expiry = expiries.copied().min().unwrap_or(Time::MAX);
        before.0 != self.aliases.len()
    }

    /// Only routes read the links, so this sweep of the whole network waits for them.
    pub fn expire_links(&mut self, now: Time) {
        if now <= self.next_link_expiry {
            return;
        }
        let (mut tuples, mut next, mut changed) = (0, Time::MAX, false);
        self.advertisements.retain(|_, entry| {
            let before = entry.links.len();
            entry.links.retain(|(_, until)| *until >= now);
            changed |= entry.links.len() != before;
            if entry.until >= now {
                tuples += 1 + entry.links.len();
                next =
                    entry.links.iter().fold(next.min(entry.until), |next, link| next.min(link.1));
            }
            entry.until >= now
        });
        (self.tuples, self.next_link_expiry) = (tuples, next);
        self.version += u64::from(changed);
    }

    /// The nodes that `last` advertises, in order of address.
    pub fn links_from(&self, last: Addr) -> impl Iterator<Item = Addr> {
        self.advertisements
            .get(&last)
            .into_iter()
            .flat_map(|entry| entry.links.iter().map(|link| link.0))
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
