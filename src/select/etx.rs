//! Link costs as expected transmissions (ETX), and the relays that olsrd chooses by them.

use super::{WILL_ALWAYS, WILL_NEVER};
use crate::types::Addr;

/// The cost of a link that loses nothing.
pub const UNIT: u32 = 1024;

/// Whether a link is so cheap that no path of two hops can cost less.
pub(crate) fn is_unbeatable(cost: u32) -> bool {
    cost <= 2 * UNIT
}

/// A tenth of 255, below which a link is broken.
const LEAST_QUALITY: u8 = 25;

/// 1 / (LQ × NLQ) in parts of [`UNIT`], from qualities of which 255 means 1. `None` for a broken link.
pub fn cost(quality: u8, neighbour_quality: u8) -> Option<u32> {
    (quality.min(neighbour_quality) >= LEAST_QUALITY)
        .then(|| UNIT * 255 * 255 / (u32::from(quality) * u32::from(neighbour_quality)))
}

/// Two qualities whose [`cost`] is as near as can be to so many [`UNIT`]s, from 1 to 100. Those of an
/// infinite cost are a broken link's.
pub(crate) fn qualities(cost: f64) -> (u8, u8) {
    let (product, first) = (255.0 * 255.0 / cost, (255.0 / cost.sqrt()).ceil());
    (first as u8, (product / first.max(1.0)).round() as u8)
}

/// A symmetric neighbour whose link is not broken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Neighbour {
    /// Its main address.
    pub addr: Addr,
    /// From 0 to 7.
    pub willingness: u8,
    /// Of the link to it.
    pub cost: u32,
    /// Its own such neighbours, with the costs of its links to them.
    pub links: Vec<(Addr, u32)>,
}

/// The relays of node `own`, in rising order. For each node within two hops they are the `coverage`
/// neighbours with the cheapest paths to it, as far as those are cheaper than a direct link. Ties go
/// to the lower address.
pub fn relays(own: Addr, neighbours: &[Neighbour], coverage: usize) -> Vec<Addr> {
    // Each is a way to a node: that node, the cost, and the relay. A direct link has none, and so
    // sorts before the paths that cost the same.
    let mut ways: Vec<(Addr, u64, Option<Addr>)> = Vec::new();
    for Neighbour { addr, willingness, cost, links } in neighbours {
        ways.push((*addr, (*cost).into(), None));
        let onward = links.iter().filter(|(to, _)| *to != own && *willingness != WILL_NEVER);
        ways.extend(
            onward.map(|&(to, rest)| (to, u64::from(*cost) + u64::from(rest), Some(*addr))),
        );
    }
    ways.sort_unstable();
    let cheapest = ways
        .chunk_by(|a, b| a.0 == b.0)
        .flat_map(|ways| ways.iter().take(coverage).map_while(|way| way.2));
    let always = neighbours.iter().filter(|it| it.willingness == WILL_ALWAYS).map(|it| it.addr);
    let mut relays: Vec<Addr> = cheapest.chain(always).collect();
    relays.sort_unstable();
    relays.dedup();
    relays
}
