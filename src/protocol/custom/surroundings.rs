//! What a user's scheme sees of its node.

use crate::select::{Error, Neighbourhood};
use crate::types::{Addr, Motion, Rng, Time};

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
    /// The share of its packets that have arrived within `quality_window`.
    pub quality: Option<f64>,
    /// The dBm of its last HELLO, if the host reports signal strength.
    pub signal: Option<f64>,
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
    /// The values of the scheme's parameters, in the order of their declaration.
    pub parameters: Vec<f64>,
    /// Whether this node elected itself last time.
    pub was_elected: bool,
    /// New for each call.
    pub(crate) seed: u64,
    /// Changes whenever the neighbours are gathered afresh.
    pub(crate) serial: u64,
}

impl Surroundings {
    /// This call's random numbers, uniform in [0, 1). They follow from the node's seed, and drawing
    /// them disturbs nothing else.
    pub fn random(&self) -> impl FnMut() -> f64 + use<> {
        random(self.seed)
    }

    /// The neighbours and their links, for the decision functions of [`crate::select`].
    pub fn neighbourhood(&self) -> Result<Neighbourhood, Error> {
        let mut graph = Neighbourhood::with_capacity(self.own, self.neighbours.len());
        for peer in &self.neighbours {
            graph.insert(peer.addr, peer.willingness, peer.links.iter().copied())?;
        }
        Ok(graph)
    }
}

/// What [`Surroundings::random`] gives for a call's seed.
#[doc(hidden)]
pub fn random(seed: u64) -> impl FnMut() -> f64 + use<> {
    let mut rng = Rng::new(seed);
    move || rng.unit()
}
