//! Tables with a row for each sample: plain ones, SUMO's, and those that relaykit writes.

use csv::StringRecord;

use super::columns::{Column, Header, NodeColumns};
use super::decimal::Decimals;
use super::options::Coordinates;
use super::sampled::{Absence, Sampled};
use super::text::Text;
use super::{ReadOptions, degrees, value};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::sample::{Sample, Then};
use crate::trace::write::FORMULA_GUARDED;
use crate::types::{LatLon, Origin, Time};

/// Reads the rows that follow `header`.
pub fn read(
    text: &mut Text,
    header: &Header,
    builder: &mut Builder,
    options: &ReadOptions,
) -> Result<(), Error> {
    let absence = match header.then {
        Some(_) => Absence::Stated,
        None if header.is_sumo => Absence::MissedStepOrBeat,
        None => Absence::MissedBeat,
    };
    let decimals = Decimals::new(options.decimal(), header.delimiter);
    let mut table = Table { header, decimals, rows: Sampled::new(builder, absence) };
    table.parse(text)?;
    table.rows.finish(options)?;
    let labelled = header.nodes.iter().any(|node| node.in_degrees).then_some(Coordinates::Degrees);
    let known = options.coordinates().or(labelled).or(header.then.map(|_| Coordinates::Metres));
    degrees::resolve(builder, known, false)
}

struct Table<'a> {
    header: &'a Header,
    decimals: Decimals,
    rows: Sampled<'a>,
}

impl Table<'_> {
    fn parse(&mut self, text: &mut Text) -> Result<(), Error> {
        let (lines_before, bytes_before) = (text.line() - 1, text.offset());
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(self.header.delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text);
        let mut row = StringRecord::new();
        loop {
            reader.get_mut().start_token();
            match reader.read_record(&mut row) {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(error) => {
                    let failure = reader.get_mut().failure();
                    return Err(failure.unwrap_or_else(|| Error::new(error.to_string())));
                }
            }
            if self.header.delimiter == b' ' {
                row = row.iter().filter(|field| !field.is_empty()).collect();
            }
            // The parser reads ahead, so the text may have ended several rows on.
            let text = reader.get_ref();
            let unfinished =
                text.ended_mid_line() && bytes_before + reader.position().byte() == text.offset();
            self.row(&row, unfinished).map_err(|error| {
                // The parser has passed the row's line break, and any inside its fields.
                let passed = row.as_slice().matches('\n').count() as u64 + u64::from(!unfinished);
                error.at_line(lines_before + reader.position().line().saturating_sub(passed).max(1))
            })?;
        }
    }

    fn row(&mut self, row: &StringRecord, unfinished: bool) -> Result<(), Error> {
        let header = self.header;
        let time = field(row, header.time);
        // In a full row, `#` may also begin an id or a spreadsheet's error such as #N/A.
        let is_comment = row.get(0).and_then(|first| first.strip_prefix('#')).is_some_and(|rest| {
            row.len() < header.names.len()
                || (header.time.index == 0 && !rest.starts_with(char::is_uppercase))
        });
        let is_blank = time.is_empty() && row.iter().all(|field| field.trim().is_empty());
        if is_blank || is_comment || time == header.names[header.time.index] {
            return Ok(());
        }
        self.check_width(row, unfinished)?;
        let time = value::time(value::seconds(&self.decimals.plain(time)?)? * header.time.scale)?;
        if header.is_sumo {
            self.rows.step(time)?;
        }
        for columns in &header.nodes {
            // SUMO writes a row without a node for an empty step, and one kind of node in a row.
            if [columns.id, columns.x, columns.y].iter().any(|&at| !field(row, at).is_empty()) {
                self.node(row, columns, time)?;
            }
        }
        self.origin(row)
    }

    /// Too many fields shift the columns. Too few are harmless unless the file ends there, since
    /// some programs leave out empty ones and a missing position is reported anyway.
    fn check_width(&self, row: &StringRecord, unfinished: bool) -> Result<(), Error> {
        let (found, wanted) = (row.len(), self.header.names.len());
        let fault = if row.iter().skip(wanted).any(|extra| !extra.trim().is_empty()) {
            "is a delimiter also used inside a value?"
        } else if found < wanted && unfinished {
            "the file is cut off"
        } else if row.as_slice().ends_with('\n') {
            "a quotation mark is not closed"
        } else {
            return Ok(());
        };
        Err(Error::new(format!("the row has {found} fields and the header {wanted}: {fault}")))
    }

    fn node(&mut self, row: &StringRecord, columns: &NodeColumns, time: Time) -> Result<(), Error> {
        let filled = |column: Option<Column>| column.filter(|&at| !field(row, at).is_empty());
        let (x, y) = (self.number("x", row, columns.x)?, self.number("y", row, columns.y)?);
        let mut optional = |what, at| filled(at).map(|at| self.number(what, row, at)).transpose();
        let speed = optional("speed", columns.speed)?;
        let heading = optional("heading", columns.heading)?;
        let mut sample = value::stated(Sample::new(time, value::point(x, y)?), speed, heading)?;
        let mut id = field(row, columns.id);
        if let Some(column) = self.header.then {
            sample = sample.and_then(then(field(row, column))?);
            id = id.strip_prefix('\'').filter(|id| id.starts_with(FORMULA_GUARDED)).unwrap_or(id);
        }
        let off_lane = filled(columns.edge).is_some() && filled(columns.lane).is_none();
        if filled(columns.ride).is_some() {
            Ok(())
        } else if self.header.is_sumo && (columns.are_persons || off_lane) {
            self.rows.person(id, sample)
        } else {
            self.rows.vehicle(id, sample)
        }
    }

    fn origin(&mut self, row: &StringRecord) -> Result<(), Error> {
        let given = self.header.origin.filter(|&(at, _)| !field(row, at).is_empty());
        let Some((latitude, longitude)) = given else { return Ok(()) };
        let place = LatLon {
            latitude: self.number("origin_latitude", row, latitude)?,
            longitude: self.number("origin_longitude", row, longitude)?,
        };
        let origin = Origin::new(place).ok_or_else(|| Error::new("the origin is out of range"))?;
        self.rows.builder.origin = Some(origin);
        Ok(())
    }

    fn number(&mut self, what: &str, row: &StringRecord, column: Column) -> Result<f64, Error> {
        Ok(value::number(what, &self.decimals.plain(field(row, column))?)? * column.scale)
    }
}

fn field(row: &StringRecord, column: Column) -> &str {
    row.get(column.index).unwrap_or_default().trim()
}

fn then(word: &str) -> Result<Then, Error> {
    let known = Then::ALL.into_iter().find(|then| word.eq_ignore_ascii_case(then.name()));
    let known = known.or(word.is_empty().then_some(Then::Move));
    known.ok_or_else(|| Error::unknown("value of then", word, Then::ALL.map(Then::name)))
}
