//! What a report needs to plot a run over time and replay it. The layout is the report's own
//! business and is no stored format.

use serde_json::{Value as Json, json};

use super::structure::Sample;
use crate::experiment::Plan;
use crate::protocol::Role;
use crate::types::{Point, Time};

/// Beyond these, only every second frame or point is kept, then every fourth, and so on.
const MAX_POSITIONS: usize = 40_000;
const MAX_POINTS: usize = 1000;
const MAX_BUILDINGS: usize = 20_000;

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
}

#[derive(Debug, Default)]
pub(super) struct Replay {
    points: Thinned,
    frames: Thinned,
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

    pub fn into_json(self, plan: &Plan) -> Json {
        let ids: Json = plan.trace.tracks().iter().map(|track| track.id()).collect();
        let (points, frames) = (self.points.into_json(), self.frames.into_json());
        json!({"ids": ids, "points": points, "frames": frames, "buildings": buildings(plan)})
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
