//! What FCD files and tables share: rows of samples, from which presence has to be worked out.

use std::collections::HashSet;

use super::cut::Cut;
use super::holes::{Beat, Holes};
use super::options::ReadOptions;
use super::value;
use crate::trace::Error;
use crate::trace::builder::{Builder, append, check_id};
use crate::trace::error::quoted;
use crate::trace::limits;
use crate::trace::sample::{Sample, Then};
use crate::types::{Point, Time};

/// What shows that a node was away between two of its samples.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Absence {
    /// A time step in between does not list it.
    MissedStep,
    /// It is sampled at a steady rate, and more is missing than a few fixes.
    MissedBeat,
    /// A missed step or a single missing sample, for SUMO's CSV, which may leave out empty steps.
    MissedStepOrBeat,
    /// The file says so.
    Stated,
}

/// What the file shows a row to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Who {
    Vehicle,
    Person,
    /// On no lane: a person, or a vehicle in SUMO's mesoscopic model.
    Either,
}

/// What a file states beside a position. An error is a value that cannot be used.
pub type Stated = Option<Result<f64, Error>>;

pub struct Sampled<'a> {
    pub builder: &'a mut Builder,
    pub cut: Cut,
    absence: Absence,
    max_gap: Option<Time>,
    steps: Vec<Time>,
    /// The current step's vehicles, and its persons, who may turn out to sit in them.
    seats: Vec<Point>,
    persons: Vec<(String, Sample, Who)>,
    /// For each node, whether its latest row was outside the area; and the first row of each such run.
    is_outside: Vec<bool>,
    exits: Vec<(usize, Time)>,
    bridged: Holes,
    absences: Holes,
    tally: Tally,
}

/// Counts the rows, since a file that is mostly faults is not being read as it was meant.
#[derive(Default)]
struct Tally {
    rows: u64,
    faults: u64,
    first_fault: Option<Error>,
    /// The span of the rows that are outside the cut.
    cut_away: Option<(Time, Time)>,
}

impl<'a> Sampled<'a> {
    pub fn new(builder: &'a mut Builder, absence: Absence, options: &ReadOptions) -> Sampled<'a> {
        Sampled {
            builder,
            // Waypoints are cut once they are all known.
            cut: if absence == Absence::Stated { Cut::new(None, None) } else { options.cut() },
            absence,
            max_gap: options.max_gap(),
            steps: Vec::new(),
            seats: Vec::new(),
            persons: Vec::new(),
            is_outside: Vec::new(),
            exits: Vec::new(),
            bridged: Holes::default(),
            absences: Holes::default(),
            tally: Tally::default(),
        }
    }

    /// Leaves out a row that cannot be used.
    pub fn set_aside(&mut self, kind: &'static str, fault: Error) -> Result<(), Error> {
        self.tally.rows += 1;
        self.count_fault(kind, fault, "the row was set aside")
    }

    pub fn without_position(&mut self, id: &str, time: Time, fault: Error) -> Result<(), Error> {
        if !self.cut.has_time(time) {
            return Ok(());
        }
        self.set_aside(
            "position",
            Error::new(format!("{} has no position at {time}: {fault}", quoted(id))),
        )
    }

    fn count_fault(
        &mut self,
        kind: &'static str,
        fault: Error,
        outcome: &str,
    ) -> Result<(), Error> {
        self.tally.faults += 1;
        self.tally.first_fault.get_or_insert_with(|| fault.clone());
        self.builder.warnings.doubt(kind, fault, outcome)
    }

    /// Says where the rows since the last call are in the file.
    pub fn place(&mut self, locate: impl Fn(Error) -> Error) {
        self.builder.warnings.place(|| locate(Error::new("")).to_string());
        if self.tally.faults == 1 {
            self.tally.first_fault = self.tally.first_fault.take().map(locate);
        }
    }

    /// Adds the speed and heading that a row states.
    pub fn with_motion(
        &mut self,
        mut sample: Sample,
        speed: Stated,
        heading: Stated,
    ) -> Result<Sample, Error> {
        const OUTCOME: &str = "it follows from the displacement instead";
        match speed.map(|speed| value::speed(speed?)) {
            Some(Ok(speed)) => sample = sample.with_speed(speed),
            Some(Err(fault)) => self.builder.warnings.doubt("speed", fault, OUTCOME)?,
            None => {}
        }
        match heading.map(|heading| value::heading(heading?)) {
            Some(Ok(heading)) => sample = sample.with_heading(heading),
            Some(Err(fault)) => self.builder.warnings.doubt("heading", fault, OUTCOME)?,
            None => {}
        }
        Ok(sample)
    }

    pub fn last_step(&self) -> Option<Time> {
        self.steps.last().copied()
    }

    /// Says that the rows which follow belong to the time step `time`.
    pub fn step(&mut self, time: Time) -> Result<(), Error> {
        if self.last_step() != Some(time) && self.cut.has_time(time) {
            self.end_step()?;
            self.builder.charge(1)?;
            append(&mut self.steps, time)?;
        }
        Ok(())
    }

    pub fn vehicle(&mut self, id: &str, sample: Sample) -> Result<(), Error> {
        self.node(id, sample, Who::Vehicle)
    }

    pub fn node(&mut self, id: &str, sample: Sample, who: Who) -> Result<(), Error> {
        self.tally.rows += 1;
        if !self.cut.has_time(sample.time) || !self.cut.has_place(sample.position) {
            return self.cut_away(id, sample.time, who);
        }
        if who == Who::Vehicle {
            let node = self.builder.vehicle(id)?;
            if self.add(node, sample)? && !self.steps.is_empty() {
                append(&mut self.seats, sample.position)?;
            }
            return Ok(());
        }
        check_id(id)?;
        if self.persons.len() == limits::NODES {
            let cause = format!("a time step has more than the limit of {} nodes", limits::NODES);
            return Err(Error::new(cause));
        }
        append(&mut self.persons, (id.to_owned(), sample, who))
    }

    fn cut_away(&mut self, id: &str, time: Time, who: Who) -> Result<(), Error> {
        let (first, last) = self.tally.cut_away.unwrap_or((time, time));
        self.tally.cut_away = Some((first.min(time), last.max(time)));
        let known = self.cut.has_time(time).then(|| self.builder.known(id, who != Who::Vehicle));
        let Some(node) = known.flatten() else { return Ok(()) };
        self.is_outside.resize(self.builder.tracks.len(), false);
        match std::mem::replace(&mut self.is_outside[node], true) {
            true => Ok(()),
            false => append(&mut self.exits, (node, time)),
        }
    }

    /// SUMO gives a passenger exactly the position of the vehicle, and by default no other mark.
    fn end_step(&mut self) -> Result<(), Error> {
        if !self.persons.is_empty() {
            let key = |point: &Point| (point.x.to_bits(), point.y.to_bits());
            let seats: HashSet<_> = self.seats.iter().map(key).collect();
            let off_lane = self.persons.iter().filter(|(.., who)| *who == Who::Either);
            let off_lane: HashSet<_> =
                off_lane.map(|(_, sample, _)| key(&sample.position)).collect();
            for (id, sample, who) in std::mem::take(&mut self.persons) {
                let at = key(&sample.position);
                if !(seats.contains(&at) || (who == Who::Person && off_lane.contains(&at))) {
                    let node = self.builder.person(&id)?;
                    self.add(node, sample)?;
                }
            }
        }
        self.seats.clear();
        Ok(())
    }

    /// Returns false for a repeated row.
    fn add(&mut self, node: usize, sample: Sample) -> Result<bool, Error> {
        if let Some(is_outside) = self.is_outside.get_mut(node) {
            *is_outside = false;
        }
        let track = &self.builder.tracks[node];
        if let Some(&last) = track.path.last()
            && last.time == sample.time
            && last.then() != Then::Jump
        {
            let id = track.id.clone();
            return self.repeated(&id, &last, &sample).map(|()| false);
        }
        self.builder.push(node, sample).map(|()| true)
    }

    /// Reports a second sample at one time.
    fn repeated(&mut self, id: &str, first: &Sample, second: &Sample) -> Result<(), Error> {
        let (id, time) = (quoted(id), first.time);
        if first.position == second.position {
            let fault = Error::new(format!("{id} is listed twice at {time}"));
            return self.builder.warnings.doubt("repeated", fault, "the repeat was left out");
        }
        let fault = Error::new(format!("{id} is in two places at {time}"));
        self.count_fault("two places", fault, "the first was kept")
    }

    /// Puts the samples in order and marks the absences.
    pub fn finish(mut self) -> Result<(), Error> {
        self.end_step()?;
        self.steps.sort_unstable();
        self.steps.dedup();
        for node in 0..self.builder.tracks.len() {
            self.put_in_order(node)?;
        }
        for (node, time) in std::mem::take(&mut self.exits) {
            let path = &mut self.builder.tracks[node].path;
            if let Some(before) = path.partition_point(|sample| sample.time < time).checked_sub(1) {
                path[before] = path[before].and_then(Then::Leave);
            }
        }
        for node in 0..self.builder.tracks.len() {
            self.mark_absences(node);
        }
        let warnings = &mut self.builder.warnings;
        self.bridged.report(
            warnings,
            "bridged",
            "nodes move straight across",
            "set max_gap to the seconds beyond which a node is absent",
        );
        self.absences.report(
            warnings,
            "gap",
            "nodes count as absent during",
            "set max_gap=never to interpolate instead",
        );
        match self.tally {
            Tally { rows, faults, first_fault: Some(fault), .. } if 2 * faults > rows => Err(fault
                .followed_by(&format!(
                    "{faults} of {rows} rows cannot be used, so check the columns"
                ))),
            Tally { cut_away: Some((first, last)), .. } if self.builder.tracks.is_empty() => {
                Err(Error::new(format!(
                    "no row is inside time_window and area; the file's times run from {first} to {last}"
                )))
            }
            _ => Ok(()),
        }
    }

    fn put_in_order(&mut self, node: usize) -> Result<(), Error> {
        let track = &mut self.builder.tracks[node];
        let id = track.id.clone();
        let mut path = std::mem::take(&mut track.path);
        if !path.is_sorted_by_key(|sample| sample.time) {
            // The key keeps a jump before its landing.
            path.sort_by_key(|sample| (sample.time, sample.then() != Then::Jump));
            let warning = || format!("the rows of {} were put in time order", quoted(&id));
            self.builder.warn("order", warning);
        }
        for pair in path.windows(2) {
            let same_time = pair[0].time == pair[1].time;
            match pair[0].then() {
                Then::Jump if same_time => {}
                then @ (Then::Jump | Then::Stay) => {
                    return Err(Error::new(format!(
                        "{} is said to {} at {}, but its next row is at {}",
                        quoted(&id),
                        then.name(),
                        pair[0].time,
                        pair[1].time
                    )));
                }
                _ if same_time => self.repeated(&id, &pair[0], &pair[1])?,
                _ => {}
            }
        }
        let goes_on = |last: &Sample| matches!(last.then(), Then::Move | Then::Jump);
        if self.absence == Absence::Stated && path.last().is_some_and(goes_on) {
            let warning =
                || format!("{} neither leaves nor stays; is the file cut off?", quoted(&id));
            self.builder.warn("unfinished", warning);
        }
        path.dedup_by(|next, kept| kept.time == next.time && kept.then() != Then::Jump);
        self.builder.tracks[node].path = path;
        Ok(())
    }

    fn mark_absences(&mut self, node: usize) {
        let (track, max_gap) = (&mut self.builder.tracks[node], self.max_gap);
        let by_beat = matches!(self.absence, Absence::MissedBeat | Absence::MissedStepOrBeat);
        let beat = (by_beat && max_gap.is_none()).then(|| Beat::of(&track.path)).flatten();
        // A simulator misses no fix.
        let may_miss_fixes = self.absence == Absence::MissedBeat;
        let steps = if max_gap.is_none() { &self.steps[..] } else { &[] };
        let mut step = 0;
        for index in 1..track.path.len() {
            let (before, after) = (track.path[index - 1], track.path[index]);
            if steps.get(step) != Some(&before.time) {
                step = steps.partition_point(|&listed| listed < before.time);
            }
            step += 1;
            let is_absent = match beat.filter(|beat| beat.is_hole(&before, &after)) {
                _ if before.then() == Then::Leave => false,
                Some(beat) if may_miss_fixes => {
                    let is_bridged = beat.can_bridge(&before, &after);
                    let holes = if is_bridged { &mut self.bridged } else { &mut self.absences };
                    holes.add(&track.id, before.time, after.time);
                    !is_bridged
                }
                Some(_) => true,
                None => {
                    steps.get(step).is_some_and(|&listed| listed < after.time)
                        || max_gap.is_some_and(|longest| after.time - before.time > longest)
                }
            };
            if is_absent {
                track.path[index - 1] = before.and_then(Then::Leave);
            }
        }
    }
}
