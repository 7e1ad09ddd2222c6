//! Greedy perimeter stateless routing (Karp and Kung): beacons, and the header around the rules of
//! [`crate::select::geo`].

use crate::protocol::context::{Context, Hop, Interface};
use crate::protocol::engine::Engine;
use crate::protocol::log::explain;
use crate::protocol::places::{own_place, to_place, to_point};
use crate::protocol::settings::{self, HELLO_INTERVAL};
use crate::protocol::{Carried, Config, DataPacket, Datagram, Role, Route, Routing, View, warning};
use crate::select::Neighbourhood;
use crate::select::geo::{Perimeter, Planar, Station, gpsr};
use crate::types::settings::{Kind, Settings, choice, settings};
use crate::types::{Addr, Origin, Point, Setting, SortedMap, Time};
use crate::wire;
use crate::wire::geo::{self, Beacon, Header, Message};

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
            ("4.5 x hello_interval", |s| 4.5 * s.number(HELLO_INTERVAL)),
            "How long a beacon holds.",
        ),
        PLANAR_GRAPH: Graph = Setting::new("planar_graph", Graph::KIND, 0.0, "The relative neighbourhood graph or the Gabriel graph, for going round a void."),
    ];
}

pub(in crate::protocol) fn check(settings: &Settings) -> Result<(), String> {
    settings.require_above(NEIGHBOUR_HOLD_TIME, HELLO_INTERVAL)
}

struct Neighbour {
    hop: Hop,
    position: Point,
    until: Time,
}

struct Params {
    interval: Time,
    hold: Time,
    planar: Planar,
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
            origin: settings::origin(settings),
        }
    }
}

struct Gpsr {
    params: Params,
    /// By main address. Readers pass over those that have expired.
    neighbours: SortedMap<Addr, Neighbour>,
    beacon_at: Time,
}

pub(in crate::protocol) fn build(config: &Config) -> Box<dyn Engine> {
    Box::new(Gpsr {
        params: Params::new(&config.settings),
        neighbours: SortedMap::default(),
        beacon_at: Time::MAX,
    })
}

impl Gpsr {
    fn heard(&self, now: Time) -> impl Iterator<Item = (Addr, &Neighbour)> {
        self.neighbours.iter().filter(move |(_, neighbour)| neighbour.until >= now)
    }

    /// The next hop, and the header from here on.
    fn choose(&self, cx: &Context, destination: Addr, header: Header) -> Option<(Addr, Header)> {
        let origin = &self.params.origin;
        // Rounded as its beacons are, so that all nodes see the same graph.
        let own = Station { addr: cx.main, position: to_point(origin, own_place(origin, cx)) };
        let neighbours: Vec<_> =
            self.heard(cx.now).map(|(addr, it)| Station { addr, position: it.position }).collect();
        // A packet that the link layer has handed back starts its way round afresh.
        let state = header.perimeter.filter(|it| it.sender != cx.main).map(|it| Perimeter {
            entered: to_point(origin, it.entered),
            face: to_point(origin, it.face),
            first_edge: it.first_edge,
            sender: Station { addr: it.sender, position: to_point(origin, it.sender_place) },
        });
        let goal = Station { addr: destination, position: to_point(origin, header.destination) };
        let (next, after) = gpsr(own, &neighbours, goal, state, self.params.planar)?;
        if state.is_none() && after.is_some() {
            explain!(
                cx,
                Routes,
                "starts round a void towards {destination}: no neighbour is nearer to it"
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
        let Message::Beacon(Beacon { sender, place }) = Message::parse(datagram.payload)? else {
            return Ok(());
        };
        if cx.is_own(sender) {
            return Ok(());
        }
        if self.route(cx, sender).is_none() {
            explain!(cx, Links, "gains a link to {sender}: it hears its beacon");
        }
        let (hop, until) = (on.hop_to(datagram.source), cx.now + self.params.hold);
        let heard = || Neighbour { hop, position: to_point(&self.params.origin, place), until };
        match self.neighbours.get_or_insert(sender, Neighbourhood::MAX_NEIGHBOURS, heard) {
            Some(neighbour) => *neighbour = heard(),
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
        let place = own_place(&self.params.origin, cx);
        cx.broadcast(1, &Message::Beacon(Beacon { sender: cx.main, place }).to_bytes());
        self.beacon_at = cx.within(self.params.interval) + self.params.interval / 2;
    }

    fn deadline(&self) -> Time {
        self.beacon_at
    }

    fn link_failed(&mut self, cx: &mut Context, on: Interface, neighbour: Addr) {
        self.neighbours.retain(|_, known| known.hop != on.hop_to(neighbour));
        explain!(cx, Links, "loses the link to {neighbour}: the link layer gave up on it");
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
        let header = match (&carried.header[..], carried.destination) {
            ([], Some(position)) => {
                Header { destination: to_place(&self.params.origin, position), perimeter: None }
            }
            ([], None) => {
                explain!(cx, Routes, "is not told where {destination} is");
                return self.route(cx, destination).map_or(Routing::NoRoute, Routing::Forward);
            }
            (bytes, _) => match Header::parse(bytes) {
                Ok(header) => header,
                Err(fault) => return cx.drop_malformed(destination, fault),
            },
        };
        let Some((next, header)) = self.choose(cx, destination, header) else {
            explain!(cx, Drops, "drops a packet for {destination}: no face leads nearer to it");
            return Routing::NoRoute;
        };
        header.write(&mut carried.header);
        carried.is_essential = header.perimeter.is_some();
        let route = self.route(cx, next).map(|route| Route {
            destination,
            hops: 1 + u32::from(next != destination),
            ..route
        });
        route.map_or(Routing::NoRoute, Routing::Forward)
    }
}
