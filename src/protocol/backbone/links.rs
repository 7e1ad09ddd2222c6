//! The link table: every node that has been heard recently, with its position, its link's delivery
//! probability, and the probability that the link still exists.
//!
//! It holds more nodes than OLSR has as neighbours, since a weak link is worth a try where no other is.

use arrayvec::ArrayVec;

use super::radio::RadioModel;
use super::settings::Params;
use super::tuning::TUNING;
use crate::protocol::context::{Context, Hop};
use crate::select::Neighbourhood;
use crate::types::{Addr, Motion, Point, SortedMap, Time};
use crate::wire::olsr::{Hello, backbone as wire, decode_time};

/// The directions of the compass that an outlook tells apart.
const SECTORS: usize = 8;
/// The most links that [`best_in_each_direction`] gives: one more, for a node in this very place.
pub(super) const MAX_DIRECTIONS: usize = SECTORS + 1;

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
    /// Whether the radio model has been told of its silence.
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
        self.arrived = self.arrived * TUNING.link_record_decay + arrived;
        self.expected = self.expected * TUNING.link_record_decay + expected;
    }

    fn confirm(&mut self, now: Time) {
        (self.alive_at, self.unanswered) = (now, 0);
    }
}

/// A link as it is estimated to be now.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate<'a> {
    pub addr: Addr,
    pub link: &'a Link,
    pub position: Point,
    pub metres: f64,
    /// The probability that one frame arrives, if the link still exists.
    pub delivery_probability: f64,
    /// The probability that the link still exists.
    pub alive_probability: f64,
}

impl Estimate<'_> {
    /// Whether the link is likely enough to exist that a route may depend on it.
    pub fn is_trusted(&self) -> bool {
        self.alive_probability >= TUNING.trusted_alive_probability
    }

    /// The probability that the link exists and that one frame arrives.
    pub fn success_probability(&self) -> f64 {
        self.delivery_probability * self.alive_probability
    }
}

#[derive(Debug)]
pub(super) struct LinkTable {
    pub radio: RadioModel,
    /// By main address.
    table: SortedMap<Addr, Link>,
}

impl LinkTable {
    pub fn new(params: &Params) -> LinkTable {
        LinkTable { radio: RadioModel::new(params), table: SortedMap::default() }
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
        let due =
            (link.intervals_since(link.heard_at, now).round() as i64).min(TUNING.link_memory + 1);
        for sent in 1..=if self.radio.learns() { due } else { 0 } {
            let then = link.metres + (metres - link.metres) * sent as f64 / due as f64;
            link.record(f64::from(u8::from(sent == due)), self.radio.delivery_probability(then));
            self.radio.count(then, sent == due);
        }
        self.radio.hear_from(metres);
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
        if self.radio.learns() {
            let expected =
                f64::from(attempts) * self.radio.delivery_probability(link.metres).powi(2);
            let weight = TUNING.unicast_weight;
            link.record(f64::from(u8::from(acknowledged)) * weight, expected * weight);
        }
        match acknowledged {
            true => link.confirm(now),
            false => link.unanswered = link.unanswered.saturating_add(attempts),
        }
    }

    /// The link layer has given up, whether or not it has said after how many attempts.
    pub fn count_failure(&mut self, addr: Addr) {
        self.table
            .get_mut(addr)
            .into_iter()
            .for_each(|link| link.unanswered = link.unanswered.max(TUNING.attempts_per_failure));
    }

    /// Forgets the links that have long been silent, and tells the radio model of those that have just ended.
    pub fn update(&mut self, now: Time, own: &Motion) {
        let (radio, velocity) = (&mut self.radio, own.velocity());
        self.table.retain(|_, link| {
            if now - link.heard_at > link.interval * TUNING.quarter_intervals_before_end / 4
                && !std::mem::replace(&mut link.has_ended, true)
            {
                let missed_at = link.heard_at + link.interval;
                let then = own.position - velocity * (now - missed_at).as_secs_f64();
                let metres = then.distance(link.position(missed_at));
                if metres > link.metres {
                    radio.lose_at(metres);
                }
            }
            now - link.heard_at <= link.interval * TUNING.link_memory
        });
        self.radio.update();
    }

    /// The radio model's value at a distance, corrected by how this link has done against the model.
    fn delivery_probability(&self, link: &Link, metres: f64) -> f64 {
        let by_distance = self.radio.delivery_probability(metres);
        (by_distance * (link.arrived + TUNING.link_prior) / (link.expected + TUNING.link_prior))
            .clamp(TUNING.min_delivery_probability, TUNING.max_delivery_probability)
    }

    /// The same at the distance of its last HELLO.
    fn last_delivery_probability(&self, addr: Addr) -> Option<f64> {
        self.get(addr).map(|link| self.delivery_probability(link, link.metres))
    }

    /// Whether a link is good enough to become one of OLSR's, or to stay one.
    pub fn is_admitted(&self, addr: Addr, is_neighbour: bool) -> bool {
        let share = if is_neighbour { TUNING.dismissal_share } else { TUNING.admission_share };
        self.last_delivery_probability(addr)
            .is_none_or(|delivery| delivery >= share * self.radio.delivery_probability(0.0))
    }

    /// Enough that random loss alone seldom ends the link.
    pub fn missed_hellos_before_loss(&self, addr: Addr) -> i64 {
        let loss = 1.0 - self.last_delivery_probability(addr).unwrap_or(1.0);
        (TUNING.min_missed_hellos..TUNING.max_missed_hellos)
            .find(|&hellos| loss.powi(hellos as i32) < TUNING.false_loss_probability)
            .unwrap_or(TUNING.max_missed_hellos)
    }

    /// The odds that a link is gone grow with time, and with each HELLO and acknowledgement that it
    /// should have brought. Silence so condemns a good link at once, and says little of a poor one.
    fn estimate_at<'a>(&self, now: Time, own: Point, addr: Addr, link: &'a Link) -> Estimate<'a> {
        let position = link.position(now);
        let metres = own.distance(position);
        let delivery = self.delivery_probability(link, metres);
        let silence = link.intervals_since(link.alive_at, now);
        let if_alive = (1.0 - delivery).powi((silence - TUNING.hello_lateness) as i32)
            * (1.0 - delivery * delivery).powi(link.unanswered.min(u8::MAX.into()) as i32);
        let at_edge = match self.radio.edge() {
            _ if metres <= link.metres => 0.0,
            Some(edge) if metres > edge => TUNING.odds_beyond_edge,
            _ if metres > TUNING.near_farthest_share * self.radio.farthest() => {
                TUNING.odds_near_farthest
            }
            _ => 0.0,
        };
        let if_gone = TUNING.break_hazard * (silence + TUNING.min_hazard_intervals) + at_edge;
        let alive_probability = if_alive / (if_alive + if_gone);
        Estimate { addr, link, position, metres, delivery_probability: delivery, alive_probability }
    }

    pub fn estimate(&self, cx: &Context, addr: Addr) -> Option<Estimate<'_>> {
        let own = cx.motion_now().unwrap_or_default().position;
        Some(self.estimate_at(cx.now, own, addr, self.get(addr)?))
    }

    /// In order of address.
    pub fn estimates(&self, cx: &Context) -> impl Iterator<Item = Estimate<'_>> + Clone + use<'_> {
        let (now, own) = (cx.now, cx.motion_now().unwrap_or_default().position);
        self.table.iter().map(move |(addr, link)| self.estimate_at(now, own, addr, link))
    }

    /// The offsets to the farthest good neighbour in each direction. There are none if they lie along
    /// one line, as on a road without a crossing.
    pub fn outlook(&self, cx: &Context) -> ArrayVec<Point, SECTORS> {
        let own = cx.motion_now().unwrap_or_default().position;
        let good = self.estimates(cx).filter(|it| {
            it.success_probability() >= TUNING.outlook_min_probability
                && it.metres > TUNING.street_width
        });
        let offsets: ArrayVec<_, SECTORS> =
            best_in_each_direction(own, good, |it| it.metres).map(|it| it.position - own).collect();
        let axis = offsets
            .iter()
            .copied()
            .max_by(|a, b| a.dot(*a).total_cmp(&b.dot(*b)))
            .unwrap_or_default();
        let is_aside = |it: &Point| {
            (it.x * axis.y - it.y * axis.x).abs() / axis.length()
                > TUNING.street_width + TUNING.street_bend * it.length()
        };
        if offsets.iter().any(is_aside) { offsets } else { ArrayVec::new() }
    }
}

/// The link with the highest score in each of the eight directions of the compass.
pub(super) fn best_in_each_direction<'a>(
    own: Point,
    links: impl Iterator<Item = Estimate<'a>>,
    score: fn(&Estimate) -> f64,
) -> impl Iterator<Item = Estimate<'a>> {
    /// The tangent of 22.5 degrees.
    const SLOPE: f64 = std::f64::consts::SQRT_2 - 1.0;
    let mut best = [None::<Estimate>; MAX_DIRECTIONS];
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

#[cfg(test)]
mod tests {
    use super::super::neighbours::Vicinity;
    use super::super::testing::*;
    use super::*;

    const GOOD: Addr = Addr(2);
    const WEAK: Addr = Addr(3);

    /// Sixty seconds in which a node at 100 m is always heard, and one at 400 m every third time.
    fn after_a_minute() -> (LinkTable, Context) {
        let (mut vicinity, mut cx) = (Vicinity::new(&params()), context());
        for second in 0..=60 {
            cx.now = SECOND * second;
            hear(&mut vicinity, cx.now, GOOD, standing(100.0, 0.0), &[]);
            if second % 3 == 0 {
                hear(&mut vicinity, cx.now, WEAK, standing(400.0, 0.0), &[]);
            }
            vicinity.links.update(cx.now, &standing(0.0, 0.0));
        }
        (vicinity.links, cx)
    }

    #[test]
    fn the_delivery_probability_is_the_share_of_hellos_that_arrive() {
        let (links, cx) = after_a_minute();
        let [good, weak] = [GOOD, WEAK].map(|it| links.estimate(&cx, it).unwrap());
        assert!(good.delivery_probability > 0.98, "{good:?}");
        assert!((weak.delivery_probability - 1.0 / 3.0).abs() < 0.06, "{weak:?}");
    }

    #[test]
    fn a_missed_hello_condemns_a_good_link_and_not_a_weak_one() {
        let (links, mut cx) = after_a_minute();
        cx.now += Time::from_millis(1500);
        let is_trusted = [GOOD, WEAK].map(|it| links.estimate(&cx, it).unwrap().is_trusted());
        assert_eq!(is_trusted, [false, true]);
        assert_eq!([GOOD, WEAK].map(|it| links.missed_hellos_before_loss(it)), [3, 8]);
    }

    #[test]
    fn a_weak_link_may_stay_one_of_olsr_s_but_not_become_one() {
        let (links, _) = after_a_minute();
        assert_eq!([true, false].map(|known| links.is_admitted(WEAK, known)), [true, false]);
        assert!(links.is_admitted(GOOD, false));
    }

    #[test]
    fn a_link_failure_condemns_a_link_until_its_neighbour_is_heard_again() {
        let (mut links, cx) = after_a_minute();
        links.count_failure(GOOD);
        assert!(!links.estimate(&cx, GOOD).unwrap().is_trusted());
        links.confirm(cx.now, GOOD);
        assert!(links.estimate(&cx, GOOD).unwrap().is_trusted());
    }

    #[test]
    fn only_a_node_at_a_crossing_has_an_outlook() {
        let mut vicinity = road(&[-300.0, 100.0, 400.0]);
        assert!(vicinity.links.outlook(&context()).is_empty());
        hear(&mut vicinity, Time::ZERO, Addr(9), standing(0.0, 200.0), &[]);
        let farthest = [(-300.0, 0.0), (0.0, 200.0), (400.0, 0.0)].map(|(x, y)| Point::new(x, y));
        assert_eq!(vicinity.links.outlook(&context())[..], farthest);
    }
}
