//! Plots of the first seed's run from the warm-up to the stop.

use serde_json::Value as Json;

use super::plot::{Plot, Point, Series};
use crate::study::group::Group;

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

/// What is drawn, by places in a replay's points.
#[derive(Clone, Copy)]
enum Curve {
    /// The value as it stands.
    Level(usize),
    /// The growth of `of` in a window, divided by that of `per`.
    Rate { of: usize, per: usize },
}

struct Subject {
    /// A protocol is drawn only if this metric applies to it.
    metric: &'static str,
    title: &'static str,
    note: &'static str,
    curve: Curve,
}

const SUBJECTS: [Subject; 5] = [
    Subject {
        metric: "relays",
        title: "Relays",
        note: "nodes in a relay role",
        curve: Curve::Level(RELAYS),
    },
    Subject {
        metric: "clusters",
        title: "Clusters",
        note: "cluster heads or branches",
        curve: Curve::Level(HEADS),
    },
    Subject {
        metric: "control_bytes",
        title: "Control traffic",
        note: "bytes a second, with IP and UDP headers",
        curve: Curve::Rate { of: CONTROL_BYTES, per: TIME },
    },
    Subject {
        metric: "delivery_ratio",
        title: "Delivery",
        note: "share that arrived of the packets that were sent at this time",
        curve: Curve::Rate { of: DELIVERED, per: SENT },
    },
    Subject {
        metric: "nodes",
        title: "Nodes",
        note: "nodes present and alive",
        curve: Curve::Level(NODES),
    },
];

fn draw(curve: Curve, points: &[Json]) -> Vec<Point> {
    let time = |point: &Json| point[TIME].as_f64().unwrap_or_default();
    let point = |x, y| Point { x, y, ci95: None };
    match curve {
        Curve::Level(of) => points.iter().map(|at| point(time(at), at[of].as_f64())).collect(),
        Curve::Rate { of, per } => {
            let edges: Vec<_> = points.iter().step_by((points.len() / WINDOWS).max(1)).collect();
            let window = |ends: &[&Json]| {
                let growth = |of: usize| Some(ends[1][of].as_f64()? - ends[0][of].as_f64()?);
                let rate = growth(of).zip(growth(per).filter(|per| *per > 0.0));
                point(time(ends[0]).midpoint(time(ends[1])), rate.map(|(of, per)| of / per))
            };
            edges.windows(2).map(window).collect()
        }
    }
}

pub fn plots(groups: &[Group], context: &str) -> Vec<Plot> {
    let plot = |Subject { metric, title, note, curve }| {
        let series = groups.iter().enumerate().filter_map(|(style, group)| {
            group.estimate(metric)?;
            let points = draw(curve, group.runs[0]["replay"]["points"].as_array()?);
            Some(Series { label: group.label.clone(), style, points })
        });
        let plot = Plot {
            title: title.to_owned(),
            note: note.to_owned(),
            context: context.to_owned(),
            x_label: "time (s)".to_owned(),
            ticks: Vec::new(),
            joined: true,
            diagonal: false,
            series: series.collect(),
        };
        plot.pruned()
    };
    SUBJECTS.into_iter().filter_map(plot).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_rate_is_the_growth_in_a_window_and_has_a_gap_where_nothing_was_sent() {
        let points = [[0, 9, 2, 0, 0, 0, 0], [2, 9, 2, 0, 100, 8, 6], [4, 9, 2, 0, 400, 8, 6]];
        let rate = |of, per| {
            let drawn = draw(Curve::Rate { of, per }, &points.map(|point| json!(point)));
            Vec::from_iter(drawn.into_iter().map(|point| (point.x, point.y)))
        };
        assert_eq!(rate(CONTROL_BYTES, TIME), [(1.0, Some(50.0)), (3.0, Some(150.0))]);
        assert_eq!(rate(DELIVERED, SENT), [(1.0, Some(0.75)), (3.0, None)]);
    }
}
