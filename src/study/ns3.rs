//! Runs a job in the `relaykit-ns3` program.

use std::env;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use serde_json::Value as Json;

use super::error::{Error, Result};
use super::job::Job;
use super::observer::{Notice, Severity};

const PROGRAM: &str = "relaykit-ns3";
/// The environment variable that names the `relaykit-ns3` program.
pub const NS3_VARIABLE: &str = "RELAYKIT_NS3";
/// How many of the last lines on its standard error explain a failure.
const LINES_QUOTED: usize = 5;

/// `RELAYKIT_NS3`, or the one beside this program, or the one that `make` has built if this program
/// is in the project's `target/release`, or the one on the path.
fn program() -> PathBuf {
    let nearby = || {
        let own = env::current_exe().ok()?;
        let project = own.ancestors().nth(3).filter(|root| root.join("ns3-module").is_dir());
        let built = project.map(|root| root.join("build/bin").join(PROGRAM));
        [own.with_file_name(PROGRAM)].into_iter().chain(built).find(|path| path.is_file())
    };
    env::var_os(NS3_VARIABLE).map(PathBuf::from).or_else(nearby).unwrap_or_else(|| PROGRAM.into())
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

/// A line on the program's standard error.
#[derive(Debug, PartialEq)]
enum Line {
    /// `progress 0.35`: the share of the run that is done.
    Progress(f64),
    Notice(Notice),
    /// `log: ...`: a node explains itself.
    Log(String),
    /// Anything else, which matters only if the program fails.
    Other(String),
}

impl Line {
    fn parse(line: &str) -> Line {
        let share = line.strip_prefix("progress ").and_then(|share| share.parse().ok());
        if let Some(share) = share.filter(|share| (0.0..=1.0).contains(share)) {
            return Line::Progress(share);
        }
        if let Some(entry) = line.strip_prefix("log: ") {
            return Line::Log(entry.to_owned());
        }
        let notice = [Severity::Warning, Severity::Note].into_iter().find_map(|severity| {
            Some(Notice { severity, text: line.strip_prefix(severity.prefix())?.to_owned() })
        });
        notice.map_or_else(|| Line::Other(line.to_owned()), Line::Notice)
    }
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
        for line in BufReader::new(stderr).split(b'\n').map_while(io::Result::ok) {
            match Line::parse(&String::from_utf8_lossy(&line)) {
                Line::Progress(share) => progress(share),
                Line::Notice(notice) => notify(notice),
                Line::Log(entry) => job.log.iter().for_each(|log| log.write_line(&entry)),
                Line::Other(text) => complaints.push(text),
            }
        }
        finished.join().map_err(|_| lost())?.map_err(|error| Error::Run(error.to_string()))
    })?;
    if !finished.status.success() {
        return Err(failure(finished.status, &complaints));
    }
    serde_json::from_slice(&finished.stdout)
        .map_err(|error| Error::Run(format!("{} gave no results: {error}", program.display())))
}

/// The program's own refusal if it gave one, or else its status and last lines.
fn failure(status: ExitStatus, complaints: &[String]) -> Error {
    let said = complaints[complaints.len().saturating_sub(LINES_QUOTED)..].join("\n");
    Error::Run(match said.strip_prefix("relaykit-ns3: ") {
        Some(refusal) => refusal.to_owned(),
        None => format!("{PROGRAM} failed with {status}\n{said}").trim_end().to_owned(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_stated_format_counts_as_progress() {
        assert_eq!(Line::parse("progress 0.35"), Line::Progress(0.35));
        assert_eq!(Line::parse("warning: 5% of it"), Line::Notice(Notice::warning("5% of it")));
        for other in ["olsr: 35% of 30 s simulated in 4 s", "progress 35", "progress NaN"] {
            assert_eq!(Line::parse(other), Line::Other(other.to_owned()));
        }
    }
}
