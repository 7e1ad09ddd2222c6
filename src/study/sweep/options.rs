//! What a caller decides about a sweep, apart from the study file.

use std::path::PathBuf;
use std::str::FromStr;

use crate::experiment::{Plugins, Simulator};
use crate::study::error::Error;

/// How to run a study. The default runs all of it as its file says.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepOptions {
    /// The simulator, in place of the study's.
    pub simulator: Option<Simulator>,
    /// Keys and values to fix in every part, in place of the study's values or sweeps of them.
    pub settings: Vec<(String, String)>,
    /// The folder for results. By default it is beside the study, with the extension `results`.
    pub output: Option<PathBuf>,
    /// Only these of the runs, so that several machines can divide a study.
    pub share: Option<Share>,
    /// Use stored runs that another build or another ns-3 has made, with a warning. Otherwise they
    /// count as missing, and are moved to `superseded` in the output folder as they are made again.
    pub keep_stale: bool,
    /// Keep each run's raw records in the output folder. A stored run without them counts as missing.
    pub records: bool,
    /// What loads the study's plug-ins. Without it, a study that has any is refused.
    pub plugins: Option<Plugins>,
    /// The study, in place of its file's content. The file then need not exist.
    pub text: Option<String>,
}

/// Every Nth run of a study, starting with the Ith, which counts from 1. It is parsed from `I/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    index: usize,
    count: usize,
}

impl FromStr for Share {
    type Err = Error;

    fn from_str(text: &str) -> Result<Share, Error> {
        let (index, count) = text.split_once('/').unwrap_or_default();
        match (index.parse(), count.parse()) {
            (Ok(index), Ok(count)) if (1..=count).contains(&index) => Ok(Share { index, count }),
            _ => Err(Error::Request("a share is I/N with I from 1 to N, such as 3/10".into())),
        }
    }
}

impl Share {
    /// Runs are dealt in turn, since neighbours take about as long as each other.
    pub(super) fn has(self, run: usize) -> bool {
        run % self.count == self.index - 1
    }
}
