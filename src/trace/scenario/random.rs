//! The distributions that the models draw from.

use std::f64::consts::TAU;

use crate::types::Rng;

pub fn uniform(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.unit()
}

/// The wait for the next event of a Poisson process; for ever if `rate` is zero.
pub fn exponential(rng: &mut Rng, rate: f64) -> f64 {
    if rate > 0.0 { -(1.0 - rng.unit()).ln() / rate } else { f64::INFINITY }
}

/// A normal distribution, drawn again until it falls within bounds: SUMO's `normc`.
pub fn cut_normal(rng: &mut Rng, [mean, deviation, low, high]: [f64; 4]) -> f64 {
    loop {
        let radius = (2.0 * exponential(rng, 1.0)).sqrt();
        let value = mean + deviation * radius * (TAU * rng.unit()).cos();
        if (low..=high).contains(&value) {
            return value;
        }
    }
}
