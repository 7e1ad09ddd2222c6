//! The election of relays: the timers and messages around [`crate::select::backbone::coverage`].
//!
//! A node that is needed bids in one HELLO and joins at the next if no neighbour has bid more. A
//! relay that is not needed says that it is leaving, and resigns if that still holds once its
//! neighbours have heard. So relays join one at a time, and no two resign by counting on each other.

use super::links::Links;
use super::lists::Known;
use super::settings::{HORIZON, MAX_RELATIVE_SPEED};
use crate::protocol::context::{Context, Hop};
use crate::protocol::log::explain;
use crate::protocol::olsr::heard::Heard;
use crate::protocol::olsr::neighbour::{CROWD, Neighbour, Neighbours};
use crate::protocol::olsr::scheme::cbl::{own_mobility, received_motion};
use crate::protocol::olsr::scheme::{Scheme, Tag};
use crate::protocol::olsr::settings::{REFRESH_INTERVAL, TC_INTERVAL};
use crate::protocol::settings::{self, HELLO_INTERVAL};
use crate::protocol::{Role, View};
use crate::select::backbone::coverage::{Around, LinkFlags, Peer};
use crate::select::connection_time;
use crate::types::settings::Settings;
use crate::types::{Addr, Motion, Origin, SortedMap, Time};
use crate::wire::olsr::backbone::{Block, DIGEST, OUTLOOK, STATUS};
use crate::wire::olsr::{Dialect, Hello, LinkBlock, LinkCode, Marks, NeighbourType};

/// The status of a relay that is leaving. Any other is a bid.
const LEAVING: u8 = 0;

/// HELLO intervals for which a new node only listens.
const LISTEN: i64 = 3;
/// HELLO intervals for which a new relay stays one, whatever it sees.
const TENURE: i64 = 5;
/// HELLO intervals for which a relay that is leaving still serves.
const NOTICE: i64 = 4;
/// The fewest HELLO intervals between two TCs that news brings forward.
const TC_GAP: i64 = 2;
/// The chance at which a node becomes a neighbour, and below which it ceases to be one, each as a part
/// of the chance of the shortest links.
const ADMISSION: [f64; 2] = [0.55, 0.3];
/// The most HELLO intervals of silence that a link survives.
const MAX_PATIENCE: i64 = 8;
/// Seconds before its predicted end from which a link is a route's last resort.
const ROUTE_MARGIN: f64 = 0.7;
/// Seconds beyond which a predicted life says no more, since speeds change.
const LONG_LIFE: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    /// With its bid, if it has made one.
    Ordinary(Option<u8>),
    Relay,
    Leaving,
}

impl Default for State {
    fn default() -> State {
        State::Ordinary(None)
    }
}

#[derive(Default)]
pub(super) struct Election {
    pub links: Links,
    /// For the next HELLO.
    pub digest: Option<Block>,
    outlook: Option<Block>,
    interval: Time,
    refresh: Time,
    /// How long it takes to hear every TC.
    learning: Time,
    horizon: f64,
    max_relative_speed: f64,
    origin: Origin,
    state: State,
    /// When the node started, and when it last entered or left the backbone or gave notice.
    started: Time,
    changed: Option<Time>,
    attached: Option<Addr>,
    /// The least time from one TC to the next that news brings forward. It grows while news keeps coming.
    tc_gap: Time,
    /// Whether a new neighbour needs to hear of this node's relays.
    has_new_neighbour: bool,
    known: SortedMap<Addr, Known>,
    /// What the last TC listed, and when, if this node has sent one as a relay.
    advertised: Option<(Time, Vec<Addr>)>,
    /// When a neighbouring relay last resigned, which leaves its nodes without a listed link.
    orphans_since: Option<Time>,
}

/// What breaks a tie between bids. Addresses tend to rise along a road, so by address each node
/// would wait for the one ahead, and the backbone would grow from one end alone.
fn tie_break(addr: Addr) -> u32 {
    addr.0.wrapping_mul(0x9E37_79B9)
}

/// Whether a node has just been heard, and its link is not symmetric yet.
fn is_being_greeted(cx: &Context, neighbour: &Neighbour, interval: Time) -> bool {
    !neighbour.is_symmetric()
        && neighbour.report.motion.is_some_and(|(then, _)| cx.now - then <= interval * 2)
}

impl Election {
    /// Whether either of two neighbours lists the other, as they are taken to in a crowd.
    pub fn are_linked(&self, a: Addr, b: Addr) -> bool {
        let lists = |from, to| self.known.get(from).is_some_and(|it| it.link_to(to).is_some());
        self.known.len() > CROWD || lists(a, b) || lists(b, a)
    }

    /// Whether a neighbour lists a link to a node, and not as fading.
    pub fn reaches(&self, neighbour: Addr, node: Addr) -> bool {
        let flags = self.known.get(neighbour).and_then(|it| it.link_to(node));
        flags.is_some_and(|flags| !flags.contains(LinkFlags::FADING))
    }

    /// Rates the link that a HELLO has come over.
    pub fn rate_hello(&mut self, cx: &Context, from: (Addr, Hop), hello: &Hello) {
        if let Some(mobility) = hello.mobility {
            // A node that has no position yet must not measure distances from the origin.
            let motion = received_motion(cx, &self.origin, mobility);
            self.links.hear(
                cx.now,
                cx.motion_now().unwrap_or(motion).position,
                from,
                &motion,
                hello,
            );
        }
    }

    /// Whether OLSR is to read a node's HELLO. Weak links come and go, which would fill the lists.
    pub fn admits(&self, addr: Addr) -> bool {
        let least = if self.known.get(addr).is_some() { ADMISSION[1] } else { ADMISSION[0] };
        self.links
            .last_chance(addr)
            .is_none_or(|chance| chance >= least * self.links.reach.chance(0.0))
    }

    fn range(&self) -> f64 {
        self.links.reach.reliable
    }

    /// Seconds for which a link will last. Nodes that keep their distance get the wire's error in
    /// their favour, or a link of just the range would be about to break for ever.
    fn life(&self, own: &Motion, other: &Motion) -> f64 {
        let steady = (own.velocity() - other.velocity()).length() < 0.15;
        match steady && own.position.distance(other.position) <= self.range() + 4.0 {
            true => f64::INFINITY,
            false => connection_time(own, other, self.range()),
        }
    }

    fn rate_links(&mut self, cx: &Context, own: &Motion, neighbours: &Neighbours) {
        self.known.retain(|addr, _| neighbours.get(addr).is_some());
        for neighbour in neighbours.all() {
            let Some(motion) = neighbour.report.motion_at(cx.now) else { continue };
            let (life, apart) = (
                self.life(own, &motion),
                (own.velocity() - motion.velocity()).length() > self.max_relative_speed,
            );
            let Some(known) = self.known.get_mut(neighbour.addr) else { continue };
            (known.life, known.flags, known.position) = (life, LinkFlags::empty(), motion.position);
            // The flag must outlast the HELLO that carries it.
            known.flags.set(LinkFlags::FADING, life <= self.interval.as_secs_f64() + ROUTE_MARGIN);
            known
                .flags
                .set(LinkFlags::BRIEF, life <= self.horizon || apart || !known.flags.is_empty());
            known.flags.set(LinkFlags::RELAY, neighbour.report.relay);
            known
                .flags
                .set(LinkFlags::LEAVING, neighbour.report.relay && known.status == Some(LEAVING));
        }
    }

    fn peers(&self, cx: &Context, neighbours: &Neighbours) -> Vec<Peer<'_>> {
        let describe = |&Neighbour { addr, since, .. }| {
            let Known { flags, life, position, ref links, ref relays, .. } =
                *self.known.get(addr)?;
            let (young, settled) =
                (cx.now - since <= self.interval * 2, cx.now - since > self.refresh);
            Some(Peer { addr, flags, life, position, young, settled, links, relays })
        };
        neighbours.symmetric().filter_map(describe).collect()
    }

    /// A bid from 1 to 255: for joining two groups, for lasting, and for a long stride from the
    /// relays around, short of the very edge of the range.
    fn bid(&self, around: &Around) -> u8 {
        let offer = around.offer();
        let joins = if offer.joins >= 2 { 50.0 } else { 0.0 };
        let lasts = 110.0 * (offer.life / LONG_LIFE).min(1.0);
        (1.0 + joins + lasts + 60.0 * (offer.stride / self.range()).min(0.9)) as u8
    }

    fn next_state(&self, cx: &Context, around: &Around) -> State {
        let waited = |intervals| {
            self.changed.is_none_or(|changed| cx.now - changed >= self.interval * intervals)
        };
        // Of two that leave at once, the one with the lower address may count on the other.
        let stays = |addr, flags: LinkFlags| {
            !flags.contains(LinkFlags::LEAVING) || (self.state == State::Leaving && addr > cx.main)
        };
        match self.state {
            State::Relay if !waited(TENURE) || around.is_needed(stays) => State::Relay,
            State::Relay => State::Leaving,
            State::Leaving if around.is_needed(stays) => State::Relay,
            State::Leaving if !waited(NOTICE) => State::Leaving,
            State::Leaving => State::Ordinary(None),
            State::Ordinary(_) if cx.now - self.started < self.interval * LISTEN => {
                State::Ordinary(None)
            }
            State::Ordinary(_) if !around.is_needed(|_, _| true) => State::Ordinary(None),
            State::Ordinary(bid) => {
                let rivals = around
                    .peers
                    .iter()
                    .filter(|peer| !peer.flags.intersects(LinkFlags::RELAY | LinkFlags::FADING));
                let best = rivals
                    .filter_map(|peer| {
                        Some((self.known.get(peer.addr)?.status?, tie_break(peer.addr)))
                    })
                    .max();
                match bid.map(|bid| (bid, tie_break(cx.main))) > best {
                    true => State::Relay,
                    false => State::Ordinary(Some(self.bid(around))),
                }
            }
        }
    }

    /// A node keeps its relay until the link is about to break or the relay resigns.
    fn attach(&self, around: &Around) -> Option<Addr> {
        let relays = around.peers.iter().filter(|peer| peer.flags.contains(LinkFlags::RELAY));
        let rank = |peer: &&Peer| {
            let has = |flag| peer.flags.contains(flag);
            let kept = Some(peer.addr) == self.attached;
            (
                kept && peer.life > ROUTE_MARGIN,
                !has(LinkFlags::FADING),
                !has(LinkFlags::LEAVING),
                (peer.life * 10.0) as u64,
                peer.addr,
            )
        };
        relays.max_by_key(rank).map(|peer| peer.addr)
    }

    fn explain_change(&self, cx: &Context, next: State, attached: Option<Addr>, around: &Around) {
        match (self.state, next) {
            (State::Ordinary(None), State::Ordinary(Some(bid))) => explain!(
                cx,
                Relays,
                "bids {bid} to join the backbone: no one group of relays reaches all its neighbours"
            ),
            (State::Ordinary(Some(_)), State::Ordinary(None)) => {
                explain!(cx, Relays, "withdraws its bid: the relays now reach all its neighbours")
            }
            (State::Ordinary(_), State::Relay) => {
                explain!(cx, Relays, "joins the backbone: no neighbour has bid more")
            }
            (State::Relay, State::Leaving) => {
                explain!(cx, Relays, "gives notice: the other relays reach all its neighbours")
            }
            (State::Leaving, State::Relay) => {
                explain!(cx, Relays, "stays on the backbone: it is needed again")
            }
            (State::Leaving, State::Ordinary(_)) => {
                explain!(cx, Relays, "leaves the backbone: its notice has run out")
            }
            _ => {}
        }
        if matches!(next, State::Ordinary(_)) && attached != self.attached {
            match around.peers.iter().find(|peer| Some(peer.addr) == attached) {
                Some(Peer { addr, life, .. }) => explain!(
                    cx,
                    Relays,
                    "attaches to {addr}: of the relays that stay, its link will last longest, {life:.1} s"
                ),
                None => explain!(cx, Relays, "is attached to nobody: no relay is a neighbour"),
            }
        }
    }

    /// Relays that a TC lists. A link that will soon be gone misleads for longer than it helps, so
    /// it is listed only where it leads to the end of a steady chain, which may have no other way in.
    fn relay_links(&self, neighbours: &Neighbours) -> Vec<Addr> {
        let is_end = |known: &Known| {
            known.relays.iter().filter(|(_, flags)| !flags.contains(LinkFlags::BRIEF)).count() < 2
        };
        let listed = |known: &Known| {
            known.flags.contains(LinkFlags::RELAY)
                && !known.flags.contains(LinkFlags::FADING)
                && (!known.flags.contains(LinkFlags::BRIEF) || is_end(known))
        };
        neighbours
            .symmetric()
            .map(|neighbour| neighbour.addr)
            .filter(|&addr| self.known.get(addr).is_some_and(listed))
            .collect()
    }

    fn is_relay(&self) -> bool {
        !matches!(self.state, State::Ordinary(_))
    }
}

impl Scheme for Election {
    const DIALECT: Dialect = Dialect::Cbl;
    const AVOIDS_LINKS: bool = true;
    const SPARSE_HELLOS: bool = true;

    fn configure(&mut self, settings: &Settings) {
        self.interval = settings.get(HELLO_INTERVAL);
        self.refresh = settings.get(REFRESH_INTERVAL);
        self.learning = settings.get(TC_INTERVAL) + self.interval * LISTEN;
        self.links.reach.configure(settings);
        self.horizon = settings.number(HORIZON);
        self.max_relative_speed = settings.get(MAX_RELATIVE_SPEED);
        self.origin = settings::origin(settings);
    }

    fn start(&mut self, cx: &mut Context) {
        (self.state, self.started, self.changed) = (State::Ordinary(None), cx.now, None);
        (self.attached, self.known, self.advertised) = (None, SortedMap::default(), None);
        self.links.forget();
    }

    fn hear(&mut self, cx: &Context, sender: &mut Neighbour, heard: &Heard) -> bool {
        let Some(mobility) = heard.hello.mobility else { return false };
        let motion = received_motion(cx, &self.origin, mobility);
        let own = cx.motion_now().unwrap_or_default();
        let life = self.life(&own, &motion);
        sender.report.motion = Some((cx.now, motion));
        if std::mem::replace(&mut sender.report.relay, mobility.branch) && !mobility.branch {
            self.orphans_since = Some(cx.now);
        }
        sender.report.favoured_until =
            Time::from_secs_f64(life - ROUTE_MARGIN).map(|left| cx.now + left);

        // The election needs no link between two ordinary nodes, so in a crowd those are not kept.
        let only_relays = self.known.len() > CROWD && !mobility.branch;
        // There is no entry without a neighbour, whose number has a limit.
        let Some(known) = self.known.get_or_insert(sender.addr, usize::MAX, Known::default) else {
            return true;
        };
        let until = cx.now + heard.header.validity();
        known.status = None;
        for block in heard.hello.links.iter() {
            known.status = known.status.or((block.code == STATUS).then_some(block.reserved));
            let Some((_, kind)) = block.code.types(Self::DIALECT) else { continue };
            let flags = (kind != NeighbourType::NotNeighbour)
                .then(|| LinkFlags::from_bits_truncate(block.reserved))
                .filter(|flags| !only_relays || flags.contains(LinkFlags::RELAY));
            block.addrs.iter().for_each(|addr| known.list(heard.main_of(cx, addr), flags, until));
        }
        known.tidy(cx.now);
        if only_relays {
            known.shrink();
        }
        true
    }

    /// Long enough that chance alone seldom ends a link.
    fn patience(&self, neighbour: Addr) -> i64 {
        let missed = 1.0 - self.links.last_chance(neighbour).unwrap_or(1.0);
        (3..MAX_PATIENCE).find(|&hellos| missed.powi(hellos as i32) < 0.005).unwrap_or(MAX_PATIENCE)
    }

    fn counts(block: &LinkBlock) -> bool {
        !LinkFlags::from_bits_truncate(block.reserved).contains(LinkFlags::FADING)
    }

    fn elect(&mut self, cx: &mut Context, neighbours: &mut Neighbours) {
        let own = cx.motion_now().unwrap_or_default();
        self.links.update(cx.now, &own);
        let outlook = self.links.outlook(cx);
        self.outlook = (!outlook.is_empty()).then(|| Block::outlook(&outlook));
        self.rate_links(cx, &own, neighbours);
        let peers = self.peers(cx, neighbours);
        let around =
            Around { own: cx.main, position: own.position, range: self.range(), peers: &peers };
        let (next, attached) = (self.next_state(cx, &around), self.attach(&around));
        let has_new_neighbour = neighbours.all().any(|it| is_being_greeted(cx, it, self.interval))
            || peers.iter().any(|peer| peer.young);
        self.explain_change(cx, next, attached, &around);
        if std::mem::discriminant(&next) != std::mem::discriminant(&self.state) {
            self.changed = Some(cx.now);
        }
        (self.state, self.has_new_neighbour) = (next, has_new_neighbour);
        self.advertised.take_if(|_| matches!(next, State::Ordinary(_)));
        self.attached = attached.filter(|_| !self.is_relay());
    }

    /// A new link of the backbone is urgent. So is a node that no other TC leads to: one that is new
    /// here, or whose relay has resigned.
    fn has_news(&self, cx: &Context, neighbours: &Neighbours) -> bool {
        let Some((sent, listed)) = self.advertised.as_ref().filter(|_| self.is_relay()) else {
            return self.is_relay();
        };
        let is_recent = |time: Time| cx.now - time <= self.interval * TENURE;
        let is_unlisted = |neighbour: &&Neighbour| {
            neighbour.marks.contains(Marks::BRANCH_CHOICE) && !listed.contains(&neighbour.addr)
        };
        let mut unlisted = neighbours.symmetric().filter(is_unlisted);
        cx.now - *sent >= self.tc_gap
            && (self.relay_links(neighbours).iter().any(|relay| !listed.contains(relay))
                || unlisted
                    .any(|node| is_recent(node.since) || self.orphans_since.is_some_and(is_recent)))
    }

    fn fill_hello(&self, cx: &Context, hello: &mut Hello) -> Option<(LinkCode, u8)> {
        hello.mobility = Some(own_mobility(cx, &self.origin, self.is_relay()));
        match self.state {
            State::Ordinary(bid) => bid.map(|bid| (STATUS, bid)),
            State::Relay => None,
            State::Leaving => Some((STATUS, LEAVING)),
        }
    }

    fn extra_blocks(&self) -> impl Iterator<Item = LinkBlock<'_>> {
        let blocks = [(&self.digest, DIGEST), (&self.outlook, OUTLOOK)].into_iter();
        blocks.filter_map(|(block, code)| Some(block.as_ref()?.with_code(code)))
    }

    fn tag(&self, _cx: &Context, neighbour: &Neighbour) -> Tag {
        let flags = self.known.get(neighbour.addr).map(|known| known.flags).unwrap_or_default();
        let relay = self.attached == Some(neighbour.addr);
        let marks = if relay { Marks::BRANCH_CHOICE } else { Marks::empty() };
        Tag {
            relay,
            marks,
            reserved: flags.bits(),
            always: self.has_new_neighbour && flags.contains(LinkFlags::RELAY),
        }
    }

    fn advertise(&mut self, cx: &Context, neighbours: &mut Neighbours, links: &mut Vec<Addr>) {
        let relays = self.relay_links(neighbours);
        let listed = |neighbour: &&Neighbour| {
            neighbour.marks.contains(Marks::BRANCH_CHOICE) || relays.contains(&neighbour.addr)
        };
        links.extend(
            neighbours
                .symmetric()
                .filter(listed)
                .map(|neighbour| neighbour.addr)
                .filter(|_| self.is_relay()),
        );
        let is_hasty =
            self.advertised.as_ref().is_some_and(|(sent, _)| cx.now - *sent < self.tc_gap * 2);
        let gap = if is_hasty { self.tc_gap * 2 } else { self.tc_gap * 3 / 4 };
        self.tc_gap = gap.min(self.learning).max(self.interval * TC_GAP);
        self.advertised = self.is_relay().then(|| (cx.now, links.clone()));
    }

    /// TCs are rare, so a node that has not heard them all yet trusts its relay to have.
    fn default_route(&self, cx: &Context) -> Option<Addr> {
        self.attached.filter(|_| cx.now - self.started <= self.learning)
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

    fn describe(&mut self, _neighbours: &mut Neighbours, view: &mut View) {
        view.head = self.attached;
        view.relays.extend(self.attached);
        if self.is_relay() {
            let is_next = |known: &Known| {
                known.flags & (LinkFlags::RELAY | LinkFlags::BRIEF) == LinkFlags::RELAY
            };
            view.relays.extend(
                self.known.iter().filter(|(_, known)| is_next(known)).map(|(addr, _)| addr),
            );
        }
    }
}
