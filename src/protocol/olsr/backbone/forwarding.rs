//! The way of a packet that has a header.
//!
//! It goes towards its destination's position, by whichever neighbour is cheapest. At a dead end it
//! turns to a neighbour that looks out on another street. Without one, or without a position, it follows
//! the backbone's routing table. Where nothing is left to try it waits.

use super::Backbone;
use super::locations::Sighting;
use crate::protocol::context::Context;
use crate::protocol::engine::Engine;
use crate::protocol::log::explain;
use crate::protocol::places::{to_place, to_point};
use crate::protocol::{Carried, DataPacket, DropReason, Event, Route, Routing};
use crate::select::backbone::{Candidate, Goal, detour, next_hop};
use crate::types::{Addr, Time};
use crate::wire::olsr::backbone::{Flags, Header, tag};

/// The unit of a goal's age, and the length of one wait.
const TICK: Time = Time::from_millis(250);
/// How long a packet's copies are recognised, beyond the time for which they may be held.
pub(super) const COPY_MEMORY: Time = Time::from_secs(7);
/// The packets that a node holds in all, and for one destination.
const MAX_HELD: usize = 256;
const MAX_HELD_FOR_ONE: usize = 64;
/// The failures of the link layer after which a packet waits, if they come in a row, or is dropped.
const FAILURES_IN_A_ROW: u8 = 3;
const MAX_FAILURES: u8 = 24;
/// After this many hops a packet only goes nearer, which leaves room under the usual TTL of 64.
const MAX_ROAMING: u8 = 40;
/// The nodes that a packet remembers while it gets nearer.
const SHORT_MEMORY: usize = 2;
/// Under a default route, an address that shares so many bits with the node's own may be a node's.
const SUBNET: u8 = 16;
/// Metres a second by which a position that is carried forward may go wrong.
const DRIFT: f64 = 15.0;

/// A packet that the host keeps until it is told to ask again.
#[derive(Debug)]
pub(super) struct Held {
    packet: u64,
    destination: Addr,
    pub until: Time,
}

impl Backbone {
    pub(super) fn forward(
        &mut self,
        cx: &mut Context,
        packet: DataPacket,
        carried: &mut Carried,
    ) -> Routing {
        let mut header = match &carried.header[..] {
            [] => new_header(cx, packet),
            bytes => match Header::parse(bytes) {
                Ok(header) => header,
                Err(fault) => return cx.drop_malformed(packet.destination, fault),
            },
        };
        if packet.failures > 0 {
            header.failures = header.failures.saturating_add(1);
        } else if packet.forwarded && !header.flags.contains(Flags::HELD) {
            header.hops = header.hops.saturating_add(1);
            carried.is_duplicate = self.is_copy(cx, packet, &header);
        }
        if carried.is_duplicate {
            explain!(cx, Drops, "drops a second copy of a packet for {}", packet.destination);
            return Routing::NoRoute;
        }
        if cx.is_own(packet.destination) {
            if header.flags.contains(Flags::MISLED) {
                self.announce(cx);
            }
            return Routing::NoRoute;
        }
        header.flags.remove(Flags::HELD);
        let routing = self.steer(cx, packet, &mut header);
        header.write(&mut carried.header);
        routing
    }

    /// A frame that has arrived although its acknowledgement was lost is also sent another way.
    fn is_copy(&mut self, cx: &mut Context, packet: DataPacket, header: &Header) -> bool {
        let Some(seen) = self.packets.renew(cx.now, (packet.source, header.id)) else {
            cx.over_limit("the set of recent packets");
            return false;
        };
        let round = Some(if cx.is_own(packet.destination) { u8::MAX } else { header.round });
        let is_copy = *seen >= round;
        *seen = round.max(*seen);
        is_copy
    }

    fn steer(&mut self, cx: &mut Context, packet: DataPacket, header: &mut Header) -> Routing {
        let destination = packet.destination;
        if header.failures >= MAX_FAILURES {
            explain!(cx, Drops, "drops a packet for {destination}: too many links have failed it");
            return Routing::NoRoute;
        }
        let goal = self.aim(cx, self.main_of(destination), header);
        if goal.is_none()
            && let Some(prefix_len) = self.network_of(cx, destination)
        {
            // A network has no position. A default route also covers the nodes that no TC has named.
            if prefix_len == 0 && destination.network(SUBNET) == cx.main.network(SUBNET) {
                self.search(cx, destination);
            }
            return self.route_by_table_alone(cx, packet);
        }
        let next = (packet.failures < FAILURES_IN_A_ROW)
            .then(|| self.choose(cx, destination, goal, header));
        let around = &self.olsr.scheme;
        let Some((next, hop)) = next.flatten().and_then(|it| Some((it, around.links.get(it)?.hop)))
        else {
            return self.hold(cx, packet, goal, header);
        };
        let own = tag(cx.main);
        header.visited.retain(|it| *it != own);
        // Only a hop that leads nearer cannot close a circle. Several may list a destination that is gone.
        let may_circle = goal.is_none_or(|it| around.reaches(next, it.addr));
        let room = if may_circle || header.dead_end.is_some() {
            header.visited.capacity()
        } else {
            SHORT_MEMORY
        };
        header.visited.drain(..(header.visited.len() + 1).saturating_sub(room));
        header.visited.push(own);
        let hops = 1 + u32::from(self.main_of(hop.addr) != self.main_of(destination));
        let route =
            |interface| Route { destination, prefix_len: 32, next_hop: hop.addr, interface, hops };
        cx.interface(hop.slot).map_or(Routing::NoRoute, |on| Routing::Forward(route(on.id)))
    }

    /// The length of the prefix, if the destination is known only as part of an announced network.
    fn network_of(&mut self, cx: &Context, destination: Addr) -> Option<u8> {
        let by_table = self.olsr.route(cx, destination).map(|it| it.prefix_len);
        cx.is_gateway_to(destination).max(by_table.filter(|&it| it < 32))
    }

    /// The routing table's answer. A packet that has failed takes with it a link that seems to be gone,
    /// since the table would otherwise give the same hop again.
    pub(super) fn route_by_table_alone(&mut self, cx: &mut Context, packet: DataPacket) -> Routing {
        if packet.failures > 0
            && let Some(route) = self.olsr.route(cx, packet.destination)
            && let Some(rated) = self.olsr.scheme.links.rated(cx, self.main_of(route.next_hop))
            && rated.presence < 0.5
        {
            let hop = rated.link.hop;
            self.olsr.neighbours.lose_link(cx, hop);
        }
        self.olsr.route_packet(cx, packet)
    }

    /// Gives the packet this node's own idea of where its destination is, if that is as fresh.
    fn aim(&self, cx: &Context, addr: Addr, header: &mut Header) -> Option<Goal> {
        let links = &self.olsr.scheme.links;
        let heard = links.get(addr).map(|it| Sighting {
            at: it.heard_at,
            position: it.position(it.heard_at),
            velocity: it.velocity,
        });
        let freshest =
            heard.into_iter().chain(self.locations.get(cx.now, addr)).max_by_key(|it| it.at);
        let mut position =
            header.flags.contains(Flags::LOCATED).then(|| to_point(&self.origin, header.goal));
        if let Some(sighting) = freshest {
            let age = cx.now - sighting.at;
            if position.is_none() || age <= TICK * (i64::from(header.age) + 2) {
                let now = sighting.position + sighting.velocity * age.as_secs_f64();
                let moved = position.replace(now).map_or(0.0, |before| before.distance(now));
                if moved > links.reach.reliable / 2.0 {
                    // What the packet has tried, it has tried for another goal.
                    header.flags.insert(Flags::MISLED);
                    begin_afresh(header);
                }
                header.flags.insert(Flags::LOCATED);
                header.goal = to_place(&self.origin, now);
                header.age = (age.as_nanos() / TICK.as_nanos()).try_into().unwrap_or(u8::MAX);
            }
        }
        let distance = cx.motion_now()?.position.distance(position?);
        header.dead_end.take_if(|&mut metres| distance < f64::from(metres));
        Some(Goal::new(
            addr,
            position?,
            header.dead_end.map_or(distance, f64::from),
            links.reach.stride,
        ))
    }

    /// The main address of the next hop.
    fn choose(
        &mut self,
        cx: &Context,
        destination: Addr,
        goal: Option<Goal>,
        header: &mut Header,
    ) -> Option<Addr> {
        let may_roam = header.hops < MAX_ROAMING;
        let Some(goal) = goal else {
            let next = self.by_table(cx, destination, header).filter(|_| may_roam)?;
            header.flags.insert(Flags::MISLED);
            return Some(next);
        };
        let is_nearer = |it: &Candidate| {
            it.addr == goal.addr
                || it.reaches_destination
                || it.position.distance(goal.position) < goal.nearest
        };
        let may_detour = may_roam && header.detours < self.detours;
        let candidates =
            self.candidates(cx, goal.addr, header).filter(|it| may_detour || is_nearer(it));
        let best = next_hop(goal, candidates.clone());
        if best.is_some_and(|best| candidates.clone().any(|it| it.addr == best && is_nearer(&it))) {
            return best;
        }
        drop(candidates);
        if header.dead_end.is_none() && may_roam && header.detours != u8::MAX {
            // The way out may begin where the packet has come from.
            header.visited.clear();
        }
        let aside = best.or_else(|| {
            detour(goal, self.candidates(cx, goal.addr, header).filter(|_| may_detour))
        });
        let next = aside.or_else(|| self.by_table(cx, destination, header).filter(|_| may_roam))?;
        header.detours += u8::from(aside.is_some());
        explain!(
            cx,
            Routes,
            "turns a packet for {destination} aside to {next}: no neighbour is nearer than {:.0} m to it",
            goal.nearest
        );
        header.dead_end = Some((goal.nearest as u16).min(u16::MAX - 1));
        header.round = header.round.saturating_add(1);
        Some(next)
    }

    fn candidates<'a>(
        &'a self,
        cx: &Context,
        destination: Addr,
        header: &'a Header,
    ) -> impl Iterator<Item = Candidate<'a>> + Clone + use<'a> {
        let around = &self.olsr.scheme;
        let unvisited = around.links.all(cx).filter(|it| !header.visited.contains(&tag(it.addr)));
        unvisited.map(move |it| Candidate {
            presence: it.presence,
            reaches_destination: around.reaches(it.addr, destination),
            outlook: &it.link.outlook,
            ..Candidate::new(it.addr, it.position, it.chance)
        })
    }

    /// The routing table's next hop, unless the packet has been there or its link is in doubt.
    fn by_table(&mut self, cx: &Context, destination: Addr, header: &Header) -> Option<Addr> {
        let route = self.olsr.route(cx, destination).filter(|it| it.prefix_len == 32)?;
        let link = self.olsr.scheme.links.rated(cx, self.main_of(route.next_hop))?;
        (link.presence >= 0.5 && !header.visited.contains(&tag(link.addr))).then_some(link.addr)
    }

    fn hold(
        &mut self,
        cx: &mut Context,
        packet: DataPacket,
        goal: Option<Goal>,
        header: &mut Header,
    ) -> Routing {
        let DataPacket { id, destination, .. } = packet;
        // Far from the goal a dead end is no sign that the destination has moved.
        let age = (TICK * header.age.into()).as_secs_f64();
        let doubt = self.olsr.scheme.links.reach.reliable + DRIFT * age;
        if goal.is_none_or(|goal| age > 2.0 && goal.nearest < doubt) {
            self.search(cx, destination);
        }
        let why = if goal.is_some() {
            "no neighbour leads nearer to it"
        } else {
            "nobody has said where it is"
        };
        if TICK * (i64::from(header.waits) + 1) > self.hold_time {
            explain!(cx, Drops, "drops a packet for {destination}: {why}");
            return Routing::NoRoute;
        }
        let for_it = self.held.iter().filter(|it| it.destination == destination).count();
        if self.held.len() >= MAX_HELD || for_it >= MAX_HELD_FOR_ONE {
            cx.over_limit("the queue of held packets");
            return Routing::NoRoute;
        }
        explain!(cx, Routes, "holds a packet for {destination}: {why}");
        (header.waits, header.age) = (header.waits + 1, header.age.saturating_add(1));
        header.flags.insert(Flags::HELD);
        if goal.is_none() || header.dead_end.is_some() || header.visited.is_empty() {
            begin_afresh(header);
        }
        self.held.push_back(Held { packet: id, destination, until: cx.now + TICK });
        Routing::Searching
    }

    /// Asks the host for the packets that have waited their time, and for those to a node that is found.
    pub(super) fn release(&mut self, cx: &mut Context, found: Option<Addr>) {
        self.held.retain(|held| {
            let is_due = held.until <= cx.now || Some(held.destination) == found;
            if is_due {
                cx.emit(Event::AskAgain { packet: held.packet });
            }
            !is_due
        });
    }

    pub(super) fn drop_held(&mut self, cx: &mut Context) {
        for Held { packet, .. } in std::mem::take(&mut self.held) {
            cx.emit(Event::RouteFailed { packet, reason: DropReason::NodeDown });
        }
    }
}

/// A packet that comes from a neighbour without a header has had no room for one. It could not
/// remember its way, so it takes no detours. Nor could it count its failures, so after one it never waits.
fn new_header(cx: &mut Context, packet: DataPacket) -> Header {
    Header {
        id: cx.rng.next_u64() as u32,
        detours: if packet.forwarded { u8::MAX } else { 0 },
        waits: if packet.failures > 0 { u8::MAX } else { 0 },
        visited: packet.previous_hop.iter().map(|&(_, addr)| tag(addr)).collect(),
        ..Header::default()
    }
}

/// Lets a packet go back to the nodes that it has been at.
fn begin_afresh(header: &mut Header) {
    if header.hops < MAX_ROAMING {
        header.visited.clear();
        (header.dead_end, header.round) = (None, header.round.saturating_add(1));
    }
}
