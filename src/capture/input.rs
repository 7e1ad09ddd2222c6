//! A file read one record at a time, which knows its place for error messages.

use std::io::Read;

use super::error::Error;

/// Far above any real frame or block, so a longer one is damage.
const LONGEST_RECORD: usize = 16 << 20;

pub struct Input<R> {
    reader: R,
    record: Vec<u8>,
    /// Where the record starts in the file.
    offset: u64,
}

impl<R: Read> Input<R> {
    pub fn new(reader: R) -> Self {
        Input { reader, record: Vec::new(), offset: 0 }
    }

    /// As much of the record as has been read.
    pub fn record(&self) -> &[u8] {
        &self.record
    }

    /// Moves on to the next record, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        self.offset += self.record.len() as u64;
        self.record.clear();
        self.fill(1)
    }

    /// Reads until the record has `len` bytes, and says whether the file had them. The buffer
    /// grows with the bytes that arrive, never with what a length field promises.
    pub fn fill(&mut self, len: usize) -> Result<bool, Error> {
        let missing = len.saturating_sub(self.record.len()) as u64;
        match self.reader.by_ref().take(missing).read_to_end(&mut self.record) {
            Ok(_) => Ok(self.record.len() >= len),
            Err(error) => Err(Error(format!("cannot read at byte {}: {error}", self.offset))),
        }
    }

    /// Like [`Input::fill`], where the bytes must be there. `what` names the record.
    pub fn require(&mut self, len: usize, what: impl Fn() -> String) -> Result<&[u8], Error> {
        if len > LONGEST_RECORD {
            return Err(self.damaged(&format!("{} claims a length of {len} bytes", what())));
        }
        if !self.fill(len)? {
            let (start, end) = (self.offset, self.offset + self.record.len() as u64);
            return Err(Error(format!(
                "the file is cut off at byte {end}, inside {}, which starts at byte {start}",
                what()
            )));
        }
        Ok(&self.record)
    }

    pub fn damaged(&self, cause: &str) -> Error {
        Error(format!("the file is damaged at byte {}: {cause}", self.offset))
    }
}
