use super::limits;
use crate::types::{Motion, Point, Time};

/// What a node does after a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Then {
    /// Goes straight to the next sample, which is later.
    Move,
    /// Is at once at the next sample, which has the same time.
    Jump,
    /// Is absent until the next sample, if there is one.
    Leave,
    /// Stands here for ever. Only a last sample says so.
    Stay,
}

impl Then {
    pub const ALL: [Then; 4] = [Then::Move, Then::Jump, Then::Leave, Then::Stay];

    /// The word in a table's `then` column.
    pub fn name(self) -> &'static str {
        ["move", "jump", "leave", "stay"][self as usize]
    }
}

const SPEED_UNITS: f64 = 1e5;
const HEADING_UNITS: f64 = 1e6;
const FULL_TURN: u32 = 360 * HEADING_UNITS as u32;
const NO_SPEED: u32 = u32::MAX;
const THEN_BITS: u32 = 2;
const THEN_MASK: u32 = (1 << THEN_BITS) - 1;

/// One known position, in 32 bytes.
///
/// Speed and heading are decimal fixed point, so that a file's 31.19 comes back as 31.19, which
/// an `f32` would not do.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub time: Time,
    pub position: Point,
    speed: u32,
    /// The heading, or [`FULL_TURN`] for none, above the bits of a [`Then`].
    packed: u32,
}

const _: () = assert!(size_of::<Sample>() == 32);

impl Sample {
    pub fn new(time: Time, position: Point) -> Sample {
        Sample { time, position, speed: NO_SPEED, packed: FULL_TURN << THEN_BITS }
    }

    pub fn moving(time: Time, motion: Motion) -> Sample {
        Sample::new(time, motion.position).with_speed(motion.speed).with_heading(motion.heading)
    }

    /// A speed beyond the limit is left to be found from the displacement.
    pub fn with_speed(self, speed: f64) -> Sample {
        let fits = speed <= limits::SPEED;
        Sample { speed: if fits { (speed * SPEED_UNITS).round() as u32 } else { NO_SPEED }, ..self }
    }

    pub fn with_heading(self, heading: f64) -> Sample {
        let units = (heading.rem_euclid(360.0) * HEADING_UNITS).round() as u32 % FULL_TURN;
        Sample { packed: units << THEN_BITS | self.packed & THEN_MASK, ..self }
    }

    pub fn without_speed(self) -> Sample {
        Sample { speed: NO_SPEED, ..self }
    }

    pub fn without_heading(self) -> Sample {
        Sample { packed: FULL_TURN << THEN_BITS | self.packed & THEN_MASK, ..self }
    }

    pub fn and_then(self, then: Then) -> Sample {
        Sample { packed: self.packed & !THEN_MASK | then as u32, ..self }
    }

    pub fn speed(&self) -> Option<f64> {
        (self.speed != NO_SPEED).then(|| f64::from(self.speed) / SPEED_UNITS)
    }

    pub fn heading(&self) -> Option<f64> {
        let units = self.packed >> THEN_BITS;
        (units != FULL_TURN).then(|| f64::from(units) / HEADING_UNITS)
    }

    pub fn then(&self) -> Then {
        Then::ALL[(self.packed & THEN_MASK) as usize]
    }

    /// The velocity that reaches `next`, which must be later.
    pub fn velocity_to(&self, next: &Sample) -> Point {
        let (step, secs) = (next.position - self.position, (next.time - self.time).as_secs_f64());
        Point::new(step.x / secs, step.y / secs)
    }

    /// The point at `time` on the straight way to `next`, which must be later.
    pub fn towards(&self, next: &Sample, time: Time) -> Point {
        self.position + self.velocity_to(next) * (time - self.time).as_secs_f64()
    }
}
