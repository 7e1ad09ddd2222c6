//! Names for content.

use std::io::{self, Read, Write};

use super::fnv::{START, absorb};

/// The digest of all that has been written to it.
pub(crate) struct Digest(u128);

impl Default for Digest {
    fn default() -> Digest {
        Digest(START)
    }
}

impl Digest {
    pub fn text(&self) -> String {
        format!("{:032x}", self.0)
    }
}

impl Write for Digest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = absorb(self.0, bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn digest(bytes: impl AsRef<[u8]>) -> String {
    Digest(absorb(START, bytes.as_ref())).text()
}

/// Takes the digest of all that is read through it.
pub(super) struct Digesting<R>(pub R, pub Digest);

impl<R: Read> Read for Digesting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.write(&buffer[..count])
    }
}

/// Fails at its last byte, and hands over nothing of that read, unless the content is the expected one.
pub(super) struct Verified<R> {
    input: Digesting<R>,
    left: u64,
    expected: String,
}

impl<R> Verified<R> {
    pub fn new(input: R, len: u64, expected: &str) -> Verified<R> {
        let input = Digesting(input, Digest::default());
        Verified { input, left: len, expected: expected.to_owned() }
    }
}

impl<R: Read> Read for Verified<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.by_ref().take(self.left).read(buffer)?;
        self.left -= count as u64;
        let has_ended = self.left == 0 || (count == 0 && !buffer.is_empty());
        match has_ended && self.input.1.text() != self.expected {
            true => Err(super::has_changed()),
            false => Ok(count),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digests_are_fnv_1a_s() {
        assert_eq!(digest("a"), "d228cb696f1a8caf78912b704e4a8964");
        assert_eq!(digest("foobar"), "343e1662793c64bf6f0d3597ba446f18");
    }

    #[test]
    fn a_verified_reader_gives_the_expected_bytes_or_fails() {
        let read = |now: &str| io::read_to_string(Verified::new(now.as_bytes(), 3, &digest("abc")));
        assert_eq!([read("abc").unwrap(), read("abcd").unwrap()], ["abc", "abc"]);
        assert!(["abd", "ab", ""].iter().all(|now| read(now).is_err()));
    }
}
