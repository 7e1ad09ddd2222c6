//! What FCD files and tables share: rows of samples, from which presence has to be worked out.

use std::collections::HashSet;

use super::ReadOptions;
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
    /// It is sampled at a steady rate, and a sample is missing.
    MissedBeat,
    /// Either, for SUMO's CSV, which may leave out empty steps.
    MissedStepOrBeat,
    /// The file says so.
    Stated,
}

pub struct Sampled<'a> {
    pub builder: &'a mut Builder,
    absence: Absence,
    steps: Vec<Time>,
    /// The current step's vehicles, and its persons, who may turn out to sit in them.
    seats: Vec<Point>,
    persons: Vec<(String, Sample)>,
}

impl<'a> Sampled<'a> {
    pub fn new(builder: &'a mut Builder, absence: Absence) -> Sampled<'a> {
        Sampled { builder, absence, steps: Vec::new(), seats: Vec::new(), persons: Vec::new() }
    }

    pub fn last_step(&self) -> Option<Time> {
        self.steps.last().copied()
    }

    /// Says that the rows which follow belong to the time step `time`.
    pub fn step(&mut self, time: Time) -> Result<(), Error> {
        if self.last_step() != Some(time) {
            self.end_step()?;
            self.builder.charge(1)?;
            append(&mut self.steps, time)?;
        }
        Ok(())
    }

    pub fn vehicle(&mut self, id: &str, sample: Sample) -> Result<(), Error> {
        let node = self.builder.vehicle(id)?;
        if self.add(node, sample)? && !self.steps.is_empty() {
            append(&mut self.seats, sample.position)?;
        }
        Ok(())
    }

    pub fn person(&mut self, id: &str, sample: Sample) -> Result<(), Error> {
        check_id(id)?;
        if self.persons.len() == limits::NODES {
            let cause = format!("a time step has more than the limit of {} nodes", limits::NODES);
            return Err(Error::new(cause));
        }
        append(&mut self.persons, (id.to_owned(), sample))
    }

    /// SUMO gives a passenger exactly the position of the vehicle, and by default no other mark.
    fn end_step(&mut self) -> Result<(), Error> {
        if !self.persons.is_empty() {
            let key = |point: &Point| (point.x.to_bits(), point.y.to_bits());
            let seats: HashSet<_> = self.seats.iter().map(key).collect();
            for (id, sample) in std::mem::take(&mut self.persons) {
                if !seats.contains(&key(&sample.position)) {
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
        let track = &self.builder.tracks[node];
        if let Some(last) = track.path.last()
            && last.time == sample.time
            && last.then() != Then::Jump
        {
            let warning = repeated(track.id(), last, &sample)?;
            self.builder.warn("repeated", || warning);
            return Ok(false);
        }
        self.builder.push(node, sample).map(|()| true)
    }

    /// Puts the samples in order and marks the absences.
    pub fn finish(mut self, options: &ReadOptions) -> Result<(), Error> {
        self.end_step()?;
        self.steps.sort_unstable();
        self.steps.dedup();
        for node in 0..self.builder.tracks.len() {
            self.put_in_order(node)?;
            self.mark_absences(node, options.max_gap());
        }
        Ok(())
    }

    fn put_in_order(&mut self, node: usize) -> Result<(), Error> {
        let track = &mut self.builder.tracks[node];
        let id = track.id.clone();
        let mut path = std::mem::take(&mut track.path);
        if !path.is_sorted_by_key(|sample| sample.time) {
            // An unstable sort needs no memory. The key keeps a jump before its landing.
            path.sort_unstable_by_key(|sample| (sample.time, sample.then() != Then::Jump));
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
                _ if same_time => {
                    let warning = repeated(&id, &pair[0], &pair[1])?;
                    self.builder.warn("repeated", || warning);
                }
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

    fn mark_absences(&mut self, node: usize, max_gap: Option<Time>) {
        let track = &mut self.builder.tracks[node];
        let by_beat = matches!(self.absence, Absence::MissedBeat | Absence::MissedStepOrBeat);
        let beat = (by_beat && max_gap.is_none()).then(|| steady_beat(&track.path)).flatten();
        let longest = max_gap.or(beat.map(|beat| beat + beat / 2)).unwrap_or(Time::MAX);
        let steps = if max_gap.is_none() { &self.steps[..] } else { &[] };
        let mut step = 0;
        let mut first_gap = None;
        for index in 1..track.path.len() {
            let (before, time) = (track.path[index - 1], track.path[index].time);
            if steps.get(step) != Some(&before.time) {
                step = steps.partition_point(|&listed| listed < before.time);
            }
            step += 1;
            let missed = steps.get(step).is_some_and(|&listed| listed < time);
            if missed || time - before.time > longest {
                track.path[index - 1] = before.and_then(Then::Leave);
                first_gap.get_or_insert((before.time, time));
            }
        }
        if let (Absence::MissedBeat, None, Some((from, to))) = (self.absence, max_gap, first_gap) {
            let id = quoted(track.id());
            self.builder.warn("gap", || {
                format!(
                    "{id} has no rows between {from} and {to} and counts as absent; set \
                     max_gap=never to interpolate instead"
                )
            });
        }
    }
}

/// The warning for a second sample at one time, or an error if the two disagree.
fn repeated(id: &str, first: &Sample, second: &Sample) -> Result<String, Error> {
    let (id, time) = (quoted(id), first.time);
    match first.position == second.position {
        true => Ok(format!("{id} is listed twice at {time}; the repeat was left out")),
        false => Err(Error::new(format!("{id} is in two places at {time}"))),
    }
}

/// The interval that most of a path's samples keep, to within a quarter.
fn steady_beat(path: &[Sample]) -> Option<Time> {
    let mut intervals = Vec::from_iter(path.windows(2).map(|pair| pair[1].time - pair[0].time));
    let middle = intervals.len().checked_sub(1)? / 2;
    let beat = *intervals.select_nth_unstable(middle).1;
    let on_beat = beat - beat / 4..=beat + beat / 4;
    let steady = intervals.iter().filter(|interval| on_beat.contains(interval)).count();
    (2 * steady > intervals.len()).then_some(beat)
}
