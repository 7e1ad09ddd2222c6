//! BonnMotion's own format: a line for each node, with `time x y` for each waypoint.

use super::text::Text;
use super::value;
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::sample::{Sample, Then};

/// `has_z` says that each waypoint has a height.
pub fn read(text: &mut Text, has_z: bool, builder: &mut Builder) -> Result<(), Error> {
    text.each_line(|line| match line.is_empty() || line.starts_with('#') {
        true => Ok(()),
        false => node(line, has_z, builder),
    })
}

fn node(line: &str, has_z: bool, builder: &mut Builder) -> Result<(), Error> {
    let (width, shape) = if has_z { (4, "time x y z") } else { (3, "time x y") };
    let words = Vec::from_iter(line.split_whitespace());
    if words.len() % width != 0 {
        return Err(Error::new(format!(
            "{} numbers do not make BonnMotion waypoints of `{shape}`: the file is cut off, or is \
             a table without a header, which needs columns",
            words.len()
        )));
    }
    let node = builder.vehicle(&builder.tracks.len().to_string())?;
    let mut last: Option<Sample> = None;
    for waypoint in words.chunks(width) {
        let time = value::time(value::number("time", waypoint[0])?)?;
        let place =
            value::point(value::number("x", waypoint[1])?, value::number("y", waypoint[2])?)?;
        if has_z {
            builder.note_height(value::number("z", waypoint[3])?);
        }
        match last.replace(Sample::new(time, place)) {
            Some(last) if time < last.time => return Err(value::backwards(last.time, time)),
            Some(last) if time > last.time => builder.push(node, last)?,
            // Models with a wrapping area cross it in no time.
            Some(last) if place != last.position => {
                builder.push(node, last.and_then(Then::Jump))?
            }
            _ => {}
        }
    }
    last.map_or(Ok(()), |last| builder.push(node, last.and_then(Then::Stay)))
}
