//! Buildings from SUMO's polygon files.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;

use quick_xml::events::BytesStart;

use super::files::{Disk, Files, with_file};
use super::text::Text;
use super::xml::{self, Item, attributes};
use super::{placing, value};
use crate::trace::error::quoted;
use crate::trace::{Buildings, Error, limits};
use crate::types::{Origin, Point};

/// How many other types of polygon a message names.
const TYPES_NAMED: usize = 5;

impl Buildings {
    /// Reads the polygons of a SUMO file whose type is `building` or a subtype such as
    /// `building.house`. `origin` is [`Trace::origin`](crate::trace::Trace::origin) of the trace
    /// that they go with.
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
        xml::walk(&mut text, |item| match item {
            Item::Open(tag, _) if tag.name().0.eq_ignore_ascii_case("poly") => found.add(tag),
            _ => Ok(()),
        })?;
        found.finish().map_err(|error| error.at_line(text.last_line()))
    }
}

#[derive(Default)]
struct Found {
    origin: Option<Origin>,
    outlines: Vec<Vec<Point>>,
    corners: usize,
    /// Buildings with under three corners.
    flat: usize,
    other_types: BTreeSet<String>,
}

impl Found {
    fn add(&mut self, tag: &BytesStart) -> Result<(), Error> {
        let [kind, shape, geo] = attributes(tag, ["type", "shape", "geo"])?;
        let kind = kind.unwrap_or_default().trim().to_ascii_lowercase();
        if kind.split(['.', ':', '#', '|']).next() != Some("building") {
            if self.other_types.len() < TYPES_NAMED {
                self.other_types.insert(quoted(&kind));
            }
            return Ok(());
        }
        let shape = shape.ok_or_else(|| Error::new("a building has no shape"))?;
        let mut outline = shape.split_whitespace().map(corner).collect::<Result<Vec<_>, _>>()?;
        outline.dedup();
        if outline.first() == outline.last() {
            outline.pop();
        }
        if outline.len() < 3 {
            self.flat += 1;
            return Ok(());
        }
        self.corners += outline.len();
        if self.corners > limits::CORNERS {
            let limit = limits::CORNERS;
            return Err(Error::new(format!(
                "the buildings have more than the limit of {limit} corners"
            )));
        }
        let in_degrees = geo.map_or_else(|| is_speck(&outline), |geo| placing::is_true(&geo));
        let placed = outline.into_iter().map(|at| placing::to_metres(at, in_degrees, self.origin));
        self.outlines.push(placed.collect::<Result<_, _>>()?);
        Ok(())
    }

    fn finish(self) -> Result<Buildings, Error> {
        if self.outlines.is_empty() {
            let others = Vec::from_iter(self.other_types).join(", ");
            let hint =
                if others.is_empty() { others } else { format!("; it has the types {others}") };
            return Err(Error::new(format!(
                "the file has no <poly> of the type \"building\" with three corners or more{hint}"
            )));
        }
        let flat = (self.flat > 0)
            .then(|| format!("buildings with under three corners are left out: {}", self.flat));
        Ok(Buildings { outlines: self.outlines, warnings: Vec::from_iter(flat) })
    }
}

/// Whether an outline would be under 5 cm across in metres. In degrees that is kilometres.
fn is_speck(outline: &[Point]) -> bool {
    placing::seem_degrees(outline.iter().copied(), None)
        && outline.iter().all(|at| at.distance(outline[0]) < 0.05)
}

/// `x,y` or `x,y,z`.
fn corner(text: &str) -> Result<Point, Error> {
    let numbers = text.split(',').map(|part| value::number("a coordinate", part));
    match numbers.take(4).collect::<Result<Vec<_>, _>>()?[..] {
        [x, y] | [x, y, _] => value::point(x, y),
        _ => Err(Error::new(format!("a corner must be x,y, not {}", quoted(text)))),
    }
}
