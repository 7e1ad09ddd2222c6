//! OLSR as a part of another engine, which chooses the relays itself.
//!
//! OLSR then keeps the symmetric neighbours, the topology and the routing table, and packs and times the
//! messages. It calls nothing in the outer engine: that engine drives it step by step, through the
//! methods here and those of [`Engine`](crate::protocol::engine::Engine).
//!
//! - A packet is read by `begin_packet`, then `hear_assessed` for a HELLO or `process` for any other
//!   message, then `end_packet`.
//! - A timeout is `begin_turn`, then `set_hello` if the turn sends a HELLO, then `end_turn`.

use super::Olsr;
use super::heard::Heard;
pub(in crate::protocol) use super::neighbour::CROWD;
use super::neighbour::{Neighbour, Neighbours};
use super::scheme::{Scheme, Tag};
use crate::protocol::context::{Context, Hop, Interface};
use crate::protocol::{Role, View};
use crate::select::backbone::coverage::LinkFlags;
use crate::types::settings::Settings;
use crate::types::{Addr, Motion, Time};
use crate::wire::olsr::backbone::Block;
use crate::wire::olsr::{Dialect, Header, Hello, LinkBlock, LinkCode, Marks, Mobility};

pub(in crate::protocol) type Embedded = Olsr<Directed>;

/// What OLSR knows of a neighbour.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::protocol) struct NeighbourState {
    pub addr: Addr,
    pub is_symmetric: bool,
    /// When it last became symmetric.
    pub since: Time,
    /// Its motion, and when that was heard.
    pub motion: Option<(Time, Motion)>,
    pub is_relay: bool,
    /// Whether it has chosen this node as its relay.
    pub is_attached: bool,
}

impl NeighbourState {
    #[inline]
    fn of(neighbour: &Neighbour) -> NeighbourState {
        NeighbourState {
            addr: neighbour.addr,
            is_symmetric: neighbour.is_symmetric(),
            since: neighbour.since,
            motion: neighbour.report.motion,
            is_relay: neighbour.report.relay,
            is_attached: neighbour.marks.contains(Marks::BRANCH_CHOICE),
        }
    }
}

/// What the outer engine has concluded about the sender of a HELLO.
#[derive(Clone, Copy, Debug)]
pub(in crate::protocol) struct Assessment {
    pub motion: Motion,
    /// Routes pass through relays only.
    pub is_relay: bool,
    pub missed_hellos_before_loss: i64,
    /// After this, the link is used only where no other route exists.
    pub favoured_until: Option<Time>,
}

/// What a HELLO says beside its links.
#[derive(Debug, Default)]
pub(in crate::protocol) struct HelloContents {
    /// Its branch bit says whether this node is a relay, which forwards OLSR's floods.
    pub mobility: Option<Mobility>,
    /// The relay that this node has chosen.
    pub attached: Option<Addr>,
    /// The code and the reserved byte of a block without addresses.
    pub status: Option<(LinkCode, u8)>,
    pub blocks: [Option<(LinkCode, Block)>; 2],
}

/// How a HELLO lists one neighbour.
#[derive(Clone, Copy, Debug)]
pub(in crate::protocol) struct Listed {
    pub addr: Addr,
    pub flags: LinkFlags,
    /// Even in a HELLO that lists only what has changed.
    pub always: bool,
}

/// The relay scheme that does as it was last told.
#[derive(Debug, Default)]
pub(in crate::protocol) struct Directed {
    hello: HelloContents,
    /// In order of address.
    listed: Vec<Listed>,
}

impl Directed {
    fn is_relay(&self) -> bool {
        self.hello.mobility.is_some_and(|mobility| mobility.branch)
    }
}

impl Scheme for Directed {
    const DIALECT: Dialect = Dialect::Cbl;
    const AVOIDS_LINKS: bool = true;
    const SPARSE_HELLOS: bool = true;

    fn configure(&mut self, _settings: &Settings) {}

    fn start(&mut self, _cx: &mut Context) {
        *self = Directed::default();
    }

    fn counts(block: &LinkBlock) -> bool {
        !LinkFlags::from_bits_truncate(block.reserved).contains(LinkFlags::EXPIRING)
    }

    fn elect(&mut self, _cx: &mut Context, _neighbours: &mut Neighbours) {}

    fn fill_hello(&self, _cx: &Context, hello: &mut Hello) -> Option<(LinkCode, u8)> {
        hello.mobility = self.hello.mobility;
        self.hello.status
    }

    fn extra_blocks(&self) -> impl Iterator<Item = LinkBlock<'_>> {
        self.hello.blocks.iter().flatten().map(|(code, block)| block.with_code(*code))
    }

    fn tag(&self, _cx: &Context, neighbour: &Neighbour) -> Tag {
        let place = self.listed.binary_search_by_key(&neighbour.addr, |it| it.addr);
        let listed = place.ok().map(|at| self.listed[at]);
        let relay = self.hello.attached == Some(neighbour.addr);
        Tag {
            relay,
            marks: if relay { Marks::BRANCH_CHOICE } else { Marks::empty() },
            reserved: listed.map_or(0, |it| it.flags.bits()),
            always: listed.is_some_and(|it| it.always),
        }
    }

    fn forwards(&self, _neighbours: &Neighbours, _sender: Option<&Neighbour>) -> bool {
        self.is_relay()
    }

    fn carries(&self, neighbour: &Neighbour) -> bool {
        neighbour.report.relay
    }

    fn role(&self, _neighbours: &Neighbours) -> Role {
        if self.is_relay() { Role::Relay } else { Role::Ordinary }
    }

    fn describe(&mut self, _neighbours: &mut Neighbours, _view: &mut View) {}
}

impl Embedded {
    /// The main address of an interface, as far as MIDs have told it.
    #[inline]
    pub fn main_of(&self, addr: Addr) -> Addr {
        self.topology.main_of(addr)
    }

    /// In order of address.
    pub fn neighbours(&self) -> impl Iterator<Item = NeighbourState> + Clone {
        self.neighbours.all().map(NeighbourState::of)
    }

    pub fn has_neighbour(&self, addr: Addr) -> bool {
        self.neighbours.get(addr).is_some()
    }

    /// Reads a HELLO. Gives its sender's state without the assessment, unless the tables are full.
    #[inline]
    pub fn hear_assessed(
        &mut self,
        cx: &mut Context,
        on: Interface,
        source: Addr,
        header: &Header,
        hello: &Hello,
        assessment: Assessment,
    ) -> Option<NeighbourState> {
        let heard = Heard {
            on,
            source,
            header,
            hello,
            dialect: Directed::DIALECT,
            missed_hellos_before_loss: Some(assessment.missed_hellos_before_loss),
            counts: Directed::counts,
            topology: &self.topology,
        };
        let sender = self.neighbours.hear(cx, &heard)?;
        let before = NeighbourState::of(sender);
        sender.report.motion = Some((cx.now, assessment.motion));
        sender.report.relay = assessment.is_relay;
        sender.report.favoured_until = assessment.favoured_until;
        self.neighbours.version += 1;
        Some(before)
    }

    /// Removes a link from the routes until it has been quiet for a hold time.
    pub fn lose_link(&mut self, cx: &Context, hop: Hop) {
        self.neighbours.lose_link(cx, hop);
    }

    /// Whether a HELLO is near enough to its time to leave with any other message.
    pub fn may_send_hello(&self, cx: &Context) -> bool {
        self.output.hello.from <= cx.now
    }

    /// `listed` must be in order of address.
    pub fn set_hello(&mut self, contents: HelloContents, listed: impl Iterator<Item = Listed>) {
        self.scheme.hello = contents;
        self.scheme.listed.clear();
        self.scheme.listed.extend(listed);
    }

    /// Sends the next TC in this turn.
    pub fn hasten_tc(&mut self, cx: &Context) {
        if cx.wants_routes {
            self.output.hasten_tc(cx.now);
        }
    }

    /// The header of a new message that may cross the whole network.
    pub fn new_header(&mut self, cx: &Context, kind: u8) -> Header {
        self.output.header(cx, kind, Time::ZERO, u8::MAX)
    }
}
