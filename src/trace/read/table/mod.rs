//! The one reader of tables, whether they hold movement, road-side units or links.
//!
//! It finds the header below any title, and the separator. It passes over comments, blank rows, repeated
//! headers and totals, keeps the table to one decimal mark, gives each name one spelling, and puts the line
//! on every error. What the columns mean is left to the caller:
//!
//! ```text
//! let (table, (id, x)) = Table::open(&mut text, options, "the header id,x", |names| {
//!     Ok(names.find("", roles::ID)?.zip(names.find("", roles::X)?))
//! })?;
//! let warnings = table.each_row(|row| add(&row.name(id), row.number("x", x)??))?;
//! ```
//!
//! A new kind of column is a [`roles::Role`].

mod decimal;
mod guess;
mod header;
mod names;
mod notes;
mod reader;
pub mod roles;
mod split;

pub use decimal::rough_number;
pub use guess::Guess;
pub use header::{HEADER_BYTES, Line, Verdict, by_each_separator, find_start};
pub use names::{Column, Names};
pub use notes::is_note;
pub use reader::{Row, Shape, Table, Width};
pub use split::Dialect;
