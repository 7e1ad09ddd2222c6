//! One state machine per node. [`Node`] says how a host drives it.

#[macro_use]
mod warning;

mod aodv;
mod backbone;
mod clsf;
mod config;
mod context;
pub mod custom;
mod delayed;
mod engine;
pub(crate) mod expiring;
mod geo;
mod io;
pub mod log;
mod mpr_log;
mod node;
mod olsr;
mod places;
mod position_error;
mod prefetch;
mod registry;
mod scheme_host;
pub(crate) mod settings;
#[cfg(feature = "sim")]
pub(crate) mod shared;
#[cfg(feature = "metrics")]
mod silent;
mod tuple;

pub use config::Config;
pub use io::{
    Carried, Counters, DataPacket, Datagram, Delivery, DropReason, Event, Load, Role, Route,
    Routing, Scope, View,
};
pub(crate) use node::MIN_MTU;
pub use node::Node;
pub use registry::Protocol;
#[cfg(feature = "metrics")]
pub(crate) use registry::Structure;
pub(crate) use registry::{Needs, Offers};
pub use tuple::Tuple;

use crate::types::Time;

/// Why a node or its configuration refuses a call. The call has then changed nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A protocol or setting is unknown, or its value is not accepted.
    #[error("{0}")]
    Setting(String),
    /// An argument is out of range or names something that does not exist.
    #[error("{0}")]
    Argument(String),
    /// The host's clock went backwards.
    #[error("the time went backwards, from {last} to {now}")]
    TimeWentBackwards {
        /// The time of the call before.
        last: Time,
        /// The time of this call.
        now: Time,
    },
    /// The protocol cannot do what was asked.
    #[error("{0}")]
    Unsupported(String),
    /// A scheme that stops on failure has failed. Unlike the others, this call has done its work.
    #[error("{0}")]
    Scheme(String),
}
