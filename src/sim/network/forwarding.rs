//! The hosts' IP layer: it hands the flows' packets to the nodes' data planes, and acts on the answers.

use super::{Network, blank_frame};
use crate::channel::Medium;
use crate::dataplane::{self, Content, Outcome, Packet};
use crate::metrics::Loss;
use crate::protocol::{DropReason, Error, Needs};
use crate::sim::mac::{Data, Frame, Load, Mac};
use crate::sim::observer::Observer;
use crate::types::Addr;
use crate::wire::IP_UDP_HEADERS;

/// The IP TTL that data starts with, as in ns-3.
const DATA_TTL: u32 = 64;

impl<M: Medium, R: Mac<M>, O: Observer> Network<M, R, O> {
    /// Sends a flow's packet from its source.
    pub fn send_data(&mut self, data: Data) -> Result<(), Error> {
        self.submit(data.source, data, &[], None)
    }

    /// Gives a node a packet that has just come `from` another, or from its own application.
    pub(super) fn submit(
        &mut self,
        index: usize,
        data: Data,
        trailer: &[u8],
        from: Option<usize>,
    ) -> Result<(), Error> {
        if self.node(index).is_none() {
            return Ok(());
        }
        if self.setup.protocol.needs.contains(Needs::TRUE_CHANNEL) && index != data.destination {
            self.route_as_oracle(index, data);
            return Ok(());
        }
        self.last_handle += 1;
        let data = Data { handle: self.last_handle, ..data };
        let previous_hop = from.map(|node| (0, self.address_of(node)));
        let (now, packet) = (self.now, Packet { previous_hop, ..self.describe(data, trailer) });
        self.submitted.insert(data.handle, data);
        self.call(index, |node| node.submit(now, packet, trailer))
    }

    /// Tells a frame's sender what the MAC did with it.
    pub(super) fn report(&mut self, frame: &Frame, outcome: Outcome) -> Result<(), Error> {
        if self.node(frame.sender).is_none() {
            return Ok(());
        }
        let content = match frame.load {
            Load::Data(data) if outcome != Outcome::Acknowledged => {
                self.submitted.insert(data.handle, data);
                Content::Packet(self.describe(data, &frame.payload), &frame.payload)
            }
            Load::Control => Content::Datagram(&frame.payload),
            _ => Content::Unknown,
        };
        let report = dataplane::Frame::new(0, frame.destination, outcome, frame.attempts, content);
        let now = self.now;
        self.node(frame.sender).map_or(Ok(()), |node| node.frame_ended(now, report))
    }

    fn describe(&mut self, data: Data, trailer: &[u8]) -> Packet {
        let (source, destination) =
            (self.address_of(data.source), self.address_of(data.destination));
        let must_locate = self.setup.protocol.needs_destination() && trailer.is_empty();
        let located = must_locate.then(|| self.medium.motion(data.destination, self.now)).flatten();
        Packet {
            id: Some(data.id),
            traffic_class: data.class,
            forwarded: data.hops > 0,
            hops_left: Some(DATA_TTL.saturating_sub(data.hops)),
            destination_position: located.map(|motion| motion.position),
            ..Packet::new(data.handle, source, destination, IP_UDP_HEADERS + data.bytes)
        }
    }

    /// The oracle is no protocol: the channel itself names each next hop.
    fn route_as_oracle(&mut self, index: usize, data: Data) {
        match self.medium.best_hop(index, data.destination, self.now) {
            None => self.observer.dropped(data.id, index, Loss::NoRoute),
            Some(_) if data.hops >= DATA_TTL => {
                self.lose(index, data, Loss::Ttl, DropReason::HopLimit.explanation())
            }
            Some(next) => self.send_frame(index, data, self.address_of(next as usize), &[]),
        }
    }

    pub(super) fn transmit(&mut self, index: usize, handle: u64, next_hop: Addr, trailer: &[u8]) {
        if let Some(data) = self.submitted.remove(&handle) {
            self.send_frame(index, data, next_hop, trailer);
        }
    }

    pub(super) fn deliver(&mut self, index: usize, handle: u64) {
        if let Some(data) = self.submitted.remove(&handle) {
            self.observer.delivered(self.now, data.id, index, data.hops);
        }
    }

    pub(super) fn discard(&mut self, index: usize, handle: u64, reason: DropReason) {
        if let Some((data, loss)) = self.submitted.remove(&handle).zip(Loss::of(reason)) {
            self.observer.dropped(data.id, index, loss);
        }
    }

    fn send_frame(&mut self, index: usize, data: Data, next_hop: Addr, trailer: &[u8]) {
        let mut frame = blank_frame(&mut self.spare_frames, index, next_hop);
        frame.load = Load::Data(data);
        frame.payload.extend_from_slice(trailer);
        self.observer.passed_on(data.id, index, data.hops);
        self.with_radio(|radio, air| radio.send(air, frame));
    }

    /// Records a loss below the node.
    pub(super) fn lose(&mut self, index: usize, data: Data, loss: Loss, why: &str) {
        let destination = self.address_of(data.destination);
        self.observer.dropped(data.id, index, loss);
        self.observer.explain_drop(
            self.now,
            index,
            format_args!("loses a packet for {destination}: {why}"),
        );
    }
}
