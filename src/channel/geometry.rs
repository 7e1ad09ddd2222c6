//! Who is present and who is within range of whom, for times that only go forward.

use crate::trace::{Cursor, Leg, Trace};
use crate::types::{Motion, Point, Time};

/// For how long a list of possible neighbours is made.
const EPOCH: Time = Time::from_secs(1);

#[derive(Clone, Copy, Debug)]
struct Bounds {
    low: Point,
    high: Point,
}

impl Bounds {
    fn gap_to(&self, other: &Bounds) -> Point {
        let gap = |below: f64, above: f64| below.max(above).max(0.0);
        Point::new(
            gap(other.low.x - self.high.x, self.low.x - other.high.x),
            gap(other.low.y - self.high.y, self.low.y - other.high.y),
        )
    }
}

#[derive(Debug)]
pub(super) struct Geometry {
    trace: Trace,
    /// The greatest distance that is asked about.
    range: f64,
    /// The leg that each node was last seen on.
    legs: Vec<Option<Leg>>,
    cursors: Vec<Cursor>,
    dead: Vec<bool>,
    /// Every spell as start, end and node, the latest start first, until it is taken into `active`.
    upcoming: Vec<(Time, Time, u32)>,
    /// The spells that overlap this epoch.
    active: Vec<(u32, Time, Time)>,
    epoch_end: Time,
    /// For each node, those that may come within range in this epoch, in rising order.
    nearby: Vec<Vec<u32>>,
}

impl Geometry {
    pub fn new(trace: &Trace, range: f64) -> Geometry {
        let (tracks, nodes) = (trace.tracks().iter().zip(0..), trace.tracks().len());
        let mut upcoming: Vec<_> = tracks
            .flat_map(|(track, node)| track.spells().map(move |(from, to)| (from, to, node)))
            .collect();
        upcoming.sort_unstable_by(|a, b| b.cmp(a));
        Geometry {
            trace: trace.clone(),
            range,
            legs: vec![None; nodes],
            cursors: vec![Cursor::default(); nodes],
            dead: vec![false; nodes],
            upcoming,
            active: Vec::new(),
            epoch_end: Time::MIN,
            nearby: vec![Vec::new(); nodes],
        }
    }

    pub fn kill(&mut self, node: usize) {
        self.dead[node] = true;
    }

    pub fn is_dead(&self, node: usize) -> bool {
        self.dead[node]
    }

    /// The nodes on the road, dead or alive, in rising order.
    pub fn on_road(&mut self, now: Time) -> Vec<u32> {
        self.advance(now);
        let present = self.active.iter().filter(|(_, from, to)| (*from..=*to).contains(&now));
        present.map(|(node, ..)| *node).collect()
    }

    /// `None` for a node that is absent.
    pub fn motion(&mut self, node: usize, now: Time) -> Option<Motion> {
        self.trace.tracks()[node].motion_near(now, &mut self.cursors[node])
    }

    /// Where a node will be. It does not count as a step of the time.
    pub fn position_ahead(&self, node: usize, then: Time) -> Option<Point> {
        let motion = self.trace.tracks()[node].motion_near(then, &mut self.cursors[node].clone());
        motion.map(|motion| motion.position)
    }

    /// `None` for a node that is absent or dead.
    #[inline]
    pub fn position(&mut self, node: usize, now: Time) -> Option<Point> {
        if self.dead[node] {
            return None;
        }
        let leg = &mut self.legs[node];
        if !leg.as_ref().is_some_and(|leg| leg.from <= now && now < leg.until) {
            *leg = self.trace.tracks()[node].leg_near(now, &mut self.cursors[node]);
        }
        leg.as_ref().map(|leg| {
            leg.position + leg.velocity * ((now.as_nanos() - leg.from.as_nanos()) as f64 * 1e-9)
        })
    }

    /// Visits the nodes within `radius` of `node` that `wanted` accepts, in rising order, each with
    /// both positions and the square of its distance.
    #[inline]
    pub fn near(
        &mut self,
        node: usize,
        now: Time,
        radius: f64,
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(u32, [Point; 2], f64),
    ) {
        debug_assert!(radius <= self.range);
        self.advance(now);
        let Some(centre) = self.position(node, now) else { return };
        let nearby = std::mem::take(&mut self.nearby[node]);
        for &other in nearby.iter().filter(|&&other| wanted(other as usize)) {
            let Some(at) = self.position(other as usize, now) else { continue };
            let squared = (at - centre).dot(at - centre);
            if squared <= radius * radius {
                visit(other, [centre, at], squared);
            }
        }
        self.nearby[node] = nearby;
    }

    #[inline]
    fn advance(&mut self, now: Time) {
        if now >= self.epoch_end {
            self.begin_epoch(now);
        }
    }

    fn begin_epoch(&mut self, now: Time) {
        self.epoch_end = now + EPOCH;
        for (node, _, to) in &self.active {
            let nearby = &mut self.nearby[*node as usize];
            if *to < now { *nearby = Vec::new() } else { nearby.clear() }
        }
        while let Some((from, to, node)) = self.upcoming.pop_if(|(from, ..)| *from < self.epoch_end)
        {
            self.active.push((node, from, to));
        }
        self.active.retain(|(_, _, to)| *to >= now);
        self.active.sort_unstable();

        let spells = self.active.iter().filter_map(|&(node, from, to)| {
            Some((self.bounds(node, from.max(now), to.min(self.epoch_end))?, node))
        });
        let mut boxes: Vec<(Bounds, u32)> = spells.collect();
        // Sweeping along the longer side keeps this linear in the length of a road.
        let extent = |side: fn(&Point) -> f64| {
            let lows = boxes.iter().map(|(bounds, _)| side(&bounds.low));
            lows.clone().fold(f64::MIN, f64::max) - lows.fold(f64::MAX, f64::min)
        };
        let side: fn(&Point) -> f64 =
            if extent(|p| p.x) >= extent(|p| p.y) { |p| p.x } else { |p| p.y };
        boxes.sort_unstable_by(|(a, _), (b, _)| side(&a.low).total_cmp(&side(&b.low)));
        let reach = self.range * (1.0 + 1e-9) + 1e-3;
        for (index, (bounds, node)) in boxes.iter().enumerate() {
            let limit = side(&bounds.high) + reach;
            for (other_bounds, other) in
                boxes[index + 1..].iter().take_while(|(other, _)| side(&other.low) <= limit)
            {
                let gap = bounds.gap_to(other_bounds);
                if node != other && gap.dot(gap) <= reach * reach {
                    self.nearby[*node as usize].push(*other);
                    self.nearby[*other as usize].push(*node);
                }
            }
        }
        for (_, node) in boxes {
            self.nearby[node as usize].sort_unstable();
            self.nearby[node as usize].dedup();
        }
    }

    /// A box around everywhere that a node is from `from` to `to`, jumps included.
    fn bounds(&self, node: u32, mut from: Time, to: Time) -> Option<Bounds> {
        let (mut bounds, mut cursor) = (None::<Bounds>, self.cursors[node as usize]);
        while let Some(leg) = self.trace.tracks()[node as usize].leg_near(from, &mut cursor) {
            for time in [from, leg.until.min(to)] {
                let at = leg.position + leg.velocity * (time - leg.from).as_secs_f64();
                let Bounds { low, high } = bounds.get_or_insert(Bounds { low: at, high: at });
                (*low, *high) = (low.min(at), high.max(at));
            }
            if leg.until > to || leg.until <= from {
                break;
            }
            from = leg.until;
        }
        bounds
    }
}
