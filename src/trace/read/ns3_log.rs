//! What ns-3's `MobilityHelper::EnableAscii` writes: a line for each change of course.

use super::text::Text;
use super::value;
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::sample::{Sample, Then};
use crate::types::{Point, Time};

/// A node that is further than this from where its velocity led was placed there. The log rounds
/// positions to a millimetre and times to six digits.
const SLACK_METRES: f64 = 1.0;
const SLACK_OF_WAY: f64 = 0.02;

/// A node's latest line, which is not yet in its track.
#[derive(Clone, Copy)]
struct Course {
    from: Sample,
    velocity: Point,
}

impl Course {
    fn at(&self, time: Time) -> Sample {
        let secs = (time - self.from.time).as_secs_f64();
        Sample::new(time, self.from.position + self.velocity * secs)
    }
}

pub fn recognises(line: &str) -> bool {
    line.starts_with("now=") && line.contains(" node=")
}

pub fn read(text: &mut Text, builder: &mut Builder) -> Result<(), Error> {
    let mut courses: Vec<Course> = Vec::new();
    text.each_line(|line| {
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        let (id, course, height) = parse(line)?;
        builder.note_height(height);
        let node = builder.vehicle(id)?;
        match courses.get_mut(node) {
            Some(last) => follow(builder, node, std::mem::replace(last, course), course.from),
            None => {
                courses.push(course);
                Ok(())
            }
        }
    })?;
    let end = courses.iter().map(|course| course.from.time).max().unwrap_or_default();
    for (node, course) in courses.into_iter().enumerate() {
        if course.velocity.length() > 0.0 {
            let id = quoted(builder.tracks[node].id());
            let warning =
                || format!("node {id} is still moving when the log ends at {end}, and stops there");
            builder.warn("moving", warning);
        }
        if course.from.time < end {
            builder.push(node, course.from)?;
        }
        builder.push(node, course.at(end).and_then(Then::Stay))?;
    }
    builder.tracks.sort_by_cached_key(|track| track.id().parse::<u64>().unwrap_or(u64::MAX));
    Ok(())
}

/// Adds a course to its node's track, now that `next` shows where it ended.
fn follow(builder: &mut Builder, node: usize, course: Course, next: Sample) -> Result<(), Error> {
    let from = course.from;
    if next.time < from.time {
        return Err(value::backwards(from.time, next.time));
    }
    let led_to = course.at(next.time);
    let slack = SLACK_METRES + SLACK_OF_WAY * from.position.distance(led_to.position);
    let was_placed = led_to.position.distance(next.position) > slack;
    if from.time < next.time {
        builder.push(node, from)?;
    }
    let came_here = builder.tracks[node].path.last().is_some_and(|last| last.then() == Then::Move);
    if was_placed && came_here { builder.push(node, led_to.and_then(Then::Jump)) } else { Ok(()) }
}

/// The node, course and height in `now=+5e+09ns node=0 pos=20:20:0 vel=2:0:0`.
fn parse(line: &str) -> Result<(&str, Course, f64), Error> {
    let malformed = || {
        Error::new(format!("{} is not a line of ns-3's mobility log, or is cut off", quoted(line)))
    };
    let after = |key: &str| {
        line.split_whitespace().find_map(|word| word.strip_prefix(key)).ok_or_else(malformed)
    };
    let vector = |key| match Vec::from_iter(after(key)?.split(':'))[..] {
        [x, y, z] => Ok((value::position(x, y)?, value::number("z", z)?)),
        _ => Err(malformed()),
    };
    let now = after("now=")?;
    let count = now.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let units = [("s", 1.0), ("ms", 1e3), ("us", 1e6), ("ns", 1e9), ("ps", 1e12), ("fs", 1e15)];
    let unit = units.iter().find(|(unit, _)| *unit == &now[count.len()..]);
    let time = value::time(value::number("time", count)? / unit.ok_or_else(malformed)?.1)?;
    let ((position, height), (velocity, _)) = (vector("pos=")?, vector("vel=")?);
    Ok((after("node=")?, Course { from: Sample::new(time, position), velocity }, height))
}
