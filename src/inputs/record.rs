//! What is known of one input, and the reading of it.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::digest::{Digest, Digesting};
use super::stamp::Stamp;

/// A pipe can only be read once, so all of it is copied, up to this.
const MAX_PIPED_BYTES: u64 = 4 << 30;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Content {
    /// The bytes are in the ledger.
    Copied { digest: String },
    /// There was no room for them, so they are checked whenever they are read.
    InPlace { digest: String, len: u64 },
    /// The names of its tables, each of which has a record of its own.
    Folder(Vec<OsString>),
    /// A scheme has looked for it in vain.
    Absent,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    /// Where the path led, through any links.
    pub real: OsString,
    pub stamp: Option<Stamp>,
    pub content: Content,
}

impl Record {
    pub fn absent(path: &Path) -> Record {
        Record { real: path.into(), stamp: None, content: Content::Absent }
    }

    /// Reads what is at `path`, and writes it to `copy` unless it is a file of more than `room` bytes.
    pub fn read(path: &Path, copy: &mut dyn Write, room: u64) -> io::Result<Record> {
        let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()).into_os_string();
        if path.is_dir() {
            let files = crate::trace::files_of(path)?;
            let names = files.iter().filter_map(|file| Some(file.file_name()?.to_owned()));
            return Ok(Record { real, stamp: None, content: Content::Folder(names.collect()) });
        }
        let file = File::open(path)?;
        let stamp = Stamp::of(&file.metadata()?);
        let mut input = Digesting(&file, Digest::default());
        let content = match &stamp {
            Some(Stamp { len, .. }) if *len > room => {
                let len = io::copy(&mut input, &mut io::sink())?;
                Content::InPlace { digest: input.1.text(), len }
            }
            _ => {
                let copied = io::copy(&mut input.by_ref().take(MAX_PIPED_BYTES + 1), copy);
                if copied.map_err(super::cannot_copy)? > MAX_PIPED_BYTES {
                    let limit = MAX_PIPED_BYTES >> 30;
                    return Err(io::Error::other(format!(
                        "it gives more than the limit of {limit} GiB for a pipe; save it as a file"
                    )));
                }
                Content::Copied { digest: input.1.text() }
            }
        };
        match Stamp::of(&file.metadata()?) == stamp {
            true => Ok(Record { real, stamp, content }),
            false => Err(io::Error::other("it is still being written")),
        }
    }

    /// `None` unless it is a file or a pipe.
    pub fn digest(&self) -> Option<&str> {
        match &self.content {
            Content::Copied { digest } | Content::InPlace { digest, .. } => Some(digest),
            Content::Folder(_) | Content::Absent => None,
        }
    }
}
