//! Keeps the part of a file that lies in a time window and an area.

use super::places::place;
use super::{calendar, value};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::sample::{Sample, Then};
use crate::types::{Origin, Point, Time};

/// One end of a window.
#[derive(Clone, Copy, Debug)]
pub struct End {
    time: Time,
    is_date: bool,
}

/// Both include their edges.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    from: End,
    to: End,
    /// The south-west and north-east corners.
    area: Option<[Point; 2]>,
}

const OPEN: [End; 2] =
    [End { time: Time::MIN, is_date: false }, End { time: Time::MAX, is_date: false }];

/// `FROM..TO`, or `FROM,TO`.
pub fn window(text: &str) -> Option<[End; 2]> {
    let (from, to) = text.split_once("..").or(text.split_once(','))?;
    let end = |text: &str, open| match text.trim() {
        "" => Some(open),
        date if calendar::is_date(date) => {
            Some(End { time: calendar::parse(date, None).ok()?.0, is_date: true })
        }
        secs => Some(End { time: value::time(value::seconds(secs).ok()?).ok()?, is_date: false }),
    };
    let (from, to) = (end(from, OPEN[0])?, end(to, OPEN[1])?);
    (from.time <= to.time).then_some([from, to])
}

/// `WEST,SOUTH,EAST,NORTH`.
pub fn area(text: &str) -> Option<[Point; 2]> {
    let numbers = text.split(',').map(|number| value::number("area", number).ok());
    let [west, south, east, north] = numbers.collect::<Option<Vec<_>>>()?.try_into().ok()?;
    (west <= east && south <= north).then_some([Point::new(west, south), Point::new(east, north)])
}

impl Cut {
    pub fn new(window: Option<[End; 2]>, area: Option<[Point; 2]>) -> Cut {
        let [from, to] = window.unwrap_or(OPEN);
        Cut { from, to, area }
    }

    fn keeps_all(&self) -> bool {
        self.area.is_none() && self.from.time == Time::MIN && !self.has_end()
    }

    pub fn has_end(&self) -> bool {
        self.to.time < Time::MAX
    }

    pub fn has_area(&self) -> bool {
        self.area.is_some()
    }

    /// Makes ends that were given as dates count from `zero`, as the file's times do.
    pub fn count_dates_from(&mut self, zero: Time) {
        for end in [&mut self.from, &mut self.to].into_iter().filter(|end| end.is_date) {
            *end = End { time: end.time - zero, is_date: false };
        }
    }

    /// The same cut for a file in degrees, once that is projected around `origin`.
    fn projected(self, origin: Origin) -> Cut {
        Cut { area: self.area.map(|area| area.map(|at| origin.to_point(place(at)))), ..self }
    }

    pub fn has_time(&self, time: Time) -> bool {
        (self.from.time..=self.to.time).contains(&time)
    }

    pub fn has_place(&self, at: Point) -> bool {
        self.area.is_none_or(|[low, high]| at.max(low).min(high) == at)
    }

    fn has(&self, sample: &Sample) -> bool {
        self.has_time(sample.time) && self.has_place(sample.position)
    }

    /// Cuts tracks of waypoints. `in_degrees` says that they have been projected, and the area has not.
    pub fn apply(self, builder: &mut Builder, in_degrees: bool) -> Result<(), Error> {
        let is_empty = |builder: &Builder| builder.tracks.iter().all(|track| track.path.is_empty());
        if self.keeps_all() || is_empty(builder) {
            return Ok(());
        }
        let cut =
            builder.origin.filter(|_| in_degrees).map_or(self, |origin| self.projected(origin));
        for track in &mut builder.tracks {
            track.path = cut.waypoints(&track.path);
        }
        match is_empty(builder) {
            true => Err(Error::new("no node is ever inside time_window and area")),
            false => Ok(()),
        }
    }

    /// What is kept of a path of waypoints, with new ones where it crosses an edge.
    fn waypoints(&self, path: &[Sample]) -> Vec<Sample> {
        let mut kept = Vec::new();
        for (index, sample) in path.iter().enumerate() {
            match (sample.then(), path.get(index + 1)) {
                (Then::Move, Some(next)) => self.keep_leg(sample, next, &mut kept),
                (Then::Stay, _) => self.keep_stay(sample, &mut kept),
                _ if !self.has(sample) => {}
                (Then::Jump, Some(next)) if self.has(next) => kept.push(*sample),
                _ => kept.push(sample.and_then(Then::Leave)),
            }
        }
        kept
    }

    fn keep_stay(&self, sample: &Sample, kept: &mut Vec<Sample>) {
        let mut first = *sample;
        first.time = sample.time.max(self.from.time);
        if !self.has(&first) {
            return;
        }
        if !self.has_end() {
            return kept.push(first);
        }
        if first.time < self.to.time {
            kept.push(first.and_then(Then::Move));
        }
        kept.push(Sample::new(self.to.time, sample.position).and_then(Then::Leave));
    }

    /// Keeps all but `next`, which begins the following leg.
    fn keep_leg(&self, sample: &Sample, next: &Sample, kept: &mut Vec<Sample>) {
        let at = |time| {
            let mut between = *sample;
            (between.time, between.position) = (time, sample.towards(next, time));
            between
        };
        let (mut enters, mut leaves) = self.inside(sample, next);
        // Rounding must not decide about the waypoints themselves.
        if self.has(sample) {
            (enters, leaves) = (sample.time, leaves.max(sample.time));
        }
        if self.has(next) {
            return kept.extend((enters < next.time).then(|| at(enters)));
        }
        let leaves = leaves.min(next.time - Time::from_nanos(1));
        kept.extend((enters < leaves).then(|| at(enters)));
        kept.extend((enters <= leaves).then(|| at(leaves).and_then(Then::Leave)));
    }

    /// When a leg enters and leaves the cut. The first is the later if it never does.
    fn inside(&self, sample: &Sample, next: &Sample) -> (Time, Time) {
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        if let Some([low, high]) = self.area {
            let (from, to) = (sample.position, next.position);
            for (from, to, low, high) in
                [(from.x, to.x, low.x, high.x), (from.y, to.y, low.y, high.y)]
            {
                if from != to {
                    let [a, b] = [low, high].map(|edge| (edge - from) / (to - from));
                    (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
                } else if !(low..=high).contains(&from) {
                    enters = f64::INFINITY;
                }
            }
        }
        if enters > leaves {
            return (Time::MAX, Time::MIN);
        }
        let nanos = (next.time - sample.time).as_nanos() as f64;
        let time = |share: f64| sample.time + Time::from_nanos((share * nanos).round() as i64);
        (time(enters).max(self.from.time), time(leaves).min(self.to.time))
    }
}
