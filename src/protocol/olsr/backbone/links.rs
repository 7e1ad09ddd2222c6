//! Every node that has been heard of late: where it is, how good its link is, and whether that still
//! exists. These are more than OLSR's neighbours, since a weak link is worth a try where no other is.

use arrayvec::ArrayVec;

use super::reach::{BEST, Reach, WORST};
use crate::protocol::context::{Context, Hop};
use crate::select::Neighbourhood;
use crate::types::{Addr, Motion, Point, SortedMap, Time};
use crate::wire::olsr::{Hello, backbone as wire, decode_time};

/// HELLO intervals of silence after which a link is forgotten.
const MEMORY: i64 = 16;
/// The chance that a link ends in one HELLO interval for a reason that no position shows.
const HAZARD: f64 = 0.06;
/// The HELLOs that a link's own record must outweigh before it overrules the distance.
const PRIOR: f64 = 4.0;
/// What is left of that record after each further HELLO or unicast.
const RECORD_MEMORY: f64 = 0.85;
/// The attempts after which 802.11 gives up.
const ATTEMPTS: u32 = 7;
/// Directions in an outlook.
pub(super) const SECTORS: usize = 8;
/// A nearer neighbour shows no direction, and one that is this near to a line is on it.
const STREET_WIDTH: f64 = 30.0;

#[derive(Debug)]
pub(super) struct Link {
    pub hop: Hop,
    /// When its last HELLO came, and what that said.
    pub heard_at: Time,
    interval: Time,
    position: Point,
    pub velocity: Point,
    pub outlook: ArrayVec<Point, SECTORS>,
    /// How far away it was then.
    metres: f64,
    /// When anything last showed that it is there, and the attempts that it has left unanswered since.
    alive_at: Time,
    unanswered: u32,
    /// The frames that have arrived, and those that its distances would lead one to expect.
    arrived: f64,
    expected: f64,
    /// Whether its silence has been reported as a sign of the edge.
    has_ended: bool,
}

impl Link {
    pub fn position(&self, now: Time) -> Point {
        self.position + self.velocity * (now - self.heard_at).as_secs_f64()
    }

    fn intervals_since(&self, then: Time, now: Time) -> f64 {
        (now - then).as_secs_f64() / self.interval.as_secs_f64()
    }

    fn record(&mut self, arrived: f64, expected: f64) {
        self.arrived = self.arrived * RECORD_MEMORY + arrived;
        self.expected = self.expected * RECORD_MEMORY + expected;
    }

    fn confirm(&mut self, now: Time) {
        (self.alive_at, self.unanswered) = (now, 0);
    }
}

/// A link as it stands now.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rated<'a> {
    pub addr: Addr,
    pub link: &'a Link,
    pub position: Point,
    pub metres: f64,
    /// That one frame arrives, if the link still exists.
    pub chance: f64,
    /// That it still exists.
    pub presence: f64,
}

#[derive(Debug, Default)]
pub(super) struct Links {
    pub reach: Reach,
    /// By main address.
    table: SortedMap<Addr, Link>,
}

impl Links {
    pub fn forget(&mut self) {
        self.reach.forget();
        self.table = SortedMap::default();
    }

    pub fn drop_interface(&mut self, slot: u8) {
        self.table.retain(|_, link| link.hop.slot != slot);
    }

    pub fn get(&self, addr: Addr) -> Option<&Link> {
        self.table.get(addr)
    }

    pub fn hear(
        &mut self,
        now: Time,
        own: Point,
        (addr, hop): (Addr, Hop),
        motion: &Motion,
        hello: &Hello,
    ) {
        let (metres, interval) = (own.distance(motion.position), decode_time(hello.htime));
        let new = || Link {
            hop,
            heard_at: now,
            interval,
            position: motion.position,
            velocity: Point::default(),
            outlook: ArrayVec::new(),
            metres,
            alive_at: now,
            unanswered: 0,
            arrived: 0.0,
            expected: 0.0,
            has_ended: false,
        };
        let Some(link) = self.table.get_or_insert(addr, Neighbourhood::MAX_NEIGHBOURS, new) else {
            return;
        };
        // The first HELLO is no sample: a node that is never heard would not be counted.
        let due = (link.intervals_since(link.heard_at, now).round() as i64).min(MEMORY + 1);
        for sent in 1..=if self.reach.learns() { due } else { 0 } {
            let then = link.metres + (metres - link.metres) * sent as f64 / due as f64;
            link.record(f64::from(u8::from(sent == due)), self.reach.chance(then));
            self.reach.count(then, sent == due);
        }
        self.reach.hear_from(metres);
        (link.hop, link.heard_at, link.interval, link.has_ended) = (hop, now, interval, false);
        (link.position, link.velocity, link.metres) = (motion.position, motion.velocity(), metres);
        link.confirm(now);
        link.outlook.clear();
        if let Some(block) = hello.links.iter().find(|block| block.code == wire::OUTLOOK) {
            link.outlook.extend(wire::offsets(&block).take(SECTORS).map(|it| motion.position + it));
        }
    }

    /// Something other than a HELLO has come from a neighbour.
    pub fn confirm(&mut self, now: Time, addr: Addr) {
        self.table.get_mut(addr).into_iter().for_each(|link| link.confirm(now));
    }

    pub fn count_unicast(&mut self, now: Time, addr: Addr, attempts: u32, acknowledged: bool) {
        let Some(link) = self.table.get_mut(addr) else { return };
        if self.reach.learns() {
            // An attempt needs two frames to arrive, and so says half as much of each.
            let expected = f64::from(attempts) * self.reach.chance(link.metres).powi(2);
            link.record(f64::from(u8::from(acknowledged)) / 2.0, expected / 2.0);
        }
        match acknowledged {
            true => link.confirm(now),
            false => link.unanswered = link.unanswered.saturating_add(attempts),
        }
    }

    /// The link layer has given up, whether or not it has said after how many attempts.
    pub fn fail(&mut self, addr: Addr) {
        self.table
            .get_mut(addr)
            .into_iter()
            .for_each(|link| link.unanswered = link.unanswered.max(ATTEMPTS));
    }

    /// Forgets the silent, and learns from those that have just fallen silent.
    pub fn update(&mut self, now: Time, own: &Motion) {
        let (reach, velocity) = (&mut self.reach, own.velocity());
        self.table.retain(|_, link| {
            if now - link.heard_at > link.interval * 9 / 4
                && !std::mem::replace(&mut link.has_ended, true)
            {
                let missed_at = link.heard_at + link.interval;
                let then = own.position - velocity * (now - missed_at).as_secs_f64();
                let metres = then.distance(link.position(missed_at));
                if metres > link.metres {
                    reach.lose_at(metres);
                }
            }
            now - link.heard_at <= link.interval * MEMORY
        });
        self.reach.update();
    }

    /// The chance that a frame arrives, by the distance and by how the link has done at its distances.
    fn chance(&self, link: &Link, metres: f64) -> f64 {
        (self.reach.chance(metres) * (link.arrived + PRIOR) / (link.expected + PRIOR))
            .clamp(WORST, BEST)
    }

    /// The same as of its last HELLO.
    pub fn last_chance(&self, addr: Addr) -> Option<f64> {
        self.get(addr).map(|link| self.chance(link, link.metres))
    }

    /// The odds against a link grow with time, and with each HELLO and acknowledgement that it should
    /// have brought: silence condemns a good link at once, and says little of a poor one.
    fn rate<'a>(&self, now: Time, own: Point, addr: Addr, link: &'a Link) -> Rated<'a> {
        let position = link.position(now);
        let metres = own.distance(position);
        let (chance, silence) =
            (self.chance(link, metres), link.intervals_since(link.alive_at, now));
        let if_present = (1.0 - chance).powi((silence - 0.1) as i32)
            * (1.0 - chance * chance).powi(link.unanswered.min(255) as i32);
        let at_edge = match self.reach.edge() {
            _ if metres <= link.metres => 0.0,
            Some(edge) if metres > edge => 4.0,
            _ if metres > 0.98 * self.reach.farthest() => 0.3,
            _ => 0.0,
        };
        let if_gone = HAZARD * (silence + 0.2) + at_edge;
        Rated {
            addr,
            link,
            position,
            metres,
            chance,
            presence: if_present / (if_present + if_gone),
        }
    }

    pub fn rated(&self, cx: &Context, addr: Addr) -> Option<Rated<'_>> {
        Some(self.rate(cx.now, cx.motion_now().unwrap_or_default().position, addr, self.get(addr)?))
    }

    /// In order of address.
    pub fn all(&self, cx: &Context) -> impl Iterator<Item = Rated<'_>> + Clone + use<'_> {
        let (now, own) = (cx.now, cx.motion_now().unwrap_or_default().position);
        self.table.iter().map(move |(addr, link)| self.rate(now, own, addr, link))
    }

    /// The offsets to the farthest good neighbour in each direction. There are none if they lie along
    /// one line, as on a road without a crossing.
    pub fn outlook(&self, cx: &Context) -> ArrayVec<Point, SECTORS> {
        let own = cx.motion_now().unwrap_or_default().position;
        let good =
            self.all(cx).filter(|it| it.chance * it.presence >= 0.5 && it.metres > STREET_WIDTH);
        let offsets: ArrayVec<_, SECTORS> =
            best_in_each_direction(own, good, |it| it.metres).map(|it| it.position - own).collect();
        let axis = offsets
            .iter()
            .copied()
            .max_by(|a, b| a.dot(*a).total_cmp(&b.dot(*b)))
            .unwrap_or_default();
        // A road may bend by some degrees.
        let is_aside = |it: &Point| {
            (it.x * axis.y - it.y * axis.x).abs() / axis.length()
                > STREET_WIDTH + 0.15 * it.length()
        };
        if offsets.iter().any(is_aside) { offsets } else { ArrayVec::new() }
    }
}

/// The one with the highest score in each of eight directions, which are centred on those of the compass.
pub(super) fn best_in_each_direction<'a>(
    own: Point,
    links: impl Iterator<Item = Rated<'a>>,
    score: fn(&Rated) -> f64,
) -> impl Iterator<Item = Rated<'a>> {
    /// The tangent of 22.5 degrees.
    const SLOPE: f64 = std::f64::consts::SQRT_2 - 1.0;
    let mut best = [None::<Rated>; 9];
    for link in links {
        let Point { x, y } = link.position - own;
        let side = |along: f64, across: f64| {
            if along.abs() <= SLOPE * across.abs() { 1 } else { 2 * usize::from(along > 0.0) }
        };
        let sector = &mut best[3 * side(x, y) + side(y, x)];
        if sector.is_none_or(|other| score(&other) < score(&link)) {
            *sector = Some(link);
        }
    }
    best.into_iter().flatten()
}
