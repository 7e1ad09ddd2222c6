use std::fmt;
use std::sync::Arc;

use super::sample::{Sample, Then};
use crate::types::{Motion, Point, Time};

/// One node's presence and movement.
#[derive(Clone)]
pub struct Track {
    pub(super) id: Arc<str>,
    /// In time order, and related as each one's [`Then`] says. The last one leaves or stays.
    pub(super) path: Vec<Sample>,
}

/// A straight piece of a track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leg {
    pub from: Time,
    /// Not part of the leg, except that it equals `from` at the final instant of a spell.
    pub until: Time,
    /// At `from`.
    pub position: Point,
    pub velocity: Point,
}

/// Where a track was last read. Reading at a slightly later time then needs no search.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor(usize);

impl Track {
    /// The node's name in the file. No two tracks of a trace share one.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The spans in which the node is present, in order and with both ends included. The last one
    /// ends at [`Time::MAX`] if the node never leaves.
    pub fn spells(&self) -> impl Iterator<Item = (Time, Time)> {
        self.path.split_inclusive(|sample| sample.then() == Then::Leave).map(|spell| {
            let last = spell[spell.len() - 1];
            (spell[0].time, if last.then() == Then::Stay { Time::MAX } else { last.time })
        })
    }

    /// Where the node is and how it moves, or `None` while it is absent.
    ///
    /// The position is exact at samples and linear between them. Speed and heading are those of
    /// the latest sample if the file gives them, and otherwise follow from the displacement. A
    /// stopped node keeps its last heading.
    pub fn motion_at(&self, time: Time) -> Option<Motion> {
        self.motion_near(time, &mut Cursor::default())
    }

    pub(crate) fn motion_near(&self, time: Time, cursor: &mut Cursor) -> Option<Motion> {
        let index = self.index_at(time, cursor)?;
        let leg = self.leg(index);
        let position = leg.position + leg.velocity * (time - leg.from).as_secs_f64();
        Some(Motion { position, ..self.motion(index) })
    }

    /// The number of positions kept.
    pub fn samples(&self) -> usize {
        self.path.len()
    }

    /// The straight piece that covers `time`, or `None` while the node is absent.
    pub(crate) fn leg_at(&self, time: Time) -> Option<Leg> {
        self.leg_near(time, &mut Cursor::default())
    }

    pub(crate) fn leg_near(&self, time: Time, cursor: &mut Cursor) -> Option<Leg> {
        self.index_at(time, cursor).map(|index| self.leg(index))
    }

    pub(super) fn stays(&self) -> bool {
        self.path.last().is_some_and(|last| last.then() == Then::Stay)
    }

    /// The motion at one sample.
    pub(super) fn motion(&self, index: usize) -> Motion {
        let sample = &self.path[index];
        if let (Some(speed), Some(heading)) = (sample.speed(), sample.heading()) {
            return Motion::new(sample.position, speed, heading);
        }
        let seen = Motion::from_velocity(sample.position, self.velocity(index), 0.0);
        let heading = sample.heading().unwrap_or(seen.heading);
        Motion::new(sample.position, sample.speed().unwrap_or(seen.speed), heading)
    }

    /// Gives each standstill the heading before it, so that no query has to search backwards.
    pub(super) fn keep_headings(&mut self) {
        for index in 1..self.path.len() {
            if self.path[index].heading().is_none() && self.velocity(index).length() == 0.0 {
                self.path[index] = self.path[index].with_heading(self.motion(index - 1).heading);
            }
        }
    }

    fn index_at(&self, time: Time, cursor: &mut Cursor) -> Option<usize> {
        let has_begun = |index| self.path.get(index).is_some_and(|at: &Sample| at.time <= time);
        let near =
            (cursor.0..cursor.0 + 2).find(|&index| has_begun(index) && !has_begun(index + 1));
        let index =
            near.or_else(|| self.path.partition_point(|at| at.time <= time).checked_sub(1))?;
        cursor.0 = index;
        let sample = &self.path[index];
        (sample.then() != Then::Leave || sample.time == time).then_some(index)
    }

    fn leg(&self, index: usize) -> Leg {
        let sample = &self.path[index];
        let until = match sample.then() {
            Then::Move => self.path[index + 1].time,
            Then::Jump | Then::Leave => sample.time,
            Then::Stay => Time::MAX,
        };
        Leg { from: sample.time, until, position: sample.position, velocity: self.velocity(index) }
    }

    /// A node that jumps or leaves still has the velocity with which it came.
    fn velocity(&self, index: usize) -> Point {
        let sample = &self.path[index];
        match (sample.then(), self.path[..index].last()) {
            (Then::Move, _) => sample.velocity_to(&self.path[index + 1]),
            (Then::Jump | Then::Leave, Some(before)) if before.then() == Then::Move => {
                before.velocity_to(sample)
            }
            _ => Point::default(),
        }
    }
}

impl fmt::Debug for Track {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Track").field("id", &self.id).field("samples", &self.samples()).finish()
    }
}

/// The part of an unbroken path from `from`, when it must have begun, to `to`, when the node
/// leaves. The node stands at the path's end, for ever if `to` is [`Time::MAX`].
pub(super) fn clip(path: &[Sample], from: Time, to: Time) -> Vec<Sample> {
    let at = |index: usize, time: Time| {
        let mut sample = path[index];
        if let Some(next) = path.get(index + 1) {
            sample.position = sample.towards(next, time);
        }
        sample.time = time;
        sample.and_then(Then::Move)
    };
    let first = path.partition_point(|sample| sample.time <= from);
    let last = path.partition_point(|sample| sample.time < to).max(first);
    let mut part = vec![at(first - 1, from)];
    part.extend(&path[first..last]);
    if from < to && to < Time::MAX {
        let exact = path.get(last).filter(|sample| sample.time == to);
        part.push(exact.copied().unwrap_or_else(|| at(last - 1, to)));
    }
    if let Some(end) = part.last_mut() {
        *end = end.and_then(if to == Time::MAX { Then::Stay } else { Then::Leave });
    }
    part
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::{ReadOptions, Trace};

    #[test]
    fn legs_cover_each_spell_and_nothing_else() {
        let table = "time,id,x,y,then\n0,a,0,0,move\n2,a,8,0,jump\n2,a,1,0,move\n3,a,2,0,leave\n\
                     5,a,9,0,stay\n";
        let trace = Trace::read(table.as_bytes(), &ReadOptions::default()).unwrap();
        let leg_at = |secs| trace.tracks()[0].leg_at(Time::from_secs(secs));
        let leg = |from, until, x, speed| {
            let (position, velocity) = (Point::new(x, 0.0), Point::new(speed, 0.0));
            Some(Leg { from: Time::from_secs(from), until, position, velocity })
        };
        assert_eq!([leg_at(-1), leg_at(4)], [None, None]);
        assert_eq!(leg_at(1), leg(0, Time::from_secs(2), 0.0, 4.0));
        assert_eq!(leg_at(2), leg(2, Time::from_secs(3), 1.0, 1.0));
        assert_eq!(leg_at(3), leg(3, Time::from_secs(3), 2.0, 1.0));
        assert_eq!(leg_at(99), leg(5, Time::MAX, 9.0, 0.0));
    }
}
