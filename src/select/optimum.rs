//! How far a scheme is from the best: the smallest MPR set, and a bound on any backbone.

use super::{Neighbourhood, WILL_ALWAYS, WILL_NEVER};
use crate::types::{Addr, bits};

/// The smallest MPR set that a search found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Minimum {
    /// A set that covers every two-hop neighbour, in rising order.
    pub relays: Vec<Addr>,
    /// No such set is smaller than this.
    pub lower_bound: usize,
}

impl Minimum {
    /// Whether `relays` is proven to be a smallest set.
    pub fn is_exact(&self) -> bool {
        self.relays.len() == self.lower_bound
    }
}

/// Set cover by iterative deepening.
struct Search<'a> {
    /// Each candidate's address and its row.
    sets: &'a [(Addr, &'a [u64])],
    /// For each column, the candidates that reach it; the columns with the fewest come first.
    providers: &'a [(usize, &'a [usize])],
    chosen: Vec<Addr>,
    work_left: u64,
}

impl Search<'_> {
    /// Nodes that share no provider need a relay each.
    fn bound(&self, open: &[u64]) -> usize {
        let (mut used, mut count) = (vec![false; self.sets.len()], 0);
        for (_, providers) in
            self.providers.iter().filter(|(column, _)| bits::contains(open, *column))
        {
            if providers.iter().all(|&set| !used[set]) {
                providers.iter().for_each(|&set| used[set] = true);
                count += 1;
            }
        }
        count
    }

    /// Whether `budget` more relays can cover `open`; `None` when the work has run out.
    fn covers(&mut self, open: &[u64], budget: usize) -> Option<bool> {
        let Some((_, hardest)) =
            self.providers.iter().find(|(column, _)| bits::contains(open, *column))
        else {
            return Some(true);
        };
        self.work_left = self.work_left.checked_sub(1)?;
        if self.bound(open) > budget {
            return Some(false);
        }
        for &provider in *hardest {
            let ((addr, row), mut rest) = (self.sets[provider], open.to_vec());
            bits::subtract(&mut rest, row);
            self.chosen.push(addr);
            if self.covers(&rest, budget - 1)? {
                return Some(true);
            }
            self.chosen.pop();
        }
        Some(false)
    }
}

impl Neighbourhood {
    /// A smallest set of willing neighbours that covers every two-hop neighbour and holds those that
    /// are always willing. The problem is NP-hard: after `work_limit` steps of search the result is
    /// the RFC's set with the bound that has been proven. Road traffic takes a few dozen steps.
    pub fn minimum_mpr(&mut self, work_limit: u64) -> Minimum {
        let (heuristic, mut open, mut chosen) = (self.mpr(1).to_vec(), self.two_hop(), Vec::new());
        let mut order: Vec<usize> = (0..self.members.len())
            .filter(|&at| self.members[at].willingness != WILL_NEVER)
            .collect();
        for &at in order.iter().filter(|&&at| self.members[at].willingness == WILL_ALWAYS) {
            bits::subtract(&mut open, self.row(at));
            chosen.push(self.members[at].addr);
        }
        // A candidate whose reach lies within another's is never needed.
        order.sort_by_cached_key(|&at| {
            (std::cmp::Reverse(bits::common(self.row(at), &open)), self.members[at].addr)
        });
        let mut sets: Vec<(Addr, &[u64])> = Vec::new();
        for at in order {
            let reach = self.row(at).iter().zip(&open).map(|(row, open)| row & open);
            if !sets.iter().any(|(_, larger)| {
                reach.clone().zip(*larger).all(|(set, larger)| set & !larger == 0)
            }) {
                sets.push((self.members[at].addr, self.row(at)));
            }
        }
        let (mut lists, mut places) = (Vec::new(), Vec::new());
        for column in bits::members(open.iter().copied()) {
            let start = lists.len();
            lists.extend((0..sets.len()).filter(|&set| bits::contains(sets[set].1, column)));
            places.push((column, start..lists.len()));
        }
        let mut providers: Vec<_> =
            places.into_iter().map(|(column, place)| (column, &lists[place])).collect();
        providers.sort_by_key(|&(_, list)| (list.len(), list));

        let (forced, mut search) = (
            chosen.len(),
            Search { sets: &sets, providers: &providers, chosen, work_left: work_limit },
        );
        for size in forced + search.bound(&open)..heuristic.len() {
            match search.covers(&open, size - forced) {
                Some(false) => {}
                Some(true) => {
                    search.chosen.sort_unstable();
                    return Minimum { relays: search.chosen, lower_bound: size };
                }
                None => return Minimum { relays: heuristic, lower_bound: size },
            }
        }
        Minimum { lower_bound: heuristic.len(), relays: heuristic }
    }
}

/// A number of relays below which no backbone can join every two nodes that have a path, given the
/// graph's symmetric links.
///
/// In each component it is the larger of two counts. Two nodes d hops apart need d - 1 relays
/// between them; and nodes that are three or more hops from each other cannot share the relay that
/// each must be or be next to.
pub fn backbone_lower_bound(links: &[(Addr, Addr)]) -> usize {
    let mut addrs: Vec<Addr> = links.iter().flat_map(|&(a, b)| [a, b]).collect();
    addrs.sort_unstable();
    addrs.dedup();
    let mut adjacent = vec![Vec::new(); addrs.len()];
    for (a, b) in links.iter().filter(|(a, b)| a != b) {
        let [a, b] = [a, b].map(|addr| addrs.partition_point(|other| other < addr));
        adjacent[a].push(b as u32);
        adjacent[b].push(a as u32);
    }
    for neighbours in &mut adjacent {
        neighbours.sort_unstable();
        neighbours.dedup();
    }
    lower_bound_of(adjacent.len(), |node| &adjacent[node])
}

/// The same for nodes numbered from 0, whose lists of neighbours hold no repeats.
pub(crate) fn lower_bound_of<'a>(nodes: usize, neighbours: impl Fn(usize) -> &'a [u32]) -> usize {
    let around = |node| neighbours(node).iter().map(|&next| next as usize);
    // The nodes of a component with their hops, nearest first. `mark` must be new.
    let search = |marks: &mut [usize], from: usize, mark: usize| {
        let (mut order, mut next) = (vec![(from, 0)], 0);
        marks[from] = mark;
        while let Some(&(node, hops)) = order.get(next) {
            order.extend(
                around(node)
                    .filter(|&other| std::mem::replace(&mut marks[other], mark) != mark)
                    .map(|other| (other, hops + 1)),
            );
            next += 1;
        }
        order
    };
    let (mut marks, mut taken, mut total) = (vec![0; nodes], vec![false; nodes], 0);
    for start in 0..nodes {
        if marks[start] != 0 {
            continue;
        }
        let component = search(&mut marks, start, 1);
        if component.iter().all(|(node, _)| neighbours(*node).len() + 1 == component.len()) {
            continue;
        }
        let from_edge = search(&mut marks, component[component.len() - 1].0, 2);
        let mut apart = 0;
        for &(node, _) in &from_edge {
            if !taken[node] && around(node).all(|next| !taken[next]) {
                around(node).chain([node]).for_each(|next| taken[next] = true);
                apart += 1;
            }
        }
        total += apart.max(from_edge[from_edge.len() - 1].1 - 1);
    }
    total
}
