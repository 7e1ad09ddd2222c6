//! What shows that a file has changed, without reading it again.

use std::fs::{self, Metadata};
use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

/// It differs after an edit or a swap, even one that restores the time of modification.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub len: u64,
    modified: Option<SystemTime>,
    /// The file's number, and when it was last written, renamed or linked.
    inode: Option<(u64, i64, i64)>,
}

impl Stamp {
    /// `None` for anything but a regular file.
    pub fn at(path: &Path) -> Option<Stamp> {
        Stamp::of(&fs::metadata(path).ok()?)
    }

    pub(super) fn of(found: &Metadata) -> Option<Stamp> {
        #[cfg(unix)]
        let inode = {
            use std::os::unix::fs::MetadataExt;
            Some((found.ino(), found.ctime(), found.ctime_nsec()))
        };
        #[cfg(not(unix))]
        let inode = None;
        let modified = found.modified().ok().filter(|time| *time >= SystemTime::UNIX_EPOCH);
        found.is_file().then_some(Stamp { len: found.len(), modified, inode })
    }
}
