//! Checks a table's speeds against how far its nodes move.

use super::names::{FOOT, SPEEDS};
use super::quantiles::{quantile, some_of};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::sample::{Sample, Then};

/// The ratios up to which the two agree. Between rows that are far apart in time a road may wind.
const TOLERANCE: f64 = 1.25;
const TOLERANCE_IF_SPARSE: f64 = 1.7;
const SPARSE_SECONDS: f64 = 10.0;
/// How near to a unit's ratio the table's must be to suggest it.
const LIKENESS: f64 = 1.05;

/// The seconds of a leg, and its stated speed over the speed that it shows.
fn compare(from: &Sample, to: &Sample) -> Option<(f64, f64)> {
    let stated = (from.speed()? + to.speed()?) / 2.0;
    let seen = (from.then() == Then::Move).then(|| from.velocity_to(to).length())?;
    // A receiver at a standstill drifts.
    (stated.max(seen) > 1.0 && seen > 0.0)
        .then(|| ((to.time - from.time).as_secs_f64(), stated / seen))
}

/// `column` is the name of the column of speeds.
pub fn check(builder: &mut Builder, column: Option<&str>) -> Result<(), Error> {
    let Some(column) = column else { return Ok(()) };
    let legs = builder.tracks.iter().flat_map(|track| track.path.windows(2));
    let (seconds, ratios): (Vec<_>, Vec<_>) =
        some_of(legs.filter_map(|pair| compare(&pair[0], &pair[1]))).into_iter().unzip();
    let Some((seconds, ratio)) = quantile(seconds, 0.5).zip(quantile(ratios, 0.5)) else {
        return Ok(());
    };
    let is_within = |factor: f64, of: f64| (of / factor..=of * factor).contains(&ratio);
    if is_within(if seconds > SPARSE_SECONDS { TOLERANCE_IF_SPARSE } else { TOLERANCE }, 1.0) {
        return Ok(());
    }
    let distance = |scale: f64| (ratio * scale).ln().abs();
    let unit = SPEEDS
        .iter()
        .filter(|(_, scale)| is_within(TOLERANCE, 1.0 / scale))
        .min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
    let hint = match unit {
        Some((unit, _)) => format!("they are probably in {unit}, so call the column speed({unit}), in its header or in columns"),
        None if is_within(LIKENESS, FOOT) => "x and y are probably in feet, so call them x(ft) and y(ft)".into(),
        None if is_within(LIKENESS, 1000.0) => "the times are probably in ms, or x and y in km, so call them time(ms), or x(km) and y(km)".into(),
        None => "check the units of speed, time, x and y".into(),
    };
    let column = crate::trace::error::quoted(column);
    let fault = Error::new(format!(
        "the speeds in {column} are {ratio:.2} times what the displacement shows: {hint}"
    ));
    builder.warnings.doubt("speeds", fault, "they were used as they are")
}
