//! What a program that makes a run says on its standard error, and what its scheme prints there.

use std::collections::VecDeque;
use std::io::{BufRead, Read};
use std::process::ExitStatus;

use super::error::Error;
use super::observer::{Notice, Severity};
use crate::experiment::Log;

/// Ends what a worker says of one run.
pub const END_OF_RUN: &str = "relaykit: the run has ended";
/// How many of the last lines explain a failure.
const LINES_QUOTED: usize = 5;
/// The most lines that are kept of a refusal, which may hold a traceback.
const MAX_REFUSAL_LINES: usize = 100;
/// A longer line is passed on in pieces.
const MAX_LINE_BYTES: u64 = 64 << 10;
/// A run's notices stay with its results. Any more are passed on as they are, and not kept.
const MAX_NOTICES: usize = 100;

#[derive(Debug, PartialEq)]
enum Mark {
    /// `progress 0.35`: the share of the run that is done.
    Progress(f64),
    End,
}

/// Splits the program's own mark from the end of a line, since a scheme may have left its last one open.
fn split_mark(line: &str) -> (&str, Option<Mark>) {
    if let Some(before) = line.strip_suffix(END_OF_RUN) {
        return (before, Some(Mark::End));
    }
    let progress = line.rsplit_once("progress ").and_then(|(before, share)| {
        let share = share.parse().ok().filter(|share| (0.0..=1.0).contains(share))?;
        Some((before, Some(Mark::Progress(share))))
    });
    progress.unwrap_or((line, None))
}

fn notice_in(line: &str) -> Option<Notice> {
    [Severity::Warning, Severity::Note].into_iter().find_map(|severity| {
        Some(Notice { severity, text: line.strip_prefix(severity.prefix())?.to_owned() })
    })
}

/// Where the lines of one run go.
pub struct Listener<'a> {
    pub progress: &'a mut dyn FnMut(f64),
    pub notify: &'a dyn Fn(Notice),
    /// For any line that is not the program's own.
    pub printed: &'a dyn Fn(&str),
    pub log: Option<&'a Log>,
}

/// What may explain a program's failure.
pub struct LastWords {
    program: &'static str,
    /// From the line that starts with the program's name.
    refusal: Vec<String>,
    lines: VecDeque<String>,
}

impl Listener<'_> {
    /// Passes on each line as it comes, up to [`END_OF_RUN`] or the end of the input.
    pub fn follow(&mut self, program: &'static str, input: &mut impl BufRead) -> LastWords {
        let mut last = LastWords { program, refusal: Vec::new(), lines: VecDeque::new() };
        let (prefix, mut notices, mut bytes) = (format!("{program}: "), 0, Vec::new());
        while input.take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes).is_ok_and(|count| count > 0)
        {
            let whole = String::from_utf8_lossy(&bytes);
            let (line, mark) = split_mark(whole.trim_end_matches('\n'));
            if let Some((log, entry)) = self.log.zip(line.strip_prefix("log: ")) {
                log.write_line(entry);
            } else if let Some(notice) = notice_in(line).filter(|_| notices < MAX_NOTICES) {
                notices += 1;
                (self.notify)(notice);
            } else if let Some(cause) = line.strip_prefix(&prefix) {
                last.refusal = vec![cause.to_owned()];
            } else if (1..MAX_REFUSAL_LINES).contains(&last.refusal.len()) {
                last.refusal.push(line.to_owned());
            } else if !line.is_empty() || mark.is_none() {
                (self.printed)(line);
                last.lines.drain(..last.lines.len().saturating_sub(LINES_QUOTED - 1));
                last.lines.push_back(line.to_owned());
            }
            match mark {
                Some(Mark::Progress(share)) => (self.progress)(share),
                Some(Mark::End) => break,
                None => {}
            }
            bytes.clear();
        }
        last
    }
}

impl LastWords {
    /// The program's own refusal if it gave one, or else its status and last lines.
    pub fn failure(self, status: ExitStatus) -> Error {
        if !self.refusal.is_empty() {
            return Error::Run(self.refusal.join("\n"));
        }
        let (program, said) = (self.program, Vec::from(self.lines).join("\n"));
        Error::Run(format!("{program} failed with {status}\n{said}").trim_end().to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_stated_format_counts_as_progress() {
        assert_eq!(split_mark("progress 0.35"), ("", Some(Mark::Progress(0.35))));
        assert_eq!(split_mark("...progress 1"), ("...", Some(Mark::Progress(1.0))));
        assert_eq!(notice_in("warning: 5% of it"), Some(Notice::warning("5% of it")));
        for other in ["olsr: 35% of 30 s simulated in 4 s", "progress 35", "progress NaN"] {
            assert_eq!(split_mark(other), (other, None));
        }
    }
}
