//! Puts road-side units into a trace.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::files::{Disk, Files, with_file};
use super::options::ReadOptions;
use super::text::Text;
use super::unit_files::{self, Unit};
use super::{lookalikes, placing};
use crate::trace::error::quoted;
use crate::trace::heights::Heights;
use crate::trace::sample::{Sample, Then};
use crate::trace::warnings::Warnings;
use crate::trace::{Error, Trace, Track};
use crate::types::Point;

/// A unit this many metres from the box around the trace is beyond the reach of any node.
const FAR: f64 = 10_000.0;
/// How many far units a message names.
const FAR_NAMED: usize = 5;

impl Trace {
    /// Adds still nodes that are there throughout, from a table with the columns `id`, `x` and `y`,
    /// from the `<poi>` or `<poly>` elements of a SUMO file, or from Artery's `<rsu>`. Their ids get the prefix `rsu:`.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged or empty, is beyond a limit, or is in degrees while the
    /// trace is in metres, or the reverse.
    pub fn open_roadside_units(&self, path: impl AsRef<Path>) -> Result<Trace, Error> {
        self.open_roadside_units_from(&Disk, path.as_ref(), &ReadOptions::default())
    }

    /// Like [`Trace::open_roadside_units`], with the file taken from `files`.
    pub(crate) fn open_roadside_units_from(
        &self,
        files: &dyn Files,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<Trace, Error> {
        with_file(files, path, |file| self.read_roadside_units_with(file, options))
    }

    /// Like [`Trace::open_roadside_units`], from a stream.
    ///
    /// # Errors
    /// As for that.
    pub fn read_roadside_units(&self, input: impl Read) -> Result<Trace, Error> {
        self.read_roadside_units_with(input, &ReadOptions::default())
    }

    /// Like [`Trace::read_roadside_units`], with options, of which `decimal` and `strict` apply.
    /// So does `encoding`, if the file is not UTF-8.
    ///
    /// # Errors
    /// As for that.
    pub fn read_roadside_units_with(
        &self,
        mut input: impl Read,
        options: &ReadOptions,
    ) -> Result<Trace, Error> {
        let (mut text, mut warnings) =
            (Text::new(&mut input, None)?, Warnings::new(options.is_strict()));
        text.fall_back_on(options.encoding());
        let units = match text.peek()? {
            Some(b'<') => unit_files::from_xml(&mut text, &mut warnings)?,
            _ => unit_files::from_table(&mut text, self.origin.is_some(), options, &mut warnings)?,
        };
        if units.is_empty() {
            return Err(Error::new("the file has no road-side unit").at_line(text.last_line()));
        }
        if units.iter().any(|unit| !unit.id.is_ascii()) {
            text.note_encoding(&mut warnings);
        }
        let mut heights = Heights::default();
        units.iter().filter_map(|unit| unit.height).for_each(|height| heights.note(height));
        if heights.leave_the_ground() {
            heights.report("the units' heights", &mut warnings);
        }
        let places = self.place(&units, &mut warnings)?;
        let mut trace = self.with_units(&units, &places)?;
        lookalikes::report(units.iter().map(|unit| &unit.id[..]), &mut warnings);
        trace.warnings.extend(warnings.into_messages());
        Ok(trace)
    }

    /// The units' places in this trace's metres. Those that are far from it are reported.
    fn place(&self, units: &[Unit], warnings: &mut Warnings) -> Result<Vec<Point>, Error> {
        let seem_degrees = placing::seem_degrees(units.iter().map(|unit| unit.at), self.origin);
        let (low, high) = self.bounds().unwrap_or_default();
        let metres_off = |at: Point| at.max(low).min(high).distance(at);
        let (mut places, mut far) = (Vec::new(), Vec::new());
        for unit in units {
            let to_metres =
                |at| placing::to_metres(at, unit.in_degrees.unwrap_or(seem_degrees), self.origin);
            let at = to_metres(unit.at).map_err(|fault| {
                unit.locate(fault.followed_by(&format!("the unit is {}", quoted(&unit.id))))
            })?;
            places.push(at);
            if metres_off(at) > FAR {
                let fits_swapped = to_metres(Point::new(unit.at.y, unit.at.x))
                    .is_ok_and(|at| metres_off(at) <= FAR);
                let hint = match (unit.at == Point::default(), fits_swapped) {
                    (true, _) => ", at 0, 0",
                    (_, true) => ", unless its coordinates are swapped",
                    _ => "",
                };
                far.push((unit, metres_off(at) / 1000.0, hint));
            }
        }
        if !far.is_empty() {
            let named = far
                .iter()
                .take(FAR_NAMED)
                .map(|(unit, km, hint)| format!("{} is {km:.0} km away{hint}", quoted(&unit.id)));
            let fault = format!(
                "road-side units far from the trace, {} of {}: {}",
                far.len(),
                units.len(),
                Vec::from_iter(named).join("; ")
            );
            // A long road may have units far from the part of it that the trace covers.
            match far.iter().any(|(.., hint)| !hint.is_empty()) {
                true => warnings.doubt("far", Error::new(fault), "they were kept")?,
                false => warnings.add("far", || fault),
            }
        }
        Ok(places)
    }

    fn with_units(&self, units: &[Unit], places: &[Point]) -> Result<Trace, Error> {
        let (mut trace, is_open_ended) = (self.clone(), self.is_open_ended());
        let mut ids = HashSet::<_>::from_iter(self.tracks.iter().map(|track| track.id.clone()));
        let tracks = Arc::make_mut(&mut trace.tracks);
        for (unit, &at) in units.iter().zip(places) {
            let id = Arc::<str>::from(format!("rsu:{}", unit.id));
            if !ids.insert(id.clone()) {
                return Err(
                    unit.locate(Error::new(format!("two nodes have the id {}", quoted(&id))))
                );
            }
            let first = Sample::new(self.start, at);
            let path = match is_open_ended {
                true => vec![first.and_then(Then::Stay)],
                false if self.start == self.end => vec![first.and_then(Then::Leave)],
                false => vec![first, Sample::new(self.end, at).and_then(Then::Leave)],
            };
            tracks.push(Track { id, path });
        }
        trace.roadside_units += units.len();
        Ok(trace)
    }
}
