//! Plots of the first seed's packets: the distribution of their delays, and delivery against distance.

use serde_json::Value as Json;

use super::plot::{Plot, Point, Series};
use crate::study::group::Group;

/// Seconds. A shorter delay is drawn as this one, since the axis is logarithmic.
const SHORTEST: f64 = 1e-6;

/// A curve for each group, from the pairs that its replay has under `key`.
fn curves(groups: &[Group], key: &str, scale: fn(f64) -> f64) -> Vec<Series> {
    let point =
        |pair: &Json| Some(Point { x: scale(pair[0].as_f64()?), y: pair[1].as_f64(), ci95: None });
    let curve = |(style, group): (usize, &Group)| {
        let points = group.runs[0]["replay"][key].as_array()?.iter().filter_map(point).collect();
        Some(Series { label: group.label.clone(), style, points })
    };
    groups.iter().enumerate().filter_map(curve).collect()
}

/// A tick for each power of ten of milliseconds that the curves span.
fn decades(series: &[Series]) -> Vec<(f64, String)> {
    let places = series.iter().flat_map(|it| &it.points).map(|point| point.x);
    let low = places.clone().reduce(f64::min).unwrap_or(0.0).floor() as i32;
    let high = places.reduce(f64::max).unwrap_or(0.0).ceil() as i32;
    let label = |power: i32| format!("{:.*}", (-power).max(0) as usize, 10f64.powi(power));
    (low..=high.max(low + 1)).map(|power| (power.into(), label(power))).collect()
}

pub fn plots(groups: &[Group], context: &str) -> Vec<Plot> {
    let plot = |title: &str, note: &str, x_label: &str, ticks, series| Plot {
        title: title.to_owned(),
        note: note.to_owned(),
        context: context.to_owned(),
        x_label: x_label.to_owned(),
        ticks,
        joined: true,
        diagonal: false,
        series,
    };
    let delays = curves(groups, "delays", |seconds| (1000.0 * seconds.max(SHORTEST)).log10());
    let in_time = "share of all packets sent that arrived within this delay";
    let arrived = "share delivered between ends this far apart";
    let distances = curves(groups, "distances", |metres| metres);
    let plots = [
        plot("Delay distribution", in_time, "end-to-end delay (ms)", decades(&delays), delays),
        plot("Delivery against distance", arrived, "distance (m)", Vec::new(), distances),
    ];
    plots.into_iter().filter_map(Plot::pruned).collect()
}
