//! MPR selection: RFC 3626, sections 8.3.1 and 16.2, in the RFC's own symbols.

use std::cmp::Reverse;

use super::neighbourhood::Member;
use super::{Neighbourhood, WILL_ALWAYS, WILL_NEVER};
use crate::types::{Addr, bits};

/// Why the heuristic selected a neighbour.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reason {
    /// Step 1.
    AlwaysWilling,
    /// Step 3: these two-hop neighbours have no more providers than they need.
    Indispensable(Vec<Addr>),
    /// Step 4: it was the best candidate, and reaches these, which were still uncovered.
    CoversMost(Vec<Addr>),
}

/// The steps of section 8.3.1 that select.
#[derive(Clone, Copy)]
enum Step {
    Willingness,
    OnlyProvider,
    Greedy,
}

impl Neighbourhood {
    /// The multipoint relays, in rising order, chosen so that `coverage` of them reach each
    /// two-hop neighbour where that many can. A coverage of 0 counts as 1.
    ///
    /// This is the heuristic of RFC 3626 without its optional step 5. Ties that the RFC leaves
    /// open go to the lowest address.
    pub fn mpr(&mut self, coverage: usize) -> &[Addr] {
        self.selected.clear();
        let coverage = self.usable_coverage(coverage);
        for interface in self.interfaces() {
            select_with_popcount(self, interface, coverage);
        }
        self.selected.sort_unstable();
        self.selected.dedup();
        &self.selected
    }

    /// The same with another tie-break: of the candidates that are equally willing and cover equally
    /// many, step 4 takes the one with the highest `score`, before it looks at their degrees. NaN is
    /// the lowest score.
    pub fn mpr_preferring(&self, coverage: usize, score: impl Fn(Addr) -> f64) -> Vec<Addr> {
        let (coverage, mut selected) = (self.usable_coverage(coverage), Vec::new());
        let score_of = |member: &Member| score(member.addr).max(f64::NEG_INFINITY);
        let scores = Vec::from_iter(self.members.iter().map(score_of));
        let beaten = |score: &f64| scores.iter().filter(|other| *other < score).count() as u32;
        let places = Vec::from_iter(scores.iter().map(beaten));
        let preference = |y: &Member| places[usize::from(self.member_at[usize::from(y.column)])];
        for interface in self.interfaces() {
            let n = N { members: &self.members, rows: &self.rows, interface };
            let mut zeroed = vec![0; (2 * coverage + 3) * self.words];
            select(
                n,
                &self.near,
                coverage,
                &mut zeroed,
                &mut selected,
                preference,
                |_, _, _, _| {},
            );
        }
        selected.sort_unstable();
        selected.dedup();
        selected
    }

    /// The same relays in the order of their selection, each with the reason.
    pub(crate) fn mpr_with_reasons(&self, coverage: usize) -> Vec<(Addr, Reason)> {
        let coverage = self.usable_coverage(coverage);
        let mut reasons: Vec<(Addr, Reason)> = Vec::new();
        let mut note = |mpr: Addr, step: Step, row: &[u64], wanted: &[u64]| {
            let columns = bits::members(row.iter().zip(wanted).map(|(row, wanted)| row & wanted));
            let mut nodes: Vec<Addr> = columns.map(|column| self.addr_of(column)).collect();
            nodes.sort_unstable();
            let reason = match step {
                Step::Willingness => Reason::AlwaysWilling,
                Step::OnlyProvider => Reason::Indispensable(nodes),
                Step::Greedy => Reason::CoversMost(nodes),
            };
            if reasons.iter().all(|(known, _)| *known != mpr) {
                reasons.push((mpr, reason));
            }
        };
        for interface in self.interfaces() {
            let n = N { members: &self.members, rows: &self.rows, interface };
            let mut zeroed = vec![0; (2 * coverage + 3) * self.words];
            select(n, &self.near, coverage, &mut zeroed, &mut Vec::new(), |_| 0, &mut note);
        }
        reasons
    }

    fn usable_coverage(&self, coverage: usize) -> usize {
        coverage.clamp(1, self.members.len().max(1))
    }

    /// The bit of each interface that has a symmetric link.
    fn interfaces(&self) -> impl Iterator<Item = u32> + use<> {
        let all = self.members.iter().fold(0, |all, member| all | member.interfaces);
        bits::members([all.into()].into_iter()).map(|interface| 1 << interface)
    }
}

/// Baseline x86-64 has no instruction to count bits, so the choice is made at run time.
#[allow(unsafe_code)]
fn select_with_popcount(graph: &mut Neighbourhood, interface: u32, coverage: usize) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("popcnt") {
        #[target_feature(enable = "popcnt")]
        fn with_instruction(graph: &mut Neighbourhood, interface: u32, coverage: usize) {
            select_by_width(graph, interface, coverage);
        }
        // SAFETY: this processor has the one feature that the function is compiled for.
        return unsafe { with_instruction(graph, interface, coverage) };
    }
    select_by_width(graph, interface, coverage);
}

/// With a constant width and coverage, the sets of the usual cases stay in registers.
#[inline(always)]
fn select_by_width(graph: &mut Neighbourhood, interface: u32, coverage: usize) {
    let Neighbourhood { members, rows, words, near, scratch, selected, .. } = graph;
    let n = N { members, rows, interface };
    let unobserved = |_: Addr, _: Step, _: &[u64], _: &[u64]| {};
    match (*words, coverage) {
        (1, 1) => select(n, &near[..1], 1, &mut [0; 5], selected, |_| 0, unobserved),
        (2, 1) => select(n, &near[..2], 1, &mut [0; 10], selected, |_| 0, unobserved),
        (3, 1) => select(n, &near[..3], 1, &mut [0; 15], selected, |_| 0, unobserved),
        (4, 1) => select(n, &near[..4], 1, &mut [0; 20], selected, |_| 0, unobserved),
        _ => {
            scratch.clear();
            scratch.resize((2 * coverage + 3) * *words, 0);
            select(n, near, coverage, scratch, selected, |_| 0, unobserved);
        }
    }
}

/// The neighbours of one interface.
#[derive(Clone, Copy)]
struct N<'a> {
    members: &'a [Member],
    rows: &'a [u64],
    interface: u32,
}

impl<'a> N<'a> {
    /// Those that may be selected, with their rows.
    #[inline(always)]
    fn willing(self, words: usize) -> impl Iterator<Item = (&'a Member, &'a [u64])> {
        let all = self.members.iter().zip(self.rows.chunks_exact(words));
        all.filter(move |(y, _)| y.interfaces & self.interface != 0 && y.willingness != WILL_NEVER)
    }
}

/// Adds a row to a tally, whose level k holds the columns that more than k rows have.
#[inline(always)]
fn tally(levels: &mut [u64], row: &[u64]) {
    let words = row.len();
    for level in (1..levels.len() / words).rev() {
        for word in 0..words {
            levels[level * words + word] |= levels[(level - 1) * words + word] & row[word];
        }
    }
    bits::unite(&mut levels[..words], row);
}

/// How step 4 orders its candidates: by each field in turn, the greatest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    willingness: u8,
    reachability: u32,
    preference: u32,
    degree: u32,
    lowest_address: Reverse<Addr>,
}

/// `zeroed` has room for `2 * coverage + 3` sets. `observe` is told each relay with its step, its
/// row, and the two-hop neighbours that the step set out to cover.
#[inline(always)]
fn select(
    n: N,
    near: &[u64],
    coverage: usize,
    zeroed: &mut [u64],
    selected: &mut Vec<Addr>,
    preference: impl Fn(&Member) -> u32,
    mut observe: impl FnMut(Addr, Step, &[u64], &[u64]),
) {
    let (words, first) = (near.len(), selected.len());
    let (providers, rest) = zeroed.split_at_mut((coverage + 1) * words);
    let (covered, rest) = rest.split_at_mut(coverage * words);
    let (n2, poorly_covered) = rest.split_at_mut(words);
    n.willing(words).for_each(|(_, row)| tally(providers, row));
    for word in 0..words {
        n2[word] = providers[word] & !near[word];
        poorly_covered[word] = n2[word] & !providers[coverage * words + word];
    }

    // Steps 1 and 3. A node with just enough providers needs them all, as one with too few does.
    for (y, row) in n.willing(words) {
        if y.willingness == WILL_ALWAYS || bits::intersect(row, poorly_covered) {
            let always = y.willingness == WILL_ALWAYS;
            let step = if always { Step::Willingness } else { Step::OnlyProvider };
            observe(y.addr, step, row, poorly_covered);
            selected.push(y.addr);
            tally(covered, row);
        }
    }
    bits::subtract(n2, poorly_covered);

    // Step 2: D(y) leaves out this node and the members of N, but not those of other interfaces.
    let counted = poorly_covered;
    counted.iter_mut().zip(near).for_each(|(counted, near)| *counted = !near);
    for other in n.members.iter().filter(|y| y.interfaces & n.interface == 0) {
        bits::insert(counted, other.column.into());
    }

    // Step 4.
    loop {
        bits::subtract(n2, &covered[(coverage - 1) * words..]);
        if bits::is_empty(n2) {
            return;
        }
        let mut best = Rank {
            willingness: WILL_NEVER,
            reachability: 0,
            preference: 0,
            degree: 0,
            lowest_address: Reverse(Addr::NONE),
        };
        let mut best_row = &n.rows[..0];
        for (y, row) in n.willing(words) {
            let (willingness, reachability) = (y.willingness, bits::common(row, n2));
            if reachability == 0
                || (willingness, reachability) < (best.willingness, best.reachability)
            {
                continue;
            }
            let degree = bits::common(row, counted);
            let rank = Rank {
                willingness,
                reachability,
                preference: preference(y),
                degree,
                lowest_address: Reverse(y.addr),
            };
            if rank > best && (coverage == 1 || !selected[first..].contains(&y.addr)) {
                (best, best_row) = (rank, row);
            }
        }
        // Every node left in N2 has more providers than it needs, so one of them was found.
        let Reverse(mpr) = best.lowest_address;
        observe(mpr, Step::Greedy, best_row, n2);
        selected.push(mpr);
        tally(covered, &best_row[..words]);
    }
}
