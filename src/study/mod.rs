//! Many runs at once: repeats, comparisons and sweeps, with their statistics and reports.
//!
//! | type | what it does | command |
//! |---|---|---|
//! | [`Comparison`] | runs one protocol or several over seeds, and ranks them | `run`, `compare` |
//! | [`Sweep`] | runs a study file, and stores each result so that it can resume | `sweep` |
//! | [`Scheme`] | selects relays on a fixed graph | `select` |
//!
//! Nothing here prints. Progress and warnings go to an [`Observer`].
//!
//! ```
//! use relaykit::metrics::Simulator;
//! use relaykit::study::{Comparison, Runner};
//!
//! let mut comparison = Comparison::new(Simulator::Ideal);
//! comparison.add_protocol("olsr").add_protocol("olsr:mpr_coverage=2").set_seeds(1, 2);
//! comparison.set("scenario", "grid").set("stop", "30");
//! let ranking = comparison.run(&Runner::new(&()))?;
//! for group in ranking.groups() {
//!     println!("{}: {:?}", group.label(), group.estimate("relays"));
//! }
//! # Ok::<(), relaykit::study::Error>(())
//! ```

mod comparison;
mod conditions;
mod display;
mod error;
mod files;
mod group;
mod job;
mod lines;
mod ns3;
mod observer;
mod ranking;
mod report;
mod rows;
mod runner;
mod selection;
mod serve;
mod standing;
mod statistics;
mod sweep;
#[doc(hidden)]
pub mod table;
mod text;
mod worker;

pub use comparison::Comparison;
pub use error::Error;
pub use group::Group;
pub use observer::{Notice, Observer, Severity};
pub use ranking::Ranking;
pub use runner::Runner;
pub use selection::{Choice, Scheme, Selection};
pub use statistics::Estimate;
pub use sweep::{Findings, Share, Status, Sweep, SweepOptions};

/// For the `relaykit` command and the fuzzer alone. Like every hidden item, it is outside the
/// compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::display::{applies, caption, cells, notes};
    pub use super::files::{check_distinct, make_folder, write_file, write_text};
    pub use super::job::simulator;
    pub use super::ns3::NS3_VARIABLE;
    pub use super::serve::serve;
    pub use super::sweep::file as study_file;
    pub use super::table::{self, Markup, Table};
    pub use super::text::printable;
    pub use super::worker::{Program, WORKER_COMMAND};
    pub use crate::types::settings::spec::{Spec, key_value};
}
