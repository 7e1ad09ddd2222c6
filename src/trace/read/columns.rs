//! Finds a table's header, and what its columns mean.

use crate::trace::Error;
use crate::trace::error::quoted;

/// A column, and what its numbers are multiplied by to give seconds, metres and degrees.
#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    pub scale: f64,
}

/// The columns that describe one node.
#[derive(Clone, Copy)]
pub struct NodeColumns {
    pub id: Column,
    pub x: Column,
    pub y: Column,
    pub speed: Option<Column>,
    pub heading: Option<Column>,
    /// SUMO names a lane for a vehicle, and only an edge for a person.
    pub lane: Option<Column>,
    pub edge: Option<Column>,
    /// The vehicle in which a person rides.
    pub ride: Option<Column>,
    pub are_persons: bool,
    pub in_degrees: bool,
}

pub struct Header {
    pub delimiter: u8,
    pub names: Vec<String>,
    pub time: Column,
    pub nodes: Vec<NodeColumns>,
    pub is_sumo: bool,
    /// The columns that only relaykit writes.
    pub then: Option<Column>,
    pub origin: Option<(Column, Column)>,
}

const DELIMITERS: [u8; 5] = *b",;\t| ";
/// Longer lines are not tried as a header.
const HEADER_BYTES: usize = 64 << 10;

const TIME: &[&str] = &["timestep_time", "time", "t", "timestamp", "timestep", "seconds"];
const ID: &[&str] = &["id", "node_id", "node", "vehicle", "name"];
const X: &[&str] = &["x", "pos_x", "position_x"];
const Y: &[&str] = &["y", "pos_y", "position_y"];
const LONGITUDE: &[&str] = &["longitude", "lon", "lng", "long"];
const LATITUDE: &[&str] = &["latitude", "lat"];

type Units = &'static [(&'static str, f64)];
const SECONDS: Units = &[("s", 1.0), ("sec", 1.0), ("seconds", 1.0), ("ms", 1e-3), ("min", 60.0)];
const METRES: Units = &[("m", 1.0), ("metres", 1.0), ("meters", 1.0), ("km", 1e3)];
const DEGREES: Units = &[("deg", 1.0), ("degrees", 1.0), ("°", 1.0)];
const SPEEDS: Units = &[("m/s", 1.0), ("km/h", 1.0 / 3.6), ("mph", 0.44704)];

/// What a line turned out to be.
pub enum Candidate {
    Header(Box<Header>),
    /// Some of a header, without the named columns.
    Lacking(String),
    Other,
}

pub fn examine(line: &str) -> Result<Candidate, Error> {
    let mut best = Candidate::Other;
    if line.len() > HEADER_BYTES {
        return Ok(best);
    }
    for delimiter in DELIMITERS {
        let names = Names::split(line, delimiter);
        if let Some(header) = names.header(delimiter)? {
            return Ok(Candidate::Header(Box::new(header)));
        }
        let lacking = names.lacking();
        if (1..=2).contains(&lacking.len()) && delimiter != b' ' {
            best = Candidate::Lacking(lacking.join(" and "));
        }
    }
    Ok(best)
}

/// The delimiter, the width and the columns of a table of places, if this line is its header.
pub fn of_places(line: &str) -> Result<Option<(u8, usize, NodeColumns)>, Error> {
    for delimiter in DELIMITERS.into_iter().filter(|_| line.len() <= HEADER_BYTES) {
        let names = Names::split(line, delimiter);
        if let Some(node) = names.node("")? {
            return Ok(Some((delimiter, names.raw.len(), node)));
        }
    }
    Ok(None)
}

/// The fields of one line, trimmed.
pub fn split(line: &str, delimiter: u8) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new().delimiter(delimiter).from_reader(line.as_bytes());
    let fields = reader.headers().into_iter().flatten().map(str::trim);
    fields.filter(|field| delimiter != b' ' || !field.is_empty()).map(String::from).collect()
}

struct Names {
    raw: Vec<String>,
    /// Lower case, with the unit that followed in brackets.
    plain: Vec<(String, String)>,
}

impl Names {
    fn split(line: &str, delimiter: u8) -> Names {
        let raw = split(line, delimiter);
        let plain = raw.iter().map(|name| {
            let name = name.trim_matches('"').to_lowercase();
            let (name, unit) = name.split_once(['(', '[']).unwrap_or((&name, ""));
            let unit = unit.trim_end_matches([')', ']']).trim();
            (name.trim().replace([' ', '-', '\u{a0}'], "_"), unit.to_owned())
        });
        Names { plain: plain.collect(), raw }
    }

    /// The columns with the first of `aliases` that any column has.
    fn matches(&self, prefix: &str, aliases: &[&str]) -> Vec<usize> {
        let called = |alias: &&str| {
            let is_it = |&index: &usize| self.plain[index].0.strip_prefix(prefix) == Some(alias);
            Vec::from_iter((0..self.plain.len()).filter(is_it))
        };
        aliases.iter().map(called).find(|found| !found.is_empty()).unwrap_or_default()
    }

    fn has(&self, aliases: &[&str]) -> bool {
        ["", "vehicle_", "person_"].iter().any(|prefix| !self.matches(prefix, aliases).is_empty())
    }

    fn lacking(&self) -> Vec<&'static str> {
        let needs = [(TIME, TIME), (ID, ID), (X, LONGITUDE), (Y, LATITUDE)];
        let needs = needs.into_iter().zip(["time", "id", "x", "y"]);
        needs.filter(|((a, b), _)| !self.has(a) && !self.has(b)).map(|(_, name)| name).collect()
    }

    fn find(&self, prefix: &str, aliases: &[&str], units: Units) -> Result<Option<Column>, Error> {
        let index = match self.matches(prefix, aliases)[..] {
            [] => return Ok(None),
            [index] => index,
            [index, ..] => {
                let name = quoted(&self.raw[index]);
                return Err(Error::new(format!("the header has the column {name} twice")));
            }
        };
        let unit = self.plain[index].1.as_str();
        let scale = match units.iter().find(|(known, _)| *known == unit) {
            Some(&(_, scale)) => scale,
            None if unit.is_empty() || units.is_empty() => 1.0,
            None => return Err(Error::unknown("unit", unit, units.iter().map(|(name, _)| *name))),
        };
        Ok(Some(Column { index, scale }))
    }

    fn header(&self, delimiter: u8) -> Result<Option<Header>, Error> {
        if !self.lacking().is_empty() {
            return Ok(None);
        }
        let mut nodes = Vec::from_iter(self.node("vehicle_")?);
        nodes.extend(self.node("person_")?);
        if nodes.is_empty() {
            nodes.extend(self.node("")?);
        }
        let time = self.find("", TIME, SECONDS)?.filter(|_| !nodes.is_empty());
        let Some(time) = time else { return Ok(None) };
        let latitude = self.find("origin_", LATITUDE, DEGREES)?;
        Ok(Some(Header {
            delimiter,
            names: self.raw.clone(),
            time,
            nodes,
            is_sumo: self.has(&["timestep_time"]),
            then: self.find("", &["then"], &[])?,
            origin: latitude.zip(self.find("origin_", LONGITUDE, DEGREES)?),
        }))
    }

    fn node(&self, prefix: &str) -> Result<Option<NodeColumns>, Error> {
        let find = |aliases, units| self.find(prefix, aliases, units);
        let in_metres = find(X, METRES)?.zip(find(Y, METRES)?);
        let place = match in_metres {
            None => find(LONGITUDE, DEGREES)?.zip(find(LATITUDE, DEGREES)?),
            columns => columns,
        };
        let id = match find(ID, &[])? {
            None if prefix.is_empty() => find(&["vehicle_id", "person_id"], &[])?,
            id => id,
        };
        let (Some(id), Some((x, y))) = (id, place) else { return Ok(None) };
        Ok(Some(NodeColumns {
            id,
            x,
            y,
            speed: find(&["speed"], SPEEDS)?,
            heading: find(&["heading", "angle", "bearing", "course"], DEGREES)?,
            lane: find(&["lane"], &[])?,
            edge: find(&["edge"], &[])?,
            ride: find(&["vehicle"], &[])?.filter(|_| !prefix.is_empty()),
            are_persons: prefix == "person_",
            in_degrees: in_metres.is_none(),
        }))
    }
}
