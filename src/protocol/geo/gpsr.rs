//! Greedy perimeter stateless routing (Karp and Kung): beacons, and the header around the rules of
//! [`crate::select::geo`].

use super::links::{Channel, Link, Report};
use crate::protocol::context::{Context, Hop, Interface};
use crate::protocol::engine::Engine;
use crate::protocol::expiring::Expiring;
use crate::protocol::log::explain;
use crate::protocol::places::{own_place, to_place, to_point};
use crate::protocol::settings::{self, HELLO_INTERVAL};
use crate::protocol::{Carried, Config, DataPacket, Datagram, Role, Route, Routing, View, warning};
use crate::select::Neighbourhood;
use crate::select::geo::{Perimeter, Planar, RatedLink, Station, gpsr, link_aware_gpsr};
use crate::types::settings::{Kind, Settings, choice, settings};
use crate::types::{Addr, Origin, Setting, SortedMap, Time};
use crate::wire;
use crate::wire::geo::{self, Beacon, Extras, Header, Message, MotionBeacon};

/// How long a link-aware node remembers a packet. No link layer keeps a frame for as long.
const PACKET_MEMORY: Time = Time::from_secs(5);

pub(crate) const BEACON: &[Setting] =
    &[HELLO_INTERVAL.or(1.5).with_help("Mean time between beacons.")];

choice! {
    pub(crate) enum Graph {
        RelativeNeighbourhood = "rng",
        Gabriel = "gabriel",
    }
}

settings! {
    pub(crate) const SETTINGS = [
        NEIGHBOUR_HOLD_TIME: Time = Setting::following(
            "neighbour_hold_time",
            Kind::Seconds(0.01, 6000.0),
            ("4.5 x hello_interval, or 16 x if link_aware", |s| {
                let intervals = if s.get(LINK_AWARE) { 16.0 } else { 4.5 };
                intervals * s.number(HELLO_INTERVAL)
            }),
            "How long a beacon holds.",
        ),
        PLANAR_GRAPH: Graph = Setting::new("planar_graph", Graph::KIND, 0.0, "The relative neighbourhood graph or the Gabriel graph, for going round a void."),
        LINK_AWARE: bool = Setting::new("link_aware", Kind::Flag, 0.0, "Weigh a neighbour's progress by its link's delivery ratio, and extrapolate its position by its velocity."),
    ];
}

pub(in crate::protocol) fn check(settings: &Settings) -> Result<(), String> {
    settings.require_above(NEIGHBOUR_HOLD_TIME, HELLO_INTERVAL)
}

struct Neighbour {
    hop: Hop,
    link: Link,
    until: Time,
}

/// What a link-aware node remembers of a packet that has come from a neighbour.
#[derive(Default)]
struct Visit {
    /// Every greedy hop leads nearer than the packet has been, so a second such arrival is a copy.
    has_come_greedily: bool,
    /// Its state when it last came, from which it is routed again after a link failure.
    perimeter: Option<geo::Perimeter>,
}

struct Params {
    interval: Time,
    hold: Time,
    planar: Planar,
    is_link_aware: bool,
    origin: Origin,
}

impl Params {
    fn new(settings: &Settings) -> Params {
        Params {
            interval: settings.get(HELLO_INTERVAL),
            hold: settings.get(NEIGHBOUR_HOLD_TIME),
            planar: match settings.get(PLANAR_GRAPH) {
                Graph::RelativeNeighbourhood => Planar::RelativeNeighbourhood,
                Graph::Gabriel => Planar::Gabriel,
            },
            is_link_aware: settings.get(LINK_AWARE),
            origin: settings::origin(settings),
        }
    }
}

struct Gpsr {
    params: Params,
    /// By main address. Readers pass over those that have expired.
    neighbours: SortedMap<Addr, Neighbour>,
    beacon_at: Time,
    /// Of the last link-aware beacon.
    sequence: u8,
    channel: Channel,
    /// By a packet's source and id.
    visits: Expiring<(Addr, u32), Visit>,
}

pub(in crate::protocol) fn build(config: &Config) -> Box<dyn Engine> {
    Box::new(Gpsr {
        params: Params::new(&config.settings),
        neighbours: SortedMap::default(),
        beacon_at: Time::MAX,
        sequence: 0,
        channel: Channel::default(),
        visits: Expiring::new(PACKET_MEMORY),
    })
}

impl Gpsr {
    fn heard(&self, now: Time) -> impl Iterator<Item = (Addr, &Neighbour)> {
        self.neighbours.iter().filter(move |(_, neighbour)| neighbour.until >= now)
    }

    /// The estimates of the link to a neighbour's interface, and of the channel, if the node keeps any.
    fn estimates_of(&mut self, hop: Hop) -> Option<(&mut Link, &Channel)> {
        let mut all = self.neighbours.values_mut();
        let neighbour = self.params.is_link_aware.then(|| all.find(|it| it.hop == hop))??;
        Some((&mut neighbour.link, &self.channel))
    }

    fn beacon(&mut self, cx: &Context) -> Message<'static> {
        let beacon = Beacon { sender: cx.main, place: own_place(&self.params.origin, cx) };
        if !self.params.is_link_aware {
            return Message::Beacon(beacon);
        }
        let own = cx.motion_now().unwrap_or_default();
        for neighbour in self.neighbours.values_mut() {
            neighbour.link.watch(&mut self.channel, cx.now, own.position, self.params.interval);
        }
        self.channel.update();
        self.sequence = self.sequence.wrapping_add(1);
        Message::MotionBeacon(MotionBeacon::new(beacon, self.sequence, own.velocity()))
    }

    /// Notes a packet that has just come from a neighbour, and tells whether it is a copy. A packet that
    /// the link layer has handed back gets the state with which it came.
    fn recognise(
        &mut self,
        cx: &mut Context,
        packet: DataPacket,
        id: u32,
        header: &mut Header,
    ) -> bool {
        let key = (packet.source, id);
        if packet.previous_hop.is_none() || packet.failures > 0 {
            header.perimeter =
                self.visits.get(cx.now, key).map_or(header.perimeter, |it| it.perimeter);
            return false;
        }
        let Some(visit) = self.visits.renew(cx.now, key) else {
            over_limit!(cx, "the set of recent packets");
            return false;
        };
        visit.perimeter = header.perimeter;
        header.perimeter.is_none() && std::mem::replace(&mut visit.has_come_greedily, true)
    }

    /// The next hop towards the node `target`, and the header from here on. `previous` is the interface
    /// that the packet has come from.
    fn choose(
        &self,
        cx: &Context,
        target: Addr,
        header: Header,
        previous: Option<Addr>,
    ) -> Option<(Addr, Header)> {
        let Params { ref origin, planar, interval, .. } = self.params;
        // Rounded as its beacons are, so that all nodes see the same graph.
        let own = Station { addr: cx.main, position: to_point(origin, own_place(origin, cx)) };
        // A packet that the link layer has handed back starts its way round afresh.
        let state = header.perimeter.filter(|it| it.sender != cx.main).map(|it| Perimeter {
            entered: to_point(origin, it.entered),
            face: to_point(origin, it.face),
            first_edge: it.first_edge,
            sender: Station { addr: it.sender, position: to_point(origin, it.sender_place) },
        });
        let goal = Station { addr: target, position: to_point(origin, header.destination) };
        let heard = self
            .heard(cx.now)
            .map(|(addr, it)| (Station { addr, position: it.link.position(cx.now) }, it));
        let (next, after) = if self.params.is_link_aware {
            // Two nodes side by side may each extrapolate the other to be the nearer.
            let left = |it: &Station| it.position.distance(goal.position);
            let would_bounce = |(station, it): &(Station, &Neighbour)| {
                state.is_none() && Some(it.hop.addr) == previous && left(station) < left(&own)
            };
            let rate = |(station, it): (Station, &Neighbour)| {
                let (delivery_probability, alive_probability) =
                    it.link.estimate(&self.channel, cx.now, own.position, interval);
                RatedLink { station, delivery_probability, alive_probability }
            };
            let links = Vec::from_iter(heard.filter(|it| !would_bounce(it)).map(rate));
            link_aware_gpsr(own, &links, goal, state, planar)
        } else {
            gpsr(own, &Vec::from_iter(heard.map(|(station, _)| station)), goal, state, planar)
        }?;
        if state.is_none() && after.is_some() {
            explain!(
                cx,
                Routes,
                "starts round a void towards {target}: no neighbour is nearer to it"
            );
        }
        let perimeter = after.map(|it| geo::Perimeter {
            entered: to_place(origin, it.entered),
            face: to_place(origin, it.face),
            first_edge: it.first_edge,
            sender: it.sender.addr,
            sender_place: to_place(origin, it.sender.position),
        });
        Some((next, Header { perimeter, ..header }))
    }
}

impl Engine for Gpsr {
    fn configure(&mut self, cx: &mut Context, settings: &Settings) {
        self.params = Params::new(settings);
        if !cx.interfaces.is_empty() {
            cx.keep_within(&mut self.beacon_at, self.params.interval * 3 / 2);
        }
    }

    fn start(&mut self, cx: &mut Context) {
        self.beacon_at = cx.within(self.params.interval);
    }

    fn stop(&mut self, _cx: &mut Context) {
        self.neighbours = SortedMap::default();
        self.channel = Channel::default();
        self.visits.clear();
    }

    fn interface_down(&mut self, _cx: &mut Context, slot: u8) {
        self.neighbours.retain(|_, neighbour| neighbour.hop.slot != slot);
    }

    fn receive(
        &mut self,
        cx: &mut Context,
        on: Interface,
        datagram: &Datagram,
    ) -> Result<(), wire::Error> {
        let (Beacon { sender, place }, motion) = match Message::parse(datagram.payload)? {
            Message::Beacon(beacon) => (beacon, None),
            Message::MotionBeacon(it) => (it.beacon, self.params.is_link_aware.then_some(it)),
            Message::Broadcast(_) => return Ok(()),
        };
        if cx.is_own(sender) {
            return Ok(());
        }
        if self.route(cx, sender).is_none() {
            explain!(cx, Links, "gains a link to {sender}: it hears its beacon");
        }
        let (hop, until) = (on.hop_to(datagram.source), cx.now + self.params.hold);
        let report = Report {
            at: cx.now,
            position: to_point(&self.params.origin, place),
            velocity: motion.map(|it| it.metres_per_second()).unwrap_or_default(),
            sequence: motion.map(|it| it.sequence),
        };
        let new = || Neighbour { hop, link: Link::new(report), until };
        match self.neighbours.get_or_insert(sender, Neighbourhood::MAX_NEIGHBOURS, new) {
            Some(neighbour) if self.params.is_link_aware => {
                let own = cx.motion_now().unwrap_or_default().position;
                neighbour.link.hear(&mut self.channel, own, report);
                (neighbour.hop, neighbour.until) = (hop, until);
            }
            Some(neighbour) => *neighbour = new(),
            None => over_limit!(cx, "the neighbour set"),
        }
        Ok(())
    }

    fn timeout(&mut self, cx: &mut Context) {
        self.neighbours.retain(|addr, Neighbour { until, .. }| {
            if *until < cx.now {
                explain!(cx, Links, "loses the link to {addr}: its last beacon expired at {until}");
            }
            *until >= cx.now
        });
        let beacon = self.beacon(cx);
        cx.broadcast(1, &beacon.to_bytes());
        self.beacon_at = cx.within(self.params.interval) + self.params.interval / 2;
    }

    fn deadline(&self) -> Time {
        self.beacon_at
    }

    fn link_failed(&mut self, cx: &mut Context, on: Interface, neighbour: Addr) {
        if let Some((link, _)) = self.estimates_of(on.hop_to(neighbour)) {
            return link.count_failure();
        }
        self.neighbours.retain(|_, known| known.hop != on.hop_to(neighbour));
        explain!(cx, Links, "loses the link to {neighbour}: the link layer gave up on it");
    }

    fn unicast_ended(&mut self, cx: &mut Context, to: Hop, attempts: u32, acknowledged: bool) {
        if let Some((link, channel)) = self.estimates_of(to) {
            link.count_unicast(channel, cx.now, attempts, acknowledged);
        }
    }

    fn data_heard(&mut self, cx: &mut Context, from: Hop) {
        if let Some((link, _)) = self.estimates_of(from) {
            link.confirm(cx.now);
        }
    }

    fn role(&self) -> Role {
        Role::Ordinary
    }

    fn view(&mut self, cx: &Context, view: &mut View) {
        view.role = self.role();
        view.neighbours.extend(self.heard(cx.now).map(|(addr, _)| addr));
    }

    /// It keeps no routes, so only neighbours have one.
    fn route(&mut self, cx: &Context, destination: Addr) -> Option<Route> {
        let Hop { addr, slot } =
            self.neighbours.get(destination).filter(|it| it.until >= cx.now)?.hop;
        Some(Route {
            destination,
            prefix_len: 32,
            next_hop: addr,
            interface: cx.interface(slot)?.id,
            hops: 1,
        })
    }

    fn routes(&mut self, cx: &Context) -> Vec<Route> {
        self.neighbours
            .keys()
            .to_vec()
            .into_iter()
            .filter_map(|addr| self.route(cx, addr))
            .collect()
    }

    fn route_packet(&mut self, cx: &mut Context, packet: DataPacket) -> Routing {
        cx.warn(warning::NO_DESTINATION);
        self.route(cx, packet.destination).map_or(Routing::NoRoute, Routing::Forward)
    }

    fn route_carried(
        &mut self,
        cx: &mut Context,
        packet: DataPacket,
        carried: &mut Carried,
    ) -> Routing {
        let destination = packet.destination;
        if cx.is_own(destination) {
            return Routing::NoRoute;
        }
        let (mut header, extras) = match (&carried.header[..], carried.destination) {
            ([], Some(position)) => {
                let id = self.params.is_link_aware.then(|| cx.rng.next_u64() as u32);
                let destination = to_place(&self.params.origin, position);
                let gateway = carried.gateway.filter(|addr| addr.is_node());
                (Header { destination, perimeter: None }, Extras { gateway, id })
            }
            ([], None) => {
                explain!(cx, Routes, "is not told where {destination} is");
                return self.route(cx, destination).map_or(Routing::NoRoute, Routing::Forward);
            }
            (bytes, _) => match Header::parse_with_extras(bytes) {
                Ok(parsed) => parsed,
                Err(fault) => return cx.drop_malformed(destination, fault),
            },
        };
        if extras.id.is_some_and(|id| self.recognise(cx, packet, id, &mut header)) {
            explain!(cx, Drops, "drops a second copy of a packet for {destination}");
            carried.is_duplicate = true;
            return Routing::NoRoute;
        }
        let target = extras.gateway.unwrap_or(destination);
        if cx.is_own(target) {
            if cx.is_gateway_to(destination).is_none() {
                explain!(cx, Drops, "drops a packet for {destination}: it is no gateway to there");
            }
            return Routing::NoRoute;
        }
        let previous = packet.previous_hop.map(|(_, addr)| addr);
        let Some((next, header)) = self.choose(cx, target, header, previous) else {
            explain!(cx, Drops, "drops a packet for {destination}: no face leads nearer to it");
            return Routing::NoRoute;
        };
        header.write(extras, &mut carried.header);
        carried.is_essential = header.perimeter.is_some();
        let route = self.route(cx, next).map(|route| Route {
            destination,
            hops: 1 + u32::from(next != target),
            ..route
        });
        route.map_or(Routing::NoRoute, Routing::Forward)
    }
}
