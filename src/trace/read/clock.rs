//! The time of a table's row: seconds in any unit, frames, dates, or times of day.

use std::collections::HashMap;

use super::calendar::{self, DateOrder, Zone};
use super::columns::TimeColumns;
use super::options::ReadOptions;
use super::table::{Column, Row};
use super::value;
use crate::trace::error::quoted;
use crate::trace::warnings::Warnings;
use crate::trace::{Error, limits};
use crate::types::Time;

const HOUR: Time = Time::from_secs(3600);
const DAY: Time = Time::from_secs(86_400);
/// The units in which a number too large for seconds is a date from 1973 to 2096.
const EPOCH_UNITS: [(&str, f64); 3] =
    [("milliseconds", 1e-3), ("microseconds", 1e-6), ("nanoseconds", 1e-9)];

pub enum Clock {
    /// The table is a still layout.
    None,
    Seconds(Column),
    Frames {
        column: Column,
        rate: f64,
    },
    Dates(Column, Dates),
    /// Counted from `zero`, the midnight that begins the date `first`.
    DateAndTime {
        date: Column,
        time: Column,
        dates: Dates,
        first: String,
        zero: Time,
    },
    TimesOfDay(Column, Days),
}

/// Keeps a file to one way of giving its zone, since times in two unknown ones cannot be compared.
pub struct Dates {
    order: Option<DateOrder>,
    zone: Option<Zone>,
}

impl Dates {
    fn parse(&mut self, text: &str, order: Option<DateOrder>) -> Result<Time, Error> {
        let (time, zone) = calendar::parse(text, order)?;
        if *self.zone.get_or_insert_with(|| zone.clone()) != zone {
            return Err(Error::new(format!(
                "{} gives its time zone in another way than the rows before it; give each an offset, \
                 such as +01:00, or none",
                quoted(text)
            )));
        }
        Ok(time)
    }
}

/// What is known of a table from its start.
pub struct Evidence<'a> {
    pub rows: &'a [Vec<String>],
    /// Whether the nodes take turns, so that the rows are in one order of time.
    pub is_interleaved: bool,
    /// SUMO's clock and relaykit's own never start again at midnight.
    pub counts_on: bool,
    pub is_in_folder: bool,
}

impl Evidence<'_> {
    pub fn values(&self, column: Column) -> impl Iterator<Item = &str> + Clone {
        let all = self.rows.iter().filter_map(move |row| row.get(column.index));
        all.map(String::as_str).filter(|text| !text.is_empty())
    }

    fn mostly(&self, column: Column, test: impl Fn(&str) -> bool) -> bool {
        2 * self.values(column).filter(|text| test(text)).count() > self.values(column).count()
    }

    /// Days from 1990 to 2100, with the long fractions that whole seconds make of them.
    fn seem_spreadsheet_days(&self, column: Column) -> bool {
        self.mostly(column, |text| {
            let Some((days, fraction)) = text.split_once(['.', ',']) else { return false };
            let seconds = format!("0.{fraction}").parse().map_or(0.5, |part: f64| part * 86_400.0);
            days.parse().is_ok_and(|days: u32| (32_874..73_051).contains(&days))
                && fraction.trim_end_matches('0').len() > 5
                && (seconds - seconds.round()).abs() < 0.05
        })
    }
}

impl Clock {
    pub fn new(
        when: TimeColumns,
        evidence: &Evidence,
        options: &ReadOptions,
        warnings: &mut Warnings,
    ) -> Result<Clock, Error> {
        let dates = |column| Dates {
            order: options
                .date_order()
                .or_else(|| calendar::evident_order(evidence.values(column))),
            zone: None,
        };
        let date = when.date.filter(|&column| evidence.mostly(column, calendar::is_date));
        let time = match (when.time, when.frame, options.frame_rate()) {
            (_, Some(column), Some(rate)) => return Ok(Clock::Frames { column, rate }),
            (_, None, Some(_)) => {
                return Err(Error::new(
                    "frame_rate applies to a table with a column frame, which columns=frame=NAME finds under another name",
                ));
            }
            (None, Some(_), None) => {
                return Err(Error::new(
                    "the table counts time in frames; set frame_rate, which is 25 for highD",
                ));
            }
            (time, ..) => time.or(when.date),
        };
        let Some(time) = time else { return Ok(Clock::None) };
        if evidence.mostly(time, calendar::is_date) {
            return Ok(Clock::Dates(time, dates(time)));
        }
        if let Some(date) = date.filter(|_| evidence.mostly(time, |text| text.contains(':'))) {
            let dates = dates(date);
            let first = evidence.values(date).find(|text| calendar::is_date(text));
            // The files of a folder begin on different days.
            let first = first.filter(|_| !evidence.is_in_folder).unwrap_or("1970-01-01").to_owned();
            let zero = calendar::parse(&first, dates.order.or(Some(DateOrder::DayFirst)))?.0;
            return Ok(Clock::DateAndTime { date, time, dates, first, zero });
        }
        if !evidence.counts_on && evidence.mostly(time, |text| text.matches(':').count() == 2) {
            return Ok(Clock::TimesOfDay(
                time,
                Days { is_interleaved: evidence.is_interleaved, ..Days::default() },
            ));
        }
        if !time.has_unit && !evidence.counts_on && evidence.seem_spreadsheet_days(time) {
            let fault = Error::new("the times look like a spreadsheet's days since 1900");
            warnings.doubt(
                "days",
                fault,
                "they were read as seconds; format that column as dates",
            )?;
        }
        let fits = |scale: f64| {
            evidence.mostly(time, |text| {
                text.parse().is_ok_and(|count: f64| (1e8..4e9).contains(&(count * scale)))
            })
        };
        let epoch = EPOCH_UNITS.into_iter().find(|&(_, scale)| !time.has_unit && fits(scale));
        let Some((unit, scale)) = epoch else { return Ok(Clock::Seconds(time)) };
        warnings.add("epoch", || {
            format!("the times are too large for seconds, and were read as {unit} since 1970")
        });
        Ok(Clock::Seconds(time.scaled(scale)))
    }

    /// The date from which the times count.
    pub fn zero(&self) -> Time {
        if let Clock::DateAndTime { zero, .. } = self { *zero } else { Time::ZERO }
    }

    /// The time of a row. `id` is the column that names its node.
    pub fn time(&mut self, row: &Row, id: Option<Column>) -> Result<Time, Error> {
        match self {
            Clock::None => Ok(Time::ZERO),
            Clock::Seconds(column) => scaled(&row.plain(*column)?, column.scale),
            Clock::Frames { column, rate } => {
                value::time(value::number("frame", &row.plain(*column)?)? / *rate)
            }
            Clock::Dates(column, dates) => dates.parse(row.text(*column), dates.order),
            Clock::DateAndTime { date, time, dates, first, zero } => {
                let plain = row.plain(*time).ok().filter(|text| text.contains(':'));
                let (date, time) = (row.text(*date), row.text(*time));
                // Within the first day it does not matter whether the day or the month comes first.
                let order = dates.order.or((date == first).then_some(DateOrder::DayFirst));
                let since_1970 = match plain.and_then(|text| value::seconds(&text).ok()) {
                    Some(secs) => dates.parse(date, order)? + value::time(secs)?,
                    None => dates.parse(&format!("{date} {time}"), order)?,
                };
                value::within_horizon(since_1970 - *zero)
            }
            Clock::TimesOfDay(column, days) => {
                let of_day = scaled(&row.plain(*column)?, column.scale)?;
                value::within_horizon(
                    days.place(&id.map(|id| row.name(id)).unwrap_or_default(), of_day),
                )
            }
        }
    }

    /// Reports what the times have left in doubt.
    pub fn finish(&self, warnings: &mut Warnings) -> Result<(), Error> {
        let Clock::TimesOfDay(_, days) = self else { return Ok(()) };
        let longest_hole = days.hours.split(|&is_used| is_used).map(<[_]>::len).max();
        if days.has_turned {
            warnings.add("midnight", || "the times of day pass midnight, and were counted on into the next day; a column date would settle it".into());
        } else if days.hours[0] && days.hours[23] && longest_hole >= Some(12) {
            let fault = Error::new(
                "the times of day lie on both sides of midnight, in an order that does not show which came first",
            );
            warnings.doubt(
                "midnight",
                fault,
                "they were taken for one day; a column date would settle it",
            )?;
        }
        Ok(())
    }
}

/// Whole numbers of a small unit stay exact, which a double of seconds since 1970 would not.
fn scaled(text: &str, scale: f64) -> Result<Time, Error> {
    let rough = value::time(value::seconds(text)? * scale)?;
    let count = (scale < 1.0).then(|| text.parse::<i64>().ok()).flatten();
    Ok(count
        .and_then(|count| count.checked_mul((scale * 1e9).round() as i64))
        .map_or(rough, Time::from_nanos))
}

/// Counts the days of a table that gives only the time of day.
#[derive(Default)]
pub struct Days {
    is_interleaved: bool,
    /// The midnight and the time of day of each node's latest row, or of the table's.
    latest: HashMap<String, (Time, Time)>,
    first: Option<Time>,
    has_turned: bool,
    /// The hours of the day that have a row.
    hours: [bool; 24],
}

impl Days {
    fn place(&mut self, id: &str, of_day: Time) -> Time {
        let hour = usize::try_from(of_day.as_nanos() / HOUR.as_nanos()).ok();
        let Some(is_used) = hour.and_then(|hour| self.hours.get_mut(hour)) else { return of_day };
        *is_used = true;
        let first = *self.first.get_or_insert(of_day);
        let key = if self.is_interleaved { "" } else { id };
        let Some((midnight, last)) = self.latest.get_mut(key) else {
            let midnight =
                if self.has_turned && of_day < first - HOUR * 12 { DAY } else { Time::ZERO };
            // The builder refuses what is beyond these limits, unless it is cut away.
            if self.latest.len() < limits::NODES && key.len() <= limits::ID_BYTES {
                self.latest.insert(key.to_owned(), (midnight, of_day));
            }
            return midnight + of_day;
        };
        if of_day < *last - HOUR * 12 {
            (*midnight, self.has_turned) = (*midnight + DAY, true);
        } else if of_day > *last + HOUR * 23 && *midnight > Time::ZERO {
            // A row that comes a little late.
            *midnight = *midnight - DAY;
        }
        *last = of_day;
        *midnight + of_day
    }
}
