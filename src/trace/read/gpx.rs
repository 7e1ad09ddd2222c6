//! The tracks of a GPX file, as receivers and phones record them.

use std::collections::HashMap;

use quick_xml::events::BytesStart;

use super::checks::Claims;
use super::options::Coordinates;
use super::sampled::Sampled;
use super::speeds::Speeds;
use super::text::Text;
use super::xml::{self, Item, attributes, local_name};
use super::{calendar, value};
use crate::trace::error::quoted;
use crate::trace::sample::Sample;
use crate::trace::{Error, limits};
use crate::types::{Point, Time};

/// The depths of `<trk>` and of `<trkpt>`, which is in a `<trkseg>`.
const TRACK: usize = 2;
const POINT: usize = 4;
/// The elements of a point that are read, wherever they stand in its extensions.
const DETAILS: [&str; 4] = ["time", "ele", "speed", "course"];

/// Adds a file's tracks. `stem` is the file's name if it is one of a folder, and then names its node.
pub fn read(text: &mut Text, stem: Option<&str>, rows: &mut Sampled) -> Result<Claims, Error> {
    let mut document = Document {
        rows,
        stem,
        tracks: 0,
        name: String::new(),
        id: None,
        ends: HashMap::new(),
        point: None,
        reading: None,
        content: String::new(),
    };
    xml::walk(text, |item| document.visit(item))?;
    if document.tracks == 0 && stem.is_none() {
        let cause = "the GPX file has no <trk>; its waypoints and routes are no movement";
        return Err(Error::new(cause).at_line(text.last_line()));
    }
    let speeds = Speeds { column: "<speed>".into(), are_used: true };
    Ok(Claims { coordinates: Some(Coordinates::Degrees), speeds: Some(speeds) })
}

struct TrackPoint {
    position: Result<Point, Error>,
    /// The text of each of [`DETAILS`].
    details: [Option<String>; 4],
}

/// What the open element's text is.
#[derive(Clone, Copy)]
enum Content {
    TrackName,
    Detail(usize),
}

struct Document<'a, 'b> {
    rows: &'a mut Sampled<'b>,
    stem: Option<&'a str>,
    tracks: usize,
    /// The open track's `<name>`, and its node once it has a point.
    name: String,
    id: Option<String>,
    /// The time of each node's latest point.
    ends: HashMap<String, Time>,
    point: Option<TrackPoint>,
    reading: Option<Content>,
    content: String,
}

impl Document<'_, '_> {
    fn visit(&mut self, item: Item) -> Result<(), Error> {
        match item {
            Item::Open(tag, depth) => return self.open(tag, depth),
            Item::Text(text) if self.reading.is_some() => {
                self.content.push_str(text);
                if self.content.len() as u64 > limits::TOKEN_BYTES {
                    return Err(value::too_long());
                }
            }
            Item::Close(POINT) if self.point.is_some() => return self.add_point(),
            Item::Close(_) => match (self.reading.take(), &mut self.point) {
                (Some(Content::TrackName), _) => {
                    self.name = value::name(&self.content).into_owned()
                }
                (Some(Content::Detail(index)), Some(point)) => {
                    point.details[index].get_or_insert_with(|| self.content.trim().to_owned());
                }
                _ => {}
            },
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, tag: &BytesStart, depth: usize) -> Result<(), Error> {
        self.content.clear();
        self.reading = None;
        match (local_name(tag), depth) {
            ("trk", TRACK) => {
                (self.tracks, self.name, self.id) = (self.tracks + 1, String::new(), None)
            }
            ("name", _) if depth == TRACK + 1 => self.reading = Some(Content::TrackName),
            ("trkpt", POINT) => {
                let [longitude, latitude] =
                    attributes(tag, ["lon", "lat"])?.map(Option::unwrap_or_default);
                let position = value::number("lon", &longitude)
                    .and_then(|x| value::point(x, value::number("lat", &latitude)?));
                self.point = Some(TrackPoint { position, details: Default::default() });
            }
            ("trkpt", _) => return Err(Error::new("a <trkpt> belongs in a <trkseg> in a <trk>")),
            (name, _) if self.point.is_some() => {
                self.reading =
                    DETAILS.iter().position(|&detail| detail == name).map(Content::Detail);
            }
            _ => {}
        }
        Ok(())
    }

    fn add_point(&mut self) -> Result<(), Error> {
        let Some(TrackPoint { position, details }) = self.point.take() else { return Ok(()) };
        let [time, height, speed, course] =
            details.map(|text| text.filter(|text| !text.is_empty()));
        let Some(time) = time else {
            let fault = Error::new("a <trkpt> has no <time>, as in a planned route");
            return self.rows.set_aside("time", fault);
        };
        let time = calendar::parse(&time, None)?.0;
        let id = match self.id.take() {
            Some(id) => id,
            None => self.node_from(time)?,
        };
        let id = self.id.insert(id);
        if let Some(end) = self.ends.get_mut(id) {
            *end = time.max(*end);
        }
        let position = match position {
            Ok(position) => position,
            Err(fault) => return self.rows.without_position(id, time, fault),
        };
        let stated = |what, text: Option<String>| text.map(|text| value::number(what, &text));
        if let Some(Ok(height)) = stated("ele", height) {
            self.rows.builder.note_height(height);
        }
        let sample = self.rows.with_motion(
            Sample::new(time, position),
            stated("speed", speed),
            stated("course", course),
        )?;
        self.rows.vehicle(id, sample)
    }

    /// Tracks of one name are one node's, unless they were recorded at the same time.
    fn node_from(&mut self, start: Time) -> Result<String, Error> {
        let name =
            self.stem.or(Some(self.name.as_str()).filter(|name| !name.is_empty())).unwrap_or("0");
        let mut id = name.to_owned();
        if self.ends.get(name).is_some_and(|&end| start < end) {
            id = format!("{name}:{}", self.tracks);
            let warning = || {
                format!(
                    "a track begins before the one above it ends, and became the node {}",
                    quoted(&id)
                )
            };
            self.rows.builder.warn("tracks", warning);
        }
        // This keeps the names within the limits even if the tracks are cut away.
        crate::trace::builder::check_id(&id)?;
        if self.ends.len() == limits::NODES {
            return Err(Error::new(format!(
                "the file has more than the limit of {} tracks",
                limits::NODES
            )));
        }
        self.ends.entry(id.clone()).or_insert(start);
        Ok(id)
    }
}
