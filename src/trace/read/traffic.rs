//! Reads a table of traffic: flows, single packets and warnings between the nodes of a trace.

use std::collections::HashMap;
use std::io::Read;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use super::files::{Files, with_file};
use super::options::ReadOptions;
use super::table::roles::traffic as roles;
use super::table::{Column, Names, Row, Table};
use super::text::Text;
use crate::trace::error::quoted;
use crate::trace::{Error, Trace};
use crate::types::Time;

const MAX_ROWS: usize = 1_000_000;
/// A payload starts with the packet's number, and a packet must fit Ethernet's MTU.
const PACKET_SIZES: RangeInclusive<f64> = 8.0..=1472.0;
const BROADCAST_SIZES: RangeInclusive<f64> = 8.0..=1024.0;
const RATES: RangeInclusive<f64> = 0.001..=10_000.0;
const RADII: RangeInclusive<f64> = 1.0..=1e6;
/// 802.11's access categories, each with the DSCP that stands for it.
pub(crate) const CLASSES: [(&str, u8); 4] =
    [("best-effort", 0), ("background", 8), ("video", 40), ("voice", 48)];

/// One row. What it leaves out comes from the run's settings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TrafficRow {
    pub from: usize,
    /// `None` for all nodes, or for those in the area of a warning.
    pub to: Option<usize>,
    pub start: Time,
    /// `None` for one packet.
    pub stop: Option<Time>,
    pub rate: Option<f64>,
    pub size: Option<usize>,
    pub radius: Option<f64>,
    /// Whether a warning is only for the nodes behind its source.
    pub is_behind: bool,
    pub class: u8,
}

struct Columns {
    ends: [Column; 2],
    start: Column,
    stop: Option<Column>,
    rate: Option<Column>,
    size: Option<Column>,
    radius: Option<Column>,
    area: Option<Column>,
    class: Option<Column>,
    /// The names of the other columns.
    unknown: Vec<String>,
}

impl Columns {
    fn find(names: &Names) -> Result<Option<Columns>, Error> {
        let find = |role| names.find("", role);
        let (Some(from), Some(to), Some(start)) =
            (find(roles::SENDER)?, find(roles::ADDRESSEE)?, find(roles::START)?)
        else {
            return Ok(None);
        };
        let optional @ [stop, rate, size, radius, area, class] = [
            find(roles::STOP)?,
            find(roles::RATE)?,
            find(roles::SIZE)?,
            find(roles::RADIUS)?,
            find(roles::AREA)?,
            find(roles::CLASS)?,
        ];
        let unknown = names.others(optional.into_iter().flatten().chain([from, to, start]));
        Ok(Some(Columns {
            ends: [from, to],
            start,
            stop,
            rate,
            size,
            radius,
            area,
            class,
            unknown,
        }))
    }
}

struct Reader<'a> {
    trace: &'a Trace,
    nodes: HashMap<&'a str, usize>,
    window: Range<Time>,
    columns: Columns,
}

impl Reader<'_> {
    fn node(&self, row: &Row, column: Column) -> Result<usize, Error> {
        let name = row.name(column);
        let unit = format!("rsu:{name}");
        let found = self.nodes.get(&*name).or_else(|| self.nodes.get(&*unit));
        found.copied().ok_or_else(|| {
            let some = self.trace.tracks().iter().take(3).map(|track| quoted(track.id()));
            let some = Vec::from_iter(some).join(", ");
            Error::new(format!("no node is called {}; the first are {some}", quoted(&name)))
        })
    }

    fn time(&self, what: &str, row: &Row, column: Column) -> Result<Time, Error> {
        let (seconds, Range { start, end }) = (row.number(what, column)??, self.window.clone());
        let is_inside =
            |time: &Time| *time >= start && (*time < end || (*time == end && what == "stop"));
        Time::from_secs_f64(seconds).filter(is_inside).ok_or_else(|| {
            Error::new(format!(
                "the {what} at {seconds} s is outside the measured run, from {start} to {end} in the trace's own time"
            ))
        })
    }

    fn read(&self, row: &Row) -> Result<TrafficRow, Error> {
        let Columns { ends: [from, to], start, stop, rate, size, radius, area, class, .. } =
            self.columns;
        let from = self.node(row, from)?;
        let is_for_all = row.text(to).eq_ignore_ascii_case("all");
        if is_for_all && self.nodes.contains_key(row.text(to)) {
            return Err(Error::new(
                "\"all\" means every node here, and is also a node's name: rename that node",
            ));
        }
        let to = (!is_for_all).then(|| self.node(row, to)).transpose()?;
        let start = self.time("start", row, start)?;
        let stop = row.filled(stop).map(|column| self.time("stop", row, column)).transpose()?;
        let sizes = if is_for_all { BROADCAST_SIZES } else { PACKET_SIZES };
        let (rate, size) = (within("rate", row, rate, RATES)?, within("size", row, size, sizes)?);
        let radius = within("radius", row, radius, RADII)?;
        let is_behind = word("area", row, area, &[("around", false), ("behind", true)])?;
        let is_present = |(first, last): (Time, Time)| {
            last >= start && stop.map_or(first <= start, |it| first < it)
        };
        let fault = match () {
            () if to == Some(from) => "a node cannot send to itself",
            () if stop.is_some_and(|stop| stop <= start) => "the stop is not after the start",
            () if stop.is_none() && rate.is_some() => {
                "a rate needs a stop; without one a row is a single packet"
            }
            () if size.is_some_and(|size| size.fract() != 0.0) => {
                "a size is a whole number of bytes"
            }
            () if radius.is_some() && !is_for_all => {
                "a radius makes a warning, which goes to \"all\""
            }
            () if is_behind.is_some() && radius.is_none() => "an area needs a radius",
            () if !self.trace.tracks()[from].spells().any(is_present) => {
                "the sender is not present at that time"
            }
            () => {
                let class = word("class", row, class, &CLASSES)?.unwrap_or_default();
                let (size, is_behind) = (size.map(|it| it as usize), is_behind.unwrap_or_default());
                return Ok(TrafficRow {
                    from,
                    to,
                    start,
                    stop,
                    rate,
                    size,
                    radius,
                    is_behind,
                    class,
                });
            }
        };
        Err(Error::new(fault))
    }
}

fn within(
    what: &str,
    row: &Row,
    column: Option<Column>,
    range: RangeInclusive<f64>,
) -> Result<Option<f64>, Error> {
    let Some(column) = row.filled(column) else { return Ok(None) };
    let (number, (least, most)) = (row.number(what, column)??, (range.start(), range.end()));
    match range.contains(&number) {
        true => Ok(Some(number)),
        false => Err(Error::new(format!(
            "the {what} cannot be {number}: it goes from {least} to {most}"
        ))),
    }
}

fn word<T: Copy>(
    what: &str,
    row: &Row,
    column: Option<Column>,
    words: &[(&str, T)],
) -> Result<Option<T>, Error> {
    let Some(text) = row.filled(column).map(|column| row.text(column)) else { return Ok(None) };
    let wanted = text.replace([' ', '_'], "-");
    let found = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(&wanted));
    let choices = || Vec::from_iter(words.iter().map(|(word, _)| *word)).join(", ");
    found.map(|&(_, value)| Some(value)).ok_or_else(|| {
        Error::new(format!("the {what} cannot be {}: choose from {}", quoted(text), choices()))
    })
}

impl Trace {
    /// The rows of a table of traffic between this trace's nodes, all within `window`, and the warnings.
    pub(crate) fn open_traffic(
        &self,
        files: &dyn Files,
        path: &Path,
        options: &ReadOptions,
        window: Range<Time>,
    ) -> Result<(Vec<TrafficRow>, Vec<String>), Error> {
        with_file(files, path, |file| self.read_traffic(file, options, window))
    }

    /// How many rows a table of traffic has. The fuzzer reads tables through this.
    #[doc(hidden)]
    pub fn count_traffic(&self, mut input: impl Read) -> Result<usize, Error> {
        let whole = self.start()..self.end();
        self.read_traffic(&mut input, &ReadOptions::default(), whole).map(|(rows, _)| rows.len())
    }

    fn read_traffic(
        &self,
        input: &mut dyn Read,
        options: &ReadOptions,
        window: Range<Time>,
    ) -> Result<(Vec<TrafficRow>, Vec<String>), Error> {
        let mut text = Text::new(input, None)?;
        text.fall_back_on(options.encoding());
        let (table, columns) =
            Table::open(&mut text, options, "the header from,to,start", Columns::find)?;
        let nodes = self.tracks().iter().map(|track| track.id()).zip(0..).collect();
        let (reader, mut rows) = (Reader { trace: self, nodes, window, columns }, Vec::new());
        let mut warnings = table.each_row(|row| {
            if rows.len() == MAX_ROWS {
                return Err(Error::new(format!("a table of traffic has at most {MAX_ROWS} rows")));
            }
            reader.read(row).map(|row| rows.push(row))
        })?;
        if rows.is_empty() {
            return Err(Error::new("the table has no traffic").at_line(text.last_line()));
        }
        if !reader.columns.unknown.is_empty() {
            let names =
                Vec::from_iter(reader.columns.unknown.iter().map(|it| quoted(it))).join(", ");
            warnings.add("columns", || format!("the traffic's columns {names} were passed over; it knows from, to, start, stop, rate, size, radius, area and class"));
        }
        Ok((rows, warnings.into_messages()))
    }
}
