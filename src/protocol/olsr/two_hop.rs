//! The two-hop tuples of one neighbour (RFC 3626, section 8.2).
//!
//! The tuples themselves are a row of the node's [`Neighbourhood`]. All that the last HELLO listed
//! expire together; one that it did not mention lingers until its own time, since HELLOs may be
//! partial.

use super::difference::Difference;
use super::neighbour::Heard;
use crate::protocol::context::Context;
use crate::select::Neighbourhood;
use crate::types::{Addr, Time};
use crate::wire::Addrs;
use crate::wire::olsr::{LinkType, Links, Marks, NeighbourType};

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

/// The blocks that list two-hop links, or with `linked` false those that deny them.
fn listed<'a>(
    heard: &Heard,
    links: Links<'a>,
    linked: bool,
) -> impl Iterator<Item = Addrs<'a>> + use<'a> {
    let (dialect, counts) = (heard.dialect, heard.counts);
    links.iter().filter_map(move |block| {
        let (_, neighbour) = block.code.types(dialect)?;
        ((neighbour != NeighbourType::NotNeighbour && counts(&block)) == linked)
            .then_some(block.addrs)
    })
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
        let before = self.listed_until.replace(cx.now + heard.header.validity()).unwrap_or(cx.now);
        let no_aliases = cx.interfaces.len() == 1
            && cx.interfaces[0].addr == cx.main
            && !heard.topology.has_aliases();
        let difference = self.last.filter(|_| no_aliases).and_then(|_| {
            let [old, new] = [Links::from_bytes(&self.blocks), heard.hello.links];
            Difference::between(listed(heard, old, true), listed(heard, new, true))
        });
        let (changed, complete) = match difference {
            Some(difference) => self.amend(heard, &difference, before, member, graph),
            None => self.read_whole(cx, heard, before, member, graph),
        };

        self.blocks.clear();
        self.blocks.extend_from_slice(heard.hello.links.bytes());
        self.last = complete.then_some((heard.on.addr, mention));
        cx.counters.over_limit += u64::from(!complete);
        changed
    }

    /// Tells whether the graph changed, and whether it had room. `before` is when the tuples of the
    /// last HELLO expire.
    fn read_whole(
        &mut self,
        cx: &Context,
        heard: &Heard,
        before: Time,
        member: usize,
        graph: &mut Neighbourhood,
    ) -> (bool, bool) {
        let (mut changed, mut complete) = (false, true);
        let main_of = |addr| heard.main_of(cx, addr);
        // Removals first, so that a node with one lost interface and one symmetric stays linked.
        for addrs in listed(heard, heard.hello.links, false) {
            addrs.iter().for_each(|addr| changed |= graph.unlink(member, main_of(addr)));
        }
        graph.begin_update();
        for addrs in listed(heard, heard.hello.links, true) {
            let added = graph.link(member, addrs.iter().map(main_of));
            changed |= added.unwrap_or(true);
            complete &= added.is_ok();
        }

        let lingered = self.lingering.len();
        for addr in graph.unnamed(member) {
            let known = self.lingering[..lingered].binary_search_by_key(&addr, |(addr, _)| *addr);
            self.lingering.push((addr, known.map_or(before, |index| self.lingering[index].1)));
        }
        self.lingering.drain(..lingered);
        self.lingering.sort_unstable();
        (changed, complete)
    }

    /// The same outcome as [`TwoHop::read_whole`], where every address is a main address.
    fn amend(
        &mut self,
        heard: &Heard,
        difference: &Difference,
        before: Time,
        member: usize,
        graph: &mut Neighbourhood,
    ) -> (bool, bool) {
        let added = graph.link(member, difference.came.iter().copied());
        let mut changed = added.unwrap_or(true);
        if !difference.gone.is_empty() {
            self.lingering.extend(difference.gone.iter().map(|&addr| (addr, before)));
            self.lingering.sort_unstable();
            self.lingering.dedup();
        }
        let mut forget = |addr| {
            let found = self.lingering.binary_search_by_key(&addr, |(addr, _)| *addr);
            found.map(|index| self.lingering.remove(index)).is_ok()
        };
        difference.came.iter().for_each(|&addr| _ = forget(addr));
        for addrs in listed(heard, heard.hello.links, false) {
            addrs.iter().for_each(|addr| changed |= forget(addr) && graph.unlink(member, addr));
        }
        (changed, added.is_ok())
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
