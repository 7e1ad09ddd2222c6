//! How far a sweep has come.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

/// How far a [`Sweep`](super::Sweep) has come.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The study's title.
    pub title: String,
    /// The folder for results.
    pub output: PathBuf,
    /// How many runs the study has, or the share if there is one.
    pub runs: usize,
    /// How many of them were found stored, or were merged.
    pub reused: usize,
    /// How many of them this sweep has made.
    pub ran: usize,
    /// The others, which have no result, each in words.
    pub missing: Vec<String>,
}

impl Status {
    /// What every document of `relaykit sweep --json` starts with.
    #[doc(hidden)]
    pub fn to_document(&self) -> Json {
        json!({
            "schema": 1,
            "title": self.title,
            "output": self.output.to_string_lossy(),
            "runs": self.runs,
            "reused": self.reused,
            "ran": self.ran,
            "missing": self.missing,
        })
    }
}
