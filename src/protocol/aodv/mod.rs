//! The AODV node (RFC 3561). Who forwards a route request is behind [`scheme::Scheme`].

mod discovery;
mod input;
mod judge;
mod neighbour;
mod output;
mod route;
mod scheme;
mod settings;

pub(super) use scheme::{Flooding, cluster, mpr};
pub(super) use settings::{
    ENABLE_BROADCAST, HELLO, NAMING_SETTINGS, PLAIN_SETTINGS, SETTINGS, check,
};

use super::context::{Context, Hop, Interface};
use super::delayed::Delayed;
use super::engine::Engine;
use super::expiring::Expiring;
use super::log::explain;
use super::{Config, DataPacket, Datagram, DropReason, Role, Route, Routing, View};
use crate::types::settings::Settings;
use crate::types::{Addr, Time};
use crate::wire;
use crate::wire::aodv::{Message, Packet};
use discovery::Discovery;
use judge::Judge;
use neighbour::Neighbours;
use output::RateLimit;
use route::{Prefix, Table};
use scheme::Scheme;
use settings::{Params, REBOOTED};

struct Aodv<S> {
    params: Params,
    scheme: S,
    judge: Option<Box<Judge>>,
    sequence: u32,
    request_id: u32,
    table: Table,
    neighbours: Neighbours,
    discovery: Discovery,
    /// Requests by originator and id, each with the greatest [`Scheme::reach`] that it has been
    /// forwarded for.
    requests: Expiring<(Addr, u32), u8>,
    /// IP broadcasts of data, by source and id.
    broadcasts: Expiring<(Addr, u64), ()>,
    delayed: Delayed,
    errors: RateLimit,
    hello_at: Time,
    /// Whether neighbours have yet to hear of a new interval, which only a HELLO can tell them.
    interval_changed: bool,
    /// Whether the next start follows a loss of state, and until when the node then only listens.
    has_run: bool,
    silent_until: Time,
}

pub(super) fn build<S: Scheme>(config: &Config) -> Box<dyn Engine> {
    let params = Params::new(&config.settings);
    Box::new(Aodv {
        params,
        scheme: S::new(&config.settings),
        judge: Judge::new(config),
        sequence: 0,
        request_id: 0,
        table: Table::new(params.delete_period),
        neighbours: Neighbours::default(),
        discovery: Discovery::default(),
        requests: Expiring::new(params.path_discovery),
        broadcasts: Expiring::new(params.path_discovery),
        delayed: Delayed::default(),
        errors: RateLimit::default(),
        hello_at: Time::MAX,
        interval_changed: false,
        has_run: config.settings.get(REBOOTED),
        silent_until: Time::MIN,
    })
}

impl<S: Scheme> Aodv<S> {
    /// Section 6.13.
    fn is_silent(&self, cx: &Context) -> bool {
        cx.now < self.silent_until
    }

    /// The length of this node's own network that holds an address, unless the table has a longer
    /// prefix for it, such as a node that is known to be in the ad hoc network.
    fn own_prefix(&mut self, cx: &Context, addr: Addr) -> Option<u8> {
        cx.is_gateway_to(addr).filter(|&len| !self.table.has_longer_prefix(cx.now, addr, len))
    }

    /// Section 6.11, case (i).
    fn lose_link(&mut self, cx: &mut Context, hop: Hop, why: &str) {
        explain!(cx, Links, "loses the link to {}: {why}", hop.addr);
        if let Some(link) =
            self.neighbours.remove(hop).filter(|link| self.neighbours.hop_to(link.main).is_none())
        {
            self.scheme.lose(link.main);
        }
        self.break_routes(cx, |next_hop| next_hop == hop);
    }

    /// Section 6.2: using a route keeps it, its next hop, and the way back to the source.
    fn keep_alive(&mut self, cx: &Context, toward: Addr, in_use: bool) {
        let until = cx.now + self.params.active_route;
        let Some((_, entry)) = self.table.best(cx.now, toward).filter(|(_, entry)| entry.active)
        else {
            return;
        };
        match in_use {
            true => entry.confirm(cx.now, until),
            false => entry.prolong(until, self.params.next_hop_memory),
        }
        let via = entry.next_hop;
        if let Some(next_hop) =
            self.table.active(cx.now, Prefix::host(via.addr)).filter(|entry| entry.next_hop == via)
        {
            next_hop.prolong(until, self.params.next_hop_memory);
        }
    }
}

impl<S: Scheme> Engine for Aodv<S> {
    fn configure(&mut self, cx: &mut Context, settings: &Settings) {
        let before = std::mem::replace(&mut self.params, Params::new(settings));
        self.scheme.configure(settings);
        self.judge.iter_mut().for_each(|judge| judge.configure(settings));
        self.table.set_delete_period(cx.now, self.params.delete_period);
        self.requests.set_hold(self.params.path_discovery);
        self.broadcasts.set_hold(self.params.path_discovery);
        self.interval_changed |= self.params.allowed_silence() != before.allowed_silence();
        match self.params.hello_interval {
            Some(interval) => cx.keep_within(&mut self.hello_at, interval),
            None if before.hello_interval.is_some() => {
                self.hello_at = Time::MAX;
                self.neighbours.stop_watching();
            }
            None => {}
        }
    }

    fn start(&mut self, cx: &mut Context) {
        if std::mem::replace(&mut self.has_run, true) {
            self.silent_until = cx.now + self.params.delete_period;
        }
        self.hello_at =
            self.params.hello_interval.map_or(Time::MAX, |interval| cx.within(interval));
        self.scheme.start(cx);
    }

    fn stop(&mut self, cx: &mut Context) {
        self.discovery.drop_packets(cx, DropReason::NodeDown, |_| true);
        self.discovery = Discovery::default();
        self.table = Table::new(self.params.delete_period);
        self.neighbours = Neighbours::default();
        self.delayed = Delayed::default();
        self.judge.iter_mut().for_each(|judge| judge.held = Default::default());
        self.requests.clear();
        self.broadcasts.clear();
    }

    fn interface_down(&mut self, cx: &mut Context, slot: u8) {
        self.break_routes(cx, |next_hop| next_hop.slot == slot);
        self.neighbours
            .on_interface(slot)
            .into_iter()
            .for_each(|hop| self.lose_link(cx, hop, "its interface is down"));
    }

    fn receive(
        &mut self,
        cx: &mut Context,
        on: Interface,
        datagram: &Datagram,
    ) -> Result<(), wire::Error> {
        self.process(cx, on.hop_to(datagram.source), datagram, &Packet::parse(datagram.payload)?);
        self.finish_searches(cx);
        Ok(())
    }

    fn timeout(&mut self, cx: &mut Context) {
        self.neighbours.blacklist_failures(cx.now, None, self.params.blacklist);
        for hop in self.neighbours.overdue(cx.now) {
            self.lose_link(cx, hop, "it has been silent for allowed_hello_loss intervals");
        }
        self.continue_searches(cx);
        if self.hello_at <= cx.now {
            self.send_hello(cx);
        }
        let due = self.judge.as_mut().map(|judge| judge.held.take_due(cx.now));
        for (request, ttl) in due.into_iter().flatten() {
            self.forward_held_request(cx, request, ttl);
        }
        self.delayed.send_due(cx);
    }

    fn deadline(&self) -> Time {
        self.hello_at
            .min(self.neighbours.deadline())
            .min(self.discovery.deadline())
            .min(self.delayed.deadline())
            .min(self.judge.as_ref().map_or(Time::MAX, |judge| judge.held.deadline()))
    }

    /// The host does not say what the frame held, so a reply that was sent just now is taken to be lost.
    fn link_failed(&mut self, cx: &mut Context, on: Interface, neighbour: Addr) {
        self.neighbours.blacklist_failures(
            cx.now,
            Some(on.hop_to(neighbour)),
            self.params.blacklist,
        );
        self.lose_link(cx, on.hop_to(neighbour), "the link layer gave up on it");
    }

    /// Section 6.8: only the failure of a reply blacklists its next hop.
    fn frame_lost(
        &mut self,
        cx: &mut Context,
        on: Interface,
        neighbour: Addr,
        datagram: Option<&[u8]>,
    ) {
        let message = datagram.and_then(|bytes| Packet::parse(bytes).ok()).map(|it| it.message());
        if matches!(message, Some(Message::Reply(_))) {
            self.neighbours.blacklist(cx.now, on.hop_to(neighbour), self.params.blacklist);
        }
        self.lose_link(cx, on.hop_to(neighbour), "the link layer gave up on it");
    }

    fn data_heard(&mut self, cx: &mut Context, from: Hop) {
        self.neighbours.hear(cx.now, from);
    }

    fn role(&self) -> Role {
        self.scheme.role()
    }

    fn view(&mut self, cx: &Context, view: &mut View) {
        view.role = self.role();
        view.neighbours.extend(self.neighbours.symmetric());
        view.neighbours.sort_unstable();
        view.neighbours.dedup();
        self.scheme.describe(cx, view);
    }

    fn route(&mut self, cx: &Context, destination: Addr) -> Option<Route> {
        let own = cx.is_gateway_to(destination).unwrap_or(0);
        let best = self.table.best(cx.now, destination).filter(|(key, _)| key.len > own);
        best.and_then(|(key, entry)| entry.to_route(cx, key))
    }

    fn routes(&mut self, cx: &Context) -> Vec<Route> {
        self.table.all(cx.now).filter_map(|(key, entry)| entry.to_route(cx, key)).collect()
    }

    fn route_packet(&mut self, cx: &mut Context, packet: DataPacket) -> Routing {
        if self.own_prefix(cx, packet.destination).is_some() {
            self.packet_arrived(cx, packet.source);
            return Routing::NoRoute;
        }
        if packet.forwarded && self.is_silent(cx) {
            self.silent_until = cx.now + self.params.delete_period;
            explain!(
                cx,
                Drops,
                "drops a packet for {}: this node has restarted, and still waits",
                packet.destination
            );
            self.report_unreachable(cx, packet.destination);
            return Routing::NoRoute;
        }
        let Some(route) = self.route(cx, packet.destination) else { return self.hold(cx, packet) };
        self.keep_alive(cx, packet.destination, true);
        self.keep_alive(cx, packet.source, false);
        Routing::Forward(route)
    }

    fn packet_arrived(&mut self, cx: &mut Context, source: Addr) {
        self.keep_alive(cx, source, false);
    }

    fn is_new_broadcast(&mut self, cx: &mut Context, packet: DataPacket) -> bool {
        let key = (packet.source, packet.id);
        let is_new = !cx.is_own(packet.source) && self.broadcasts.get(cx.now, key).is_none();
        let wanted = self.params.forward_broadcasts && is_new;
        let remembered = wanted && self.broadcasts.renew(cx.now, key).is_some();
        if wanted && !remembered {
            over_limit!(cx, "the set of IP broadcasts");
        }
        remembered
    }
}
