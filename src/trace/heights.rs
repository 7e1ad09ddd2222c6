//! The heights that a file gives. Every reader brings them here in metres.

use super::warnings::Warnings;

/// Heights that differ by less than this many metres change no distance that matters.
const LEVEL: f64 = 1.0;

/// The lowest and the highest.
#[derive(Default)]
pub(super) struct Heights(Option<(f64, f64)>);

impl Heights {
    pub fn note(&mut self, height: f64) {
        let (low, high) = self.0.unwrap_or((height, height));
        self.0 = Some((low.min(height), high.max(height)));
    }

    /// Whether any is above or below the ground.
    pub fn leave_the_ground(&self) -> bool {
        self.0.is_some_and(|(low, high)| low.abs().max(high.abs()) > LEVEL)
    }

    /// Whether they differ enough to change a distance.
    pub fn differ(&self) -> bool {
        self.0.is_some_and(|(low, high)| high - low > LEVEL)
    }

    /// Says that they do not count. `whose` is what the message calls them.
    pub fn report(&self, whose: &str, warnings: &mut Warnings) {
        let Some((low, high)) = self.0 else { return };
        let [low, high] = [low, high].map(|metres| (metres * 1000.0).round() / 1000.0);
        warnings.add("heights", || {
            format!(
                "{whose} from {low} to {high} m were dropped: distances are measured on the ground"
            )
        });
    }
}
