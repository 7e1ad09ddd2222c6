//! The channel as a simulated radio sees it.

use super::Channel;
use crate::trace::Graph;
use crate::types::{Motion, Time};

/// What a radio needs to know of the space that it works in.
pub(crate) trait Medium {
    /// Sends one frame. It visits the nodes at which that matters, in rising order, each with the
    /// frame's power there and with the mean. Both are ratios to the weakest that can be decoded.
    fn radiate(&mut self, node: usize, now: Time, visit: impl FnMut(u32, f64, f64));

    /// The first step of the way that is most likely to deliver, if there is any.
    fn best_hop(&mut self, _node: usize, _destination: usize, _now: Time) -> Option<u32> {
        None
    }

    /// `None` for a node that has no position.
    fn motion(&mut self, _node: usize, _now: Time) -> Option<Motion> {
        None
    }

    /// From now on a node neither hears nor is heard.
    fn kill(&mut self, _node: usize) {}
}

impl Medium for Channel {
    #[inline]
    fn radiate(&mut self, node: usize, now: Time, mut visit: impl FnMut(u32, f64, f64)) {
        let Channel { geometry, links, rng, .. } = self;
        let floor = links.propagation.floor();
        geometry.near(
            node,
            now,
            links.propagation.reach(floor),
            |_| true,
            |other, ends, squared| {
                if let Some(mean) = links.mean(ends, squared, floor) {
                    visit(
                        other,
                        mean * links.propagation.gain(links.propagation.zone(squared), rng),
                        mean,
                    );
                }
            },
        );
    }

    fn best_hop(&mut self, node: usize, destination: usize, now: Time) -> Option<u32> {
        Channel::best_hop(self, node, destination, now)
    }

    fn motion(&mut self, node: usize, now: Time) -> Option<Motion> {
        Channel::motion(self, node, now)
    }

    fn kill(&mut self, node: usize) {
        Channel::kill(self, node);
    }
}

/// A list of links is a medium in which nobody moves.
impl Medium for &Graph {
    fn radiate(&mut self, node: usize, _now: Time, mut visit: impl FnMut(u32, f64, f64)) {
        self.neighbours(node).for_each(|other| visit(other as u32, 1.0, 1.0));
    }
}
