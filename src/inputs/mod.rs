//! The files that runs read, each read once. For the Python package alone, and outside the compatibility
//! promise.
//!
//! Whichever process of a command first needs a file copies it into a ledger that they all share, and
//! takes its digest in the same pass. Every run then reads that copy. So a file that is edited or swapped
//! meanwhile changes no run, and a pipe serves any number of them.

mod digest;
mod fnv;
mod ledger;
mod outputs;
mod record;
mod stamp;
mod uses;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::{self, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{env, fmt};

use serde::{Deserialize, Serialize};

use crate::trace::Files;
#[allow(unused_imports, reason = "only layers behind other features name it")]
pub(crate) use digest::digest;
use digest::{Digest, Verified};
use ledger::{Ledger, Turn};
pub(crate) use outputs::check_output;
use record::{Content, Record};
pub(crate) use stamp::Stamp;
#[allow(unused_imports, reason = "only layers behind other features name it")]
pub(crate) use uses::Name;
use uses::Use;
pub use uses::Uses;

/// Gives a run's process the ledger of its tables, and then that of its schemes.
pub(crate) const INPUTS_VARIABLE: &str = "RELAYKIT_INPUTS";
/// The most that is copied of regular files. A cluster's node may keep the ledgers of dozens of shares
/// in its memory.
const MAX_COPIED_BYTES: u64 = 256 << 20;

fn has_changed() -> io::Error {
    io::Error::other("it has changed since it was first read")
}

fn cannot_copy(cause: io::Error) -> io::Error {
    let folder = env::temp_dir();
    io::Error::other(format!(
        "no copy can be kept in {}: {cause}; TMPDIR can name another folder",
        folder.display()
    ))
}

/// A path by which other processes can open a file for as long as this one holds it open.
#[cfg(target_os = "linux")]
pub(crate) fn path_of_open(file: &File) -> io::Result<PathBuf> {
    let number = std::os::fd::AsRawFd::as_raw_fd(file);
    std::fs::canonicalize("/proc/self").map(|own| own.join(format!("fd/{number}")))
}

/// The heading of a ledger's record. Paths are absolute.
#[derive(Serialize, Deserialize)]
enum Entry {
    Input { path: OsString, record: Record },
    Use { scheme: OsString, what: Use },
}

/// A record, with the place of its copy.
type Kept = Arc<(Record, Range<u64>)>;

/// What this process has read of the ledger.
#[derive(Default)]
struct Index {
    end: u64,
    inputs: BTreeMap<PathBuf, Kept>,
    /// By scheme.
    uses: BTreeMap<PathBuf, BTreeSet<Use>>,
}

impl Index {
    fn catch_up(&mut self, turn: &mut Turn) -> io::Result<()> {
        self.end = self.end.max(ledger::START);
        while self.end < turn.end {
            match turn.read(&mut self.end)? {
                (Entry::Input { path, record }, copy) => {
                    self.inputs.insert(path.into(), Arc::new((record, copy)));
                }
                (Entry::Use { scheme, what }, _) => {
                    self.uses.entry(scheme.into()).or_default().insert(what);
                }
            }
        }
        Ok(())
    }
}

/// The inputs of one command. Clones share them.
#[derive(Clone, Default)]
pub struct Inputs(Arc<Shared>);

#[derive(Default)]
struct Shared {
    /// It is made when it is first needed.
    ledger: OnceLock<Ledger>,
    index: Mutex<Index>,
}

impl fmt::Debug for Inputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inputs").finish_non_exhaustive()
    }
}

thread_local! {
    static LOADING: RefCell<Option<Inputs>> = const { RefCell::new(None) };
}

impl Inputs {
    fn of(ledger: Ledger) -> Inputs {
        Inputs(Arc::new(Shared { ledger: ledger.into(), index: Mutex::default() }))
    }

    /// Those of another process, by what [`Inputs::address`] has given there.
    pub fn at(address: PathBuf) -> Inputs {
        Inputs::of(Ledger::at(address))
    }

    /// The tables and the schemes of the command that has started this process for a run, if any has.
    pub(crate) fn inherited() -> Option<[Inputs; 2]> {
        let addresses = env::var_os(INPUTS_VARIABLE)?;
        Vec::from_iter(env::split_paths(&addresses).map(Inputs::at)).try_into().ok()
    }

    /// By which another process can share them, for as long as they are kept here.
    pub(crate) fn address(&self) -> io::Result<&Path> {
        self.ledger().map(Ledger::path)
    }

    /// All that has been read, as bytes that can be stored or sent.
    pub fn to_image(&self) -> io::Result<Vec<u8>> {
        let (ledger, mut image) = (self.ledger()?, Vec::new());
        let turn = ledger.turn()?;
        ledger.body(&(0..turn.end))?.read_to_end(&mut image).map(|_| image)
    }

    /// The reverse of [`Inputs::to_image`].
    pub fn from_image(image: &[u8]) -> io::Result<Inputs> {
        Ledger::create(Some(image)).map(Inputs::of).map_err(cannot_copy)
    }

    /// Makes these the inputs of the plug-ins that `load` loads. It is a user's function that takes only
    /// a path, so they cannot be passed to it.
    pub(crate) fn lend<T>(&self, load: impl FnOnce() -> T) -> T {
        struct Restore(Option<Inputs>);
        impl Drop for Restore {
            fn drop(&mut self) {
                LOADING.set(self.0.take());
            }
        }
        let _restore = Restore(LOADING.replace(Some(self.clone())));
        load()
    }

    /// Those that have been lent to this thread, if any have.
    pub fn lent() -> Option<Inputs> {
        LOADING.with_borrow(Clone::clone)
    }

    fn ledger(&self) -> io::Result<&Ledger> {
        if let Some(ledger) = self.0.ledger.get() {
            return Ok(ledger);
        }
        let new = Ledger::create(None).map_err(cannot_copy)?;
        Ok(self.0.ledger.get_or_init(|| new))
    }

    fn index(&self) -> MutexGuard<'_, Index> {
        self.0.index.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The index, with all that other processes have added.
    fn latest(&self) -> io::Result<MutexGuard<'_, Index>> {
        let mut index = self.index();
        if let Some(ledger) = self.0.ledger.get() {
            index.catch_up(&mut ledger.turn()?)?;
        }
        Ok(index)
    }

    /// Appends an entry, unless `is_known` holds by the time that it is this thread's turn.
    fn add(
        &self,
        is_known: impl Fn(&Index) -> bool,
        entry: impl FnOnce(&mut dyn Write, u64) -> io::Result<Entry>,
    ) -> io::Result<MutexGuard<'_, Index>> {
        let mut index = self.index();
        if !is_known(&index) {
            let mut turn = self.ledger()?.turn()?;
            index.catch_up(&mut turn)?;
            if !is_known(&index) {
                let room = MAX_COPIED_BYTES.saturating_sub(turn.end);
                turn.append(|copy| entry(copy, room))?;
                index.catch_up(&mut turn)?;
            }
        }
        Ok(index)
    }

    /// The record of a path, which `read` makes if there is none yet.
    fn record(
        &self,
        path: &Path,
        read: impl FnOnce(&Path, &mut dyn Write, u64) -> io::Result<Record>,
    ) -> io::Result<Kept> {
        let path = path::absolute(path)?;
        let entry = |copy: &mut dyn Write, room| {
            Ok(Entry::Input { path: path.clone().into(), record: read(&path, copy, room)? })
        };
        Ok(self.add(|index| index.inputs.contains_key(&path), entry)?.inputs[&path].clone())
    }

    /// The record of a path that has been read already.
    fn known(&self, path: &Path) -> io::Result<Option<Kept>> {
        Ok(self.latest()?.inputs.get(&path::absolute(path)?).cloned())
    }

    /// Reads a trace from these inputs, with its activity file.
    pub fn open_trace(
        &self,
        path: &Path,
        options: &crate::trace::ReadOptions,
    ) -> Result<crate::trace::Trace, crate::trace::Error> {
        crate::trace::Trace::open_from(self, path, options)
    }

    /// The files and folders that have been read.
    pub fn paths(&self) -> io::Result<Vec<PathBuf>> {
        let index = self.latest()?;
        let present = index.inputs.iter().filter(|(_, kept)| kept.0.content != Content::Absent);
        Ok(present.map(|(path, _)| path.clone()).collect())
    }
}

#[cfg_attr(not(feature = "study"), allow(dead_code))]
impl Inputs {
    /// Tells these inputs from any others that are still kept.
    pub(crate) fn id(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(crate) fn has(&self, path: &Path) -> bool {
        self.known(path).is_ok_and(|kept| kept.is_some())
    }

    /// Reads a file, or a folder's tables, unless that has been done.
    pub(crate) fn keep(&self, path: &Path) -> io::Result<()> {
        let files = self.list(path)?.unwrap_or_default();
        files.iter().try_for_each(|file| self.record(file, Record::read).map(drop))
    }

    /// The digest of the bytes that runs are given for a file, or for a folder's tables.
    pub(crate) fn digest(&self, path: &Path) -> io::Result<String> {
        if let Some(digest) = self.record(path, Record::read)?.0.digest() {
            return Ok(digest.to_owned());
        }
        let mut whole = Digest::default();
        for file in self.list(path)?.ok_or(io::ErrorKind::NotFound)? {
            let len = self.record(&file, Record::read)?.0.stamp.as_ref().map_or(0, |it| it.len);
            // In a folder a file's name may be its node's.
            writeln!(whole, "{:?} {len}", file.file_name().unwrap_or_default())?;
            io::copy(&mut self.open(&file)?, &mut whole)?;
        }
        Ok(whole.text())
    }

    /// Whether a file or folder that has been read is no longer what it was then.
    pub(crate) fn has_changed(&self, path: &Path) -> bool {
        let Ok(Some(kept)) = self.known(path) else { return false };
        match self.list(path) {
            Ok(Some(files)) => {
                crate::trace::files_of(path).ok().as_ref() != Some(&files)
                    || files.iter().any(|file| self.has_changed(file))
            }
            _ => Stamp::at(path) != kept.0.stamp,
        }
    }
}

impl Files for Inputs {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        let (record, copy) = &*self.record(path, Record::read)?;
        match &record.content {
            Content::Copied { .. } => Ok(Box::new(self.ledger()?.body(copy)?)),
            Content::InPlace { digest, len } => {
                Ok(Box::new(Verified::new(File::open(path)?, *len, digest)))
            }
            Content::Folder(_) => Err(io::ErrorKind::IsADirectory.into()),
            Content::Absent => Err(has_changed()),
        }
    }

    fn list(&self, path: &Path) -> io::Result<Option<Vec<PathBuf>>> {
        Ok(match &self.record(path, Record::read)?.0.content {
            Content::Folder(names) => Some(names.iter().map(|name| path.join(name)).collect()),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn text(inputs: &Inputs, path: &Path) -> io::Result<String> {
        io::read_to_string(inputs.open(path)?)
    }

    #[test]
    fn all_who_share_the_inputs_get_the_bytes_that_were_read_first() {
        let (file, inputs) = (tempfile::NamedTempFile::new().unwrap(), Inputs::default());
        let other = Inputs::at(inputs.address().unwrap().to_owned());
        fs::write(&file, "first").unwrap();
        assert_eq!(other.digest(file.path()).unwrap(), digest("first"));
        fs::write(&file, "second").unwrap();
        let restored = Inputs::from_image(&inputs.to_image().unwrap()).unwrap();
        for each in [&inputs, &other, &restored] {
            assert_eq!(text(each, file.path()).unwrap(), "first");
            assert!(each.has_changed(file.path()));
        }
    }

    #[test]
    fn a_file_that_is_too_large_to_copy_is_refused_once_it_differs() {
        let (file, inputs) = (tempfile::NamedTempFile::new().unwrap(), Inputs::default());
        fs::write(&file, "first").unwrap();
        inputs.record(file.path(), |path, copy, _| Record::read(path, copy, 4)).unwrap();
        assert_eq!(text(&inputs, file.path()).unwrap(), "first");
        fs::write(&file, "other").unwrap();
        assert!(text(&inputs, file.path()).unwrap_err().to_string().contains("has changed"));
    }
}
