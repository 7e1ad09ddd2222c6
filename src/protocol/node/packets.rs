//! A node's part in forwarding data: where a packet is to go, and what the link layer did with it.

use super::{Node, check};
use crate::protocol::context::Interface;
use crate::protocol::log::explain;
use crate::protocol::{Carried, DataPacket, DropReason, Error, Load, Route, Routing};
use crate::types::{Addr, Time};

/// How often in a row a packet that the link layer gave up on gets another route.
const MAX_REROUTES: u8 = 4;

impl Node {
    /// Reports that the link layer gave up on a frame for a neighbour's interface, or that ARP
    /// got no answer from it.
    pub fn handle_link_failure(
        &mut self,
        now: Time,
        interface: u32,
        neighbour: Addr,
    ) -> Result<(), Error> {
        let on = self.note_failure(now, interface, neighbour)?;
        self.engine.link_failed(&mut self.cx, on, neighbour);
        self.report_role();
        Ok(())
    }

    /// The same from a host that knows what the frame held: one of the protocol's datagrams, or data.
    pub(crate) fn handle_lost_frame(
        &mut self,
        now: Time,
        interface: u32,
        neighbour: Addr,
        datagram: Option<&[u8]>,
    ) -> Result<(), Error> {
        let on = self.note_failure(now, interface, neighbour)?;
        self.engine.frame_lost(&mut self.cx, on, neighbour, datagram);
        self.report_role();
        Ok(())
    }

    fn note_failure(
        &mut self,
        now: Time,
        interface: u32,
        neighbour: Addr,
    ) -> Result<Interface, Error> {
        let on = self.find(interface)?;
        self.advance(now)?;
        let describe = |Load { busy_ratio, queued_frames }| {
            let percent = 100.0 * busy_ratio;
            format!(
                " (the channel was lately {percent:.0}% busy, with {queued_frames} frames queued)"
            )
        };
        explain!(
            self.cx,
            Links,
            "is told that the link layer gave up on {neighbour}{}",
            self.cx.load.map(describe).unwrap_or_default()
        );
        Ok(on)
    }

    /// Reports how a frame for a neighbour's interface has fared: how often the link layer sent it,
    /// and whether it was acknowledged in the end. One that was not is a link failure too.
    pub fn handle_unicast(
        &mut self,
        now: Time,
        interface: u32,
        neighbour: Addr,
        attempts: u32,
        acknowledged: bool,
    ) -> Result<(), Error> {
        let on = self.find(interface)?;
        check((1..=255).contains(&attempts), || {
            format!("a frame cannot have {attempts} attempts")
        })?;
        self.advance(now)?;
        self.engine.unicast_ended(&mut self.cx, on.hop_to(neighbour), attempts, acknowledged);
        self.report_role();
        Ok(())
    }

    /// Reports a unicast packet and asks what to do with it. Report one that has arrived here too,
    /// so that a reactive protocol keeps the way back; the answer for it is `NoRoute`.
    ///
    /// For an IP broadcast, give [`Addr::BROADCAST`] and an `id` that all its copies share. AODV
    /// with `enable_broadcast` answers `Forward` for the first copy.
    ///
    /// If [`Config::reroutes`](crate::protocol::Config::reroutes), report a link failure and then its packet again, with
    /// [`DataPacket::failures`] raised by one.
    pub fn route_packet(&mut self, now: Time, packet: DataPacket) -> Result<Routing, Error> {
        self.ask(now, packet, None)
    }

    /// The same from a host that lets a header travel with each packet, which a protocol that
    /// [`Protocol::carries_header`](crate::protocol::Protocol::carries_header) needs to route by positions. Send or hold the packet with the
    /// header that comes back, and report it with that after a link failure. Deliver a packet for this
    /// node unless it [`Carried::is_duplicate`].
    pub fn route_carried(
        &mut self,
        now: Time,
        packet: DataPacket,
        carried: &mut Carried,
    ) -> Result<Routing, Error> {
        check(carried.destination.is_none_or(|place| place.is_finite()), || {
            "the destination's position is not finite".into()
        })?;
        (carried.is_duplicate, carried.is_essential) = (false, false);
        self.ask(now, packet, self.protocol.carries_header().then_some(carried))
    }

    fn ask(
        &mut self,
        now: Time,
        packet: DataPacket,
        carried: Option<&mut Carried>,
    ) -> Result<Routing, Error> {
        let previous_hop = packet
            .previous_hop
            .map(|(interface, neighbour)| self.find(interface).map(|on| on.hop_to(neighbour)))
            .transpose()?;
        self.advance(now)?;
        self.cx.drop_reason = if self.is_up() { DropReason::NoRoute } else { DropReason::NodeDown };
        if let Some(from) = previous_hop {
            self.engine.data_heard(&mut self.cx, from);
        }
        if let Some(first) =
            self.cx.interfaces.first().filter(|_| packet.destination == Addr::BROADCAST)
        {
            let route = Route {
                destination: Addr::BROADCAST,
                prefix_len: 32,
                next_hop: Addr::BROADCAST,
                interface: first.id,
                hops: 1,
            };
            return Ok(if self.engine.is_new_broadcast(&mut self.cx, packet) {
                Routing::Forward(route)
            } else {
                Routing::NoRoute
            });
        }
        if !self.is_up() || !packet.destination.is_node() {
            let why = if self.is_up() { "that is no node's address" } else { "no interface is up" };
            explain!(self.cx, Drops, "drops a packet for {}: {why}", packet.destination);
            return Ok(Routing::NoRoute);
        }
        if packet.failures > if self.reroutes { MAX_REROUTES } else { 0 } {
            let DataPacket { destination, failures, .. } = packet;
            explain!(
                self.cx,
                Drops,
                "drops a packet for {destination}: the link layer has given up on it {failures} times"
            );
            return Ok(Routing::NoRoute);
        }
        let has_table = carried.is_none();
        let routing = match carried {
            Some(carried) => self.engine.route_carried(&mut self.cx, packet, carried),
            None if self.cx.is_own(packet.destination) => {
                self.engine.packet_arrived(&mut self.cx, packet.source);
                Routing::NoRoute
            }
            None => self.engine.route_packet(&mut self.cx, packet),
        };
        if let Routing::Forward(Route { next_hop, hops, .. }) = routing {
            let destination = packet.destination;
            // A protocol that routes by a header chooses one hop at a time, and knows no route's length.
            let length =
                || if has_table { format!(": the route has {hops} hops") } else { String::new() };
            explain!(self.cx, Routes, "sends a packet for {destination} to {next_hop}{}", length());
        }
        Ok(routing)
    }
}

/// What the data plane needs besides.
impl Node {
    /// The time of the last input.
    pub(crate) fn now(&self) -> Time {
        self.cx.now
    }

    pub(crate) fn reroutes(&self) -> bool {
        self.reroutes
    }

    /// Fails unless the interface is up.
    pub(crate) fn mtu(&self, interface: u32) -> Result<usize, Error> {
        self.find(interface).map(|on| on.mtu)
    }

    pub(crate) fn least_mtu(&self) -> usize {
        self.cx.interfaces.iter().map(|on| on.mtu).min().unwrap_or(u16::MAX.into())
    }

    /// Whether an address is this node's own, and whether it is in a network that this node announces.
    pub(crate) fn is_end_of(&self, destination: Addr) -> (bool, bool) {
        let is_up = self.is_up();
        (
            is_up && self.cx.is_own(destination),
            is_up && self.cx.is_gateway_to(destination).is_some(),
        )
    }

    /// Why the last packet was answered with [`Routing::NoRoute`].
    pub(crate) fn drop_reason(&self) -> DropReason {
        self.cx.drop_reason
    }

    pub(crate) fn explain_drop(&self, destination: Addr, reason: DropReason) {
        explain!(self.cx, Drops, "drops a packet for {destination}: {}", reason.explanation());
    }

    pub(crate) fn note_full_set_of_packets(&mut self) {
        over_limit!(self.cx, "the set of recent packets");
    }
}
