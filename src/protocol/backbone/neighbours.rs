//! The nodes that OLSR has as neighbours: their own links, which are pieced together from HELLOs that
//! list only what has changed, and how long this node's link to each will last.

use super::advertising::Listable;
use super::election::LEAVING;
use super::links::LinkTable;
use super::settings::Params;
use super::tuning::TUNING;
use crate::protocol::olsr::embedded::{CROWD, NeighbourState};
use crate::select::backbone::coverage::{LinkFlags, Peer};
use crate::select::{Neighbourhood, connection_time};
use crate::types::{Addr, Motion, Point, SortedMap, Time};
use crate::wire::olsr::backbone::STATUS;
use crate::wire::olsr::{Dialect, Header, Hello, NeighbourType};

/// All that a node knows of the nodes within two hops.
#[derive(Debug)]
pub(super) struct Vicinity {
    pub links: LinkTable,
    pub neighbours: NeighbourTable,
}

impl Vicinity {
    pub fn new(params: &Params) -> Vicinity {
        Vicinity { links: LinkTable::new(params), neighbours: NeighbourTable::default() }
    }
}

/// The seconds for which a link will last. Two nodes that keep their distance are given the benefit of
/// their rounded positions, or a link of just the range would be about to break for ever.
pub(super) fn link_life(own: &Motion, other: &Motion, range: f64) -> f64 {
    let is_convoy = (own.velocity() - other.velocity()).length() < TUNING.convoy_speed;
    match is_convoy && own.position.distance(other.position) <= range + TUNING.convoy_slack {
        true => f64::INFINITY,
        false => connection_time(own, other, range),
    }
}

#[derive(Debug, Default)]
struct Neighbour {
    /// Its bid, or [`LEAVING`].
    status: Option<u8>,
    /// In order of address.
    links: Vec<(Addr, LinkFlags)>,
    /// When each of `links` expires.
    expiries: Vec<Time>,
    /// The earliest of `expiries`.
    next_expiry: Time,
    /// Those of `links` that lead to relays, and whether they must be picked out again.
    relays: Vec<(Addr, LinkFlags)>,
    relays_changed: bool,
    /// Of this node's link to it, as of the last election.
    flags: LinkFlags,
    life: f64,
    position: Point,
}

impl Neighbour {
    /// The flags of its link to a node, if it has one.
    fn link_to(&self, addr: Addr) -> Option<LinkFlags> {
        self.links.binary_search_by_key(&addr, |link| link.0).ok().map(|at| self.links[at].1)
    }

    /// Records a link, or its loss if there are no flags.
    fn set_link(&mut self, addr: Addr, flags: Option<LinkFlags>, until: Time) {
        let until = if flags.is_some() { until } else { Time::MIN };
        match (self.links.binary_search_by_key(&addr, |link| link.0), flags) {
            (Ok(at), _) => {
                let flags = flags.unwrap_or_default();
                let before = std::mem::replace(&mut self.links[at].1, flags);
                self.relays_changed |=
                    before != flags && (before | flags).contains(LinkFlags::RELAY);
                self.expiries[at] = until;
            }
            (Err(at), Some(flags)) if self.links.len() < Neighbourhood::MAX_NEIGHBOURS => {
                self.links.insert(at, (addr, flags));
                self.expiries.insert(at, until);
                self.relays_changed |= flags.contains(LinkFlags::RELAY);
            }
            (Err(_), _) => return,
        }
        self.next_expiry = self.next_expiry.min(until);
    }

    /// Frees the room of a list that has grown much shorter.
    fn shrink(&mut self) {
        let room = 2 * self.links.len() + 8;
        self.links.shrink_to(room);
        self.expiries.shrink_to(room);
    }

    /// Removes the links that have expired, and brings `relays` up to date.
    fn expire(&mut self, now: Time) {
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

    /// Whether it is a relay whose link a TC should list. A link that will soon be gone misleads for
    /// longer than it helps, so it is listed only if it leads to the end of a chain of relays, which
    /// may have no other way in.
    fn is_backbone_link(&self) -> bool {
        let steady = self.relays.iter().filter(|(_, flags)| !flags.contains(LinkFlags::BRIEF));
        self.flags.contains(LinkFlags::RELAY)
            && !self.flags.contains(LinkFlags::EXPIRING)
            && (!self.flags.contains(LinkFlags::BRIEF) || steady.count() < 2)
    }
}

/// By main address.
#[derive(Debug, Default)]
pub(super) struct NeighbourTable(SortedMap<Addr, Neighbour>);

impl NeighbourTable {
    pub fn contains(&self, addr: Addr) -> bool {
        self.0.get(addr).is_some()
    }

    pub fn retain(&mut self, keep: impl Fn(Addr) -> bool) {
        self.0.retain(|addr, _| keep(addr));
    }

    /// Whether either of two neighbours lists the other. In a crowd they are all taken to.
    pub fn are_linked(&self, a: Addr, b: Addr) -> bool {
        let lists = |from, to| self.0.get(from).is_some_and(|it| it.link_to(to).is_some());
        self.0.len() > CROWD || lists(a, b) || lists(b, a)
    }

    /// Whether a neighbour lists a link to a node that is not about to break.
    pub fn reaches(&self, neighbour: Addr, node: Addr) -> bool {
        let flags = self.0.get(neighbour).and_then(|it| it.link_to(node));
        flags.is_some_and(|flags| !flags.contains(LinkFlags::EXPIRING))
    }

    /// The bid in a neighbour's last HELLO, or [`LEAVING`].
    pub fn status_of(&self, addr: Addr) -> Option<u8> {
        self.0.get(addr)?.status
    }

    /// The flags of this node's links, in order of address.
    pub fn flags(&self) -> impl Iterator<Item = (Addr, LinkFlags)> {
        self.0.iter().map(|(addr, neighbour)| (addr, neighbour.flags))
    }

    /// The relays to which this node has links that will last.
    pub fn steady_relays(&self) -> impl Iterator<Item = Addr> {
        let is_steady_relay = |flags: LinkFlags| {
            flags.contains(LinkFlags::RELAY) && !flags.contains(LinkFlags::BRIEF)
        };
        self.flags().filter(move |(_, flags)| is_steady_relay(*flags)).map(|(addr, _)| addr)
    }

    /// Reads a HELLO that OLSR has accepted.
    pub fn hear(
        &mut self,
        now: Time,
        header: &Header,
        hello: &Hello,
        is_relay: bool,
        main_of: impl Fn(Addr) -> Addr,
    ) {
        // The election needs no link between two ordinary nodes, so in a crowd those are not kept.
        let only_relays = self.0.len() > CROWD && !is_relay;
        // OLSR limits the number of neighbours, and so of entries.
        let Some(sender) = self.0.get_or_insert(header.originator, usize::MAX, Neighbour::default)
        else {
            return;
        };
        let until = now + header.validity();
        sender.status = None;
        for block in hello.links.iter() {
            sender.status = sender.status.or((block.code == STATUS).then_some(block.reserved));
            let Some((_, kind)) = block.code.types(Dialect::Cbl) else { continue };
            let flags = (kind != NeighbourType::NotNeighbour)
                .then(|| LinkFlags::from_bits_truncate(block.reserved))
                .filter(|flags| !only_relays || flags.contains(LinkFlags::RELAY));
            block.addrs.iter().for_each(|addr| sender.set_link(main_of(addr), flags, until));
        }
        sender.expire(now);
        if only_relays {
            sender.shrink();
        }
    }

    /// Predicts the life of this node's link to each neighbour, and sets the link's flags by it.
    pub fn predict(
        &mut self,
        now: Time,
        params: &Params,
        own: &Motion,
        range: f64,
        states: impl Iterator<Item = NeighbourState>,
    ) {
        for state in states {
            let Some(((heard, motion), neighbour)) = state.motion.zip(self.0.get_mut(state.addr))
            else {
                continue;
            };
            let motion = motion.after((now - heard).as_secs_f64());
            let life = link_life(own, &motion, range);
            // The flag must hold until the next HELLO.
            let is_expiring = life <= params.hello_interval.as_secs_f64() + TUNING.route_margin;
            let moves_differently =
                (own.velocity() - motion.velocity()).length() > params.max_relative_speed;
            let mut flags = LinkFlags::empty();
            flags.set(LinkFlags::EXPIRING, is_expiring);
            flags.set(LinkFlags::BRIEF, life <= params.horizon || moves_differently || is_expiring);
            flags.set(LinkFlags::RELAY, state.is_relay);
            flags.set(LinkFlags::LEAVING, state.is_relay && neighbour.status == Some(LEAVING));
            (neighbour.life, neighbour.flags, neighbour.position) = (life, flags, motion.position);
        }
    }

    /// The symmetric neighbours, as the election sees them.
    pub fn peers(
        &self,
        now: Time,
        params: &Params,
        states: impl Iterator<Item = NeighbourState>,
    ) -> Vec<Peer<'_>> {
        let describe = |NeighbourState { addr, since, .. }| {
            let Neighbour { flags, life, position, ref links, ref relays, .. } =
                *self.0.get(addr)?;
            let young = now - since <= params.hello_interval * TUNING.new_neighbour_intervals;
            let settled = now - since > params.refresh_interval;
            Some(Peer { addr, flags, life, position, young, settled, links, relays })
        };
        states.filter(|state| state.is_symmetric).filter_map(describe).collect()
    }

    /// The symmetric neighbours that a relay's TC lists.
    pub fn listable(
        &self,
        states: impl Iterator<Item = NeighbourState>,
    ) -> impl Iterator<Item = Listable> {
        states.filter(|state| state.is_symmetric).filter_map(|state| {
            let is_backbone_link = self.0.get(state.addr).is_some_and(Neighbour::is_backbone_link);
            let listable = Listable { addr: state.addr, since: state.since, is_backbone_link };
            (is_backbone_link || state.is_attached).then_some(listable)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;
    use crate::wire::olsr::{LinkBlock, LinkCode, LinkType, Marks};

    const PEER: Addr = Addr(2);

    #[test]
    fn a_link_that_a_hello_omits_stays_until_it_expires_or_is_listed_as_lost() {
        let (mut vicinity, here) = (Vicinity::new(&params()), standing(100.0, 0.0));
        let reached =
            |vicinity: &Vicinity| [7, 8].map(|n| vicinity.neighbours.reaches(PEER, Addr(n)));
        hear(&mut vicinity, Time::ZERO, PEER, here, &[symmetric(0, &[Addr(7), Addr(8)])]);
        hear(&mut vicinity, SECOND, PEER, here, &[]);
        assert_eq!(reached(&vicinity), [true, true]);

        let code = LinkCode::new(LinkType::Lost, NeighbourType::NotNeighbour, Marks::empty());
        hear(
            &mut vicinity,
            SECOND * 2,
            PEER,
            here,
            &[LinkBlock { code, ..symmetric(0, &[Addr(7)]) }],
        );
        assert_eq!(reached(&vicinity), [false, true]);
        hear(&mut vicinity, SECOND * 17, PEER, here, &[]);
        assert_eq!(reached(&vicinity), [false, false]);
    }

    #[test]
    fn an_expiring_link_joins_two_nodes_but_is_not_relied_on() {
        let mut vicinity = Vicinity::new(&params());
        let block = symmetric(LinkFlags::EXPIRING.bits(), &[Addr(7)]);
        hear(&mut vicinity, Time::ZERO, PEER, standing(100.0, 0.0), &[block]);
        assert!(vicinity.neighbours.are_linked(Addr(7), PEER));
        assert!(!vicinity.neighbours.reaches(PEER, Addr(7)));
    }

    #[test]
    fn a_link_is_flagged_by_its_predicted_life_and_the_relative_speed() {
        let flags_at = |x, speed| {
            let (mut vicinity, motion) = (road(&[x]), Motion::new(Point::new(x, 0.0), speed, 90.0));
            let motion = Some((Time::ZERO, motion));
            let state = NeighbourState { addr: PEER, motion, ..NeighbourState::default() };
            let own = standing(0.0, 0.0);
            vicinity.neighbours.predict(Time::ZERO, &params(), &own, 500.0, [state].into_iter());
            vicinity.neighbours.flags().next().unwrap().1
        };
        // At 10 m/s these leave a range of 500 m in 40, 3 and 1 s.
        assert_eq!(flags_at(100.0, 10.0), LinkFlags::empty());
        assert_eq!(flags_at(470.0, 10.0), LinkFlags::BRIEF);
        assert_eq!(flags_at(490.0, 10.0), LinkFlags::BRIEF | LinkFlags::EXPIRING);
        assert_eq!(flags_at(100.0, 25.0), LinkFlags::BRIEF);
    }

    #[test]
    fn nodes_in_convoy_just_beyond_the_range_keep_their_link() {
        let life_at = |x| link_life(&standing(0.0, 0.0), &standing(x, 0.0), 500.0);
        assert_eq!([life_at(503.0), life_at(505.0)], [f64::INFINITY, 0.0]);
    }
}
