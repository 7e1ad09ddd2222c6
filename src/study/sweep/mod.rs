//! Studies: protocols, movements, settings and seeds, crossed, with each result stored.
//!
//! `file` reads a study into `part`s. `grid` crosses each part into cases, and `plan` lists their
//! runs. `progress` makes those that the `store` lacks, and `findings` reports them.

mod agreement;
mod differences;
#[doc(hidden)]
pub mod file;
mod findings;
mod grid;
mod listing;
mod maker;
mod manifest;
mod options;
mod page;
#[doc(hidden)]
mod part;
mod part_findings;
mod plan;
mod progress;
mod records;
mod source_text;
mod status;
mod store;

pub use findings::Findings;
pub use options::{Share, SweepOptions};
pub use progress::Sweep;
pub use status::Status;
