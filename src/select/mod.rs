//! Decision functions: a neighbourhood in, a choice out, no clock.
//!
//! ```
//! use relaykit::select::Neighbourhood;
//! use relaykit::types::Addr;
//!
//! // Node 1 hears 2 and 3. Both hear 4, and only 3 hears 5.
//! let mut around = Neighbourhood::new(Addr(1));
//! around.insert(Addr(2), 3, [Addr(4)])?;
//! around.insert(Addr(3), 3, [Addr(4), Addr(5)])?;
//! assert_eq!(around.mpr(1), [Addr(3)]);
//! # Ok::<(), relaykit::select::Error>(())
//! ```

pub mod backbone;
pub mod cbl;
pub mod cds;
pub mod cluster;
mod connection;
pub mod etx;
pub mod geo;
mod mpr;
mod neighbourhood;
mod optimum;
#[cfg(feature = "study")]
pub(crate) mod whole_graph;

pub use connection::connection_time;
pub(crate) use mpr::Reason;
pub use neighbourhood::Neighbourhood;
#[cfg(feature = "metrics")]
pub(crate) use optimum::lower_bound_of;
pub use optimum::{Minimum, backbone_lower_bound};

use crate::types::Addr;

/// The willingness of a node that is never a relay (RFC 3626, 18.8).
pub const WILL_NEVER: u8 = 0;
/// The willingness of most nodes.
pub const WILL_DEFAULT: u8 = 3;
/// The willingness of a node that is always a relay.
pub const WILL_ALWAYS: u8 = 7;

/// Why a decision function refuses its input.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The address is 0.0.0.0, 255.255.255.255, or the node's own where another's belongs.
    #[error("{0} cannot be a neighbour's address")]
    Address(Addr),
    /// The neighbour's willingness is above 7.
    #[error("the willingness of {0} is {1}, above 7")]
    Willingness(Addr, u8),
    /// The neighbourhood is past its limits.
    #[error(
        "more than {} neighbours, or {} nodes within two hops",
        Neighbourhood::MAX_NEIGHBOURS,
        Neighbourhood::MAX_NODES
    )]
    TooLarge,
    /// The node's position, speed or heading is not a finite number, or its speed is negative.
    #[error("the motion of {0} is not finite, or its speed is negative")]
    Motion(Addr),
    /// The node's energy or weight is NaN, infinite or negative.
    #[error("the energy or weight of {0} is {1}: it must be a finite number, not negative")]
    Weight(Addr, f64),
}
