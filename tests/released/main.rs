//! What scripts and stored results rely on, against the record of each release. See README.md.
#![cfg(all(feature = "cli", unix))]

mod commands;
mod names;
mod study;

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

const RELEASES: [&str; 1] = ["861f6fb"];

fn record(release: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(release).join(name)
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn copy_into(from: &Path, to: &Path) {
    for path in files_in(from) {
        let copy = to.join(path.file_name().unwrap());
        if path.is_dir() {
            fs::create_dir(&copy).unwrap();
            copy_into(&path, &copy);
        } else {
            fs::write(copy, fs::read(path).unwrap()).unwrap();
        }
    }
}

/// A copy of a folder of a release's record, to work in.
fn copy_of(release: &str, name: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    copy_into(&record(release, name), folder.path());
    folder
}
