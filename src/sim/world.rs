//! The event loop, which hosts every node.

use super::agenda::{Agenda, Kind};
use super::battery::Battery;
use super::radio::{Data, Frame, Radio};
use crate::metrics::{Error, Loss, Plan, Recorder, Results, address_of, node_of};
use crate::protocol::shared::Shared;
use crate::protocol::{DataPacket, Datagram, Event, Node, Protocol, Route, Routing, Scope};
use crate::types::{Addr, FastMap, Time};

const MTU: usize = 1500;
/// The IP TTL that data starts with, as in ns-3.
const DATA_TTL: u32 = 64;
const TICK: Time = Time::from_nanos(1);

struct Host {
    /// Only between its first arrival and its last departure, so that memory follows the road.
    node: Option<Box<Node>>,
    up: bool,
    /// The one timer event that is not stale.
    timer: Time,
    battery: Battery,
}

pub(super) struct World {
    now: Time,
    hosts: Vec<Host>,
    agenda: Agenda,
    radio: Radio,
    recorder: Recorder,
    /// Packets that wait for a route search, by their id.
    held: FastMap<u64, Data>,
    protocol: &'static Protocol,
    /// Watts while sending and while receiving.
    power: (f64, f64),
    /// Joules that all nodes had used at the first sample.
    used_in_warmup: Option<f64>,
}

impl World {
    pub fn new(plan: Plan) -> World {
        let (start, stop, mut agenda) = (plan.time("start"), plan.time("stop"), Agenda::default());
        for (node, track) in plan.trace.tracks().iter().enumerate() {
            if let Some((from, _)) = track.spells().find(|(from, to)| *to >= start && *from < stop)
            {
                agenda.schedule(from.max(start), Kind::Arrive, node);
            }
        }
        let battery = |node| Battery::new(plan.battery(node), plan.run.number("idle_power"));
        let host = |node| Host { node: None, up: false, timer: Time::MAX, battery: battery(node) };
        World {
            now: start,
            hosts: (0..plan.trace.tracks().len()).map(host).collect(),
            agenda,
            radio: Radio::new(&plan),
            held: FastMap::default(),
            protocol: plan.protocol.protocol(),
            power: (plan.run.number("tx_power"), plan.run.number("rx_power")),
            used_in_warmup: None,
            recorder: Recorder::new(plan),
        }
    }

    pub fn run(mut self, mut progress: impl FnMut(f64)) -> Result<Results, Error> {
        let (start, stop) = (self.now, self.recorder.plan.time("stop"));
        self.schedule(self.recorder.next_send_time(), Kind::Send);
        self.schedule(self.recorder.next_sample_time(), Kind::Sample);
        let mut next_report = start;
        while let Some((now, kind, subject)) = self.agenda.pop().filter(|(now, ..)| *now < stop) {
            self.now = now;
            if now >= next_report {
                progress((now - start).as_secs_f64() / (stop - start).as_secs_f64());
                next_report = now + (stop - start) / 200;
            }
            match kind {
                Kind::Leave => self.leave(subject)?,
                Kind::Arrive => self.arrive(subject)?,
                Kind::Reception => self.receive(subject)?,
                Kind::Timer => self.wake(subject)?,
                Kind::Send => self.send()?,
                Kind::Sample => self.sample(),
            }
        }
        self.now = stop;
        self.recorder.add_energy(self.energy_used() - self.used_in_warmup.unwrap_or(0.0));
        (0..self.hosts.len()).for_each(|index| self.retire(index));
        progress(1.0);
        Ok(self.recorder.finish())
    }

    fn schedule(&mut self, at: Option<Time>, kind: Kind) {
        at.into_iter().for_each(|at| self.agenda.schedule(at, kind, 0));
    }

    /// The node, if it is on the road and alive.
    fn node(&mut self, index: usize) -> Option<&mut Node> {
        let host = &mut self.hosts[index];
        host.node.as_deref_mut().filter(|_| host.up)
    }

    fn arrive(&mut self, index: usize) -> Result<(), Error> {
        let (now, plan, host) = (self.now, &self.recorder.plan, &mut self.hosts[index]);
        let node = match &mut host.node {
            Some(node) => node,
            None => host
                .node
                .insert(Box::new(Node::new(&plan.protocol, plan.rng(b'n', index).next_u64())?)),
        };
        node.set_weight(plan.weight(index))?;
        host.up = true;
        host.battery.switch(now, true);
        // A node is still present at the last instant of its spell.
        let end = plan.trace.tracks()[index].spells().map(|(_, to)| to).find(|&to| to >= now);
        self.agenda.schedule(end.unwrap_or(now) + TICK, Kind::Leave, index);
        self.inform(index)?;
        if let Some(node) = self.node(index) {
            node.interface_up(now, 0, address_of(index), MTU)?;
        }
        self.drain(index)
    }

    fn leave(&mut self, index: usize) -> Result<(), Error> {
        self.switch_off(index)?;
        let back = self.recorder.plan.trace.tracks()[index]
            .spells()
            .map(|(from, _)| from)
            .find(|&from| from >= self.now);
        match back.filter(|_| !self.recorder.geometry.is_dead(index)) {
            Some(back) => self.agenda.schedule(back, Kind::Arrive, index),
            None => self.retire(index),
        }
        Ok(())
    }

    fn switch_off(&mut self, index: usize) -> Result<(), Error> {
        let now = self.now;
        if let Some(node) = self.node(index) {
            node.interface_down(now, 0)?;
            self.drain(index)?;
        }
        let host = &mut self.hosts[index];
        host.battery.switch(now, false);
        (host.up, host.timer) = (false, Time::MAX);
        Ok(())
    }

    fn retire(&mut self, index: usize) {
        if let Some(node) = self.hosts[index].node.take() {
            self.recorder.add_counters(node.counters().iter());
        }
    }

    /// Switches a node off if its battery is empty. Otherwise its timer covers that moment.
    fn runs_out(&mut self, index: usize) -> Result<bool, Error> {
        let Host { up, battery, .. } = self.hosts[index];
        let empty = up && battery.is_limited() && battery.left(self.now) <= 0.0;
        if empty {
            self.recorder.died(self.now, index);
            self.switch_off(index)?;
        }
        Ok(empty)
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

    fn charge(&mut self, index: usize, power: f64, airtime: f64) {
        self.hosts[index].battery.charge(power, airtime);
        if self.hosts[index].battery.is_limited() {
            self.set_timer(index, Time::MAX);
        }
    }

    fn energy_used(&self) -> f64 {
        self.hosts.iter().map(|host| host.battery.used(self.now)).sum()
    }

    /// Tells a node its motion and energy.
    fn inform(&mut self, index: usize) -> Result<(), Error> {
        let (now, battery) = (self.now, self.hosts[index].battery);
        let motion = self.recorder.geometry.motion(index, now);
        if let Some((node, motion)) = self.node(index).zip(motion) {
            node.set_motion(now, motion)?;
            if battery.is_limited() {
                node.set_energy(battery.left(now))?;
            }
        }
        Ok(())
    }

    fn wake(&mut self, index: usize) -> Result<(), Error> {
        let now = self.now;
        if self.hosts[index].timer != now || self.runs_out(index)? {
            return Ok(());
        }
        self.hosts[index].timer = Time::MAX;
        self.inform(index)?;
        if let Some(node) = self.node(index) {
            node.handle_timeout(now)?;
        }
        self.drain(index)
    }

    /// Acts on all that a node has to say, and sets its timer.
    fn drain(&mut self, index: usize) -> Result<(), Error> {
        while let Some(node) = self.hosts[index].node.as_deref_mut() {
            if let Some(datagram) = node.poll_datagram() {
                let (number, mut frame) = self.radio.blank();
                (frame.sender, frame.destination, frame.ttl) =
                    (index, datagram.destination, datagram.ttl);
                frame.payload.extend_from_slice(datagram.payload);
                self.recorder.transmitted(self.now, &frame.payload);
                self.transmit(number, frame);
            } else if let Some(event) = node.poll_event() {
                self.act_on(index, event);
            } else {
                let deadline = node.deadline().unwrap_or(Time::MAX);
                self.set_timer(index, deadline);
                break;
            }
        }
        Ok(())
    }

    fn act_on(&mut self, index: usize, event: Event) {
        match event {
            Event::Delivered(delivery) => {
                let id =
                    delivery.payload.first_chunk().map_or(u64::MAX, |id| u64::from_be_bytes(*id));
                self.recorder.delivered(self.now, id, index, delivery.hops);
            }
            Event::RouteFound { packet, route } => {
                if let Some(data) = self.held.remove(&packet) {
                    self.pass_on(index, data, route);
                }
            }
            Event::RouteFailed { packet, reason } => {
                self.held.remove(&packet);
                self.recorder.dropped(packet, reason.into());
            }
            Event::SchemeFault(fault) => {
                self.recorder.warn(format!("node {} at {}: {fault}", address_of(index), self.now))
            }
            Event::RoleChanged(_) => {}
        }
    }

    /// Everybody in range pays for hearing a frame, whoever it is for.
    fn transmit(&mut self, number: usize, mut frame: Frame) {
        let airtime = self.radio.airtime(&frame);
        self.recorder.geometry.neighbours(frame.sender, self.now, &mut frame.receivers);
        self.charge(frame.sender, self.power.0, airtime);
        frame.receivers.iter().for_each(|&node| self.charge(node as usize, self.power.1, airtime));
        if frame.destination != Addr::BROADCAST {
            frame.receivers.retain(|&node| node as usize == node_of(frame.destination));
        }
        self.radio.put(number, frame, true);
        self.agenda.schedule(self.now + self.radio.latency(airtime), Kind::Reception, number);
    }

    fn receive(&mut self, number: usize) -> Result<(), Error> {
        let (now, frame) = (self.now, self.radio.take(number));
        let datagram = Datagram::new(
            0,
            address_of(frame.sender),
            frame.destination,
            self.protocol.port(),
            frame.ttl,
            &frame.payload,
        );
        let shared = Shared::new(self.protocol, datagram);
        if frame.data.is_none() {
            let hosts = frame.receivers.iter().map(|&index| &self.hosts[index as usize]);
            shared.anticipate(hosts.filter_map(|host| host.node.as_deref()));
        }
        for index in frame.receivers.iter().map(|&node| node as usize) {
            match (self.radio.loses(), frame.data) {
                (true, Some(data)) => self.recorder.dropped(data.id, Loss::Channel),
                (true, None) => {}
                (false, Some(data)) => self.route(index, Data { hops: data.hops + 1, ..data })?,
                (false, None) => {
                    if let Some(node) = self.node(index) {
                        node.handle_shared(now, &shared)?;
                        self.drain(index)?;
                    }
                }
            }
        }
        // The sender learns of a next hop that is out of range, as from a MAC's missing ACK.
        if frame.destination != Addr::BROADCAST && frame.receivers.is_empty() {
            frame.data.into_iter().for_each(|data| self.recorder.dropped(data.id, Loss::Link));
            if let Some(node) = self.node(frame.sender) {
                node.handle_link_failure(now, 0, frame.destination)?;
                self.drain(frame.sender)?;
            }
        }
        self.radio.put(number, frame, false);
        Ok(())
    }

    fn route(&mut self, index: usize, data: Data) -> Result<(), Error> {
        let now = self.now;
        let mut packet =
            DataPacket::local(data.id, address_of(data.source), address_of(data.destination));
        packet.forwarded = data.hops > 0;
        let Some(node) = self.node(index) else { return Ok(()) };
        match node.route_packet(now, packet)? {
            _ if index == data.destination => {
                self.recorder.delivered(now, data.id, index, data.hops)
            }
            Routing::Forward(route) => self.pass_on(index, data, route),
            Routing::Searching => drop(self.held.insert(data.id, data)),
            Routing::NoRoute => self.recorder.dropped(data.id, Loss::NoRoute),
        }
        self.drain(index)
    }

    fn pass_on(&mut self, index: usize, data: Data, route: Route) {
        if data.hops >= DATA_TTL {
            return self.recorder.dropped(data.id, Loss::Ttl);
        }
        let (number, mut frame) = self.radio.blank();
        (frame.sender, frame.destination, frame.data) = (index, route.next_hop, Some(data));
        self.transmit(number, frame);
    }

    fn send(&mut self) -> Result<(), Error> {
        let now = self.now;
        while let Some(send) = self.recorder.take_send(now) {
            let (id, source, bytes) = (send.id, send.source, send.bytes);
            if let Some(destination) = send.destination {
                self.route(source, Data { id, source, destination, bytes, hops: 0 })?;
            } else if let Some(node) = self.node(source) {
                let mut payload = id.to_be_bytes().to_vec();
                payload.resize(bytes, 0);
                node.send_message(now, Scope::All, &payload)?;
                self.drain(source)?;
            }
        }
        self.schedule(self.recorder.next_send_time(), Kind::Send);
        Ok(())
    }

    fn sample(&mut self) {
        if self.used_in_warmup.is_none() {
            self.used_in_warmup = Some(self.energy_used());
        }
        let (now, hosts) = (self.now, &mut self.hosts);
        self.recorder.sample(now, |index| {
            hosts[index].node.as_mut().and_then(|node| node.view(now).ok()).unwrap_or_default()
        });
        self.schedule(self.recorder.next_sample_time(), Kind::Sample);
    }
}
