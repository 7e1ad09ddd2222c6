//! The hosts' IP layer: it asks the nodes where each of the flows' packets is to go.

use super::{Network, blank_frame};
use crate::channel::Medium;
use crate::metrics::Loss;
use crate::protocol::{Carried, DataPacket, Error, Needs, Routing};
use crate::sim::mac::{Data, Load, Mac};
use crate::sim::observer::Observer;
use crate::types::Addr;

/// The IP TTL that data starts with, as in ns-3.
const DATA_TTL: u32 = 64;

impl<M: Medium, R: Mac<M>, O: Observer> Network<M, R, O> {
    /// Sends a flow's packet from its source.
    pub fn send_data(&mut self, data: Data) -> Result<(), Error> {
        self.route(data.source, data, &[], None)
    }

    /// `from` is the node that it has just come from.
    pub(super) fn route(
        &mut self,
        index: usize,
        data: Data,
        header: &[u8],
        from: Option<usize>,
    ) -> Result<(), Error> {
        let (now, protocol) = (self.now, self.setup.protocol);
        self.asked += 1;
        let packet = DataPacket {
            id: self.asked,
            source: self.address_of(data.source),
            destination: self.address_of(data.destination),
            forwarded: data.hops > 0,
            previous_hop: from.map(|node| (0, self.address_of(node))),
            failures: data.failures,
        };
        let mut carried = Carried { header: header.to_vec(), ..Carried::default() };
        if protocol.needs_destination() && header.is_empty() {
            carried.destination =
                self.medium.motion(data.destination, now).map(|motion| motion.position);
        }
        let Some(node) = self.node(index) else { return Ok(()) };
        match node.route_carried(now, packet, &mut carried)? {
            _ if carried.is_duplicate => {}
            _ if index == data.destination => {
                self.observer.delivered(now, data.id, index, data.hops)
            }
            _ if protocol.needs.contains(Needs::TRUE_CHANNEL) => {
                match self.medium.best_hop(index, data.destination, now) {
                    Some(next) => self.pass_on(index, data, &[], self.address_of(next as usize)),
                    None => self.observer.dropped(data.id, Loss::NoRoute),
                }
            }
            Routing::Forward(route) => self.pass_on(index, data, &carried.header, route.next_hop),
            Routing::Searching => drop(self.held.insert(packet.id, (data, carried.header))),
            // It has been counted as lost to its link.
            Routing::NoRoute if data.failures > 0 => {}
            Routing::NoRoute => self.observer.dropped(data.id, Loss::NoRoute),
        }
        self.drain(index)
    }

    pub(super) fn pass_on(&mut self, index: usize, data: Data, header: &[u8], next_hop: Addr) {
        if data.hops >= DATA_TTL {
            return self.lose(index, data, Loss::Ttl, "its TTL has run out");
        }
        let mut frame = blank_frame(&mut self.spare_frames, index, next_hop);
        frame.load = Load::Data(data);
        frame.payload.extend_from_slice(header);
        self.observer.passed_on(data.hops);
        self.with_radio(|radio, air| radio.send(air, frame));
    }

    pub(super) fn lose(&mut self, index: usize, data: Data, loss: Loss, why: &str) {
        let destination = self.address_of(data.destination);
        self.observer.dropped(data.id, loss);
        self.observer.explain_drop(
            self.now,
            index,
            format_args!("loses a packet for {destination}: {why}"),
        );
    }
}
