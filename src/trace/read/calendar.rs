//! Calendar dates, as seconds since 1970 began in UTC.

use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use crate::trace::error::quoted;
use crate::trace::{Error, limits};
use crate::types::Time;

/// How a date that ends with its year begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What a date says of its time zone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Zone {
    /// Its offset from UTC.
    Known,
    /// Nothing, or an abbreviation, which several zones may share. It is taken for UTC.
    Unknown(String),
}

/// The three numbers of a date as they are written, and the text after them.
struct Written<'a> {
    numbers: [&'a str; 3],
    separator: char,
    rest: &'a str,
}

fn written(text: &str) -> Option<Written<'_>> {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let (date, rest) = text.split_at(text.find([' ', 'T', 't', '_']).unwrap_or(text.len()));
    let separator = date.chars().find(|mark| matches!(mark, '-' | '/' | '.'));
    let Some(separator) = separator else {
        // 20190506100000 and 20190506T100000.
        let is_compact = (date.len() == 14 || (date.len() == 8 && !rest.is_empty()))
            && is_digits(date)
            && (date.starts_with("19") || date.starts_with("20"));
        return is_compact.then(|| {
            let numbers = [&text[..4], &text[4..6], &text[6..8]];
            Written { numbers, separator: '-', rest: &text[8..] }
        });
    };
    let mut parts = date.split(separator);
    let numbers = [parts.next()?, parts.next()?, parts.next()?];
    let fits = matches!(numbers.map(str::len), [4, 1..=2, 1..=2] | [1..=2, 1..=2, 4]);
    (fits && parts.next().is_none() && numbers.into_iter().all(is_digits)).then_some(Written {
        numbers,
        separator,
        rest,
    })
}

pub fn is_date(text: &str) -> bool {
    written(text).is_some()
}

/// The order that these dates show, by a number above 12 or by points between the numbers.
pub fn evident_order<'a>(dates: impl Iterator<Item = &'a str>) -> Option<DateOrder> {
    let vote = |date: Written| {
        let [first, second, _] = date.numbers.map(|number| number.parse().unwrap_or(0));
        match (first, second) {
            (13..=31, ..=12) => 1,
            (..=12, 13..=31) => -1,
            _ => i64::from(date.separator == '.'),
        }
    };
    match dates.filter_map(written).map(vote).sum() {
        1.. => Some(DateOrder::DayFirst),
        0 => None,
        _ => Some(DateOrder::MonthFirst),
    }
}

/// Refuses a date that could begin with the day or the month, unless `order` says which.
pub fn check_order(text: &str, order: Option<DateOrder>) -> Result<(), Error> {
    match written(text) {
        Some(date) if date.numbers[0].len() < 4 && order.is_none() => Err(Error::new(format!(
            "{} may begin with the day or with the month; set date_order=dmy or date_order=mdy",
            quoted(text)
        ))),
        _ => Ok(()),
    }
}

/// A date with or without a time of day and a zone.
pub fn parse(text: &str, order: Option<DateOrder>) -> Result<(Time, Zone), Error> {
    check_order(text, order)?;
    let invalid = || Error::new(format!("{} is not a valid date and time", quoted(text)));
    let date = written(text).ok_or_else(invalid)?;
    let [year, month, day] = match (date.numbers, order) {
        (numbers @ [year, ..], _) if year.len() == 4 => numbers,
        ([month, day, year], Some(DateOrder::MonthFirst)) | ([day, month, year], _) => {
            [year, month, day]
        }
    };
    let rest = date.rest.trim_start_matches([' ', 'T', 't', '_']);
    let (clock, label) = standard_clock(rest).ok_or_else(invalid)?;
    let standard = format!("{year}-{month:0>2}-{day:0>2}T{clock}");
    let pieces = Pieces::parse(&standard).map_err(|_| invalid())?;
    let is_utc = ["Z", "UTC", "GMT"].contains(&label.as_str());
    let offset = pieces.to_numeric_offset().or(is_utc.then_some(Offset::UTC));
    let civil = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    let instant = offset.unwrap_or(Offset::UTC).to_timestamp(civil).map_err(|_| invalid())?;
    let nanos = i64::try_from(instant.as_nanosecond()).ok();
    let nanos = nanos.filter(|nanos| nanos.unsigned_abs() <= limits::HORIZON.as_nanos() as u64);
    let beyond = || Error::new(format!("{} is beyond the limit of 1844 to 2095", quoted(text)));
    let zone = if offset.is_some() { Zone::Known } else { Zone::Unknown(label) };
    Ok((Time::from_nanos(nanos.ok_or_else(beyond)?), zone))
}

/// A time of day and its offset as ISO 8601 writes them, and the name of a zone that follows them.
fn standard_clock(text: &str) -> Option<(String, String)> {
    let (mut clock, mut label, mut is_afternoon) = (String::new(), String::new(), None);
    for word in text.split_whitespace() {
        let digits = word.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
        clock.push_str(digits);
        match word[digits.len()..].to_ascii_uppercase().as_str() {
            "" => {}
            half @ ("AM" | "PM") => is_afternoon = Some(half == "PM"),
            zone => label = zone.to_owned(),
        }
    }
    if let Some((hour, rest)) = clock.split_once(':').filter(|(hour, _)| hour.len() <= 2) {
        let hour: u8 = hour.parse().ok()?;
        let hour = match is_afternoon {
            Some(_) if hour > 12 => return None,
            Some(is_afternoon) => hour % 12 + if is_afternoon { 12 } else { 0 },
            None => hour,
        };
        clock = format!("{hour:02}:{rest}");
    } else if is_afternoon.is_some() {
        return None;
    }
    Some((if clock.is_empty() { "00:00".into() } else { clock }, label))
}
