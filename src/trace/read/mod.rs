//! Files of movement, links, buildings and road-side units. Each is read once from start to end.
//!
//! No two modules here import each other, and none imports from this one.

mod bonnmotion;
mod calendar;
mod checks;
mod clock;
mod columns;
mod courtyards;
mod cut;
mod degrees;
mod fcd;
mod files;
mod folder;
mod format;
mod gpx;
mod graph;
mod headings;
mod holes;
mod ids;
mod lookalikes;
mod movement;
mod naming;
mod node_columns;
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
mod tabular;
mod text;
mod the_one;
#[cfg(feature = "metrics")]
mod traffic;
mod twice;
mod unit_files;
mod value;
mod xml;

#[allow(unused_imports, reason = "only layers behind other features name it")]
pub(crate) use files::{Disk, Files, files_of};
pub use graph::Graph;
pub use options::{ReadOptions, ReadSetting};
#[cfg(feature = "metrics")]
pub(crate) use traffic::{CLASSES, TrafficRow};
