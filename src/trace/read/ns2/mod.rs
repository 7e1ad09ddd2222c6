//! ns-2 movement files, and the activity file that SUMO's exporter writes beside one.
//!
//! Commands may come in any order, so all are collected before any is run.

mod command;
mod replay;

use std::collections::HashSet;
use std::sync::Arc;

use super::options::Coordinates;
use super::text::Text;
use super::{ReadOptions, with_file};
use crate::trace::builder::{Builder, append, check_id};
use crate::trace::error::quoted;
use crate::trace::{Error, limits};
use crate::types::{Point, Time};
pub use command::recognises;
use command::{Action, Line};

/// The samples that a command is counted as: it takes 40 bytes, and can start and end a trip.
const SAMPLES_PER_COMMAND: usize = 2;

#[derive(Default)]
struct Node {
    x: Option<f64>,
    y: Option<f64>,
    events: Vec<(Time, Action)>,
    /// The id that a comment gives it.
    label: Option<Arc<str>>,
}

struct Script<'a> {
    builder: &'a mut Builder,
    /// In step with the builder's tracks.
    nodes: Vec<Node>,
}

/// Reads from `line` on.
pub fn read(
    text: &mut Text,
    line: String,
    builder: &mut Builder,
    options: &ReadOptions,
) -> Result<(), Error> {
    if options.coordinates() == Some(Coordinates::Degrees) {
        return Err(Error::new("an ns-2 file is in metres, so coordinates=degrees does not apply"));
    }
    let mut script = Script { builder, nodes: Vec::new() };
    text.each_line(line, |line| script.line(line))?;
    if let Some(path) = options.activity() {
        with_file(path, |file| script.activity(&mut Text::new(file, options.encoding())?))?;
    }
    script.run(options.activity().is_some())
}

impl Script<'_> {
    fn line(&mut self, line: &str) -> Result<(), Error> {
        match command::parse(line)? {
            Line::Command { node, at, action, label } => self.add(node, at, action, label),
            Line::Irrelevant => Ok(()),
            Line::Foreign => {
                let warning = || format!("{} is not about movement and was left out", quoted(line));
                self.builder.warn("foreign", warning);
                Ok(())
            }
        }
    }

    fn activity(&mut self, text: &mut Text) -> Result<(), Error> {
        let known = self.nodes.len();
        let mut commands = 0;
        text.each_line(String::new(), |line| match command::parse(line)? {
            Line::Command { action: Action::On | Action::Off, node, .. } => {
                commands += 1;
                self.line(line)?;
                let stranger = || format!("node {} is not in the movement file", quoted(node));
                if self.nodes.len() > known { Err(Error::new(stranger())) } else { Ok(()) }
            }
            Line::Irrelevant => Ok(()),
            _ => Err(Error::new("this is not an activity file, which only starts and stops nodes")),
        })?;
        if commands == 0 { Err(Error::new("the activity file is empty")) } else { Ok(()) }
    }

    fn add(
        &mut self,
        name: &str,
        at: Option<Time>,
        action: Action,
        label: Option<&str>,
    ) -> Result<(), Error> {
        let index = self.builder.vehicle(name)?;
        self.nodes.resize_with(self.builder.tracks.len(), Node::default);
        let node = &mut self.nodes[index];
        if let (None, Some(label)) = (&node.label, label) {
            check_id(label)?;
            node.label = Some(label.into());
        }
        match (at, action) {
            (None, Action::SetX(x)) => node.x = Some(x),
            (None, Action::SetY(y)) => node.y = Some(y),
            _ if node.events.len() == limits::COMMANDS => {
                let (name, limit) = (quoted(name), limits::COMMANDS);
                let cause = format!("node {name} has more than the limit of {limit} commands");
                return Err(Error::new(cause));
            }
            _ => {
                let time = at.unwrap_or_default();

                self.builder.charge(SAMPLES_PER_COMMAND)?;
                append(&mut node.events, (time, action))?;
            }
        }
        Ok(())
    }

    fn run(mut self, has_activity: bool) -> Result<(), Error> {
        let mut labels = Vec::new();
        for (index, mut node) in std::mem::take(&mut self.nodes).into_iter().enumerate() {
            node.events.sort_by_key(|&(time, _)| time);
            let name = quoted(self.builder.tracks[index].id());
            let start = self.start_of(&name, &node)?;
            let track = &mut self.builder.tracks[index];
            track.path = replay::replay(start, &node.events);
            track.path.shrink_to_fit();
            if track.path.is_empty() {
                self.builder.warn("off", || format!("node {name} is never on and was left out"));
            } else if has_activity && track.stays() {
                self.builder
                    .warn("active", || format!("the activity file never stops node {name}"));
            } else if track.stays() && departs_like_sumo(start, &node.events) {
                self.builder.warn("activity", || {
                    format!(
                        "node {name} is present before its first move and after its last; if \
                         SUMO exported this file, set activity to its activity file"
                    )
                });
            }
            labels.push(node.label);
        }
        self.order_and_name(labels);
        Ok(())
    }

    fn start_of(&mut self, name: &str, node: &Node) -> Result<Point, Error> {
        let moves = |(_, action): &(Time, Action)| {
            matches!(action, Action::SetX(_) | Action::SetY(_) | Action::Head { .. })
        };
        let fault = match (node.x, node.y) {
            (Some(x), Some(y)) => return Ok(Point::new(x, y)),
            (None, None) if node.events.iter().any(moves) => {
                let warning = || format!("node {name} has no initial position and starts at 0, 0");
                self.builder.warn("position", warning);
                return Ok(Point::default());
            }
            (None, None) => "has no position; an activity file goes in the option activity",
            _ => "has only one of X_ and Y_; is the file cut off?",
        };
        Err(Error::new(format!("node {name} {fault}")))
    }

    /// Sorts by node number, and then takes the ids from the comments unless two would clash.
    fn order_and_name(self, labels: Vec<Option<Arc<str>>>) {
        let mut nodes = Vec::from_iter(self.builder.tracks.drain(..).zip(labels));
        nodes.sort_by_cached_key(|(track, _)| track.id().parse::<u64>().unwrap_or(u64::MAX));
        let mut seen = HashSet::new();
        let distinct =
            nodes.iter().all(|(track, label)| seen.insert(label.as_ref().unwrap_or(&track.id)));
        if !distinct {
            self.builder
                .warn("labels", || "the ids in the comments repeat and were not used".into());
        }
        for (mut track, label) in nodes {
            track.id = label.filter(|_| distinct).unwrap_or(track.id);
            self.builder.tracks.push(track);
        }
    }
}

/// SUMO's exporter begins each vehicle with a move to where it already is.
fn departs_like_sumo(start: Point, events: &[(Time, Action)]) -> bool {
    let Some(&(time, Action::Head { to, .. })) = events.first() else { return false };
    to == start && time > Time::ZERO
}
