//! The standalone simulators: the same nodes as in ns-3, with real packets, over one of two radios.
//!
//! On the ideal one a transmission reaches every node that can decode it, after a fixed delay and its
//! airtime. **There is no MAC**: nothing collides, queues or is retried. `csma` is a model of 802.11p
//! in which all that happens.
//!
//! ```
//! use relaykit::experiment::{Experiment, Simulator};
//!
//! let mut experiment = Experiment::new(Simulator::Ideal);
//! experiment.set("protocol", "olsr").set("scenario", "grid").set("stop", "60").set("warmup", "30");
//! let plan = experiment.plan(&experiment.trace()?)?;
//! let results = relaykit::sim::run(plan, |_share_done| {})?;
//! assert_eq!(results.metric("delivery_ratio"), Some(1.0));
//! # Ok::<(), relaykit::experiment::Error>(())
//! ```

mod agenda;
mod battery;
#[cfg(feature = "study")]
mod graph;
mod mac;
mod memory;
mod network;
mod observer;
mod road;

#[cfg(feature = "study")]
pub(crate) use graph::run_on_graph;

use crate::experiment::{Error, Plan, Simulator};
use crate::metrics::Results;
use road::Road;

/// Runs a plan of [`Simulator::Ideal`] or [`Simulator::Csma`]. `progress` is told now and then what share of the simulated
/// time has passed.
pub fn run(plan: Plan, progress: impl FnMut(f64)) -> Result<Results, Error> {
    memory::check(&plan)?;
    match plan.simulator {
        Simulator::Ideal => {
            let radio = mac::Ideal::new(&plan);
            Road::new(plan, radio)?.run(progress)
        }
        Simulator::Csma => {
            let radio = mac::Csma::new(&plan);
            Road::new(plan, radio)?.run(progress)
        }
        Simulator::Ns3 => {
            Err(Error::Setting("this plan was made for ns-3, not for the ideal radio".into()))
        }
    }
}
