//! The one seam of the AODV node: who forwards a route request.

pub(crate) mod cluster;
pub(crate) mod mpr;

use super::neighbour::Neighbours;
use crate::protocol::context::{Context, Hop};
use crate::protocol::{Role, View};
use crate::types::Addr;
use crate::types::settings::Settings;
use crate::wire::aodv::{Message, Packet};

/// Neighbours are given by their main addresses.
pub(in crate::protocol) trait Scheme: Send + 'static {
    /// Whether requests name their forwarders. Such a scheme sends a HELLO with its neighbours every
    /// interval, and uses symmetric links only.
    const NAMES_FORWARDERS: bool = true;

    fn new(settings: &Settings) -> Self;

    /// Takes other settings, and keeps all that it has learnt.
    fn configure(&mut self, _settings: &Settings) {}

    /// Forgets all but its settings.
    fn start(&mut self, _cx: &mut Context) {}

    /// A HELLO from a symmetric neighbour.
    fn hear_hello(&mut self, _cx: &mut Context, _neighbour: Addr, _hello: &Packet) {}

    /// A message that RFC 3561 does not have.
    fn hear(
        &mut self,
        _cx: &mut Context,
        _neighbours: &Neighbours,
        _from: Hop,
        _message: &Message,
    ) {
    }

    /// A neighbour is no longer symmetric.
    fn lose(&mut self, _neighbour: Addr) {}

    /// Elects, and appends the scheme's extensions to the HELLO.
    fn before_hello(&mut self, _cx: &mut Context, _neighbours: &Neighbours, _hello: &mut Vec<u8>) {}

    /// Through how many relays, itself included, this node must carry a request in which `sender`
    /// names it. It forwards a request again only for a greater reach than before.
    fn reach(&self, _sender: Option<Addr>) -> u8 {
        1
    }

    /// Whom to name in a request. `named_by` is `None` for this node's own.
    fn forwarders(
        &mut self,
        _cx: &Context,
        _named_by: Option<Addr>,
        _destination: Addr,
    ) -> Vec<Addr> {
        Vec::new()
    }

    fn role(&self) -> Role;

    fn describe(&mut self, _cx: &Context, _view: &mut View) {}
}

/// Plain AODV: everybody forwards.
pub(crate) struct Flooding;

impl Scheme for Flooding {
    const NAMES_FORWARDERS: bool = false;

    fn new(_settings: &Settings) -> Flooding {
        Flooding
    }

    fn role(&self) -> Role {
        Role::Relay
    }
}
