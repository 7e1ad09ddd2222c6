//! `run`, `compare`, `select`, `trace` and `list`, and the `relaykit-ns3` program.

mod channels;
mod compare;
mod csma;
mod host;
mod inputs;
mod log;
mod metrics;
mod ns3;
mod plugin;
mod publishing;
mod records;
mod select;
mod trace;
mod traffic;

use std::fs;
use std::process::{Command, Output};

use serde_json::Value as Json;
use tempfile::TempDir;

/// A folder to run commands in.
struct Desk(TempDir);

impl Desk {
    fn new() -> Desk {
        Desk(tempfile::Builder::new().prefix("a desk ").tempdir().unwrap())
    }

    fn with(name: &str, content: impl AsRef<[u8]>) -> Desk {
        let desk = Desk::new();
        desk.write(name, content);
        desk
    }

    /// With `line.csv`: still nodes 400 m apart for 100 s, so that each hears only the next.
    fn with_line(nodes: usize) -> Desk {
        let row = |time| (0..nodes).map(move |node| format!("{time},n{node},{},0\n", node * 400));
        Desk::with(
            "line.csv",
            "time,id,x,y\n".to_owned() + &row(0).chain(row(100)).collect::<String>(),
        )
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn start(&self, program: &str, arguments: &str) -> Output {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.output().unwrap_or_else(|error| panic!("{program}: {error}"))
    }

    fn text(&self, arguments: &str) -> String {
        printed(self.start(env!("CARGO_BIN_EXE_relaykit"), arguments))
    }

    fn json(&self, arguments: &str) -> Json {
        serde_json::from_str(&self.text(&format!("{arguments} --json"))).unwrap()
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, cause: &str) {
        assert_refusal(self.start(env!("CARGO_BIN_EXE_relaykit"), arguments), cause);
    }
}

#[track_caller]
fn printed(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn assert_refusal(output: Output, cause: &str) {
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(1 | 2)), "{}: {said}", output.status);
    assert!(said.contains(cause), "expected {cause:?} in: {said}");
    assert!(output.stdout.is_empty());
}

#[track_caller]
fn metric(results: &Json, key: &str) -> f64 {
    results["metrics"][key].as_f64().unwrap_or_else(|| panic!("no {key} in {results:#}"))
}

#[test]
fn every_name_that_list_gives_can_be_looked_up() {
    let desk = Desk::new();
    let listing = desk.text("list");
    let names: Vec<_> =
        listing.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(["olsr", "flood", "S1", "rpgm"].iter().all(|name| names.contains(name)));
    for name in names {
        assert!(desk.text(&format!("list {name}")).starts_with(name));
    }
    desk.refuses("list nothing", "nothing");
}
