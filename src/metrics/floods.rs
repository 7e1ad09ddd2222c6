//! The metrics of broadcasts and warnings.

use super::Mean;
use super::control::Control;
use super::results::Values;
use crate::channel::Channel;
use crate::experiment::settings::DEADLINE;
use crate::experiment::{Packet, Plan};
use crate::types::Time;

/// A node that a broadcast was for, or that has received or sent it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Party {
    pub node: u32,
    /// The metres from the source, for a node that was in the area and had a path when it was sent.
    pub distance: Option<f32>,
    /// Its delay and its hops.
    pub arrival: Option<(Time, u32)>,
    pub transmissions: u32,
}

/// One broadcast's parties, in rising order.
#[derive(Debug)]
pub(super) struct Flood(pub Vec<Party>);

impl Flood {
    fn party(&mut self, node: usize) -> &mut Party {
        let node = node as u32;
        let place = self.0.binary_search_by_key(&node, |it| it.node).unwrap_or_else(|place| {
            self.0.insert(place, Party { node, ..Party::default() });
            place
        });
        &mut self.0[place]
    }
}

#[derive(Debug, Default)]
pub(super) struct Floods {
    deadline: Time,
    sent: u64,
    receivers: u64,
    reach: Mean,
    in_time: u64,
    delay: Mean,
    /// `None` with a host that does not report who transmits.
    forwarders: Option<u64>,
}

impl Floods {
    pub fn new(plan: &Plan) -> Floods {
        Floods { deadline: plan.run.get(DEADLINE), ..Floods::default() }
    }

    pub fn send(&mut self, now: Time, packet: &Packet, channel: &mut Channel) -> Flood {
        self.sent += 1;
        let source = channel.motion(packet.source, now).unwrap_or_default();
        let (area, mut connected) =
            (packet.scope.area(source), channel.component(packet.source, now));
        connected.sort_unstable();
        let audience = connected.into_iter().filter_map(|node| {
            let at = channel.motion(node as usize, now)?.position;
            let distance = Some(source.position.distance(at) as f32);
            area.is_none_or(|area| area.contains(at)).then_some(Party {
                node,
                distance,
                ..Party::default()
            })
        });
        let mut flood = Flood(audience.collect());
        self.reach.add_ratio(0.0, flood.0.len() as f64);
        flood.party(packet.source);
        flood
    }

    pub fn arrive(&mut self, flood: &mut Flood, node: usize, delay: Time, hops: u32) {
        let party = flood.party(node);
        if party.arrival.is_some() {
            return;
        }
        party.arrival = Some((delay, hops));
        self.receivers += 1;
        if party.distance.is_some() {
            self.reach.add_ratio(1.0, 0.0);
            self.in_time += u64::from(delay <= self.deadline);
            self.delay.add(delay.as_secs_f64());
        }
    }

    pub fn transmit(&mut self, flood: &mut Flood, node: usize, is_source: bool) {
        let party = flood.party(node);
        party.transmissions += 1;
        *self.forwarders.get_or_insert(0) += u64::from(party.transmissions == 1 && !is_source);
    }

    pub fn report(&self, control: &Control, values: &mut Values) {
        if self.sent == 0 {
            return;
        }
        let (sent, receivers) = (self.sent as f64, self.receivers as f64);
        let forwarders = self.forwarders.map(|count| count as f64);
        values.put("broadcasts_sent", sent);
        values.put("flood_transmissions", control.application_messages() as f64 / sent);
        values.put("flood_forwarders", forwarders.map(|count| count / sent));
        values.put("flood_forwarder_share", forwarders.map(|count| count / receivers));
        values.put("flood_receivers", receivers / sent);
        values.put("flood_reach", self.reach.get());
        values.put("flood_reach_in_time", self.in_time as f64 / self.reach.count);
        values.put("flood_delay_s", self.delay.get());
    }
}
