//! Files that appear whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::error::{Error, Result};
use crate::inputs::check_output;

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn cannot_write(path: &Path, cause: io::Error) -> Error {
    Error::Write { path: path.to_owned(), cause }
}

pub(super) fn cannot_read(path: &Path, cause: io::Error) -> Error {
    Error::Read { path: path.to_owned(), cause }
}

/// Makes a folder, and those above it that are missing.
pub fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::MakeFolder { path: path.to_owned(), cause })
}

/// A temporary file beside `path`, which is deleted unless it is renamed.
fn draft_for(path: &Path) -> Result<tempfile::NamedTempFile> {
    if path.is_dir() {
        return Err(cannot_write(path, io::Error::other("it is a folder")));
    }
    let make = |draft: &Path| fs::File::create_new(draft);
    let draft = tempfile::Builder::new().prefix(".relaykit-").make_in(folder_of(path), make);
    draft.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => {
            cannot_write(path, io::Error::new(io::ErrorKind::NotFound, "its folder does not exist"))
        }
        kind => cannot_write(path, kind.into()),
    })
}

/// Fails now if [`write_file`] would, so that a long run is not lost to a mistyped path.
pub fn check_writable(path: &Path) -> Result<()> {
    if is_special(path) { Ok(()) } else { draft_for(path).map(drop) }
}

/// Refuses an output that would replace one of the inputs, or join a folder that is one.
pub fn check_distinct<'a>(
    outputs: impl IntoIterator<Item: AsRef<Path>>,
    inputs: impl Iterator<Item = &'a Path> + Clone,
) -> Result<()> {
    outputs.into_iter().try_for_each(|output| {
        let output = output.as_ref();
        check_output(output, inputs.clone()).map_err(|cause| cannot_write(output, cause))
    })
}

/// A pipe or a device, which must be written and not replaced.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Writes beside `path` and renames, so that a reader or a kill never sees half a file.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let fill = |file: &fs::File| {
        let mut buffered = BufWriter::new(file);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    if is_special(path) {
        return fs::File::create(path)
            .and_then(|file| fill(&file))
            .map_err(|error| cannot_write(path, error));
    }
    // A link keeps pointing at the file.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let draft = draft_for(&target)?;
    fill(draft.as_file())
        .and_then(|()| draft.as_file().sync_all())
        .map_err(|error| cannot_write(path, error))?;
    draft.persist(&target).map(drop).map_err(|error| cannot_write(path, error.error))
}

/// [`write_file`] for text that is ready.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    write_file(path, |out| out.write_all(text.as_bytes()))
}
