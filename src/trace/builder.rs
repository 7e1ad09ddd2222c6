use std::collections::HashMap;
use std::sync::Arc;

use super::error::quoted;
use super::heights::Heights;
use super::sample::{Sample, Then};
use super::warnings::Warnings;
use super::{Error, Trace, Track, limits};
use crate::types::{Origin, Time};

/// Collects the samples of every reader and generator, within the limits.
pub(super) struct Builder {
    pub tracks: Vec<Track>,
    pub origin: Option<Origin>,
    vehicles: HashMap<Arc<str>, usize>,
    /// SUMO lets a person have the same id as a vehicle.
    persons: HashMap<Arc<str>, usize>,
    samples: usize,
    max_samples: usize,
    pub warnings: Warnings,
    pub heights: Heights,
    /// When the trace ends, if that is before its last sample.
    pub end: Option<Time>,
}

impl Builder {
    pub fn new(max_samples: usize) -> Builder {
        Builder {
            tracks: Vec::new(),
            origin: None,
            vehicles: HashMap::new(),
            persons: HashMap::new(),
            samples: 0,
            max_samples,
            warnings: Warnings::default(),
            heights: Heights::default(),
            end: None,
        }
    }

    /// The index of a node's track, which is added if it is new.
    pub fn vehicle(&mut self, id: &str) -> Result<usize, Error> {
        intern(&mut self.vehicles, &mut self.tracks, id)
    }

    /// Like [`Builder::vehicle`], among the persons.
    pub fn person(&mut self, id: &str) -> Result<usize, Error> {
        intern(&mut self.persons, &mut self.tracks, id)
    }

    /// The index of a node's track, if it has one yet.
    pub fn known(&self, id: &str, is_person: bool) -> Option<usize> {
        if is_person { &self.persons } else { &self.vehicles }.get(id).copied()
    }

    pub fn note_height(&mut self, height: f64) {
        self.heights.note(height);
    }

    pub fn push(&mut self, node: usize, sample: Sample) -> Result<(), Error> {
        self.charge(1)?;
        append(&mut self.tracks[node].path, sample)
    }

    /// Counts memory that is held elsewhere against the limit on samples.
    pub fn charge(&mut self, samples: usize) -> Result<(), Error> {
        self.samples += samples;
        if self.samples > self.max_samples {
            return Err(Error::new(format!(
                "the trace has more than the limit of {} samples; use a shorter time or fewer \
                 nodes or, for a file, set time_window or area, or raise max_samples",
                self.max_samples
            )));
        }
        Ok(())
    }

    pub fn warn(&mut self, kind: &'static str, message: impl FnOnce() -> String) {
        self.warnings.add(kind, message);
    }

    pub fn finish(mut self, format: &'static str) -> Trace {
        self.rename_persons();
        self.tracks.retain(|track| !track.path.is_empty());
        let mut span: Option<(Time, Time)> = None;
        for track in &mut self.tracks {
            let (first, last) = (track.path[0].time, track.path.len() - 1);
            if !track.stays() {
                track.path[last] = track.path[last].and_then(Then::Leave);
            }
            track.path.shrink_to_fit();
            track.keep_headings();
            let (start, end) = span.unwrap_or((Time::MAX, Time::MIN));
            span = Some((start.min(first), end.max(track.path[last].time)));
        }
        let (start, end) = span.unwrap_or_default();
        let end = self.end.filter(|&early| start < early).map_or(end, |early| early.min(end));
        let (tracks, warnings) = (Arc::new(self.tracks), self.warnings.into_messages());
        Trace { tracks, start, end, format, origin: self.origin, roadside_units: 0, warnings }
    }

    fn rename_persons(&mut self) {
        let mut clashes = Vec::from_iter(
            self.persons.iter().filter(|(id, _)| self.vehicles.contains_key(*id)).map(|(_, &n)| n),
        );
        clashes.sort_unstable();
        for node in clashes {
            let mut id = self.tracks[node].id.clone();
            while self.vehicles.contains_key(&id) || self.persons.contains_key(&id) {
                id = format!("person:{id}").into();
            }
            self.persons.insert(id.clone(), node);
            self.tracks[node].id = id;
        }
    }
}

fn intern(
    known: &mut HashMap<Arc<str>, usize>,
    tracks: &mut Vec<Track>,
    id: &str,
) -> Result<usize, Error> {
    if let Some(&node) = known.get(id) {
        return Ok(node);
    }
    check_id(id)?;
    if tracks.len() == limits::NODES {
        let cause = format!("the trace has more than the limit of {} nodes", limits::NODES);
        return Err(Error::new(cause));
    }
    let id = Arc::<str>::from(id);
    known.insert(id.clone(), tracks.len());
    tracks.push(Track { id, path: Vec::new() });
    Ok(tracks.len() - 1)
}

pub(super) fn check_id(id: &str) -> Result<(), Error> {
    let fault = if id.is_empty() {
        "is empty".into()
    } else if id.len() > limits::ID_BYTES {
        format!("is longer than the limit of {} bytes", limits::ID_BYTES)
    } else if id.contains(char::is_control) {
        "contains a control character; if the file is in a code page, set encoding".into()
    } else {
        return Ok(());
    };
    Err(Error::new(format!("the id {} {fault}", quoted(id))))
}

/// Grows by an eighth: doubling could leave half of a large trace's memory unused.
pub(super) fn append<T>(list: &mut Vec<T>, item: T) -> Result<(), Error> {
    if list.len() == list.capacity() && list.try_reserve_exact(list.len() / 8 + 4).is_err() {
        return Err(Error::new("the trace has more samples than fit in memory"));
    }
    list.push(item);
    Ok(())
}
