//! Checks a table's speeds against how far its nodes move.

use super::quantiles::{quantile, some_of};
use super::table::roles::{FOOT, SPEEDS};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::sample::{Sample, Then};

/// The ratios up to which the two agree. Between rows that are far apart in time a road may wind.
const TOLERANCE: f64 = 1.25;
const TOLERANCE_IF_SPARSE: f64 = 1.7;
const SPARSE_SECONDS: f64 = 10.0;
/// How near to a unit's ratio the table's must be to suggest it.
const LIKENESS: f64 = 1.05;

/// The metres a second above which a leg counts. A receiver at a standstill drifts.
const BRISK: f64 = 1.0;
/// Where nothing is that fast, legs above this speed can still show a wrong unit of time.
const SLOW: f64 = 0.05;
/// The ratios that show one, and what to call the column of times then.
const TIME_HINTS: [(f64, &str); 4] = [
    (
        1e3,
        "the times are probably in ms, or x and y in km, so call them time(ms), or x(km) and y(km)",
    ),
    (1e6, "the times are probably in microseconds, so call them time(us)"),
    (1e9, "the times are probably in nanoseconds, so call them time(ns)"),
    (1.0 / 60.0, "the times are probably in minutes, so call them time(min)"),
];

/// The speeds that a file has.
pub struct Speeds {
    /// Where they are, for a message.
    pub column: String,
    /// Whether they become the nodes' speeds, or only serve as a check.
    pub are_used: bool,
}

/// The seconds of a leg, and its stated speed over the speed that it shows.
fn compare(from: &Sample, to: &Sample, slowest: f64) -> Option<(f64, f64)> {
    let stated = (from.speed()? + to.speed()?) / 2.0;
    let seen = (from.then() == Then::Move).then(|| from.velocity_to(to).length())?;
    (stated.max(seen) > slowest && seen > 0.0)
        .then(|| ((to.time - from.time).as_secs_f64(), stated / seen))
}

/// The medians of what [`compare`] gives.
fn medians(builder: &Builder, slowest: f64) -> Option<(f64, f64)> {
    let legs = builder.tracks.iter().flat_map(|track| track.path.windows(2));
    let (seconds, ratios) =
        some_of(legs.filter_map(|pair| compare(&pair[0], &pair[1], slowest))).into_iter().unzip();
    quantile(seconds, 0.5).zip(quantile(ratios, 0.5))
}

pub fn check(builder: &mut Builder, speeds: &Speeds) -> Result<(), Error> {
    let of_slow_nodes =
        || medians(builder, SLOW).filter(|&(_, ratio)| ratio > TIME_HINTS[0].0 / TOLERANCE);
    let Some((seconds, ratio)) = medians(builder, BRISK).or_else(of_slow_nodes) else {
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
        Some((unit, _)) => format!(
            "they are probably in {unit}, so call the column speed({unit}), in its header or in columns"
        ),
        None if is_within(LIKENESS, FOOT) => {
            "x and y are probably in feet, so call them x(ft) and y(ft)".into()
        }
        None => TIME_HINTS
            .iter()
            .find(|&&(of, _)| is_within(TOLERANCE, of))
            .map_or("check the units of speed, time, x and y", |&(_, hint)| hint)
            .into(),
    };
    let column = &speeds.column;
    let fault =
        format!("the speeds in {column} are {ratio:.2} times what the displacement shows: {hint}");
    if speeds.are_used {
        return builder.warnings.doubt("speeds", Error::new(fault), "they were used as they are");
    }
    builder.warn("speeds", || format!("{fault}; they were not used"));
    Ok(())
}
