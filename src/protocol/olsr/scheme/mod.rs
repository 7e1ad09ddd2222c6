//! The one seam of the OLSR node: everything in which relay schemes differ.

pub(crate) mod cbl;
mod chain;
pub(crate) mod custom;
pub(crate) mod energy;
pub(crate) mod etx;
pub(crate) mod mpr;
mod observer;
mod range_check;
pub(crate) mod smf;

use super::heard::Heard;
use super::neighbour::{Neighbour, Neighbours};
use crate::protocol::context::Context;
use crate::protocol::custom::{Fate, Flood};
use crate::protocol::{Config, Error, Role, Scope, View};
use crate::select::WILL_NEVER;
use crate::types::settings::Settings;
use crate::types::{Addr, Time};
use crate::wire::olsr::{
    Application, Companion, Dialect, Header, Hello, LinkBlock, LinkCode, Marks, Message,
};

/// How a HELLO lists a symmetric neighbour.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tag {
    /// As MPR_NEIGH.
    pub relay: bool,
    pub marks: Marks,
    /// The link block's reserved byte.
    pub reserved: u8,
    /// Even in a HELLO that lists only what has changed.
    pub always: bool,
}

/// An application message as it will be transmitted next.
pub(crate) struct Transit<'a> {
    pub header: Header,
    pub body: Application<'a>,
}

/// What a node does with an application message that it has heard.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Verdict {
    pub deliver: bool,
    pub forward: bool,
}

/// Where a method has a default, it is what RFC 3626 does.
pub(in crate::protocol) trait Scheme: Default + Send + 'static {
    const DIALECT: Dialect = Dialect::Rfc;
    /// Whether it sets `Report::favoured_until`, so that a neighbour may be reached in two hops.
    const AVOIDS_LINKS: bool = false;
    /// Whether HELLOs list only changed links between refreshes. Their validity is then long, and
    /// a link is lost by silence.
    const SPARSE_HELLOS: bool = false;
    /// Whether links have costs, which olsrd's messages carry and routes minimise.
    const HAS_COSTS: bool = false;
    /// False for one that only floods, and so sends no TC.
    const ROUTES: bool = true;

    fn new(config: &Config) -> Self {
        let mut scheme = Self::default();
        scheme.configure(&config.settings);
        scheme
    }

    /// Takes its settings, and keeps all that it has learnt.
    fn configure(&mut self, settings: &Settings);

    /// Forgets all but its settings.
    fn start(&mut self, cx: &mut Context);

    /// Reads the scheme's part of a HELLO. Tells whether routes may have changed.
    fn hear(&mut self, _cx: &Context, _sender: &mut Neighbour, _heard: &Heard) -> bool {
        false
    }

    fn hear_companion(&mut self, _cx: &Context, _sender: &mut Neighbour, _companion: &Companion) {}

    /// Brings its timer forward, if new settings have left it too far off.
    fn follow_intervals(&mut self, _cx: &Context) {}

    /// When [`Scheme::tick`] is due.
    fn deadline(&self) -> Time {
        Time::MAX
    }

    fn tick(&mut self, _cx: &mut Context, _neighbours: &mut Neighbours) {}

    /// Whether the symmetric links of a received block count as two-hop links.
    fn counts(_block: &LinkBlock) -> bool {
        true
    }

    /// Runs before each HELLO, and only then, so that observers cannot affect it.
    fn elect(&mut self, cx: &mut Context, neighbours: &mut Neighbours);

    /// Writes the scheme's part of a HELLO. It may add a link block without addresses, by giving
    /// its code and reserved byte.
    fn fill_hello(&self, _cx: &Context, _hello: &mut Hello) -> Option<(LinkCode, u8)> {
        None
    }

    /// Further blocks of the scheme's own, of at most 14 words with their headers.
    fn extra_blocks(&self) -> impl Iterator<Item = LinkBlock<'_>> {
        std::iter::empty()
    }

    /// A message to follow the HELLO.
    fn companion(&self, _cx: &Context) -> Option<Companion<'_>> {
        None
    }

    fn tag(&self, cx: &Context, neighbour: &Neighbour) -> Tag;

    /// Nodes that are no neighbours, for the HELLO to list under link code 0 and a reserved byte.
    fn other_nodes(&self) -> &[(u8, Addr)] {
        &[]
    }

    /// The links of the next TC, in order of address. A node that has none sends none.
    fn advertise(&mut self, _cx: &Context, neighbours: &mut Neighbours, links: &mut Vec<Addr>) {
        links.extend(
            neighbours
                .all()
                .filter(|neighbour| neighbour.is_selector())
                .map(|neighbour| neighbour.addr),
        );
    }

    /// Whether to retransmit a flooded message. `sender` is `None` unless it is symmetric.
    fn forwards(&self, _neighbours: &Neighbours, sender: Option<&Neighbour>) -> bool {
        sender.is_some_and(Neighbour::is_selector)
    }

    /// Whether a user's scheme has the last word on floods, by the next three methods.
    fn judges_floods(&self) -> bool {
        false
    }

    /// Decides on a flood's first copy. `onward` is what would be sent.
    fn judge(&mut self, _cx: &mut Context, flood: Flood, _onward: &Message) -> Fate {
        Fate::of(flood.by_default)
    }

    /// Hears a further copy, of a flood that may be waiting.
    fn judge_again(&mut self, _cx: &mut Context, _copy: Flood) {}

    /// The messages that have waited long enough. It is called after [`Scheme::tick`].
    fn release(&mut self, _now: Time) -> Vec<Vec<u8>> {
        Vec::new()
    }

    /// Whether routes may pass through a neighbour.
    fn carries(&self, neighbour: &Neighbour) -> bool {
        neighbour.willingness != WILL_NEVER
    }

    fn role(&self, neighbours: &Neighbours) -> Role {
        if neighbours.selectors > 0 { Role::Relay } else { Role::Ordinary }
    }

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

    /// Decides on such a message, and readdresses it for forwarding.
    fn steer(
        &self,
        _cx: &Context,
        _neighbours: &Neighbours,
        _sender: Option<&Neighbour>,
        _message: &mut Transit,
    ) -> Verdict {
        Verdict::default()
    }
}
