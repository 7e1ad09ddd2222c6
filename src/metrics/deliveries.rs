//! What became of each packet of the flows, and of each broadcast.

use std::collections::VecDeque;

use super::Mean;
use super::control::Control;
use super::percentiles::Percentiles;
use super::results::Values;
use crate::channel::Channel;
use crate::experiment::settings::PACKET_SIZE;
use crate::experiment::{Packet, Plan};
use crate::protocol::DropReason;
use crate::types::Time;

/// After this long a packet that has not arrived is written off, so that memory stays flat.
const PATIENCE: Time = Time::from_secs(120);

/// Why a packet was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loss {
    NoPath,
    NoRoute,
    SearchFailed,
    Link,
    Channel,
    Arp,
    Queue,
    Ttl,
    Other,
}

impl Loss {
    /// From the end of its metric's key.
    pub fn named(name: &str) -> Option<Loss> {
        LOSS_KEYS
            .iter()
            .find(|(_, key)| key.strip_prefix("drops_") == Some(name))
            .map(|(loss, _)| *loss)
    }

    /// The metric that counts a data plane's drop. A duplicate is no loss.
    pub fn of(reason: DropReason) -> Option<Loss> {
        use DropReason::*;
        Some(match reason {
            SearchFailed => Loss::SearchFailed,
            NoRoute => Loss::NoRoute,
            LinkFailed => Loss::Link,
            QueueFull | QueueTimeout | DeadlinePassed => Loss::Queue,
            HopLimit => Loss::Ttl,
            NodeDown | NoRoomForHeader | Malformed => Loss::Other,
            Duplicate => return None,
        })
    }
}

const LOSS_KEYS: [(Loss, &str); 9] = [
    (Loss::NoPath, "drops_no_path"),
    (Loss::NoRoute, "drops_no_route"),
    (Loss::SearchFailed, "drops_search_failed"),
    (Loss::Link, "drops_link"),
    (Loss::Channel, "drops_channel"),
    (Loss::Arp, "drops_arp"),
    (Loss::Queue, "drops_queue"),
    (Loss::Ttl, "drops_ttl"),
    (Loss::Other, "drops_other"),
];

#[derive(Debug)]
enum Fate {
    /// The last reason reported counts: a MAC may give up on a frame that did get through.
    Unicast {
        had_path: bool,
        loss: Loss,
    },
    /// The connected nodes, in rising order.
    Broadcast(Vec<Receiver>),
    Delivered,
}

/// A node that had a path to the source of a broadcast.
#[derive(Debug)]
struct Receiver {
    node: u32,
    has_received: bool,
    has_forwarded: bool,
}

impl Receiver {
    fn new(node: u32) -> Receiver {
        Receiver { node, has_received: false, has_forwarded: false }
    }

    fn find(all: &mut [Receiver], node: usize) -> Option<&mut Receiver> {
        all.binary_search_by_key(&(node as u32), |it| it.node).ok().map(|at| &mut all[at])
    }
}

#[derive(Debug, Default)]
pub(super) struct Deliveries {
    /// Oldest first, from `first_id` on.
    open: VecDeque<(Time, Fate)>,
    first_id: u64,
    pub sent: u64,
    pub delivered: u64,
    connected: Mean,
    delay: Mean,
    delays: Percentiles,
    hops: Mean,
    losses: [u64; 9],
    broadcasts: u64,
    reach: Mean,
    flood_delay: Mean,
    /// Both are `None` with a host that does not report who transmits.
    forwarders: Option<u64>,
    data_forwarded: Option<u64>,
}

impl Deliveries {
    /// Packets must come in the order of their ids.
    pub fn send(&mut self, now: Time, packet: &Packet, channel: &mut Channel) {
        let fate = match packet.destination {
            Some(destination) => {
                self.sent += 1;
                let had_path = channel.has_path(packet.source, destination, now);
                Fate::Unicast { had_path, loss: Loss::Other }
            }
            None => {
                self.broadcasts += 1;
                let mut connected = channel.component(packet.source, now);
                connected.sort_unstable();
                self.reach.add_ratio(0.0, connected.len() as f64);
                Fate::Broadcast(connected.into_iter().map(Receiver::new).collect())
            }
        };
        debug_assert_eq!(packet.id, self.first_id + self.open.len() as u64);
        self.open.push_back((now, fate));
    }

    pub fn write_off_overdue(&mut self, now: Time) {
        while self.open.front().is_some_and(|(sent, _)| now - *sent > PATIENCE) {
            self.close_oldest();
        }
    }

    fn entry(&mut self, id: u64) -> Option<&mut (Time, Fate)> {
        self.open.get_mut(usize::try_from(id.checked_sub(self.first_id)?).ok()?)
    }

    pub fn arrive(&mut self, now: Time, id: u64, node: usize, hops: u32) {
        let Some((sent, fate)) = self.entry(id) else { return };
        let delay = (now - *sent).as_secs_f64();
        match fate {
            Fate::Unicast { had_path, .. } => {
                let had_path = f64::from(u8::from(*had_path));
                *fate = Fate::Delivered;
                self.connected.add_ratio(had_path, had_path);
                self.delivered += 1;
                self.delay.add(delay);
                self.delays.add(delay);
                self.hops.add(hops.into());
            }
            Fate::Broadcast(connected) => {
                let Some(receiver) = Receiver::find(connected, node) else { return };
                if !std::mem::replace(&mut receiver.has_received, true) {
                    self.reach.add_ratio(1.0, 0.0);
                    self.flood_delay.add(delay);
                }
            }
            Fate::Delivered => {}
        }
    }

    /// A node has transmitted a copy of a broadcast.
    pub fn rebroadcast(&mut self, id: u64, node: usize) {
        let Some((_, Fate::Broadcast(connected))) = self.entry(id) else { return };
        let is_first = Receiver::find(connected, node)
            .is_some_and(|receiver| !std::mem::replace(&mut receiver.has_forwarded, true));
        *self.forwarders.get_or_insert(0) += u64::from(is_first);
    }

    /// A flow's packet that has come `hops` hops has been handed to a radio.
    pub fn pass_on(&mut self, hops: u32) {
        *self.data_forwarded.get_or_insert(0) += u64::from(hops > 0);
    }

    pub fn lose(&mut self, id: u64, reason: Loss) {
        if let Some((_, Fate::Unicast { loss, .. })) = self.entry(id) {
            *loss = reason;
        }
    }

    fn close_oldest(&mut self) {
        self.first_id += 1;
        if let Some((_, Fate::Unicast { had_path, loss })) = self.open.pop_front() {
            self.connected.add_ratio(0.0, f64::from(u8::from(had_path)));
            self.losses[if had_path { loss } else { Loss::NoPath } as usize] += 1;
        }
    }

    pub fn report(&mut self, plan: &Plan, control: &Control, values: &mut Values) {
        while !self.open.is_empty() {
            self.close_oldest();
        }
        if self.broadcasts > 0 {
            values.put("broadcasts_sent", self.broadcasts as f64);
            values.put(
                "flood_transmissions",
                control.application_messages() as f64 / self.broadcasts as f64,
            );
            let forwarders = self.forwarders.map(|count| count as f64);
            values.put("flood_forwarders", forwarders.map(|count| count / self.broadcasts as f64));
            values.put("flood_forwarder_share", forwarders.map(|count| count / self.reach.sum));
            values.put("flood_receivers", self.reach.sum / self.broadcasts as f64);
            values.put("flood_reach", self.reach.get());
            values.put("flood_delay_s", self.flood_delay.get());
        }
        if self.sent > 0 {
            let (sent, delivered) = (self.sent as f64, self.delivered as f64);
            let seconds = (plan.last_send() - plan.warmup).as_secs_f64();
            values.put("data_sent", sent);
            values.put("data_delivered", delivered);
            values.put("data_dropped", sent - delivered);
            values.put("delivery_ratio", delivered / sent);
            values.put("delivery_ratio_connected", self.connected.get());
            values.put("delay_s", self.delay.get());
            for (key, percent) in [("delay_p50_s", 50), ("delay_p95_s", 95), ("delay_p99_s", 99)] {
                values.put(key, self.delays.get(percent));
            }
            values.put("hops", self.hops.get());
            values.put("throughput_bps", delivered * plan.run.number(PACKET_SIZE) * 8.0 / seconds);
            values.put("overhead_ratio", control.packets.number as f64 / sent);
            let forwarded = self.data_forwarded.map(|data| (data + control.forwarded) as f64);
            values.put("forwarded_ratio", forwarded.map(|count| count / sent));
            LOSS_KEYS
                .into_iter()
                .for_each(|(loss, key)| values.put(key, self.losses[loss as usize] as f64));
        }
    }
}
