//! The plot of beacons' reception against distance.

use super::plot::{Plot, Point, Series};
use crate::study::group::Group;

/// With a curve for each of these labelled groups that had beacons, if any had.
pub fn reception_plot<'a>(
    groups: impl Iterator<Item = (String, &'a Group)>,
    context: &str,
) -> Option<Plot> {
    let series = groups.enumerate().map(|(style, (label, group))| {
        let point = |(x, share, _)| Point { x, y: Some(share), ci95: None };
        Series { label, style, points: group.reception().into_iter().map(point).collect() }
    });
    let plot = Plot {
        title: "Reception".to_owned(),
        note: "share of safety beacons that a node at this distance receives".to_owned(),
        context: context.to_owned(),
        x_label: "distance (m)".to_owned(),
        ticks: Vec::new(),
        joined: true,
        diagonal: false,
        series: series.collect(),
    };
    plot.pruned()
}
