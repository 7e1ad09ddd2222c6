//! Why a comparison, a sweep or a selection failed.

use std::io;
use std::path::PathBuf;

pub(super) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a comparison, a sweep or a selection failed. Each message is complete, and fit for a user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// What was asked for is unknown, contradicts itself or is past a limit.
    #[error("{0}")]
    Request(String),
    /// An experiment's settings or its trace are refused.
    #[error(transparent)]
    Experiment(#[from] crate::metrics::Error),
    /// A protocol refuses a setting or a call.
    #[error(transparent)]
    Protocol(#[from] crate::protocol::Error),
    /// A study file is refused.
    #[error("{}{}: {cause}", path.display(), line.map(|line| format!(", line {line}")).unwrap_or_default())]
    #[non_exhaustive]
    Study {
        /// The study file.
        path: PathBuf,
        /// The line, counted from 1, if one is to blame.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// A file cannot be read.
    #[error("cannot read {}: {cause}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What prevents it.
        cause: io::Error,
    },
    /// A file cannot be written.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What prevents it.
        cause: io::Error,
    },
    /// A folder cannot be made.
    #[error("cannot make {}: {cause}", path.display())]
    #[non_exhaustive]
    MakeFolder {
        /// The folder.
        path: PathBuf,
        /// What prevents it.
        cause: io::Error,
    },
    /// A folder does not hold stored runs that this release can use.
    #[error("{0}")]
    Store(String),
    /// A run could not be started, or ended without results.
    #[error("{0}")]
    Run(String),
}
