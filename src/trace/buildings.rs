use crate::types::Point;

/// The outlines of the buildings around a trace.
#[derive(Clone, Debug)]
pub struct Buildings {
    pub(super) outlines: Vec<Vec<Point>>,
    pub(super) warnings: Vec<String>,
}

impl Buildings {
    /// Each building's corners in order, in the trace's metres. There are at least three, and the
    /// first is not repeated.
    pub fn outlines(&self) -> &[Vec<Point>] {
        &self.outlines
    }

    /// What the reader had to leave out, for the user to see.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
