//! The flows and broadcasts of a run, and what became of each packet.
//!
//! Who sends to whom, and when, depends on the seed and the trace alone, so every protocol and both
//! simulators carry the same traffic.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::geometry::Geometry;
use super::results::Values;
use super::{Mean, Plan};
use crate::protocol::DropReason;
use crate::types::{Rng, Time};

/// After this long a packet that has not arrived is written off, so that memory stays flat.
const PATIENCE: Time = Time::from_secs(120);

/// Something for the host to send now. Its payload must begin with `id`, in 8 bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Send {
    pub id: u64,
    pub source: usize,
    /// `None` for a broadcast.
    pub destination: Option<usize>,
    pub bytes: usize,
}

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
}

impl From<DropReason> for Loss {
    fn from(reason: DropReason) -> Loss {
        match reason {
            DropReason::SearchFailed => Loss::SearchFailed,
            DropReason::QueueFull | DropReason::QueueTimeout => Loss::Queue,
            DropReason::NodeDown => Loss::Other,
        }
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
    /// The connected nodes, in rising order, with whether each has received it.
    Broadcast(Vec<(u32, bool)>),
    Delivered,
}

#[derive(Debug)]
struct Stream {
    rng: Rng,
    period: Time,
    bytes: usize,
    /// `None` for the broadcasts. A flow keeps its ends while both are on the road.
    flow: Option<Option<(u32, u32)>>,
}

#[derive(Debug, Default)]
pub(super) struct Traffic {
    streams: Vec<Stream>,
    due: BinaryHeap<Reverse<(Time, usize)>>,
    /// Sending stops a little early, so that the last packets can arrive.
    last_send: Time,
    /// Oldest first, from `first_id` on.
    open: VecDeque<(Time, Fate)>,
    first_id: u64,
    pub sent: u64,
    pub delivered: u64,
    connected: Mean,
    delay: Mean,
    hops: Mean,
    losses: [u64; 9],
    broadcasts: u64,
    reach: Mean,
    flood_delay: Mean,
}

impl Traffic {
    pub fn new(plan: &Plan) -> Traffic {
        let (run, protocol) = (&plan.run, plan.protocol.protocol());
        let (warmup, stop) = (plan.time("warmup"), plan.time("stop"));
        let stream = |purpose, index, rate: &str, size: &str, flow| Stream {
            rng: plan.rng(purpose, index),
            period: Time::from_secs_f64(1.0 / run.number(rate)).unwrap_or(Time::MAX),
            bytes: run.number(size) as usize,
            flow,
        };
        let flows = if protocol.routes() { run.number("flows") as usize } else { 0 };
        let mut streams: Vec<_> =
            (0..flows).map(|flow| stream(b'f', flow, "rate", "packet_size", Some(None))).collect();
        if protocol.broadcasts() && !plan.stock && run.number("broadcasts") > 0.0 {
            streams.push(stream(b'b', 0, "broadcasts", "broadcast_size", None));
        }
        let last_send = stop - ((stop - warmup) / 10).min(Time::from_secs(1));
        let phases = streams
            .iter_mut()
            .map(|stream| warmup + stream.rng.up_to(stream.period.min(last_send - warmup)));
        let due = phases.zip(0..).map(Reverse).collect();
        Traffic { streams, due, last_send, ..Traffic::default() }
    }

    pub fn next_time(&self) -> Option<Time> {
        self.due.peek().map(|Reverse((time, _))| *time).filter(|time| *time <= self.last_send)
    }

    /// The next packet that is due, which is then counted as sent.
    pub fn take(&mut self, now: Time, geometry: &mut Geometry) -> Option<Send> {
        while self.open.front().is_some_and(|(sent, _)| now - *sent > PATIENCE) {
            self.close_oldest();
        }
        while self.next_time().is_some_and(|time| time <= now) {
            let Reverse((time, index)) = self.due.pop()?;
            let stream = &mut self.streams[index];
            self.due.push(Reverse((time + stream.period, index)));
            let Some((source, destination)) = stream.ends(&geometry.on_road(now)) else { continue };
            if geometry.is_dead(source) {
                continue;
            }
            let fate = match destination {
                Some(destination) => {
                    self.sent += 1;
                    Fate::Unicast {
                        had_path: geometry.has_path(source, destination, now),
                        loss: Loss::Other,
                    }
                }
                None => {
                    self.broadcasts += 1;
                    let mut connected: Vec<_> = geometry
                        .component(source, now)
                        .into_iter()
                        .map(|node| (node, false))
                        .collect();
                    connected.sort_unstable();
                    self.reach.add_ratio(0.0, connected.len() as f64);
                    Fate::Broadcast(connected)
                }
            };
            let id = self.first_id + self.open.len() as u64;
            self.open.push_back((now, fate));
            return Some(Send { id, source, destination, bytes: stream.bytes });
        }
        None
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
                self.hops.add(hops.into());
            }
            Fate::Broadcast(connected) => {
                let Ok(index) = connected.binary_search_by_key(&(node as u32), |(node, _)| *node)
                else {
                    return;
                };
                if !std::mem::replace(&mut connected[index].1, true) {
                    self.reach.add_ratio(1.0, 0.0);
                    self.flood_delay.add(delay);
                }
            }
            Fate::Delivered => {}
        }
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

    pub fn report(
        &mut self,
        plan: &Plan,
        control_packets: u64,
        flood_transmissions: u64,
        values: &mut Values,
    ) {
        while !self.open.is_empty() {
            self.close_oldest();
        }
        if self.broadcasts > 0 {
            values.put("broadcasts_sent", self.broadcasts as f64);
            values.put("flood_transmissions", flood_transmissions as f64 / self.broadcasts as f64);
            values.put("flood_receivers", self.reach.sum / self.broadcasts as f64);
            values.put("flood_reach", self.reach.get());
            values.put("flood_delay_s", self.flood_delay.get());
        }
        if self.sent > 0 {
            let (sent, delivered) = (self.sent as f64, self.delivered as f64);
            let seconds = (self.last_send - plan.time("warmup")).as_secs_f64();
            values.put("data_sent", sent);
            values.put("data_delivered", delivered);
            values.put("data_dropped", sent - delivered);
            values.put("delivery_ratio", delivered / sent);
            values.put("delivery_ratio_connected", self.connected.get());
            values.put("delay_s", self.delay.get());
            values.put("hops", self.hops.get());
            values
                .put("throughput_bps", delivered * plan.run.number("packet_size") * 8.0 / seconds);
            values.put("overhead_ratio", control_packets as f64 / sent);
            LOSS_KEYS
                .into_iter()
                .for_each(|(loss, key)| values.put(key, self.losses[loss as usize] as f64));
        }
    }
}

impl Stream {
    /// The source, and the destination of a flow, unless there are too few nodes.
    fn ends(&mut self, on_road: &[u32]) -> Option<(usize, Option<usize>)> {
        let count = on_road.len() as u64;
        let Some(ends) = &mut self.flow else {
            return Some((*on_road.get(self.rng.below(count) as usize)? as usize, None));
        };
        let present = |node: u32| on_road.binary_search(&node).is_ok();
        if !ends.is_some_and(|(source, destination)| present(source) && present(destination)) {
            *ends = (count >= 2).then(|| {
                let source = self.rng.below(count);
                let destination = (source + 1 + self.rng.below(count - 1)) % count;
                (on_road[source as usize], on_road[destination as usize])
            });
        }
        ends.map(|(source, destination)| (source as usize, Some(destination as usize)))
    }
}
