//! `relaykit sweep`, through the command line.

mod provenance;
mod reading;
mod results;
mod resuming;
mod shares;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value as Json;
use tempfile::TempDir;

/// Eight runs of a few milliseconds.
const SMALL: &str = r#"protocols = ["olsr", "olsr-cbl"]
scenarios = ["waypoint:nodes=8:width=400"]
seeds = 2
[settings]
stop = 15
[sweep]
flows = [1, 3]
"#;
const TRACED: &str = "protocols = ['olsr']\ntraces = ['road.csv']\nseeds = 3\n";
const ROAD: &str = "time,id,x,y\n0,a,0,0\n0,b,400,0\n0,c,800,0\n20,a,0,0\n20,b,400,0\n20,c,800,0\n";
/// For `fake-ns3.sh`.
const FAKED: &str =
    "simulator = 'ns3'\nprotocols = ['ns3-olsr']\nscenarios = ['grid']\nseeds = 4\n";

/// A folder with a `study.toml`, whose name a shell or Slurm would misread if it were not quoted.
struct Lab {
    root: TempDir,
    folder: PathBuf,
}

impl Lab {
    fn new(study: impl AsRef<[u8]>) -> Lab {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("it's \"a\" $HOME `lab` 100%j {} #1");
        fs::create_dir(&folder).unwrap();
        let fake = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sweep/fake-ns3.sh");
        symlink(fake, folder.join("fake-ns3.sh")).unwrap();
        let lab = Lab { root, folder };
        lab.write("study.toml", study);
        lab.write("road.csv", ROAD);
        lab
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.folder.join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_relaykit"));
        command.current_dir(&self.folder).env("RELAYKIT_NS3", "./fake-ns3.sh");
        command.args(["sweep", "study.toml"]).args(arguments);
        command
    }

    /// The document of a sweep that succeeds.
    #[track_caller]
    fn sweep(&self, arguments: &[&str]) -> Json {
        serde_json::from_slice(&succeed(self.command(arguments).arg("--json")).stdout).unwrap()
    }

    /// How many runs a sweep reuses, and how many it makes.
    #[track_caller]
    fn reused_and_ran(&self) -> [u64; 2] {
        let document = self.sweep(&[]);
        ["reused", "ran"].map(|key| document[key].as_u64().unwrap())
    }

    /// The standard error of a sweep that exits with 1.
    #[track_caller]
    fn failure(&self, arguments: &[&str]) -> String {
        let output = self.command(arguments).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1), "{said}");
        said
    }

    fn rows(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        let path = self.folder.join("study.results").join(name);
        csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
    }

    fn stored(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.folder.join("study.results/runs")).unwrap();
        let paths = entries.map(|entry| entry.unwrap().path());
        paths.filter(|path| path.extension().is_some_and(|it| it == "json")).collect()
    }

    fn tables(&self) -> [String; 3] {
        ["runs.csv", "summary.csv", "report.html"]
            .map(|it| self.read(&format!("study.results/{it}")))
    }
}

#[track_caller]
fn succeed(command: &mut Command) -> Output {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output
}

/// The files of an undisturbed run in a folder of its own.
fn local_tables(study: &str, arguments: &[&str]) -> [String; 3] {
    let lab = Lab::new(study);
    lab.sweep(arguments);
    lab.tables()
}
