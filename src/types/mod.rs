//! Addresses, time, motion, geography and settings: the values that every other layer shares.

mod addr;
mod addr_map;
pub(crate) mod bits;
mod geo;
mod interner;
mod motion;
mod rng;
pub(crate) mod settings;
mod sorted_map;
mod time;

pub use addr::Addr;
pub(crate) use addr::FastMap;
pub(crate) use addr_map::AddrMap;
pub use geo::{LatLon, Origin};
pub(crate) use interner::Interner;
pub use motion::{Motion, Point};
pub(crate) use rng::Rng;
pub use settings::{Setting, Value};
pub(crate) use sorted_map::SortedMap;
pub(crate) use time::Expiry;
pub use time::Time;

/// The message of a caught panic.
pub(crate) fn panic_text(panic: &(dyn std::any::Any + Send)) -> &str {
    let owned = || panic.downcast_ref::<String>().map(String::as_str);
    panic.downcast_ref::<&str>().copied().or_else(owned).unwrap_or("a panic without a message")
}
