//! Who can hear whom. Simulators ask this to carry a frame, and metrics to know what was possible.

mod geometry;
mod link;
#[cfg(feature = "sim")]
mod medium;
mod obstacles;
mod oracle;
mod propagation;
pub(crate) mod settings;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::trace::Trace;
use crate::types::settings::Settings;
use crate::types::{Motion, Rng, Time};
use geometry::Geometry;
use link::Links;
#[cfg(feature = "sim")]
pub(crate) use medium::Medium;
pub(crate) use obstacles::{Losses, Memo, Obstacles};
use oracle::Oracle;
#[cfg(feature = "sim")]
pub(crate) use propagation::{WEAKEST_DBM, from_db};

/// What a channel is made from.
#[derive(Debug)]
pub(crate) struct Setup<'a> {
    pub trace: &'a Trace,
    pub settings: &'a Settings,
    pub range: f64,
    pub obstacles: Option<Arc<Obstacles>>,
    /// The greatest distance that [`Channel::within`] will be asked for.
    pub survey: f64,
    /// For the fading.
    pub rng: Rng,
}

/// The links between the nodes of a trace. Two nodes have one if the mean power between them, with
/// buildings, is decodable. Times only go forward.
#[derive(Debug)]
pub(crate) struct Channel {
    geometry: Geometry,
    links: Links,
    range: f64,
    #[cfg_attr(not(feature = "sim"), allow(dead_code))]
    rng: Rng,
    oracle: Option<Oracle>,
    /// The number of the search that last reached each node.
    visited: Vec<u64>,
    searches: u64,
}

impl Channel {
    pub fn new(Setup { trace, settings, range, obstacles, survey, rng }: Setup) -> Channel {
        let links = Links::new(settings, range, obstacles);
        let reach = links.propagation.reach(links.propagation.floor());
        Channel {
            geometry: Geometry::new(trace, reach.max(survey)),
            links,
            range,
            rng,
            oracle: None,
            visited: vec![0; trace.tracks().len()],
            searches: 0,
        }
    }

    /// From now on a node neither hears nor is heard.
    pub fn kill(&mut self, node: usize) {
        self.geometry.kill(node);
    }

    pub fn is_dead(&self, node: usize) -> bool {
        self.geometry.is_dead(node)
    }

    /// The nodes on the road, dead or alive, in rising order.
    pub fn on_road(&mut self, now: Time) -> Vec<u32> {
        self.geometry.on_road(now)
    }

    /// `None` for a node that is absent.
    pub fn motion(&mut self, node: usize, now: Time) -> Option<Motion> {
        self.geometry.motion(node, now)
    }

    /// Replaces `out` with the nodes that have a link to `node`, in rising order.
    pub fn neighbours(&mut self, node: usize, now: Time, out: &mut Vec<u32>) {
        out.clear();
        self.geometry.near(
            node,
            now,
            self.range,
            |_| true,
            |other, ends, squared| {
                if self.links.is_clear(ends, squared) {
                    out.push(other);
                }
            },
        );
    }

    /// Visits the nodes within `radius` in rising order, each with its distance and whether it is a
    /// neighbour.
    pub fn within(
        &mut self,
        node: usize,
        now: Time,
        radius: f64,
        mut visit: impl FnMut(u32, f64, bool),
    ) {
        self.geometry.near(
            node,
            now,
            radius,
            |_| true,
            |other, ends, squared| {
                let is_linked =
                    squared <= self.range * self.range && self.links.is_clear(ends, squared);
                visit(other, squared.sqrt(), is_linked);
            },
        );
    }

    /// The first step of the way that is most likely to deliver, if there is any.
    pub fn best_hop(&mut self, node: usize, destination: usize, now: Time) -> Option<u32> {
        let oracle =
            self.oracle.get_or_insert_with(|| Oracle::new(&self.links, self.visited.len()));
        oracle.next_hop(&mut self.geometry, &mut self.links, [node, destination], now)
    }

    /// Replaces `found` with the neighbours of `node` that the present search has yet to reach.
    fn reach_from(&mut self, node: u32, now: Time, found: &mut Vec<u32>) {
        let is_new = |other: usize| self.visited[other] != self.searches;
        found.clear();
        self.geometry.near(node as usize, now, self.range, is_new, |other, ends, squared| {
            if self.links.is_clear(ends, squared) {
                found.push(other);
            }
        });
        found.iter().for_each(|&other| self.visited[other as usize] = self.searches);
    }

    /// The other nodes that `source` has a path to.
    pub fn component(&mut self, source: usize, now: Time) -> Vec<u32> {
        self.searches += 1;
        self.visited[source] = self.searches;
        let (mut reached, mut next, mut found) = (vec![source as u32], 0, Vec::new());
        while let Some(&node) = reached.get(next) {
            next += 1;
            self.reach_from(node, now, &mut found);
            reached.extend_from_slice(&found);
        }
        reached.swap_remove(0);
        reached
    }

    /// The search goes on from the node that is nearest to the destination, so it seldom meets many.
    pub fn has_path(&mut self, source: usize, destination: usize, now: Time) -> bool {
        let Some(goal) = self.geometry.position(destination, now) else { return false };
        self.searches += 1;
        self.visited[source] = self.searches;
        let (mut frontier, mut found) =
            (BinaryHeap::from([Reverse((0, source as u32))]), Vec::new());
        while self.visited[destination] != self.searches {
            let Some(Reverse((_, node))) = frontier.pop() else { return false };
            self.reach_from(node, now, &mut found);
            frontier.extend(found.iter().filter_map(|&next| {
                let rest = self.geometry.position(next as usize, now)? - goal;
                Some(Reverse((rest.dot(rest) as u64, next)))
            }));
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::{ReadOptions, Scenario};

    fn assert_matches_all_pairs(trace: &Trace, range: f64, step: Time) {
        let (settings, rng) = (&Settings::new(&[]), Rng::new(0));
        let setup = Setup { trace, settings, range, obstacles: None, survey: 0.0, rng };
        let (mut channel, mut found, mut links) = (Channel::new(setup), Vec::new(), 0);
        for now in (0..150).map(|n| step * n) {
            let at = |node: u32| {
                trace.tracks()[node as usize].motion_at(now).map(|motion| motion.position)
            };
            let nodes = 0..trace.tracks().len() as u32;
            for node in nodes.clone() {
                let in_range = |other: &u32| {
                    *other != node
                        && at(node).zip(at(*other)).is_some_and(|(a, b)| a.distance(b) <= range)
                };
                channel.neighbours(node as usize, now, &mut found);
                assert_eq!(
                    found,
                    nodes.clone().filter(in_range).collect::<Vec<_>>(),
                    "{node} at {now}"
                );
                links += found.len();
                assert_eq!(
                    channel.has_path(1, node as usize, now),
                    node == 1 && at(1).is_some() || channel.component(1, now).contains(&node)
                );
            }
        }
        assert!(links > 0);
    }

    #[test]
    fn neighbours_equal_a_check_of_all_pairs() {
        for (name, range) in [("S4", 300.0), ("waypoint", 150.0)] {
            let trace = Scenario::new(name).unwrap().generate(1, Time::from_secs(200)).unwrap();
            assert_matches_all_pairs(&trace, range, Time::from_millis(1300));
        }
    }

    #[test]
    fn jumps_and_short_visits_are_seen() {
        let table = "time,id,x,y,then\n0,a,0,0,stay\n0,b,900,0,move\n0.5,b,900,0,jump\n0.5,b,5,0,move\n\
                     0.7,b,5,0,leave\n0.9,b,0,7,move\n3,b,0,90,leave\n";
        let trace = Trace::read(table.as_bytes(), &ReadOptions::default()).unwrap();
        assert_matches_all_pairs(&trace, 10.0, Time::from_millis(50));
    }
}
