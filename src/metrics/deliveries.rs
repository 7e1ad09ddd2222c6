//! Follows each packet and each broadcast from its source until its fate is settled.

use std::collections::VecDeque;

use super::Loss;
use super::floods::{Flood, Floods};
use super::flows::{Flows, Unicast};
use super::records::Records;
use super::replay::Journeys;
use crate::channel::Channel;
use crate::experiment::{Packet, Plan};
use crate::types::Time;

/// After this long a packet that has not arrived is written off, so that memory stays flat.
const PATIENCE: Time = Time::from_secs(120);

#[derive(Debug)]
enum Open {
    Unicast(Unicast),
    Broadcast(Flood),
}

#[derive(Debug)]
pub(super) struct Deliveries {
    /// Oldest first, from `first_id` on, each with the time at which it was sent.
    open: VecDeque<(Time, Packet, Open)>,
    first_id: u64,
    pub flows: Flows,
    pub floods: Floods,
    pub records: Option<Records>,
    pub journeys: Option<Journeys>,
}

impl Deliveries {
    pub fn new(plan: &Plan, records: Option<Records>) -> Deliveries {
        let (flows, floods) = (Flows::new(plan), Floods::new(plan));
        Deliveries {
            open: VecDeque::new(),
            first_id: 0,
            flows,
            floods,
            records,
            journeys: plan.replay.then(|| Journeys::new(plan)),
        }
    }

    /// Packets must come in the order of their ids.
    pub fn send(&mut self, now: Time, packet: Packet, channel: &mut Channel) {
        let open = match packet.destination {
            Some(to) => Open::Unicast(self.flows.send(
                now,
                &packet,
                to,
                channel,
                self.records.is_some() || self.journeys.is_some(),
            )),
            None => Open::Broadcast(self.floods.send(now, &packet, channel)),
        };
        debug_assert_eq!(packet.id, self.first_id + self.open.len() as u64);
        self.open.push_back((now, packet, open));
    }

    pub fn write_off_overdue(&mut self, now: Time) {
        while self.open.front().is_some_and(|(sent, ..)| now - *sent > PATIENCE) {
            self.close_oldest();
        }
    }

    pub fn close_all(&mut self) {
        while !self.open.is_empty() {
            self.close_oldest();
        }
    }

    fn place_of(&self, id: u64) -> Option<usize> {
        usize::try_from(id.checked_sub(self.first_id)?)
            .ok()
            .filter(|&place| place < self.open.len())
    }

    fn unicast(&mut self, id: u64) -> Option<&mut Unicast> {
        let place = self.place_of(id)?;
        let (.., Open::Unicast(unicast)) = &mut self.open[place] else { return None };
        Some(unicast)
    }

    pub fn arrive(&mut self, now: Time, id: u64, node: usize, hops: u32) {
        let Some(place) = self.place_of(id) else { return };
        match &mut self.open[place] {
            (sent, packet, Open::Unicast(unicast)) => {
                self.flows.arrive(packet, unicast, now - *sent, hops)
            }
            (sent, _, Open::Broadcast(flood)) => self.floods.arrive(flood, node, now - *sent, hops),
        }
    }

    /// A node has transmitted a copy of a broadcast.
    pub fn rebroadcast(&mut self, id: u64, node: usize) {
        if let Some((_, packet, Open::Broadcast(flood))) =
            self.place_of(id).map(|at| &mut self.open[at])
        {
            self.floods.transmit(flood, node, node == packet.source);
        }
    }

    /// A node has handed a flow's packet, which has come `hops` hops, to its radio.
    pub fn pass_on(&mut self, id: u64, node: usize, hops: u32) {
        self.flows.pass_on(hops);
        if let Some(trail) = self.unicast(id).and_then(Unicast::trail) {
            trail.pass(node, hops);
        }
    }

    /// A frame with a flow's packet has gone on the air.
    pub fn attempt(&mut self, id: u64) {
        if let Some(trail) = self.unicast(id).and_then(|it| it.trail.as_mut()) {
            trail.attempts += 1;
        }
    }

    /// The last reason reported counts: a MAC may give up on a frame that did get through.
    pub fn lose(&mut self, id: u64, node: usize, reason: Loss) {
        if let Some(unicast) = self.unicast(id) {
            unicast.loss = reason;
            unicast.trail().into_iter().for_each(|trail| trail.ended_at = node as u32);
        }
    }

    fn close_oldest(&mut self) {
        self.first_id += 1;
        match self.open.pop_front() {
            Some((sent, packet, Open::Unicast(unicast))) => {
                self.flows.close(&unicast);
                self.records.iter_mut().for_each(|it| it.packet(sent, &packet, &unicast));
                self.journeys.iter_mut().for_each(|it| it.packet(sent, &packet, &unicast));
            }
            Some((sent, packet, Open::Broadcast(flood))) => {
                self.records.iter_mut().for_each(|it| it.flood(sent, &packet, &flood));
                self.journeys.iter_mut().for_each(|it| it.flood(sent, &packet, &flood));
            }
            None => {}
        }
    }
}
