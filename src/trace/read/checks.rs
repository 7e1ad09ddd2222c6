//! Checks the samples of a table or a receiver's log against each other, once all are read.

use super::degrees::{self, Clues};
use super::headings::{self, Scope};
use super::options::{Coordinates, ReadOptions};
use super::speeds::{self, Speeds};
use super::{ids, lookalikes, outliers};
use crate::trace::builder::Builder;
use crate::trace::{Error, Track};

/// What a file says of its samples.
pub struct Claims {
    pub coordinates: Option<Coordinates>,
    pub speeds: Option<Speeds>,
}

impl Claims {
    fn has_suggested_speeds(&self) -> bool {
        self.speeds.as_ref().is_some_and(|speeds| !speeds.are_used)
    }

    /// A speed that is only suggested may be in degrees a second, so it cannot tell degrees from metres.
    pub fn clues(&self) -> Clues {
        Clues { trusts_speeds: !self.has_suggested_speeds(), speaks_of_degrees: false }
    }

    /// Adds what another file of the same folder says.
    pub fn join(&mut self, other: Claims) -> Result<(), Error> {
        let in_degrees = |claims: &Claims| claims.coordinates == Some(Coordinates::Degrees);
        if in_degrees(self) != in_degrees(&other) {
            return Err(Error::new("some files of the folder have degrees, and some metres"));
        }
        if self.speeds.is_none() || other.has_suggested_speeds() {
            self.speeds = other.speeds;
        }
        Ok(())
    }

    /// Leaves speeds to follow from the displacement, if those of the file only served as a check.
    pub fn drop_suggested_speeds(&self, builder: &mut Builder) {
        if self.has_suggested_speeds() {
            let samples = builder.tracks.iter_mut().flat_map(|track| &mut track.path);
            samples.for_each(|sample| *sample = sample.without_speed());
        }
    }
}

/// Also brings the samples to metres, and returns whether they were degrees.
pub fn run(builder: &mut Builder, claims: &Claims, options: &ReadOptions) -> Result<bool, Error> {
    let in_degrees = degrees::resolve(builder, options, claims.coordinates, claims.clues())?;
    outliers::check(builder, in_degrees)?;
    if let Some(speeds) = &claims.speeds {
        speeds::check(builder, speeds)?;
    }
    headings::check(builder, Scope::FileAndEachNode)?;
    lookalikes::report(builder.tracks.iter().map(Track::id), &mut builder.warnings);
    ids::check_repeats(builder).map(|()| in_degrees)
}
