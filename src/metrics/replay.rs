//! What a report needs to plot a run over time and replay it. The layout is the report's own
//! business and is no stored format.

use serde_json::{Value as Json, json};

use super::Mean;
use super::floods::{Flood, Party};
use super::flows::Unicast;
use super::percentiles::Percentiles;
use super::structure::Sample;
use crate::experiment::settings::RANGE;
use crate::experiment::{Packet, Plan};
use crate::protocol::Role;
use crate::types::{Point, Time};

/// Beyond these, only every second frame or point is kept, then every fourth, and so on.
const MAX_POSITIONS: usize = 40_000;
const MAX_POINTS: usize = 1000;
const MAX_BUILDINGS: usize = 20_000;
/// The nodes on the paths of delivered packets, of lost ones, and in broadcasts, that are kept of each.
const MAX_JOURNEY_NODES: usize = 3000;
/// Delivery is plotted against distance in steps of this part of the radio's range, up to so many.
const DISTANCE_STEP: f64 = 0.5;
const MAX_DISTANCE_STEPS: usize = 200;
/// The places in a point of the totals of packets sent and delivered.
const SENT: usize = 5;
const DELIVERED: usize = 6;

/// A list that thins itself evenly to stay within a budget.
#[derive(Debug, Default)]
struct Thinned {
    kept: Vec<(usize, Json)>,
    weight: usize,
    offered: u64,
    halvings: u32,
}

impl Thinned {
    fn offer(&mut self, weight: usize, budget: usize, make: impl FnOnce() -> Json) {
        if self.offered.trailing_zeros() >= self.halvings {
            self.kept.push((weight, make()));
            self.weight += weight;
        }
        self.offered += 1;
        if self.weight > budget && self.kept.len() > 8 {
            self.kept = self.kept.drain(..).step_by(2).collect();
            self.weight = self.kept.iter().map(|(weight, _)| weight).sum();
            self.halvings += 1;
        }
    }

    fn into_json(self) -> Json {
        self.kept.into_iter().map(|(_, item)| item).collect()
    }
}

/// Running totals since the warm-up.
pub(super) struct Totals {
    pub control_bytes: u64,
    pub sent: u64,
    pub delivered: u64,
    pub airtime: Option<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Replay {
    points: Thinned,
    frames: Thinned,
}

/// What became of the packets and the broadcasts.
#[derive(Debug)]
pub(super) struct Journeys {
    /// Of delivered packets, of lost ones and of broadcasts, so that the rare kind is not thinned away.
    samples: [Thinned; 3],
    /// For each unicast packet, in the order of sending.
    has_arrived: Vec<bool>,
    step: f64,
    by_distance: Vec<Mean>,
    delays: Percentiles,
}

impl Journeys {
    pub fn new(plan: &Plan) -> Journeys {
        Journeys {
            samples: Default::default(),
            has_arrived: Vec::new(),
            step: DISTANCE_STEP * plan.run.get(RANGE),
            by_distance: Vec::new(),
            delays: Percentiles::default(),
        }
    }

    pub fn packet(&mut self, sent: Time, packet: &Packet, unicast: &Unicast) {
        let delay = unicast.arrival.map(|(delay, _)| delay.as_secs_f64());
        self.has_arrived.push(delay.is_some());
        delay.into_iter().for_each(|delay| self.delays.add(delay));
        let step =
            unicast.trail.as_ref().and_then(|it| it.distance).map(|it| (it / self.step) as usize);
        if let Some(step) = step.filter(|&step| step < MAX_DISTANCE_STEPS) {
            self.by_distance.resize(self.by_distance.len().max(step + 1), Mean::default());
            self.by_distance[step].add(f64::from(u8::from(delay.is_some())));
        }
        let path = Vec::from_iter(unicast.path(packet));
        self.samples[usize::from(delay.is_none())].offer(path.len(), MAX_JOURNEY_NODES, || {
            json!({"id": packet.id, "sent": sent.as_secs_f64(), "from": packet.source,
                "to": packet.destination, "fate": unicast.fate(), "delay": delay, "path": path})
        });
    }

    pub fn flood(&mut self, sent: Time, packet: &Packet, flood: &Flood) {
        self.samples[2].offer(flood.0.len(), MAX_JOURNEY_NODES, || {
            let nodes = |chosen: fn(&Party) -> bool| Json::from_iter(flood.0.iter().filter(|it| chosen(it)).map(|it| it.node));
            json!({"id": packet.id, "sent": sent.as_secs_f64(), "from": packet.source,
                "senders": nodes(|it| it.transmissions > 0), "reached": nodes(|it| it.arrival.is_some()),
                "missed": nodes(|it| it.arrival.is_none() && it.distance.is_some())})
        });
    }

    /// Makes each point count the packets that were sent by its time and arrived at any time.
    fn count_by_time_of_sending(&self, points: &mut Json) {
        let (mut counted, mut arrived) = (0, 0);
        for point in points.as_array_mut().into_iter().flatten() {
            let sent = point[SENT].as_u64().unwrap_or_default() as usize;
            arrived += self.has_arrived[counted..sent].iter().filter(|&&it| it).count();
            (counted, point[DELIVERED]) = (sent, arrived.into());
        }
    }

    fn add_to(self, replay: &mut Json) {
        self.count_by_time_of_sending(&mut replay["points"]);
        let share = self.has_arrived.iter().filter(|&&it| it).count() as f64
            / self.has_arrived.len() as f64;
        let percents = [1].into_iter().chain((5..100).step_by(5)).chain([98, 99, 100]);
        let delay_at =
            |percent| Some(json!([self.delays.get(percent)?, share * percent as f64 / 100.0]));
        replay["delays"] = percents.filter_map(delay_at).collect();
        let steps = self.by_distance.iter().zip(0u32..);
        let share_at = |(share, step): (&Mean, u32)| {
            Some(json!([(f64::from(step) + 0.5) * self.step, share.get()?]))
        };
        replay["distances"] = steps.filter_map(share_at).collect();
        let mut all =
            Vec::from_iter(self.samples.into_iter().flat_map(|it| it.kept).map(|(_, it)| it));
        all.sort_by_key(|journey| journey["id"].as_u64());
        replay["journeys"] = all.into();
    }
}

impl Replay {
    pub fn add(&mut self, now: Time, sample: &Sample, totals: Totals) {
        let time = now.as_secs_f64();
        self.points.offer(1, MAX_POINTS, || {
            let (relays, heads) =
                (sample.count(Role::relays), sample.count(|role| role == Role::Head));
            json!([
                time,
                sample.0.len(),
                relays,
                heads,
                totals.control_bytes,
                totals.sent,
                totals.delivered
            ])
        });
        // Each node is its number, x, y, role, the place of its ChainUP or -1, and those of its relays.
        self.frames.offer(sample.0.len() + 1, MAX_POSITIONS, || {
            let nodes = sample.0.iter().map(|seen| {
                let (at, view) = (seen.motion.position, &seen.view);
                let up = view
                    .chain_up
                    .and_then(|up| sample.place_of(up))
                    .map_or(-1, |place| place as i64);
                let relays =
                    view.relays.iter().filter_map(|&relay| Some(sample.place_of(relay)? as i64));
                let fixed = [
                    seen.node as i64,
                    at.x.round() as i64,
                    at.y.round() as i64,
                    view.role as i64,
                    up,
                ];
                fixed.into_iter().chain(relays).collect::<Json>()
            });
            json!([time, nodes.collect::<Json>()])
        });
    }

    pub fn into_json(self, plan: &Plan, journeys: Option<Journeys>) -> Json {
        let ids: Json = plan.trace.tracks().iter().map(|track| track.id()).collect();
        let (points, frames) = (self.points.into_json(), self.frames.into_json());
        let units = Json::from_iter(plan.trace.roadside_units());
        let mut replay = json!({"ids": ids, "points": points, "frames": frames, "buildings": buildings(plan), "units": units});
        journeys.into_iter().for_each(|journeys| journeys.add_to(&mut replay));
        replay
    }
}

/// Those that touch the trace's area, each as its corners' x and y in turn, in whole metres.
fn buildings(plan: &Plan) -> Json {
    let (Some(obstacles), Some((low, high))) = (&plan.obstacles, plan.trace.bounds()) else {
        return json!([]);
    };
    let is_inside = |at: &Point| at.max(low).min(high).distance(*at) < 100.0;
    let shown =
        obstacles.buildings.outlines().iter().filter(|outline| outline.iter().any(is_inside));
    let flat = |outline: &Vec<Point>| {
        Json::from_iter(outline.iter().flat_map(|at| [at.x.round() as i64, at.y.round() as i64]))
    };
    shown.take(MAX_BUILDINGS).map(flat).collect()
}
