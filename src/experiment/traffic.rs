//! The flows, broadcasts and warnings of a run.
//!
//! Who sends to whom, and when, depends on the seed, the trace and the table of traffic alone, so every
//! protocol and every simulator carries the same traffic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::Plan;
use super::arrivals::Arrivals;
use super::ends::Ends;
use super::settings::{
    BROADCAST_AREA, BROADCAST_RADIUS, BROADCAST_SIZE, BROADCASTS, FLOW_DURATION, FLOWS, FLOWS_TO,
    PACKET_SIZE, RATE, Shape,
};
use crate::channel::Channel;
use crate::protocol::Scope;
use crate::trace::TrafficRow;
use crate::types::{Rng, Time};
use crate::wire::Envelope;

/// Something for the host to send now. Its payload must begin with `id`, in 8 bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Packet {
    /// Packets are numbered from 0, in the order of sending.
    pub id: u64,
    /// Flows are numbered from 0. The rows of a table come first, in their order.
    pub flow: usize,
    pub source: usize,
    /// `None` for a broadcast.
    pub destination: Option<usize>,
    /// Whom a broadcast is for.
    pub scope: Scope,
    pub bytes: usize,
    /// As a DSCP.
    pub class: u8,
}

impl Packet {
    /// The id that a message's payload begins with.
    pub fn id_in(message: &[u8]) -> Option<u64> {
        let payload = Envelope::parse(message).map_or(message, |envelope| envelope.contents);
        payload.first_chunk().copied().map(u64::from_be_bytes)
    }
}

#[derive(Debug)]
struct Stream {
    ends: Ends,
    arrivals: Arrivals,
    rng: Rng,
    /// Nothing is sent after this.
    last_send: Time,
    /// The number of its present flow.
    flow: Option<usize>,
    scope: Scope,
    bytes: usize,
    class: u8,
}

#[derive(Debug)]
pub(crate) struct Traffic {
    streams: Vec<Stream>,
    roadside_units: Range<usize>,
    /// When each stream sends next, with its place in `streams`.
    due: BinaryHeap<Reverse<(Time, usize)>>,
    sent: u64,
    flows: usize,
}

impl Plan {
    /// Generated traffic stops a little before the run does, so that the last packets can arrive.
    pub(crate) fn last_send(&self) -> Time {
        self.stop - ((self.stop - self.warmup) / 10).min(Time::from_secs(1))
    }

    /// The seconds from the start of the first flow to the end of the last, over which rates are taken.
    pub(crate) fn sending_seconds(&self) -> f64 {
        let rows = self.traffic.iter().filter(|row| row.to.is_some());
        let generated = (self.run.get(FLOWS) > 0).then(|| (self.warmup, self.last_send()));
        let spans = rows.map(|row| (row.start, row.stop.unwrap_or(row.start))).chain(generated);
        let span = spans.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)));
        span.map_or(0.0, |(first, last)| (last - first).as_secs_f64())
    }

    /// Whether the run's protocol is sent unicast packets, and broadcasts.
    pub(crate) fn carries(&self) -> (bool, bool) {
        let protocol = self.protocol.protocol();
        (protocol.routes(), protocol.broadcasts() && !self.stock)
    }

    #[cfg(feature = "sim")]
    pub(crate) fn has_warnings_to_send(&self) -> bool {
        self.run.get(BROADCAST_RADIUS) > 0.0 || self.traffic.iter().any(|row| row.radius.is_some())
    }
}

fn scope(radius: Option<f64>, is_behind: bool) -> Scope {
    match radius {
        None => Scope::All,
        Some(radius) if is_behind => Scope::Behind { radius },
        Some(radius) => Scope::Around { radius },
    }
}

impl Stream {
    fn of_row(plan: &Plan, number: usize, row: &TrafficRow) -> Stream {
        let size = if row.to.is_some() { PACKET_SIZE } else { BROADCAST_SIZE };
        Stream {
            ends: Ends::Fixed(row.from, row.to),
            arrivals: Arrivals::counted_from(row.start, row.rate.unwrap_or(plan.run.get(RATE))),
            rng: Rng::new(0),
            last_send: row.stop.map_or(row.start, |stop| stop - Time::from_nanos(1)),
            flow: Some(number),
            scope: scope(row.radius, row.is_behind),
            bytes: row.size.unwrap_or(plan.run.get(size)),
            class: row.class,
        }
    }
}

impl Traffic {
    pub fn new(plan: &Plan) -> Traffic {
        let (run, last_send, (routes, floods)) = (&plan.run, plan.last_send(), plan.carries());
        let mut traffic = Traffic {
            streams: Vec::new(),
            roadside_units: plan.trace.roadside_units(),
            due: BinaryHeap::new(),
            sent: 0,
            flows: plan.traffic.len(),
        };
        let mut generate = |ends, arrivals: Arrivals, mut rng: Rng, scope, bytes| {
            let first = plan.warmup + rng.up_to(arrivals.period().min(last_send - plan.warmup));
            traffic.add(
                first,
                Stream { ends, arrivals, rng, last_send, flow: None, scope, bytes, class: 0 },
            );
        };
        for flow in 0..if routes { run.get(FLOWS) } else { 0 } {
            let ends = Ends::drawn(run.get(FLOWS_TO), run.get(FLOW_DURATION), plan.rng(b'k', 0));
            let arrivals = Arrivals::of_flows(run, plan.rng(b'a', flow));
            generate(ends, arrivals, plan.rng(b'f', flow), Scope::All, run.get(PACKET_SIZE));
        }
        if floods && run.get(BROADCASTS) > 0.0 {
            let radius = Some(run.get(BROADCAST_RADIUS)).filter(|&radius| radius > 0.0);
            let scope = scope(radius, run.get(BROADCAST_AREA) == Shape::Behind);
            let arrivals = Arrivals::constant(run.get(BROADCASTS));
            generate(Ends::AnySource, arrivals, plan.rng(b'b', 0), scope, run.get(BROADCAST_SIZE));
        }
        for (number, row) in plan.traffic.iter().enumerate() {
            if if row.to.is_some() { routes } else { floods } {
                traffic.add(row.start, Stream::of_row(plan, number, row));
            }
        }
        traffic
    }

    fn add(&mut self, first: Time, stream: Stream) {
        self.due.push(Reverse((first, self.streams.len())));
        self.streams.push(stream);
    }

    pub fn next_time(&self) -> Option<Time> {
        self.due.peek().map(|Reverse((time, _))| *time)
    }

    /// The next packet that is due. A node that is absent, or whose battery has run out, sends none.
    pub fn take(&mut self, now: Time, channel: &mut Channel) -> Option<Packet> {
        while self.next_time().is_some_and(|time| time <= now) {
            let Reverse((time, index)) = self.due.pop()?;
            let stream = &mut self.streams[index];
            let next = stream.arrivals.after(time);
            if next <= stream.last_send {
                self.due.push(Reverse((next, index)));
            }
            let Some(pair) = stream.ends.at(now, channel, &self.roadside_units, &mut stream.rng)
            else {
                continue;
            };
            if pair.is_new {
                stream.flow = None;
            }
            if channel.is_dead(pair.source) {
                continue;
            }
            let flow = *stream.flow.get_or_insert_with(|| (self.flows, self.flows += 1).0);
            let Stream { scope, bytes, class, .. } = *stream;
            let (id, source, destination) = (self.sent, pair.source, pair.destination);
            self.sent += 1;
            return Some(Packet { id, flow, source, destination, scope, bytes, class });
        }
        None
    }
}
