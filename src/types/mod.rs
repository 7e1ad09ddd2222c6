//! Addresses, time, motion and geography: the values that every other layer shares.

mod addr;
mod geo;
mod motion;
mod rng;
mod time;

pub use addr::Addr;
pub(crate) use addr::FastMap;
pub use geo::{LatLon, Origin};
pub use motion::{Motion, Point};
pub(crate) use rng::Rng;
pub use time::Time;
