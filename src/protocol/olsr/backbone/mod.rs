//! `olsr-backbone`: an OLSR node that learns its radio, and forwards by positions.
//!
//! OLSR, with the scheme in `election`, keeps the relays, the topology and the routing table. This
//! engine stands around it, and takes over applications' floods and the packets that have a header.

mod election;
mod floods;
mod forwarding;
mod links;
mod lists;
mod locations;
mod reach;
mod settings;

use std::borrow::Borrow;
use std::collections::VecDeque;

pub(crate) use settings::{DEFAULTS, SETTINGS};

use super::Olsr;
use crate::protocol::context::{Context, Hop, Interface};
use crate::protocol::engine::Engine;
use crate::protocol::expiring::Expiring;
use crate::protocol::log::explain;
use crate::protocol::places::{to_place, to_point};
use crate::protocol::{
    Carried, Config, DataPacket, Datagram, Delivery, Error, Event, Role, Route, Routing, Scope,
    Tuple, View,
};
#[cfg(feature = "sim")]
use crate::protocol::{prefetch::Step, shared::Shared};
use crate::types::settings::Settings;
use crate::types::{Addr, Origin, Time};
use crate::wire;
use crate::wire::olsr::backbone::{LOCATION, Location};
use crate::wire::olsr::{
    APPLICATION, Application, Body, Dialect, Direction, Message, Packet, Target,
};
use election::Election;
use floods::Floods;
use forwarding::{COPY_MEMORY, Held};
use locations::{Locations, Sighting};
use settings::{DETOURS, GEOGRAPHIC, PACKET_HOLD_TIME};

/// The type of an application's message to every node.
const BROADCAST: u8 = Direction::BROADCAST.bits() | APPLICATION;

#[repr(C)]
struct Backbone {
    olsr: Olsr<Election>,
    floods: Floods,
    locations: Locations,
    /// In the order of their times.
    held: VecDeque<Held>,
    /// By its source and id, the highest round in which a packet has been here.
    packets: Expiring<(Addr, u32), Option<u8>>,
    origin: Origin,
    is_geographic: bool,
    detours: u8,
    hold_time: Time,
}

pub(in crate::protocol) fn build(config: &Config) -> Box<dyn Engine> {
    let mut node = Backbone {
        olsr: Olsr::new(config),
        floods: Floods::new(),
        locations: Locations::new(),
        held: VecDeque::new(),
        packets: Expiring::new(COPY_MEMORY),
        origin: Origin::default(),
        is_geographic: true,
        detours: 0,
        hold_time: Time::ZERO,
    };
    node.take_settings(&config.settings);
    Box::new(node)
}

/// Whether a message goes by contention, and not through the relays.
fn is_contended(message: &Message) -> bool {
    matches!(message.header.kind, BROADCAST | LOCATION)
}

impl Backbone {
    fn take_settings(&mut self, settings: &Settings) {
        self.floods.configure(settings);
        self.origin = crate::protocol::settings::origin(settings);
        self.is_geographic = settings.get(GEOGRAPHIC);
        (self.detours, self.hold_time) = (settings.get(DETOURS), settings.get(PACKET_HOLD_TIME));
        self.packets.set_hold(self.hold_time + COPY_MEMORY);
    }

    fn main_of(&self, addr: Addr) -> Addr {
        self.olsr.topology.main_of(addr)
    }

    fn process_packet<'a, I>(
        &mut self,
        cx: &mut Context,
        on: Interface,
        datagram: &Datagram,
        messages: impl Fn() -> I,
    ) -> Result<(), wire::Error>
    where
        I: Iterator<Item: Borrow<Message<'a>>>,
    {
        let mut locations = messages().filter(|it| it.borrow().header.kind == LOCATION);
        locations.try_for_each(|it| Location::parse(it.borrow().received).map(drop))?;
        let mut is_admitted = true;
        for message in messages() {
            if let &Message { header, body: Body::Hello(hello), .. } = message.borrow()
                && header.ttl > 0
                && !cx.is_own(header.originator)
            {
                self.olsr.scheme.rate_hello(
                    cx,
                    (header.originator, on.hop_to(datagram.source)),
                    &hello,
                );
                is_admitted = self.olsr.scheme.admits(header.originator);
            }
        }
        let is_for_olsr =
            |it: &Message| !is_contended(it) && (is_admitted || !matches!(it.body, Body::Hello(_)));
        self.olsr.process_packet(cx, on, datagram, || {
            messages().filter(|it| is_for_olsr(it.borrow()))
        })?;
        for message in messages() {
            let message: &Message = message.borrow();
            match message.body {
                _ if message.header.ttl == 0 => {}
                Body::Hello(hello) => {
                    self.floods.repair(cx, &self.olsr.scheme, message.header.originator, &hello)
                }
                _ if is_contended(message) => {
                    self.hear_flood(cx, self.main_of(datagram.source), message)
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn hear_flood(
        &mut self,
        cx: &mut Context,
        sender: Addr,
        &Message { header, body, received }: &Message,
    ) {
        self.olsr.scheme.links.confirm(cx.now, sender);
        let Some(born) = self.floods.hear(cx, &self.olsr.scheme, sender, header, received) else {
            return;
        };
        if let Body::Application(application) = body {
            cx.emit(Event::Delivered(Delivery {
                originator: header.originator,
                sequence: header.sequence.into(),
                hops: u32::from(header.hops) + 1,
                payload: application.payload.to_vec(),
            }));
        } else if let Ok(Location { place, velocity, sought }) = Location::parse(received) {
            let sighting = Sighting { at: born, position: to_point(&self.origin, place), velocity };
            if !self.locations.learn(cx.now, header.originator, sighting) {
                cx.over_limit("the set of locations");
            }
            self.release(cx, Some(header.originator));
            match sought {
                Some(addr) if cx.is_own(addr) => self.announce(cx),
                Some(addr) => self.locations.note_search(cx.now, self.main_of(addr)),
                None => {}
            }
        }
    }

    /// Tells every node where this one is, unless it has just done so.
    fn announce(&mut self, cx: &mut Context) {
        if self.locations.announces(cx.now) {
            explain!(cx, Routes, "announces where it is");
            self.flood_location(cx, None);
        }
    }

    /// Asks a node to announce itself, unless somebody has of late.
    fn search(&mut self, cx: &mut Context, sought: Addr) {
        if self.locations.may_search(cx.now, self.main_of(sought)) {
            explain!(cx, Routes, "asks where {sought} is");
            self.locations.note_search(cx.now, self.main_of(sought));
            self.flood_location(cx, Some(sought));
        }
    }

    fn flood_location(&mut self, cx: &mut Context, sought: Option<Addr>) {
        if let Some(own) = cx.motion_now() {
            let location = Location {
                place: to_place(&self.origin, own.position),
                velocity: own.velocity(),
                sought,
            };
            self.flood(cx, LOCATION, &location.to_bytes());
        }
    }

    /// Gives the message's sequence number.
    fn flood(&mut self, cx: &mut Context, kind: u8, body: &[u8]) -> u16 {
        let header = self.olsr.output.header(cx, kind, Time::ZERO, u8::MAX);
        self.floods.originate(cx, &self.olsr.scheme, header, body);
        self.send_floods(cx);
        header.sequence
    }

    fn send_floods(&mut self, cx: &mut Context) {
        if self.floods.deadline() <= cx.now {
            self.floods.send_due(cx, |cx, header, body| {
                self.olsr.send_now(cx, &Message::new(header, Body::Unknown(body)))
            });
        }
    }
}

impl Engine for Backbone {
    fn configure(&mut self, cx: &mut Context, settings: &Settings) {
        self.olsr.configure(cx, settings);
        self.take_settings(settings);
    }

    fn start(&mut self, cx: &mut Context) {
        self.olsr.start(cx);
        self.floods.restart(cx.now);
    }

    fn stop(&mut self, cx: &mut Context) {
        self.olsr.stop(cx);
        self.floods.restart(cx.now);
        self.drop_held(cx);
        self.packets.clear();
        self.locations = Locations::new();
    }

    fn interface_down(&mut self, cx: &mut Context, slot: u8) {
        self.olsr.interface_down(cx, slot);
        self.olsr.scheme.links.drop_interface(slot);
    }

    fn receive(
        &mut self,
        cx: &mut Context,
        on: Interface,
        datagram: &Datagram,
    ) -> Result<(), wire::Error> {
        let packet = Packet::parse(datagram.payload, Dialect::Cbl)?;
        self.process_packet(cx, on, datagram, || packet.messages())
    }

    #[cfg(feature = "sim")]
    fn receive_shared(
        &mut self,
        cx: &mut Context,
        on: Interface,
        shared: &Shared,
    ) -> Result<(), wire::Error> {
        let messages = shared.olsr_messages(Dialect::Cbl)?;
        self.process_packet(cx, on, &shared.datagram, || messages.iter())
    }

    #[cfg(feature = "sim")]
    fn prefetches(&self) -> bool {
        true
    }

    #[cfg(feature = "sim")]
    fn prefetch(&self, shared: &Shared, step: Step) {
        self.olsr.prefetch(shared, step);
    }

    fn timeout(&mut self, cx: &mut Context) {
        if self.olsr.deadline() <= cx.now {
            if self.olsr.output.hello.from <= cx.now {
                self.olsr.scheme.digest = self.floods.digest(cx);
            }
            self.olsr.timeout(cx);
        }
        self.send_floods(cx);
        self.release(cx, None);
    }

    fn deadline(&self) -> Time {
        let held = self.held.front().map_or(Time::MAX, |held| held.until);
        self.olsr.deadline().min(self.floods.deadline()).min(held)
    }

    fn link_failed(&mut self, cx: &mut Context, on: Interface, neighbour: Addr) {
        self.olsr.link_failed(cx, on, neighbour);
        let main = self.main_of(neighbour);
        self.olsr.scheme.links.fail(main);
    }

    fn unicast_ended(&mut self, cx: &mut Context, to: Hop, attempts: u32, acknowledged: bool) {
        self.olsr.unicast_ended(cx, to, attempts, acknowledged);
        let main = self.main_of(to.addr);
        self.olsr.scheme.links.count_unicast(cx.now, main, attempts, acknowledged);
    }

    fn data_heard(&mut self, cx: &mut Context, from: Hop) {
        let main = self.main_of(from.addr);
        self.olsr.scheme.links.confirm(cx.now, main);
    }

    fn role(&self) -> Role {
        self.olsr.role()
    }

    fn view(&mut self, cx: &Context, view: &mut View) {
        self.olsr.view(cx, view);
    }

    fn tuples(&mut self, cx: &Context) -> Vec<Tuple> {
        self.olsr.tuples(cx)
    }

    fn route(&mut self, cx: &Context, destination: Addr) -> Option<Route> {
        self.olsr.route(cx, destination)
    }

    fn routes(&mut self, cx: &Context) -> Vec<Route> {
        self.olsr.routes(cx)
    }

    fn route_packet(&mut self, cx: &mut Context, packet: DataPacket) -> Routing {
        self.olsr.route_packet(cx, packet)
    }

    fn route_carried(
        &mut self,
        cx: &mut Context,
        packet: DataPacket,
        carried: &mut Carried,
    ) -> Routing {
        match self.is_geographic && cx.motion.is_some() {
            true => self.forward(cx, packet, carried),
            false if cx.is_own(packet.destination) => Routing::NoRoute,
            false => self.route_by_table_alone(cx, packet),
        }
    }

    fn message_overhead(&self) -> usize {
        self.olsr.message_overhead()
    }

    fn send_message(
        &mut self,
        cx: &mut Context,
        _scope: Scope,
        payload: &[u8],
    ) -> Result<u32, Error> {
        let mut body = Vec::new();
        Application { target: Target::Directed, up: Addr::NONE, down: Addr::NONE, payload }
            .write(&mut body);
        Ok(self.flood(cx, BROADCAST, &body).into())
    }
}
