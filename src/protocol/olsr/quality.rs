//! How good a link is, from lost packets, signal strength and acknowledgements: the hysteresis of RFC
//! 3626, section 14, and the share of packets that olsrd counts.

use crate::types::settings::{Kind, Settings, settings};
use crate::types::{Setting, Time};

const SHARE: Kind = Kind::Number(0.0, 1.0);
const ANY_SIGNAL: f64 = -200.0;
const MAX_WINDOW: usize = 32;
/// A longer jump in sequence numbers is a restart, not a loss.
const MAX_GAP: u16 = 256;
/// A packet up to so many numbers behind the last has been overtaken, as a long one is by a short one.
const MAX_LATE: u16 = 32;
/// A link's initial losses leave the window in equal parts, over its last so many seconds.
const INITIAL_LOSS_SECONDS: i64 = 5;

settings! {
    pub(crate) const QUALITY_SETTINGS = [
        HYSTERESIS: bool = Setting::new("hysteresis", Kind::Flag, 0.0, "Use a link only while its quality is high (RFC 3626, section 14)."),
        HYSTERESIS_SCALING: f64 = Setting::new("hysteresis_scaling", Kind::Number(0.01, 1.0), 0.5, "The weight of each packet in a link's quality."),
        HYSTERESIS_HIGH: f64 = Setting::new("hysteresis_high", Kind::Number(0.0, 0.999), 0.8, "The quality above which a link is taken into use."),
        HYSTERESIS_LOW: f64 = Setting::new("hysteresis_low", SHARE, 0.3, "The quality below which it is given up."),
        MIN_SIGNAL: f64 = Setting::new("min_signal", Kind::Number(ANY_SIGNAL, 100.0), ANY_SIGNAL, "The dBm below which a packet counts as lost in a link's quality. -200 takes any."),
        COUNT_ACKS: bool = Setting::new("count_acks", Kind::Flag, 0.0, "Count each attempt at a unicast in a link's quality, as received if it was acknowledged."),
    ];
}

settings! {
    /// For the schemes whose links have costs.
    pub(crate) const WINDOW_SETTINGS = [
        QUALITY_WINDOW: usize = Setting::new("quality_window", Kind::Integer(1.0, MAX_WINDOW as f64), 32.0, "The seconds over which packets are counted for a link's cost."),
    ];
}

settings! {
    /// How olsrd keeps costs steady.
    pub(crate) const SMOOTHING_SETTINGS = [
        INITIAL_LOSSES: f64 = Setting::new("initial_losses", Kind::Integer(0.0, 1000.0), 15.0, "The lost packets that a new link is charged with until quality_window has passed."),
        QUALITY_THRESHOLD: f64 = Setting::new("quality_threshold", SHARE, 0.1, "Costs change only when some link's quality has moved by more than this share of its value."),
    ];
}

/// The dBm that a packet needs, if signal strength counts.
pub(crate) fn min_signal(settings: &Settings) -> Option<f64> {
    Some(settings.get(MIN_SIGNAL)).filter(|&dbm| dbm > ANY_SIGNAL)
}

pub(super) fn check(settings: &Settings) -> Result<(), String> {
    let Sensing { min_signal, counts_acks, low, high, .. } = Sensing::new(settings);
    if low > high {
        return Err(format!("hysteresis_low ({low}) is above hysteresis_high ({high})"));
    }
    match (min_signal.is_some() || counts_acks) && !Sensing::new(settings).is_on() {
        true => Err("min_signal and count_acks change a link's quality, which nothing reads: set hysteresis=true".into()),
        false => Ok(()),
    }
}

/// How links are rated.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sensing {
    pub hysteresis: bool,
    scaling: f64,
    high: f64,
    low: f64,
    /// In seconds, where links have costs.
    window: Option<usize>,
    initial_losses: f64,
    threshold: f64,
    min_signal: Option<f64>,
    pub counts_acks: bool,
}

impl Sensing {
    pub fn new(settings: &Settings) -> Sensing {
        let or_zero = |key| if settings.has(key) { settings.get(key) } else { 0.0 };
        Sensing {
            hysteresis: settings.get(HYSTERESIS),
            scaling: settings.get(HYSTERESIS_SCALING),
            high: settings.get(HYSTERESIS_HIGH),
            low: settings.get(HYSTERESIS_LOW),
            window: settings.has(QUALITY_WINDOW).then(|| settings.get(QUALITY_WINDOW)),
            initial_losses: or_zero(INITIAL_LOSSES),
            threshold: or_zero(QUALITY_THRESHOLD),
            min_signal: min_signal(settings),
            counts_acks: settings.get(COUNT_ACKS),
        }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.hysteresis || self.window.is_some()
    }
}

/// The packets of one second.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    second: i64,
    received: u32,
    sent: u32,
}

/// What has been seen of one link.
#[derive(Debug)]
pub(crate) struct Quality {
    /// L_link_quality.
    pub level: f64,
    /// L_link_pending.
    pub is_pending: bool,
    /// LQ as of this node's last HELLO, and NLQ as of the neighbour's. 255 means 1.
    pub measured: (u8, u8),
    /// The two as they were when costs last changed. HELLOs and TCs have these.
    adopted: (u8, u8),
    /// Whether LQ is still held down because the link is new.
    pub has_initial_losses: bool,
    first_heard: Time,
    /// The two that say the cost which a user's scheme has given the link, and stand in for those.
    pub stated: Option<(u8, u8)>,
    sequence: Option<u16>,
    heard_at: Time,
    /// Between the neighbour's HELLOs.
    pub interval: Time,
    /// The packets since `heard_at` that have been counted as lost, by its silence.
    missed: u16,
    tallies: [Tally; MAX_WINDOW],
}

impl Quality {
    /// One that is not pending starts as good, for a link that was in use before it was rated.
    pub fn new(now: Time, interval: Time, is_pending: bool) -> Quality {
        Quality {
            level: if is_pending { 0.0 } else { 1.0 },
            is_pending,
            measured: (0, 0),
            adopted: (0, 0),
            has_initial_losses: false,
            first_heard: now,
            stated: None,
            sequence: None,
            heard_at: now,
            interval,
            missed: 0,
            tallies: [Tally::default(); MAX_WINDOW],
        }
    }

    /// The two shares from which the link's cost follows.
    pub fn shares(&self) -> (u8, u8) {
        self.stated.unwrap_or(self.adopted)
    }

    /// Whether a measured share has moved by more than the threshold, or has risen to 1.
    pub fn has_moved(&self, sensing: &Sensing) -> bool {
        let differs = |old: u8, new: u8| {
            f64::from(old.abs_diff(new)) > f64::from(old) * sensing.threshold
                || (new == u8::MAX && old != new)
        };
        differs(self.adopted.0, self.measured.0) || differs(self.adopted.1, self.measured.1)
    }

    /// A perfect link stays perfect until it has moved enough itself.
    pub fn adopt_measurement(&mut self, sensing: &Sensing) {
        if self.adopted != (u8::MAX, u8::MAX) || self.has_moved(sensing) {
            self.adopted = self.measured;
        }
    }

    /// Section 14.3's two rules, and then its thresholds.
    fn weigh(&mut self, sensing: &Sensing, received: bool) {
        self.level += sensing.scaling * (f64::from(u8::from(received)) - self.level);
        if self.level > sensing.high || self.level < sensing.low {
            self.is_pending = sensing.hysteresis && self.level < sensing.low;
        }
    }

    fn tally(&mut self, now: Time, received: bool, sent: u32) {
        let second = whole_seconds(now);
        let tally = &mut self.tallies[second.rem_euclid(MAX_WINDOW as i64) as usize];
        if tally.second != second {
            *tally = Tally { second, ..Tally::default() };
        }
        tally.received = tally.received.saturating_add(received.into());
        tally.sent = tally.sent.saturating_add(sent);
    }

    /// A packet has come. A gap in the sequence numbers is so many lost ones, less those that silence
    /// has already shown.
    pub fn hear(&mut self, sensing: &Sensing, now: Time, sequence: u16, signal: Option<f64>) {
        let gap = match self.sequence.map(|last| sequence.wrapping_sub(last)) {
            Some(0) => return,
            Some(gap @ ..=MAX_GAP) => gap,
            // The packet that overtook it has counted it as sent.
            Some(gap) if gap.wrapping_neg() <= MAX_LATE => 0,
            _ => 1,
        };
        if gap > 0 {
            self.sequence = Some(sequence);
        }
        let is_strong = signal.zip(sensing.min_signal).is_none_or(|(dbm, least)| dbm >= least);
        (self.missed + 1..gap).for_each(|_| self.weigh(sensing, false));
        self.weigh(sensing, is_strong);
        self.tally(now, is_strong, gap.into());
        (self.heard_at, self.missed) = (now, 0);
    }

    pub fn count_unicast(
        &mut self,
        sensing: &Sensing,
        now: Time,
        attempts: u32,
        acknowledged: bool,
    ) {
        (1..=attempts).for_each(|attempt| self.weigh(sensing, acknowledged && attempt == attempts));
        self.tally(now, acknowledged, attempts);
    }

    /// The last instant before silence counts as one more lost packet. An eighth of an interval allows
    /// for the time that a HELLO spends in its sender's queue.
    pub fn patient_until(&self) -> Time {
        match self.missed < MAX_GAP {
            true => {
                self.heard_at + self.interval / 8 + self.interval * (i64::from(self.missed) + 1)
            }
            false => Time::MAX,
        }
    }

    /// Counts the next packet that silence shows to be lost, and tells when that was.
    pub fn miss(&mut self, sensing: &Sensing, now: Time) -> Option<Time> {
        let when = Some(self.patient_until()).filter(|&until| until < now)?;
        self.missed += 1;
        self.weigh(sensing, false);
        Some(when)
    }

    /// Works out LQ. From the second missing HELLO on, it shrinks by the silence's share of the window.
    pub fn measure(&mut self, sensing: &Sensing, now: Time) {
        let window = sensing.window.unwrap_or(MAX_WINDOW) as i64;
        let recent =
            self.tallies.iter().filter(|tally| whole_seconds(now) - tally.second <= window);
        let (received, sent) = recent.fold((0.0, 0.0), |(received, sent), tally| {
            (received + f64::from(tally.received), sent + f64::from(tally.sent))
        });
        let silence = if now - self.heard_at > self.interval * 2 {
            (now - self.heard_at).as_secs_f64()
        } else {
            0.0
        };
        let seconds_left = window - whole_seconds(now - self.first_heard);
        let initial_losses = sensing.initial_losses
            * seconds_left.clamp(0, INITIAL_LOSS_SECONDS) as f64
            / INITIAL_LOSS_SECONDS as f64;
        self.has_initial_losses = initial_losses > 0.0;
        let sent = f64::max(sent + initial_losses, 1.0);
        self.measured.0 = (255.0 * received / sent * (1.0 - silence / window as f64)) as u8;
    }
}

fn whole_seconds(time: Time) -> i64 {
    time.as_nanos().div_euclid(Time::from_secs(1).as_nanos())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share_of(sequences: &[u16]) -> u8 {
        let (sensing, now) = (Sensing::default(), Time::from_secs(1));
        let mut quality = Quality::new(now, Time::from_secs(2), false);
        sequences.iter().for_each(|&sequence| quality.hear(&sensing, now, sequence, None));
        quality.measure(&sensing, now);
        quality.measured.0
    }

    #[test]
    fn a_packet_that_was_overtaken_is_not_lost() {
        assert_eq!(share_of(&[65_534, 1, 65_535, 0, 2]), 255);
        assert_eq!(share_of(&[1, 4, 2, 5]), 255 / 5 * 4);
    }

    #[test]
    fn a_restart_loses_nothing() {
        assert_eq!(share_of(&[1000, 1001, 5, 6]), 255);
    }
}
