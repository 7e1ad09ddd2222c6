//! A temporary file to which all the processes of one command append, in turns.
//!
//! It starts with a signature and the offset at which its last whole record ends, so a writer that is
//! killed leaves no trace. A record is two lengths, a body of bytes and a heading in JSON. Numbers have eight bytes.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::{NamedTempFile, TempPath};

const NUMBER: u64 = size_of::<u64>() as u64;
/// Where the first record starts.
pub const START: u64 = 2 * NUMBER;
/// So that an address which has outlived its ledger never leads to a write in another file.
const SIGNATURE: u64 = u64::from_le_bytes(*b"rkinput1");

pub struct Ledger {
    /// By which any process opens it.
    path: PathBuf,
    /// What keeps the file in being, in the process that has made it.
    _owner: Option<(File, Option<TempPath>)>,
}

fn read_number(file: &mut File) -> io::Result<u64> {
    let mut bytes = [0; NUMBER as usize];
    file.read_exact(&mut bytes).map(|()| u64::from_le_bytes(bytes))
}

impl Ledger {
    /// Where the system can open a file that has no name, it has none, so that no kill leaves it behind.
    pub fn create(image: Option<&[u8]>) -> io::Result<Ledger> {
        let (mut file, name) = NamedTempFile::with_prefix("relaykit-")?.into_parts();
        file.write_all(image.unwrap_or([SIGNATURE, START].map(u64::to_le_bytes).as_flattened()))?;
        #[cfg(target_os = "linux")]
        if let Ok(path) = super::path_of_open(&file) {
            return Ok(Ledger { path, _owner: Some((file, None)) });
        }
        Ok(Ledger { path: name.to_path_buf(), _owner: Some((file, Some(name))) })
    }

    /// One that another process has made.
    pub fn at(path: PathBuf) -> Ledger {
        Ledger { path, _owner: None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn body(&self, range: &Range<u64>) -> io::Result<impl Read + use<>> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(range.start))?;
        Ok(file.take(range.end - range.start))
    }

    /// Waits until no other thread or process has its turn.
    pub fn turn(&self) -> io::Result<Turn> {
        let mut file = File::options().read(true).write(true).open(&self.path)?;
        while let Err(error) = file.lock() {
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        if read_number(&mut file)? != SIGNATURE {
            return Err(io::Error::other("the command that kept the inputs has ended"));
        }
        Ok(Turn { end: read_number(&mut file)?, file })
    }
}

pub struct Turn {
    file: File,
    /// Of the last record.
    pub end: u64,
}

impl Turn {
    /// The record at `offset`, which moves on to the next: its heading, and where its body is.
    pub fn read<H: DeserializeOwned>(&mut self, offset: &mut u64) -> io::Result<(H, Range<u64>)> {
        self.file.seek(SeekFrom::Start(*offset))?;
        let (body_len, heading_len) = (read_number(&mut self.file)?, read_number(&mut self.file)?);
        let start = *offset + 2 * NUMBER;
        let (body, mut heading) = (start..start.saturating_add(body_len), Vec::new());
        self.file.seek(SeekFrom::Start(body.end))?;
        (&self.file).take(heading_len).read_to_end(&mut heading)?;
        let heading = serde_json::from_slice(&heading)?;
        *offset = body.end + heading_len;
        Ok((heading, body))
    }

    /// `fill` writes the body, and then gives the heading.
    pub fn append<H: Serialize>(
        &mut self,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<H>,
    ) -> io::Result<()> {
        let (mut out, start) = (BufWriter::new(&self.file), self.end + 2 * NUMBER);
        out.seek(SeekFrom::Start(start))?;
        let heading = serde_json::to_vec(&fill(&mut out)?)?;
        let (body_len, heading_len) = (out.stream_position()? - start, heading.len() as u64);
        out.write_all(&heading)?;
        out.seek(SeekFrom::Start(self.end))?;
        out.write_all([body_len, heading_len].map(u64::to_le_bytes).as_flattened())?;
        let end = start + body_len + heading_len;
        out.seek(SeekFrom::Start(NUMBER))?;
        out.write_all(&end.to_le_bytes())?;
        out.flush().map(|()| self.end = end)
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        // Closing would not be enough while a forked process holds the file open too.
        let _ = self.file.unlock();
    }
}
