//! The plots of what arrives against what it costs.

use super::plot::{Plot, Point, Series};
use crate::study::group::Group;
use crate::study::standing::{DUTIES, Duty};
use crate::study::text::distinct;

/// One for routing and one for flooding, with a point for each group. `styles` are the labels in the
/// order of their colours.
pub fn trade_off_plots(groups: &[Group], styles: &[&str], context: &str) -> Vec<Plot> {
    let plot = |Duty { name, arrival, cost, .. }| {
        let point = |group: &Group| {
            let (x, y) = (group.estimate(cost)?, group.estimate(arrival)?);
            Some(Point { x: x.mean, y: Some(y.mean), ci95: y.ci95 })
        };
        let series = |label: String| Series {
            style: styles.iter().position(|known| *known == label).unwrap_or_default(),
            points: groups.iter().filter(|group| group.label == label).filter_map(point).collect(),
            label,
        };
        let plot = Plot {
            title: format!("{name}: {arrival}"),
            note: "against its cost; the upper left is best".to_owned(),
            context: context.to_owned(),
            x_label: cost.to_owned(),
            ticks: Vec::new(),
            joined: false,
            diagonal: false,
            series: distinct(groups.iter().map(|group| group.label.clone()))
                .into_iter()
                .map(series)
                .collect(),
        };
        plot.pruned()
    };
    DUTIES.into_iter().filter_map(plot).collect()
}
