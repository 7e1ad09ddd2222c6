//! The two-hop tuples of one neighbour (RFC 3626, section 8.2).
//!
//! The tuples themselves are a row of the node's [`Neighbourhood`]. All that the last HELLO listed
//! expire together; one that it did not mention lingers until its own time, since HELLOs may be
//! partial.

use super::neighbour::Heard;
use crate::protocol::context::Context;
use crate::select::Neighbourhood;
use crate::types::{Addr, Time};
use crate::wire::olsr::{LinkType, Marks, NeighbourType};

/// What a HELLO says about the node that hears it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mention {
    /// Of the link to the receiving interface.
    pub link: Option<LinkType>,
    pub selects: bool,
    /// `None` when the node is not listed.
    pub marks: Option<Marks>,
}

impl Mention {
    pub fn find(cx: &Context, heard: &Heard) -> Mention {
        let mut mention = Mention::default();
        for block in heard.hello.links.iter() {
            let Some((link, neighbour)) = block.code.types(heard.dialect) else { continue };
            let others = cx
                .interfaces
                .iter()
                .map(|interface| interface.addr)
                .filter(|&addr| addr != cx.main);
            for own in others.chain([cx.main]).filter(|&own| block.addrs.contains(own)) {
                if own == heard.on.addr && link != LinkType::Unspecified {
                    mention.link = Some(link);
                }
                // Only the first three addresses can be marked, and one node can be two of them.
                let places =
                    block.addrs.iter().take(3).enumerate().filter(|(_, addr)| *addr == own);
                let marks: Marks = places.map(|(index, _)| block.code.mark(index)).collect();
                mention.selects |= neighbour == NeighbourType::Mpr && marks != Marks::CHAIN_DOWN;
                *mention.marks.get_or_insert_default() |= marks;
            }
        }
        mention
    }
}

#[derive(Debug, Default)]
pub(super) struct TwoHop {
    listed_until: Option<Time>,
    lingering: Vec<(Addr, Time)>,
    /// The link blocks of the last HELLO, and with `last` how they were heard and what they meant.
    blocks: Vec<u8>,
    last: Option<(Addr, Mention)>,
}

impl TwoHop {
    /// What the HELLO says about this node, if it repeats the one before.
    #[inline]
    pub fn repeated(&self, heard: &Heard) -> Option<Mention> {
        let (on, mention) = self.last?;
        (on == heard.on.addr && self.blocks == heard.hello.links.bytes()).then_some(mention)
    }

    pub fn anticipate(&self) {
        crate::types::prefetch(&self.blocks[..]);
    }

    pub fn forget_hello(&mut self) {
        self.last = None;
    }

    /// Takes in a repeated HELLO, which changes no link: hence `false`.
    pub fn renew(&mut self, until: Time) -> bool {
        self.listed_until = Some(until);
        false
    }

    /// Section 8.2.1. Tells whether the graph changed.
    pub fn update(
        &mut self,
        cx: &mut Context,
        heard: &Heard,
        mention: Mention,
        graph: &mut Neighbourhood,
    ) -> bool {
        let Some(member) = graph.member(heard.header.originator) else { return false };
        let (mut changed, mut complete) = (false, true);
        let no_aliases = cx.interfaces.len() == 1
            && cx.interfaces[0].addr == cx.main
            && !heard.topology.has_aliases();
        let main_of = |addr| heard.main_of(cx, addr);
        let blocks = heard.hello.links.iter().filter_map(|block| {
            let (_, neighbour) = block.code.types(heard.dialect)?;
            Some((block.addrs, neighbour != NeighbourType::NotNeighbour && (heard.counts)(&block)))
        });

        // Removals first, so that a node with one lost interface and one symmetric stays linked.
        for (addrs, _) in blocks.clone().filter(|(_, linked)| !linked) {
            addrs.iter().for_each(|addr| changed |= graph.unlink(member, main_of(addr)));
        }
        graph.begin_update();
        for (addrs, _) in blocks.filter(|(_, linked)| *linked) {
            let added = match no_aliases {
                true => graph.link(member, addrs.iter()),
                false => graph.link(member, addrs.iter().map(main_of)),
            };
            changed |= added.unwrap_or(true);
            complete &= added.is_ok();
        }

        let before = self.listed_until.replace(cx.now + heard.header.validity()).unwrap_or(cx.now);
        let lingered = self.lingering.len();
        for addr in graph.unnamed(member) {
            let known = self.lingering[..lingered].binary_search_by_key(&addr, |(addr, _)| *addr);
            self.lingering.push((addr, known.map_or(before, |index| self.lingering[index].1)));
        }
        self.lingering.drain(..lingered);
        self.lingering.sort_unstable();

        self.blocks.clear();
        self.blocks.extend_from_slice(heard.hello.links.bytes());
        self.last = complete.then_some((heard.on.addr, mention));
        cx.counters.over_limit += u64::from(!complete);
        changed
    }

    /// Removes the tuples whose time has passed, and tells whether the graph changed.
    pub fn expire(&mut self, now: Time, neighbour: Addr, graph: &mut Neighbourhood) -> bool {
        if self.expiries().all(|until| until >= now) {
            return false;
        }
        let Some(member) = graph.member(neighbour) else { return false };
        if self.listed_until.take_if(|until| *until < now).is_some() {
            self.last = None;
            for addr in graph.links(neighbour) {
                if self.lingering.binary_search_by_key(&addr, |(addr, _)| *addr).is_err() {
                    graph.unlink(member, addr);
                }
            }
        }
        for (addr, _) in self.lingering.extract_if(.., |(_, until)| *until < now) {
            graph.unlink(member, addr);
        }
        true
    }

    pub fn expiries(&self) -> impl Iterator<Item = Time> {
        self.lingering.iter().map(|(_, until)| *until).chain(self.listed_until)
    }
}
