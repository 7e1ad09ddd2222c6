//! Plots of the first seed's run from the warm-up to the stop.

use serde_json::Value as Json;

use super::{Plot, Series};
use crate::summary::Group;

/// Rates are taken over about this many windows, since those of single samples are mostly noise.
const WINDOWS: usize = 40;

/// Places in one of a replay's points. The last three are running totals.
const TIME: usize = 0;
const NODES: usize = 1;
const RELAYS: usize = 2;
const HEADS: usize = 3;
const CONTROL_BYTES: usize = 4;
const SENT: usize = 5;
const DELIVERED: usize = 6;

#[derive(Clone, Copy)]
enum Curve {
    Level(usize),
    /// The growth of the one over that of the other.
    Rate(usize, usize),
}

/// The metric that must apply for a protocol to be drawn, the title, the note and the curve.
const PLOTS: [(&str, &str, &str, Curve); 5] = [
    ("relays", "Relays", "nodes in a relay role", Curve::Level(RELAYS)),
    ("clusters", "Clusters", "cluster heads or branches", Curve::Level(HEADS)),
    (
        "control_bytes",
        "Control traffic",
        "bytes a second, with IP and UDP headers",
        Curve::Rate(CONTROL_BYTES, TIME),
    ),
    (
        "delivery_ratio",
        "Delivery",
        "packets delivered for each one sent in the same stretch of time",
        Curve::Rate(DELIVERED, SENT),
    ),
    ("nodes", "Nodes", "nodes present and alive", Curve::Level(NODES)),
];

fn trace(curve: Curve, points: &[Json]) -> Vec<(f64, Option<f64>, Option<f64>)> {
    let time = |point: &Json| point[TIME].as_f64().unwrap_or_default();
    match curve {
        Curve::Level(of) => points.iter().map(|at| (time(at), at[of].as_f64(), None)).collect(),
        Curve::Rate(of, per) => {
            let edges: Vec<_> = points.iter().step_by((points.len() / WINDOWS).max(1)).collect();
            let window = |ends: &[&Json]| {
                let growth = |of: usize| Some(ends[1][of].as_f64()? - ends[0][of].as_f64()?);
                let rate = growth(of).zip(growth(per).filter(|per| *per > 0.0));
                (time(ends[0]).midpoint(time(ends[1])), rate.map(|(of, per)| of / per), None)
            };
            edges.windows(2).map(window).collect()
        }
    }
}

pub fn plots(groups: &[Group], context: &str) -> Vec<Plot> {
    let plot = |(metric, title, note, curve): (&str, &str, &str, Curve)| {
        let series = groups.iter().enumerate().filter_map(|(style, group)| {
            group.estimate(metric)?;
            let points = trace(curve, group.runs[0]["replay"]["points"].as_array()?);
            Some(Series { label: group.label.clone(), style, points })
        });
        let plot = Plot {
            title: title.to_owned(),
            note: note.to_owned(),
            context: context.to_owned(),
            x_label: "time (s)".to_owned(),
            ticks: Vec::new(),
            joined: true,
            series: series.collect(),
        };
        plot.pruned()
    };
    PLOTS.into_iter().filter_map(plot).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_rate_is_the_growth_in_a_window_and_has_a_gap_where_nothing_was_sent() {
        let points = [[0, 9, 2, 0, 0, 0, 0], [2, 9, 2, 0, 100, 8, 6], [4, 9, 2, 0, 400, 8, 6]];
        let rate = |of, per| trace(Curve::Rate(of, per), &points.map(|point| json!(point)));
        assert_eq!(rate(CONTROL_BYTES, TIME), [(1.0, Some(50.0), None), (3.0, Some(150.0), None)]);
        assert_eq!(rate(DELIVERED, SENT), [(1.0, Some(0.75), None), (3.0, None, None)]);
    }
}
