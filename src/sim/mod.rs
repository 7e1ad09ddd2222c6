//! The standalone simulator: the same nodes as in ns-3, with real packets, over an ideal radio.
//!
//! A transmission reaches every node within range after a fixed delay and its airtime, unless it is
//! lost at random. **There is no MAC**: nothing collides, queues or is retried.
//!
//! ```
//! use relaykit::metrics::{Experiment, Simulator};
//!
//! let mut experiment = Experiment::new(Simulator::Ideal);
//! experiment.set("protocol", "olsr").set("scenario", "grid").set("stop", "60").set("warmup", "30");
//! let plan = experiment.plan(&experiment.trace()?)?;
//! let results = relaykit::sim::run(plan, |_share_done| {})?;
//! assert_eq!(results.metric("delivery_ratio"), Some(1.0));
//! # Ok::<(), relaykit::metrics::Error>(())
//! ```

mod agenda;
mod battery;
mod radio;
mod world;

use crate::metrics::{Error, Plan, Results};

/// Runs a plan of [`Simulator::Ideal`](crate::metrics::Simulator::Ideal). `progress` is told now
/// and then what share of the simulated time has passed.
pub fn run(plan: Plan, progress: impl FnMut(f64)) -> Result<Results, Error> {
    if !plan.run.has("bit_rate") {
        return Err(Error::Setting("this plan was made for ns-3, not for the ideal radio".into()));
    }
    world::World::new(plan).run(progress)
}
