//! What the two forms of output have in common.

use std::io;

use crate::capture::{Malformed, Message, Summary};

/// Writes as the capture is read, and keeps nothing in memory that grows with it.
pub trait Report {
    fn message(&mut self, message: Message) -> io::Result<()>;
    fn malformed(&mut self, malformed: &Malformed) -> io::Result<()>;
    /// `error` says why the reading or the writing stopped early.
    fn finish(&mut self, summary: &Summary, error: Option<&str>) -> io::Result<()>;
}
