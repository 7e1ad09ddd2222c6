//! A received HELLO, as link sensing, the two-hop set and the relay scheme each read it.

use super::topology::Topology;
use crate::protocol::context::{Context, Interface};
use crate::types::Addr;
use crate::wire::olsr::{Dialect, Header, Hello, LinkBlock, LinkType, Marks, NeighbourType};

/// A HELLO, with what is needed to read it.
pub(crate) struct Heard<'a> {
    pub(super) on: Interface,
    pub source: Addr,
    pub header: &'a Header,
    pub hello: &'a Hello<'a>,
    pub dialect: Dialect,
    /// If the sender lists only changed links between refreshes, the intervals of silence that end its link.
    pub missed_hellos_before_loss: Option<i64>,
    /// Whether the scheme counts a block's symmetric links as two-hop links.
    pub counts: fn(&LinkBlock) -> bool,
    pub(super) topology: &'a Topology,
}

impl Heard<'_> {
    /// The main address of an interface that the HELLO lists.
    pub fn main_of(&self, cx: &Context, addr: Addr) -> Addr {
        if cx.is_own(addr) { cx.main } else { self.topology.main_of(addr) }
    }
}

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
