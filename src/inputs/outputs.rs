//! Keeps outputs away from inputs.

use std::fs;
use std::io;
use std::path::Path;

/// What tells a file or folder from all others, by whatever path or link it is reached.
fn identity(path: &Path) -> Option<impl PartialEq + use<>> {
    let found = fs::metadata(path).ok().filter(|found| found.is_file() || found.is_dir())?;
    #[cfg(unix)]
    return Some((
        std::os::unix::fs::MetadataExt::dev(&found),
        std::os::unix::fs::MetadataExt::ino(&found),
    ));
    #[cfg(not(unix))]
    return Some((found.len(), fs::canonicalize(path).ok()?));
}

/// Refuses an output that would replace one of the inputs, or join a folder that is one.
pub(crate) fn check_output<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> io::Result<()> {
    let (written, target) = (identity(output), fs::canonicalize(output).ok());
    let folders = [Some(output), target.as_deref()]
        .map(|path| identity(&Path::new(".").join(path?.parent()?)));
    let is_written = |file: &Path| written.is_some() && identity(file) == written;
    for input in inputs {
        let tables = if input.is_dir() { crate::trace::files_of(input)? } else { Vec::new() };
        let name = input.display();
        if input.is_dir() && folders.contains(&identity(input)) {
            let cause = format!("it would become part of the input {name}; name another folder");
            return Err(io::Error::other(cause));
        }
        if is_written(input) || tables.iter().any(|table| is_written(table)) {
            let cause = format!("it would replace the input {name}; name another output");
            return Err(io::Error::other(cause));
        }
    }
    Ok(())
}
