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

/// Sets of the graph's columns that each expire together. In a crowd every HELLO comes in parts, so most
/// tuples linger, and a bit for each is all that there is room for.
///
/// The first word is the width of a set. Each set follows its time.
#[derive(Debug, Default)]
struct Lingering(Vec<u64>);

impl Lingering {
    fn sets(&self) -> impl Iterator<Item = (Time, &[u64])> {
        let (width, sets) = self.0.split_first().unwrap_or((&0, &[]));
        sets.chunks_exact(1 + *width as usize)
            .map(|set| (Time::from_nanos(set[0] as i64), &set[1..]))
    }

    /// Lets `keep` change each set, and drops those that it rejects.
    fn retain(&mut self, mut keep: impl FnMut(Time, &mut [u64]) -> bool) {
        let Some(step) = self.0.first().map(|width| 1 + *width as usize) else { return };
        let mut end = 1;
        for start in (1..self.0.len()).step_by(step) {
            if keep(Time::from_nanos(self.0[start] as i64), &mut self.0[start + 1..start + step]) {
                self.0.copy_within(start..start + step, end);
                end += step;
            }
        }
        self.0.truncate(if end == 1 { 0 } else { end });
    }

    /// Makes `columns` the ones that linger. Those that did not before do so until `until`.
    fn replace(&mut self, columns: &mut [u64], until: Time) {
        self.retain(|_, set| {
            set.iter_mut().zip(&*columns).for_each(|(word, stays)| *word &= stays);
            bits::subtract(columns, set);
            !bits::is_empty(set)
        });
        if bits::is_empty(columns) {
            return;
        }
        let add = |all: &mut Vec<u64>, until: Time, set: &[u64]| {
            all.reserve_exact(2 + columns.len());
            all.extend(all.is_empty().then_some(columns.len() as u64));
            all.push(until.as_nanos() as u64);
            all.extend(set.iter().chain(std::iter::repeat(&0)).take(columns.len()));
        };
        if self.0.first().is_some_and(|&width| width as usize != columns.len()) {
            let narrow = std::mem::take(self);
            narrow.sets().for_each(|(until, set)| add(&mut self.0, until, set));
        }
        add(&mut self.0, until, columns);
    }

    fn first_expiry(&self) -> Expiry {
        self.sets().map(|(until, _)| until).min().into()
    }
}

#[derive(Debug, Default)]
pub(super) struct TwoHop {
    listed_until: Expiry,
    lingering: Lingering,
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
            over_limit!(cx, "the two-hop set");
        }

        // After the removals, so that a node with one lost interface and one symmetric stays linked.
        let before = self.listed_until.replace(cx.now + heard.header.validity()).unwrap_or(cx.now);
        let added = graph.link_named(member, |unnamed| {
            if !self.lingering.0.is_empty() || !bits::is_empty(unnamed) {
                self.lingering.replace(unnamed, before);
                self.lingering_until = self.lingering.first_expiry();
            }
        });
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
            self.lingering.sets().for_each(|(_, set)| bits::unite(row, set));
        }
        self.lingering.retain(|until, set| {
            if until < now {
                bits::subtract(row, set);
            }
            until >= now
        });
        self.lingering_until = self.lingering.first_expiry();
        true
    }

    pub fn list(&self, neighbour: Addr, graph: &Neighbourhood, out: &mut Vec<Tuple>) {
        for addr in graph.links_of(neighbour).filter(|&addr| addr != graph.own()) {
            let has_it = |set: &[u64]| {
                graph
                    .columns
                    .get(addr)
                    .is_some_and(|column| column < set.len() * 64 && bits::contains(set, column))
            };
            let lingers = self.lingering.sets().find(|(_, set)| has_it(set));
            let until = lingers.map(|(until, _)| until).or(self.listed_until.get());
            out.extend(until.map(|until| Tuple::TwoHop { neighbour, addr, until }));
        }
    }

    /// When its tuples next expire.
    #[inline]
    pub fn expiries(&self) -> impl Iterator<Item = Time> {
        [self.lingering_until, self.listed_until].into_iter().filter_map(Expiry::get)
    }
}
