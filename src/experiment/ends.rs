//! Who sends a flow's next packet, and to whom.

use std::ops::Range;

use super::settings::FlowsTo;
use crate::channel::Channel;
use crate::types::{Rng, Time};

#[derive(Debug)]
pub(super) enum Ends {
    /// As a table names them. The destination is `None` for a broadcast.
    Fixed(usize, Option<usize>),
    /// Each broadcast comes from a node that is drawn anew.
    AnySource,
    /// They are drawn, and kept while they are on the road and the flow lasts.
    Drawn(Box<Drawn>),
}

#[derive(Debug)]
pub(super) struct Drawn {
    pattern: FlowsTo,
    /// Zero for a flow without end.
    duration: Time,
    /// The same for all flows, so that they agree on the sink.
    sink_key: u64,
    /// The two nodes, or twice the vehicle of a flow to or from a unit, and when they were drawn.
    present: Option<([u32; 2], Time)>,
}

pub(super) struct Pair {
    pub source: usize,
    pub destination: Option<usize>,
    /// Whether a new flow begins with this packet.
    pub is_new: bool,
}

impl Ends {
    pub fn drawn(pattern: FlowsTo, duration: Time, mut shared: Rng) -> Ends {
        Ends::Drawn(Box::new(Drawn {
            pattern,
            duration,
            sink_key: shared.next_u64(),
            present: None,
        }))
    }

    /// `None` if the source is absent, or there are too few nodes.
    pub fn at(
        &mut self,
        now: Time,
        channel: &mut Channel,
        units: &Range<usize>,
        rng: &mut Rng,
    ) -> Option<Pair> {
        match self {
            Ends::Fixed(source, destination) => {
                channel.motion(*source, now)?;
                Some(Pair { source: *source, destination: *destination, is_new: false })
            }
            Ends::AnySource => {
                let source = pick(&channel.on_road(now), rng)? as usize;
                Some(Pair { source, destination: None, is_new: false })
            }
            Ends::Drawn(drawn) => drawn.at(now, channel, units, rng),
        }
    }
}

fn pick(nodes: &[u32], rng: &mut Rng) -> Option<u32> {
    nodes.get(rng.below(nodes.len() as u64) as usize).copied()
}

impl Drawn {
    fn at(
        &mut self,
        now: Time,
        channel: &mut Channel,
        units: &Range<usize>,
        rng: &mut Rng,
    ) -> Option<Pair> {
        let on_road = channel.on_road(now);
        let lasts = |(nodes, since): &([u32; 2], Time)| {
            nodes.iter().all(|node| on_road.binary_search(node).is_ok())
                && (self.duration == Time::ZERO || now - *since < self.duration)
                && (self.pattern != FlowsTo::Sink || self.sink(&on_road) == Some(nodes[1]))
        };
        let kept = self.present.filter(lasts);
        self.present = kept.or_else(|| Some((self.draw(&on_road, units, rng)?, now)));
        let [first, second] = self.present?.0.map(|node| node as usize);
        let (source, destination) = match self.pattern {
            FlowsTo::Node | FlowsTo::Sink => (first, second),
            FlowsTo::Roadside => (first, nearest_unit(first, now, channel, units)?),
            FlowsTo::Vehicle => (nearest_unit(first, now, channel, units)?, first),
        };
        Some(Pair { source, destination: Some(destination), is_new: kept.is_none() })
    }

    fn draw(&self, on_road: &[u32], units: &Range<usize>, rng: &mut Rng) -> Option<[u32; 2]> {
        let count = on_road.len() as u64;
        let other_than = |place: u64, rng: &mut Rng| {
            on_road[((place + 1 + rng.below(count - 1)) % count) as usize]
        };
        match self.pattern {
            FlowsTo::Node | FlowsTo::Sink if count < 2 => None,
            FlowsTo::Node => {
                let source = rng.below(count);
                Some([on_road[source as usize], other_than(source, rng)])
            }
            FlowsTo::Sink => {
                let sink = self.sink(on_road)?;
                Some([other_than(on_road.binary_search(&sink).ok()? as u64, rng), sink])
            }
            FlowsTo::Roadside | FlowsTo::Vehicle => {
                let vehicles = on_road.partition_point(|&node| (node as usize) < units.start);
                pick(&on_road[..vehicles], rng).map(|vehicle| [vehicle; 2])
            }
        }
    }

    /// The present node that comes first in an order which the seed has shuffled.
    fn sink(&self, on_road: &[u32]) -> Option<u32> {
        on_road
            .iter()
            .copied()
            .min_by_key(|&node| Rng::stream(self.sink_key, node.into()).next_u64())
    }
}

fn nearest_unit(
    vehicle: usize,
    now: Time,
    channel: &mut Channel,
    units: &Range<usize>,
) -> Option<usize> {
    let at = channel.motion(vehicle, now)?.position;
    let distances = units
        .clone()
        .filter_map(|unit| Some((channel.motion(unit, now)?.position.distance(at), unit)));
    distances.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, unit)| unit)
}
