//! Traces as a table and as an ns-2 movement file.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::{self, BufWriter, Write};

use super::sample::{Sample, Then};
use super::{Trace, Track};
use crate::types::{Point, Time};

/// A spreadsheet runs a cell that starts with one of the first four, unless an apostrophe comes
/// before. An id's own apostrophe gets one too, so that the reader can always take one off.
pub(super) const FORMULA_GUARDED: [char; 5] = ['=', '+', '-', '@', '\''];

/// ns-3 loses a move that takes no time, so a jump is written as one that takes this long.
const JUMP: Time = Time::from_millis(1);

impl Trace {
    /// Writes a table in time order that reads back to the same tracks.
    ///
    /// The columns are `time,id,x,y,speed,heading,then`, where `then` is `move`, `jump`, `leave` or
    /// `stay`. A trace with an origin also has `origin_latitude,origin_longitude`; x and y are
    /// always metres. An id that a spreadsheet would take for a formula gets an apostrophe.
    ///
    /// # Errors
    /// Those of `output`, which needs no buffer of its own.
    pub fn write_csv(&self, output: impl Write) -> io::Result<()> {
        let mut output = BufWriter::new(output);
        let (names, origin) = match self.origin.map(|origin| origin.place()) {
            Some(place) => (
                ",origin_latitude,origin_longitude",
                format!(",{},{}", place.latitude, place.longitude),
            ),
            None => ("", String::new()),
        };
        writeln!(output, "time,id,x,y,speed,heading,then{names}")?;
        let ids = Vec::from_iter(self.tracks.iter().map(|track| cell(track.id())));
        for (node, index) in self.in_time_order() {
            let track = &self.tracks[node];
            let (sample, motion) = (track.path[index], track.motion(index));
            let Point { x, y } = sample.position;
            // As a reader will hold them, so that a second conversion changes nothing.
            let held = Sample::moving(sample.time, motion);
            write!(output, "{},{},{x},{y},", seconds(sample.time), ids[node])?;
            for value in [held.speed(), held.heading()] {
                value.map_or(Ok(()), |value| write!(output, "{value}"))?;
                output.write_all(b",")?;
            }
            writeln!(output, "{}{origin}", sample.then().name())?;
        }
        output.flush()
    }

    /// Writes an ns-2 movement file, with the nodes numbered from zero in the order of
    /// [`Trace::tracks`] and their ids in comments.
    ///
    /// Presence is written as `switch ON` and `switch OFF`, which relaykit reads and ns-3's
    /// `Ns2MobilityHelper` skips. A jump becomes a move in the millisecond before it.
    ///
    /// # Errors
    /// Those of `output`, and `InvalidInput` if the trace starts before zero, as ns-2 cannot.
    pub fn write_ns2(&self, output: impl Write) -> io::Result<()> {
        if self.start < Time::ZERO {
            let cause =
                format!("ns-2 has no negative times, and the trace starts at {}", self.start);
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
        let mut output = BufWriter::new(output);
        for (node, track) in self.tracks.iter().enumerate() {
            // A jump at the first instant has no millisecond before it.
            let first = track.leg_at(track.path[0].time);
            let Point { x, y } = first.map(|leg| leg.position).unwrap_or_default();
            writeln!(output, "$node_({node}) set X_ {x} ;# id: {}", track.id())?;
            writeln!(output, "$node_({node}) set Y_ {y}\n$node_({node}) set Z_ 0")?;
        }
        for (node, track) in self.tracks.iter().enumerate() {
            let mut command = |time, text: &str| {
                writeln!(output, "$ns_ at {} \"$node_({node}) {text}\"", seconds(time))
            };
            for (from, to) in track.spells() {
                command(from, "switch ON")?;
                if to < Time::MAX {
                    command(to, "switch OFF")?;
                }
            }
            for pair in without_jumps(track).windows(2) {
                let (Point { x, y }, speed) =
                    (pair[1].position, pair[0].velocity_to(&pair[1]).length());
                command(pair[0].time, &format!("setdest {x} {y} {speed}"))?;
            }
        }
        output.flush()
    }

    /// Every sample as (track, index), merged by time and then by track.
    fn in_time_order(&self) -> impl Iterator<Item = (usize, usize)> {
        let entry = |node: usize, index: usize| {
            self.tracks[node].path.get(index).map(|sample| Reverse((sample.time, node, index)))
        };
        let mut heap = BinaryHeap::from_iter((0..self.tracks.len()).filter_map(|n| entry(n, 0)));
        std::iter::from_fn(move || {
            let Reverse((_, node, index)) = heap.pop()?;
            heap.extend(entry(node, index + 1));
            Some((node, index))
        })
    }
}

/// A path whose times all differ. While it is absent, a node travels to where it will return.
fn without_jumps(track: &Track) -> Vec<Sample> {
    let mut path: Vec<Sample> = Vec::new();
    for sample in &track.path {
        if let Some(before) = path.last().filter(|_| sample.then() == Then::Jump) {
            let time = sample.time - JUMP.min((sample.time - before.time) / 2);
            if time < sample.time && before.then() == Then::Move {
                path.push(Sample::new(time, before.towards(sample, time)).and_then(Then::Jump));
            }
        } else if sample.then() != Then::Jump {
            path.push(*sample);
        }
    }
    path
}

/// Exact, where a double would round a late time's nanoseconds.
fn seconds(time: Time) -> String {
    let (sign, nanos) = (if time < Time::ZERO { "-" } else { "" }, time.as_nanos().unsigned_abs());
    let text = format!("{sign}{}.{:09}", nanos / 1_000_000_000, nanos % 1_000_000_000);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Also quotes what other locales' spreadsheets split cells at.
fn cell(id: &str) -> String {
    let guard = if id.starts_with(FORMULA_GUARDED) { "'" } else { "" };
    match id.contains([',', ';', '"']) {
        true => format!("\"{guard}{}\"", id.replace('"', "\"\"")),
        false => format!("{guard}{id}"),
    }
}
