//! Finds a table's columns by the names that they usually go by.

use super::roles::{ALTERNATIVES, LATITUDE, LONGITUDE, POINT, Role, WITH_UNITS, X, Y};
use crate::trace::Error;
use crate::trace::error::quoted;

/// A column, and how its numbers become seconds, metres and degrees.
#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    pub scale: f64,
    offset: f64,
    pub has_unit: bool,
    /// Whether its numbers cannot reach a thousand, as with degrees.
    pub(super) is_small: bool,
    /// Which of the numbers in a `POINT(a b)` is meant.
    part: Option<usize>,
}

impl Column {
    /// `unit` may be empty. Without one that the role knows, the column is `None`.
    pub(super) fn new(index: usize, role: Role, unit: &str) -> Option<Column> {
        let has_unit = !unit.is_empty() && !role.units.is_empty();
        let scale = if has_unit { role.scale(unit)? } else { 1.0 };
        // Only an angle from the x axis runs backwards, and that axis points east.
        let offset = if scale < 0.0 { 90.0 } else { 0.0 };
        let is_small = role == LONGITUDE || role == LATITUDE;
        Some(Column { index, scale, offset, has_unit, is_small, part: None })
    }

    /// The same column in another unit.
    pub fn scaled(self, scale: f64) -> Column {
        Column { scale, ..self }
    }

    pub(super) fn convert(self, number: f64) -> f64 {
        if self.offset == 0.0 { number * self.scale } else { number * self.scale + self.offset }
    }

    pub(super) fn part_of(self, field: &str) -> &str {
        match self.part {
            Some(part) => point_numbers(field).map_or(field, |numbers| numbers[part]),
            None => field,
        }
    }
}

/// The first two numbers of `POINT(a b)`, `POINT Z (a b c)` or `(a, b)`.
fn point_numbers(field: &str) -> Option<[&str; 2]> {
    let inside = field.trim().strip_suffix(')')?.split_once('(')?.1;
    let mut numbers = inside.split([' ', ',']).filter(|number| !number.is_empty());
    Some([numbers.next()?, numbers.next()?])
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
            WITH_UNITS.iter().any(has_both)
        });
        let (word, unit) = text.split_once(['(', '[']).or(suffixed).unwrap_or((&text, ""));
        let unit = unit.trim_end_matches([')', ']']).trim().to_owned();
        Name { word: squeezed(word.trim()), unit, index, part: None }
    }

    fn is(&self, roles: &[Role]) -> bool {
        roles.iter().any(|role| role.spellings.contains(&self.word.as_str()))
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

    /// The header's names that have no usual meaning, with their places.
    pub(super) fn unexplained(&self) -> impl Iterator<Item = (usize, &str)> {
        let is_unexplained = |name: &&Name| !ALTERNATIVES.iter().any(|roles| name.is(roles));
        self.names.iter().filter(is_unexplained).map(|name| (name.index, &self.raw[name.index][..]))
    }

    /// The header's names of the columns other than these.
    #[cfg(feature = "metrics")]
    pub fn others(&self, known: impl Iterator<Item = Column> + Clone) -> Vec<String> {
        let is_other = |index: usize| known.clone().all(|column| column.index != index);
        let named = self
            .raw
            .iter()
            .enumerate()
            .filter(|(index, name)| !name.is_empty() && is_other(*index));
        named.map(|(_, name)| name.clone()).collect()
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.names.iter().any(|name| name.word == word)
    }

    pub fn has(&self, roles: &[Role]) -> bool {
        let has = |prefix| roles.iter().any(|role| self.spelled(prefix, *role).next().is_some());
        ["", "vehicle", "person"].into_iter().any(has)
    }

    /// The columns with this role, from the most usual spelling to the least, and `speed` before `speed_kmh`.
    fn spelled(&self, prefix: &str, role: Role) -> impl Iterator<Item = &Name> {
        role.spellings.iter().flat_map(move |&spelling| {
            let is_it = move |name: &&Name| name.word.strip_prefix(prefix) == Some(spelling);
            let with = |has_unit| {
                self.names.iter().filter(is_it).filter(move |name| name.unit.is_empty() != has_unit)
            };
            with(false).chain(with(true))
        })
    }

    pub fn all(&self, role: Role) -> Result<Vec<Column>, Error> {
        self.spelled("", role).map(|name| column(name, role)).collect()
    }

    pub fn find(&self, prefix: &str, role: Role) -> Result<Option<Column>, Error> {
        let mut found = self.spelled(prefix, role);
        let Some(first) = found.next() else { return Ok(None) };
        if found.any(|other| (&other.word, &other.unit) == (&first.word, &first.unit)) {
            let name = quoted(&self.raw[first.index]);
            return Err(Error::new(format!("the header has the column {name} twice")));
        }
        column(first, role).map(Some)
    }

    /// Like [`Names::find`] for a column that is only reported, so that an odd unit refuses nothing.
    pub fn find_in_any_unit(&self, prefix: &str, role: Role) -> Option<Column> {
        let name = self.spelled(prefix, role).next()?;
        let words = name.unit.split(|letter: char| !letter.is_alphanumeric());
        let mut units =
            [name.unit.as_str()].into_iter().chain(words).filter(|unit| !unit.is_empty());
        units
            .find_map(|unit| Column::new(name.index, role, unit))
            .or(Column::new(name.index, role, ""))
    }

    /// The x and y in a column of points, and whether they are said to be degrees.
    pub fn point(&self) -> Result<Option<(Column, Column, bool)>, Error> {
        let Some(name) = self.spelled("", POINT).next() else { return Ok(None) };
        let (index, scale, offset) = (name.index, 1.0, 0.0);
        let part = |part| Column {
            index,
            scale,
            offset,
            has_unit: false,
            is_small: false,
            part: Some(part),
        };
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
    let unknown = || Error::unknown("unit", &name.unit, role.units.iter().map(|(unit, _)| *unit));
    let column = Column::new(name.index, role, &name.unit).ok_or_else(unknown)?;
    Ok(Column { part: name.part, ..column })
}
