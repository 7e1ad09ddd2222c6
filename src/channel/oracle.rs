//! Routes on the true channel: those that are most likely to deliver, in the fewest transmissions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::geometry::Geometry;
use super::link::Links;
use crate::types::{FastMap, Point, Rng, Time};

/// For how long one picture of the links is used.
const PERIOD: Time = Time::from_millis(250);
/// Links with less than this mean power are not considered.
const FLOOR: f64 = 0.25;
/// The times that 802.11 sends a frame before it gives up.
const ATTEMPTS: i32 = 7;
/// A packet that is lost counts as this many transmissions.
const LOSS_COST: f64 = 300.0;
/// Costs are whole numbers of this part of a transmission.
const COST_UNITS: f64 = 1000.0;
const DRAWS: usize = 4096;

#[derive(Debug)]
pub(super) struct Oracle {
    /// For each zone of the fading, a sample of its gains in rising order.
    gains: [Vec<f64>; 3],
    until: Time,
    /// Each node's links, with their costs.
    links: Vec<Vec<(u32, u32)>>,
    /// For each destination that has been asked for, every node's next hop.
    next_hops: FastMap<usize, Vec<Option<u32>>>,
}

impl Oracle {
    pub fn new(links: &Links, nodes: usize) -> Oracle {
        let mut rng = Rng::new(0);
        let gains = [0, 1, 2].map(|zone| {
            let mut gains =
                Vec::from_iter((0..DRAWS).map(|_| links.propagation.gain(zone, &mut rng)));
            gains.sort_unstable_by(f64::total_cmp);
            gains
        });
        Oracle {
            gains,
            until: Time::MIN,
            links: vec![Vec::new(); nodes],
            next_hops: FastMap::default(),
        }
    }

    pub fn next_hop(
        &mut self,
        geometry: &mut Geometry,
        links: &mut Links,
        [node, destination]: [usize; 2],
        now: Time,
    ) -> Option<u32> {
        if now >= self.until {
            self.survey(geometry, links, now);
        }
        let all = &self.links;
        self.next_hops.entry(destination).or_insert_with(|| search(all, destination))[node]
    }

    /// A link's chance is the mean of what it is now and when a packet that is sent last has crossed.
    fn survey(&mut self, geometry: &mut Geometry, links: &mut Links, now: Time) {
        self.until = now + PERIOD;
        self.next_hops.clear();
        self.links.iter_mut().for_each(Vec::clear);
        let mut later = vec![None; self.links.len()];
        let present = geometry.on_road(now);
        for node in present.iter().map(|&node| node as usize) {
            later[node] = geometry.position_ahead(node, now + PERIOD * 5 / 4);
        }
        let reach = links.propagation.reach(FLOOR);
        for node in present {
            let is_first = |other| other > node as usize;
            geometry.near(node as usize, now, reach, is_first, |other, ends, _| {
                let mut chance = |ends: [Point; 2]| {
                    let squared = (ends[0] - ends[1]).dot(ends[0] - ends[1]);
                    let Some(mean) = links.mean(ends, squared, FLOOR) else { return 0.0 };
                    let gains = &self.gains[links.propagation.zone(squared)];
                    1.0 - gains.partition_point(|gain| gain * mean < 1.0) as f64 / DRAWS as f64
                };
                let at_first = chance(ends);
                if at_first > 0.0 {
                    let then = later[node as usize].zip(later[other as usize]);
                    let cost =
                        (cost(at_first) + cost(then.map_or(0.0, |(a, b)| chance([a, b])))) / 2;
                    self.links[node as usize].push((other, cost));
                    self.links[other as usize].push((node, cost));
                }
            });
        }
    }
}

/// The transmissions until a frame and its acknowledgement both arrive, and the risk that none does.
fn cost(chance: f64) -> u32 {
    let transmissions = chance.powi(-2).min(ATTEMPTS.into());
    ((transmissions + LOSS_COST * (1.0 - chance).powi(ATTEMPTS)) * COST_UNITS) as u32
}

/// Dijkstra's algorithm, outward from the destination.
fn search(links: &[Vec<(u32, u32)>], destination: usize) -> Vec<Option<u32>> {
    let (mut costs, mut next_hops) = (vec![u64::MAX; links.len()], vec![None; links.len()]);
    let mut frontier = BinaryHeap::from([Reverse((0, destination as u32))]);
    costs[destination] = 0;
    while let Some(Reverse((cost, node))) = frontier.pop() {
        if cost > costs[node as usize] {
            continue;
        }
        for &(other, step) in &links[node as usize] {
            let total = cost + u64::from(step);
            if total < costs[other as usize] {
                (costs[other as usize], next_hops[other as usize]) = (total, Some(node));
                frontier.push(Reverse((total, other)));
            }
        }
    }
    next_hops
}
