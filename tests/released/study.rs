//! The study that each release stored.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value as Json;

use super::{RELEASES, copy_into, files_in, record};

fn rows(table: &Path) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_path(table).unwrap().deserialize().map(Result::unwrap).collect()
}

/// Merges with nothing but the stored runs at hand, and compares each cell with the release's own.
/// There may be new columns.
fn assert_tables_are_rebuilt(release: &str, folder: &Path) {
    let mut tables = files_in(&folder.join("study.results"));
    tables.retain(|path| path.is_file());
    assert!(tables.len() >= 2, "{release} has stored runs.csv and summary.csv");
    let released_tables = Vec::from_iter(tables.iter().map(|table| rows(table)));
    tables.iter().for_each(|table| fs::remove_file(table).unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_relaykit"));
    command.args(["sweep", "study.toml", "--merge", "--json"]).current_dir(folder);
    let output = command.env("RELAYKIT_NS3", "no-such-program").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let status: Json = serde_json::from_slice(&output.stdout).unwrap();
    let stored = files_in(&record(release, "study/study.results/runs")).len();
    assert_eq!([&status["reused"], &status["ran"]], [stored, 0]);

    for (path, released) in tables.iter().zip(released_tables) {
        let (rebuilt, table) = (rows(path), format!("{release}'s {:?}", path.file_name().unwrap()));
        assert_eq!(rebuilt.len(), released.len(), "the rows of {table}");
        for (number, (released, rebuilt)) in (1..).zip(released.iter().zip(&rebuilt)) {
            for (column, value) in released {
                let found = rebuilt.get(column);
                assert_eq!(found, Some(value), "{column} in row {number} of {table}");
            }
        }
    }
}

#[test]
fn merging_a_released_study_gives_every_value_under_the_version_that_made_it() {
    for release in RELEASES {
        let folder = tempfile::tempdir().unwrap();
        copy_into(&record(release, "study"), folder.path());
        assert_tables_are_rebuilt(release, folder.path());
    }
}
