//! The control plane: it passes messages and timeouts to the backbone's parts, and tells OLSR what they
//! have decided.

use std::borrow::Borrow;

use super::advertising::Advertiser;
use super::election::Election;
use super::floods::Floods;
use super::forwarding::ControlPlane;
use super::links::LinkTable;
use super::locations::{Locations, Sighting};
use super::neighbours::{NeighbourTable, Vicinity, link_life};
use super::settings::Params;
use super::tuning::TUNING;
use crate::protocol::context::{Context, Hop, Interface};
use crate::protocol::engine::Engine;
use crate::protocol::log::explain;
use crate::protocol::olsr::embedded::{Assessment, Embedded, HelloContents, Listed};
use crate::protocol::places::{own_mobility, received_motion, to_place, to_point};
use crate::protocol::{Config, DataPacket, Datagram, Route, Routing, View};
use crate::select::backbone::coverage::{Around, LinkFlags};
use crate::types::settings::Settings;
use crate::types::{Addr, Time};
use crate::wire;
use crate::wire::Envelope;
use crate::wire::olsr::backbone::{Block, DIGEST, LOCATION, Location, OUTLOOK, STATUS};
use crate::wire::olsr::{
    APPLICATION, Application, Body, Direction, Header, Hello, Message, Target,
};

/// The type of an application's message to every node.
const BROADCAST: u8 = Direction::BROADCAST.bits() | APPLICATION;

/// OLSR comes first, since a node prefetches the start of its engine.
#[repr(C)]
pub(super) struct Control {
    pub olsr: Embedded,
    params: Params,
    vicinity: Vicinity,
    election: Election,
    advertiser: Advertiser,
    floods: Floods,
    locations: Locations,
}

/// Whether a message is flooded by contention, and not through the relays.
fn is_contended(message: &Message) -> bool {
    matches!(message.header.kind, BROADCAST | LOCATION)
}

impl Control {
    pub fn new(config: &Config, params: Params) -> Control {
        Control {
            olsr: Embedded::new(config),
            params,
            vicinity: Vicinity::new(&params),
            election: Election::new(Time::ZERO),
            advertiser: Advertiser::default(),
            floods: Floods::new(&params),
            locations: Locations::new(),
        }
    }

    pub fn configure(&mut self, cx: &mut Context, settings: &Settings, params: Params) {
        self.olsr.configure(cx, settings);
        self.params = params;
        self.vicinity.links.radio.configure(&params);
        self.floods.configure(&params);
    }

    pub fn start(&mut self, cx: &mut Context) {
        self.olsr.start(cx);
        self.vicinity = Vicinity::new(&self.params);
        self.election = Election::new(cx.now);
        self.advertiser.forget_last_tc();
        self.floods.restart(cx.now);
    }

    pub fn stop(&mut self, cx: &mut Context) {
        self.olsr.stop(cx);
        self.floods.restart(cx.now);
        self.locations = Locations::new();
    }

    pub fn interface_down(&mut self, cx: &mut Context, slot: u8) {
        self.olsr.interface_down(cx, slot);
        self.vicinity.links.drop_interface(slot);
    }

    /// Reads a datagram that is known to parse as these messages. `located` is called with each node
    /// that announces its position.
    pub fn receive<'a, I>(
        &mut self,
        cx: &mut Context,
        on: Interface,
        datagram: &Datagram,
        messages: impl Fn() -> I,
        mut located: impl FnMut(&mut Context, Addr),
    ) -> Result<(), wire::Error>
    where
        I: Iterator<Item: Borrow<Message<'a>>>,
    {
        let mut locations = messages().filter(|it| it.borrow().header.kind == LOCATION);
        locations.try_for_each(|it| Location::parse(it.borrow().received).map(drop))?;

        let source = datagram.source;
        let reception = self.olsr.begin_packet(cx, on, datagram);
        for message in messages() {
            let message: &Message = message.borrow();
            match &message.body {
                Body::Hello(hello) => self.hear_hello(cx, on, source, &message.header, hello),
                _ if is_contended(message) => {}
                _ => self.olsr.process(cx, on, source, message),
            }
        }
        self.olsr.end_packet(cx, reception, datagram);

        // Floods come last, so that they are judged by all that the packet has said about links.
        for message in messages() {
            let message: &Message = message.borrow();
            match message.body {
                _ if message.header.ttl == 0 => {}
                Body::Hello(hello) => {
                    self.floods.repair(cx, &self.vicinity, message.header.originator, &hello)
                }
                _ if is_contended(message) => {
                    self.hear_flood(cx, self.olsr.main_of(source), message, &mut located)
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The link table takes every HELLO. OLSR and the neighbour table take those of good links only,
    /// since weak links come and go, which would fill the HELLOs with changes.
    fn hear_hello(
        &mut self,
        cx: &mut Context,
        on: Interface,
        source: Addr,
        header: &Header,
        hello: &Hello,
    ) {
        let (sender, Some(mobility)) = (header.originator, hello.mobility) else { return };
        if header.ttl == 0 || cx.is_own(sender) {
            return;
        }
        let Vicinity { links, neighbours } = &mut self.vicinity;
        let (own, motion) = (cx.motion_now(), received_motion(cx, &self.params.origin, mobility));
        // A node that has no position yet must not measure distances from the origin.
        let own_position = own.unwrap_or(motion).position;
        links.hear(cx.now, own_position, (sender, on.hop_to(source)), &motion, hello);
        if !links.is_admitted(sender, neighbours.contains(sender)) {
            return;
        }
        let life = link_life(&own.unwrap_or_default(), &motion, links.radio.reliable_range);
        let assessment = Assessment {
            motion,
            is_relay: mobility.branch,
            missed_hellos_before_loss: links.missed_hellos_before_loss(sender),
            favoured_until: Time::from_secs_f64(life - TUNING.route_margin).map(|it| cx.now + it),
        };
        let Some(before) = self.olsr.hear_assessed(cx, on, source, header, hello, assessment)
        else {
            return;
        };
        if before.is_relay && !mobility.branch {
            self.advertiser.note_resignation(cx.now);
        }
        let main_of = |addr| if cx.is_own(addr) { cx.main } else { self.olsr.main_of(addr) };
        neighbours.hear(cx.now, header, hello, mobility.branch, main_of);
    }

    fn hear_flood(
        &mut self,
        cx: &mut Context,
        sender: Addr,
        &Message { mut header, body, received }: &Message,
        located: &mut impl FnMut(&mut Context, Addr),
    ) {
        if matches!(body, Body::Application(it) if !cx.may_relay(it.payload, u32::from(header.hops) + 1))
        {
            header.ttl = 1;
        }
        self.vicinity.links.confirm(cx.now, sender);
        let Some(born) = self.floods.hear(cx, &self.vicinity, sender, header, received) else {
            return;
        };
        if let Body::Application(application) = body {
            let hops = u32::from(header.hops) + 1;
            cx.deliver(header.originator, header.sequence.into(), hops, application.payload);
        } else if let Ok(Location { place, velocity, sought }) = Location::parse(received) {
            let position = to_point(&self.params.origin, place);
            let sighting = Sighting { at: born, position, velocity };
            if !self.locations.learn(cx.now, header.originator, sighting) {
                over_limit!(cx, "the set of locations");
            }
            located(cx, header.originator);
            match sought {
                Some(addr) if cx.is_own(addr) => self.announce(cx),
                Some(addr) => self.locations.note_search(cx.now, self.olsr.main_of(addr)),
                None => {}
            }
        }
    }

    pub fn deadline(&self) -> Time {
        self.olsr.deadline().min(self.floods.deadline())
    }

    pub fn timeout(&mut self, cx: &mut Context) {
        if self.olsr.deadline() <= cx.now {
            let digest = self.olsr.may_send_hello(cx).then(|| self.floods.digest(cx)).flatten();
            let turn = self.olsr.begin_turn(cx);
            if turn.sends_hello {
                self.prepare_hello(cx, digest);
            }
            let Control { params, vicinity, election, advertiser, .. } = self;
            self.olsr.end_turn(cx, turn, |olsr, cx, links| {
                let listable = vicinity.neighbours.listable(olsr.neighbours());
                links.extend(advertiser.next_tc(cx.now, params, election.is_relay(), listable));
            });
        }
        self.send_floods(cx);
    }

    /// Updates the estimates and runs the election. This happens before each HELLO and only then, so
    /// that observing a node cannot change it.
    fn prepare_hello(&mut self, cx: &Context, digest: Option<Block>) {
        let Control { olsr, params, election, advertiser, .. } = self;
        let Vicinity { links, neighbours } = &mut self.vicinity;
        let own = cx.motion_now().unwrap_or_default();
        links.update(cx.now, &own);
        let range = links.radio.reliable_range;
        neighbours.retain(|addr| olsr.has_neighbour(addr));
        neighbours.predict(cx.now, params, &own, range, olsr.neighbours());

        let peers = neighbours.peers(cx.now, params, olsr.neighbours());
        let around = Around { own: cx.main, position: own.position, range, peers: &peers };
        election.run(cx, params.hello_interval, &around, |addr| neighbours.status_of(addr));
        if !election.is_relay() {
            advertiser.forget_last_tc();
        }

        // A new neighbour must hear of this node's relays at once, and not at the next full list.
        let greeted_since = cx.now - params.hello_interval * TUNING.new_neighbour_intervals;
        let has_new_neighbour = peers.iter().any(|peer| peer.young)
            || olsr.neighbours().any(|it| {
                !it.is_symmetric && it.motion.is_some_and(|(heard, _)| heard >= greeted_since)
            });
        let listed = neighbours.flags().map(|(addr, flags)| Listed {
            addr,
            flags,
            always: has_new_neighbour && flags.contains(LinkFlags::RELAY),
        });
        let outlook = links.outlook(cx);
        let outlook = (!outlook.is_empty()).then(|| Block::outlook(&outlook));
        let contents = HelloContents {
            mobility: Some(own_mobility(cx, &params.origin, election.is_relay())),
            attached: election.attached(),
            status: election.status().map(|status| (STATUS, status)),
            blocks: [digest.map(|it| (DIGEST, it)), outlook.map(|it| (OUTLOOK, it))],
        };
        olsr.set_hello(contents, listed);

        let listable = neighbours.listable(olsr.neighbours());
        if election.is_relay() && advertiser.is_tc_urgent(cx.now, params, listable) {
            olsr.hasten_tc(cx);
        }
    }

    /// Floods an application's message, and gives its sequence number.
    pub fn broadcast(&mut self, cx: &mut Context, payload: &[u8]) -> u16 {
        let mut body = Vec::new();
        Application { target: Target::Directed, up: Addr::NONE, down: Addr::NONE, payload }
            .write(&mut body);
        self.flood(cx, BROADCAST, Envelope::hop_limit_of(payload), &body)
    }

    fn flood_location(&mut self, cx: &mut Context, sought: Option<Addr>) {
        if let Some(own) = cx.motion_now() {
            let place = to_place(&self.params.origin, own.position);
            let location = Location { place, velocity: own.velocity(), sought };
            self.flood(cx, LOCATION, u8::MAX, &location.to_bytes());
        }
    }

    fn flood(&mut self, cx: &mut Context, kind: u8, ttl: u8, body: &[u8]) -> u16 {
        let mut header = self.olsr.new_header(cx, kind);
        header.ttl = ttl;
        self.floods.originate(cx, &self.vicinity, header, body);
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

    pub fn link_failed(&mut self, cx: &mut Context, on: Interface, neighbour: Addr) {
        self.olsr.link_failed(cx, on, neighbour);
        self.vicinity.links.count_failure(self.olsr.main_of(neighbour));
    }

    pub fn unicast_ended(&mut self, cx: &mut Context, to: Hop, attempts: u32, acknowledged: bool) {
        self.olsr.unicast_ended(cx, to, attempts, acknowledged);
        let main = self.olsr.main_of(to.addr);
        self.vicinity.links.count_unicast(cx.now, main, attempts, acknowledged);
    }

    pub fn data_heard(&mut self, cx: &Context, from: Hop) {
        self.vicinity.links.confirm(cx.now, self.olsr.main_of(from.addr));
    }

    pub fn view(&mut self, cx: &Context, view: &mut View) {
        view.head = self.election.attached();
        view.relays.extend(view.head);
        if self.election.is_relay() {
            view.relays.extend(self.vicinity.neighbours.steady_relays());
        }
        // OLSR adds the neighbours, and removes the choices whose links are gone.
        self.olsr.view(cx, view);
    }

    /// Routes by OLSR's table. TCs are rare, so a node that cannot have heard them all yet gives its own
    /// packets to its relay when it has no route.
    pub fn route_packet(&mut self, cx: &mut Context, packet: DataPacket) -> Routing {
        let is_learning = cx.now - self.election.started() <= self.params.learning_time;
        self.olsr.route_packet_or_via(cx, packet, self.election.attached().filter(|_| is_learning))
    }
}

impl ControlPlane for Control {
    fn links(&self) -> &LinkTable {
        &self.vicinity.links
    }

    fn neighbours(&self) -> &NeighbourTable {
        &self.vicinity.neighbours
    }

    fn main_of(&self, addr: Addr) -> Addr {
        self.olsr.main_of(addr)
    }

    fn announced_position(&self, now: Time, node: Addr) -> Option<Sighting> {
        self.locations.get(now, node)
    }

    fn table_route(&mut self, cx: &Context, destination: Addr) -> Option<Route> {
        self.olsr.route(cx, destination)
    }

    /// After a failure, a link that seems to be gone is removed first. The table would otherwise give
    /// the same hop again.
    fn route_by_table(&mut self, cx: &mut Context, packet: DataPacket) -> Routing {
        if packet.failures > 0
            && let Some(route) = self.olsr.route(cx, packet.destination)
            && let Some(link) = self.vicinity.links.estimate(cx, self.main_of(route.next_hop))
            && !link.is_trusted()
        {
            self.olsr.lose_link(cx, link.link.hop);
        }
        self.route_packet(cx, packet)
    }

    fn search(&mut self, cx: &mut Context, sought: Addr) {
        let main = self.main_of(sought);
        if self.locations.may_search(cx.now, main) {
            explain!(cx, Routes, "asks where {sought} is");
            self.locations.note_search(cx.now, main);
            self.flood_location(cx, Some(sought));
        }
    }

    fn announce(&mut self, cx: &mut Context) {
        if self.locations.take_turn_to_announce(cx.now) {
            explain!(cx, Routes, "announces where it is");
            self.flood_location(cx, None);
        }
    }
}
