//! olsrd's fish-eye: most TCs go only a few hops, since distant nodes need less detail.

/// The TTLs of successive TCs.
pub(super) const TTLS: [u8; 8] = [2, 8, 2, 16, 2, 8, 2, u8::MAX];

/// The TTL of a node's TC in its `round`th interval, counted from 0. The first `full_rounds` reach
/// every node.
pub(super) fn ttl(round: u64, full_rounds: u64) -> u8 {
    round.checked_sub(full_rounds).map_or(u8::MAX, |it| TTLS[(it % TTLS.len() as u64) as usize])
}
