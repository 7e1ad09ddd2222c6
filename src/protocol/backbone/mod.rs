//! `olsr-backbone`: a node that learns its radio, forwards by positions and floods by contention.
//!
//! | part | job |
//! |---|---|
//! | [`radio`], [`links`] | estimate each link's delivery probability, and whether it still exists |
//! | [`neighbours`] | keep the neighbours' own links, and predict how long each link will last |
//! | [`election`], [`advertising`] | choose the relays, and what their TCs list |
//! | [`floods`], [`locations`] | carry broadcasts, and find where distant nodes are |
//! | [`control`] | join those parts to each other and to OLSR, which none of them knows |
//! | [`forwarding`], [`held`] | route data packets, with [`forwarding::ControlPlane`] as their only source |
//! | [`settings`], [`tuning`] | the numbers that users set, and all the others |

mod advertising;
mod control;
mod election;
mod floods;
mod forwarding;
mod held;
mod links;
mod locations;
mod neighbours;
mod radio;
mod settings;
#[cfg(test)]
mod testing;
mod tuning;

pub(super) use settings::{DEFAULTS, SETTINGS};

use super::context::{Context, Hop, Interface};
use super::engine::Engine;
use super::{
    Carried, Config, DataPacket, Datagram, Error, Role, Route, Routing, Scope, Tuple, View,
};
#[cfg(feature = "sim")]
use super::{prefetch::Step, shared::Shared};
use crate::types::settings::Settings;
use crate::types::{Addr, Time};
use crate::wire;
use crate::wire::olsr::{Dialect, Packet};
use control::Control;
use forwarding::Forwarder;
use settings::Params;

/// The control plane comes first, since a node prefetches the start of its engine.
#[repr(C)]
struct Backbone {
    control: Control,
    forwarder: Forwarder,
}

pub(super) fn build(config: &Config) -> Box<dyn Engine> {
    let params = Params::new(&config.settings);
    Box::new(Backbone { control: Control::new(config, params), forwarder: Forwarder::new(params) })
}

impl Engine for Backbone {
    fn configure(&mut self, cx: &mut Context, settings: &Settings) {
        let params = Params::new(settings);
        self.control.configure(cx, settings, params);
        self.forwarder.configure(params);
    }

    fn start(&mut self, cx: &mut Context) {
        self.control.start(cx);
    }

    fn stop(&mut self, cx: &mut Context) {
        self.control.stop(cx);
        self.forwarder.stop(cx);
    }

    fn interface_down(&mut self, cx: &mut Context, slot: u8) {
        self.control.interface_down(cx, slot);
    }

    fn receive(
        &mut self,
        cx: &mut Context,
        on: Interface,
        datagram: &Datagram,
    ) -> Result<(), wire::Error> {
        let packet = Packet::parse(datagram.payload, Dialect::Cbl)?;
        let located = |cx: &mut Context, node| self.forwarder.release(cx, Some(node));
        self.control.receive(cx, on, datagram, || packet.messages(), located)
    }

    #[cfg(feature = "sim")]
    fn receive_shared(
        &mut self,
        cx: &mut Context,
        on: Interface,
        shared: &Shared,
    ) -> Result<(), wire::Error> {
        let messages = shared.olsr_messages(Dialect::Cbl)?;
        let located = |cx: &mut Context, node| self.forwarder.release(cx, Some(node));
        self.control.receive(cx, on, &shared.datagram, || messages.iter(), located)
    }

    #[cfg(feature = "sim")]
    fn prefetches(&self) -> bool {
        true
    }

    #[cfg(feature = "sim")]
    fn prefetch(&self, shared: &Shared, step: Step) {
        self.control.olsr.prefetch(shared, step);
    }

    fn timeout(&mut self, cx: &mut Context) {
        self.control.timeout(cx);
        self.forwarder.release(cx, None);
    }

    fn deadline(&self) -> Time {
        self.control.deadline().min(self.forwarder.deadline())
    }

    fn link_failed(&mut self, cx: &mut Context, on: Interface, neighbour: Addr) {
        self.control.link_failed(cx, on, neighbour);
    }

    fn unicast_ended(&mut self, cx: &mut Context, to: Hop, attempts: u32, acknowledged: bool) {
        self.control.unicast_ended(cx, to, attempts, acknowledged);
    }

    fn data_heard(&mut self, cx: &mut Context, from: Hop) {
        self.control.data_heard(cx, from);
    }

    fn role(&self) -> Role {
        self.control.olsr.role()
    }

    fn view(&mut self, cx: &Context, view: &mut View) {
        self.control.view(cx, view);
    }

    fn tuples(&mut self, cx: &Context) -> Vec<Tuple> {
        self.control.olsr.tuples(cx)
    }

    fn route(&mut self, cx: &Context, destination: Addr) -> Option<Route> {
        self.control.olsr.route(cx, destination)
    }

    fn routes(&mut self, cx: &Context) -> Vec<Route> {
        self.control.olsr.routes(cx)
    }

    fn route_packet(&mut self, cx: &mut Context, packet: DataPacket) -> Routing {
        self.control.route_packet(cx, packet)
    }

    fn route_carried(
        &mut self,
        cx: &mut Context,
        packet: DataPacket,
        carried: &mut Carried,
    ) -> Routing {
        self.forwarder.route(cx, &mut self.control, packet, carried)
    }

    fn message_overhead(&self) -> usize {
        self.control.olsr.message_overhead()
    }

    fn send_message(
        &mut self,
        cx: &mut Context,
        _scope: Scope,
        payload: &[u8],
    ) -> Result<u32, Error> {
        Ok(self.control.broadcast(cx, payload).into())
    }
}
