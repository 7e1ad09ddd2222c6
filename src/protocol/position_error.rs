//! The error of a node's satellite receiver, for hosts that know true positions.

use std::f64::consts::{SQRT_2, TAU};

use crate::types::{Point, Rng, Time};

/// Seconds in which the error forgets its past by a factor of e.
const MEMORY: f64 = 10.0;

/// A Gauss-Markov process in each axis.
#[derive(Debug)]
pub(super) struct PositionError {
    /// The root mean square of the error's length, in metres.
    pub size: f64,
    /// Its own, so that the protocol's jitter is the same with and without it.
    rng: Rng,
    /// In standard deviations.
    last: Option<(Time, Point)>,
}

impl PositionError {
    pub fn new(seed: u64) -> PositionError {
        PositionError { size: 0.0, rng: Rng::new(!seed), last: None }
    }

    pub fn blur(&mut self, now: Time, position: Point) -> Point {
        if self.size == 0.0 {
            return position;
        }
        let (sin, cos) = (TAU * self.rng.unit()).sin_cos();
        let fresh = Point::new(sin, cos) * (-2.0 * (1.0 - self.rng.unit()).ln()).sqrt();
        let error = self.last.map_or(fresh, |(then, error)| {
            let kept = (-(now - then).as_secs_f64() / MEMORY).exp();
            error * kept + fresh * (1.0 - kept * kept).sqrt()
        });
        self.last = Some((now, error));
        position + error * (self.size / SQRT_2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_has_its_stated_size_and_drifts_slowly() {
        let mut error = PositionError { size: 5.0, ..PositionError::new(1) };
        let errors = Vec::from_iter(
            (0..50_000).map(|second| error.blur(Time::from_secs(second), Point::default())),
        );
        let mean = |lag: usize| {
            errors.iter().zip(&errors[lag..]).map(|(a, b)| a.dot(*b)).sum::<f64>() / 50_000.0
        };
        assert!((mean(0).sqrt() - 5.0).abs() < 0.15);
        assert!((mean(10) / mean(0) - (-1f64).exp()).abs() < 0.04);
    }
}
