//! Buildings from SUMO's polygon files.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;

use quick_xml::events::BytesStart;

use super::courtyards::{self, Kind, Ring, Standing};
use super::files::{Disk, Files, with_file};
use super::placing;
use super::text::Text;
use super::xml::{self, Item, attributes};
use crate::trace::error::quoted;
use crate::trace::{Buildings, Error, limits};
use crate::types::{Origin, Point};

/// How many other types of polygon a message names.
const TYPES_NAMED: usize = 5;
/// The subtypes of building that stop no signal, besides those that are underground.
const WITHOUT_WALLS: [&str; 7] =
    ["no", "roof", "canopy", "carport", "proposed", "demolished", "razed"];

impl Buildings {
    /// Reads the polygons of a SUMO file whose type is `building` or a subtype such as
    /// `building.house`. Roofs, underground buildings and open lines are left out, and an outline within
    /// a building is its courtyard. `origin` is [`Trace::origin`](crate::trace::Trace::origin) of the
    /// trace that they go with.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, has no building, is beyond a limit, or is in degrees
    /// while the trace is in metres, or the reverse.
    pub fn open(path: impl AsRef<Path>, origin: Option<Origin>) -> Result<Buildings, Error> {
        Buildings::open_from(&Disk, path.as_ref(), origin)
    }

    /// Like [`Buildings::open`], with the file taken from `files`.
    pub(crate) fn open_from(
        files: &dyn Files,
        path: &Path,
        origin: Option<Origin>,
    ) -> Result<Buildings, Error> {
        with_file(files, path, |file| Buildings::read(file, origin))
    }

    /// Like [`Buildings::open`], from a stream.
    ///
    /// # Errors
    /// As for [`Buildings::open`].
    pub fn read(mut input: impl Read, origin: Option<Origin>) -> Result<Buildings, Error> {
        let mut text = Text::new(&mut input, None)?;
        if text.peek()? != Some(b'<') {
            let cause = "this is not SUMO's XML; make a polygon file with `polyconvert`";
            return Err(Error::new(cause).at_line(text.line()));
        }
        let mut found = Found { origin, ..Found::default() };
        xml::walk(&mut text, |item| found.visit(item))?;
        found.finish().map_err(|error| error.at_line(text.last_line()))
    }
}

/// A polygon of a building, whose `<param>` elements may still follow.
struct Pending {
    depth: usize,
    ring: Ring,
    is_line: bool,
    is_solid: bool,
}

#[derive(Default)]
struct Found {
    origin: Option<Origin>,
    pending: Option<Pending>,
    rings: Vec<Ring>,
    lines: Vec<Ring>,
    corners: usize,
    /// How many buildings have under three corners, and how many have no walls above the ground.
    flat: usize,
    without_walls: usize,
    other_types: BTreeSet<String>,
}

impl Found {
    fn visit(&mut self, item: Item) -> Result<(), Error> {
        match (item, &mut self.pending) {
            (Item::Open(tag, depth), _) if tag.name().0.eq_ignore_ascii_case("poly") => {
                self.close();
                self.pending = self.open(tag, depth)?;
            }
            (Item::Open(tag, _), Some(pending)) if tag.name().0.eq_ignore_ascii_case("param") => {
                let [key, value] = attributes(tag, ["key", "value"])?
                    .map(|text| text.unwrap_or_default().to_ascii_lowercase());
                pending.is_solid &= !denies_walls(&pending.ring.kind, key.trim(), value.trim());
            }
            (Item::Close(depth), Some(pending)) if depth == pending.depth => self.close(),
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, tag: &BytesStart, depth: usize) -> Result<Option<Pending>, Error> {
        let [kind, shape, geo, fill] = attributes(tag, ["type", "shape", "geo", "fill"])?;
        let name = kind.unwrap_or_default().trim().to_ascii_lowercase();
        let (key, subtype) = name.split_once(['.', '#', '|']).unwrap_or((&name, ""));
        // The value of the tag `building` may also follow a colon.
        let (key, subtype) = key
            .split_once(':')
            .filter(|&(_, rest)| subtype.is_empty() && rest != "part")
            .unwrap_or((key, subtype));
        let kind = match key {
            "building" => {
                Kind::Building(Some(subtype).filter(|&it| !matches!(it, "" | "yes")).map(Box::from))
            }
            "inner" => Kind::Inner,
            _ if key.starts_with("building:") => Kind::Part,
            _ => {
                if self.other_types.len() < TYPES_NAMED {
                    self.other_types.insert(quoted(&name));
                }
                return Ok(None);
            }
        };
        let mut corners =
            placing::shape(&shape.ok_or_else(|| Error::new("a building has no shape"))?)?;
        corners.dedup();
        let is_closed = corners.first() == corners.last();
        // SUMO closes a shape that it fills, and people who type a shape leave out `fill`.
        let is_line = !is_closed && fill.is_some_and(|fill| !placing::is_true(&fill));
        if is_closed {
            corners.pop();
        }
        if corners.len() < 3 && !is_line {
            self.flat += usize::from(kind != Kind::Inner);
            return Ok(None);
        }
        self.corners += corners.len();
        if self.corners > limits::CORNERS {
            let limit = limits::CORNERS;
            return Err(Error::new(format!(
                "the buildings have more than the limit of {limit} corners"
            )));
        }
        if is_line && self.lines.len() == limits::OPEN_LINES {
            let limit = limits::OPEN_LINES;
            return Err(Error::new(format!(
                "the file has more than the limit of {limit} open lines"
            )));
        }
        let in_degrees = geo.map_or_else(|| is_speck(&corners), |geo| placing::is_true(&geo));
        let placed = corners.into_iter().map(|at| placing::to_metres(at, in_degrees, self.origin));
        let is_solid = !denies_walls(&kind, "building", subtype);
        Ok(Some(Pending {
            depth,
            ring: Ring { corners: placed.collect::<Result<_, _>>()?, kind },
            is_line,
            is_solid,
        }))
    }

    fn close(&mut self) {
        match self.pending.take() {
            Some(Pending { is_solid: false, .. }) => self.without_walls += 1,
            Some(Pending { ring, is_line: true, .. }) => self.lines.push(ring),
            Some(Pending { ring, .. }) => self.rings.push(ring),
            None => {}
        }
    }

    fn finish(mut self) -> Result<Buildings, Error> {
        let (joined, open_lines) = courtyards::join(self.lines);
        self.rings.extend(joined);
        let standings = courtyards::nest(&self.rings)?;
        let (mut outlines, mut numbers, mut doubled) = (Vec::new(), Vec::new(), 0);
        for (ring, &standing) in self.rings.into_iter().zip(&standings) {
            numbers.push(outlines.len());
            match standing {
                Standing::Needless => doubled += usize::from(ring.kind != Kind::Inner),
                _ => outlines.push(ring.corners),
            }
        }
        if outlines.is_empty() && open_lines + self.without_walls == 0 {
            let others = Vec::from_iter(self.other_types).join(", ");
            let hint =
                if others.is_empty() { others } else { format!("; it has the types {others}") };
            return Err(Error::new(format!(
                "the file has no <poly> of the type \"building\" with three corners or more{hint}"
            )));
        }
        let courtyard = |(standing, &own): (&Standing, &usize)| match *standing {
            Standing::Courtyard(building) => Some((own, numbers[building])),
            _ => None,
        };
        let courtyards = Vec::from_iter(standings.iter().zip(&numbers).filter_map(courtyard));
        let counts = [
            ("buildings with under three corners are left out", self.flat),
            ("open lines that close no building are left out", open_lines),
            (
                "roofs, underground buildings and others without walls are left out",
                self.without_walls,
            ),
            ("buildings that repeat another or are part of one are left out", doubled),
            ("outlines within a building are taken for its courtyards", courtyards.len()),
        ];
        let warnings = counts
            .iter()
            .filter(|&&(_, count)| count > 0)
            .map(|(what, count)| format!("{what}: {count}"));
        Ok(Buildings { outlines, courtyards, warnings: warnings.collect() })
    }
}

/// Whether one of OpenStreetMap's tags shows that a building has no walls above the ground.
fn denies_walls(kind: &Kind, key: &str, value: &str) -> bool {
    // A block of flats may have a car park below it, or stand below a bridge.
    let could_be_car_park = match kind {
        Kind::Building(Some(subtype)) => {
            ["parking", "garage"].iter().any(|word| subtype.contains(word))
        }
        _ => true,
    };
    match key {
        "building" => WITHOUT_WALLS.contains(&value) || value.contains("underground"),
        "location" => value == "underground",
        "parking" => could_be_car_park && value == "underground",
        "layer" => could_be_car_park && value.starts_with('-'),
        _ => false,
    }
}

/// Whether an outline would be under 5 cm across in metres. In degrees that is kilometres.
fn is_speck(outline: &[Point]) -> bool {
    placing::seem_degrees(outline.iter().copied(), None)
        && outline.iter().all(|at| at.distance(outline[0]) < 0.05)
}
