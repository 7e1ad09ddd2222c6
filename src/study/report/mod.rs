//! Offline HTML pages. Tables are written here; the page's own scripts draw plots and replays.

mod comparison;
mod over_time;
mod page;
mod plot;
mod reception;
mod routing;
mod tables;
mod trade_off;

pub use comparison::comparison_page;
pub use page::Page;
pub use plot::{Plot, Point, Series};
pub use reception::reception_plot;
pub use tables::{Column, Shown, settings_table, shown_metrics};
pub use trade_off::trade_off_plots;
