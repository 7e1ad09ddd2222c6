//! Where the readers get their files. No reader touches the file system in another way.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::source::unreadable;
use crate::trace::{Error, limits};

/// The bytes behind a user's paths. A caller that must know exactly what was read supplies its own.
pub trait Files {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>>;

    /// What [`files_of`] gives for a folder, and `None` for anything else.
    fn list(&self, path: &Path) -> io::Result<Option<Vec<PathBuf>>>;
}

/// The file system as it is at each call.
pub struct Disk;

impl Files for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(File::open(path)?))
    }

    fn list(&self, path: &Path) -> io::Result<Option<Vec<PathBuf>>> {
        path.is_dir().then(|| files_of(path)).transpose()
    }
}

/// Reads one file. An error gets the file's name.
pub fn with_file<T>(
    files: &dyn Files,
    path: &Path,
    read: impl FnOnce(&mut dyn Read) -> Result<T, Error>,
) -> Result<T, Error> {
    let file = files.open(path).map_err(unreadable);
    file.and_then(|mut file| read(&mut file)).map_err(|error| error.in_file(path))
}

/// The files that hold the data, in the order of their names, with shorter names first so that 2 comes
/// before 10. Data sets keep their notes in files such as `README` and `_cabs.txt`.
pub fn files_of(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let is_note = ["_", ".", "readme", "licen"].iter().any(|start| name.starts_with(start));
        if !is_note && entry.path().is_file() {
            files.push(entry.path());
        }
        if files.len() > limits::NODES {
            return Err(io::Error::other(format!(
                "it has more than the limit of {} files",
                limits::NODES
            )));
        }
    }
    files.sort_by(|a, b| (a.as_os_str().len(), a).cmp(&(b.as_os_str().len(), b)));
    Ok(files)
}
