//! Loads a shared library from a command's inputs, and notes what else it uses.

use std::collections::BTreeMap;
use std::ffi::{CStr, OsStr};
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::FromRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use libc::{c_int, c_void, dl_phdr_info};

use super::library::find_scheme;
use crate::ffi::scheme::{data_files, rk_scheme};
use crate::inputs::{Inputs, Stamp, Uses, digest, path_of_open};

/// The libraries in these folders are installed, and not the user's own.
const SYSTEM_FOLDERS: [&str; 6] =
    ["/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/local/lib", "/proc"];
/// What stands for a library's own folder in its search path.
const ORIGINS: [&str; 2] = ["$ORIGIN", "${ORIGIN}"];

/// What this process has loaded. It can unload none of it.
struct Loaded {
    /// The copies in memory, by the path and the digest of their original.
    copies: BTreeMap<(PathBuf, String), File>,
    /// The user's own libraries, each as it was when it was first seen.
    stamps: BTreeMap<PathBuf, Option<Stamp>>,
}

static LOADED: Mutex<Loaded> =
    Mutex::new(Loaded { copies: BTreeMap::new(), stamps: BTreeMap::new() });

fn contains(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len().max(1)).any(|window| window == part)
}

/// A file in memory, which can be run even where temporary files cannot.
fn in_memory(bytes: &[u8]) -> io::Result<File> {
    // SAFETY: the name is a C string, and the new descriptor has no other owner.
    let mut file = match unsafe { libc::memfd_create(c"plug-in".as_ptr(), libc::MFD_CLOEXEC) } {
        ..0 => return Err(io::Error::last_os_error()),
        descriptor => unsafe { File::from_raw_fd(descriptor) },
    };
    file.write_all(bytes).map(|()| file)
}

/// The libraries of this process that are not the system's.
fn own_libraries() -> Vec<PathBuf> {
    unsafe extern "C" fn add(library: *mut dl_phdr_info, _: usize, names: *mut c_void) -> c_int {
        // SAFETY: the loader gives a valid library with a name, and `names` is the vector below.
        unsafe {
            let name = OsStr::from_bytes(CStr::from_ptr((*library).dlpi_name).to_bytes());
            (*names.cast::<Vec<PathBuf>>()).push(name.into());
        }
        0
    }
    let mut names = Vec::<PathBuf>::new();
    // SAFETY: the vector outlives the call.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut names).cast()) };
    let is_installed = |name: &Path| SYSTEM_FOLDERS.iter().any(|folder| name.starts_with(folder));
    names.retain(|name| name.is_file() && !is_installed(name));
    names
}

/// The library of this name that a plug-in in `folder` would load, if its own search path has one.
///
/// That path is one of the texts in its bytes, and any other text is unlikely to lead to such a file.
fn wanted_library(bytes: &[u8], folder: &Path, name: &OsStr) -> Option<PathBuf> {
    let texts = bytes.split(|byte| b"\0:".contains(byte)).filter_map(|it| str::from_utf8(it).ok());
    let folders = texts.filter_map(|text| {
        match ORIGINS.iter().find_map(|origin| text.strip_prefix(origin)) {
            Some(rest) => Some(folder.join(rest.trim_start_matches('/'))),
            None => text.starts_with('/').then(|| text.into()),
        }
    });
    folders.map(|folder| folder.join(name)).find(|file| file.is_file())
}

impl Loaded {
    /// Watches the user's libraries that the plug-in needs. The loader takes one that it has already for
    /// any other of the same name, so that must be the right one.
    fn watch_libraries(&mut self, uses: &Uses, bytes: &[u8], before: &[PathBuf]) -> io::Result<()> {
        for library in own_libraries().iter().filter(|library| *library != uses.real()) {
            let name = library.file_name().unwrap_or_default();
            let is_old = before.contains(library);
            if is_old && !contains(bytes, &[b"\0", name.as_bytes(), b"\0"].concat()) {
                continue;
            }
            let wanted = wanted_library(bytes, &uses.real().with_file_name(""), name);
            let stamp = Stamp::at(library);
            let cause = if *self.stamps.entry(library.clone()).or_insert(stamp.clone()) != stamp {
                "which has changed since; start the process again"
            } else if is_old && wanted.is_some_and(|it| fs::read(it).ok() != fs::read(library).ok())
            {
                "in place of the plug-in's own; rename one of them, or link it statically"
            } else {
                uses.watch(library)?;
                continue;
            };
            let library = library.display();
            return Err(io::Error::other(format!("this process has loaded {library}, {cause}")));
        }
        Ok(())
    }
}

/// # Safety
/// This runs the library's code.
pub unsafe fn find(inputs: &Inputs, path: &Path) -> io::Result<*const rk_scheme> {
    let uses = Uses::new(inputs, path)?;
    let (bytes, before) = (uses.source()?, own_libraries());
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    // A copy would not find what the library looks for beside its own file.
    let file = if ORIGINS.iter().chain(&["dladdr"]).any(|word| contains(&bytes, word.as_bytes())) {
        if uses.is_outdated() {
            return Err(io::Error::other("it has changed since it was first read"));
        }
        uses.watch(uses.real())?;
        fs::canonicalize(path)?
    } else {
        let key = (uses.real().to_owned(), digest(&bytes));
        if !loaded.copies.contains_key(&key) {
            loaded.copies.insert(key.clone(), in_memory(&bytes)?);
        }
        path_of_open(&loaded.copies[&key])?
    };
    let scheme = unsafe { find_scheme(&file, path) }.map_err(io::Error::other)?;
    loaded.watch_libraries(&uses, &bytes, &before)?;
    let declared = unsafe { data_files(scheme) }.map_err(|failure| io::Error::other(failure.1))?;
    declared.iter().try_for_each(|file| uses.declare(file.as_ref())).map(|()| scheme)
}
