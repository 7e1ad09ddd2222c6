//! Relay selection and clustering for vehicular and mobile ad hoc networks.

#[doc(hidden)]
pub mod ffi;
#[cfg(feature = "metrics")]
pub mod metrics;
pub mod protocol;
pub mod select;
#[cfg(feature = "sim")]
pub mod sim;
#[cfg(feature = "trace")]
pub mod trace;
pub mod types;
pub mod wire;
