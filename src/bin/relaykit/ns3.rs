//! Runs a job in the `relaykit-ns3` program.

use std::env;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value as Json;

use crate::Result;
use crate::jobs::Job;

const PROGRAM: &str = "relaykit-ns3";

/// `RELAYKIT_NS3`, or the one beside this program, or the one that `make` has built if this program
/// is in the project's `target/release`, or the one on the path.
fn program() -> PathBuf {
    let nearby = || {
        let own = env::current_exe().ok()?;
        let project = own.ancestors().nth(3).filter(|root| root.join("ns3-module").is_dir());
        let built = project.map(|root| root.join("build/bin").join(PROGRAM));
        [own.with_file_name(PROGRAM)].into_iter().chain(built).find(|path| path.is_file())
    };
    env::var_os("RELAYKIT_NS3").map(PathBuf::from).or_else(nearby).unwrap_or_else(|| PROGRAM.into())
}

pub fn run(job: &Job, mut progress: impl FnMut(f64), tell: impl Fn(&str)) -> Result<Json> {
    let (program, replay) = (program(), job.replay.then(|| "--set=replay=true".to_owned()));
    let settings = job.settings.iter().map(|(key, value)| format!("--set={key}={value}"));
    let mut command = Command::new(&program);
    command
        .arg("--json")
        .args(settings)
        .args(replay)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    if let Some(plugin) = &job.plugin {
        command.arg(format!("--plugin={}", plugin.display()));
    }
    let mut child = command.spawn().map_err(|error| {
        format!(
            "cannot start {}: {error}. `make` builds it and `make install` installs it; RELAYKIT_NS3 can name it",
            program.display()
        )
    })?;

    let (errors, mut complaints) = (child.stderr.take().ok_or("no standard error")?, Vec::new());
    let finished = std::thread::scope(|scope| {
        let finished = scope.spawn(|| child.wait_with_output());
        for line in BufReader::new(errors).split(b'\n').map_while(std::io::Result::ok) {
            let line = String::from_utf8_lossy(&line).into_owned();
            match percent_in(&line) {
                Some(percent) => progress(percent / 100.0),
                None if line.starts_with("warning: ") || line.starts_with("note: ") => tell(&line),
                None => complaints.push(line),
            }
        }
        finished.join().map_err(|_| "lost the output of relaykit-ns3")
    })??;
    if !finished.status.success() {
        let said = complaints[complaints.len().saturating_sub(5)..].join("\n");
        return Err(match said.strip_prefix("relaykit-ns3: ") {
            Some(refusal) => refusal.into(),
            None => format!("{PROGRAM} failed with {}\n{said}", finished.status).trim_end().into(),
        });
    }
    serde_json::from_slice(&finished.stdout)
        .map_err(|error| format!("{} gave no results: {error}", program.display()).into())
}

/// From a line such as "olsr: 35% of 30 s simulated in 4 s".
fn percent_in(line: &str) -> Option<f64> {
    line.split_once("% of ")?.0.rsplit_once(": ")?.1.parse().ok()
}
