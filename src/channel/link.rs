//! The power that arrives at one place from another.

use std::sync::Arc;

use super::obstacles::{Losses, Memo, Obstacles};
use super::propagation::{Propagation, from_db};
use super::settings::{INDOOR_LOSS_DB, WALL_LOSS_DB};
use crate::types::Point;
use crate::types::settings::Settings;

#[derive(Debug)]
pub(super) struct Links {
    pub propagation: Propagation,
    obstacles: Option<Arc<Obstacles>>,
    losses: Losses,
    memo: Memo,
}

impl Links {
    pub fn new(settings: &Settings, range: f64, obstacles: Option<Arc<Obstacles>>) -> Links {
        let propagation = Propagation::new(settings, range);
        let losses = match propagation.is_disc() {
            true => Losses { wall: f64::MAX, metre: 0.0 },
            false => {
                Losses { wall: settings.get(WALL_LOSS_DB), metre: settings.get(INDOOR_LOSS_DB) }
            }
        };
        Links { propagation, obstacles, losses, memo: Memo::default() }
    }

    /// Whether two places within the range are neighbours.
    #[inline]
    pub fn is_clear(&mut self, ends: [Point; 2], squared: f64) -> bool {
        self.obstacles.is_none() || self.mean(ends, squared, 1.0).is_some()
    }

    /// The mean power with buildings, unless it is below `floor`.
    #[inline]
    pub fn mean(&mut self, ends: [Point; 2], squared: f64, floor: f64) -> Option<f64> {
        let open = Some(self.propagation.mean(squared)).filter(|&power| power >= floor)?;
        let Some(obstacles) = &self.obstacles else { return Some(open) };
        let loss =
            obstacles.loss(ends, self.losses, 10.0 * (open / floor).log10(), &mut self.memo)?;
        Some(if loss == 0.0 { open } else { open * from_db(-loss) })
    }
}
