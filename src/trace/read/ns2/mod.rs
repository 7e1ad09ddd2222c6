//! ns-2 movement files, and the activity file that SUMO's exporter writes beside one.
//!
//! Commands may come in any order, so all are collected before any is run.

mod command;
mod ending;
mod replay;

use std::collections::HashSet;
use std::sync::Arc;

use super::files::{Files, with_file};
use super::options::ReadOptions;
use super::text::Text;
use super::{degrees, places};
use crate::trace::builder::{Builder, append, check_id};
use crate::trace::error::quoted;
use crate::trace::{Error, limits};
use crate::types::{LatLon, Origin, Point, Time};
pub use command::recognises;
use command::{Action, Line};
use ending::Ending;

/// The samples that a command is counted as: it takes 40 bytes, and can start and end a trip.
const SAMPLES_PER_COMMAND: usize = 2;

#[derive(Default)]
struct Node {
    x: Option<f64>,
    y: Option<f64>,
    z: f64,
    events: Vec<(Time, Action)>,
    /// The id that a comment gives it.
    label: Option<Arc<str>>,
}

impl Node {
    fn places(&self) -> impl Iterator<Item = Point> + Clone {
        let destinations = self.events.iter().filter_map(|(_, action)| match *action {
            Action::Head { to, .. } | Action::Climb { to, .. } => Some(to),
            _ => None,
        });
        self.x.zip(self.y).map(|(x, y)| Point::new(x, y)).into_iter().chain(destinations)
    }

    /// Each axis is projected alone, since a command may give only one.
    fn project(&mut self, origin: Origin) {
        let LatLon { latitude, longitude } = origin.place();
        let east = |longitude| origin.to_point(LatLon { latitude, longitude }).x;
        let north = |latitude| origin.to_point(LatLon { latitude, longitude }).y;
        (self.x, self.y) = (self.x.map(east), self.y.map(north));
        for (_, action) in &mut self.events {
            match action {
                Action::SetX(x) => *x = east(*x),
                Action::SetY(y) => *y = north(*y),
                Action::Head { to, .. } | Action::Climb { to, .. } => {
                    *to = Point::new(east(to.x), north(to.y))
                }
                _ => {}
            }
        }
    }
}

struct Script<'a> {
    builder: &'a mut Builder,
    /// In step with the builder's tracks.
    nodes: Vec<Node>,
    ending: Ending,
}

pub fn read(
    text: &mut Text,
    is_from_setdest: bool,
    files: &dyn Files,
    builder: &mut Builder,
    options: &ReadOptions,
) -> Result<(), Error> {
    let mut script = Script { builder, nodes: Vec::new(), ending: Ending::new(is_from_setdest) };
    text.each_line(|line| script.line(line))?;
    if let Some(path) = options.activity() {
        with_file(files, path, |file| script.activity(&mut Text::new(file, options.encoding())?))?;
    }
    let in_degrees = script.project(options)?;
    let ending = script.run(options.activity().is_some())?;
    if !options.cut().has_end() {
        ending.apply(builder);
    }
    options.cut().apply(builder, in_degrees)
}

impl Script<'_> {
    fn line(&mut self, line: &str) -> Result<(), Error> {
        match command::parse(line)? {
            Line::Command { node, at, action, label } => self.add(node, at, action, label),
            Line::Hops { at } => {
                self.ending.note_hops(at);
                Ok(())
            }
            Line::Irrelevant => Ok(()),
            Line::Foreign => {
                let fault = Error::new(format!("{} is not about movement", quoted(line)));
                self.builder.warnings.doubt("foreign", fault, "it was left out")
            }
        }
    }

    /// Brings degrees to metres before any trip is run, since the speeds are in metres a second.
    fn project(&mut self, options: &ReadOptions) -> Result<bool, Error> {
        let places = self.nodes.iter().flat_map(Node::places);
        if !degrees::are_waypoints_degrees(places.clone(), options)? {
            return Ok(false);
        }
        if let Some(Point { x, y }) = places.clone().find(|&at| !places::is_on_earth(at)) {
            return Err(Error::new(format!("{x}, {y} is no longitude and latitude")));
        }
        self.builder.origin = degrees::origin_for(places)?;
        if let Some(origin) = self.builder.origin {
            self.nodes.iter_mut().for_each(|node| node.project(origin));
        }
        Ok(true)
    }

    fn activity(&mut self, text: &mut Text) -> Result<(), Error> {
        let known = self.nodes.len();
        let mut commands = 0;
        text.each_line(|line| match command::parse(line)? {
            Line::Command { action: Action::On | Action::Off, node, .. } => {
                commands += 1;
                self.line(line)?;
                let stranger = || format!("node {} is not in the movement file", quoted(node));
                if self.nodes.len() > known { Err(Error::new(stranger())) } else { Ok(()) }
            }
            Line::Irrelevant | Line::Hops { .. } => Ok(()),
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
        match action {
            Action::SetZ(height) => self.builder.note_height(height),
            Action::Climb { height, .. } => self.builder.note_height(height.into()),
            _ => {}
        }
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
            (None, Action::SetZ(z)) => node.z = z,
            (_, Action::SetZ(_)) => {}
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

    fn run(mut self, has_activity: bool) -> Result<Ending, Error> {
        let mut labels = Vec::new();
        for (index, mut node) in std::mem::take(&mut self.nodes).into_iter().enumerate() {
            node.events.sort_by_key(|&(time, _)| time);
            let name = quoted(self.builder.tracks[index].id());
            let start = self.start_of(&name, &node)?;
            let track = &mut self.builder.tracks[index];
            track.path = replay::replay(start, node.z, &node.events);
            self.ending.note(&node.events);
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
        Ok(self.ending)
    }

    fn start_of(&mut self, name: &str, node: &Node) -> Result<Point, Error> {
        let moves = |(_, action): &(Time, Action)| {
            matches!(
                action,
                Action::SetX(_) | Action::SetY(_) | Action::Head { .. } | Action::Climb { .. }
            )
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
    fn order_and_name(&mut self, labels: Vec<Option<Arc<str>>>) {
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
