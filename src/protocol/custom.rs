//! Your own relay selection or head election, inside the OLSR node.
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

use std::fmt;
use std::sync::Arc;

use super::Event;
use super::context::Context;
use super::log::explain;
use crate::types::{Addr, Motion, Time};

/// The most bytes that a scheme may add to a HELLO.
pub const MAX_EXTRA: usize = 64;

/// A symmetric one-hop neighbour.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Peer {
    /// Its main address.
    pub addr: Addr,
    /// From 0, which may not be chosen, to 7.
    pub willingness: u8,
    /// Its own symmetric neighbours, in rising order, this node among them.
    pub links: Vec<Addr>,
    /// Its motion now, extrapolated from its last HELLO, if both hosts report motion.
    pub motion: Option<Motion>,
    /// Its residual energy in joules, if its host reports any.
    pub energy: Option<f64>,
    /// Seconds since the link became symmetric.
    pub link_age: f64,
    /// Seconds until the two are out of range, which may be infinite.
    pub connection_time: Option<f64>,
    /// Whether it has chosen this node.
    pub is_selector: bool,
    /// Whether this node chose it last time, as a relay or as its head.
    pub was_chosen: bool,
    /// The bytes that its scheme added to its last HELLO.
    pub extra: Vec<u8>,
}

/// A node exactly two hops away. HELLOs say no more of it than who reaches it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TwoHop {
    /// Its main address.
    pub addr: Addr,
    /// The willing neighbours that reach it, in rising order. There is at least one.
    pub via: Vec<Addr>,
}

/// What a scheme sees.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Surroundings {
    /// The host's time.
    pub now: Time,
    /// This node's main address.
    pub own: Addr,
    /// Its motion, if the host reports it.
    pub motion: Option<Motion>,
    /// Its residual energy in joules, if the host reports it.
    pub energy: Option<f64>,
    /// The radio's range in metres.
    pub range: f64,
    /// In order of address.
    pub neighbours: Vec<Peer>,
    /// In order of address.
    pub two_hop: Vec<TwoHop>,
}

/// What a scheme decides. It starts empty.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// The neighbours that are to relay for this node. Any other address is refused.
    pub relays: Vec<Addr>,
    /// Up to [`MAX_EXTRA`] bytes for the neighbours' schemes.
    pub extra: Vec<u8>,
}

/// A choice of relays. Each node has its own instance, which is asked before each HELLO.
pub trait RelayScheme: Send {
    /// An error is reported as an [`Event::SchemeFault`], and the last choice then stands.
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

/// One node's copy of a user's scheme.
pub(super) enum Instance {
    Relays(Box<dyn RelayScheme>),
    Heads(Box<dyn HeadWeight>),
}

fn reported<T>(cx: &mut Context, outcome: Result<T, String>) -> Option<T> {
    cx.counters.scheme_failures += u64::from(outcome.is_err());
    if let Err(fault) = &outcome {
        explain!(cx, Relays, "keeps its last choice, since the scheme has failed: {fault}");
    }
    outcome.map_err(|fault| cx.emit(Event::SchemeFault(fault))).ok()
}

impl Instance {
    pub fn select(&mut self, cx: &mut Context, around: &Surroundings) -> Option<Choice> {
        let (Instance::Relays(scheme), mut choice) = (self, Choice::default()) else { return None };
        let outcome = scheme.select(around, &mut choice).and_then(|()| match choice.extra.len() {
            0..=MAX_EXTRA => Ok(choice),
            len => Err(format!("{len} extra bytes are more than the {MAX_EXTRA} allowed")),
        });
        reported(cx, outcome)
    }

    pub fn weigh(&mut self, cx: &mut Context, around: &Surroundings) -> Option<f32> {
        let Instance::Heads(scheme) = self else { return None };
        let outcome = scheme.weight(around).and_then(|weight| {
            match (0.0..=f32::MAX.into()).contains(&weight) {
                true => Ok(weight as f32 + 0.0),
                false => Err(format!(
                    "the weight cannot be {weight}: it must be a finite number, not negative"
                )),
            }
        });
        reported(cx, outcome)
    }
}

/// A user's scheme in a configuration.
#[derive(Clone)]
pub(super) struct Factory {
    pub name: String,
    pub make: Arc<dyn Fn() -> Instance + Send + Sync>,
}

impl Factory {
    pub fn instantiate(&self) -> Instance {
        (self.make)()
    }
}

impl fmt::Debug for Factory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}
