//! Numbers and names from a file, checked before they reach a track.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::trace::error::quoted;
use crate::trace::{Error, limits};
use crate::types::{Point, Time};

/// What SUMO writes for each coordinate of a node that has no position.
const SUMO_NO_POSITION: f64 = -1_073_741_824.0;

/// Marks that take no room, and come along when a name is pasted. Joiners belong to some scripts' spelling.
const INVISIBLE: [char; 6] = ['\u{ad}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{2060}', '\u{feff}'];

/// One spelling for names that look the same: trimmed, in NFC, and with plain spaces.
pub fn name(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.trim().into();
    }
    let plain =
        |letter: char| if letter.is_whitespace() && !letter.is_control() { ' ' } else { letter };
    let name = String::from_iter(
        text.chars().filter(|letter| !INVISIBLE.contains(letter)).map(plain).nfc(),
    );
    name.trim().to_owned().into()
}

pub fn too_long() -> Error {
    let mib = limits::TOKEN_BYTES >> 20;
    Error::new(format!("a line, row or tag is longer than the limit of {mib} MiB"))
}

pub fn number(what: &str, text: &str) -> Result<f64, Error> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| match text.trim() {
        "" => Error::new(format!("{what} is missing")),
        _ => Error::new(format!("{what} must be a finite number, not {}", quoted(text))),
    })
}

/// Seconds, or `[D:]HH:MM:SS[.S]` as SUMO writes with `--human-readable-time`.
pub fn seconds(text: &str) -> Result<f64, Error> {
    if !(2..=3).contains(&text.matches(':').count()) {
        return number("time", text);
    }
    let parts = text.trim().rsplit(':').zip([1.0, 60.0, 3600.0, 86_400.0]);
    let secs = parts.map(|(part, unit)| {
        let plain = part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        part.parse::<f64>().ok().filter(|_| plain).map(|count| count * unit)
    });
    secs.sum::<Option<f64>>().ok_or_else(|| {
        Error::new(format!("time must be seconds, HH:MM:SS or a date, not {}", quoted(text)))
    })
}

pub fn time(secs: f64) -> Result<Time, Error> {
    Time::from_secs_f64(secs).ok_or_else(|| {
        Error::new(format!("the time {secs:e} is beyond the limit of 4e9; times are in seconds, unless a table's column has a unit, as in time(ms)"))
    })
}

pub fn within_horizon(time: Time) -> Result<Time, Error> {
    match time.as_nanos().unsigned_abs() <= limits::HORIZON.as_nanos().unsigned_abs() {
        true => Ok(time),
        false => Err(Error::new(format!("the time {time} is beyond the limit of 4e9"))),
    }
}

pub fn backwards(from: Time, to: Time) -> Error {
    Error::new(format!("time goes backwards, from {from} to {to}"))
}

pub fn coordinate(value: f64) -> Result<f64, Error> {
    if value == SUMO_NO_POSITION {
        return Err(Error::new("it has SUMO's mark for no position"));
    }
    if value.abs() > limits::COORDINATE {
        let limit = limits::COORDINATE;
        let cause = format!("the coordinate {value:e} is beyond the limit of {limit:e} m");
        return Err(Error::new(cause));
    }
    Ok(value)
}

pub fn point(x: f64, y: f64) -> Result<Point, Error> {
    Ok(Point::new(coordinate(x)?, coordinate(y)?))
}

pub fn position(x: &str, y: &str) -> Result<Point, Error> {
    point(number("x", x)?, number("y", y)?)
}

pub fn speed(speed: f64) -> Result<f64, Error> {
    match (0.0..=limits::SPEED).contains(&speed) {
        true => Ok(speed),
        false => {
            Err(Error::new(format!("speed must be from 0 to {} m/s, not {speed:?}", limits::SPEED)))
        }
    }
}

pub fn heading(heading: f64) -> Result<f64, Error> {
    match heading.abs() <= 720.0 {
        true => Ok(heading),
        false => Err(Error::new(format!("heading must be in degrees, not {heading:?}"))),
    }
}
