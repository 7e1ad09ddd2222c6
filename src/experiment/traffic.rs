//! The flows and broadcasts of a run.
//!
//! Who sends to whom, and when, depends on the seed and the trace alone, so every protocol and
//! every simulator carries the same traffic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::Plan;
use super::settings::{BROADCAST_SIZE, BROADCASTS, FLOWS, FLOWS_TO, FlowsTo, PACKET_SIZE, RATE};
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
    /// It keeps its source, a vehicle, and each packet goes to the unit that is nearest then.
    ToRoadside(Option<u32>),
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
    roadside_units: Range<usize>,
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
        let kind = if run.get(FLOWS_TO) == FlowsTo::Roadside {
            Kind::ToRoadside(None)
        } else {
            Kind::Flow(None)
        };
        let mut streams: Vec<_> =
            (0..flows).map(|flow| stream(kind, plan.rng(b'f', flow), RATE, PACKET_SIZE)).collect();
        if protocol.broadcasts() && !plan.stock && run.get(BROADCASTS) > 0.0 {
            streams.push(stream(Kind::Broadcasts, plan.rng(b'b', 0), BROADCASTS, BROADCAST_SIZE));
        }
        let phases = streams.iter_mut().map(|stream| {
            plan.warmup + stream.rng.up_to(stream.period.min(last_send - plan.warmup))
        });
        let due = phases.zip(0..).map(Reverse).collect();
        Traffic { streams, roadside_units: plan.trace.roadside_units(), due, last_send, sent: 0 }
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
            let Some((source, destination)) = stream.ends(channel, &self.roadside_units, now)
            else {
                continue;
            };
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
    fn ends(
        &mut self,
        channel: &mut Channel,
        units: &Range<usize>,
        now: Time,
    ) -> Option<(usize, Option<usize>)> {
        let on_road = channel.on_road(now);
        let (count, present) =
            (on_road.len() as u64, |node: u32| on_road.binary_search(&node).is_ok());
        if let Kind::ToRoadside(source) = &mut self.kind {
            let vehicles =
                &on_road[..on_road.partition_point(|&node| (node as usize) < units.start)];
            *source = source
                .filter(|&node| present(node))
                .or_else(|| vehicles.get(self.rng.below(vehicles.len() as u64) as usize).copied());
            let source = (*source)? as usize;
            let at = channel.motion(source, now)?.position;
            let distances = units
                .clone()
                .filter_map(|unit| Some((channel.motion(unit, now)?.position.distance(at), unit)));
            return Some((source, Some(distances.min_by(|a, b| a.0.total_cmp(&b.0))?.1)));
        }
        let Kind::Flow(ends) = &mut self.kind else {
            return Some((*on_road.get(self.rng.below(count) as usize)? as usize, None));
        };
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
