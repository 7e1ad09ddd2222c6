//! Movement in tables: plain ones, SUMO's, GeoLife's, and those that relaykit writes.

use std::borrow::Cow;
use std::path::Path;

use super::checks::{self, Claims};
use super::clock::{Clock, Evidence};
use super::columns::{Header, Maker};
use super::headings::{Scope, UnknownMarks};
use super::node_columns::{NodeColumns, Speed};
use super::options::{Coordinates, ReadOptions};
use super::sampled::{Absence, Sampled, Stated, Who};
use super::speeds::Speeds;
use super::table::{Column, Row, Table};
use super::text::Text;
use super::twice::Twice;
use super::{degrees, headings, ids, value};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::sample::{Sample, Then};
use crate::trace::warnings::Warnings;
use crate::trace::write::FORMULA_GUARDED;
use crate::types::{LatLon, Origin, Time};

/// The rows from which the ids and the kind of time are told, so that no one row decides.
const FIRST_ROWS: usize = 1000;
/// What GeoLife has in place of an altitude that is not known.
const GEOLIFE_NO_ALTITUDE: &str = "-777";

/// A table whose first rows have settled what its header left open.
pub struct Movement<'t, 'a> {
    table: Table<'t, 'a>,
    pub header: Header,
    first_rows: Vec<Vec<String>>,
}

/// Reads the rows that follow `header`.
pub fn read(
    text: &mut Text,
    header: Header,
    builder: &mut Builder,
    options: &ReadOptions,
) -> Result<(), Error> {
    let movement = Movement::new(text, header, false, &mut builder.warnings, options)?;
    let (header, claims) = (&movement.header, movement.claims());
    let (is_sumo, is_own) = (header.is_sumo(), header.then.is_some());
    let absence = match is_own || header.is_still() {
        true => Absence::Stated,
        false if is_sumo => Absence::MissedStepOrBeat,
        false => Absence::MissedBeat,
    };
    let mut rows = Sampled::new(builder, absence, options);
    movement.add_rows(None, &mut rows, options)?;
    rows.finish()?;
    let in_degrees = match is_sumo || is_own {
        true => degrees::resolve(builder, options, claims.coordinates, claims.clues())?,
        false => checks::run(builder, &claims, options)?,
    };
    if is_sumo && !is_own {
        headings::check(builder, Scope::File)?;
    }
    claims.drop_suggested_speeds(builder);
    if absence == Absence::Stated { options.cut().apply(builder, in_degrees) } else { Ok(()) }
}

impl<'t, 'a> Movement<'t, 'a> {
    pub fn new(
        text: &'t mut Text<'a>,
        mut header: Header,
        is_in_folder: bool,
        warnings: &mut Warnings,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let mut table = Table::new(text, header.shape.clone(), options);
        let node = &header.nodes[0];
        let numbers = [
            header.when.time,
            header.when.date,
            header.when.frame,
            Some(node.place.x),
            Some(node.place.y),
        ];
        table.shape.begins_with_number = numbers.iter().flatten().any(|column| column.index == 0);
        let first_rows = table.first_rows(FIRST_ROWS);
        let mut guessed = Vec::new();
        if let Some(time) = guessed_time(&header, &first_rows, is_in_folder, options)? {
            header.when.time = Some(time);
            table.shape.begins_with_number |= time.index == 0;
            guessed.push(("time", time));
        }
        let id = ids::choose(&header, &first_rows, warnings)?;
        let is_guessed =
            |id: &Column| header.guessed_ids.iter().any(|guess| guess.index == id.index);
        guessed.extend(id.filter(is_guessed).map(|id| ("id", id)));
        header.nodes[0].id = id;
        report(&header, guessed, warnings);
        Ok(Movement { table, header, first_rows })
    }

    /// What the header says of the samples.
    pub fn claims(&self) -> Claims {
        let (header, nodes) = (&self.header, &self.header.nodes);
        let labelled =
            nodes.iter().any(|node| node.place.in_degrees).then_some(Coordinates::Degrees);
        let has_unit = header.then.is_some() || nodes.iter().any(|node| node.place.x.scale != 1.0);
        let speeds = nodes.iter().find_map(|node| node.speed).map(|speed| {
            let (Speed::Stated(column) | Speed::Suggested(column) | Speed::AlongAxes(column, _)) =
                speed;
            Speeds { column: header.name(column), are_used: matches!(speed, Speed::Stated(_)) }
        });
        Claims { coordinates: labelled.or(has_unit.then_some(Coordinates::Metres)), speeds }
    }

    /// `member` is the table's path if it is one of a folder.
    pub fn add_rows(
        self,
        member: Option<&Path>,
        rows: &mut Sampled,
        options: &ReadOptions,
    ) -> Result<(), Error> {
        let Movement { table, header, first_rows } = self;
        let in_member = |note: Error| member.iter().fold(note, |note, path| note.in_file(path));
        let evidence = Evidence {
            rows: &first_rows,
            is_interleaved: ids::are_interleaved(&first_rows, header.nodes[0].id),
            counts_on: header.is_sumo() || header.then.is_some(),
            is_in_folder: member.is_some(),
        };
        let clock = Clock::new(header.when, &evidence, options, &mut rows.builder.warnings)?;
        rows.cut.count_dates_from(clock.zero());
        rows.place(in_member);
        let stem = member.and_then(Path::file_stem).map(|stem| stem.to_string_lossy());
        let mut reader = Reader {
            header: &header,
            name: &value::name(stem.as_deref().unwrap_or("0")),
            clock,
            unknown_headings: UnknownMarks::of(
                header
                    .nodes
                    .iter()
                    .filter_map(|node| node.heading)
                    .flat_map(|at| evidence.values(at)),
            ),
            twice: Twice::default(),
            rows,
        };
        let noted = table.each_row(|row| {
            reader.row(row)?;
            reader.rows.place(|note| in_member(note.at_line(row.line())));
            Ok(())
        })?;
        let warnings = &mut reader.rows.builder.warnings;
        warnings.absorb(noted);
        reader.twice.check(warnings)?;
        reader.clock.finish(warnings)
    }
}

/// The column of times among those whose names only suggest it. A table with one row for each node is a
/// still layout, whatever dates it has.
fn guessed_time(
    header: &Header,
    rows: &[Vec<String>],
    is_in_folder: bool,
    options: &ReadOptions,
) -> Result<Option<Column>, Error> {
    let [best, rest @ ..] = &header.guessed_times[..] else { return Ok(None) };
    // The first may number the rows, with the nodes in a column such as `user_id`.
    let is_id = |column: &&Column| header.shape.header[column.index].to_lowercase().ends_with("id");
    let candidates = header.nodes[0].id.iter().chain(&header.ids).chain(&header.guessed_ids);
    let mut ids = candidates.clone().take(1).chain(candidates.filter(is_id)).peekable();
    let is_layout = !is_in_folder
        && header.is_still()
        && ids.peek().is_some()
        && ids.all(|&id| ids::are_distinct(rows, id));
    if is_layout || options.frame_rate().is_some() {
        return Ok(None);
    }
    match rest.first().filter(|rival| rival.strength == best.strength) {
        None => Ok(Some(best.column)),
        Some(rival) => Err(Error::new(format!(
            "both {} and {} could hold the times; set columns=time=NAME",
            header.name(best.column),
            header.name(rival.column)
        ))),
    }
}

/// Says how the header was understood, where its names do not show that.
fn report(header: &Header, mut guessed: Vec<(&str, Column)>, warnings: &mut Warnings) {
    if header.maker == Maker::Ngsim {
        warnings.add("ngsim", || {
            "the columns are NGSIM's, so lengths without a unit were read as feet".into()
        });
    }
    let NodeColumns { place, label, .. } = &header.nodes[0];
    if label.is_some() {
        let (count, x, y) = (header.nodes.len(), header.name(place.x), header.name(place.y));
        warnings.add("groups", || {
            format!("each of {count} groups of columns, such as {x} and {y}, was taken for a node")
        });
    } else if place.is_guessed {
        guessed.extend(place.roles());
    }
    ids::report_guesses(&guessed, &header.shape.header, warnings);
}

struct Reader<'a, 'b> {
    header: &'a Header,
    /// That of the one node, if there is no column of ids.
    name: &'a str,
    clock: Clock,
    unknown_headings: UnknownMarks,
    twice: Twice,
    rows: &'a mut Sampled<'b>,
}

impl Reader<'_, '_> {
    fn row(&mut self, row: &Row) -> Result<(), Error> {
        let header = self.header;
        let time = self.clock.time(row, header.nodes[0].id)?;
        if header.is_sumo() {
            self.rows.step(time)?;
        }
        for columns in &header.nodes {
            // SUMO writes a row without a node for an empty step, and one kind of node in a row.
            let cells = [Some(columns.place.x), Some(columns.place.y), columns.id];
            if cells.into_iter().any(|at| row.filled(at).is_some())
                && row.filled(columns.ride).is_none()
            {
                self.node(row, columns, time)?;
            }
        }
        self.origin(row)
    }

    fn node(&mut self, row: &Row, columns: &NodeColumns, time: Time) -> Result<(), Error> {
        let header = self.header;
        let name = match (columns.id, &columns.label) {
            (Some(id), _) => row.name(id),
            (_, Some(label)) => Cow::from(label),
            _ if header.is_still() => self.rows.builder.tracks.len().to_string().into(),
            _ => self.name.into(),
        };
        let mut id = &name[..];
        let position = match columns.place.of(row)? {
            Ok(position) => position,
            // A row that says what follows it cannot be left out alone.
            Err(fault) if header.then.is_some() => return Err(fault),
            Err(fault) => return self.rows.without_position(id, time, fault),
        };
        self.twice.note(position, columns.second_place, row);
        let is_known =
            |&at: &Column| header.maker != Maker::GeoLife || row.text(at) != GEOLIFE_NO_ALTITUDE;
        if let Some(height) = columns.height.filter(is_known).and_then(|at| row.rough_number(at)) {
            self.rows.builder.note_height(height);
        }
        let (speed, heading) = (speed(row, columns.speed)?, self.heading(row, columns.heading)?);
        let mut sample = self.rows.with_motion(Sample::new(time, position), speed, heading)?;
        if let Some(column) = header.then {
            sample = sample.and_then(then(row.text(column))?);
            id = id.strip_prefix('\'').filter(|id| id.starts_with(FORMULA_GUARDED)).unwrap_or(id);
        } else if header.is_still() {
            if self.rows.builder.known(id, false).is_some() {
                return Err(Error::new(format!(
                    "{} has a second row, but the header lacks time, which columns=time=NAME finds under another name",
                    quoted(id)
                )));
            }
            sample = Sample::new(time, position).and_then(Then::Stay);
        }
        let is_off_lane = row.filled(columns.edge).is_some() && row.filled(columns.lane).is_none();
        let who = match header.is_sumo() {
            true if columns.are_persons => Who::Person,
            true if is_off_lane && header.nodes.len() == 1 => {
                let is_on_foot = columns.sumo_type.is_some_and(|at| row.text(at).contains("PED"));
                if is_on_foot { Who::Person } else { Who::Either }
            }
            _ => Who::Vehicle,
        };
        self.rows.node(id, sample, who)
    }

    fn heading(&self, row: &Row, column: Option<Column>) -> Result<Stated, Error> {
        let Some(column) = row.filled(column) else { return Ok(None) };
        let heading = row.number("heading", column)?;
        Ok(Some(if column.scale == 1.0 {
            heading.and_then(|it| self.unknown_headings.refuse(it))
        } else {
            heading
        }))
    }

    fn origin(&mut self, row: &Row) -> Result<(), Error> {
        let given = self.header.origin.filter(|&(at, _)| !row.text(at).is_empty());
        let Some((latitude, longitude)) = given else { return Ok(()) };
        let place = LatLon {
            latitude: row.number("origin_latitude", latitude)??,
            longitude: row.number("origin_longitude", longitude)??,
        };
        let origin = Origin::new(place).ok_or_else(|| Error::new("the origin is out of range"))?;
        self.rows.builder.origin = Some(origin);
        Ok(())
    }
}

/// A speed that is only suggested is passed over where it cannot be used.
fn speed(row: &Row, speed: Option<Speed>) -> Result<Stated, Error> {
    let suggested = match speed {
        Some(Speed::Stated(column)) => {
            return row.filled(Some(column)).map(|column| row.number("speed", column)).transpose();
        }
        Some(Speed::Suggested(column)) => row.rough_number(column).map(f64::abs),
        Some(Speed::AlongAxes(x, y)) => {
            row.rough_number(x).zip(row.rough_number(y)).map(|(x, y)| x.hypot(y))
        }
        None => None,
    };
    Ok(suggested.map(value::speed).filter(Result::is_ok))
}

fn then(word: &str) -> Result<Then, Error> {
    let known = Then::ALL.into_iter().find(|then| word.eq_ignore_ascii_case(then.name()));
    let known = known.or(word.is_empty().then_some(Then::Move));
    known.ok_or_else(|| Error::unknown("value of then", word, Then::ALL.map(Then::name)))
}
