//! What `plot.js` draws.

use serde::{Serialize, Serializer};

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
    /// Whether it has a line on which y equals x.
    pub diagonal: bool,
    pub series: Vec<Series>,
}

/// One protocol's points.
#[derive(Serialize)]
pub struct Series {
    pub label: String,
    /// Picks the colour, dashes and marker, which a protocol keeps from plot to plot.
    pub style: usize,
    pub points: Vec<Point>,
}

#[derive(Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    /// `None` leaves a gap in the line.
    pub y: Option<f64>,
    /// The half-width of its interval.
    pub ci95: Option<f64>,
}

/// The script reads a point as an array, which keeps a page small.
impl Serialize for Point {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.x, self.y, self.ci95).serialize(serializer)
    }
}

impl Plot {
    /// Without the series that have no value; `None` if that leaves none.
    pub fn pruned(mut self) -> Option<Plot> {
        self.series.retain(|series| series.points.iter().any(|point| point.y.is_some()));
        (!self.series.is_empty()).then_some(self)
    }
}
