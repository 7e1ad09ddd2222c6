//! The costs of other nodes' links, as olsrd's messages have stated them.

use crate::select::etx;
use crate::types::{Addr, FastMap, SortedMap, Time};
use crate::wire::olsr::etx::{self as format, Link};
use crate::wire::olsr::{Dialect, Header, NeighbourType};

const MAX_COSTS: usize = 1 << 20;
const SWEEP_INTERVAL: Time = Time::from_secs(10);

/// The last that was heard of each link, by its two ends.
#[derive(Debug, Default)]
pub(crate) struct Costs {
    /// Each with the cost, unless it is broken, and until when that is kept.
    links: FastMap<Addr, SortedMap<Addr, (Option<u32>, Time)>>,
    count: usize,
    swept: Option<Time>,
}

impl Costs {
    /// Gives the cost of each link from a node, or `None` if it is broken. One that only the RFC's
    /// messages have listed counts as perfect.
    pub fn from(&self, node: Addr) -> impl Fn(Addr) -> Option<u32> {
        let links = self.links.get(&node);
        move |to| links.and_then(|links| links.get(to)).map_or(Some(etx::UNIT), |link| link.0)
    }

    /// False when the table is full.
    pub fn hear(&mut self, now: Time, header: &Header, links: impl Iterator<Item = Link>) -> bool {
        if self.swept.is_none_or(|swept| now - swept >= SWEEP_INTERVAL) {
            self.links.values_mut().for_each(|links| links.retain(|_, link| link.1 >= now));
            self.links.retain(|_, links| links.len() > 0);
            (self.count, self.swept) =
                (self.links.values().map(|links| 1 + links.len()).sum(), Some(now));
        }
        if self.count >= MAX_COSTS {
            return false;
        }
        let until = now + header.validity();
        let known = self.links.entry(header.originator).or_insert_with(|| {
            self.count += 1;
            SortedMap::default()
        });
        self.count -= known.len();
        for Link { addr, code, quality, neighbour_quality } in links {
            // No route takes a link that is only heard, and a crowd's first HELLOs are full of them.
            let is_only_heard = header.kind == format::HELLO
                && matches!(code.types(Dialect::Rfc), Some((_, NeighbourType::NotNeighbour)));
            if is_only_heard && known.get(addr).is_none() {
                continue;
            }
            if let Some(link) = known.get_or_insert(addr, MAX_COSTS, || (None, until)) {
                *link = (etx::cost(quality, neighbour_quality), until.max(link.1));
            }
        }
        self.count += known.len();
        true
    }
}
