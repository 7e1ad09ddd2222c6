//! HELLO generation (RFC 3626, section 6.2).

use arrayvec::ArrayVec;

use super::neighbour::Neighbour;
use super::output::entry_bytes;
use super::scheme::{Scheme, Tag};
use super::{Olsr, olsrd};
use crate::protocol::context::{Context, Interface};
use crate::types::{Addr, Time};
use crate::wire::olsr::{
    Body, COMPANION, HELLO, Hello, LinkBlock, LinkCode, LinkType, Marks, Message, NeighbourType,
};
use crate::wire::olsr::{MESSAGE_HEADER, PACKET_HEADER};

/// The fixed part of a HELLO's body in the larger dialect.
const HELLO_HEAD: usize = 8;

/// One address of a HELLO.
#[derive(Clone, Copy, Debug)]
struct Entry {
    unmarked: bool,
    types: u8,
    reserved: u8,
    mark: u8,
    addr: Addr,
    /// Listed even when it has not changed.
    always: bool,
}

impl Entry {
    /// CBL's marked addresses come first, in their order.
    fn order(&self) -> (u64, bool) {
        let block =
            u32::from_be_bytes([self.unmarked.into(), self.types, self.reserved, self.mark]);
        (u64::from(block) << 32 | u64::from(self.addr.0), self.always)
    }

    fn block(&self) -> (bool, u8, u8) {
        (self.unmarked, self.types, self.reserved)
    }
}

/// What an interface's last two HELLOs would have listed in full, and when the next one must.
#[derive(Debug, Default)]
struct History {
    lists: [Vec<Entry>; 2],
    refresh_at: Option<Time>,
}

#[derive(Debug, Default)]
pub(super) struct Listing {
    /// By the interface's slot, for sparse HELLOs.
    histories: Vec<History>,
    // Buffers that are kept for their capacity.
    entries: Vec<Entry>,
    addrs: Vec<Addr>,
}

impl Listing {
    /// Unless a refresh is due by `next_hello`, leaves out what the last two HELLOs have both said,
    /// so that a change survives the loss of one.
    fn thin(&mut self, now: Time, next_hello: Time, slot: u8, refresh: Time) {
        let slot = usize::from(slot);
        self.histories.resize_with(self.histories.len().max(slot + 1), History::default);
        let (history, full) = (&mut self.histories[slot], self.entries.clone());
        if history.refresh_at.is_none_or(|due| due < next_hello) {
            history.refresh_at = Some(now + refresh);
        } else {
            self.entries.retain(|entry| {
                entry.always
                    || history.lists.iter().any(|list| {
                        list.binary_search_by_key(&entry.order(), Entry::order).is_err()
                    })
            });
        }
        history.lists.swap(0, 1);
        history.lists[0] = full;
    }
}

impl<S: Scheme> Olsr<S> {
    /// Appends an interface's HELLO to `out`, in parts if it exceeds the MTU.
    pub(super) fn write_hello(&mut self, cx: &Context, on: Interface, out: &mut Vec<u8>) {
        self.list_links(cx, on);
        if S::SPARSE_HELLOS {
            self.listing.thin(cx.now, self.output.hello.at, on.slot, self.params.refresh);
        }
        let mut head =
            Hello::new(self.params.hello.interval, self.params.willingness, Default::default());
        let status = self.scheme.fill_hello(cx, &mut head).map(|(code, reserved)| LinkBlock {
            code,
            reserved,
            addrs: Default::default(),
        });
        let Listing { entries, addrs, .. } = &mut self.listing;
        addrs.clear();
        addrs.extend(entries.iter().map(|entry| entry.addr));
        let mut done = 0;
        loop {
            let mut blocks: ArrayVec<LinkBlock, 32> =
                status.into_iter().chain(self.scheme.extra_blocks()).collect();
            // A block's header is taken to need as much room as an address.
            let mut words = (on.room() - PACKET_HEADER - MESSAGE_HEADER - HELLO_HEAD)
                / entry_bytes::<S>()
                - blocks.iter().map(|block| 1 + block.addrs.len()).sum::<usize>();
            while let Some(first) = entries.get(done).filter(|_| words > 1 && !blocks.is_full()) {
                let count = entries[done..]
                    .iter()
                    .take_while(|entry| entry.block() == first.block())
                    .take(words - 1)
                    .count();
                let code = entries[done..done + count]
                    .iter()
                    .fold(first.types, |code, entry| code | entry.mark);
                blocks.push(LinkBlock {
                    code: LinkCode(code),
                    reserved: first.reserved,
                    addrs: addrs[done..done + count].into(),
                });
                (done, words) = (done + count, words - count - 1);
            }
            let header = self.output.header(cx, HELLO, self.params.hello.hold, 1);
            let hello =
                Message::new(header, Body::Hello(Hello { links: blocks[..].into(), ..head }));
            match S::HAS_COSTS {
                true => olsrd::write(Some(&self.neighbours), &hello, true, out),
                false => hello.write(out),
            }
            if done == entries.len() {
                break;
            }
        }
        if let Some(companion) = self.scheme.companion(cx) {
            Message::new(
                self.output.header(cx, COMPANION, self.params.hello.hold, 1),
                Body::Companion(companion),
            )
            .write(out);
        }
    }

    /// The links of this interface, then the neighbours of the others.
    fn list_links(&mut self, cx: &Context, on: Interface) {
        let Listing { entries, addrs: listed, .. } = &mut self.listing;
        entries.clear();
        listed.clear();
        let mut marked = Marks::empty();
        let mut list = |addr, link, neighbour: &Neighbour| {
            let (tag, kind) = match neighbour.is_symmetric().then(|| self.scheme.tag(cx, neighbour))
            {
                Some(tag) => {
                    (tag, if tag.relay { NeighbourType::Mpr } else { NeighbourType::Symmetric })
                }
                None => (
                    Tag { always: link == LinkType::Asymmetric, ..Tag::default() },
                    NeighbourType::NotNeighbour,
                ),
            };
            let types = |kind| LinkCode::new(link, kind, Marks::empty()).0;
            let entry = Entry {
                unmarked: true,
                types: types(kind),
                reserved: tag.reserved,
                mark: 0,
                addr,
                always: tag.always,
            };
            if tag.marks.is_empty() {
                entries.push(entry);
            } else if marked.contains(tag.marks) {
                // A second link to a marked neighbour must not read as a choice without a mark.
                entries.push(Entry { types: types(NeighbourType::Symmetric), ..entry });
            } else {
                marked |= tag.marks;
                entries.extend(tag.marks.iter().map(|mark| Entry {
                    unmarked: false,
                    mark: mark.bits(),
                    ..entry
                }));
            }
        };
        for (hop, link, neighbour) in
            self.neighbours.linked().filter(|(hop, ..)| hop.slot == on.slot)
        {
            if link.is_listed(cx.now) {
                list(hop.addr, link.advertised_type(cx.now), neighbour);
            }
            listed.push(link.main);
        }
        if cx.interfaces.len() > 1 {
            listed.sort_unstable();
            for neighbour in self
                .neighbours
                .all()
                .filter(|neighbour| listed.binary_search(&neighbour.addr).is_err())
            {
                list(neighbour.addr, LinkType::Unspecified, neighbour);
            }
        }
        let other = |&(reserved, addr): &(u8, Addr)| Entry {
            unmarked: true,
            types: 0,
            reserved,
            mark: 0,
            addr,
            always: true,
        };
        entries.extend(self.scheme.other_nodes().iter().map(other));
        entries.sort_unstable_by_key(Entry::order);
    }
}
