//! Routing of the data packets that have a header.
//!
//! A packet goes towards its destination's position, by whichever neighbour is cheapest. At a local
//! maximum it turns to a neighbour that looks out on another street. Without such a neighbour, or
//! without a position, it follows the routing table. When nothing is left to try, it is held.

use super::held::HeldPackets;
use super::links::LinkTable;
use super::locations::Sighting;
use super::neighbours::NeighbourTable;
use super::settings::Params;
use super::tuning::TUNING;
use crate::protocol::context::Context;
use crate::protocol::expiring::Expiring;
use crate::protocol::log::explain;
use crate::protocol::places::{to_place, to_point};
use crate::protocol::{Carried, DataPacket, DropReason, Route, Routing};
use crate::select::backbone::{Candidate, Goal};
use crate::types::{Addr, Time};
use crate::wire::olsr::backbone::{Flags, Header, tag};

/// All that forwarding needs from the rest of the node.
pub(super) trait ControlPlane {
    fn links(&self) -> &LinkTable;

    fn neighbours(&self) -> &NeighbourTable;

    /// The main address of an interface.
    fn main_of(&self, addr: Addr) -> Addr;

    /// Where a node last told the whole network that it was.
    fn announced_position(&self, now: Time, node: Addr) -> Option<Sighting>;

    /// The routing table's entry, by longest prefix.
    fn table_route(&mut self, cx: &Context, destination: Addr) -> Option<Route>;

    /// Routes a packet by the routing table alone.
    fn route_by_table(&mut self, cx: &mut Context, packet: DataPacket) -> Routing;

    /// Asks a node to announce its position, unless somebody has recently asked it.
    fn search(&mut self, cx: &mut Context, sought: Addr);

    /// Announces this node's position, unless it has just done so.
    fn announce(&mut self, cx: &mut Context);
}

pub(super) struct Forwarder {
    params: Params,
    held: HeldPackets,
    /// By its source and id, the highest round in which a packet has been here.
    seen: Expiring<(Addr, u32), Option<u8>>,
}

impl Forwarder {
    pub fn new(params: Params) -> Forwarder {
        let seen = Expiring::new(params.packet_hold_time + TUNING.copy_memory);
        Forwarder { params, held: HeldPackets::default(), seen }
    }

    pub fn configure(&mut self, params: Params) {
        self.params = params;
        self.seen.set_hold(params.packet_hold_time + TUNING.copy_memory);
    }

    pub fn stop(&mut self, cx: &mut Context) {
        self.held.drop_all(cx);
        self.seen.clear();
    }

    pub fn deadline(&self) -> Time {
        self.held.deadline()
    }

    /// Releases the held packets that are due, and those to a node that has just been located.
    pub fn release(&mut self, cx: &mut Context, located: Option<Addr>) {
        self.held.release(cx, located);
    }

    pub fn route(
        &mut self,
        cx: &mut Context,
        control: &mut impl ControlPlane,
        packet: DataPacket,
        carried: &mut Carried,
    ) -> Routing {
        let has_arrived = cx.is_own(packet.destination);
        if !self.params.is_geographic || cx.motion.is_none() {
            return if has_arrived { Routing::NoRoute } else { control.route_by_table(cx, packet) };
        }
        let mut header = match &carried.header[..] {
            [] => new_header(cx, packet),
            bytes => match Header::parse(bytes) {
                Ok(header) => header,
                Err(fault) => return cx.drop_malformed(packet.destination, fault),
            },
        };
        if packet.is_recalled {
            // It has neither failed nor arrived anew.
        } else if packet.failures > 0 {
            header.failures = header.failures.saturating_add(1);
        } else if packet.forwarded && !header.flags.contains(Flags::HELD) {
            header.hops = header.hops.saturating_add(1);
            carried.is_duplicate = self.is_duplicate(cx, packet, &header);
        }
        if carried.is_duplicate {
            explain!(cx, Drops, "drops a second copy of a packet for {}", packet.destination);
            return Routing::NoRoute;
        }
        if has_arrived {
            if header.flags.contains(Flags::MISLED) {
                control.announce(cx);
            }
            return Routing::NoRoute;
        }
        header.flags.remove(Flags::HELD);
        let routing = self.send_on(cx, control, packet, &mut header);
        header.write(&mut carried.header);
        carried.is_essential = header.dead_end.is_some();
        routing
    }

    /// Duplicates arise when a frame arrives but its acknowledgement is lost, so that the packet is
    /// also rerouted. A packet may rightly return to a node in a later round, but not to its destination.
    fn is_duplicate(&mut self, cx: &mut Context, packet: DataPacket, header: &Header) -> bool {
        let Some(seen) = self.seen.renew(cx.now, (packet.source, header.id)) else {
            over_limit!(cx, "the set of recent packets");
            return false;
        };
        let is_duplicate =
            seen.is_some_and(|round| round >= header.round || cx.is_own(packet.destination));
        *seen = Some(header.round).max(*seen);
        is_duplicate
    }

    fn send_on(
        &mut self,
        cx: &mut Context,
        control: &mut impl ControlPlane,
        packet: DataPacket,
        header: &mut Header,
    ) -> Routing {
        let destination = packet.destination;
        if header.failures >= TUNING.max_failures {
            explain!(cx, Drops, "drops a packet for {destination}: too many links have failed it");
            return cx.refuse(DropReason::LinkFailed);
        }
        let goal = self.update_goal(cx, control, control.main_of(destination), header);
        if goal.is_none()
            && let Some(prefix_len) = network_of(cx, control, destination)
        {
            // A network has no position. A default route also covers the nodes that no TC has named.
            let subnet = |addr: Addr| addr.network(TUNING.subnet_prefix_len);
            if prefix_len == 0 && subnet(destination) == subnet(cx.main) {
                control.search(cx, destination);
            }
            return control.route_by_table(cx, packet);
        }
        let next = (packet.failures < TUNING.failures_before_holding)
            .then(|| self.choose_next_hop(cx, control, destination, goal, header));
        let Some((next, hop)) =
            next.flatten().and_then(|it| Some((it, control.links().get(it)?.hop)))
        else {
            return self.hold(cx, control, packet, goal, header);
        };
        // Keep the whole visited list unless this hop reduces the distance: any other hop can loop.
        // That includes a hop to a neighbour that lists the destination, which may have left.
        let may_loop = header.dead_end.is_some()
            || goal.is_none_or(|goal| control.neighbours().reaches(next, goal.addr));
        let room = if may_loop { header.visited.capacity() } else { TUNING.visited_while_greedy };
        let own = tag(cx.main);
        header.visited.retain(|it| *it != own);
        header.visited.drain(..(header.visited.len() + 1).saturating_sub(room));
        header.visited.push(own);
        let hops = 1 + u32::from(control.main_of(hop.addr) != control.main_of(destination));
        let route =
            |interface| Route { destination, prefix_len: 32, next_hop: hop.addr, interface, hops };
        cx.interface(hop.slot).map_or(Routing::NoRoute, |on| Routing::Forward(route(on.id)))
    }

    /// Gives the packet this node's own sighting of its destination, if that is about as fresh as the
    /// header's. Returns where the packet is going, if that is known.
    fn update_goal(
        &self,
        cx: &Context,
        control: &impl ControlPlane,
        destination: Addr,
        header: &mut Header,
    ) -> Option<Goal> {
        let (links, origin) = (control.links(), &self.params.origin);
        let heard = links.get(destination).map(|link| Sighting {
            at: link.heard_at,
            position: link.position(link.heard_at),
            velocity: link.velocity,
        });
        let announced = control.announced_position(cx.now, destination);
        let mut position =
            header.flags.contains(Flags::LOCATED).then(|| to_point(origin, header.goal));
        if let Some(sighting) = heard.into_iter().chain(announced).max_by_key(|it| it.at) {
            let age = cx.now - sighting.at;
            let max_age = TUNING.tick * (i64::from(header.age) + TUNING.goal_age_slack_ticks);
            if position.is_none() || age <= max_age {
                let now = sighting.position + sighting.velocity * age.as_secs_f64();
                let moved = position.replace(now).map_or(0.0, |before| before.distance(now));
                if moved > links.radio.reliable_range * TUNING.goal_moved_share {
                    // The nodes that the packet has visited were tried for another goal.
                    header.flags.insert(Flags::MISLED);
                    begin_new_round(header);
                }
                header.flags.insert(Flags::LOCATED);
                header.goal = to_place(origin, now);
                header.age =
                    (age.as_nanos() / TUNING.tick.as_nanos()).try_into().unwrap_or(u8::MAX);
            }
        }
        let distance = cx.motion_now()?.position.distance(position?);
        header.dead_end.take_if(|&mut metres| distance < f64::from(metres));
        let nearest = header.dead_end.map_or(distance, f64::from);
        Some(Goal::new(destination, position?, nearest, links.radio.stride))
    }

    /// The main address of the next hop.
    fn choose_next_hop(
        &self,
        cx: &Context,
        control: &mut impl ControlPlane,
        destination: Addr,
        goal: Option<Goal>,
        header: &mut Header,
    ) -> Option<Addr> {
        let may_roam = header.hops < TUNING.max_roaming_hops;
        let Some(goal) = goal else {
            let next = table_hop(cx, control, destination, header).filter(|_| may_roam)?;
            header.flags.insert(Flags::MISLED);
            return Some(next);
        };
        let is_nearer = |it: &Candidate| {
            it.addr == goal.addr
                || it.reaches_destination
                || it.position.distance(goal.position) < goal.nearest
        };
        let may_detour =
            may_roam && header.detours.is_some_and(|taken| taken < self.params.max_detours);
        let allowed =
            candidates(cx, control, goal.addr, header).filter(|it| may_detour || is_nearer(it));
        let best = TUNING.hop_costs.next_hop(goal, allowed.clone());
        if best.is_some_and(|best| allowed.clone().any(|it| it.addr == best && is_nearer(&it))) {
            return best;
        }
        drop(allowed);
        if header.dead_end.is_none() && may_roam && header.detours.is_some() {
            // The way out of a local maximum may begin at the node that the packet has come from.
            header.visited.clear();
        }
        let detour = best.or_else(|| {
            let all = candidates(cx, control, goal.addr, header);
            TUNING.hop_costs.detour(goal, all.filter(|_| may_detour))
        });
        let next =
            detour.or_else(|| table_hop(cx, control, destination, header).filter(|_| may_roam))?;
        header.detours = header.detours.map(|taken| taken + u8::from(detour.is_some()));
        explain!(
            cx,
            Routes,
            "turns a packet for {destination} aside to {next}: no neighbour is nearer than {:.0} m to it",
            goal.nearest
        );
        header.dead_end = Some((goal.nearest as u16).min(Header::MAX_DEAD_END));
        header.round = header.round.saturating_add(1);
        Some(next)
    }

    fn hold(
        &mut self,
        cx: &mut Context,
        control: &mut impl ControlPlane,
        packet: DataPacket,
        goal: Option<Goal>,
        header: &mut Header,
    ) -> Routing {
        let DataPacket { id, destination, .. } = packet;
        // Far from the goal, a local maximum is no sign that the destination has moved.
        let age = (TUNING.tick * header.age.into()).as_secs_f64();
        let uncertainty = control.links().radio.reliable_range + TUNING.goal_drift * age;
        if goal.is_none_or(|goal| age > TUNING.stale_goal_age && goal.nearest < uncertainty) {
            control.search(cx, destination);
        }
        let why = if goal.is_some() {
            "no neighbour leads nearer to it"
        } else {
            "nobody has said where it is"
        };
        let waits = header.waits.map(|waits| waits + 1);
        if waits.is_none_or(|waits| TUNING.tick * waits.into() > self.params.packet_hold_time) {
            explain!(cx, Drops, "drops a packet for {destination}: {why}");
            return Routing::NoRoute;
        }
        if !self.held.hold(cx.now, id, control.main_of(destination)) {
            over_limit!(
                cx,
                "the queue of held packets, which takes 256 in all and 64 for one destination"
            );
            return cx.refuse(DropReason::QueueFull);
        }
        explain!(cx, Routes, "holds a packet for {destination}: {why}");
        (header.waits, header.age) = (waits, header.age.saturating_add(1));
        header.flags.insert(Flags::HELD);
        if goal.is_none() || header.dead_end.is_some() || header.visited.is_empty() {
            begin_new_round(header);
        }
        Routing::Searching
    }
}

/// The length of the prefix, if the destination is known only as part of an announced network.
fn network_of(cx: &Context, control: &mut impl ControlPlane, destination: Addr) -> Option<u8> {
    let by_table = control.table_route(cx, destination).map(|it| it.prefix_len);
    cx.is_gateway_to(destination).max(by_table.filter(|&it| it < 32))
}

/// The neighbours that the packet has not visited.
fn candidates<'a, C: ControlPlane>(
    cx: &Context,
    control: &'a C,
    destination: Addr,
    header: &'a Header,
) -> impl Iterator<Item = Candidate<'a>> + Clone + use<'a, C> {
    let all = control.links().estimates(cx);
    all.filter(|it| !header.visited.contains(&tag(it.addr))).map(move |it| Candidate {
        presence: it.alive_probability,
        reaches_destination: control.neighbours().reaches(it.addr, destination),
        outlook: &it.link.outlook,
        ..Candidate::new(it.addr, it.position, it.delivery_probability)
    })
}

/// The routing table's next hop, unless the packet has visited it or its link is in doubt.
fn table_hop(
    cx: &Context,
    control: &mut impl ControlPlane,
    destination: Addr,
    header: &Header,
) -> Option<Addr> {
    let route = control.table_route(cx, destination).filter(|it| it.prefix_len == 32)?;
    let link = control.links().estimate(cx, control.main_of(route.next_hop))?;
    (link.is_trusted() && !header.visited.contains(&tag(link.addr))).then_some(link.addr)
}

/// A packet that comes from a neighbour without a header had no room for one. It cannot remember its
/// way, so it takes no detours. Nor can it count its failures, so it is never held after one.
fn new_header(cx: &mut Context, packet: DataPacket) -> Header {
    Header {
        id: cx.rng.next_u64() as u32,
        detours: (!packet.forwarded).then_some(0),
        waits: (packet.failures == 0).then_some(0),
        visited: packet.previous_hop.iter().map(|&(_, addr)| tag(addr)).collect(),
        ..Header::default()
    }
}

/// Lets a packet return to the nodes that it has visited.
fn begin_new_round(header: &mut Header) {
    if header.hops < TUNING.max_roaming_hops {
        header.visited.clear();
        (header.dead_end, header.round) = (None, header.round.saturating_add(1));
    }
}

#[cfg(test)]
mod tests {
    use super::super::neighbours::Vicinity;
    use super::super::testing::*;
    use super::*;
    use crate::types::Point;

    const FAR: Addr = Addr(99);

    /// A control plane that knows what a test has told it, and counts its searches.
    struct Fixed {
        vicinity: Vicinity,
        far_position: Option<f64>,
        table_hop: Option<Addr>,
        searches: usize,
    }

    impl ControlPlane for Fixed {
        fn links(&self) -> &LinkTable {
            &self.vicinity.links
        }

        fn neighbours(&self) -> &NeighbourTable {
            &self.vicinity.neighbours
        }

        fn main_of(&self, addr: Addr) -> Addr {
            addr
        }

        fn announced_position(&self, at: Time, _node: Addr) -> Option<Sighting> {
            let position = Point::new(self.far_position?, 0.0);
            Some(Sighting { at, position, velocity: Point::default() })
        }

        fn table_route(&mut self, _cx: &Context, destination: Addr) -> Option<Route> {
            let next_hop = self.table_hop?;
            Some(Route { destination, prefix_len: 32, next_hop, interface: 0, hops: 3 })
        }

        fn route_by_table(&mut self, cx: &mut Context, packet: DataPacket) -> Routing {
            self.table_route(cx, packet.destination).map_or(Routing::NoRoute, Routing::Forward)
        }

        fn search(&mut self, _cx: &mut Context, _sought: Addr) {
            self.searches += 1;
        }

        fn announce(&mut self, _cx: &mut Context) {}
    }

    fn control(places: &[f64], far_position: Option<f64>, table_hop: Option<Addr>) -> Fixed {
        Fixed { vicinity: road(places), far_position, table_hop, searches: 0 }
    }

    fn first_hop(mut control: Fixed) -> Option<Addr> {
        let (packet, carried) = (DataPacket::local(1, OWN, FAR), &mut Carried::default());
        match Forwarder::new(params()).route(&mut context(), &mut control, packet, carried) {
            Routing::Forward(route) => Some(route.next_hop),
            _ => None,
        }
    }

    #[test]
    fn a_packet_goes_by_position_and_follows_the_table_only_where_that_fails() {
        let behind = Some(Addr(2));
        assert_eq!(
            first_hop(control(&[-200.0, 150.0, 400.0], Some(3000.0), behind)),
            Some(Addr(4))
        );
        assert_eq!(first_hop(control(&[-200.0, 150.0, 400.0], None, behind)), behind);
        assert_eq!(first_hop(control(&[-200.0], Some(3000.0), behind)), behind);
    }

    #[test]
    fn a_packet_with_nowhere_to_go_starts_a_search_and_is_held_for_the_hold_time() {
        let (mut forwarder, mut cx) = (Forwarder::new(params()), context());
        let (mut control, mut carried) = (control(&[100.0], None, None), Carried::default());
        let packet = DataPacket::local(1, OWN, FAR);
        while forwarder.route(&mut cx, &mut control, packet, &mut carried) == Routing::Searching {
            cx.now = forwarder.deadline();
            forwarder.release(&mut cx, None);
        }
        assert_eq!(cx.now, SECOND * 3);
        assert!(control.searches > 0);
    }

    #[test]
    fn a_packet_may_return_in_a_later_round_but_not_to_its_destination() {
        for (destination, duplicates) in [(FAR, [false, true, false]), (OWN, [false, true, true])] {
            let (mut forwarder, mut cx) = (Forwarder::new(params()), context());
            let mut control = control(&[400.0], Some(3000.0), None);
            let seen = [0, 0, 1].map(|round| {
                let mut carried = Carried::default();
                Header { id: 7, round, ..Header::default() }.write(&mut carried.header);
                let packet = DataPacket::forwarded(1, Addr(50), destination);
                forwarder.route(&mut cx, &mut control, packet, &mut carried);
                carried.is_duplicate
            });
            assert_eq!(seen, duplicates);
        }
    }
}
