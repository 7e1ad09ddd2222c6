//! Whole nodes of every protocol, on one small test network with a virtual clock.

mod cbl;
mod net;
mod node;
mod olsr;
mod olsr_rfc;
#[path = "../common/seeded.rs"]
mod seeded;
