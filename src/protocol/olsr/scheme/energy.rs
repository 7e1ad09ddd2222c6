//! Energy-aware clustering (Loutfi and Elkoutbi), with HELLO and TC alone.

use super::observer::Observer;
use super::{Scheme, Tag};
use crate::protocol::context::Context;
use crate::protocol::custom::Instance;
use crate::protocol::log::{Names, explain};
use crate::protocol::olsr::heard::Heard;
use crate::protocol::olsr::neighbour::{Neighbour, Neighbours};
use crate::protocol::settings::FULL_ENERGY;
use crate::protocol::{Config, Role, View, warning};
use crate::select::cluster::{Announcer, Candidate, Reach, announce, connectors, elect_head};
use crate::types::settings::{Kind, Settings, choice, settings};
use crate::types::{Addr, Setting, SortedMap, Time};
use crate::wire::olsr::{Companion, Hello, LinkCode, decode_time};

settings! {
    pub(crate) const CLUSTER_SETTINGS = [
        CLUSTERING_INTERVAL: Time = Setting::new(
            "clustering_interval",
            Kind::Seconds(0.01, 1e6),
            10.0,
            "Time between the samples that heads are elected by. Nodes' clocks must agree.",
        ),
    ];
}

settings! {
    pub(crate) const SETTINGS = [
        CRITERION: Ranking = Setting::new(
            "criterion",
            Ranking::KIND,
            0.0,
            "What heads are elected by: residual energy, the number of neighbours, or the number of MPRs among those that have stayed since the last sample.",
        ),
    ];
}

choice! {
    /// The built-in criteria.
    pub(crate) enum Ranking {
        Energy = "energy",
        Degree = "degree",
        MprDensity = "mpr-density",
    }
}

/// The HELLO's reserved bits: 2 of state, 2 of the sample's number, and 12 of its value.
const STEPS: u16 = 0x0FFF;
const SAMPLES: usize = 4;

/// Bits of a link block's reserved byte.
const MY_HEAD: u8 = 0x01;
const IS_HEAD: u8 = 0x02;
/// In a block of code 0, which a plain OLSR node passes over: heads two hops from the sender.
const FAR_HEAD: u8 = 0x04;
/// For `mpr-density` alone: the MPRs that the sender would select under RFC 3626.
const MY_MPR: u8 = 0x08;
/// In a block of code 0 without addresses: some neighbour has listed the sender so.
const AM_MPR: u8 = 0x10;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Undecided,
    Member,
    /// A member that carries traffic between clusters.
    Connector,
    Head,
}

#[derive(Default)]
enum Criterion {
    /// With the joules of the top step.
    Energy(f64),
    #[default]
    Degree,
    MprDensity,
    Custom(Instance, Observer),
}

/// What a neighbour's last HELLO said.
#[derive(Debug, Default)]
struct Peer {
    heard: Option<Time>,
    state: State,
    value: f64,
    /// This node's value of the same sample. Idling drains more between two samples than nodes
    /// differ by, so no other can be compared. It is kept here because sample numbers come round.
    own_value: f64,
    /// Whether this node has yet to take that sample.
    early: bool,
    head: Addr,
    near_heads: Vec<Addr>,
    far_heads: Vec<Addr>,
    /// Whether it has this node as its head or as a connector.
    selects: bool,
    /// Whether it would have this node as an MPR, and whether any node would have it as one.
    marks_as_mpr: bool,
    is_mpr: bool,
}

#[derive(Default)]
pub(crate) struct Clustering {
    criterion: Criterion,
    interval: Time,
    /// This node's last values by their sample's number, the newest number, and the next one's time.
    values: [f64; SAMPLES],
    sample: usize,
    sample_at: Time,
    sampled: bool,
    state: State,
    head: Option<Addr>,
    connectors: Vec<Addr>,
    far_heads: Vec<(u8, Addr)>,
    /// Those that it would select under RFC 3626, for `mpr-density`.
    mprs: Vec<Addr>,
    peers: SortedMap<Addr, Peer>,
}

impl Clustering {
    fn next_sample_time(&self, now: Time) -> Time {
        self.interval * (now.as_nanos().div_euclid(self.interval.as_nanos()) + 1)
    }

    /// The neighbours' weights, on a scale on which this node's is the second result.
    fn weights<'a>(
        &'a self,
        neighbours: &'a Neighbours,
    ) -> (impl Iterator<Item = (Addr, &'a Peer, f64)> + Clone, f64) {
        let peers = neighbours
            .symmetric()
            .filter_map(|neighbour| Some((neighbour.addr, self.peers.get(neighbour.addr)?)));
        let own = self.peers.values().map(|peer| peer.own_value).fold(0.0, f64::max);
        (peers.map(move |(addr, peer)| (addr, peer, own + (peer.value - peer.own_value))), own)
    }
}

impl Scheme for Clustering {
    fn new(config: &Config) -> Clustering {
        let mut clustering = Clustering::default();
        if let Some(scheme) = &config.scheme {
            clustering.criterion =
                Criterion::Custom(scheme.instantiate(&config.settings), Observer::default());
        }
        clustering.configure(&config.settings);
        clustering
    }

    fn configure(&mut self, settings: &Settings) {
        match (&mut self.criterion, settings.get(CRITERION)) {
            (Criterion::Custom(scheme, observer), _) => {
                scheme.configure(settings);
                *observer = Observer::new(settings);
            }
            (built_in, Ranking::Energy) => *built_in = Criterion::Energy(settings.get(FULL_ENERGY)),
            (built_in, Ranking::Degree) => *built_in = Criterion::Degree,
            (built_in, Ranking::MprDensity) => *built_in = Criterion::MprDensity,
        }
        self.interval = settings.get(CLUSTERING_INTERVAL);
    }

    fn start(&mut self, cx: &mut Context) {
        (self.sample_at, self.sampled, self.state, self.head) =
            (cx.now, false, State::Undecided, None);
        (self.connectors, self.far_heads, self.peers) = Default::default();
    }

    fn follow_intervals(&mut self, cx: &Context) {
        self.sample_at = self.sample_at.min(self.next_sample_time(cx.now));
    }

    fn deadline(&self) -> Time {
        self.sample_at
    }

    fn tick(&mut self, cx: &mut Context, neighbours: &mut Neighbours) {
        let last = self.values[self.sample];
        let value = match &mut self.criterion {
            // A host that reports no energy has mains power.
            Criterion::Energy(full) => {
                if cx.energy.is_none() && self.sampled {
                    cx.warn(warning::NO_ENERGY);
                }
                (cx.energy.unwrap_or(*full).min(*full) / *full * f64::from(STEPS)).floor()
            }
            Criterion::Degree => neighbours.symmetric().count() as f64,
            Criterion::MprDensity => {
                let counts = |neighbour: &&Neighbour| {
                    cx.now - neighbour.since >= self.interval
                        && self.peers.get(neighbour.addr).is_some_and(|peer| peer.is_mpr)
                };
                neighbours.symmetric().filter(counts).count() as f64
            }
            Criterion::Custom(scheme, observer) => {
                let mut around =
                    observer.surroundings(cx, scheme, neighbours, self.head.as_slice());
                scheme.weigh(cx, &mut around).map_or(last, f64::from)
            }
        };
        let number = cx.now.as_nanos().div_euclid(self.interval.as_nanos());
        (self.sample, self.sample_at) =
            (number.rem_euclid(SAMPLES as i64) as usize, self.next_sample_time(cx.now));
        if !std::mem::replace(&mut self.sampled, true) {
            self.values = [value; SAMPLES];
        }
        // The next slot too, for a neighbour whose clock is a little ahead.
        (self.values[self.sample], self.values[(self.sample + 1) % SAMPLES]) = (value, value);
        for peer in self.peers.values_mut().filter(|peer| peer.early) {
            (peer.own_value, peer.early) = (value, false);
        }
    }

    fn hear(&mut self, cx: &Context, sender: &mut Neighbour, heard: &Heard) -> bool {
        // There is no entry without a neighbour, whose number has a limit.
        let Some(peer) = self.peers.get_or_insert(sender.addr, usize::MAX, Peer::default) else {
            return false;
        };
        sender.report.signal = cx.signal;
        let bits = heard.hello.reserved;
        peer.state = [State::Undecided, State::Member, State::Connector, State::Head]
            [usize::from(bits >> 14)];
        let sample = usize::from(bits >> 12) % SAMPLES;
        peer.own_value = self.values[sample];
        peer.early = !self.sampled || sample == (self.sample + 1) % SAMPLES;
        if !matches!(self.criterion, Criterion::Custom(..)) {
            peer.value = (bits & STEPS).into();
        }
        // The parts of a HELLO that exceeds the MTU come in one burst.
        if peer.heard.is_none_or(|last| cx.now - last > decode_time(heard.hello.htime) / 4) {
            (peer.heard, peer.head, peer.selects) = (Some(cx.now), Addr::NONE, false);
            (peer.marks_as_mpr, peer.is_mpr) = (false, false);
            peer.near_heads.clear();
            peer.far_heads.clear();
        }
        for block in heard.hello.links.iter() {
            let addrs = block.addrs.iter().map(|addr| heard.main_of(cx, addr));
            peer.is_mpr |= block.reserved & AM_MPR != 0;
            peer.marks_as_mpr |=
                block.reserved & MY_MPR != 0 && addrs.clone().any(|addr| addr == cx.main);
            if block.reserved & (MY_HEAD | IS_HEAD | FAR_HEAD) == 0 {
                continue;
            }
            let heads = if block.reserved & FAR_HEAD != 0 {
                &mut peer.far_heads
            } else {
                &mut peer.near_heads
            };
            heads.extend(
                addrs
                    .clone()
                    .take(crate::select::Neighbourhood::MAX_NEIGHBOURS.saturating_sub(heads.len())),
            );
            peer.head =
                addrs.clone().next().filter(|_| block.reserved & MY_HEAD != 0).unwrap_or(peer.head);
        }
        peer.selects |= sender.selected_by_last_hello;
        if peer.state == State::Head {
            peer.head = sender.addr;
        }
        let relays = matches!(peer.state, State::Connector | State::Head);
        std::mem::replace(&mut sender.report.relay, relays) != relays
    }

    fn hear_companion(&mut self, cx: &Context, sender: &mut Neighbour, companion: &Companion) {
        if let (Criterion::Custom(_, observer), Some(peer)) =
            (&self.criterion, self.peers.get_mut(sender.addr))
        {
            observer.hear(cx, sender, companion);
            peer.value = companion.weight.unwrap_or(0.0).into();
        }
    }

    fn elect(&mut self, cx: &mut Context, neighbours: &mut Neighbours) {
        self.peers.retain(|addr, _| neighbours.get(addr).is_some());
        self.mprs.clear();
        if matches!(self.criterion, Criterion::MprDensity) {
            self.mprs.extend(neighbours.graph.mpr(1));
        }
        let (peers, own) = self.weights(neighbours);
        let candidates: Vec<_> = peers
            .clone()
            .map(|(addr, peer, weight)| {
                Candidate::new(addr, weight, matches!(peer.state, State::Member | State::Connector))
            })
            .collect();
        let head = elect_head(cx.main, own, &candidates).ok().filter(|_| !candidates.is_empty());

        let selected_by = |head_only: bool| {
            peers.clone().any(|(_, peer, _)| {
                peer.selects && peer.head != cx.main && (!head_only || peer.state == State::Head)
            })
        };
        let (state, reach) = match head {
            None => (State::Undecided, None),
            Some(head) if head == cx.main => (State::Head, Some(Reach::ThreeHops)),
            Some(_) if selected_by(true) => (State::Connector, Some(Reach::TwoHops)),
            Some(_) if selected_by(false) => (State::Connector, None),
            Some(_) => (State::Member, None),
        };
        let announcers: Vec<_> = (peers.clone())
            .map(|(addr, peer, weight)| Announcer {
                is_head: peer.state == State::Head,
                ..Announcer::new(addr, weight, &peer.near_heads, &peer.far_heads)
            })
            .collect();
        let chosen = reach
            .and_then(|reach| connectors(&announcers, reach, &[cx.main]).ok())
            .unwrap_or_default();
        let (mut near, mut far) = (Vec::new(), Vec::new());
        announce(cx.main, peers.map(|(addr, peer, _)| (addr, peer.head)), &mut near, &mut far);
        match head
            .filter(|&head| head != self.head.unwrap_or(cx.main) || self.state == State::Undecided)
        {
            Some(head) if head == cx.main => explain!(
                cx,
                Relays,
                "becomes a head: its weight of {own} beats every neighbour that is no member"
            ),
            Some(head) => explain!(
                cx,
                Relays,
                "joins {head}: it is the heaviest neighbour that is no member, and beats this node's {own}"
            ),
            None => {}
        }
        if chosen != self.connectors {
            explain!(cx, Relays, "selects {} to reach the other heads nearby", Names(&chosen));
        }
        (self.state, self.head, self.connectors) =
            (state, head.filter(|&head| head != cx.main), chosen);
        self.far_heads =
            far.into_iter().filter(|_| state != State::Head).map(|head| (FAR_HEAD, head)).collect();
    }

    fn fill_hello(&self, _cx: &Context, hello: &mut Hello) -> Option<(LinkCode, u8)> {
        hello.reserved = (self.state as u16) << 14
            | (self.sample as u16) << 12
            | (self.values[self.sample] as u16).min(STEPS);
        self.peers.values().any(|peer| peer.marks_as_mpr).then_some((LinkCode(0), AM_MPR))
    }

    fn companion(&self, cx: &Context) -> Option<Companion<'_>> {
        let Criterion::Custom(scheme, observer) = &self.criterion else { return None };
        Some(Companion {
            weight: Some(self.values[self.sample] as f32),
            ..observer.companion(cx, scheme.carries())
        })
    }

    fn tag(&self, _cx: &Context, neighbour: &Neighbour) -> Tag {
        let is_mine = self.head == Some(neighbour.addr);
        let is_head =
            is_mine || self.peers.get(neighbour.addr).is_some_and(|peer| peer.state == State::Head);
        let reserved = (u8::from(is_mine) * MY_HEAD)
            | (u8::from(is_head) * IS_HEAD)
            | (u8::from(self.mprs.contains(&neighbour.addr)) * MY_MPR);
        Tag {
            relay: is_mine || self.connectors.contains(&neighbour.addr),
            reserved,
            ..Tag::default()
        }
    }

    fn other_nodes(&self) -> &[(u8, Addr)] {
        &self.far_heads
    }

    fn advertise(&mut self, cx: &Context, neighbours: &mut Neighbours, links: &mut Vec<Addr>) {
        let is_member = |addr| self.peers.get(addr).is_some_and(|peer| peer.head == cx.main);
        let listed = neighbours
            .symmetric()
            .filter(|neighbour| neighbour.report.relay || is_member(neighbour.addr));
        links.extend(
            listed.map(|neighbour| neighbour.addr).filter(|_| self.role(neighbours).relays()),
        );
    }

    fn forwards(&self, neighbours: &Neighbours, _sender: Option<&Neighbour>) -> bool {
        self.role(neighbours).relays()
    }

    fn carries(&self, neighbour: &Neighbour) -> bool {
        neighbour.report.relay
    }

    fn role(&self, _neighbours: &Neighbours) -> Role {
        [Role::Undecided, Role::Ordinary, Role::Relay, Role::Head][self.state as usize]
    }

    fn describe(&mut self, _neighbours: &mut Neighbours, view: &mut View) {
        view.head = self.head;
        view.relays.extend(self.connectors.iter().chain(&self.head));
    }
}
