//! Road-side units, from a table or from SUMO's points of interest.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use quick_xml::events::BytesStart;

use super::columns;
use super::decimal::Decimals;
use super::files::{Disk, Files, with_file};
use super::names::{self, Column};
use super::options::ReadOptions;
use super::text::Text;
use super::xml::{self, Item, attributes};
use super::{placing, value};
use crate::trace::builder::check_id;
use crate::trace::error::quoted;
use crate::trace::sample::{Sample, Then};
use crate::trace::{Error, Trace, Track, limits};
use crate::types::Point;

struct Unit {
    id: String,
    at: Point,
    /// If the file says.
    in_degrees: Option<bool>,
    /// Whether its type calls it a road-side unit.
    is_typed: bool,
}

impl Trace {
    /// Adds still nodes that are there throughout, from a table with the columns `id`, `x` and `y`,
    /// or from the `<poi>` elements of a SUMO file. Their ids get the prefix `rsu:`.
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

    /// Like [`Trace::read_roadside_units`], with options, of which `decimal` applies.
    ///
    /// # Errors
    /// As for that.
    pub fn read_roadside_units_with(
        &self,
        mut input: impl Read,
        options: &ReadOptions,
    ) -> Result<Trace, Error> {
        let (mut text, mut trace) = (Text::new(&mut input, None)?, self.clone());
        let is_xml = text.peek()? == Some(b'<');
        let mut units =
            if is_xml { points_of_interest(&mut text)? } else { table(&mut text, options)? };
        if units.iter().any(|unit| unit.is_typed) {
            units.retain(|unit| unit.is_typed);
        } else if is_xml {
            let count = units.len();
            trace.warnings.push(format!(
                "no <poi> has \"rsu\" in its type, so all {count} are road-side units"
            ));
        }
        if units.is_empty() {
            return Err(Error::new("the file has no road-side unit").at_line(text.last_line()));
        }
        let seem_degrees = placing::seem_degrees(units.iter().map(|unit| unit.at), self.origin);
        let mut ids: std::collections::HashSet<_> =
            self.tracks.iter().map(|track| track.id.clone()).collect();
        let tracks = Arc::make_mut(&mut trace.tracks);
        for Unit { id, at, in_degrees, .. } in &units {
            let at = placing::to_metres(*at, in_degrees.unwrap_or(seem_degrees), self.origin)?;
            let id = Arc::<str>::from(format!("rsu:{id}"));
            if !ids.insert(id.clone()) {
                return Err(Error::new(format!("two nodes have the id {}", quoted(&id))));
            }
            let first = Sample::new(self.start, at);
            let path = match self.is_open_ended() {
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

fn add(units: &mut Vec<Unit>, unit: Unit) -> Result<(), Error> {
    check_id(&unit.id)?;
    if units.len() == limits::ROADSIDE_UNITS {
        return Err(Error::new(format!(
            "the file has more than the limit of {} places",
            units.len()
        )));
    }
    units.push(unit);
    Ok(())
}

fn points_of_interest(text: &mut Text) -> Result<Vec<Unit>, Error> {
    let mut units = Vec::new();
    xml::walk(text, |item| match item {
        Item::Open(tag, _) if tag.name().0.eq_ignore_ascii_case("poi") => {
            add(&mut units, point_of_interest(tag)?)
        }
        _ => Ok(()),
    })?;
    Ok(units)
}

fn point_of_interest(tag: &BytesStart) -> Result<Unit, Error> {
    let [id, kind, x, y, lon, lat, lane] =
        attributes(tag, ["id", "type", "x", "y", "lon", "lat", "lane"])?;
    let (in_degrees, x, y) = match (x, lon) {
        (None, Some(lon)) => (Some(true), Some(lon), lat),
        (None, None) if lane.is_some() => {
            return Err(Error::new(
                "a <poi> on a lane needs SUMO's network to be placed; give x and y",
            ));
        }
        (x, _) => (None, x, y),
    };
    let (x, y) =
        (value::number("x", &x.unwrap_or_default())?, value::number("y", &y.unwrap_or_default())?);
    Ok(Unit {
        id: id.unwrap_or_default().trim().to_owned(),
        at: value::point(x, y)?,
        in_degrees,
        is_typed: kind.is_some_and(|kind| kind.to_ascii_lowercase().contains("rsu")),
    })
}

fn table(text: &mut Text, options: &ReadOptions) -> Result<Vec<Unit>, Error> {
    let (mut header, mut units) = (None, Vec::new());
    text.each_line(|line| {
        let Some((delimiter, width, node, decimals)) = &mut header else {
            if let Some((delimiter, width, node)) =
                columns::of_places(line.trim_start_matches('#').trim())?
            {
                header =
                    Some((delimiter, width, node, Decimals::new(options.decimal(), delimiter)));
            }
            return Ok(());
        };
        let fields = names::split(line, *delimiter);
        if line.starts_with('#') || fields.iter().all(String::is_empty) {
            return Ok(());
        }
        if fields.len() < *width || fields[*width..].iter().any(|field| !field.is_empty()) {
            return Err(Error::new(format!(
                "the row has {} fields and the header {width}",
                fields.len()
            )));
        }
        let mut number = |what, column: Column| {
            Ok::<_, Error>(
                value::number(what, &decimals.plain(column.part_of(&fields[column.index]))?)?
                    * column.scale,
            )
        };
        let at = value::point(number("x", node.x)?, number("y", node.y)?)?;
        let (id, in_degrees) = (
            node.id.map_or_else(|| units.len().to_string(), |id| fields[id.index].clone()),
            node.in_degrees.then_some(true),
        );
        add(&mut units, Unit { id, at, in_degrees, is_typed: false })
    })?;
    match header {
        Some(_) => Ok(units),
        None => Err(Error::new("a table of road-side units needs the header id,x,y or id,lon,lat")
            .at_line(1)),
    }
}
