//! Files of movement, links, buildings and road-side units. Each is read once from start to end.
//!
//! No two modules here import each other, and none imports from this one.

mod bonnmotion;
mod calendar;
mod clock;
mod columns;
mod cut;
mod decimal;
mod degrees;
mod fcd;
mod files;
mod folder;
mod format;
mod graph;
mod ids;
mod movement;
mod names;
mod naming;
mod ns2;
mod ns3_log;
mod numbers;
mod options;
mod outliers;
mod places;
mod placing;
mod polygons;
mod quantiles;
mod roadside;
mod sampled;
mod source;
mod speeds;
mod table;
mod text;
mod the_one;
mod value;
mod xml;

#[allow(unused_imports, reason = "only layers behind other features name it")]
pub(crate) use files::{Disk, Files, files_of};
pub use graph::Graph;
pub use options::{ReadOptions, ReadSetting};
