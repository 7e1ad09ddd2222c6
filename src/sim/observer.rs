//! Whoever watches a network run.

use std::fmt;

use crate::experiment::address_of;
use crate::metrics::{Loss, Recorder, Sending};
use crate::protocol::log::Topic;
use crate::types::Time;

/// What a network reports. Nodes go by their numbers.
pub(super) trait Observer {
    /// A node has handed a datagram of the protocol to its radio.
    fn transmitted(&mut self, _now: Time, _node: usize, _payload: &[u8]) {}

    /// The same for a flow's packet that has come `hops` hops.
    fn passed_on(&mut self, _id: u64, _node: usize, _hops: u32) {}

    /// The share of one of the protocol's datagrams that carries broadcasts.
    fn flood_share(&self, _payload: &[u8]) -> f64 {
        0.0
    }

    /// A radio has begun to send a frame.
    fn on_air(&mut self, _now: Time, _seconds: f64, _sending: Sending) {}

    /// A flow's packet or a broadcast has reached an application.
    fn delivered(&mut self, _now: Time, _id: u64, _node: usize, _hops: u32) {}

    fn beacon_received(&mut self, _now: Time, _id: u64, _node: usize) {}

    fn dropped(&mut self, _id: u64, _node: usize, _loss: Loss) {}

    /// Explains a drop that the node itself does not see.
    fn explain_drop(&self, _now: Time, _node: usize, _why: fmt::Arguments) {}

    /// A battery has run out.
    fn died(&mut self, _now: Time) {}

    fn scheme_fault(&mut self, now: Time, node: usize, fault: &str);
}

impl Observer for Recorder {
    fn transmitted(&mut self, now: Time, node: usize, payload: &[u8]) {
        Recorder::transmitted(self, now, Some(node), payload);
    }

    fn passed_on(&mut self, id: u64, node: usize, hops: u32) {
        Recorder::passed_on(self, id, node, hops);
    }

    fn flood_share(&self, payload: &[u8]) -> f64 {
        Recorder::flood_share(self, payload)
    }

    fn on_air(&mut self, now: Time, seconds: f64, sending: Sending) {
        Recorder::on_air(self, now, seconds, sending);
    }

    fn delivered(&mut self, now: Time, id: u64, node: usize, hops: u32) {
        Recorder::delivered(self, now, id, node, hops);
    }

    fn beacon_received(&mut self, now: Time, id: u64, node: usize) {
        Recorder::beacon_received(self, now, id, node);
    }

    fn dropped(&mut self, id: u64, node: usize, loss: Loss) {
        Recorder::dropped(self, id, node, loss);
    }

    fn explain_drop(&self, now: Time, node: usize, why: fmt::Arguments) {
        if let Some(log) = &self.plan.log {
            log.write(now, node, Topic::Drops, why);
        }
    }

    fn died(&mut self, now: Time) {
        Recorder::died(self, now);
    }

    fn scheme_fault(&mut self, now: Time, node: usize, fault: &str) {
        self.warn(format!("node {} at {now}: {fault}", address_of(node)));
    }
}
