//! Tables with a row for each sample: plain ones, SUMO's, and those that relaykit writes.

use std::path::Path;

use csv::StringRecord;

use super::clock::{Clock, Evidence};
use super::columns::{Header, NodeColumns};
use super::decimal::Decimals;
use super::names::{Column, split};
use super::options::{Coordinates, ReadOptions};
use super::sampled::{Absence, Sampled, Who};
use super::text::Text;
use super::{degrees, ids, outliers, speeds, value};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::sample::{Sample, Then};
use crate::trace::write::FORMULA_GUARDED;
use crate::types::{LatLon, Origin, Point, Time};

/// The rows from which the ids and the kind of time are told, so that no one row decides.
const FIRST_ROWS: usize = 1000;

/// Reads the rows that follow `header`.
pub fn read(
    text: &mut Text,
    header: &Header,
    builder: &mut Builder,
    options: &ReadOptions,
) -> Result<(), Error> {
    let absence = match header.then.is_some() || header.is_still() {
        true => Absence::Stated,
        false if header.is_sumo => Absence::MissedStepOrBeat,
        false => Absence::MissedBeat,
    };
    let mut rows = Sampled::new(builder, absence, options);
    add_rows(text, header, None, &mut rows, options)?;
    rows.finish()?;
    let in_degrees = check(header, builder, options)?;
    if absence == Absence::Stated { options.cut().apply(builder, in_degrees) } else { Ok(()) }
}

/// Brings all rows to metres and checks them against each other. Returns whether they were degrees.
pub fn check(header: &Header, builder: &mut Builder, options: &ReadOptions) -> Result<bool, Error> {
    let labelled = header.nodes.iter().any(|node| node.in_degrees).then_some(Coordinates::Degrees);
    let has_unit = header.then.is_some() || header.nodes.iter().any(|node| node.x.scale != 1.0);
    let known = options.coordinates().or(labelled).or(has_unit.then_some(Coordinates::Metres));
    let in_degrees = degrees::resolve(builder, options, known, false)?;
    if !header.is_sumo && header.then.is_none() {
        outliers::check(builder, in_degrees)?;
        speeds::check(
            builder,
            header.nodes[0].speed.map(|column| &header.names[column.index][..]),
        )?;
        ids::check_repeats(builder)?;
    }
    Ok(in_degrees)
}

/// Adds a table's rows. `member` is its path if it is one of a folder.
pub fn add_rows(
    text: &mut Text,
    header: &Header,
    member: Option<&Path>,
    rows: &mut Sampled,
    options: &ReadOptions,
) -> Result<(), Error> {
    let lines =
        text.look_ahead().lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#'));
    let first = Vec::from_iter(lines.take(FIRST_ROWS).map(|line| split(line, header.delimiter)));
    let warnings = &mut rows.builder.warnings;
    let mut nodes = header.nodes.clone();
    nodes[0].id = ids::choose(header, &first, warnings)?;
    let evidence = Evidence {
        rows: &first,
        is_interleaved: ids::are_interleaved(&first, nodes[0].id),
        counts_on: header.is_sumo || header.then.is_some(),
        is_in_folder: member.is_some(),
    };
    let clock = Clock::new(header.when, &evidence, options, warnings)?;
    if header.is_ngsim {
        warnings.add("ngsim", || {
            "the columns are NGSIM's, so lengths without a unit were read as feet".into()
        });
    }
    rows.cut.count_dates_from(clock.zero());
    rows.place(|note| member.iter().fold(note, |note, path| note.in_file(path)));
    let name = member.and_then(Path::file_stem).map(|stem| stem.to_string_lossy());
    let name = name.as_deref().unwrap_or("0");
    let decimals = Decimals::new(options.decimal(), header.delimiter);
    let mut table = Table { header, nodes: &nodes, member, name, clock, decimals, rows };
    table.parse(text)?;
    table.clock.finish(&mut table.rows.builder.warnings)
}

struct Table<'a, 'b> {
    header: &'a Header,
    nodes: &'a [NodeColumns],
    member: Option<&'a Path>,
    /// That of the one node, if there is no column of ids.
    name: &'a str,
    clock: Clock,
    decimals: Decimals,
    rows: &'a mut Sampled<'b>,
}

impl Table<'_, '_> {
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
            let member = self.member;
            let locate = |error: Error| {
                // The parser has passed the row's line break, and any inside its fields.
                let passed = row.as_slice().matches('\n').count() as u64 + u64::from(!unfinished);
                let line = lines_before + reader.position().line().saturating_sub(passed).max(1);
                member.iter().fold(error.at_line(line), |error, path| error.in_file(path))
            };
            self.row(&row, unfinished).map_err(locate)?;
            self.rows.place(locate);
        }
    }

    fn row(&mut self, row: &StringRecord, unfinished: bool) -> Result<(), Error> {
        let (header, first) = (self.header, &self.nodes[0]);
        // In a full row, `#` may also begin an id or a spreadsheet's error such as #N/A.
        let is_comment = row.get(0).and_then(|first| first.strip_prefix('#')).is_some_and(|rest| {
            row.len() < header.names.len()
                || (header.when.time.is_some_and(|time| time.index == 0)
                    && !rest.starts_with(char::is_uppercase))
        });
        let is_blank = row.iter().all(|field| field.trim().is_empty());
        let is_header = [first.x, first.y]
            .iter()
            .all(|at| row.get(at.index).map(str::trim) == Some(&header.names[at.index]));
        if is_blank || is_comment || is_header {
            return Ok(());
        }
        self.check_width(row, unfinished)?;
        let id = first.id.map_or(self.name, |id| field(row, id));
        let time = self.clock.time(|column| field(row, column), id, &mut self.decimals)?;
        if header.is_sumo {
            self.rows.step(time)?;
        }
        for columns in self.nodes {
            // SUMO writes a row without a node for an empty step, and one kind of node in a row.
            if [columns.x, columns.y]
                .into_iter()
                .chain(columns.id)
                .any(|at| !field(row, at).is_empty())
            {
                self.node(row, columns, time)?;
            }
        }
        self.origin(row)
    }

    /// Too many fields shift the columns. Too few may be harmless unless the file ends there, since
    /// some programs leave out empty ones.
    fn check_width(&mut self, row: &StringRecord, unfinished: bool) -> Result<(), Error> {
        let (found, wanted) = (row.len(), self.header.names.len());
        let fault = if row.iter().skip(wanted).any(|extra| !extra.trim().is_empty()) {
            "is a delimiter also used inside a value?"
        } else if found < wanted && unfinished {
            "the file is cut off"
        } else if row.as_slice().ends_with('\n') {
            "a quotation mark is not closed"
        } else if found < wanted && self.header.delimiter == b' ' && !self.header.is_sumo {
            // Between spaces a missing value leaves no hole, so nothing shows which it is.
            let fault = Error::new(format!("the row has {found} fields and the header {wanted}"));
            return self.rows.builder.warnings.doubt(
                "short",
                fault,
                "the last were taken to be missing",
            );
        } else {
            return Ok(());
        };
        Err(Error::new(format!("the row has {found} fields and the header {wanted}: {fault}")))
    }

    fn node(&mut self, row: &StringRecord, columns: &NodeColumns, time: Time) -> Result<(), Error> {
        let filled = |column: Option<Column>| column.filter(|&at| !field(row, at).is_empty());
        if filled(columns.ride).is_some() {
            return Ok(());
        }
        let is_still = self.header.is_still();
        let number =
            (is_still && columns.id.is_none()).then(|| self.rows.builder.tracks.len().to_string());
        let mut id = columns.id.map_or(number.as_deref().unwrap_or(self.name), |id| field(row, id));
        let position = match self.position(row, columns)? {
            Ok(position) => position,
            // A row that says what follows it cannot be left out alone.
            Err(fault) if self.header.then.is_some() => return Err(fault),
            Err(fault) => return self.rows.without_position(id, time, fault),
        };
        let mut stated = |what, at| filled(at).map(|at| self.number(what, row, at)).transpose();
        let (speed, heading) =
            (stated("speed", columns.speed)?, stated("heading", columns.heading)?);
        if let Ok(Some(Ok(height))) = stated("z", columns.z) {
            self.rows.builder.note_height(height);
        }
        let mut sample = self.rows.with_motion(Sample::new(time, position), speed, heading)?;
        if let Some(column) = self.header.then {
            sample = sample.and_then(then(field(row, column))?);
            id = id.strip_prefix('\'').filter(|id| id.starts_with(FORMULA_GUARDED)).unwrap_or(id);
        } else if is_still {
            if self.rows.builder.known(id, false).is_some() {
                return Err(Error::new(format!(
                    "{} has a second row, but the header lacks time, which columns=time=NAME finds under another name",
                    quoted(id)
                )));
            }
            sample = Sample::new(time, position).and_then(Then::Stay);
        }
        let is_off_lane = filled(columns.edge).is_some() && filled(columns.lane).is_none();
        let who = match self.header.is_sumo {
            true if columns.are_persons => Who::Person,
            true if is_off_lane && self.nodes.len() == 1 => {
                let is_on_foot = columns.sumo_type.is_some_and(|at| field(row, at).contains("PED"));
                if is_on_foot { Who::Person } else { Who::Either }
            }
            _ => Who::Vehicle,
        };
        self.rows.node(id, sample, who)
    }

    /// The inner error is the row's own, and the outer one the whole file's.
    fn position(
        &mut self,
        row: &StringRecord,
        columns: &NodeColumns,
    ) -> Result<Result<Point, Error>, Error> {
        let (x, y) = (self.number("x", row, columns.x)?, self.number("y", row, columns.y)?);
        Ok(x.and_then(|x| value::point(x, y?)))
    }

    fn origin(&mut self, row: &StringRecord) -> Result<(), Error> {
        let given = self.header.origin.filter(|&(at, _)| !field(row, at).is_empty());
        let Some((latitude, longitude)) = given else { return Ok(()) };
        let place = LatLon {
            latitude: self.number("origin_latitude", row, latitude)??,
            longitude: self.number("origin_longitude", row, longitude)??,
        };
        let origin = Origin::new(place).ok_or_else(|| Error::new("the origin is out of range"))?;
        self.rows.builder.origin = Some(origin);
        Ok(())
    }

    /// Likewise: a decimal mark that is in doubt puts every number in doubt.
    fn number(
        &mut self,
        what: &str,
        row: &StringRecord,
        column: Column,
    ) -> Result<Result<f64, Error>, Error> {
        let text = self.decimals.plain(column.part_of(field(row, column)))?;
        Ok(value::number(what, &text).map(|number| number * column.scale))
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
