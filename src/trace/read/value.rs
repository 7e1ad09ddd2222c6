//! Numbers from a file, checked before they reach a track.

use crate::trace::error::quoted;
use crate::trace::sample::Sample;
use crate::trace::{Error, limits};
use crate::types::{Point, Time};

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
        Error::new(format!("time must be in seconds or HH:MM:SS, not {}", quoted(text)))
    })
}

pub fn time(secs: f64) -> Result<Time, Error> {
    Time::from_secs_f64(secs).ok_or_else(|| {
        Error::new(format!("the time {secs:e} is beyond the limit of 4e9; times are in seconds"))
    })
}

pub fn backwards(from: Time, to: Time) -> Error {
    Error::new(format!("time goes backwards, from {from} to {to}"))
}

pub fn coordinate(value: f64) -> Result<f64, Error> {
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

/// Adds the speed and heading that a file states.
pub fn stated(
    mut sample: Sample,
    speed: Option<f64>,
    heading: Option<f64>,
) -> Result<Sample, Error> {
    if let Some(speed) = speed {
        if !(0.0..=limits::SPEED).contains(&speed) {
            let cause = format!("speed must be from 0 to {} m/s, not {speed:?}", limits::SPEED);
            return Err(Error::new(cause));
        }
        sample = sample.with_speed(speed);
    }
    match heading {
        Some(heading) if heading.abs() > 720.0 => {
            Err(Error::new(format!("heading must be in degrees, not {heading:?}")))
        }
        Some(heading) => Ok(sample.with_heading(heading)),
        None => Ok(sample),
    }
}
