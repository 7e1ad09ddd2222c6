//! The flows and broadcasts of a run.
//!
//! Who sends to whom, and when, depends on the seed and the trace alone, so every protocol and
//! every simulator carries the same traffic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Plan;
use super::settings::{BROADCAST_SIZE, BROADCASTS, FLOWS, PACKET_SIZE, RATE};
use crate::channel::Channel;
use crate::types::settings::Key;
use crate::types::{Rng, Time};

/// Something for the host to send now. Its payload must begin with `id`, in 8 bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Packet {
    /// Packets are numbered from 0, in the order of sending.
    pub id: u64,
    pub source: usize,
    /// `None` for a broadcast.
    pub destination: Option<usize>,
    pub bytes: usize,
}

impl Packet {
    /// The id that a payload begins with.
    pub fn id_in(payload: &[u8]) -> Option<u64> {
        payload.first_chunk().copied().map(u64::from_be_bytes)
    }
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// Each comes from a node that is drawn anew.
    Broadcasts,
    /// It keeps its source and destination while both are on the road.
    Flow(Option<(u32, u32)>),
}

#[derive(Debug)]
struct Stream {
    kind: Kind,
    rng: Rng,
    period: Time,
    bytes: usize,
}

#[derive(Debug)]
pub(crate) struct Traffic {
    streams: Vec<Stream>,
    /// When each stream sends next, with its place in `streams`.
    due: BinaryHeap<Reverse<(Time, usize)>>,
    last_send: Time,
    sent: u64,
}

impl Plan {
    /// Sending stops a little before the run does, so that the last packets can arrive.
    pub(crate) fn last_send(&self) -> Time {
        self.stop - ((self.stop - self.warmup) / 10).min(Time::from_secs(1))
    }
}

impl Traffic {
    pub fn new(plan: &Plan) -> Traffic {
        let (run, protocol, last_send) = (&plan.run, plan.protocol.protocol(), plan.last_send());
        let stream = |kind, rng, rate: Key<f64>, size: Key<usize>| Stream {
            kind,
            rng,
            period: Time::from_secs_f64(1.0 / run.get(rate)).unwrap_or(Time::MAX),
            bytes: run.get(size),
        };
        let flows = if protocol.routes() { run.get(FLOWS) } else { 0 };
        let mut streams: Vec<_> = (0..flows)
            .map(|flow| stream(Kind::Flow(None), plan.rng(b'f', flow), RATE, PACKET_SIZE))
            .collect();
        if protocol.broadcasts() && !plan.stock && run.get(BROADCASTS) > 0.0 {
            streams.push(stream(Kind::Broadcasts, plan.rng(b'b', 0), BROADCASTS, BROADCAST_SIZE));
        }
        let phases = streams.iter_mut().map(|stream| {
            plan.warmup + stream.rng.up_to(stream.period.min(last_send - plan.warmup))
        });
        let due = phases.zip(0..).map(Reverse).collect();
        Traffic { streams, due, last_send, sent: 0 }
    }

    pub fn next_time(&self) -> Option<Time> {
        self.due.peek().map(|Reverse((time, _))| *time).filter(|time| *time <= self.last_send)
    }

    /// The next packet that is due. A node whose battery has run out sends none.
    pub fn take(&mut self, now: Time, channel: &mut Channel) -> Option<Packet> {
        while self.next_time().is_some_and(|time| time <= now) {
            let Reverse((time, index)) = self.due.pop()?;
            let stream = &mut self.streams[index];
            self.due.push(Reverse((time + stream.period, index)));
            let Some((source, destination)) = stream.ends(&channel.on_road(now)) else { continue };
            if !channel.is_dead(source) {
                self.sent += 1;
                return Some(Packet {
                    id: self.sent - 1,
                    source,
                    destination,
                    bytes: stream.bytes,
                });
            }
        }
        None
    }
}

impl Stream {
    /// The source, and the destination of a flow, unless there are too few nodes.
    fn ends(&mut self, on_road: &[u32]) -> Option<(usize, Option<usize>)> {
        let count = on_road.len() as u64;
        let Kind::Flow(ends) = &mut self.kind else {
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
