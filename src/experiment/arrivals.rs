//! When a flow sends its next packet.

use super::settings::{ARRIVALS, OFF_TIME, ON_TIME, Process, RATE};
use crate::types::settings::Settings;
use crate::types::{Rng, Time};

#[derive(Debug)]
pub(super) struct Arrivals {
    rate: f64,
    rule: Rule,
}

#[derive(Debug)]
enum Rule {
    Constant,
    /// Constant too, but each time is worked out from the first, so that no rounding adds up.
    Counted {
        first: Time,
        sent: f64,
    },
    Poisson(Rng),
    /// Constant while it is on. The spells on and off have exponential lengths with these means.
    OnOff {
        rng: Rng,
        on: f64,
        off: f64,
        left: Option<f64>,
    },
}

/// Any time beyond this is after the end of every run.
const NEVER: Time = Time::from_secs(100_000_000);

fn span(seconds: f64) -> Time {
    Time::from_secs_f64(seconds).map_or(NEVER, |span| span.min(NEVER))
}

fn exponential(rng: &mut Rng, mean: f64) -> f64 {
    -mean * (1.0 - rng.unit()).ln()
}

impl Arrivals {
    pub fn constant(rate: f64) -> Arrivals {
        Arrivals { rate, rule: Rule::Constant }
    }

    pub fn counted_from(first: Time, rate: f64) -> Arrivals {
        Arrivals { rate, rule: Rule::Counted { first, sent: 0.0 } }
    }

    /// As the run's settings say.
    pub fn of_flows(run: &Settings, rng: Rng) -> Arrivals {
        let rule = match run.get(ARRIVALS) {
            Process::Constant => Rule::Constant,
            Process::Poisson => Rule::Poisson(rng),
            Process::OnOff => {
                Rule::OnOff { rng, on: run.number(ON_TIME), off: run.number(OFF_TIME), left: None }
            }
        };
        Arrivals { rate: run.get(RATE), rule }
    }

    pub fn period(&self) -> Time {
        span(1.0 / self.rate)
    }

    /// The time of the packet after the one at `time`.
    pub fn after(&mut self, time: Time) -> Time {
        let period = 1.0 / self.rate;
        match &mut self.rule {
            Rule::Constant => time + span(period),
            Rule::Counted { first, sent } => {
                *sent += 1.0;
                *first + span(*sent / self.rate)
            }
            Rule::Poisson(rng) => time + span(exponential(rng, period)),
            Rule::OnOff { rng, on, off, left } => {
                // Only time that is spent on counts towards the period.
                let left = left.get_or_insert_with(|| exponential(rng, *on));
                let mut wait = period;
                *left -= period;
                while *left < 0.0 {
                    wait += exponential(rng, *off);
                    *left += exponential(rng, *on);
                }
                time + span(wait)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean of 100,000 gaps, and their standard deviation.
    fn gaps(rule: Rule) -> (f64, f64) {
        let mut arrivals = Arrivals { rate: 10.0, rule };
        let gaps = Vec::from_iter((0..100_000).map(|_| arrivals.after(Time::ZERO).as_secs_f64()));
        let mean = gaps.iter().sum::<f64>() / 1e5;
        (mean, (gaps.iter().map(|gap| (gap - mean).powi(2)).sum::<f64>() / 1e5).sqrt())
    }

    #[test]
    fn poisson_gaps_have_the_period_as_their_mean_and_their_deviation() {
        let (mean, deviation) = gaps(Rule::Poisson(Rng::new(1)));
        assert!((mean - 0.1).abs() < 0.001 && (deviation - 0.1).abs() < 0.002);
    }

    #[test]
    fn an_on_off_flow_sends_at_its_rate_for_its_share_of_the_time() {
        let (mean, _) = gaps(Rule::OnOff { rng: Rng::new(1), on: 1.0, off: 3.0, left: None });
        assert!((mean - 0.4).abs() < 0.012, "{mean}");
    }
}
