//! Standalone runs in another process, so that one which aborts or runs out of memory costs only itself.
//!
//! A worker reads a job from each line of its standard input. On its standard error it reports as
//! `relaykit-ns3` does, and ends each job with a line that has the results or the refusal.

use std::ffi::OsString;
use std::io::{self, BufReader, Write};
use std::path::PathBuf;
use std::process::{self, Child, ChildStderr, Command, Stdio};

use serde_json::{Value as Json, json};

use super::error::{Error, Result};
use super::job::{Job, simulator};
use super::lines::{Line, failure};
use super::observer::{Notice, Observer};
use super::runner::Runner;
use crate::experiment::Plugins;

/// The command's argument that makes it a worker.
pub const WORKER_COMMAND: &str = "worker";
const OUTCOME: &str = "outcome: ";

/// How to start the `relaykit` command.
#[derive(Clone, Debug)]
pub struct Program {
    /// The command itself, or an interpreter.
    pub path: PathBuf,
    /// What comes before the command's own arguments.
    pub arguments: Vec<OsString>,
}

pub struct Worker {
    child: Child,
    lines: BufReader<ChildStderr>,
}

impl Worker {
    pub fn start(program: &Program) -> Result<Worker> {
        let cannot = |cause: io::Error| {
            Error::Run(format!("cannot start {}: {cause}", program.path.display()))
        };
        let mut command = Command::new(&program.path);
        command
            .args(&program.arguments)
            .arg(WORKER_COMMAND)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        let mut child = command.spawn().map_err(cannot)?;
        let lines = child.stderr.take().ok_or_else(|| cannot(io::ErrorKind::BrokenPipe.into()))?;
        Ok(Worker { child, lines: BufReader::new(lines) })
    }

    /// Returns the run's document. A worker whose run has failed is not to be used again.
    pub fn run(
        &mut self,
        job: &Job,
        mut progress: impl FnMut(f64),
        notify: impl Fn(Notice),
    ) -> Result<Json> {
        let request = format!("{}\n", json!([job.simulator.name(), job.settings]));
        // If it has died, its last words say more than the broken pipe would.
        self.child.stdin.iter_mut().for_each(|input| drop(input.write_all(request.as_bytes())));
        let mut complaints = Vec::new();
        for line in Line::all(&mut self.lines) {
            match line {
                Line::Progress(share) => progress(share),
                Line::Notice(notice) => notify(notice),
                Line::Log(text) | Line::Other(text) => {
                    match text.strip_prefix(OUTCOME).map(serde_json::from_str) {
                        Some(Ok(Json::String(refusal))) => return Err(Error::Run(refusal)),
                        Some(Ok(results)) => return Ok(results),
                        _ => complaints.push(text),
                    }
                }
            }
        }
        let status = self.child.wait().map_err(|error| Error::Run(error.to_string()))?;
        Err(failure("the run's process", status, &complaints))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

/// A worker whose sweep has gone has nothing left to do.
fn say(line: &str) {
    if io::stderr().write_all((line.replace('\n', " ") + "\n").as_bytes()).is_err() {
        process::exit(1);
    }
}

struct Reporter;

impl Observer for Reporter {
    fn progressed(&self, share: f64) {
        say(&format!("progress {share}"));
    }
}

/// Is a worker, until its standard input ends.
pub fn serve(plugins: Plugins) {
    let runner = Runner::new(&Reporter).with_threads(1);
    for request in io::stdin().lines().map_while(io::Result::ok) {
        let run = || {
            let (name, settings): (String, _) = serde_json::from_str(&request)
                .map_err(|error| Error::Request(error.to_string()))?;
            let job = Job {
                settings,
                plugins: Some(plugins.clone()),
                ..Job::new(simulator(&name).map_err(Error::Request)?)
            };
            Ok::<_, Error>(runner.run_all(&[job], |_, outcome| outcome)?.remove(0))
        };
        let outcome = run().unwrap_or_else(|error| json!(error.to_string()));
        for warning in outcome["warnings"].as_array().into_iter().flatten().filter_map(Json::as_str)
        {
            say(&Notice::warning(warning).to_string());
        }
        say(&format!("{OUTCOME}{outcome}"));
    }
}
