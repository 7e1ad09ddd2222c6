//! The one seam of the OLSR node: everything in which relay schemes differ.

pub(crate) mod cbl;
mod chain;
pub(crate) mod mpr;

use super::neighbour::{Neighbour, Neighbours};
use crate::protocol::context::Context;
use crate::protocol::{Config, Error, Role, Scope, View};
use crate::types::{Addr, Time};
use crate::wire::olsr::{Application, Dialect, Header, Hello, LinkBlock, Marks};

/// How a HELLO lists a symmetric neighbour.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tag {
    /// As MPR_NEIGH.
    pub relay: bool,
    pub marks: Marks,
    /// The link block's reserved byte.
    pub reserved: u8,
}

/// An application message as it will be transmitted next.
pub(crate) struct Transit<'a> {
    pub header: Header,
    pub body: Application<'a>,
}

pub(in crate::protocol) trait Scheme: Send + 'static {
    const DIALECT: Dialect = Dialect::Rfc;
    /// Whether [`Scheme::favoured_until`] ever ends, so that a neighbour may be reached in two hops.
    const AVOIDS_LINKS: bool = false;

    fn new(config: &Config) -> Self;

    /// Forgets all but its settings.
    fn start(&mut self, cx: &mut Context);

    /// Reads the scheme's part of a HELLO. Tells whether routes may have changed.
    fn hear(&mut self, _cx: &Context, _sender: &mut Neighbour, _hello: &Hello) -> bool {
        false
    }

    /// Whether the symmetric links of a received block count as two-hop links.
    fn counts(_block: &LinkBlock) -> bool {
        true
    }

    /// Runs before each HELLO, and only then, so that observers cannot affect it.
    fn elect(&mut self, cx: &mut Context, neighbours: &mut Neighbours);

    /// Writes the scheme's part of a HELLO.
    fn fill_hello(&self, _cx: &Context, _hello: &mut Hello) {}

    fn tag(&self, cx: &Context, neighbour: &Neighbour) -> Tag;

    /// The links of the next TC, in order of address. A node that has none sends none.
    fn advertise(&mut self, cx: &Context, neighbours: &mut Neighbours, links: &mut Vec<Addr>);

    /// Whether to retransmit a flooded message. `sender` is `None` unless it is symmetric.
    fn forwards(&self, neighbours: &Neighbours, sender: Option<&Neighbour>) -> bool;

    /// Whether routes may pass through a neighbour.
    fn carries(&self, neighbour: &Neighbour) -> bool;

    /// After this time the link to a neighbour is used only where no other route exists.
    fn favoured_until(&self, _neighbour: &Neighbour) -> Time {
        Time::MAX
    }

    fn role(&self, neighbours: &Neighbours) -> Role;

    /// Fills in the node's choices.
    fn describe(&mut self, neighbours: &mut Neighbours, view: &mut View);

    /// Addresses a new application message whose scope is not every node.
    fn address(
        &self,
        _cx: &Context,
        _neighbours: &Neighbours,
        _scope: Scope,
        _message: &mut Transit,
    ) -> Result<(), Error> {
        Err(Error::Unsupported("this protocol sends only to all".into()))
    }

    /// Whether to deliver such a message, and whether to forward it as it has been readdressed.
    fn steer(
        &self,
        _cx: &Context,
        _neighbours: &Neighbours,
        _sender: Option<&Neighbour>,
        _message: &mut Transit,
    ) -> (bool, bool) {
        (false, false)
    }
}
