//! The event loop, which hosts every node and carries its frames to and from the MAC.

mod forwarding;

use std::ops::Deref;

use super::agenda::{Agenda, Kind};
use super::battery::{Battery, Power};
use super::mac::{Air, Data, Frame, Load, Mac, Outcome, Work};
use super::observer::Observer;
use crate::channel::{Medium, WEAKEST_DBM};
use crate::dataplane::{self, Action, DataPlane};
use crate::experiment::{Beacon, Packet};
use crate::metrics::Loss;
use crate::protocol::shared::Shared;
use crate::protocol::{Datagram, Error, Event, Node, Protocol, Scope, View};
use crate::types::{Addr, FastMap, Time};

const MAX_SPARE_FRAMES: usize = 1024;

/// What the nodes of a network have in common.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setup {
    pub protocol: &'static Protocol,
    /// Node 0's address; the others follow on from it.
    pub first_address: Addr,
    pub mtu: usize,
    /// Whether the nodes read signal strength, which is otherwise not worked out.
    pub reports_signal: bool,
    /// Whether there are warnings, for which even a node without timers must know where it is.
    pub has_warnings: bool,
    pub power: Power,
}

pub(super) struct Host {
    /// Only between its first arrival and its last departure, so that memory follows the road.
    pub node: Option<Box<DataPlane>>,
    up: bool,
    /// The one timer event that is not stale.
    timer: Time,
    battery: Battery,
}

pub(super) struct Network<M, R, O> {
    pub now: Time,
    pub hosts: Vec<Host>,
    pub agenda: Agenda,
    pub medium: M,
    pub observer: O,
    radio: R,
    setup: Setup,
    /// The packets that the nodes have been given and have yet to answer for, by their handles.
    submitted: FastMap<u64, Data>,
    last_handle: u64,
    // Buffers that are kept for their capacity.
    spare_frames: Vec<Frame>,
    work: Vec<Work>,
}

impl<M: Medium, R: Mac<M>, O: Observer> Network<M, R, O> {
    /// It has a host for each battery, given as its joules. No host has a node yet.
    pub fn new(
        setup: Setup,
        start: Time,
        batteries: impl Iterator<Item = f64>,
        medium: M,
        radio: R,
        observer: O,
    ) -> Self {
        let host = |joules| Host {
            node: None,
            up: false,
            timer: Time::MAX,
            battery: Battery::new(joules, setup.power.idle),
        };
        Network {
            now: start,
            hosts: batteries.map(host).collect(),
            agenda: Agenda::default(),
            medium,
            observer,
            radio,
            setup,
            submitted: FastMap::default(),
            last_handle: 0,
            spare_frames: Vec::new(),
            work: Vec::new(),
        }
    }

    /// Runs the nodes and the radio up to the next event of the caller's own, and gives that.
    /// `None` when no event is left before `stop`.
    pub fn run_until(&mut self, stop: Time) -> Result<Option<(Kind, usize)>, Error> {
        while let Some((now, kind, subject)) = self.agenda.pop().filter(|(now, ..)| *now < stop) {
            self.now = now;
            match kind {
                Kind::Mac => self.wake_radio(subject)?,
                Kind::Timer => self.wake_node(subject)?,
                _ => return Ok(Some((kind, subject))),
            }
        }
        Ok(None)
    }

    /// Gives a host its node.
    pub fn install(&mut self, index: usize, node: Node) {
        self.hosts[index].node = Some(Box::new(DataPlane::new(node).with_room_for_trailers()));
    }

    /// Brings up the interface of a host that has been given its node.
    pub fn switch_on(&mut self, index: usize) -> Result<(), Error> {
        let (now, address, mtu) = (self.now, self.address_of(index), self.setup.mtu);
        self.hosts[index].up = true;
        self.hosts[index].battery.switch(now, true);
        self.inform(index)?;
        self.call(index, |node| node.interface_up(now, 0, address, mtu))
    }

    pub fn switch_off(&mut self, index: usize) -> Result<(), Error> {
        let now = self.now;
        self.call(index, |node| node.interface_down(now, 0))?;
        for frame in self.radio.switch_off(index) {
            if let Load::Data(data) = frame.load {
                self.lose(index, data, Loss::Other, "the node has left with it in its queue");
            }
        }
        let host = &mut self.hosts[index];
        host.battery.switch(now, false);
        (host.up, host.timer) = (false, Time::MAX);
        Ok(())
    }

    /// Floods an application message.
    pub fn broadcast(&mut self, source: usize, scope: Scope, payload: &[u8]) -> Result<(), Error> {
        let now = self.now;
        if scope != Scope::All {
            self.inform(source)?;
        }
        self.call(source, |node| node.send_message(now, scope, payload).map(drop))
    }

    pub fn send_beacon(&mut self, beacon: Beacon) {
        let mut frame = blank_frame(&mut self.spare_frames, beacon.source, Addr::BROADCAST);
        frame.load = Load::Beacon(beacon);
        self.with_radio(|radio, air| radio.send(air, frame));
    }

    pub fn busy_time(&self) -> Option<Time> {
        self.radio.busy_time(self.now)
    }

    /// The joules that all nodes have used so far.
    pub fn energy_used(&self) -> f64 {
        self.hosts.iter().map(|host| host.battery.used(self.now)).sum()
    }

    fn address_of(&self, index: usize) -> Addr {
        Addr(self.setup.first_address.0 + index as u32)
    }

    /// The node, if it is on the road and alive.
    fn node(&mut self, index: usize) -> Option<&mut DataPlane> {
        let host = &mut self.hosts[index];
        host.node.as_deref_mut().filter(|_| host.up)
    }

    /// Gives such a node an input, and acts on its output.
    #[inline]
    fn call(
        &mut self,
        index: usize,
        input: impl FnOnce(&mut DataPlane) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if let Some(node) = self.node(index) {
            input(node)?;
            self.drain(index)?;
        }
        Ok(())
    }

    /// Wakes a node at its deadline, or sooner if idling would empty its battery by then.
    fn set_timer(&mut self, index: usize, deadline: Time) {
        let host = &mut self.hosts[index];
        let due = deadline.min(host.battery.empty_at(self.now)).max(self.now);
        if due < host.timer {
            host.timer = due;
            self.agenda.schedule(due, Kind::Timer, index);
        }
    }

    /// Tells a node its motion, its energy and how busy its radio is.
    fn inform(&mut self, index: usize) -> Result<(), Error> {
        let (now, battery) = (self.now, self.hosts[index].battery);
        let (motion, load) = (self.medium.motion(index, now), self.radio.load(index, now));
        if let Some((node, motion)) = self.node(index).zip(motion) {
            node.set_motion(now, motion)?;
            load.map_or(Ok(()), |load| node.set_load(load))?;
            if battery.is_limited() {
                node.set_energy(battery.left(now))?;
            }
        }
        Ok(())
    }

    fn wake_node(&mut self, index: usize) -> Result<(), Error> {
        let (now, Host { up, timer, battery, .. }) = (self.now, &self.hosts[index]);
        if *timer != now {
            return Ok(());
        }
        if *up && battery.is_limited() && battery.left(now) <= 0.0 {
            self.medium.kill(index);
            self.observer.died(now);
            return self.switch_off(index);
        }
        self.hosts[index].timer = Time::MAX;
        self.inform(index)?;
        self.call(index, |node| node.handle_timeout(now))
    }

    /// Does all that a node asks for, and sets its timer.
    fn drain(&mut self, index: usize) -> Result<(), Error> {
        while let Some(node) = self.hosts[index].node.as_deref_mut() {
            match node.poll() {
                Some(Action::SendDatagram(datagram)) => {
                    let mut frame =
                        blank_frame(&mut self.spare_frames, index, datagram.destination);
                    frame.ttl = datagram.ttl;
                    frame.payload.extend_from_slice(datagram.payload);
                    frame.flood_share = self.observer.flood_share(&frame.payload);
                    self.observer.transmitted(self.now, index, &frame.payload);
                    self.with_radio(|radio, air| radio.send(air, frame));
                }
                Some(Action::Transmit { packet, next_hop, trailer, .. }) => {
                    self.transmit(index, packet, next_hop, &trailer)
                }
                Some(Action::Deliver { packet }) => self.deliver(index, packet),
                Some(Action::Drop { packet, reason, .. }) => self.discard(index, packet, reason),
                Some(Action::Recall { neighbour, .. }) => {
                    for frame in self.radio.recall(index, neighbour) {
                        self.report(&frame, dataplane::Outcome::Recalled)?;
                    }
                }
                Some(Action::Event(Event::Delivered(delivery))) => {
                    let id = Packet::id_in(&delivery.payload).unwrap_or(u64::MAX);
                    self.observer.delivered(self.now, id, index, delivery.hops);
                }
                Some(Action::Event(Event::SchemeFault(fault))) => {
                    self.observer.scheme_fault(self.now, index, &fault)
                }
                Some(Action::Event(_) | Action::Split { .. }) => {}
                None => {
                    let deadline = node.deadline().unwrap_or(Time::MAX);
                    self.set_timer(index, deadline);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Lets the radio work, and charges the batteries for it.
    fn with_radio<T>(&mut self, act: impl FnOnce(&mut R, &mut Air<M>) -> T) -> T {
        let (mut work, Setup { first_address, power, .. }) =
            (std::mem::take(&mut self.work), self.setup);
        let (now, medium, agenda) = (self.now, &mut self.medium, &mut self.agenda);
        let mut air = Air { now, medium, agenda, first_address, work: &mut work, sent: None };
        let result = act(&mut self.radio, &mut air);
        if let Some((sending, seconds)) = air.sent {
            self.observer.on_air(now, seconds, sending);
        }
        for Work { node, sending, seconds } in work.drain(..) {
            let battery = &mut self.hosts[node as usize].battery;
            battery.charge(if sending { power.sending } else { power.receiving }, seconds);
            if battery.is_limited() {
                self.set_timer(node as usize, Time::MAX);
            }
        }
        self.work = work;
        result
    }

    fn wake_radio(&mut self, token: usize) -> Result<(), Error> {
        let Some((frame, outcome)) = self.with_radio(|radio, air| radio.wake(air, token)) else {
            return Ok(());
        };
        match (outcome, frame.load) {
            (Outcome::Arrived, Load::Control) => self.receive_datagram(&frame)?,
            (Outcome::Arrived, Load::Beacon(Beacon { id, .. })) => {
                frame
                    .receivers
                    .iter()
                    .for_each(|&node| self.observer.beacon_received(self.now, id, node as usize));
            }
            (Outcome::Arrived, Load::Data(data)) => {
                for &index in &frame.receivers {
                    let data = Data { hops: data.hops + 1, ..data };
                    self.submit(index as usize, data, &frame.payload, Some(frame.sender))?;
                }
            }
            (Outcome::Missed, Load::Data(data)) => {
                self.lose(frame.sender, data, Loss::Channel, "the channel has lost it")
            }
            (Outcome::Unanswered, Load::Data(data)) => {
                self.lose(frame.sender, data, Loss::Link, "the next hop does not answer")
            }
            (Outcome::Discarded, Load::Data(data)) => self.lose(
                frame.sender,
                data,
                Loss::Queue,
                "the queue is full, or it has waited too long",
            ),
            (Outcome::Abandoned, Load::Data(data)) => {
                self.lose(frame.sender, data, Loss::Other, "the node has left while sending it")
            }
            (Outcome::Acknowledged, _) | (_, Load::Control | Load::Beacon(_)) => {}
        }
        if frame.attempts > 0 {
            let report = match outcome {
                Outcome::Unanswered => dataplane::Outcome::Unanswered,
                _ => dataplane::Outcome::Acknowledged,
            };
            self.report(&frame, report)?;
            self.drain(frame.sender)?;
        }
        if self.spare_frames.len() < MAX_SPARE_FRAMES {
            self.spare_frames.push(frame);
        }
        Ok(())
    }

    fn receive_datagram(&mut self, frame: &Frame) -> Result<(), Error> {
        let (now, source, port) =
            (self.now, self.address_of(frame.sender), self.setup.protocol.port());
        let shared = Shared::new(Datagram::new(
            0,
            source,
            frame.destination,
            port,
            frame.ttl,
            &frame.payload,
        ));
        let hosts = frame.receivers.iter().map(|&index| &self.hosts[index as usize]);
        Node::prefetch_all(
            hosts.filter_map(|host| host.node.as_deref().map(Deref::deref)),
            &shared,
        );
        let mut receivers = frame.receivers.iter().zip(&frame.powers);
        receivers.try_for_each(|(&index, power)| {
            let has_no_timer = |node: &mut DataPlane| node.deadline().is_none();
            if self.setup.has_warnings && self.node(index as usize).is_some_and(has_no_timer) {
                self.inform(index as usize)?;
            }
            let signal = self.setup.reports_signal.then(|| WEAKEST_DBM + 10.0 * power.log10());
            self.call(index as usize, |node| node.handle_shared(now, &shared, signal))
        })
    }
}

impl Host {
    /// That of a node that is down, if it has none.
    pub fn view(&mut self, now: Time) -> View {
        self.node.as_mut().and_then(|node| node.view(now).ok()).unwrap_or_default()
    }
}

/// An empty frame, with the buffers of a spare one.
fn blank_frame(spare: &mut Vec<Frame>, sender: usize, destination: Addr) -> Frame {
    let mut frame = spare.pop().unwrap_or_default();
    frame.payload.clear();
    frame.receivers.clear();
    frame.powers.clear();
    Frame { sender, destination, load: Load::Control, attempts: 0, ..frame }
}
