//! What an OLSR node prefetches for a packet.

use super::{Olsr, Tables, mpr::Mpr};
#[cfg(feature = "sim")]
use crate::protocol::prefetch::Step;
use crate::protocol::prefetch::{LINE, load};
use crate::types::Addr;
use crate::wire::olsr::{HELLO, Message, Packet};

/// The start of an engine, up to and including its timers.
pub(in crate::protocol) const ENGINE_BYTES: usize = std::mem::offset_of!(Olsr<Mpr>, output) + LINE;

/// What one node is about to look up for a packet.
#[inline]
pub(super) fn packet(tables: &Tables, packet: &Packet, source: Addr) {
    let Some(first) = packet.messages().next() else { return };
    load_indexes(tables, &first);
    if !is_repeat(tables, &first) {
        load_sender(tables, source);
    }
}

/// The same in two steps, for one of a datagram's many receivers.
#[cfg(feature = "sim")]
#[inline]
pub(super) fn step(tables: &Tables, messages: &[Message], source: Addr, step: Step) {
    match step {
        Step::Indexes => messages.iter().for_each(|message| load_indexes(tables, message)),
        Step::Sender if messages.iter().all(|message| is_repeat(tables, message)) => {}
        Step::Sender => load_sender(tables, source),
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
