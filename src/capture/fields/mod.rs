//! From a datagram's payload to its messages' fields, by name.

pub mod aodv;
pub mod clsf;
pub mod dialect;
pub mod geo;
pub mod olsr;
pub mod record;
