//! Experiments and their results, the same for every simulator.
//!
//! An [`Experiment`] is a list of settings by name. Its [`Plan`] is what a simulator runs, and the
//! simulator's events are turned into [`Results`] here, so that each metric is defined once.

mod control;
mod experiment;
mod geometry;
mod keys;
mod optimum;
mod plan;
mod recorder;
mod replay;
mod results;
mod settings;
mod structure;
mod traffic;

pub use experiment::{Experiment, Simulator};
pub use keys::{Better, Metric};
pub use plan::Plan;
pub(crate) use plan::{address_of, node_of};
pub(crate) use recorder::Recorder;
pub use results::Results;
pub(crate) use traffic::{Loss, Send};

/// Why an experiment cannot run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is unknown, has a bad value or contradicts another.
    #[error("{0}")]
    Setting(String),
    /// The trace cannot be read or generated.
    #[error(transparent)]
    Trace(#[from] crate::trace::Error),
    /// The protocol refuses a setting or a call.
    #[error(transparent)]
    Protocol(#[from] crate::protocol::Error),
}

/// A mean that is built up piece by piece.
#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.add_ratio(value, 1.0);
    }

    fn add_ratio(&mut self, sum: f64, count: f64) {
        self.sum += sum;
        self.count += count;
    }

    fn get(&self) -> Option<f64> {
        (self.count > 0.0).then(|| self.sum / self.count)
    }
}
