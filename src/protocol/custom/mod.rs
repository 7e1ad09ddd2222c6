//! Your own scheme, inside the OLSR or AODV node.
//!
//! A choice of relays needs only a closure. [`Scheme`] and [`Outline`] add parameters, link costs,
//! self-election and forwarding.
//!
//! ```
//! use relaykit::protocol::custom::{Choice, Surroundings};
//! use relaykit::protocol::{Config, Node};
//!
//! // For each two-hop neighbour that is still uncovered, the oldest link that leads to it.
//! let oldest_links = |around: &Surroundings, choice: &mut Choice| {
//!     for far in &around.two_hop {
//!         if !far.via.iter().any(|via| choice.relays.contains(via)) {
//!             let able = around.neighbours.iter().filter(|peer| far.via.contains(&peer.addr));
//!             choice.relays.extend(able.max_by(|a, b| a.link_age.total_cmp(&b.link_age)).map(|peer| peer.addr));
//!         }
//!     }
//!     Ok(())
//! };
//! let config = Config::with_relay_scheme("oldest-links", move || oldest_links);
//! let node = Node::new(&config, 1)?;
//! # Ok::<(), relaykit::protocol::Error>(())
//! ```

mod flood;
mod instance;
mod outline;
mod surroundings;

pub(super) use flood::{Fate, Held};
pub use flood::{Flood, FloodKind, Forwarding};
pub(super) use instance::{Factory, Instance, OnlyRelays, OnlyWeight};
pub use outline::{Carries, Hooks, Outline, Parameter};
#[doc(hidden)]
pub use surroundings::random;
pub use surroundings::{Peer, Surroundings, TwoHop};

use crate::types::Addr;

/// The most bytes that a scheme may add to a HELLO.
pub const MAX_EXTRA: usize = 64;
/// The highest cost that olsrd's messages can carry for a link that is in use.
pub const MAX_COST: f64 = 100.0;

/// What a scheme decides. It starts empty.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// The neighbours that are to relay for this node. Any other address is refused.
    pub relays: Vec<Addr>,
    /// Up to [`MAX_EXTRA`] bytes for the neighbours' schemes.
    pub extra: Vec<u8>,
    /// Whether this node makes itself a relay. It then announces the willingness 7, so that every
    /// neighbour's MPR selection takes it, and forwards the floods of all its neighbours.
    pub elected: bool,
}

/// A scheme with any of the [`Hooks`]. Each node has its own instance, of which only the methods that
/// its [`Outline`] lists are called.
///
/// An error is reported as an [`Event::SchemeFault`](super::Event::SchemeFault). The last outcome then
/// stands, and a flood is treated as the protocol would treat it.
#[allow(unused_variables)]
pub trait Scheme: Send {
    /// Before each HELLO, says in `choice` whether this node relays.
    fn elect(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
        Err(missing("elect"))
    }

    /// Then chooses its relays. Without this hook they are the MPRs of RFC 3626.
    fn select(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
        Err(missing("select"))
    }

    /// Then gives `costs`, one for the link to each neighbour, whose sum routes minimise. Each is from 1
    /// to [`MAX_COST`], or infinite for a link that is not to be used.
    fn cost(&mut self, around: &Surroundings, costs: &mut [f64]) -> Result<(), String> {
        Err(missing("cost"))
    }

    /// Says whether and when to forward a flood: at its first copy, and at each further one while it
    /// waits. In OLSR the neighbours are those of the last HELLO.
    fn forward(&mut self, around: &Surroundings, flood: &Flood) -> Result<Forwarding, String> {
        Err(missing("forward"))
    }

    /// As [`HeadWeight::weight`].
    fn weight(&mut self, around: &Surroundings) -> Result<f64, String> {
        Err(missing("weight"))
    }
}

fn missing(hook: &str) -> String {
    format!("the scheme lists the hook {hook}, and does not have it")
}

/// A choice of relays. Each node has its own instance, which is asked before each HELLO.
pub trait RelayScheme: Send {
    /// An error is reported as an [`Event::SchemeFault`](super::Event::SchemeFault), and the last
    /// choice then stands.
    fn select(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String>;
}

impl<F: FnMut(&Surroundings, &mut Choice) -> Result<(), String> + Send> RelayScheme for F {
    fn select(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
        self(around, choice)
    }
}

/// A weight for head election. Each node has its own instance, which is asked when the node starts
/// and at each multiple of `clustering_interval`.
pub trait HeadWeight: Send {
    /// A finite number, not negative; the heaviest becomes head. It is compared as an `f32`.
    fn weight(&mut self, around: &Surroundings) -> Result<f64, String>;
}

impl<F: FnMut(&Surroundings) -> Result<f64, String> + Send> HeadWeight for F {
    fn weight(&mut self, around: &Surroundings) -> Result<f64, String> {
        self(around)
    }
}
