//! The names that columns go by, and their units.

use crate::trace::Error;
use crate::trace::error::quoted;

/// A column, and what its numbers are multiplied by to give seconds, metres and degrees.
#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    pub scale: f64,
    pub has_unit: bool,
    /// Which of the numbers in a `POINT(a b)` is meant.
    pub part: Option<usize>,
}

impl Column {
    pub fn part_of(self, field: &str) -> &str {
        match self.part {
            Some(part) => point_numbers(field).map_or(field, |numbers| numbers[part]),
            None => field,
        }
    }
}

/// The first two numbers of `POINT(a b)`, `POINT Z (a b c)` or `(a, b)`.
pub fn point_numbers(field: &str) -> Option<[&str; 2]> {
    let inside = field.trim().strip_suffix(')')?.split_once('(')?.1;
    let mut numbers = inside.split([' ', ',']).filter(|number| !number.is_empty());
    Some([numbers.next()?, numbers.next()?])
}

type Units = &'static [(&'static str, f64)];

/// What a column can mean.
#[derive(Clone, Copy, PartialEq)]
pub struct Role {
    /// In lower case, and without spaces or underscores. The first that a header has is taken.
    spellings: &'static [&'static str],
    units: Units,
}

pub const FOOT: f64 = 0.3048;
const SECONDS: Units = &[
    ("s", 1.0),
    ("sec", 1.0),
    ("seconds", 1.0),
    ("ms", 1e-3),
    ("us", 1e-6),
    ("µs", 1e-6),
    ("ns", 1e-9),
    ("min", 60.0),
    ("h", 3600.0),
    ("utc", 1.0),
];
const METRES: Units = &[
    ("m", 1.0),
    ("metres", 1.0),
    ("meters", 1.0),
    ("km", 1e3),
    ("cm", 1e-2),
    ("mm", 1e-3),
    ("ft", FOOT),
    ("feet", FOOT),
];
const DEGREES: Units = &[("deg", 1.0), ("degrees", 1.0), ("°", 1.0)];
/// The units of speed that a file may state, or be suspected of.
pub const SPEEDS: Units = &[
    ("m/s", 1.0),
    ("km/h", 1.0 / 3.6),
    ("mph", 0.44704),
    ("ft/s", FOOT),
    ("knots", 1852.0 / 3600.0),
    ("kmh", 1.0 / 3.6),
    ("kph", 1.0 / 3.6),
];

const fn role(spellings: &'static [&'static str], units: Units) -> Role {
    Role { spellings, units }
}

pub const TIME: Role = role(
    &[
        "timesteptime",
        "time",
        "t",
        "timestamp",
        "timestep",
        "seconds",
        "datetime",
        "globaltime",
        "simtime",
        "simulationtime",
        "gpstime",
        "unixtime",
        "utctime",
        "basedatetime",
        "epoch",
        "ts",
    ],
    SECONDS,
);
pub const DATE: Role = role(&["date"], &[]);
pub const FRAME: Role = role(&["frame", "frameid", "frameno", "framenumber"], &[]);
pub const ID: Role = role(
    &[
        "id",
        "nodeid",
        "node",
        "vehicle",
        "name",
        "vehicleid",
        "personid",
        "vehid",
        "carid",
        "taxiid",
        "cabid",
        "busid",
        "driverid",
        "deviceid",
        "trackid",
        "objectid",
        "agentid",
        "userid",
        "uavid",
        "hostid",
        "mmsi",
        "device",
        "host",
    ],
    &[],
);
pub const X: Role = role(
    &[
        "x",
        "posx",
        "positionx",
        "xpos",
        "xposition",
        "xcoord",
        "xcoordinate",
        "xcenter",
        "localx",
        "easting",
    ],
    METRES,
);
pub const Y: Role = role(
    &[
        "y",
        "posy",
        "positiony",
        "ypos",
        "yposition",
        "ycoord",
        "ycoordinate",
        "ycenter",
        "localy",
        "northing",
    ],
    METRES,
);
pub const Z: Role = role(&["z", "posz", "positionz", "zpos", "altitude", "alt", "elevation"], &[]);
/// A vehicle's own size, if there is a width beside it.
pub const HEIGHT: Role = role(&["height"], &[]);
pub const LONGITUDE: Role =
    role(&["longitude", "lon", "lng", "long", "gpslongitude", "gpslon"], DEGREES);
pub const LATITUDE: Role = role(&["latitude", "lat", "gpslatitude", "gpslat"], DEGREES);
/// Its unit is the order of its two numbers.
pub const POINT: Role =
    role(&["geometry", "geom", "wkt", "point", "position", "location", "coordinates"], &[]);
pub const SPEED: Role = role(&["speed", "vvel"], SPEEDS);
pub const HEADING: Role = role(&["heading", "angle", "bearing", "course"], DEGREES);
pub const THEN: Role = role(&["then"], &[]);
pub const LANE: Role = role(&["lane"], &[]);
pub const EDGE: Role = role(&["edge"], &[]);
pub const RIDE: Role = role(&["vehicle"], &[]);
pub const TYPE: Role = role(&["type"], &[]);

/// Roles that say the same thing, so that naming a column for one rules out the others.
const ALTERNATIVES: [&[Role]; 9] = [
    &[TIME, FRAME],
    &[DATE],
    &[ID],
    &[X, LONGITUDE, POINT],
    &[Y, LATITUDE, POINT],
    &[Z],
    &[SPEED],
    &[HEADING],
    &[THEN],
];

/// The fields of one line, trimmed.
pub fn split(line: &str, delimiter: u8) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new().delimiter(delimiter).from_reader(line.as_bytes());
    let fields = reader.headers().into_iter().flatten().map(str::trim);
    fields.filter(|field| delimiter != b' ' || !field.is_empty()).map(String::from).collect()
}

#[derive(Clone, Default)]
struct Name {
    /// Spelled as in a [`Role`].
    word: String,
    unit: String,
    index: usize,
    part: Option<usize>,
}

impl Name {
    fn new(text: &str, index: usize) -> Name {
        let text = text.trim_matches('"').to_lowercase();
        let squeezed = |word: &str| word.replace([' ', '-', '_', '.', '\u{a0}'], "");
        // As in `time_ms` and `x_m`.
        let suffixed = text.rsplit_once('_').filter(|(word, unit)| {
            let has_both = |role: &Role| {
                role.spellings.contains(&squeezed(word).as_str()) && role.scale(unit).is_some()
            };
            [TIME, X, Y, LONGITUDE, LATITUDE].iter().any(has_both)
        });
        let (word, unit) = text.split_once(['(', '[']).or(suffixed).unwrap_or((&text, ""));
        let unit = unit.trim_end_matches([')', ']']).trim().to_owned();
        Name { word: squeezed(word.trim()), unit, index, part: None }
    }

    fn is(&self, roles: &[Role]) -> bool {
        roles.iter().any(|role| role.spellings.contains(&self.word.as_str()))
    }
}

impl Role {
    fn scale(&self, unit: &str) -> Option<f64> {
        self.units.iter().find(|(known, _)| *known == unit).map(|&(_, scale)| scale)
    }
}

/// A table's columns by name.
pub struct Names {
    /// As they are written, one for each field of a row.
    pub raw: Vec<String>,
    names: Vec<Name>,
}

impl Names {
    pub fn of_header(raw: Vec<String>) -> Names {
        let names = raw.iter().enumerate().map(|(index, name)| Name::new(name, index)).collect();
        let mut names = Names { raw, names };
        if names.is_ngsim() {
            for name in names.names.iter_mut().filter(|name| name.unit.is_empty()) {
                match name.word.as_str() {
                    "localx" | "localy" => name.unit = "ft".into(),
                    "vvel" => name.unit = "ft/s".into(),
                    _ => {}
                }
            }
        }
        names
    }

    /// Gives the fields of `row` the user's names, if it has enough. A `POINT(a b)` takes one name or two.
    pub fn in_order(given: &[String], row: &[String]) -> Option<Names> {
        let (mut given, mut raw, mut names) = (given.iter(), Vec::new(), Vec::new());
        for (index, field) in row.iter().enumerate() {
            let text = given.next().cloned().unwrap_or_default();
            let name = Name::new(&text, index);
            if point_numbers(field).is_some() && name.is(&[X, Y, LONGITUDE, LATITUDE]) {
                names.push(Name { part: Some(0), ..name });
                names.push(Name { part: Some(1), ..Name::new(given.next()?, index) });
            } else {
                names.push(name);
            }
            raw.push(text);
        }
        given.next().is_none().then_some(Names { raw, names })
    }

    /// Gives our names to the header's columns. Returns the first of the header's that it lacks.
    pub fn rename<'a>(&mut self, pairs: &'a [(String, String)]) -> Result<Option<&'a str>, Error> {
        let mut renamed = Vec::new();
        for (ours, theirs) in pairs {
            let (mut ours, wanted) = (Name::new(ours, 0), Name::new(theirs, 0));
            if !ALTERNATIVES.iter().any(|roles| ours.is(roles)) {
                let valid = "time date frame id x y z lon lat point speed heading then".split(' ');
                return Err(Error::unknown("name before = in columns", &ours.word, valid));
            }
            let exact = self.raw.iter().position(|raw| raw == theirs);
            let Some(index) = exact.or(self.names.iter().position(|name| name.word == wanted.word))
            else {
                return Ok(Some(theirs));
            };
            if ours.unit.is_empty() {
                ours.unit.clone_from(&self.names[index].unit);
            }
            renamed.push(Name { index, ..ours });
        }
        let is_replaced = |name: &Name| {
            renamed.iter().any(|new| {
                new.index == name.index
                    || ALTERNATIVES.iter().any(|roles| new.is(roles) && name.is(roles))
            })
        };
        self.names.retain(|name| !is_replaced(name));
        self.names.append(&mut renamed);
        Ok(None)
    }

    /// NGSIM's files are in feet, and do not say so.
    pub fn is_ngsim(&self) -> bool {
        self.has_word("localx")
            && self.has_word("localy")
            && (self.has_word("globaltime") || self.has_word("vvel"))
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.names.iter().any(|name| name.word == word)
    }

    pub fn has(&self, roles: &[Role]) -> bool {
        let has = |prefix| roles.iter().any(|role| self.spelled(prefix, *role).next().is_some());
        ["", "vehicle", "person"].into_iter().any(has)
    }

    /// The columns with this role, from the most usual spelling to the least.
    fn spelled(&self, prefix: &str, role: Role) -> impl Iterator<Item = &Name> {
        role.spellings.iter().flat_map(move |&spelling| {
            self.names.iter().filter(move |name| name.word.strip_prefix(prefix) == Some(spelling))
        })
    }

    pub fn all(&self, role: Role) -> Result<Vec<Column>, Error> {
        self.spelled("", role).map(|name| column(name, role)).collect()
    }

    pub fn find(&self, prefix: &str, role: Role) -> Result<Option<Column>, Error> {
        let mut found = self.spelled(prefix, role);
        let Some(first) = found.next() else { return Ok(None) };
        if found.next().is_some_and(|second| second.word == first.word) {
            let name = quoted(&self.raw[first.index]);
            return Err(Error::new(format!("the header has the column {name} twice")));
        }
        column(first, role).map(Some)
    }

    /// The x and y in a column of points, and whether they are said to be degrees.
    pub fn point(&self) -> Result<Option<(Column, Column, bool)>, Error> {
        let Some(name) = self.spelled("", POINT).next() else { return Ok(None) };
        let part =
            |part| Column { index: name.index, scale: 1.0, has_unit: false, part: Some(part) };
        let is_well_known_text = POINT.spellings[..3].contains(&name.word.as_str());
        match name.unit.replace([' ', '-', '_'], "").as_str() {
            "latlon" => Ok(Some((part(1), part(0), true))),
            "lonlat" => Ok(Some((part(0), part(1), true))),
            "xy" => Ok(Some((part(0), part(1), false))),
            "" if is_well_known_text => Ok(Some((part(0), part(1), false))),
            _ => Err(Error::new(format!(
                "the points in {} may have the latitude or the longitude first; in columns, call it \
                 point(lat-lon), point(lon-lat) or point(x-y)",
                quoted(&self.raw[name.index])
            ))),
        }
    }
}

fn column(name: &Name, role: Role) -> Result<Column, Error> {
    let has_unit = !name.unit.is_empty() && !role.units.is_empty();
    let unknown = || Error::unknown("unit", &name.unit, role.units.iter().map(|(unit, _)| *unit));
    let scale = if has_unit { role.scale(&name.unit).ok_or_else(unknown)? } else { 1.0 };
    Ok(Column { index: name.index, scale, has_unit, part: name.part })
}
