//! One 802.11p radio: what it senses, which frame it is locked on, and its back-off.

use crate::types::{Rng, Time};

const fn micros(count: i64) -> Time {
    Time::from_nanos(count * 1000)
}

// The timing of OFDM in a channel of 10 MHz.
const SLOT: Time = micros(13);
pub(super) const SIFS: Time = micros(32);
const DIFS: Time = micros(58);
/// What a frame that could not be decoded adds to DIFS: time for an acknowledgement at 3 Mbit/s.
const EIFS_EXTRA: Time = micros(120);
/// How long a radio takes to notice a frame.
const DETECTION: Time = micros(4);
/// How far a preamble must be above noise and interference: 4 dB.
const PREAMBLE_SINR: f64 = 2.512;
const MIN_WINDOW: u32 = 15;
const MAX_WINDOW: u32 = 1023;

/// The airtime of a frame of so many bytes at 6 Mbit/s: the preamble, then symbols of 48 bits.
pub(super) const fn airtime(bytes: usize) -> Time {
    micros(40 + 8 * (22 + 8 * bytes).div_ceil(48) as i64)
}

/// Powers as ratios to the weakest frame that can be decoded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Thresholds {
    pub noise: f64,
    pub sensing: f64,
    pub sinr: f64,
}

/// The frame that a radio is receiving. It keeps to it, however strong a later one is.
#[derive(Clone, Copy, Debug)]
struct Lock {
    transmission: u32,
    is_intact: bool,
    power: f64,
    since: Time,
}

#[derive(Debug)]
pub(super) struct Station {
    /// The sum and the number of the signals that arrive now.
    energy: f64,
    signals: u32,
    lock: Option<Lock>,
    is_sending: bool,
    busy_since: Option<Time>,
    /// Until when it keeps quiet even if it senses nothing.
    quiet_until: Time,
    /// When the back-off started or will start to count down, while the channel is idle.
    counts_from: Time,
    slots: u32,
    window: u32,
    /// Whether it has a frame that waits for the channel.
    contends: bool,
    /// When that frame goes, unless the channel is taken first.
    pub due: Time,
    /// When the agenda next wakes it for that.
    pub alarm: Time,
    /// The busy spells that have ended: their part after the warm-up, and all of them.
    pub busy_time: Time,
    ended_spells: Time,
}

impl Station {
    pub fn new(now: Time) -> Station {
        Station {
            energy: 0.0,
            signals: 0,
            lock: None,
            is_sending: false,
            busy_since: None,
            quiet_until: now,
            counts_from: now,
            slots: 0,
            window: MIN_WINDOW,
            contends: false,
            due: Time::MAX,
            alarm: Time::MAX,
            busy_time: Time::ZERO,
            ended_spells: Time::ZERO,
        }
    }

    #[inline]
    pub fn signal_starts(&mut self, now: Time, transmission: u32, power: f64, limits: &Thresholds) {
        (self.energy, self.signals) = (self.energy + power, self.signals + 1);
        let total = limits.noise + self.energy;
        let stands_out = |power: f64, sinr: f64| power >= sinr * (total - power);
        // Until a preamble has been detected, another frame can still take its place.
        self.lock
            .take_if(|lock| now - lock.since < DETECTION && !stands_out(lock.power, PREAMBLE_SINR));
        if self.lock.is_none()
            && !self.is_sending
            && power >= 1.0
            && stands_out(power, PREAMBLE_SINR)
        {
            self.lock = Some(Lock { transmission, is_intact: true, power, since: now });
        }
        if let Some(lock) = &mut self.lock {
            lock.is_intact &= stands_out(lock.power, limits.sinr);
        }
    }

    /// `None` if it was not locked on this one, and otherwise whether it has decoded it.
    #[inline]
    pub fn signal_ends(&mut self, now: Time, transmission: u32, power: f64) -> Option<bool> {
        self.signals -= 1;
        self.energy = if self.signals == 0 { 0.0 } else { self.energy - power };
        let is_intact = self.lock.take_if(|lock| lock.transmission == transmission)?.is_intact;
        if !is_intact {
            self.keep_quiet(now + EIFS_EXTRA);
        }
        Some(is_intact)
    }

    pub fn set_sending(&mut self, is_sending: bool) {
        (self.is_sending, self.lock) = (is_sending, None);
    }

    pub fn is_sending(&self) -> bool {
        self.is_sending
    }

    /// Only while it is busy.
    pub fn keep_quiet(&mut self, until: Time) {
        self.quiet_until = self.quiet_until.max(until);
    }

    /// Follows a change in what it hears. Busy time counts from `warmup`.
    #[inline]
    pub fn sense(&mut self, now: Time, limits: &Thresholds, warmup: Time) {
        let is_busy = self.is_sending || self.lock.is_some() || self.energy >= limits.sensing;
        match (self.busy_since, is_busy) {
            (None, true) => {
                self.busy_since = Some(now);
                // One whose turn comes before it can notice the frame sends into it.
                if self.is_sending || self.due >= now + DETECTION {
                    self.count_down(now);
                    self.due = Time::MAX;
                }
            }
            (Some(since), false) => {
                self.ended_spells += now - since;
                self.busy_time += self.busy_spell(now, warmup);
                (self.busy_since, self.counts_from) = (None, now.max(self.quiet_until) + DIFS);
                self.plan();
            }
            _ => {}
        }
    }

    /// For how long it has been busy now, since `warmup`.
    pub fn busy_spell(&self, now: Time, warmup: Time) -> Time {
        self.busy_since.map_or(Time::ZERO, |since| now.max(warmup) - since.max(warmup))
    }

    /// For how long it has been busy since the run began.
    pub fn total_busy_time(&self, now: Time) -> Time {
        self.ended_spells + self.busy_since.map_or(Time::ZERO, |since| now - since)
    }

    #[inline]
    fn count_down(&mut self, now: Time) {
        if self.slots > 0 && now > self.counts_from {
            let passed =
                ((now - self.counts_from).as_nanos() / SLOT.as_nanos()).min(self.slots.into());
            (self.slots, self.counts_from) =
                (self.slots - passed as u32, self.counts_from + SLOT * passed);
        }
    }

    #[inline]
    fn plan(&mut self) {
        if self.contends && self.busy_since.is_none() {
            self.due = self.counts_from + SLOT * i64::from(self.slots);
        }
    }

    /// A frame has come to an empty queue. On an idle channel it needs no back-off.
    pub fn wake_up(&mut self, now: Time, rng: &mut Rng) {
        if self.busy_since.is_none() {
            self.count_down(now);
        }
        if self.slots == 0 && (self.busy_since.is_some() || self.quiet_until > now) {
            self.slots = rng.below(u64::from(self.window) + 1) as u32;
        } else if self.slots == 0 {
            self.counts_from = self.counts_from.max(now + DIFS);
        }
        self.contends = true;
        self.plan();
    }

    /// Its turn has come.
    pub fn take_turn(&mut self) {
        (self.contends, self.due, self.slots) = (false, Time::MAX, 0);
    }

    /// An attempt is over. The window doubles before a retry, and a back-off follows in any case.
    pub fn back_off(&mut self, now: Time, is_retry: bool, has_frame: bool, rng: &mut Rng) {
        self.window = if is_retry { (2 * self.window + 1).min(MAX_WINDOW) } else { MIN_WINDOW };
        self.slots = rng.below(u64::from(self.window) + 1) as u32;
        (self.counts_from, self.contends) = (self.counts_from.max(now + DIFS), has_frame);
        self.plan();
    }
}
