//! The connected dominating sets of RFC 6621, for which each node elects itself.
//!
//! A node's rank is its router priority, and then its address.

use super::Neighbourhood;
use crate::types::{Addr, bits};

/// The router priority of a node that states none.
pub const DEFAULT_PRIORITY: u8 = 64;

impl Neighbourhood {
    /// Whether this node belongs to the essential set, E-CDS (RFC 6621, appendix A). It needs two
    /// neighbours, and then belongs if it outranks them all, or if the highest of them cannot reach all
    /// the others by way of nodes that outrank it. `priority` is asked about this node and those within
    /// two hops.
    pub fn is_essential(&self, priority: impl Fn(Addr) -> u8) -> bool {
        let rank = |addr| (priority(addr), addr);
        let own = rank(self.own());
        let highest = self.members.iter().max_by_key(|member| rank(member.addr));
        let Some(highest) = highest.filter(|_| self.members.len() >= 2) else { return false };
        if rank(highest.addr) < own {
            return true;
        }
        let mut visited = vec![0; self.words];
        // Column 0 is this node, through which no path may lead.
        bits::insert(&mut visited, 0);
        bits::insert(&mut visited, highest.column.into());
        let (mut open, mut next) = (vec![usize::from(highest.column)], Vec::new());
        while let Some(column) = open.pop() {
            match self.member(self.addr_of(column)) {
                Some(member) => next.extend(bits::members(
                    self.row(member).iter().zip(&visited).map(|(row, seen)| row & !seen),
                )),
                // Of a node two hops away, only the links to neighbours are known.
                None => {
                    let linked = self
                        .members
                        .iter()
                        .enumerate()
                        .filter(|(member, _)| bits::contains(self.row(*member), column));
                    next.extend(
                        linked
                            .map(|(_, it)| usize::from(it.column))
                            .filter(|&it| !bits::contains(&visited, it)),
                    );
                }
            }
            for column in next.drain(..) {
                bits::insert(&mut visited, column);
                open.extend((rank(self.addr_of(column)) > own).then_some(column));
            }
        }
        self.members.iter().any(|member| !bits::contains(&visited, member.column.into()))
    }
}

/// A symmetric neighbour in the election of MPR-CDS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Neighbour {
    /// Its main address.
    pub addr: Addr,
    /// Its router priority.
    pub priority: u8,
    /// Whether it has selected the electing node as a multipoint relay.
    pub selects: bool,
}

/// Whether a node belongs to MPR-CDS (RFC 6621, appendix C): if it outranks its neighbours, or if the
/// highest of them has selected it. The RFC also asks that some neighbour has selected it, which can
/// leave a network without any relay, and is left to the caller.
pub fn is_in_mpr_cds(
    own: Addr,
    priority: u8,
    neighbours: impl IntoIterator<Item = Neighbour>,
) -> bool {
    let highest = neighbours.into_iter().max_by_key(|it| (it.priority, it.addr));
    highest.is_some_and(|it| it.selects || (it.priority, it.addr) < (priority, own))
}
