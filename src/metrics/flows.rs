//! The metrics of unicast packets.

use super::control::Control;
use super::loss::LOSS_KEYS;
use super::percentiles::Percentiles;
use super::results::Values;
use super::{Loss, Mean};
use crate::channel::Channel;
use crate::experiment::settings::DEADLINE;
use crate::experiment::{Packet, Plan};
use crate::types::Time;

/// One packet.
#[derive(Debug)]
pub(super) struct Unicast {
    pub had_path: bool,
    pub loss: Loss,
    /// Its delay and its hops.
    pub arrival: Option<(Time, u32)>,
    /// Only when records or a replay are kept.
    pub trail: Option<Box<Trail>>,
}

impl Unicast {
    /// Nothing that a second copy does after the packet has arrived is part of its way.
    pub fn trail(&mut self) -> Option<&mut Trail> {
        self.trail.as_deref_mut().filter(|_| self.arrival.is_none())
    }

    /// "delivered", or the name of the cause of its loss.
    pub fn fate(&self) -> &'static str {
        if self.arrival.is_some() { "delivered" } else { self.cause().name() }
    }

    /// The nodes from its source to the one where it ended, if it has a trail.
    pub fn path(&self, packet: &Packet) -> impl Iterator<Item = usize> + Clone {
        let arrival = self.arrival.zip(packet.destination);
        self.trail.iter().flat_map(move |trail| {
            let last_sent = || trail.senders.iter().rposition(|&node| node == trail.ended_at);
            let (hops, end) = match arrival {
                Some(((_, hops), destination)) => (hops as usize, destination),
                None => (last_sent().unwrap_or(trail.senders.len()), trail.ended_at as usize),
            };
            trail.senders.iter().take(hops).map(|&node| node as usize).chain([end])
        })
    }

    /// Why it did not arrive.
    fn cause(&self) -> Loss {
        if self.had_path { self.loss } else { Loss::NoPath }
    }
}

/// What only the records tell of a packet.
#[derive(Debug)]
pub(super) struct Trail {
    /// The metres between its ends when it was sent, if both were present.
    pub distance: Option<f64>,
    /// The node that last sent it on after each number of hops.
    pub senders: Vec<u32>,
    pub ended_at: u32,
    pub attempts: u32,
}

impl Trail {
    pub fn pass(&mut self, node: usize, hops: u32) {
        self.ended_at = node as u32;
        match self.senders.get_mut(hops as usize) {
            Some(sender) => *sender = node as u32,
            None => self.senders.push(node as u32),
        }
    }
}

/// The packets of one flow.
#[derive(Clone, Debug, Default)]
pub(super) struct Flow {
    /// Those of its first packet.
    pub ends: (usize, usize),
    pub first_sent: Time,
    pub last_sent: Time,
    pub sent: u64,
    pub in_time: u64,
    pub delivered_bytes: u64,
    pub delay: Mean,
    pub jitter: Mean,
    last_delay: Option<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Flows {
    deadline: Time,
    /// By their numbers. One that has sent nothing is a broadcast's, or was never on the road.
    pub each: Vec<Flow>,
    pub sent: u64,
    pub delivered: u64,
    sent_bytes: u64,
    connected: Mean,
    delay: Mean,
    delays: Percentiles,
    hops: Mean,
    losses: [u64; LOSS_KEYS.len()],
    /// `None` with a host that does not report it.
    forwarded: Option<u64>,
}

impl Flows {
    pub fn new(plan: &Plan) -> Flows {
        Flows { deadline: plan.run.get(DEADLINE), ..Flows::default() }
    }

    pub fn send(
        &mut self,
        now: Time,
        packet: &Packet,
        to: usize,
        channel: &mut Channel,
        is_recorded: bool,
    ) -> Unicast {
        (self.sent, self.sent_bytes) = (self.sent + 1, self.sent_bytes + packet.bytes as u64);
        self.each.resize(self.each.len().max(packet.flow + 1), Flow::default());
        let flow = &mut self.each[packet.flow];
        if flow.sent == 0 {
            (flow.ends, flow.first_sent) = ((packet.source, to), now);
        }
        (flow.sent, flow.last_sent) = (flow.sent + 1, now);
        let ends = [packet.source, to].map(|node| channel.motion(node, now).map(|it| it.position));
        let distance = ends[0].zip(ends[1]).map(|(here, there)| here.distance(there));
        let trail =
            || Trail { distance, senders: Vec::new(), ended_at: packet.source as u32, attempts: 0 };
        Unicast {
            had_path: distance.is_some() && channel.has_path(packet.source, to, now),
            loss: Loss::Other,
            arrival: None,
            trail: is_recorded.then(|| Box::new(trail())),
        }
    }

    pub fn arrive(&mut self, packet: &Packet, unicast: &mut Unicast, delay: Time, hops: u32) {
        if unicast.arrival.is_some() {
            return;
        }
        unicast.arrival = Some((delay, hops));
        let (flow, seconds) = (&mut self.each[packet.flow], delay.as_secs_f64());
        flow.in_time += u64::from(delay <= self.deadline);
        flow.delivered_bytes += packet.bytes as u64;
        flow.delay.add(seconds);
        if let Some(before) = flow.last_delay.replace(seconds) {
            flow.jitter.add((seconds - before).abs());
        }
        self.delivered += 1;
        self.delay.add(seconds);
        self.delays.add(seconds);
        self.hops.add(hops.into());
    }

    pub fn pass_on(&mut self, hops: u32) {
        *self.forwarded.get_or_insert(0) += u64::from(hops > 0);
    }

    pub fn close(&mut self, unicast: &Unicast) {
        if unicast.had_path {
            self.connected.add(f64::from(u8::from(unicast.arrival.is_some())));
        }
        self.losses[unicast.cause() as usize] += u64::from(unicast.arrival.is_none());
    }

    /// Jain's index of the flows' delivery ratios, so that flows of different rates can be compared.
    fn fairness(&self) -> f64 {
        let flows = self.each.iter().filter(|flow| flow.sent > 0);
        let ratios = flows.map(|flow| flow.delay.count / flow.sent as f64);
        let add = |(count, sum, squares): (f64, f64, f64), it: f64| {
            (count + 1.0, sum + it, squares + it * it)
        };
        let (count, sum, squares) = ratios.fold((0.0, 0.0, 0.0), add);
        sum * sum / (count * squares)
    }

    pub fn report(&self, plan: &Plan, control: &Control, values: &mut Values) {
        if self.sent == 0 {
            return;
        }
        let (sent, delivered, seconds) =
            (self.sent as f64, self.delivered as f64, plan.sending_seconds());
        let total = |part: fn(&Flow) -> f64| self.each.iter().map(part).sum::<f64>();
        values.put("data_sent", sent);
        values.put("data_delivered", delivered);
        values.put("data_dropped", sent - delivered);
        values.put("delivery_ratio", delivered / sent);
        values.put("delivery_in_time", total(|flow| flow.in_time as f64) / sent);
        values.put("delivery_ratio_connected", self.connected.get());
        values.put("delivery_fairness", self.fairness());
        values.put("delay_s", self.delay.get());
        for (key, percent) in [("delay_p50_s", 50), ("delay_p95_s", 95), ("delay_p99_s", 99)] {
            values.put(key, self.delays.get(percent));
        }
        values.put("jitter_s", total(|flow| flow.jitter.sum) / total(|flow| flow.jitter.count));
        values.put("hops", self.hops.get());
        let goodput = total(|flow| flow.delivered_bytes as f64) * 8.0 / seconds;
        values.put("offered_load_bps", self.sent_bytes as f64 * 8.0 / seconds);
        values.put("goodput_bps", goodput);
        values.put("throughput_bps", goodput);
        values.put("overhead_ratio", control.packets.number as f64 / sent);
        let forwarded = self.forwarded.map(|data| (data + control.forwarded) as f64);
        values.put("forwarded_ratio", forwarded.map(|count| count / sent));
        LOSS_KEYS
            .into_iter()
            .for_each(|(loss, key)| values.put(key, self.losses[loss as usize] as f64));
    }
}
