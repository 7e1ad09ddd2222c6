//! One line of an ns-2 movement or activity file.

use crate::trace::Error;
use crate::trace::error::quoted;
use crate::trace::read::value;
use crate::types::{Point, Time};

#[derive(Clone, Copy)]
pub enum Action {
    SetX(f64),
    SetY(f64),
    SetZ(f64),
    Head {
        to: Point,
        speed: f64,
    },
    /// The speed is along the way in three dimensions.
    Climb {
        to: Point,
        height: f32,
        speed: f64,
    },
    On,
    Off,
}

pub enum Line<'a> {
    /// `at` is `None` for what holds from the beginning.
    Command { node: &'a str, at: Option<Time>, action: Action, label: Option<&'a str> },
    /// A hop count for ns-2's `god`, which setdest writes for as long as its scenario lasts.
    Hops { at: Time },
    /// A comment, or `god`'s first hop counts.
    Irrelevant,
    /// Some other Tcl, which might matter.
    Foreign,
}

/// Whether a line can only be from an ns-2 file.
pub fn recognises(line: &str) -> bool {
    let starts = ["$node_(", "$node(", "$ns_ ", "$ns_\t", "$ns ", "$god_", "set god_"];
    starts.iter().any(|start| begins(line, start))
        || (line.starts_with('$') && matches!(parse(line), Ok(Line::Command { .. })))
}

pub fn parse(line: &str) -> Result<Line<'_>, Error> {
    let (code, comment) = line.split_once('#').unwrap_or((line, ""));
    if code.matches('"').count() % 2 == 1 {
        return Err(Error::new("a quotation mark is not closed: the line is cut off"));
    }
    let separates = |c: char| c.is_whitespace() || matches!(c, '"' | ';' | '{' | '}' | '\\');
    // One more than the longest command has, so that a surplus shows.
    let words: arrayvec::ArrayVec<&str, 10> =
        code.split(separates).filter(|word| !word.is_empty()).take(10).collect();
    let (at, words) = match &words[..] {
        [ns, at, time, rest @ ..] if begins(ns, "$ns") && is(at, "at") && !rest.is_empty() => {
            (Some(value::time(value::number("time", time)?)?), rest)
        }
        [ns, rest @ ..] if begins(ns, "$ns") && rest.first().is_none_or(|at| is(at, "at")) => {
            return Err(malformed(code));
        }
        all => (None, all),
    };
    if let Some(time) = at.filter(|&time| time < Time::ZERO) {
        return Err(Error::new(format!("ns-2 has no negative times, such as {time}")));
    }
    let label = ["SUMO-ID:", "id:"].iter().find_map(|tag| {
        let comment = comment.trim();
        begins(comment, tag).then(|| comment[tag.len()..].trim())
    });
    let Some((object, words)) = words.split_first() else { return Ok(Line::Irrelevant) };
    let (node, action) = if let Some(node) = index(object, "$node_(").or(index(object, "$node(")) {
        match movement(words, code)? {
            Some(action) => (node, action),
            None => return Ok(Line::Foreign),
        }
    } else if let Some(node) = index(object, "$g(") {
        match words {
            [verb] if is(verb, "start") => (node, Action::On),
            [verb] if is(verb, "stop") => (node, Action::Off),
            _ => return Err(malformed(code)),
        }
    } else if is(object, "$god_") || words.first().is_some_and(|name| is(name, "god_")) {
        return Ok(at.map_or(Line::Irrelevant, |at| Line::Hops { at }));
    } else if let (Some(node), Ok(Some(action))) = (object.strip_prefix('$'), movement(words, code))
        && !matches!(action, Action::On | Action::Off)
        && !node.is_empty()
    {
        // A script may keep its nodes in any variable, such as `$n0`.
        (node, action)
    } else if (object.starts_with('$') || is(object, "set")) && !words.is_empty() {
        return Ok(Line::Foreign);
    } else {
        return Err(malformed(code));
    };
    Ok(Line::Command { node, at, action, label })
}

/// What follows `$node_(N)`; `None` if it has no bearing on position or presence.
fn movement(words: &[&str], code: &str) -> Result<Option<Action>, Error> {
    let coordinate = |what, text| value::coordinate(value::number(what, text)?);
    Ok(Some(match words {
        [verb, axis, x] if is(verb, "set") && is(axis, "X_") => Action::SetX(coordinate("X_", x)?),
        [verb, axis, y] if is(verb, "set") && is(axis, "Y_") => Action::SetY(coordinate("Y_", y)?),
        [verb, axis, z] if is(verb, "set") && is(axis, "Z_") => match coordinate("Z_", z) {
            Ok(height) => Action::SetZ(height),
            Err(_) => return Ok(None),
        },
        [verb, _, _] if is(verb, "set") => return Ok(None),
        [verb, x, y, height @ .., speed] if is(verb, "setdest") || is(verb, "setdest3d") => {
            let speed = value::number("speed", speed)?;
            if speed < 0.0 {
                return Err(Error::new(format!("speed must not be negative, as {speed:?} is")));
            }
            let to = Point::new(coordinate("x", x)?, coordinate("y", y)?);
            match height {
                [] if is(verb, "setdest") => Action::Head { to, speed },
                [z] => Action::Climb { to, height: coordinate("z", z)? as f32, speed },
                _ => return Err(malformed(code)),
            }
        }
        [verb, state] if is(verb, "switch") && is(state, "on") => Action::On,
        [verb, state] if is(verb, "switch") && is(state, "off") => Action::Off,
        [verb] if is(verb, "on") => Action::On,
        [verb] if is(verb, "off") => Action::Off,
        [verb, ..]
            if !["set", "setdest", "setdest3d", "switch"].iter().any(|known| is(verb, known)) =>
        {
            return Ok(None);
        }
        _ => return Err(malformed(code)),
    }))
}

fn is(word: &str, wanted: &str) -> bool {
    word.eq_ignore_ascii_case(wanted)
}

fn begins(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|head| is(head, start))
}

/// The `N` of `$array(N)`.
fn index<'a>(word: &'a str, array: &str) -> Option<&'a str> {
    begins(word, array).then(|| word[array.len()..].strip_suffix(')')).flatten()
}

fn malformed(code: &str) -> Error {
    Error::new(format!("{} is not an ns-2 movement command, or is cut off", quoted(code.trim())))
}
