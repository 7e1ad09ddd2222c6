//! How many nodes receive a beacon, against their distance from its sender.

use std::collections::VecDeque;

use serde_json::{Value as Json, json};

use super::Mean;
use super::percentiles::Percentiles;
use crate::channel::Channel;
use crate::experiment::Beacon;
use crate::types::Time;

const BINS: usize = 40;
/// Longer than a frame can wait in a queue.
const PATIENCE: Time = Time::from_secs(1);

/// A node that was near when a beacon was sent.
#[derive(Clone, Copy, Debug)]
struct Listener {
    node: u32,
    bin: u8,
    is_neighbour: bool,
    has_received: bool,
}

#[derive(Debug)]
pub(super) struct Reception {
    /// The metres up to which it is measured.
    radius: f64,
    /// Oldest first, up to `next_id`. Listeners are in rising order.
    open: VecDeque<(Time, usize, Vec<Listener>)>,
    next_id: u64,
    bins: [Mean; BINS],
    pub of_neighbours: Mean,
    /// For each sender, its neighbours in rising order, each with when it last received a beacon.
    last_heard: Vec<Vec<(u32, Option<Time>)>>,
    pub gap: Mean,
    pub gaps: Percentiles,
}

impl Reception {
    pub fn new(radius: f64) -> Reception {
        let bins = [Mean::default(); BINS];
        Reception {
            radius,
            open: VecDeque::new(),
            next_id: 0,
            bins,
            of_neighbours: Mean::default(),
            last_heard: Vec::new(),
            gap: Mean::default(),
            gaps: Percentiles::default(),
        }
    }

    /// Once one has come, all later ones must, in order.
    pub fn send(&mut self, now: Time, beacon: &Beacon, channel: &mut Channel) {
        let oldest = self
            .open
            .front()
            .is_some_and(|(sent, ..)| now - *sent > PATIENCE)
            .then(|| self.open.pop_front())
            .flatten();
        let mut listeners = oldest.map(|(.., listeners)| listeners).unwrap_or_default();
        listeners.clear();
        channel.within(beacon.source, now, self.radius, |node, metres, is_neighbour| {
            let bin = ((metres / self.radius * BINS as f64) as usize).min(BINS - 1);
            self.bins[bin].add_ratio(0.0, 1.0);
            self.of_neighbours.add_ratio(0.0, f64::from(u8::from(is_neighbour)));
            listeners.push(Listener { node, bin: bin as u8, is_neighbour, has_received: false });
        });
        self.last_heard.resize(self.last_heard.len().max(beacon.source + 1), Vec::new());
        let mut before = std::mem::take(&mut self.last_heard[beacon.source]).into_iter().peekable();
        let neighbours =
            listeners.iter().filter(|it| it.is_neighbour).map(|&Listener { node, .. }| {
                while before.next_if(|(known, _)| *known < node).is_some() {}
                before.next_if(|(known, _)| *known == node).unwrap_or((node, None))
            });
        self.last_heard[beacon.source] = neighbours.collect();
        self.open.push_back((now, beacon.source, listeners));
        self.next_id = beacon.id + 1;
    }

    pub fn arrive(&mut self, now: Time, id: u64, node: u32) {
        let place = id.checked_sub(self.next_id - self.open.len() as u64);
        let Some((_, source, listeners)) =
            place.and_then(|place| self.open.get_mut(place as usize))
        else {
            return;
        };
        let Ok(at) = listeners.binary_search_by_key(&node, |listener| listener.node) else {
            return;
        };
        let listener = &mut listeners[at];
        if !std::mem::replace(&mut listener.has_received, true) {
            self.bins[usize::from(listener.bin)].add_ratio(1.0, 0.0);
            self.of_neighbours.add_ratio(f64::from(u8::from(listener.is_neighbour)), 0.0);
            let neighbours = &mut self.last_heard[*source];
            let known = neighbours.binary_search_by_key(&node, |(node, _)| *node).ok();
            if let Some(before) = known.and_then(|at| neighbours[at].1.replace(now)) {
                let gap = (now - before).as_secs_f64();
                self.gap.add(gap);
                self.gaps.add(gap);
            }
        }
    }

    /// An entry for each span of distance that had a listener, unless none had.
    pub fn to_json(&self) -> Option<Json> {
        let width = self.radius / BINS as f64;
        let entry = |(bin, mean): (u32, &Mean)| {
            let metres = (f64::from(bin) + 0.5) * width;
            Some(
                json!({"distance_m": metres, "received": mean.get()?, "attempts": mean.count as u64}),
            )
        };
        let entries = Vec::from_iter((0..).zip(&self.bins).filter_map(entry));
        (!entries.is_empty()).then(|| entries.into())
    }
}
