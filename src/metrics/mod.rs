//! Results from the events of any simulator, so that each metric is defined once. It only observes.

mod control;
mod deliveries;
mod fields;
mod floods;
mod flows;
mod keys;
mod loss;
mod optimum;
mod percentiles;
mod reception;
mod recorder;
mod records;
mod replay;
mod results;
mod structure;

pub use crate::experiment::{Error, Experiment, Plan, Simulator};
pub use keys::{Better, Metric};
pub(crate) use loss::Loss;
pub(crate) use recorder::{Recorder, Sending};
pub(crate) use records::record_files;
pub use results::Results;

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
