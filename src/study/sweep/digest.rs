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

/// A file or a folder of tables that runs read, as it was when the study was loaded.
pub struct Input {
    path: PathBuf,
    stamp: Vec<Stamp>,
    pub digest: String,
}

/// What shows that a file has changed, without reading it again.
#[derive(Debug, PartialEq)]
struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
}

fn files_at(path: &Path) -> io::Result<Vec<PathBuf>> {
    if path.is_dir() { crate::trace::files_of(path) } else { Ok(vec![path.to_owned()]) }
}

fn stamp_of(path: &Path) -> io::Result<Vec<Stamp>> {
    let stamp = |file: PathBuf| match fs::metadata(file)? {
        found if found.is_file() => Ok(Stamp { len: found.len(), modified: found.modified().ok() }),
        _ => Err(io::Error::other("it is not a regular file")),
    };
    files_at(path)?.into_iter().map(stamp).collect()
}

impl Input {
    pub fn read(path: &Path) -> Result<Input> {
        let read = || {
            let (stamp, mut hash) = (stamp_of(path)?, Fnv(START));
            for (file, Stamp { len, .. }) in files_at(path)?.iter().zip(&stamp) {
                if file != path {
                    // In a folder a file's name may be its node's.
                    writeln!(hash, "{:?} {len}", file.file_name().unwrap_or_default())?;
                }
                io::copy(&mut File::open(file)?, &mut hash)?;
            }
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
