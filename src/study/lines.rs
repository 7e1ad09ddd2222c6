//! What a program that makes a run says on its standard error.

use std::io::{self, BufRead};
use std::process::ExitStatus;

use super::error::Error;
use super::observer::{Notice, Severity};

/// How many of the last lines explain a failure.
const LINES_QUOTED: usize = 5;

#[derive(Debug, PartialEq)]
pub enum Line {
    /// `progress 0.35`: the share of the run that is done.
    Progress(f64),
    Notice(Notice),
    /// `log: ...`: a node explains itself.
    Log(String),
    /// Anything else, which matters only if the program fails.
    Other(String),
}

impl Line {
    pub fn all(input: impl BufRead) -> impl Iterator<Item = Line> {
        input
            .split(b'\n')
            .map_while(io::Result::ok)
            .map(|line| Line::parse(&String::from_utf8_lossy(&line)))
    }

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

/// The program's own refusal if it gave one, or else its status and last lines.
pub fn failure(program: &str, status: ExitStatus, complaints: &[String]) -> Error {
    let prefix = format!("{program}: ");
    if let Some(first) = complaints.iter().rposition(|line| line.starts_with(&prefix)) {
        return Error::Run(complaints[first..].join("\n")[prefix.len()..].to_owned());
    }
    let said = complaints[complaints.len().saturating_sub(LINES_QUOTED)..].join("\n");
    Error::Run(format!("{program} failed with {status}\n{said}").trim_end().to_owned())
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
