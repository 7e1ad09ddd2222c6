//! Names for content.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::fnv::{START, absorb};
use crate::study::error::{Error, Result};
use crate::study::files::cannot_read;

struct Fnv(u128);

impl Write for Fnv {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = absorb(self.0, bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn digest(text: &str) -> String {
    format!("{:032x}", absorb(START, text.as_bytes()))
}

/// A file that runs read, as it was when the study was loaded.
pub struct Input {
    path: PathBuf,
    stamp: Stamp,
    pub digest: String,
}

/// What shows that a file has changed, without reading it again.
#[derive(Debug, PartialEq)]
struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
}

fn stamp_of(path: &Path) -> io::Result<Stamp> {
    match fs::metadata(path)? {
        found if found.is_file() => Ok(Stamp { len: found.len(), modified: found.modified().ok() }),
        _ => Err(io::Error::other("it is not a regular file")),
    }
}

impl Input {
    pub fn read(path: &Path) -> Result<Input> {
        let read = || {
            let (stamp, mut hash) = (stamp_of(path)?, Fnv(START));
            io::copy(&mut File::open(path)?, &mut hash)?;
            io::Result::Ok(Input {
                path: path.to_owned(),
                stamp,
                digest: format!("{:032x}", hash.0),
            })
        };
        read().map_err(|error| cannot_read(path, error))
    }

    pub fn check_unchanged(&self) -> Result<()> {
        match stamp_of(&self.path).is_ok_and(|stamp| stamp == self.stamp) {
            true => Ok(()),
            false => {
                Err(Error::Run(format!("{} changed while the study ran", self.path.display())))
            }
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
}
