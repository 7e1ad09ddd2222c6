//! MPR selection: RFC 3626, sections 8.3.1 and 16.2, in the RFC's own symbols.

use std::cmp::Reverse;

use super::neighbourhood::Member;
use super::{Neighbourhood, WILL_ALWAYS, WILL_NEVER};
use crate::types::{Addr, bits};

impl Neighbourhood {
    /// The multipoint relays, in rising order, chosen so that `coverage` of them reach each
    /// two-hop neighbour where that many can. A coverage of 0 counts as 1.
    ///
    /// This is the heuristic of RFC 3626 without its optional step 5. Ties that the RFC leaves
    /// open go to the lowest address.
    pub fn mpr(&mut self, coverage: usize) -> &[Addr] {
        self.selected.clear();
        let coverage = coverage.clamp(1, self.members.len().max(1));
        let interfaces = self.members.iter().fold(0, |all, member| all | member.interfaces);
        for interface in bits::members([interfaces.into()].into_iter()) {
            select_with_popcount(self, 1 << interface, coverage);
        }
        self.selected.sort_unstable();
        self.selected.dedup();
        &self.selected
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
    match (*words, coverage) {
        (1, 1) => select(n, &near[..1], 1, &mut [0; 5], selected),
        (2, 1) => select(n, &near[..2], 1, &mut [0; 10], selected),
        (3, 1) => select(n, &near[..3], 1, &mut [0; 15], selected),
        (4, 1) => select(n, &near[..4], 1, &mut [0; 20], selected),
        _ => {
            scratch.clear();
            scratch.resize((2 * coverage + 3) * *words, 0);
            select(n, near, coverage, scratch, selected);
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

/// `zeroed` has room for `2 * coverage + 3` sets.
#[inline(always)]
fn select(n: N, near: &[u64], coverage: usize, zeroed: &mut [u64], selected: &mut Vec<Addr>) {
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
        let mut best = ((WILL_NEVER, 0, 0, Reverse(Addr::NONE)), &n.rows[..0]);
        for (y, row) in n.willing(words) {
            let reachability = bits::common(row, n2);
            if reachability == 0 || (y.willingness, reachability) < (best.0.0, best.0.1) {
                continue;
            }
            let rank = (y.willingness, reachability, bits::common(row, counted), Reverse(y.addr));
            if rank > best.0 && (coverage == 1 || !selected[first..].contains(&y.addr)) {
                best = (rank, row);
            }
        }
        // Every node left in N2 has more providers than it needs, so one of them was found.
        selected.push(best.0.3.0);
        tally(covered, &best.1[..words]);
    }
}
