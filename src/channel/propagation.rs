//! How power falls with distance, and how it varies from frame to frame.
//!
//! A power here is a plain ratio to the weakest that can be decoded, so the mean at the range is 1.

use std::f64::consts::{LN_10, PI};

use rand_distr::{Distribution, Gamma, StandardNormal};

use super::settings::*;
use crate::types::Rng;
use crate::types::settings::Settings;

/// ns-3's PHY sends with this many dBm, and decodes from [`WEAKEST_DBM`].
const SENT_DBM: f64 = 16.0206;
pub(crate) const WEAKEST_DBM: f64 = -82.0;
const LIGHT: f64 = 299_792_458.0;

pub(crate) fn from_db(db: f64) -> f64 {
    (db * (LN_10 / 10.0)).exp()
}

#[derive(Clone, Copy, Debug)]
enum Law {
    /// Nothing is lost within the range, so each frame has this power.
    Disc(f64),
    /// With half the exponent, since distances come squared.
    Power(f64),
    /// Free space, up to the square root of this.
    TwoRay(f64),
}

#[derive(Clone, Debug)]
enum Fading {
    None,
    /// With the squares of the distances at which the second and third take over.
    Nakagami([Gamma<f64>; 3], [f64; 2]),
    /// With the deviation in dB.
    Shadowing(f64),
}

#[derive(Clone, Debug)]
pub(super) struct Propagation {
    range: f64,
    law: Law,
    fading: Fading,
}

impl Propagation {
    pub fn new(settings: &Settings, range: f64) -> Propagation {
        let power = Law::Power(settings.get(PATH_LOSS_EXPONENT) / 2.0);
        let (law, fading) = match settings.get(PROPAGATION) {
            Model::Disc => (Law::Disc(from_db(SENT_DBM - WEAKEST_DBM)), Fading::None),
            Model::TwoRay => {
                let crossover =
                    4.0 * PI * settings.get(ANTENNA_HEIGHT).powi(2) * settings.get(FREQUENCY)
                        / LIGHT;
                (Law::TwoRay(crossover * crossover), Fading::None)
            }
            Model::Shadowing => (power, Fading::Shadowing(settings.get(SHADOWING_DB))),
            Model::Nakagami => {
                let shapes = [NAKAGAMI_M0, NAKAGAMI_M1, NAKAGAMI_M2].map(|key| settings.get(key));
                let gains =
                    shapes.map(|m| Gamma::new(m, 1.0 / m).expect("the setting keeps m positive"));
                let limits =
                    [NAKAGAMI_DISTANCE1, NAKAGAMI_DISTANCE2].map(|key| settings.get(key).powi(2));
                (power, Fading::Nakagami(gains, limits))
            }
        };
        Propagation { range, law, fading }
    }

    pub fn is_disc(&self) -> bool {
        matches!(self.law, Law::Disc(_))
    }

    /// The mean power, at a distance that is given squared.
    #[inline]
    pub fn mean(&self, squared: f64) -> f64 {
        let edge = self.range * self.range;
        let nearness = edge / squared.max(1.0);
        match self.law {
            Law::Disc(power) => f64::from(u8::from(squared <= edge)) * power,
            // The default, at a tenth of the cost.
            Law::Power(1.5) => nearness * nearness.sqrt(),
            Law::Power(half) => nearness.powf(half),
            Law::TwoRay(crossover) => nearness * edge.max(crossover) / squared.max(crossover),
        }
    }

    /// The distance at which the mean power has fallen to `floor`, which is below 1.
    pub fn reach(&self, floor: f64) -> f64 {
        match self.law {
            Law::Disc(_) => self.range,
            Law::Power(half) => self.range * floor.powf(-0.5 / half),
            Law::TwoRay(crossover) => {
                let free = self.range * self.range * (self.range * self.range / crossover).max(1.0)
                    / floor;
                free.min((free * crossover).sqrt()).sqrt()
            }
        }
    }

    /// The mean power below which a frame hardly ever rises to half of what is decodable.
    pub fn floor(&self) -> f64 {
        let deviation = if let Fading::Shadowing(db) = self.fading { db } else { 0.0 };
        from_db(-(3.0 + 3.0 * deviation).max(15.0))
    }

    /// Which of at most three distributions [`Propagation::gain`] draws from at this distance.
    #[inline]
    pub fn zone(&self, squared: f64) -> usize {
        match self.fading {
            Fading::Nakagami(_, [first, _]) if squared < first => 0,
            Fading::Nakagami(_, [_, second]) => 1 + usize::from(squared >= second),
            _ => 0,
        }
    }

    /// What one frame's power is, as a multiple of the mean.
    #[inline]
    pub fn gain(&self, zone: usize, rng: &mut Rng) -> f64 {
        match &self.fading {
            Fading::None => 1.0,
            Fading::Nakagami(gains, _) => gains[zone].sample(rng),
            Fading::Shadowing(db) => {
                from_db(db * Distribution::<f64>::sample(&StandardNormal, rng))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn channel(model: &str, range: f64) -> Propagation {
        let mut settings = Settings::new(&[SETTINGS]);
        settings.set("", "propagation", model).unwrap();
        Propagation::new(&settings, range)
    }

    #[test]
    fn the_mean_is_just_decodable_at_the_range_and_at_the_floor_where_it_reaches() {
        for (model, range) in
            [("nakagami", 420.0), ("two-ray", 50.0), ("two-ray", 250.0), ("two-ray", 900.0)]
        {
            let channel = channel(model, range);
            assert!((channel.mean(range * range) - 1.0).abs() < 1e-9);
            assert!(
                (channel.mean(channel.reach(0.03).powi(2)) - 0.03).abs() < 1e-9,
                "{model} {range}"
            );
        }
    }

    #[test]
    fn two_ray_falls_with_the_square_and_past_556_metres_with_the_fourth_power() {
        let mean = |metres: f64| channel("two-ray", 250.0).mean(metres * metres);
        assert!((mean(275.0) / mean(550.0) - 4.0).abs() < 1e-9);
        assert!((mean(560.0) / mean(1120.0) - 16.0).abs() < 1e-9);
    }

    /// The upper tail of the gamma distribution with m = 0.75 at 1/8 and at 1; and of the normal one
    /// at 30 log10(0.8) / 4 = -0.727 deviations.
    #[test]
    fn frames_arrive_as_often_as_the_distributions_say() {
        for (model, metres, share) in
            [("nakagami", 250.0, 0.823), ("nakagami", 500.0, 0.348), ("shadowing", 400.0, 0.766)]
        {
            let (channel, squared, mut rng) = (channel(model, 500.0), metres * metres, Rng::new(1));
            let arrives = |_: &u32| {
                channel.mean(squared) * channel.gain(channel.zone(squared), &mut rng) >= 1.0
            };
            let found = (0..50_000).filter(arrives).count() as f64 / 50_000.0;
            assert!((found - share).abs() < 0.01, "{model} at {metres} m: {found}");
        }
    }
}
