//! Notices when a scheme that takes the radio for a disc of known range is mistaken.

use crate::protocol::context::Context;
use crate::protocol::settings::RANGE;
use crate::protocol::warning;
use crate::types::settings::Settings;
use crate::types::{Motion, Point};

/// Well beyond what the positions on the wire and a HELLO's time in a queue can explain.
const MARGIN: f64 = 1.25;
const SLACK_METRES: f64 = 10.0;

#[derive(Debug, Default)]
pub(super) struct RangeCheck {
    is_unset: bool,
    limit: f64,
    heard_beyond: bool,
}

impl RangeCheck {
    pub fn new(settings: &Settings) -> RangeCheck {
        RangeCheck {
            is_unset: settings.given(RANGE).is_none(),
            limit: settings.get(RANGE) * MARGIN + SLACK_METRES,
            heard_beyond: false,
        }
    }

    pub fn hear(&mut self, cx: &Context, sender: Point) {
        let is_beyond =
            |own: Motion| (own.position - sender).dot(own.position - sender) > self.limit.powi(2);
        // The last report is at hand, and nearly always settles it.
        self.heard_beyond |= cx.motion.is_some_and(|(_, reported)| is_beyond(reported))
            && cx.motion_now().is_some_and(is_beyond);
    }

    pub fn report(&self, cx: &mut Context) {
        if self.is_unset {
            cx.warn(warning::NO_RANGE);
        }
        if self.heard_beyond {
            cx.warn(warning::BEYOND_RANGE);
        }
    }
}
