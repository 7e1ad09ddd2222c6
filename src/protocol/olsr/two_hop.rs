//! The two-hop tuples of one neighbour (RFC 3626, section 8.2).
//!
//! The tuples themselves are a row of the node's [`Neighbourhood`]. All that the last HELLO listed
//! expire together; one that it did not mention lingers until its own time, since HELLOs may be
//! partial.

use super::heard::Heard;
use crate::protocol::Tuple;
use crate::protocol::context::Context;
use crate::select::Neighbourhood;
use crate::types::{Addr, Expiry, Time, bits};
use crate::wire::olsr::NeighbourType;

#[derive(Debug, Default)]
pub(super) struct TwoHop {
    listed_until: Expiry,
    /// By their columns in the graph, in rising order.
    lingering: Vec<(usize, Time)>,
    /// When the first of those expires.
    lingering_until: Expiry,
}

impl TwoHop {
    /// Section 8.2.1. Tells whether the graph changed.
    #[inline]
    pub fn update(&mut self, cx: &mut Context, heard: &Heard, graph: &mut Neighbourhood) -> bool {
        let Some(member) = graph.member(heard.header.originator) else { return false };
        let (mut removed, mut complete) = (false, true);
        let no_aliases = cx.interfaces.len() == 1
            && cx.interfaces[0].addr == cx.main
            && !heard.topology.has_aliases();
        let main_of = |addr| if no_aliases { addr } else { heard.main_of(cx, addr) };
        for block in heard.hello.links.iter() {
            let Some((_, neighbour)) = block.code.types(heard.dialect) else { continue };
            if neighbour == NeighbourType::NotNeighbour || !(heard.counts)(&block) {
                block.addrs.iter().for_each(|addr| removed |= graph.unlink(member, main_of(addr)));
            } else if no_aliases {
                complete &= graph.name(block.addrs.received()).is_ok();
            } else {
                complete &= graph.name(block.addrs.iter().map(main_of)).is_ok();
            }
        }
        if !complete {
            cx.over_limit("the two-hop set");
        }

        // After the removals, so that a node with one lost interface and one symmetric stays linked.
        let before = self.listed_until.replace(cx.now + heard.header.validity()).unwrap_or(cx.now);
        let (lingered, lingering) = (self.lingering.len(), &mut self.lingering);
        let (mut known, mut first) = (0, Time::MAX);
        let added = graph.link_named(member, |column| {
            while known < lingered && lingering[known].0 < column {
                known += 1;
            }
            let until = lingering[..lingered]
                .get(known)
                .filter(|tuple| tuple.0 == column)
                .map_or(before, |tuple| tuple.1);
            lingering.push((column, until));
            first = first.min(until);
        });
        if lingered > 0 {
            lingering.drain(..lingered);
        }
        self.lingering_until = (!lingering.is_empty()).then_some(first).into();
        added || removed
    }

    /// Removes the tuples whose time has passed, and tells whether the graph changed.
    #[inline]
    pub fn expire(&mut self, now: Time, neighbour: Addr, graph: &mut Neighbourhood) -> bool {
        let due = self.expiries().any(|until| until < now);
        let Some(member) = due.then(|| graph.member(neighbour)).flatten() else { return false };
        let row = graph.row_mut(member);
        if self.listed_until.take_if_past(now) {
            row.fill(0);
            self.lingering.iter().for_each(|(column, _)| bits::insert(row, *column));
        }
        for (column, _) in self.lingering.extract_if(.., |(_, until)| *until < now) {
            bits::remove(row, column);
        }
        self.lingering_until = self.lingering.iter().map(|(_, until)| *until).min().into();
        true
    }

    pub fn list(&self, neighbour: Addr, graph: &Neighbourhood, out: &mut Vec<Tuple>) {
        for addr in graph.links_of(neighbour).filter(|&addr| addr != graph.own()) {
            let lingers = self.lingering.iter().find(|(column, _)| graph.addr_of(*column) == addr);
            let until = lingers.map(|(_, until)| *until).or(self.listed_until.get());
            out.extend(until.map(|until| Tuple::TwoHop { neighbour, addr, until }));
        }
    }

    /// When its tuples next expire.
    #[inline]
    pub fn expiries(&self) -> impl Iterator<Item = Time> {
        [self.lingering_until, self.listed_until].into_iter().filter_map(Expiry::get)
    }
}
