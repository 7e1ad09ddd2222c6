use crate::types::Point;

/// The outlines of the buildings around a trace.
#[derive(Clone, Debug)]
pub struct Buildings {
    pub(super) outlines: Vec<Vec<Point>>,
    /// Each courtyard's place in `outlines`, in rising order, with its building's.
    pub(super) courtyards: Vec<(usize, usize)>,
    pub(super) warnings: Vec<String>,
}

impl Buildings {
    /// The corners of each building and each courtyard in order, in the trace's metres. There are at
    /// least three, and the first is not repeated.
    pub fn outlines(&self) -> &[Vec<Point>] {
        &self.outlines
    }

    /// The place in [`Buildings::outlines`] of the building around an outline, if that is a courtyard.
    pub fn courtyard_of(&self, outline: usize) -> Option<usize> {
        let found = self.courtyards.binary_search_by_key(&outline, |&(courtyard, _)| courtyard);
        found.ok().map(|index| self.courtyards[index].1)
    }

    /// What the reader had to leave out, for the user to see.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
