//! How a caller hears of progress and warnings, since the library prints nothing.

use std::fmt;

/// Hears how the work is going. Its methods are called from any thread, and do nothing by default.
///
/// `()` is an observer that ignores everything.
pub trait Observer: Sync {
    /// A batch of this many runs begins.
    fn started(&self, _runs: usize) {}

    /// This share of the batch is done, from 0 to 1. It never falls within a batch.
    fn progressed(&self, _share: f64) {}

    /// The batch has ended, whether or not its runs succeeded.
    fn finished(&self) {}

    /// There is something that the user should read, and the work goes on.
    fn notice(&self, _notice: &Notice) {}

    /// A scheme has printed this line in the process of a run. It may hold control characters.
    fn printed(&self, _line: &str) {}

    /// Whether to give up. It is asked as the runs progress, and the batch then ends with an error.
    fn wants_to_stop(&self) -> bool {
        false
    }
}

impl Observer for () {}

/// How much a [`Notice`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// Nothing is wrong.
    Note,
    /// The results may not be what the user meant.
    Warning,
    /// One run of a sweep has no result.
    Failure,
}

impl Severity {
    /// What a line of this severity starts with.
    pub(super) fn prefix(self) -> &'static str {
        match self {
            Severity::Note => "note: ",
            Severity::Warning => "warning: ",
            Severity::Failure => "failed: ",
        }
    }
}

/// A message for the user. It is displayed with its severity in front, as in `warning: ...`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// How much it matters.
    pub severity: Severity,
    /// The message. It may quote a file, control characters included.
    pub text: String,
}

impl Notice {
    pub(super) fn warning(text: impl Into<String>) -> Notice {
        Notice { severity: Severity::Warning, text: text.into() }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.severity.prefix(), self.text)
    }
}
