//! Relays on a fixed graph. Nothing here prints: warnings go to an [`Observer`].

mod error;
mod observer;
mod selection;

pub use error::Error;
pub use observer::{Notice, Observer, Severity};
pub use selection::{Choice, Scheme, Selection};
