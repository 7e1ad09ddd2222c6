//! `relaykit decode` on public captures, and on captures that are built here byte by byte.

mod build;
mod containers;
mod dialects;
mod faults;
mod links;
mod messages;
mod network;
mod samples;

use std::path::Path;
use std::process::Command;

use serde_json::Value as Json;

struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Outcome {
    fn json(&self) -> Json {
        serde_json::from_str(&self.stdout).expect(&self.stderr)
    }
}

fn run_on(file: &Path, options: &[&str]) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_relaykit"));
    let output = command.arg("decode").arg(file).args(options).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Outcome { status: output.status.code(), stdout, stderr }
}

fn run(capture: &[u8], options: &[&str]) -> Outcome {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, capture).unwrap();
    run_on(file.path(), options)
}

/// The document of a capture that must be read to its end.
fn decode(capture: &[u8]) -> Json {
    let outcome = run(capture, &["--json"]);
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    outcome.json()
}

/// One key of every entry of a list.
fn column(list: &Json, key: &str) -> Json {
    list.as_array().unwrap().iter().map(|entry| entry[key].clone()).collect()
}

/// Compares the keys that `expected` has.
#[track_caller]
fn assert_has(actual: &Json, expected: Json) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(actual.get(key), Some(value), "{key} of {actual}");
    }
}
