//! Finds a table's header, and what its columns mean.

use super::names::{self, Column, Names, Role, split};
use super::naming::Naming;
use crate::trace::Error;
use crate::trace::error::quoted;

/// The columns that describe one node.
#[derive(Clone, Copy)]
pub struct NodeColumns {
    /// Without it the file is one node's, or has a row for each still node.
    pub id: Option<Column>,
    pub x: Column,
    pub y: Column,
    pub z: Option<Column>,
    pub speed: Option<Column>,
    pub heading: Option<Column>,
    /// SUMO names a lane for a vehicle, and only an edge for a person.
    pub lane: Option<Column>,
    pub edge: Option<Column>,
    pub sumo_type: Option<Column>,
    /// The vehicle in which a person rides.
    pub ride: Option<Column>,
    pub are_persons: bool,
    pub in_degrees: bool,
}

/// The columns that say when. A table with none is a still layout.
#[derive(Clone, Copy)]
pub struct TimeColumns {
    pub time: Option<Column>,
    pub date: Option<Column>,
    pub frame: Option<Column>,
}

pub struct Header {
    pub delimiter: u8,
    pub names: Vec<String>,
    pub when: TimeColumns,
    pub nodes: Vec<NodeColumns>,
    /// Every column that could be the id, for the rows to decide between.
    pub ids: Vec<Column>,
    pub is_sumo: bool,
    pub is_ngsim: bool,
    /// The columns that only relaykit writes.
    pub then: Option<Column>,
    pub origin: Option<(Column, Column)>,
}

impl Header {
    pub fn is_still(&self) -> bool {
        let TimeColumns { time, date, frame } = self.when;
        time.or(date).or(frame).is_none()
    }
}

const DELIMITERS: [u8; 5] = *b",;\t| ";
/// Longer lines are not tried as a header.
const HEADER_BYTES: usize = 64 << 10;

/// What a line turned out to be.
pub enum Candidate {
    Header(Box<Header>),
    /// The first row of a table whose columns the user has named.
    FirstRow(Box<Header>),
    /// Nearly a header or a first row, and why it is not.
    Near(String),
    Other,
}

/// What is known of a table before its lines are seen.
pub struct Expected {
    pub naming: Option<Naming>,
    /// A file in a folder is one node's unless it has ids.
    pub is_in_folder: bool,
}

pub fn examine(line: &str, expected: &Expected) -> Result<Candidate, Error> {
    let mut best = Candidate::Other;
    if line.len() > HEADER_BYTES {
        return Ok(best);
    }
    if let Some(Naming::InOrder(given)) = &expected.naming {
        return first_row(line, given);
    }
    for delimiter in DELIMITERS {
        let mut names = Names::of_header(split(line, delimiter));
        if let Some(Naming::ByHeader(pairs)) = &expected.naming
            && let Some(missing) = names.rename(pairs)?
        {
            if names.raw.len() > 2 && matches!(best, Candidate::Other) {
                best = Candidate::Near(format!("the header has no column {}", quoted(missing)));
            }
            continue;
        }
        let lacking = lacking(&names);
        let is_bare_layout =
            lacking == ["time", "id"] && names.raw.len() == 2 + usize::from(names.has(&[names::Z]));
        let is_enough = match lacking[..] {
            [] | ["time"] => true,
            ["id"] => expected.is_in_folder,
            _ => is_bare_layout,
        };
        if is_enough && let Some(header) = header(names, delimiter)? {
            return Ok(Candidate::Header(header));
        }
        if (1..=2).contains(&lacking.len()) && delimiter != b' ' {
            let (all, first) = (lacking.join(" and "), lacking[0]);
            best = Candidate::Near(format!(
                "the header lacks {all}; a table needs the columns time, id, x and y, which \
                 columns={first}=NAME finds under another name"
            ));
        }
    }
    Ok(best)
}

/// Tries a line as the first row of a table with the names `given`. A header above it is passed over.
fn first_row(line: &str, given: &[String]) -> Result<Candidate, Error> {
    let is_number = |field: &String| {
        field.contains(|c: char| c.is_ascii_digit())
            && !field.contains(|c: char| c.is_alphabetic() && c != 'e' && c != 'E')
    };
    let mut widest = 0;
    // A comma may be a decimal mark, and a space part of a date.
    for delimiter in *b";\t|, " {
        let row = split(line, delimiter);
        widest = widest.max(row.len());
        // pandas numbers the columns that have no name.
        let named = row.iter().skip_while(|field| field.is_empty());
        let is_numbering =
            delimiter == b',' && named.enumerate().all(|(at, name)| *name == at.to_string());
        let names = Names::in_order(given, &row).filter(|_| row.iter().any(is_number));
        if let Some(names) = names.filter(|_| !is_numbering) {
            let lacks = || Error::new("columns must name x and y, lon and lat, or a point");
            return Ok(Candidate::FirstRow(header(names, delimiter)?.ok_or_else(lacks)?));
        }
    }
    Ok(match widest < given.len() && widest > 1 {
        true => Candidate::Near(format!(
            "columns has {} names and the row {widest} fields",
            given.len()
        )),
        false => Candidate::Other,
    })
}

/// The delimiter, the width and the columns of a table of places, if this line is its header.
pub fn of_places(line: &str) -> Result<Option<(u8, usize, NodeColumns)>, Error> {
    for delimiter in DELIMITERS.into_iter().filter(|_| line.len() <= HEADER_BYTES) {
        let names = Names::of_header(split(line, delimiter));
        if names.has(&[names::ID])
            && let Some(node) = node(&names, "")?
        {
            return Ok(Some((delimiter, names.raw.len(), node)));
        }
    }
    Ok(None)
}

fn lacking(names: &Names) -> Vec<&'static str> {
    use names::{DATE, FRAME, ID, LATITUDE, LONGITUDE, POINT, TIME, X, Y};
    let needs: [(&str, &[Role]); 4] = [
        ("time", &[TIME, FRAME, DATE]),
        ("id", &[ID]),
        ("x", &[X, LONGITUDE, POINT]),
        ("y", &[Y, LATITUDE, POINT]),
    ];
    needs.into_iter().filter(|(_, roles)| !names.has(roles)).map(|(name, _)| name).collect()
}

fn header(names: Names, delimiter: u8) -> Result<Option<Box<Header>>, Error> {
    let with_id = |node: Option<NodeColumns>| node.filter(|node| node.id.is_some());
    let mut nodes = Vec::from_iter(with_id(node(&names, "vehicle")?));
    nodes.extend(with_id(node(&names, "person")?));
    // SUMO leaves the prefixes out with `--output.column-header plain`.
    let is_plain_sumo = ["pos", "lane", "edge"].iter().all(|word| names.has_word(word));
    let is_sumo = names.has_word("timesteptime") || is_plain_sumo;
    let mut ids = Vec::new();
    if nodes.is_empty() {
        let Some(mut node) = node(&names, "")? else { return Ok(None) };
        match is_sumo && names.has_word("id") {
            true => node.ride = names.find("", names::RIDE)?,
            false => ids = names.all(names::ID)?,
        }
        nodes.push(node);
    }
    let find = |role| names.find("", role);
    let when = TimeColumns {
        time: find(names::TIME)?,
        date: find(names::DATE)?,
        frame: find(names::FRAME)?,
    };
    let latitude = names.find("origin", names::LATITUDE)?;
    Ok(Some(Box::new(Header {
        delimiter,
        when,
        nodes,
        ids,
        is_sumo,
        is_ngsim: names.is_ngsim(),
        then: find(names::THEN)?,
        origin: latitude.zip(names.find("origin", names::LONGITUDE)?),
        names: names.raw,
    })))
}

/// Where a node is, and whether that is said to be in degrees.
fn place(names: &Names, prefix: &str) -> Result<Option<(Column, Column, bool)>, Error> {
    for (x, y, in_degrees) in
        [(names::X, names::Y, false), (names::LONGITUDE, names::LATITUDE, true)]
    {
        if let Some((x, y)) = names.find(prefix, x)?.zip(names.find(prefix, y)?) {
            return Ok(Some((x, y, in_degrees)));
        }
    }
    if prefix.is_empty() { names.point() } else { Ok(None) }
}

fn node(names: &Names, prefix: &str) -> Result<Option<NodeColumns>, Error> {
    let find = |role| names.find(prefix, role);
    let Some((x, y, in_degrees)) = place(names, prefix)? else { return Ok(None) };
    Ok(Some(NodeColumns {
        id: find(names::ID)?,
        x,
        y,
        z: find(names::Z)?.or(find(names::HEIGHT)?.filter(|_| !names.has_word("width"))),
        speed: find(names::SPEED)?,
        heading: find(names::HEADING)?,
        lane: find(names::LANE)?,
        edge: find(names::EDGE)?,
        sumo_type: find(names::TYPE)?,
        ride: find(names::RIDE)?.filter(|_| !prefix.is_empty()),
        are_persons: prefix == "person",
        in_degrees,
    }))
}
