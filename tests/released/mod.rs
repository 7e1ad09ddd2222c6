//! What scripts and stored results rely on, against the record of each release. See README.md.

mod commands;
mod names;
mod study;

use std::fs;
use std::path::{Path, PathBuf};

/// The oldest comes first.
const RELEASES: [&str; 2] = ["861f6fb", "fe3483c"];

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
