//! Relay selection and clustering for vehicular and mobile ad hoc networks.

pub mod protocol;
pub mod select;
#[cfg(feature = "trace")]
pub mod trace;
pub mod types;
pub mod wire;
