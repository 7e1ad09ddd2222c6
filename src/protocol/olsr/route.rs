//! The routing table (RFC 3626, sections 10 and 12.6), rebuilt when it is stale and asked for.
//!
//! The first route found to a node is final, so the search stops at the one that was asked for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use super::neighbour::Neighbours;
use super::scheme::Scheme;
use super::settings::Params;
use super::topology::Topology;
use crate::protocol::Route;
use crate::protocol::context::{Context, Hop};
use crate::types::{Addr, FastMap, Time};

#[derive(Debug, Default)]
pub(super) struct Routes {
    hosts: FastMap<Addr, Route>,
    /// Whether a link in a TC is used only if its other end lists it too.
    needs_both_ends: bool,
    /// Longest prefix first.
    networks: Vec<Route>,
    /// Of the neighbours and the topology that the table was built from.
    versions: (u64, u64),
    /// When a first hop falls out of favour or a link expires, unless it is heard of until then.
    valid_until: Time,
    /// When the table was last known to be right, and the earliest that a HELLO can be late after that.
    checked: Time,
    next_late: Time,
    /// Whether the search ran to its end.
    complete: bool,
    /// Neighbours with the order in which they are tried, and the search's queue.
    first_hops: Vec<(Rank, Route)>,
    queue: Vec<Route>,
    /// The columns of the neighbourhood that the search has reached.
    seen: Vec<u64>,
}

/// The order in which first hops are tried, by each field in turn. Links that the scheme favours come
/// first. Section 10, step 3.2, then prefers the willing and the MPR selectors. Between those two
/// comes whether its last HELLO is missing, which is the first sign that a neighbour has left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    last_resort: bool,
    most_willing: Reverse<u8>,
    hello_is_late: bool,
    selectors_first: Reverse<bool>,
    neighbour: Addr,
}

impl Routes {
    pub fn new(params: &Params) -> Routes {
        Routes { needs_both_ends: params.listed_by_both, ..Routes::default() }
    }

    pub fn find(&self, destination: Addr) -> Option<Route> {
        let within = |route: &&Route| destination.network(route.prefix_len) == route.destination;
        self.hosts.get(&destination).or_else(|| self.networks.iter().find(within)).copied()
    }

    /// How many addresses the last search has found.
    pub fn reached(&self) -> usize {
        self.hosts.len()
    }

    pub fn all(&self) -> Vec<Route> {
        self.hosts.values().chain(&self.networks).copied().collect()
    }

    pub fn refresh<S: Scheme>(
        &mut self,
        cx: &Context,
        scheme: &S,
        neighbours: &Neighbours,
        topology: &Topology,
        goal: Option<Addr>,
    ) {
        let versions = (neighbours.version, topology.version);
        let fresh = std::mem::replace(&mut self.versions, versions) == versions
            && cx.now <= self.valid_until
            && (cx.now <= self.next_late || !self.note_late_hellos(cx.now, neighbours));
        if fresh && (self.complete || self.reaches(goal)) {
            return;
        }
        // A second goal may be one of many, which must not each cost a search.
        let goal = goal.filter(|_| !fresh);
        self.hosts.clear();
        self.complete = false;
        self.rank_first_hops(cx, neighbours, S::HAS_COSTS);
        let favoured = self.first_hops.partition_point(|(rank, _)| !rank.last_resort);
        for hops in [0..favoured, favoured..self.first_hops.len()] {
            match S::HAS_COSTS {
                true => self.search_by_cost(cx, hops, scheme, neighbours, topology, goal),
                false => self.search(cx, hops, scheme, neighbours, topology, goal),
            }
            if self.reaches(goal) {
                return;
            }
        }
        self.complete = true;

        // Step 4.
        self.queue.clear();
        let aliases = topology.aliases().filter_map(|(alias, main)| {
            Some(Route { destination: alias, ..*self.hosts.get(&main)? })
        });
        self.queue.extend(aliases);
        while let Some(route) = self.queue.pop() {
            self.add(cx, route);
        }
        self.add_networks(topology);
    }

    /// Whether a HELLO has become late since the last call.
    fn note_late_hellos(&mut self, now: Time, neighbours: &Neighbours) -> bool {
        let dues = || neighbours.links.iter().map(|(_, link)| link.hello_due);
        self.next_late = dues().filter(|&due| due >= now).min().unwrap_or(Time::MAX);
        let since = std::mem::replace(&mut self.checked, now);
        dues().any(|due| (since..now).contains(&due))
    }

    fn reaches(&self, goal: Option<Addr>) -> bool {
        goal.is_some_and(|goal| self.hosts.contains_key(&goal))
    }

    fn rank_first_hops(&mut self, cx: &Context, neighbours: &Neighbours, has_costs: bool) {
        self.valid_until = Time::MAX;
        self.note_late_hellos(cx.now, neighbours);
        self.first_hops.clear();
        for (Hop { addr, slot }, link, neighbour) in
            neighbours.linked().filter(|(_, link, _)| link.symmetric)
        {
            let Some(interface) = cx.interface(slot) else { continue };
            let favoured_until = neighbour.report.favoured_until.unwrap_or(Time::MAX);
            if favoured_until >= cx.now {
                self.valid_until = self.valid_until.min(favoured_until);
            }
            let rank = Rank {
                hello_is_late: link.hello_due < cx.now,
                last_resort: favoured_until < cx.now,
                most_willing: Reverse(neighbour.willingness),
                selectors_first: Reverse(neighbour.is_selector()),
                neighbour: link.main,
            };
            let route = Route {
                destination: link.main,
                prefix_len: 32,
                next_hop: addr,
                interface: interface.id,
                hops: 1,
            };
            self.first_hops.push((rank, route));
        }
        // Of several links to one neighbour, the one to its main address, unless costs decide.
        self.first_hops.sort_unstable_by_key(|(rank, route)| {
            (*rank, route.next_hop != route.destination, route.next_hop, route.interface)
        });
        if !has_costs {
            self.first_hops.dedup_by_key(|(_, route)| route.destination);
        }
    }

    /// Steps 2 and 3: breadth first from these first hops, to the nodes that have no route yet.
    fn search<S: Scheme>(
        &mut self,
        cx: &Context,
        hops: std::ops::Range<usize>,
        scheme: &S,
        neighbours: &Neighbours,
        topology: &Topology,
        goal: Option<Addr>,
    ) {
        self.queue.clear();
        for index in hops.clone() {
            self.add(cx, self.first_hops[index].1);
        }
        self.add_other_interfaces(cx, neighbours);
        if self.reaches(goal) {
            return;
        }
        // A neighbour whose own link is avoided may be reached in two hops.
        let mut seen = std::mem::take(&mut self.seen);
        neighbours.graph.begin_search(&mut seen, !S::AVOIDS_LINKS);
        for index in hops {
            let via = self.first_hops[index].1;
            if neighbours.get(via.destination).is_some_and(|neighbour| scheme.carries(neighbour)) {
                let reached = self.queue.len();
                let links = neighbours.graph.unseen_links_of(via.destination, &mut seen);
                links.for_each(|destination| self.extend(cx, via, destination));
                // The graph gives links in the order of its columns, which must not show.
                self.queue[reached..].sort_unstable_by_key(|route| route.destination);
            }
        }
        self.seen = seen;
        let mut next = 0;
        while let Some(&via) = self.queue.get(next).filter(|_| !self.reaches(goal)) {
            topology.visit_links(cx.now, via.destination, |destination, until| {
                self.valid_until = self.valid_until.min(until);
                self.extend(cx, via, destination);
            });
            next += 1;
        }
    }

    /// The same by Dijkstra's algorithm. Of equally cheap routes it takes the one with the fewest hops,
    /// and then the best ranked first hop. A neighbour's HELLO is fresher than its TC, and replaces it.
    fn search_by_cost(
        &mut self,
        cx: &Context,
        hops: std::ops::Range<usize>,
        scheme: &impl Scheme,
        neighbours: &Neighbours,
        topology: &Topology,
        goal: Option<Addr>,
    ) {
        // The cost, the hops, the place of the first hop, and the node.
        let mut frontier: BinaryHeap<Reverse<(u64, u32, usize, Addr)>> = BinaryHeap::new();
        let mut best: FastMap<Addr, (u64, u32, usize)> = FastMap::default();
        for first in hops {
            let Route { destination, next_hop, interface, .. } = self.first_hops[first].1;
            let slot = cx.interfaces.iter().find(|up| up.id == interface);
            let cost = slot.and_then(|on| neighbours.links.get(on.hop_to(next_hop))?.cost());
            frontier.extend(cost.map(|cost| Reverse((cost.into(), 1, first, destination))));
        }
        while let Some(Reverse((cost, hops, first, node))) = frontier.pop() {
            if !self.add(cx, Route { destination: node, hops, ..self.first_hops[first].1 }) {
                continue;
            }
            if goal == Some(node) {
                return;
            }
            let cost_to = neighbours.costs.from(node);
            let mut follow = |next: Addr| {
                let Some(way) = cost_to(next).map(|step| (cost + u64::from(step), hops + 1, first))
                else {
                    return;
                };
                if best.get(&next).is_none_or(|known| way < *known) {
                    best.insert(next, way);
                    frontier.push(Reverse((way.0, way.1, way.2, next)));
                }
            };
            match neighbours.get(node).filter(|neighbour| neighbour.is_symmetric()) {
                Some(neighbour) if !scheme.carries(neighbour) => {}
                Some(_) => {
                    let links = neighbours.graph.links_of(node);
                    links.filter(|&next| !neighbours.ignores_paths_to(next)).for_each(follow)
                }
                None => topology.visit_links(cx.now, node, |next, until| {
                    if self.hosts.contains_key(&next) {
                        return;
                    }
                    let confirmed_until = match self.needs_both_ends {
                        true => lists_link(cx.now, neighbours, topology, next, node),
                        false => Some(until),
                    };
                    if let Some(confirmed_until) = confirmed_until {
                        self.valid_until = self.valid_until.min(until).min(confirmed_until);
                        follow(next);
                    }
                }),
            }
        }
        self.add_other_interfaces(cx, neighbours);
    }

    /// Step 2 for the other interfaces of the neighbours reached so far. It must come before step 3:
    /// until a MID tells whose they are, other neighbours list them as nodes of their own.
    fn add_other_interfaces(&mut self, cx: &Context, neighbours: &Neighbours) {
        for (Hop { addr, slot }, link) in neighbours.links.iter() {
            if addr != link.main
                && link.symmetric
                && self.hosts.contains_key(&link.main)
                && let Some(on) = cx.interface(slot)
            {
                let (destination, next_hop, interface) = (addr, addr, on.id);
                self.add(cx, Route { destination, prefix_len: 32, next_hop, interface, hops: 1 });
            }
        }
    }

    #[inline]
    fn extend(&mut self, cx: &Context, via: Route, destination: Addr) {
        let route = Route { destination, hops: via.hops + 1, ..via };
        if self.add(cx, route) {
            self.queue.push(route);
        }
    }

    #[inline]
    fn add(&mut self, cx: &Context, route: Route) -> bool {
        match self.hosts.entry(route.destination) {
            Entry::Vacant(entry) if !cx.is_own(route.destination) => {
                entry.insert(route);
                true
            }
            _ => false,
        }
    }

    /// Each network goes by way of its nearest gateway.
    fn add_networks(&mut self, topology: &Topology) {
        self.networks.clear();
        for (destination, prefix_len, gateway) in topology.networks() {
            let Some(&via) = self.hosts.get(&gateway) else { continue };
            let route = Route { destination, prefix_len, ..via };
            match self
                .networks
                .last_mut()
                .filter(|last| (last.destination, last.prefix_len) == (destination, prefix_len))
            {
                Some(known) if known.hops > route.hops => *known = route,
                Some(_) => {}
                None => self.networks.push(route),
            }
        }
        self.networks.sort_unstable_by_key(|route| (Reverse(route.prefix_len), route.destination));
    }
}

/// Until when the node `from` lists a link to the node `to`, if it does now. A neighbour does so in its
/// HELLO, whose changes the neighbour set notices by itself.
fn lists_link(
    now: Time,
    neighbours: &Neighbours,
    topology: &Topology,
    from: Addr,
    to: Addr,
) -> Option<Time> {
    match neighbours.get(from).is_some_and(|neighbour| neighbour.is_symmetric()) {
        true => neighbours.graph.links_of(from).any(|it| it == to).then_some(Time::MAX),
        false => topology.lists(now, from, to),
    }
}
