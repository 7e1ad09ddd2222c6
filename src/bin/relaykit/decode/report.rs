//! What the two forms of output have in common.

use std::collections::BTreeMap;
use std::io;

use super::capture::{Datagram, Malformed, Tally};
use super::record::Record;

/// What is known once the capture has been read.
#[derive(Default)]
pub struct Summary {
    pub counts: BTreeMap<&'static str, u64>,
    pub malformed: u64,
    /// OLSR packets by the dialect that was guessed for them.
    pub guesses: BTreeMap<&'static str, u64>,
    pub tally: Tally,
    /// Why the file was not read in full.
    pub error: Option<String>,
}

/// Writes as the capture is read, and keeps nothing in memory that grows with it.
pub trait Report {
    fn message(&mut self, datagram: &Datagram, protocol: &str, record: Record) -> io::Result<()>;
    fn malformed(&mut self, malformed: &Malformed) -> io::Result<()>;
    fn finish(&mut self, summary: &Summary) -> io::Result<()>;
}
