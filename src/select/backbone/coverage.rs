//! Whether a node is needed on a connected backbone, and what it would be worth there.
//!
//! The test is the coverage condition of Dai and Wu, which OSPF-MDR (RFC 5614) also builds on: a
//! node is not needed if one connected group of relays reaches it and all its neighbours. It is
//! applied twice. On the steady links alone it gives each stream of traffic a backbone that moves
//! with it; on all usable links it joins those backbones wherever they do not touch.

use crate::types::{Addr, Point};

bitflags::bitflags! {
    /// What a node says of one of its links, in the reserved byte of the link's block.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct LinkFlags: u8 {
        /// It will not last, or joins nodes that move differently.
        const BRIEF = 0x01;
        /// It is about to break, or is beyond the reliable range.
        const EXPIRING = 0x02;
        /// The node at the other end is a relay.
        const RELAY = 0x04;
        /// That relay is about to resign.
        const LEAVING = 0x08;
    }
}

/// A symmetric neighbour.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peer<'a> {
    pub addr: Addr,
    /// Of this node's link to it.
    pub flags: LinkFlags,
    /// Seconds for which that link will last.
    pub life: f64,
    /// Where it is now.
    pub position: Point,
    /// Whether the link is too new for it to have listed its relays to this node, and whether it is
    /// old enough for it to have listed all its links.
    pub young: bool,
    pub settled: bool,
    /// Its own links in order of address, and apart those of them that lead to relays.
    pub links: &'a [(Addr, LinkFlags)],
    pub relays: &'a [(Addr, LinkFlags)],
}

/// The links that a test may use: those with none of these flags.
#[derive(Clone, Copy, Debug)]
struct Layer(LinkFlags);

const STEADY: Layer = Layer(LinkFlags::BRIEF);
const USABLE: Layer = Layer(LinkFlags::EXPIRING);

impl Layer {
    fn has(self, flags: LinkFlags) -> bool {
        !flags.intersects(self.0)
    }
}

impl Peer<'_> {
    fn reaches(&self, addr: Addr, layer: Layer) -> bool {
        self.links
            .binary_search_by_key(&addr, |link| link.0)
            .is_ok_and(|at| layer.has(self.links[at].1))
    }
}

/// The relays within two hops, each with the number of its connected group.
struct Groups(Vec<(Addr, usize)>);

impl Groups {
    fn of(&self, addr: Addr) -> Option<usize> {
        self.0.iter().find(|(relay, _)| *relay == addr).map(|(_, group)| *group)
    }

    fn add(&mut self, addr: Addr) -> usize {
        self.of(addr).unwrap_or_else(|| {
            self.0.push((addr, self.0.len()));
            self.0.len() - 1
        })
    }
}

/// A node and its symmetric neighbours, in order of address.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Around<'a> {
    pub own: Addr,
    pub position: Point,
    pub range: f64,
    pub peers: &'a [Peer<'a>],
}

/// What a node would do for the backbone by joining it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Offer {
    /// Groups of relays that it has steady links to.
    pub joins: usize,
    /// Seconds for which it would stay linked to each group, once those that it makes spare are gone.
    pub life: f64,
    /// Metres to the farthest relay that it has a steady link to.
    pub stride: f64,
}

impl<'a> Around<'a> {
    fn peer(&self, addr: Addr) -> Option<&'a Peer<'a>> {
        self.peers.binary_search_by_key(&addr, |peer| peer.addr).ok().map(|at| &self.peers[at])
    }

    /// The neighbours that are relays and that `counts` accepts.
    fn relays(
        &self,
        counts: &impl Fn(Addr, LinkFlags) -> bool,
    ) -> impl Iterator<Item = &'a Peer<'a>> {
        self.peers.iter().filter(move |peer| {
            peer.flags.contains(LinkFlags::RELAY) && counts(peer.addr, peer.flags)
        })
    }

    fn groups(&self, layer: Layer, counts: &impl Fn(Addr, LinkFlags) -> bool) -> Groups {
        let mut groups = Groups(Vec::new());
        for peer in self.relays(counts) {
            let mut group = groups.add(peer.addr);
            for &(next, flags) in
                peer.relays.iter().filter(|(next, flags)| *next != self.own && layer.has(*flags))
            {
                // What a neighbour says of its own role is fresher than what another says of it.
                let role = self.peer(next).map_or(flags, |next| next.flags);
                if role.contains(LinkFlags::RELAY) && counts(next, role) {
                    let merged = std::mem::replace(&mut group, groups.add(next));
                    groups
                        .0
                        .iter_mut()
                        .filter(|(_, number)| *number == merged)
                        .for_each(|entry| entry.1 = group);
                }
            }
        }
        groups
    }

    /// Whether the relays of one group reach a neighbour, by what it and they have listed.
    fn is_listed(&self, peer: &Peer, layer: Layer, groups: &Groups, group: Option<usize>) -> bool {
        let in_group = |addr| groups.of(addr) == group;
        let relays = || {
            self.peers
                .iter()
                .filter(|relay| relay.flags.contains(LinkFlags::RELAY) && in_group(relay.addr))
        };
        in_group(peer.addr)
            || peer.relays.iter().any(|(relay, flags)| layer.has(*flags) && in_group(*relay))
            || relays().any(|relay| {
                relay.reaches(peer.addr, layer) || (peer.young && self.in_range(relay, peer))
            })
    }

    fn in_range(&self, a: &Peer, b: &Peer) -> bool {
        a.position.distance(b.position) <= self.range
    }

    fn is_covered(&self, layer: Layer, counts: &impl Fn(Addr, LinkFlags) -> bool) -> bool {
        let groups = self.groups(layer, counts);
        let mut neighbours = self.peers.iter().filter(|peer| layer.has(peer.flags));
        // Every relay next to this node must be in the one group, so any of them names it.
        match self
            .relays(counts)
            .filter(|peer| layer.has(peer.flags))
            .max_by_key(|peer| !peer.young)
        {
            Some(anchor) => {
                neighbours.all(|peer| self.is_listed(peer, layer, &groups, groups.of(anchor.addr)))
            }
            None => neighbours.next().is_none(),
        }
    }

    /// Whether the backbone needs this node, given the relays that `counts` accepts. A node with no
    /// neighbour is its own backbone.
    pub fn is_needed(&self, counts: impl Fn(Addr, LinkFlags) -> bool) -> bool {
        self.peers.is_empty()
            || !self.is_covered(STEADY, &counts)
            || !self.is_covered(USABLE, &counts)
    }

    /// Whether `relay` could resign if this node joined and those in `gone` resigned.
    fn could_replace(&self, relay: &Peer, gone: &[Addr]) -> bool {
        let is_mine =
            |addr| addr == self.own || self.peer(addr).is_some_and(|peer| STEADY.has(peer.flags));
        let steady = |(addr, flags): &(Addr, LinkFlags)| STEADY.has(*flags).then_some(*addr);
        let stays = |addr, flags| addr != relay.addr && !gone.contains(&addr) && STEADY.has(flags);
        relay.relays.iter().filter_map(steady).all(is_mine)
            && relay.links.iter().filter_map(steady).all(|addr| {
                is_mine(addr) || self.relays(&stays).any(|other| other.reaches(addr, STEADY))
            })
    }

    pub fn offer(&self) -> Offer {
        let is_firm =
            |_, flags: LinkFlags| STEADY.has(flags) && !flags.contains(LinkFlags::LEAVING);
        let mut gone = Vec::new();
        for relay in self.relays(&is_firm).filter(|relay| relay.settled) {
            if self.could_replace(relay, &gone) {
                gone.push(relay.addr);
            }
        }
        let stays =
            |addr, flags: LinkFlags| !gone.contains(&addr) && !flags.contains(LinkFlags::LEAVING);
        let groups = self.groups(STEADY, &stays);
        let links = || self.relays(&stays).filter(|relay| STEADY.has(relay.flags));
        let longest = |group| {
            links()
                .filter(|relay| groups.of(relay.addr) == group)
                .map(|relay| relay.life)
                .fold(0.0, f64::max)
        };
        let life =
            links().map(|relay| longest(groups.of(relay.addr))).fold(f64::INFINITY, f64::min);
        let before = self.groups(STEADY, &|_, flags| !flags.contains(LinkFlags::LEAVING));
        let mut joined: Vec<_> = self.relays(&is_firm).map(|relay| before.of(relay.addr)).collect();
        joined.sort_unstable();
        joined.dedup();
        let stride = self
            .relays(&is_firm)
            .map(|relay| relay.position.distance(self.position))
            .fold(0.0, f64::max);
        Offer { joins: joined.len(), life, stride }
    }
}
