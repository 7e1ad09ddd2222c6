//! Runs a job in the `relaykit-ns3` program.

use std::env;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value as Json;

use super::error::{Error, Result};
use super::job::Job;
use super::lines::{Line, failure};
use super::observer::Notice;

const PROGRAM: &str = "relaykit-ns3";
/// The environment variable that names the `relaykit-ns3` program.
pub const NS3_VARIABLE: &str = "RELAYKIT_NS3";

/// `RELAYKIT_NS3`, or the one beside this program, or the one that `make` has built if this program
/// is in the project's `target/release`, or the one on the path.
pub fn program() -> PathBuf {
    let nearby = || {
        let own = env::current_exe().ok()?;
        let project = own.ancestors().nth(3).filter(|root| root.join("ns3-module").is_dir());
        let built = project.map(|root| root.join("build/bin").join(PROGRAM));
        [own.with_file_name(PROGRAM)].into_iter().chain(built).find(|path| path.is_file())
    };
    let named = env::var_os(NS3_VARIABLE)
        .map(PathBuf::from)
        .or_else(nearby)
        .unwrap_or_else(|| PROGRAM.into());
    let folders = env::var_os("PATH").filter(|_| named.components().count() == 1);
    let found =
        folders.iter().flat_map(env::split_paths).map(|it| it.join(&named)).find(|it| it.is_file());
    found.unwrap_or(named)
}

fn command(program: &Path, job: &Job) -> Command {
    let mut command = Command::new(program);
    command
        .arg("--json")
        .args(job.settings.iter().map(|(key, value)| format!("--set={key}={value}")))
        .args(job.log.as_ref().map(|_| "--set=log=all"))
        .args(
            job.log
                .iter()
                .flat_map(|log| &log.given)
                .map(|(key, value)| format!("--set={key}={value}")),
        )
        .args(job.replay.then_some("--set=replay=true"))
        .args(job.plugin.as_ref().map(|plugin| format!("--plugin={}", plugin.path.display())))
        // A variable, since an older program would refuse an option that it lacks.
        .env("RELAYKIT_PROGRESS", "lines")
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Returns the run's document.
pub fn run(job: &Job, mut progress: impl FnMut(f64), notify: impl Fn(Notice)) -> Result<Json> {
    let program = program();
    let mut child = command(&program, job).spawn().map_err(|error| {
        Error::Run(format!(
            "cannot start {}: {error}. `make` builds it and `make install` installs it; {NS3_VARIABLE} can name it",
            program.display()
        ))
    })?;
    let lost = || Error::Run(format!("lost the output of {PROGRAM}"));
    let (stderr, mut complaints) = (child.stderr.take().ok_or_else(lost)?, Vec::new());
    // Both pipes are read at once, so that the program never waits on a full one.
    let finished = std::thread::scope(|scope| {
        let finished = scope.spawn(|| child.wait_with_output());
        for line in Line::all(BufReader::new(stderr)) {
            match line {
                Line::Progress(share) => progress(share),
                Line::Notice(notice) => notify(notice),
                Line::Log(entry) => job.log.iter().for_each(|log| log.write_line(&entry)),
                Line::Other(text) => complaints.push(text),
            }
        }
        finished.join().map_err(|_| lost())?.map_err(|error| Error::Run(error.to_string()))
    })?;
    if !finished.status.success() {
        return Err(failure(PROGRAM, finished.status, &complaints));
    }
    serde_json::from_slice(&finished.stdout)
        .map_err(|error| Error::Run(format!("{} gave no results: {error}", program.display())))
}
