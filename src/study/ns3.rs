//! Runs a job in the `relaykit-ns3` program.

use std::env;
use std::ffi::OsStr;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value as Json;

use super::error::{Error, Result};
use super::job::Job;
use super::lines::Listener;
use crate::inputs::INPUTS_VARIABLE;
use crate::process::Child;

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
        .args(job.records.as_ref().map(|folder| format!("--set=records={}", folder.display())))
        .args(job.plugin.as_ref().map(|plugin| format!("--plugin={}", plugin.path.display())))
        // A variable, since an older program would refuse an option that it lacks.
        .env("RELAYKIT_PROGRESS", "lines")
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Returns the run's document. `inputs` is the value of [`INPUTS_VARIABLE`].
pub fn run(job: &Job, inputs: &OsStr, listener: &mut Listener) -> Result<Json> {
    let (program, mut document) = (program(), Vec::new());
    let lost = || Error::Run(format!("lost the output of {PROGRAM}"));
    // The child belongs to the scope, so that it is killed before a stopped run waits for the thread.
    std::thread::scope(|scope| {
        let started = Child::spawn(command(&program, job).env(INPUTS_VARIABLE, inputs));
        let mut child = started.map_err(|error| {
            Error::Run(format!(
                "cannot start {}: {error}. `make` builds it and `make install` installs it; {NS3_VARIABLE} can name it",
                program.display()
            ))
        })?;
        let (mut stdout, stderr) = child.stdout.take().zip(child.stderr.take()).ok_or_else(lost)?;
        // Both pipes are read at once, so that the program never waits on a full one.
        let document = &mut document;
        scope.spawn(move || stdout.read_to_end(document));
        let last_words = listener.follow(PROGRAM, &mut BufReader::new(stderr));
        let status = child.wait().map_err(|error| Error::Run(error.to_string()))?;
        if status.success() { Ok(()) } else { Err(last_words.failure(status)) }
    })?;
    serde_json::from_slice(&document)
        .map_err(|error| Error::Run(format!("{} gave no results: {error}", program.display())))
}
