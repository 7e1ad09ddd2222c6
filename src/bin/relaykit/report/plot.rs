//! What `plot.js` draws.

use serde::Serialize;

/// Series against one x axis.
#[derive(Serialize)]
pub struct Plot {
    pub title: String,
    /// What the y axis means.
    pub note: String,
    /// What was run, so that a saved plot stands alone.
    pub context: String,
    pub x_label: String,
    /// The places on the x axis with their labels. With none, the axis is continuous.
    pub ticks: Vec<(f64, String)>,
    /// Whether lines join the points, which suits quantities and not names.
    pub joined: bool,
    pub series: Vec<Series>,
}

/// One protocol's points.
#[derive(Serialize)]
pub struct Series {
    pub label: String,
    /// Picks the colour, dashes and marker, which a protocol keeps from plot to plot.
    pub style: usize,
    /// x, y unless there is a gap, and the half-width of its interval.
    pub points: Vec<(f64, Option<f64>, Option<f64>)>,
}

impl Plot {
    /// Without the series that have no value; `None` if that leaves none.
    pub fn pruned(mut self) -> Option<Plot> {
        self.series.retain(|series| series.points.iter().any(|(_, y, _)| y.is_some()));
        (!self.series.is_empty()).then_some(self)
    }
}
