//! Clustered AODV (Aswathy and Tripti): requests travel through heads and gateways.

use super::Scheme;
use crate::protocol::aodv::neighbour::Neighbours;
use crate::protocol::context::{Context, Hop};
use crate::protocol::log::explain;
use crate::protocol::settings::HELLO_INTERVAL;
use crate::protocol::{Role, View};
use crate::select::cbl::SAME_DIRECTION;
use crate::select::cluster::{Announcer, Cluster, Reach, announce, choose_cluster, icr};
use crate::types::settings::{Kind, Settings, choice, settings};
use crate::types::{Addr, Motion, Setting, SortedMap, Time};
use crate::wire::aodv::{ClusterStatus, Extension, Message, Packet, write_list};

settings! {
    pub(crate) const SETTINGS = [
        DEGREE_LIMIT: usize = Setting::new(
            "degree_limit",
            Kind::Integer(1.0, 2048.0),
            32.0,
            "The most members of a cluster.",
        ),
        GATEWAYS: Gateways = Setting::new(
            "gateways",
            Gateways::KIND,
            0.0,
            "Every member that hears two heads, as in the paper, or one path to each head within three hops.",
        ),
        JOIN_BY_DIRECTION: bool = Setting::new(
            "join_by_direction",
            Kind::Flag,
            0.0,
            "Join only a head that travels the same way, within 45 degrees.",
        ),
    ];
}

choice! {
    /// Which members connect the clusters.
    pub(crate) enum Gateways {
        All = "all",
        Minimal = "minimal",
    }
}

/// HELLO intervals for which a new node listens: it takes three HELLOs to make a link symmetric.
const LISTEN: i64 = 3;
/// The most intervals by which a node that finds no head puts off electing itself.
const JITTER: i64 = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    /// Until when it waits before it elects itself.
    Undecided(Time),
    Member(Addr),
    Head,
}

/// A row of the paper's GATEWAY-TABLE.
#[derive(Clone, Copy, Debug)]
struct Status {
    cluster: Cluster,
    heading: Option<u16>,
    until: Time,
}

/// A symmetric neighbour.
#[derive(Debug, Default)]
struct Peer {
    head: Addr,
    near_heads: Vec<Addr>,
    far_heads: Vec<Addr>,
    /// While it is a head.
    status: Option<Status>,
    /// While it is in this head's MEMBERS-TABLE: when it was accepted, and whether it is a gateway.
    member: Option<(Time, bool)>,
}

pub(crate) struct Clustering {
    interval: Time,
    degree_limit: usize,
    minimal: bool,
    by_direction: bool,
    state: State,
    /// The head that has been asked since the last HELLO.
    asked: Option<Addr>,
    peers: SortedMap<Addr, Peer>,
}

impl Clustering {
    fn heads(&self) -> impl Iterator<Item = Addr> {
        self.peers.iter().filter(|(_, peer)| peer.status.is_some()).map(|(addr, _)| addr)
    }

    fn members(&self) -> impl Iterator<Item = Addr> {
        self.peers.iter().filter(|(_, peer)| peer.member.is_some()).map(|(addr, _)| addr)
    }

    fn is_head(&self, addr: Addr) -> bool {
        self.peers.get(addr).is_some_and(|peer| peer.status.is_some())
    }

    fn is_gateway(&self) -> bool {
        self.heads().nth(1).is_some()
    }

    fn suits(&self, cx: &Context, status: &Status) -> bool {
        let ways = cx.motion.zip(status.heading).filter(|_| self.by_direction);
        ways.is_none_or(|((_, own), heading)| {
            own.angle_to(&Motion { heading: heading.into(), ..own }) <= SAME_DIRECTION
        })
    }

    /// The paper's cluster maintenance: a member that has lost its head starts over.
    fn maintain(&mut self, cx: &mut Context) {
        for peer in self.peers.values_mut() {
            peer.status.take_if(|status| status.until < cx.now);
        }
        if let State::Member(head) = self.state
            && !self
                .peers
                .get(head)
                .and_then(|peer| peer.status)
                .is_some_and(|status| self.suits(cx, &status))
        {
            explain!(
                cx,
                Relays,
                "leaves the cluster of {head}: it is out of reach, no head any more, or has turned away"
            );
            self.state = State::Undecided(cx.within(self.interval * JITTER));
        }
    }

    /// The paper's cluster formation. A head takes part too, to yield to a larger neighbour.
    fn seek_cluster(&mut self, cx: &mut Context, neighbours: &Neighbours) {
        let statuses = self
            .peers
            .values()
            .filter_map(|peer| peer.status)
            .filter(|status| self.suits(cx, status));
        let heard: Vec<Cluster> = statuses.map(|status| status.cluster).collect();
        self.asked = match self.state {
            State::Member(_) => None,
            State::Undecided(_) => choose_cluster(None, &heard),
            State::Head => choose_cluster(
                Some(Cluster::new(cx.main, self.members().count() as u32, true)),
                &heard,
            ),
        };
        if let Some(hop) = self.asked.and_then(|head| neighbours.hop_to(head)) {
            let request = Message::JoinRequest { node: cx.main, gateway: self.is_gateway() };
            cx.unicast(hop, 1, |out| request.write(out));
        } else if matches!(self.state, State::Undecided(until) if until <= cx.now) {
            explain!(cx, Relays, "becomes a head: it has heard of no cluster with room");
            self.state = State::Head;
        }
    }

    fn send_status(&self, cx: &mut Context) {
        let members: Vec<Addr> = self.members().collect();
        let heading =
            cx.motion.map(|(_, motion)| (motion.heading.round() as i64).rem_euclid(360) as u16);
        let status = ClusterStatus {
            head: cx.main,
            has_room: members.len() < self.degree_limit,
            heading,
            members: members[..].into(),
        };
        let mut bytes = Vec::new();
        Message::ClusterStatus(status).write(&mut bytes);
        cx.broadcast(1, &bytes);
    }

    /// `patience` is how long its sender may be silent.
    fn hear_status(&mut self, cx: &mut Context, status: &ClusterStatus, patience: Time) {
        let Some(peer) = self.peers.get_mut(status.head) else { return };
        let cluster = Cluster::new(status.head, status.members.len() as u32, status.has_room);
        (peer.head, peer.member) = (status.head, None);
        peer.status = Some(Status { cluster, heading: status.heading, until: cx.now + patience });
        let listed = status.members.contains(cx.main);
        if listed && self.asked == Some(status.head) {
            // The JOIN_ACCEPT was lost.
            self.join(cx, status.head);
        } else if !listed && self.state == State::Member(status.head) {
            explain!(
                cx,
                Relays,
                "leaves the cluster of {}: its status no longer lists this node",
                status.head
            );
            self.state = State::Undecided(cx.within(self.interval * JITTER));
        }
    }

    fn join(&mut self, cx: &Context, head: Addr) {
        explain!(
            cx,
            Relays,
            "joins {head}: it heads the largest cluster with room, and has accepted"
        );
        (self.state, self.asked) = (State::Member(head), None);
        self.peers.values_mut().for_each(|peer| peer.member = None);
    }

    /// Neighbours on one shortest path to each head within `reach`.
    fn bridges(&self, reach: Reach, skip: &[Addr]) -> Vec<Addr> {
        let announcers = self.peers.iter().map(|(addr, peer)| Announcer {
            is_head: peer.status.is_some(),
            ..Announcer::new(addr, 0.0, &peer.near_heads, &peer.far_heads)
        });
        icr(&announcers.collect::<Vec<_>>(), reach, skip).unwrap_or_default()
    }

    /// Whom a head names, or a member that is the source or that a head has named.
    fn onward(&self, cx: &Context, came_from: Option<Addr>) -> Vec<Addr> {
        let skip = [cx.main, came_from.unwrap_or(cx.main)];
        let mut named = match (self.state, self.minimal) {
            (State::Head, true) => self.bridges(Reach::ThreeHops, &skip),
            (State::Head, false) => self
                .peers
                .iter()
                .filter(|(_, peer)| matches!(peer.member, Some((_, true))))
                .map(|(addr, _)| addr)
                .collect(),
            (_, true) => self.bridges(Reach::TwoHops, &skip),
            (_, false) => Vec::new(),
        };
        named.extend(self.heads());
        named.sort_unstable();
        named.dedup();
        named
    }
}

impl Scheme for Clustering {
    fn new(settings: &Settings) -> Clustering {
        let interval = settings.get(HELLO_INTERVAL);
        Clustering {
            interval,
            degree_limit: settings.get(DEGREE_LIMIT),
            minimal: settings.get(GATEWAYS) == Gateways::Minimal,
            by_direction: settings.get(JOIN_BY_DIRECTION),
            state: State::Undecided(Time::MAX),
            asked: None,
            peers: SortedMap::default(),
        }
    }

    fn configure(&mut self, settings: &Settings) {
        let (state, asked, peers) = (self.state, self.asked, std::mem::take(&mut self.peers));
        *self = Clustering { state, asked, peers, ..Clustering::new(settings) };
    }

    fn start(&mut self, _cx: &mut Context) {
        (self.state, self.asked, self.peers) =
            (State::Undecided(Time::MAX), None, SortedMap::default());
    }

    fn hear_hello(&mut self, cx: &mut Context, neighbour: Addr, hello: &Packet) {
        // The link table has a limit, and there is no peer without a link.
        let Some(peer) = self.peers.get_or_insert(neighbour, usize::MAX, Peer::default) else {
            return;
        };
        let list = |kind| hello.list(kind).into_iter().flatten();
        peer.head = list(Extension::CLUSTER).next().unwrap_or(Addr::NONE);
        for (heads, kind) in [
            (&mut peer.near_heads, Extension::NEAR_HEADS),
            (&mut peer.far_heads, Extension::FAR_HEADS),
        ] {
            heads.clear();
            heads.extend(list(kind));
        }
        peer.status.take_if(|_| peer.head != neighbour);
        // The HELLO that a node sent with its JOIN_REQUEST names no head yet.
        let stays = |since: Time| peer.head == cx.main || cx.now - since < self.interval / 2;
        peer.member = peer
            .member
            .filter(|(since, _)| stays(*since))
            .map(|(since, _)| (since, peer.near_heads.iter().any(|&head| head != cx.main)));
    }

    fn hear(&mut self, cx: &mut Context, neighbours: &Neighbours, from: Hop, message: &Message) {
        match *message {
            Message::ClusterStatus(ref status) => {
                if let Some(link) = neighbours.get(from) {
                    self.hear_status(cx, status, link.patience);
                }
            }
            Message::JoinAccept { head } if self.asked == Some(head) => self.join(cx, head),
            // A head that is itself asking accepts nobody, so that two cannot join each other.
            Message::JoinRequest { node, gateway }
                if self.state == State::Head && self.asked.is_none() =>
            {
                let has_room = self.members().count() < self.degree_limit;
                if let Some(peer) =
                    self.peers.get_mut(node).filter(|peer| has_room || peer.member.is_some())
                {
                    peer.member = Some((cx.now, gateway));
                    let accept = Message::JoinAccept { head: cx.main };
                    cx.unicast(from, 1, |out| accept.write(out));
                }
            }
            _ => {}
        }
    }

    fn lose(&mut self, neighbour: Addr) {
        self.peers.remove(neighbour);
    }

    fn before_hello(&mut self, cx: &mut Context, neighbours: &Neighbours, hello: &mut Vec<u8>) {
        // Counted from the first HELLO, since a restarted node is silent for a while.
        if self.state == State::Undecided(Time::MAX) {
            self.state =
                State::Undecided(cx.within(self.interval * JITTER) + self.interval * LISTEN);
        }
        self.maintain(cx);
        self.seek_cluster(cx, neighbours);
        let head = match self.state {
            State::Undecided(_) => None,
            State::Member(head) => Some(head),
            State::Head => Some(cx.main),
        };
        if self.state == State::Head {
            self.send_status(cx);
        }
        write_list(hello, Extension::CLUSTER, head);
        let (mut near, mut far) = (Vec::new(), Vec::new());
        announce(
            cx.main,
            self.peers.iter().map(|(addr, peer)| (addr, peer.head)),
            &mut near,
            &mut far,
        );
        far.retain(|_| self.minimal);
        for (kind, heads) in [(Extension::NEAR_HEADS, near), (Extension::FAR_HEADS, far)] {
            if !heads.is_empty() {
                write_list(hello, kind, heads);
            }
        }
    }

    /// The first relay after a head must reach further than the second.
    fn reach(&self, sender: Option<Addr>) -> u8 {
        1 + u8::from(
            self.minimal
                && self.state != State::Head
                && sender.is_some_and(|sender| self.is_head(sender)),
        )
    }

    fn forwarders(&mut self, cx: &Context, named_by: Option<Addr>, destination: Addr) -> Vec<Addr> {
        let mut named = match (self.state, named_by) {
            // The request reaches a member by being sent at all.
            (State::Head, _) if self.members().any(|member| member == destination) => Vec::new(),
            (State::Head, _) => self.onward(cx, named_by),
            (_, None) if self.heads().next().is_none() => {
                self.peers.iter().map(|(addr, _)| addr).collect()
            }
            // A source ignores its own request when its head hands it back, so it does a gateway's
            // work at once.
            (_, None) => self.onward(cx, None),
            (_, Some(sender)) if self.is_head(sender) => self.onward(cx, named_by),
            _ => self.heads().collect(),
        };
        // A second relay named only the heads beside it, so a head may have to ask it for more.
        let may_name_sender = self.minimal && self.state == State::Head;
        named.retain(|&addr| Some(addr) != named_by || (may_name_sender && !self.is_head(addr)));
        named
    }

    fn role(&self) -> Role {
        match self.state {
            State::Undecided(_) => Role::Undecided,
            State::Member(_) if self.is_gateway() && !self.minimal => Role::Relay,
            State::Member(_) => Role::Ordinary,
            State::Head => Role::Head,
        }
    }

    fn describe(&mut self, cx: &Context, view: &mut View) {
        view.relays = self.onward(cx, None);
        if let State::Member(head) = self.state {
            view.head = self.is_head(head).then_some(head);
        }
    }
}
