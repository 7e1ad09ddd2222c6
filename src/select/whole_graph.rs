//! MPR selection for each node of a graph whose nodes are numbered, and so need no interning.

use super::neighbourhood::Member;
use super::{Neighbourhood, WILL_DEFAULT};
use crate::types::Addr;

/// The words of a row. A node with more within two hops than these hold is left to the caller.
const WORDS: usize = 4;
const COLUMNS: usize = WORDS * 64;
const UNSEEN: u16 = u16::MAX;

pub(crate) struct WholeGraph<'a> {
    /// Each node's neighbours.
    adjacent: &'a [Vec<u32>],
    column_of: Vec<u16>,
    /// Only what `mpr` reads is kept up to date.
    around: Neighbourhood,
}

impl<'a> WholeGraph<'a> {
    pub fn new(adjacent: &'a [Vec<u32>]) -> Self {
        WholeGraph {
            adjacent,
            column_of: vec![UNSEEN; adjacent.len()],
            around: Neighbourhood::new(Addr(1)),
        }
    }

    /// A node's MPRs in rising order, or `None` if its neighbourhood is too large.
    pub fn mpr(&mut self, node: usize, coverage: usize) -> Option<Vec<usize>> {
        let (mut node_of, mut count) = ([0; COLUMNS + 1], 0);
        let fits = self.fill(node, &mut node_of, &mut count).is_some();
        node_of[..count].iter().for_each(|&seen| self.column_of[seen as usize] = UNSEEN);
        fits.then(|| self.around.mpr(coverage).iter().map(|relay| relay.0 as usize).collect())
    }

    /// Gives columns to the nodes within two hops, and notes the first `count` in `node_of`.
    fn fill(
        &mut self,
        node: usize,
        node_of: &mut [u32; COLUMNS + 1],
        count: &mut usize,
    ) -> Option<()> {
        let (neighbours, column_of) = (&self.adjacent[node], &mut self.column_of[..]);
        // Whether a node is new cannot be foreseen, so this does not branch on it.
        let mut column = |node: u32, count: &mut usize| {
            let known = &mut column_of[node as usize];
            let column = usize::from(*known).min(*count);
            (node_of[*count], *known) = (node, column as u16);
            *count += usize::from(column == *count);
            (*count <= COLUMNS).then_some(column)
        };
        let Neighbourhood { members, rows, near, words, .. } = &mut self.around;
        members.clear();
        rows.clear();
        column(node as u32, count)?;
        for &next in neighbours {
            let column = column(next, count)? as u16;
            members.push(Member {
                addr: Addr(next),
                column,
                willingness: WILL_DEFAULT,
                interfaces: 1,
            });
        }
        for &next in neighbours {
            let mut row = [0u64; WORDS];
            for &far in &self.adjacent[next as usize] {
                let column = column(far, count)?;
                row[column / 64 % WORDS] |= 1 << (column % 64);
            }
            rows.extend(row);
        }
        *words = count.div_ceil(64);
        for member in 1..members.len() {
            rows.copy_within(member * WORDS..member * WORDS + *words, member * *words);
        }
        rows.truncate(members.len() * *words);
        near.clear();
        near.resize(*words, 0);
        (0..=members.len()).for_each(|column| crate::types::bits::insert(near, column));
        Some(())
    }
}
