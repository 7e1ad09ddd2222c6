//! What buildings take from a signal (Sommer et al., 2011): so much for each wall that it crosses,
//! and so much for each metre inside.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject, SelectionFunction};

use crate::trace::Buildings;
use crate::types::Point;

/// A building's box, with its number.
type Entry = GeomWithData<Rectangle<[f64; 2]>, usize>;

/// Buildings in a spatial index.
#[derive(Debug)]
pub(crate) struct Obstacles {
    pub buildings: Buildings,
    index: RTree<Entry>,
    /// For each outline, those of its courtyards. A courtyard is not in the index.
    courtyards: Vec<Vec<usize>>,
}

/// Metres within which a building is tried first, and the most that are.
const NEXT_TO: f64 = 45.0;
const MAX_NEXT_TO: usize = 16;

/// What one search can leave for the next.
#[derive(Debug, Default)]
pub(crate) struct Memo {
    centre: Option<Point>,
    next_to: Vec<Entry>,
    crossings: Vec<f64>,
}

/// In dB.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Losses {
    pub wall: f64,
    pub metre: f64,
}

/// Selects the boxes that a straight path touches.
struct Path {
    from: Point,
    step: Point,
    low: Point,
    high: Point,
}

impl Path {
    #[inline]
    fn touches(&self, bounds: &AABB<[f64; 2]>) -> bool {
        let ([west, south], [east, north]) = (bounds.lower(), bounds.upper());
        let centre = Point::new(west + east, south + north) * 0.5 - self.from;
        let spread =
            ((east - west) * self.step.y.abs() + (north - south) * self.step.x.abs()) * 0.5;
        (west <= self.high.x)
            & (east >= self.low.x)
            & (south <= self.high.y)
            & (north >= self.low.y)
            && cross(self.step, centre).abs() <= spread
    }

    /// Adds the shares of it at which its line crosses an outline.
    #[inline]
    fn cross_outline(&self, outline: &[Point], crossings: &mut Vec<f64>) {
        let mut last = outline[outline.len() - 1] - self.from;
        for corner in outline.iter().map(|&corner| corner - self.from) {
            // A corner on the line counts as to its right, so that the crossings come in pairs.
            let (before, after) = (cross(self.step, last), cross(self.step, corner));
            if (before > 0.0) != (after > 0.0) {
                crossings.push(cross(last, corner) / (after - before));
            }
            last = corner;
        }
    }

    /// The walls that it crosses of a building and its courtyards, and the share of it that is indoors.
    fn through(
        &self,
        obstacles: &Obstacles,
        building: usize,
        crossings: &mut Vec<f64>,
    ) -> (usize, f64) {
        let outlines = obstacles.buildings.outlines();
        crossings.clear();
        self.cross_outline(&outlines[building], crossings);
        for &courtyard in &obstacles.courtyards[building] {
            self.cross_outline(&outlines[courtyard], crossings);
        }
        crossings.sort_unstable_by(f64::total_cmp);
        let inside = |pair: &[f64]| pair[1].clamp(0.0, 1.0) - pair[0].clamp(0.0, 1.0);
        let walls = |pair: &[f64]| {
            pair.iter().filter(|&&at| at > 0.0 && at < 1.0 && pair[0] < pair[1]).count()
        };
        (crossings.chunks_exact(2).map(walls).sum(), crossings.chunks_exact(2).map(inside).sum())
    }
}

impl SelectionFunction<Entry> for &Path {
    fn should_unpack_parent(&self, bounds: &AABB<[f64; 2]>) -> bool {
        self.touches(bounds)
    }

    fn should_unpack_leaf(&self, building: &Entry) -> bool {
        self.touches(&building.envelope())
    }
}

fn cross(a: Point, b: Point) -> f64 {
    a.x * b.y - a.y * b.x
}

impl Obstacles {
    pub fn new(buildings: Buildings) -> Obstacles {
        let entry = |(number, outline): (usize, &Vec<Point>)| {
            let corners = Vec::from_iter(outline.iter().map(|at| [at.x, at.y]));
            Entry::new(AABB::from_points(&corners).into(), number)
        };
        let mut courtyards = vec![Vec::new(); buildings.outlines().len()];
        let mut solid = Vec::new();
        for outline in buildings.outlines().iter().enumerate() {
            match buildings.courtyard_of(outline.0) {
                Some(building) => courtyards[building].push(outline.0),
                None => solid.push(entry(outline)),
            }
        }
        Obstacles { buildings, index: RTree::bulk_load(solid), courtyards }
    }

    /// Whether any building's box overlaps the box with these corners.
    pub fn overlap(&self, low: Point, high: Point) -> bool {
        let area = AABB::from_corners([low.x, low.y], [high.x, high.y]);
        self.index.locate_in_envelope_intersecting(area).next().is_some()
    }

    /// The loss in dB between two points, or `None` if it is more than `limit`. Calls that follow each
    /// other with the same `memo` and first point are faster.
    pub fn loss(
        &self,
        ends: [Point; 2],
        losses: Losses,
        limit: f64,
        memo: &mut Memo,
    ) -> Option<f64> {
        // In one order, so that both directions round alike.
        let [from, to] = if (ends[0].x, ends[0].y) <= (ends[1].x, ends[1].y) {
            ends
        } else {
            [ends[1], ends[0]]
        };
        let path = Path { from, step: to - from, low: from.min(to), high: from.max(to) };
        let mut add = |loss: f64, building: &Entry| {
            let (walls, share) = path.through(self, building.data, &mut memo.crossings);
            let loss =
                loss + walls as f64 * losses.wall + share * path.step.length() * losses.metre;
            (loss <= limit).then_some(loss)
        };
        // In a city most paths end at a building next to the sender, which is found without a search.
        if memo.centre.replace(ends[0]) != Some(ends[0]) {
            let Point { x, y } = ends[0];
            let around = AABB::from_corners([x - NEXT_TO, y - NEXT_TO], [x + NEXT_TO, y + NEXT_TO]);
            memo.next_to.clear();
            memo.next_to
                .extend(self.index.locate_in_envelope_intersecting(around).take(MAX_NEXT_TO));
        }
        memo.next_to
            .iter()
            .filter(|building| path.touches(&building.envelope()))
            .try_fold(0.0, &mut add)?;
        self.index.locate_with_selection_function(&path).try_fold(0.0, add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::Scenario;
    use crate::types::Rng;

    const LOSSES: Losses = Losses { wall: 9.0, metre: 0.4 };

    fn loss(obstacles: &Obstacles, [x1, y1, x2, y2]: [f64; 4]) -> f64 {
        let ends = [Point::new(x1, y1), Point::new(x2, y2)];
        obstacles.loss(ends, LOSSES, f64::INFINITY, &mut Memo::default()).unwrap()
    }

    #[test]
    fn a_courtyard_is_open_air() {
        let file = r#"<a><poly type="building" shape="10,10 40,10 40,40 10,40"/>
            <poly type="building" shape="0,0 50,0 50,50 0,50"/></a>"#;
        let obstacles = Obstacles::new(Buildings::read(file.as_bytes(), None).unwrap());
        assert_eq!(loss(&obstacles, [15.0, 20.0, 35.0, 20.0]), 0.0);
        assert!(
            (loss(&obstacles, [-5.0, 20.0, 55.0, 20.0]) - (4.0 * 9.0 + 20.0 * 0.4)).abs() < 1e-9
        );
    }

    #[test]
    fn each_wall_and_each_metre_inside_counts() {
        // A U that is open to the north, with arms 10 m wide.
        let file =
            r#"<a><poly type="building" shape="0,0 30,0 30,20 20,20 20,10 10,10 10,20 0,20"/></a>"#;
        let obstacles = Obstacles::new(Buildings::read(file.as_bytes(), None).unwrap());
        let cases = [
            ([-5.0, 5.0, 35.0, 5.0], 2.0 * 9.0 + 30.0 * 0.4),
            ([35.0, 15.0, -5.0, 15.0], 4.0 * 9.0 + 20.0 * 0.4),
            ([5.0, 5.0, 5.0, 50.0], 9.0 + 15.0 * 0.4),
            ([2.0, 5.0, 7.0, 5.0], 5.0 * 0.4),
            ([15.0, 12.0, 15.0, 50.0], 0.0),
            // It only touches a corner.
            ([-10.0, 10.0, 10.0, -10.0], 0.0),
            ([-10.0, 10.0, 10.0, 30.0], 0.0),
            ([5.0, 5.0, 5.0, 5.0], 0.0),
        ];
        for (path, expected) in cases {
            assert!((loss(&obstacles, path) - expected).abs() < 1e-9, "{path:?}");
        }
    }

    #[test]
    fn the_index_gives_what_a_walk_along_the_path_does() {
        let buildings = Scenario::new("city").unwrap().buildings().unwrap().unwrap();
        let is_inside = |at: Point| {
            buildings.outlines().iter().any(|square| at.max(square[0]).min(square[2]) == at)
        };
        let (obstacles, mut rng) = (Obstacles::new(buildings.clone()), Rng::new(1));
        for _ in 0..20 {
            let path = [(); 4].map(|()| 400.0 * rng.unit());
            let (from, step) =
                (Point::new(path[0], path[1]), Point::new(path[2] - path[0], path[3] - path[1]));
            let walk = Vec::from_iter(
                (0..=4000).map(|n| is_inside(from + step * (f64::from(n) / 4000.0))),
            );
            let walls = walk.windows(2).filter(|pair| pair[0] != pair[1]).count() as f64;
            let metres =
                walk.iter().filter(|&&inside| inside).count() as f64 / 4000.0 * step.length();
            assert!((loss(&obstacles, path) - 9.0 * walls - 0.4 * metres).abs() < 0.3, "{path:?}");
        }
    }
}
