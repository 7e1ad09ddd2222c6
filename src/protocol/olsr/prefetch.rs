//! All the prefetching that there is.
//!
//! Between two receptions a simulator runs other nodes, so a node's tables have left the cache.
//! Asking for them first, one level of pointers at a time, lets the loads overlap: those of one
//! node for any host, and those of dozens in the standalone simulator. docs/architecture.md has
//! what this gains.

use super::{Olsr, Tables, mpr::Mpr};
use crate::protocol::Node;
#[cfg(feature = "sim")]
use crate::protocol::shared::Shared;
use crate::types::Addr;
use crate::wire::olsr::{HELLO, Message, Packet};

const LINE: usize = 64;
/// More than this of one value would push out what it is meant to bring in.
const MOST_BYTES: usize = 16 * LINE;
/// The start of an engine, up to and including its timers.
const ENGINE_BYTES: usize = std::mem::offset_of!(Olsr<Mpr>, output) + LINE;

/// What any datagram touches, before it is read.
#[inline]
pub(in crate::protocol) fn node(node: &Node) {
    load_start(&*node.engine, ENGINE_BYTES);
    load(&node.cx.interfaces[..]);
}

/// What one node is about to look up for a packet.
#[inline]
pub(super) fn packet(tables: &Tables, packet: &Packet, source: Addr) {
    let Some(first) = packet.messages().next() else { return };
    load_indexes(tables, &first);
    if !is_repeat(tables, &first) {
        load_sender(tables, source);
    }
}

/// All of that, for every receiver of a datagram.
#[cfg(feature = "sim")]
#[inline]
pub(in crate::protocol) fn receivers<'n>(
    shared: &Shared,
    receivers: impl Iterator<Item = &'n Node> + Clone,
) {
    let Some(first) = receivers.clone().next().and_then(|node| node.engine.olsr_tables()) else {
        return;
    };
    let Ok(messages) = shared.olsr_messages(first.dialect) else { return };
    receivers.clone().for_each(load);
    receivers.clone().for_each(node);
    let tables = receivers.filter_map(|node| node.engine.olsr_tables());
    for tables in tables.clone() {
        messages.iter().for_each(|message| load_indexes(&tables, message));
    }
    for tables in tables.filter(|tables| !messages.iter().all(|message| is_repeat(tables, message)))
    {
        load_sender(&tables, shared.datagram.source);
    }
}

/// What a message is looked up in.
#[inline(always)]
fn load_indexes(tables: &Tables, Message { header, .. }: &Message) {
    load(tables.neighbours.table.keys());
    if header.kind == HELLO {
        let graph = &tables.neighbours.graph;
        load(&graph.columns.slots[..]);
        load(&graph.columns.addrs[..]);
        load(&graph.member_at[..]);
        load(&graph.rows[..]);
        load(&graph.named[..]);
    } else {
        tables.duplicates.originators.first_probe(header.originator).into_iter().for_each(load);
        tables.topology.advertisements.first_probe(header.originator).into_iter().for_each(load);
    }
}

/// A flooded message that was heard before needs nothing of its sender.
#[inline(always)]
fn is_repeat(tables: &Tables, Message { header, .. }: &Message) -> bool {
    header.kind != HELLO && tables.duplicates.is_latest((header.originator, header.sequence))
}

/// The sender's neighbour tuple, and its link tuple, which usually has the same place.
#[inline(always)]
fn load_sender(tables: &Tables, source: Addr) {
    let (table, links) = (&tables.neighbours.table, &tables.neighbours.links);
    let Ok(place) = table.find(source) else { return };
    load(&table.at(place).addr);
    if let Some(hop) = links.keys().get(place) {
        load(hop);
        load(links.at(place));
    }
}

/// Asks the processor to load a value into its cache, without waiting for it.
#[inline(always)]
fn load<T: ?Sized>(value: &T) {
    load_start(value, MOST_BYTES);
}

/// The same for no more than its first `bytes`.
#[inline(always)]
#[allow(unsafe_code)]
fn load_start<T: ?Sized>(value: &T, bytes: usize) {
    let start = std::ptr::from_ref(value).cast::<i8>();
    let lines = (start.addr() % LINE + size_of_val(value).min(bytes)).div_ceil(LINE);
    for _line in (0..lines).map(|line| start.wrapping_add(line * LINE)) {
        // SAFETY: every x86-64 processor has the instruction, and it cannot fault.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_line);
        }
    }
}
