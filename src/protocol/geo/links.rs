//! The estimates of link-aware `gpsr`: where a neighbour is now, how likely a frame is to reach it, and
//! whether its link still exists.
//!
//! One link gives few samples before its nodes have moved, so the beacons of all neighbours are pooled
//! into a delivery ratio for each distance. A link's own record then corrects that ratio.

use crate::types::{Point, Time};

/// Distances are counted in bands. The first ends at this many metres, and each further one ends
/// `BAND_RATIO` times as far out as the last.
const FIRST_BAND: f64 = 20.0;
const BAND_RATIO: f64 = 1.12;
const BANDS: usize = 56;
/// A band's ratio starts at that of the band before it, with the weight of this many beacons.
const BAND_PRIOR: f64 = 8.0;
/// The share of a band's counts that is kept after each beacon interval.
const BAND_DECAY: f64 = 0.98;

/// The frames that a link's own record must outweigh before it overrules the distance.
const LINK_PRIOR: f64 = 4.0;
/// The share of that record that is kept after each further beacon or unicast.
const LINK_DECAY: f64 = 0.85;
/// An attempt at a unicast tests both directions, so it says half as much about each.
const UNICAST_WEIGHT: f64 = 0.5;
/// No link is taken for hopeless or for certain.
const DELIVERY_LIMITS: (f64, f64) = (0.05, 0.98);
/// A longer jump in a neighbour's sequence numbers is a restart, and no loss.
const MAX_GAP: u8 = 32;
/// The attempts that a link failure stands for when the host does not count them: 802.11's limit.
const ATTEMPTS_PER_FAILURE: u32 = 7;

/// The intervals of silence from which a beacon counts as missing.
const OVERDUE_INTERVALS: f64 = 1.1;
/// The odds that a link breaks in one interval, where no good link has been seen to break.
const BASE_HAZARD: f64 = 0.06;
/// The intervals of that hazard which even a link that was just heard is charged with.
const MIN_HAZARD_INTERVALS: f64 = 0.2;
/// The weight of the rate at which good links have been seen to break. It is far above 1 because links
/// break together at a street corner, and a packet is rerouted only a few times.
const BREAK_WEIGHT: f64 = 10.0;
/// That rate starts at 0, with the weight of one link over this many intervals.
const BREAK_PRIOR: f64 = 20.0;
/// The share of its counts that is kept after each interval.
const BREAK_DECAY: f64 = 0.95;
/// A link is good where the delivery ratio is this high, within this share of the farthest distance heard.
const GOOD_DELIVERY: f64 = 0.7;
const GOOD_SHARE_OF_FARTHEST: f64 = 0.9;
/// The intervals of silence after which a good link counts as broken.
const BROKEN_INTERVALS: i64 = 4;
/// A neighbour that is moving away, beyond this share of the farthest distance heard, adds these odds
/// that its link is gone.
const EDGE_SHARE_OF_FARTHEST: f64 = 0.98;
const EDGE_ODDS: f64 = 1.0;

/// How often something has happened, and how often it could have.
#[derive(Clone, Copy, Debug, Default)]
struct Count {
    events: f64,
    chances: f64,
}

impl Count {
    fn add(&mut self, events: f64, chances: f64) {
        (self.events, self.chances) = (self.events + events, self.chances + chances);
    }

    fn decay(&mut self, kept: f64) {
        (self.events, self.chances) = (self.events * kept, self.chances * kept);
    }

    /// The ratio of the two, as if there had been `weight` more chances at the ratio `prior`.
    fn ratio(self, prior: f64, weight: f64) -> f64 {
        (self.events + prior * weight) / (self.chances + weight)
    }
}

/// What all of a node's links have shown of the channel.
#[derive(Debug)]
pub(super) struct Channel {
    /// The beacons that have arrived in each band of distance, of those that were sent.
    beacons: [Count; BANDS],
    delivery: [f64; BANDS],
    /// The metres to the farthest node that has been heard.
    farthest: f64,
    /// The good links that have broken, and the intervals for which good links have been watched.
    breaks: Count,
}

impl Default for Channel {
    fn default() -> Channel {
        let none = Count::default();
        Channel { beacons: [none; BANDS], delivery: [1.0; BANDS], farthest: 0.0, breaks: none }
    }
}

fn band(metres: f64) -> usize {
    ((metres / FIRST_BAND).log(BAND_RATIO).ceil() as usize).min(BANDS - 1)
}

impl Channel {
    fn delivery_at(&self, metres: f64) -> f64 {
        self.delivery[band(metres)]
    }

    /// Works out the delivery ratios, once in each interval.
    pub fn update(&mut self) {
        let mut ratio = 1.0;
        for (beacons, delivery) in self.beacons.iter_mut().zip(&mut self.delivery) {
            ratio = beacons.ratio(ratio, BAND_PRIOR);
            *delivery = ratio;
            beacons.decay(BAND_DECAY);
        }
        self.breaks.decay(BREAK_DECAY);
    }
}

/// What a beacon has said, and when.
#[derive(Clone, Copy, Debug)]
pub(super) struct Report {
    pub at: Time,
    pub position: Point,
    /// Zero, and no sequence number, unless both nodes are link-aware.
    pub velocity: Point,
    pub sequence: Option<u8>,
}

/// What has been seen of one link.
#[derive(Debug)]
pub(super) struct Link {
    last: Report,
    /// The distance at that beacon.
    metres: f64,
    /// The frames that have arrived, and those that the channel's ratios led one to expect.
    record: Count,
    /// When a frame last came from the neighbour, and the attempts that it has left unanswered since.
    alive_at: Time,
    unanswered: u32,
    /// Whether its silence has been counted as a break.
    is_broken: bool,
}

impl Link {
    /// The first beacon is no sample, since a link that delivers none would not be counted.
    pub fn new(last: Report) -> Link {
        let record = Count::default();
        Link { last, metres: 0.0, record, alive_at: last.at, unanswered: 0, is_broken: false }
    }

    pub fn position(&self, now: Time) -> Point {
        self.last.position + self.last.velocity * (now - self.last.at).as_secs_f64()
    }

    /// Counts a beacon, and those that its sequence number shows to have been lost before it.
    pub fn hear(&mut self, channel: &mut Channel, own: Point, report: Report) {
        let metres = own.distance(report.position);
        let gap = report.sequence.zip(self.last.sequence).map(|(new, old)| new.wrapping_sub(old));
        let sent = gap.filter(|&gap| gap <= MAX_GAP).unwrap_or(0);
        for beacon in 1..=sent {
            let then = self.metres + (metres - self.metres) * f64::from(beacon) / f64::from(sent);
            let arrived = f64::from(beacon == sent);
            self.count(arrived, channel.delivery_at(then));
            channel.beacons[band(then)].add(arrived, 1.0);
        }
        channel.farthest = channel.farthest.max(metres);
        (self.last, self.metres, self.is_broken) = (report, metres, false);
        self.confirm(report.at);
    }

    fn count(&mut self, arrived: f64, expected: f64) {
        self.record.decay(LINK_DECAY);
        self.record.add(arrived, expected);
    }

    /// Some frame has come from the neighbour.
    pub fn confirm(&mut self, now: Time) {
        (self.alive_at, self.unanswered) = (now, 0);
    }

    pub fn count_unicast(
        &mut self,
        channel: &Channel,
        now: Time,
        attempts: u32,
        acknowledged: bool,
    ) {
        let expected = f64::from(attempts) * channel.delivery_at(self.metres).powi(2);
        self.count(f64::from(acknowledged) * UNICAST_WEIGHT, expected * UNICAST_WEIGHT);
        match acknowledged {
            true => self.confirm(now),
            false => self.unanswered = self.unanswered.saturating_add(attempts),
        }
    }

    /// The link layer has given up, whether or not the host has said after how many attempts.
    pub fn count_failure(&mut self) {
        self.unanswered = self.unanswered.max(ATTEMPTS_PER_FAILURE);
    }

    /// Tells the channel, once in each interval, whether a link that should be good has fallen silent.
    pub fn watch(&mut self, channel: &mut Channel, now: Time, own: Point, interval: Time) {
        let metres = own.distance(self.position(now));
        let should_be_good = metres <= GOOD_SHARE_OF_FARTHEST * channel.farthest
            && channel.delivery_at(metres) >= GOOD_DELIVERY;
        if should_be_good && !self.is_broken {
            self.is_broken = now - self.last.at > interval * BROKEN_INTERVALS;
            channel.breaks.add(self.is_broken.into(), 1.0);
        }
    }

    /// The probability that one frame arrives if the link still exists, and the probability that it
    /// does. Silence and unanswered attempts condemn a good link at once, and say little of a weak one.
    pub fn estimate(&self, channel: &Channel, now: Time, own: Point, interval: Time) -> (f64, f64) {
        let metres = own.distance(self.position(now));
        let delivery = (channel.delivery_at(metres) * self.record.ratio(1.0, LINK_PRIOR))
            .clamp(DELIVERY_LIMITS.0, DELIVERY_LIMITS.1);
        let silence = (now - self.alive_at).as_secs_f64() / interval.as_secs_f64();
        let if_alive = (1.0 - delivery).powf((silence - OVERDUE_INTERVALS).max(0.0))
            * (1.0 - delivery * delivery).powf(self.unanswered.into());
        let hazard = BASE_HAZARD + BREAK_WEIGHT * channel.breaks.ratio(0.0, BREAK_PRIOR);
        let is_leaving = metres > self.metres.max(EDGE_SHARE_OF_FARTHEST * channel.farthest);
        let if_gone = hazard * (silence + MIN_HAZARD_INTERVALS) + f64::from(is_leaving) * EDGE_ODDS;
        (delivery, if_alive / (if_alive + if_gone))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OWN: Point = Point::new(0.0, 0.0);
    const INTERVAL: Time = Time::from_secs(1);
    const END: Time = Time::from_secs(120);

    fn report(second: u8, x: f64) -> Report {
        let (at, position) = (INTERVAL * second.into(), Point::new(x, 0.0));
        Report { at, position, velocity: Point::default(), sequence: Some(second) }
    }

    /// A link on which every `step`th beacon has arrived until [`END`].
    fn link(channel: &mut Channel, x: f64, step: usize) -> Link {
        let mut link = Link::new(report(0, x));
        for second in (0..=120).step_by(step) {
            link.hear(channel, OWN, report(second, x));
            channel.update();
        }
        link
    }

    #[test]
    fn a_new_link_is_expected_to_do_as_others_have_at_its_distance() {
        let mut channel = Channel::default();
        link(&mut channel, 400.0, 3);
        let [near, far] = [100.0, 400.0]
            .map(|x| Link::new(report(120, x)).estimate(&channel, END, OWN, INTERVAL).0);
        assert!(near > 0.95 && (far - 1.0 / 3.0).abs() < 0.07, "{near} and {far}");
    }

    #[test]
    fn a_link_failure_condemns_a_good_link_and_not_a_weak_one() {
        let mut channel = Channel::default();
        let links = [link(&mut channel, 100.0, 1), link(&mut channel, 400.0, 3)];
        let [good, weak] = links.map(|mut link| {
            link.count_failure();
            link.estimate(&channel, END, OWN, INTERVAL).1
        });
        assert!(good < 0.01 && weak > 0.9, "{good} and {weak}");
    }

    #[test]
    fn where_good_links_have_broken_a_silent_link_is_trusted_less() {
        let mut channel = Channel::default();
        let (other, later) = (link(&mut channel, 400.0, 1), END + INTERVAL * 5);
        let alive = |channel: &Channel| other.estimate(channel, END + INTERVAL, OWN, INTERVAL).1;
        let before = alive(&channel);
        link(&mut channel, 100.0, 1).watch(&mut channel, later, OWN, INTERVAL);
        assert!(before > 0.9 && alive(&channel) < 0.7, "{before} and {}", alive(&channel));
    }
}
