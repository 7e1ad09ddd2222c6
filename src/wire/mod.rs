//! Codecs: bytes in, values out, no state.
//!
//! Parsing checks a whole datagram and then borrows from it. The same values encode, with their
//! lists borrowed from the caller instead.

mod addrs;
pub mod aodv;
pub mod clsf;
mod envelope;
mod format;
pub mod geo;
pub mod olsr;
mod place;
mod reader;

pub use addrs::Addrs;
pub(crate) use envelope::{Area, Envelope, Limit};
pub(crate) use format::{Class, Format, Summary, Tally};
pub use place::Place;
pub(crate) use reader::Reader;

/// Bytes of IPv4 and UDP header in front of every datagram.
pub(crate) const IP_UDP_HEADERS: usize = 28;

/// Why bytes are not a valid datagram, or a value has no encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("byte {offset}: {reason}")]
#[non_exhaustive]
pub struct Error {
    /// Where the faulty field starts, counted from the start of the datagram.
    pub offset: usize,
    /// What is wrong with it.
    pub reason: &'static str,
}

/// Fails with `reason` at `offset` unless `holds`.
pub(crate) fn require(holds: bool, offset: usize, reason: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error { offset, reason }) }
}
