//! The OLSR node (RFC 3626). Whatever depends on the relay scheme is behind [`scheme::Scheme`].

mod advertisement;
mod costs;
mod duplicate;
pub(super) mod embedded;
mod fish_eye;
mod heard;
mod hello;
mod input;
mod link;
mod neighbour;
mod olsrd;
mod output;
mod prefetch;
mod quality;
mod route;
mod scheme;
pub(super) mod settings;
mod timer;
mod topology;
mod two_hop;

pub(super) use prefetch::ENGINE_BYTES;
pub(super) use quality::{
    COUNT_ACKS, QUALITY_SETTINGS, SMOOTHING_SETTINGS, WINDOW_SETTINGS, min_signal,
};
pub(super) use scheme::{cbl, custom, energy, etx, mpr, smf};
pub(super) use settings::{
    MPR_SETTINGS, OLSRD_SETTINGS, ROUTING_SETTINGS, SETTINGS, SPARSE_SETTINGS,
    WILLINGNESS_SETTINGS, check,
};

use super::context::{Context, Hop, Interface};
use super::engine::Engine;
use super::log::explain;
use super::{Config, DataPacket, Datagram, Error, Role, Route, Routing, Scope, Tuple, View};
#[cfg(feature = "sim")]
use super::{prefetch::Step, shared::Shared};
use crate::types::settings::Settings;
use crate::types::{Addr, Time};
use crate::wire;
use crate::wire::olsr::{Application, MESSAGE_HEADER, PACKET_HEADER, Packet};
use duplicate::Duplicates;
use hello::Listing;
use neighbour::Neighbours;
use output::Output;
use route::Routes;
use scheme::Scheme;
use settings::Params;
use topology::Topology;

/// What every datagram touches comes first, so that it shares few cache lines.
#[repr(C)]
pub(super) struct Olsr<S> {
    neighbours: Neighbours,
    topology: Topology,
    duplicates: Duplicates,
    params: Params,
    output: Output,
    scheme: S,
    routes: Routes,
    listing: Listing,
    /// A buffer for the plain form of a message with costs.
    plain: Vec<u8>,
}

/// The sets of an OLSR node, whatever its scheme.
struct Tables<'a> {
    neighbours: &'a Neighbours,
    topology: &'a Topology,
    duplicates: &'a Duplicates,
}

pub(super) fn build<S: Scheme>(config: &Config) -> Box<dyn Engine> {
    Box::new(Olsr::<S>::new(config))
}

impl<S: Scheme> Olsr<S> {
    pub fn new(config: &Config) -> Self {
        let params = Params::new(&config.settings);
        Olsr {
            params,
            scheme: S::new(config),
            neighbours: Neighbours::new(Addr::NONE, &params),
            topology: Topology::default(),
            duplicates: Duplicates::new(params.duplicate_hold),
            routes: Routes::new(&params),
            output: Output::default(),
            listing: Listing::default(),
            plain: Vec::new(),
        }
    }

    /// Tuples have no timers. They are expired before any use, with the same result whenever.
    #[inline]
    fn expire(&mut self, cx: &Context) {
        self.neighbours.expire(cx);
        self.topology.expire(cx.now);
    }

    fn tables(&self) -> Tables<'_> {
        Tables {
            neighbours: &self.neighbours,
            topology: &self.topology,
            duplicates: &self.duplicates,
        }
    }

    /// A packet of this node's own that has no route goes to the neighbour `fallback`.
    pub fn route_packet_or_via(
        &mut self,
        cx: &mut Context,
        packet: DataPacket,
        fallback: Option<Addr>,
    ) -> Routing {
        let DataPacket { destination, forwarded, .. } = packet;
        let fallback = fallback.filter(|_| !forwarded && cx.is_gateway_to(destination).is_none());
        let route = self
            .route(cx, destination)
            .or_else(|| Some(Route { destination, ..self.route(cx, fallback?)? }));
        if route.is_none() && cx.is_gateway_to(destination).is_none() {
            explain!(
                cx,
                Drops,
                "has no route to {destination}: its {} symmetric neighbours and the TCs that it \
                 holds lead to {} nodes, and not to that one",
                self.neighbours.symmetric().count(),
                self.routes.reached()
            );
        }
        route.map_or(Routing::NoRoute, Routing::Forward)
    }

    /// With a `goal`, the table may hold no more than the route to that.
    fn fresh_routes(&mut self, cx: &Context, goal: Option<Addr>) -> &Routes {
        self.expire(cx);
        self.routes.refresh(cx, &self.scheme, &self.neighbours, &self.topology, goal);
        &self.routes
    }
}

impl<S: Scheme> Engine for Olsr<S> {
    fn configure(&mut self, cx: &mut Context, settings: &Settings) {
        self.expire(cx);
        let before = std::mem::replace(&mut self.params, Params::new(settings));
        self.neighbours.configure(cx, &self.params);
        self.duplicates.set_hold(self.params.duplicate_hold);
        self.scheme.configure(settings);
        if !cx.interfaces.is_empty() {
            self.output.follow_intervals(cx, &self.params);
            self.scheme.follow_intervals(cx);
        }
        if self.params.listed_by_both != before.listed_by_both {
            self.routes = Routes::new(&self.params);
        }
        if self.params.refresh < before.refresh || self.params.hello.hold != before.hello.hold {
            self.listing = Listing::default();
        }
    }

    fn start(&mut self, cx: &mut Context) {
        self.neighbours = Neighbours::new(cx.main, &self.params);
        self.scheme.start(cx);
        self.output.start(cx, &self.params);
    }

    fn stop(&mut self, _cx: &mut Context) {
        self.neighbours = Neighbours::new(Addr::NONE, &self.params);
        self.topology = Topology::default();
        self.routes = Routes::new(&self.params);
        self.duplicates = Duplicates::new(self.params.duplicate_hold);
        self.output.stop();
        self.listing = Listing::default();
    }

    fn interface_down(&mut self, cx: &mut Context, slot: u8) {
        self.expire(cx);
        self.neighbours.drop_interface(cx, slot);
    }

    fn receive(
        &mut self,
        cx: &mut Context,
        on: Interface,
        datagram: &Datagram,
    ) -> Result<(), wire::Error> {
        let packet = Packet::parse(datagram.payload, S::DIALECT)?;
        prefetch::packet(&self.tables(), &packet, datagram.source);
        self.process_packet(cx, on, datagram, || packet.messages())
    }

    #[cfg(feature = "sim")]
    fn receive_shared(
        &mut self,
        cx: &mut Context,
        on: Interface,
        shared: &Shared,
    ) -> Result<(), wire::Error> {
        let messages = shared.olsr_messages(S::DIALECT)?;
        self.process_packet(cx, on, &shared.datagram, || messages.iter())
    }

    #[cfg(feature = "sim")]
    fn prefetches(&self) -> bool {
        true
    }

    #[cfg(feature = "sim")]
    fn prefetch(&self, shared: &Shared, step: Step) {
        if let Ok(messages) = shared.olsr_messages(S::DIALECT) {
            prefetch::step(&self.tables(), messages, shared.datagram.source, step);
        }
    }

    fn timeout(&mut self, cx: &mut Context) {
        if self.scheme.deadline() <= cx.now {
            self.expire(cx);
            self.scheme.tick(cx, &mut self.neighbours);
            for message in self.scheme.release(cx.now) {
                self.output.forward_now(cx, &message);
            }
        }
        self.emit_due(cx);
    }

    fn deadline(&self) -> Time {
        self.output.deadline().min(self.scheme.deadline())
    }

    fn link_failed(&mut self, cx: &mut Context, on: Interface, neighbour: Addr) {
        self.expire(cx);
        if self.params.link_feedback {
            let selectors = self.neighbours.selectors;
            self.neighbours.lose_link(cx, on.hop_to(neighbour));
            if self.neighbours.selectors < selectors {
                // Section 9.3: a selector that was lost to a link failure is withdrawn early.
                self.output.hasten_tc(cx.within(self.params.max_jitter));
            }
        } else {
            explain!(cx, Links, "keeps the link to {neighbour}: link_feedback is off");
        }
    }

    fn unicast_ended(&mut self, cx: &mut Context, to: Hop, attempts: u32, acknowledged: bool) {
        if self.params.sensing.counts_acks {
            self.expire(cx);
            self.neighbours.rate_link(cx, to, |quality, sensing| {
                quality.count_unicast(sensing, cx.now, attempts, acknowledged)
            });
        }
    }

    fn role(&self) -> Role {
        self.scheme.role(&self.neighbours)
    }

    fn view(&mut self, cx: &Context, view: &mut View) {
        self.expire(cx);
        view.role = self.role();
        view.neighbours.reserve(self.neighbours.links.len());
        view.neighbours.extend(self.neighbours.symmetric().map(|neighbour| neighbour.addr));
        self.scheme.describe(&mut self.neighbours, view);
        // A choice stands until the next election, but means nothing once its link is gone.
        let present = |addr: &Addr| view.neighbours.binary_search(addr).is_ok();
        view.relays.retain(present);
        view.relays.sort_unstable();
        view.relays.dedup();
        for choice in [&mut view.head, &mut view.chain_up, &mut view.chain_down] {
            *choice = choice.filter(present);
        }
    }

    fn tuples(&mut self, cx: &Context) -> Vec<Tuple> {
        self.expire(cx);
        let mut tuples = Vec::new();
        self.neighbours.list(&mut tuples);
        self.topology.list(cx.now, &mut tuples);
        tuples
    }

    fn route(&mut self, cx: &Context, destination: Addr) -> Option<Route> {
        if !S::ROUTES {
            return None;
        }
        // A gateway must not hand its own network's packets to another gateway.
        let own = cx.is_gateway_to(destination);
        self.fresh_routes(cx, Some(destination))
            .find(destination)
            .filter(|route| own.is_none_or(|len| len < route.prefix_len))
    }

    fn route_packet(&mut self, cx: &mut Context, packet: DataPacket) -> Routing {
        self.route_packet_or_via(cx, packet, None)
    }

    fn routes(&mut self, cx: &Context) -> Vec<Route> {
        if !S::ROUTES {
            return Vec::new();
        }
        let mut routes = self.fresh_routes(cx, None).all();
        // As in `route`: a host may install this table, and then never asks.
        routes.retain(|route| !cx.networks.contains(&(route.destination, route.prefix_len)));
        routes
    }

    fn message_overhead(&self) -> usize {
        PACKET_HEADER + MESSAGE_HEADER + Application::OVERHEAD
    }

    fn send_message(
        &mut self,
        cx: &mut Context,
        scope: Scope,
        payload: &[u8],
    ) -> Result<u32, Error> {
        self.expire(cx);
        self.originate(cx, scope, payload)
    }
}
