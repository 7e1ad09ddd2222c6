//! Standalone runs in another process, so that one which aborts or runs out of memory costs only itself.
//!
//! A worker reads a job from each line of its standard input. On its standard error it reports as
//! `relaykit-ns3` does, and then it gives the results or the refusal as a line on its standard output.
//! `serve` is the other end.

use std::ffi::{OsStr, OsString};
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{ChildStderr, ChildStdout, Command, Stdio};

use serde_json::{Value as Json, json};

use super::error::{Error, Result};
use super::job::Job;
use super::lines::Listener;
use crate::inputs::INPUTS_VARIABLE;
use crate::process::Child;

/// The command's argument that makes it a worker.
pub const WORKER_COMMAND: &str = "worker";
/// What the line with a run's outcome starts with.
pub const OUTCOME: &str = "outcome: ";

/// How to start the `relaykit` command.
#[derive(Clone, Debug)]
pub struct Program {
    /// The command itself, or an interpreter.
    pub path: PathBuf,
    /// What comes before the command's own arguments.
    pub arguments: Vec<OsString>,
}

pub struct Worker {
    /// Whether it can make runs that read files.
    pub has_inputs: bool,
    child: Child,
    outcomes: BufReader<ChildStdout>,
    lines: BufReader<ChildStderr>,
}

impl Worker {
    /// `inputs` is the value of [`INPUTS_VARIABLE`] for all its jobs.
    pub fn start(program: &Program, inputs: &OsStr) -> Result<Worker> {
        let cannot = |cause: io::Error| {
            Error::Run(format!("cannot start {}: {cause}", program.path.display()))
        };
        let mut command = Command::new(&program.path);
        command
            .args(&program.arguments)
            .arg(WORKER_COMMAND)
            .env(INPUTS_VARIABLE, inputs)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = Child::spawn(&mut command).map_err(cannot)?;
        let pipes = child.stdout.take().zip(child.stderr.take());
        let (outcomes, lines) = pipes.ok_or_else(|| cannot(io::ErrorKind::BrokenPipe.into()))?;
        Ok(Worker {
            has_inputs: !inputs.is_empty(),
            child,
            outcomes: BufReader::new(outcomes),
            lines: BufReader::new(lines),
        })
    }

    /// Returns the run's document. A worker whose run has failed is not to be used again.
    pub fn run(&mut self, job: &Job, listener: &mut Listener) -> Result<Json> {
        let records = job.records.as_ref().map(|folder| folder.as_os_str());
        let request = format!("{}\n", json!([job.simulator.name(), job.settings, records]));
        // If it has died, its last words say more than the broken pipe would.
        self.child.stdin.iter_mut().for_each(|input| drop(input.write_all(request.as_bytes())));
        let last_words = listener.follow("the run's process", &mut self.lines);
        // An interpreter may have printed as it started.
        let mut lines = (&mut self.outcomes).lines().map_while(io::Result::ok);
        match lines.find_map(|line| serde_json::from_str(line.split_once(OUTCOME)?.1).ok()) {
            Some(Json::String(refusal)) => Err(Error::Run(refusal)),
            Some(results) => Ok(results),
            None => {
                let status = self.child.wait().map_err(|error| Error::Run(error.to_string()))?;
                Err(last_words.failure(status))
            }
        }
    }
}
