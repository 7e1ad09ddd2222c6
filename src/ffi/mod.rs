//! The C ABI. Doc comments here are copied into `include/relaykit.h` and address the C caller.
//!
//! Every function trusts only that a non-null pointer points to what its type and count say. All
//! dereferencing is in `guard`.
//!
//! The module is visible only so that the header can be checked against it. It is not part of the
//! Rust API.

#![allow(unsafe_code, non_camel_case_types, clippy::upper_case_acronyms)]
#![allow(missing_docs, clippy::missing_safety_doc)]

mod aodv;
mod backbone;
#[cfg(feature = "metrics")]
mod buildings;
mod cds;
mod clsf;
mod cluster;
mod config;
mod dataplane;
mod etx;
mod geo;
mod guard;
mod log;
mod node;
mod node_data;
mod node_output;
mod olsr;
mod plugin;
#[cfg(feature = "metrics")]
mod run;
#[cfg(feature = "metrics")]
mod run_record;
mod scheme;
mod select;
mod status;
#[cfg(feature = "trace")]
mod trace;
mod tuple;

pub use aodv::*;
pub use backbone::*;
#[cfg(feature = "metrics")]
pub use buildings::*;
pub use cds::*;
pub use clsf::*;
pub use cluster::*;
pub use config::*;
pub use dataplane::*;
pub use etx::*;
pub use geo::*;
pub use log::*;
pub use node::*;
pub use node_data::*;
pub use node_output::*;
pub use olsr::*;
#[cfg(feature = "metrics")]
pub use run::*;
#[cfg(feature = "metrics")]
pub use run_record::*;
pub use scheme::*;
pub use select::*;
pub use status::*;
#[cfg(feature = "trace")]
pub use trace::*;
pub use tuple::*;

use libc::c_char;

use crate::types::{Motion, Point};

/// Rises when the ABI gains something. A program works with any library whose `rk_abi_version`
/// is at least the value that it was compiled with.
pub const RK_ABI_VERSION: u32 = 3;

/// The destination of a datagram for every neighbour.
pub const RK_BROADCAST: u32 = 0xFFFF_FFFF;

/// The `RK_ABI_VERSION` of the linked library.
#[unsafe(no_mangle)]
pub extern "C" fn rk_abi_version() -> u32 {
    RK_ABI_VERSION
}

/// The release of the linked library, such as "0.1.0". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn rk_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Where a node is and how it moves. This struct will not grow.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct rk_motion {
    /// Metres east.
    pub x: f64,
    /// Metres north.
    pub y: f64,
    /// Metres a second, not negative.
    pub speed: f64,
    /// Degrees clockwise from north.
    pub heading: f64,
}

impl From<rk_motion> for Motion {
    fn from(motion: rk_motion) -> Motion {
        Motion::new(Point::new(motion.x, motion.y), motion.speed, motion.heading)
    }
}

impl From<Motion> for rk_motion {
    fn from(Motion { position, speed, heading }: Motion) -> rk_motion {
        rk_motion { x: position.x, y: position.y, speed, heading }
    }
}
