use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

const NANOS_PER_SEC: i64 = 1_000_000_000;

/// An instant on the host's clock, or a span between two, in nanoseconds. Arithmetic saturates.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    /// The clock's zero, or no time at all.
    pub const ZERO: Time = Time(0);
    /// Before every instant: the expiry of something that has never been valid.
    pub const MIN: Time = Time(i64::MIN);
    /// After every instant: the deadline of something that never happens.
    pub const MAX: Time = Time(i64::MAX);

    /// From whole nanoseconds.
    pub const fn from_nanos(nanos: i64) -> Time {
        Time(nanos)
    }

    /// From whole milliseconds.
    pub const fn from_millis(millis: i64) -> Time {
        Time(millis.saturating_mul(1_000_000))
    }

    /// From whole seconds.
    pub const fn from_secs(secs: i64) -> Time {
        Time(secs.saturating_mul(NANOS_PER_SEC))
    }

    /// The nearest nanosecond, or `None` for NaN and anything beyond ±4e9 s (126 years).
    pub fn from_secs_f64(secs: f64) -> Option<Time> {
        (secs.abs() <= 4e9).then(|| {
            let fraction = (secs.fract() * NANOS_PER_SEC as f64).round() as i64;
            Time::from_secs(secs as i64) + Time(fraction)
        })
    }

    /// In nanoseconds.
    pub const fn as_nanos(self) -> i64 {
        self.0
    }

    /// In seconds.
    pub fn as_secs_f64(self) -> f64 {
        self.0 as f64 / NANOS_PER_SEC as f64
    }
}

impl Add for Time {
    type Output = Time;
    fn add(self, other: Time) -> Time {
        Time(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Time) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Time;
    fn sub(self, other: Time) -> Time {
        Time(self.0.saturating_sub(other.0))
    }
}

impl Mul<i64> for Time {
    type Output = Time;
    fn mul(self, factor: i64) -> Time {
        Time(self.0.saturating_mul(factor))
    }
}

impl Div<i64> for Time {
    type Output = Time;
    fn div(self, divisor: i64) -> Time {
        Time(self.0 / divisor)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} s", self.as_secs_f64())
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The last instant at which a tuple holds, if there is one, in half the room of an `Option`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expiry(Time);

impl Expiry {
    pub const NONE: Expiry = Expiry(Time::MIN);

    pub fn get(self) -> Option<Time> {
        (self.0 != Time::MIN).then_some(self.0)
    }

    pub fn replace(&mut self, until: Time) -> Option<Time> {
        std::mem::replace(self, Expiry(until)).get()
    }

    pub fn take(&mut self) -> Option<Time> {
        self.replace(Time::MIN)
    }

    /// Ends a tuple that no longer holds, and tells whether it did so.
    pub fn take_if_past(&mut self, now: Time) -> bool {
        self.0 < now && self.take().is_some()
    }
}

impl From<Option<Time>> for Expiry {
    fn from(until: Option<Time>) -> Self {
        until.map_or(Expiry::NONE, Expiry)
    }
}

impl Default for Expiry {
    fn default() -> Self {
        Expiry::NONE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_round_to_the_nearest_nanosecond() {
        assert_eq!(Time::from_secs_f64(0.1), Some(Time::from_millis(100)));
        assert_eq!(Time::from_secs_f64(-2.5), Some(Time::from_millis(-2500)));
        assert_eq!(Time::from_secs_f64(1.7e9), Some(Time::from_secs(1_700_000_000)));
    }

    #[test]
    fn seconds_that_do_not_fit_are_refused() {
        for secs in [f64::NAN, f64::INFINITY, -1e300, 5e9] {
            assert_eq!(Time::from_secs_f64(secs), None);
        }
    }

    #[test]
    fn arithmetic_saturates() {
        assert_eq!(Time::MAX + Time::from_secs(1), Time::MAX);
        assert_eq!(Time::ZERO - Time::MIN, Time::MAX);
    }
}
