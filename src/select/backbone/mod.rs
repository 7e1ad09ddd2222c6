//! The decisions of `olsr-backbone`: which neighbour gets a packet, and who is needed as a relay.

pub(crate) mod coverage;
mod hop;

pub(crate) use hop::HopCosts;
pub use hop::{Candidate, Goal, next_hop};
