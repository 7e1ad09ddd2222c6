//! Relay selection and clustering for vehicular and mobile ad hoc networks.
//!
//! Each layer can be used without those after it:
//!
//! | module | what it holds | feature |
//! |---|---|---|
//! | [`types`] | addresses, time, motion and settings | |
//! | [`wire`] | the codecs of OLSR, CBL, AODV and CLSF | |
//! | [`select`] | decision functions: a neighbourhood in, a choice out | |
//! | [`protocol`] | whole nodes that do no I/O, and schemes of your own | |
//! | [`dataplane`] | what a node does with data packets: holding, rerouting and dropping them | |
//! | `trace` | mobility files, buildings and built-in scenarios | `trace` |
//! | `experiment` | what a run is: its settings, nodes and traffic | `metrics` |
//! | `metrics` | a run's results | `metrics` |
//! | `sim` | simulators with an ideal radio and with a model of 802.11p | `sim` |
//! | `capture` | the messages of pcap and pcapng files | `capture` |
//! | `study` | comparisons, sweeps, their statistics and reports, and relays on a graph | `study` |
//!
//! ```
//! use relaykit::select::{Neighbourhood, WILL_DEFAULT};
//! use relaykit::types::Addr;
//!
//! // Node 1 hears 2 and 3, and only 3 reaches both 4 and 5.
//! let mut around = Neighbourhood::new(Addr(1));
//! around.insert(Addr(2), WILL_DEFAULT, [Addr(4)])?;
//! around.insert(Addr(3), WILL_DEFAULT, [Addr(4), Addr(5)])?;
//! assert_eq!(around.mpr(1), [Addr(3)]);
//! # Ok::<(), relaykit::select::Error>(())
//! ```

#[cfg(feature = "capture")]
pub mod capture;
#[cfg(feature = "metrics")]
mod channel;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod dataplane;
#[cfg(feature = "metrics")]
pub mod experiment;
#[doc(hidden)]
pub mod ffi;
#[cfg(feature = "metrics")]
#[doc(hidden)]
pub mod inputs;
#[cfg(feature = "metrics")]
pub mod metrics;
#[cfg(feature = "metrics")]
#[doc(hidden)]
pub mod process;
pub mod protocol;
#[cfg(feature = "metrics")]
#[doc(hidden)]
pub mod script;
pub mod select;
#[cfg(feature = "sim")]
pub mod sim;
#[cfg(feature = "study")]
pub mod study;
#[cfg(feature = "trace")]
pub mod trace;
pub mod types;
pub mod wire;
