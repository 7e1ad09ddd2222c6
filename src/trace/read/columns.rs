//! What the columns of a table of movement mean.

use super::naming::Naming;
use super::node_columns::{self, NodeColumns};
use super::table::{self, Column, Dialect, Guess, Names, Shape, Verdict, Width, roles};
use crate::trace::Error;
use crate::trace::error::quoted;

const UNCLEAR_POSITION: &str = "no two columns clearly hold the position; name them, as in \
                                columns=x=NAME,y=NAME or columns=lon=NAME,lat=NAME";

/// The columns that say when. A table with none is a still layout.
#[derive(Clone, Copy)]
pub struct TimeColumns {
    pub time: Option<Column>,
    pub date: Option<Column>,
    pub frame: Option<Column>,
}

/// The programs and data sets whose tables have habits of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Maker {
    Sumo,
    Ngsim,
    GeoLife,
    Unknown,
}

pub struct Header {
    pub shape: Shape,
    pub maker: Maker,
    pub when: TimeColumns,
    /// Several if a row holds a vehicle and a person, or has a group of columns for each node.
    pub nodes: Vec<NodeColumns>,
    /// Every column that could be the id or the time, for the rows to decide between.
    pub ids: Vec<Column>,
    pub guessed_ids: Vec<Column>,
    pub guessed_times: Vec<Guess>,
    /// The columns that only relaykit writes.
    pub then: Option<Column>,
    pub origin: Option<(Column, Column)>,
}

impl Header {
    pub fn is_still(&self) -> bool {
        let TimeColumns { time, date, frame } = self.when;
        time.or(date).or(frame).is_none()
    }

    pub fn is_sumo(&self) -> bool {
        self.maker == Maker::Sumo
    }

    /// A column's name, for a message.
    pub fn name(&self, column: Column) -> String {
        quoted(&self.shape.header[column.index])
    }
}

/// What is known of a table before its lines are seen.
pub struct Expected {
    pub naming: Option<Naming>,
    /// A file in a folder is one node's unless it has ids.
    pub is_in_folder: bool,
}

pub fn examine(line: &str, expected: &Expected) -> Result<Verdict<Header>, Error> {
    if let Some(Naming::InOrder(given)) = &expected.naming {
        return first_row(line, given);
    }
    table::by_each_separator(line, |mut names, dialect| {
        if let Some(Naming::ByHeader(pairs)) = &expected.naming
            && let Some(missing) = names.rename(pairs)?
        {
            let why = format!("the header has no column {}", quoted(missing));
            return Ok(if names.raw.len() > 2 { Verdict::Near(why) } else { Verdict::Other });
        }
        let lacking = lacking(&names, expected);
        let is_layout = names.raw.len() == 2 + usize::from(names.has(&[roles::Z]));
        let is_enough = match lacking[..] {
            [] | ["time"] => true,
            ["id"] => expected.is_in_folder || node_columns::in_groups(&names).len() > 1,
            ["time", "id"] => is_layout && names.has(&[roles::X, roles::LONGITUDE, roles::POINT]),
            _ => false,
        };
        if is_enough && let Some(header) = header(&names, dialect, expected.is_in_folder)? {
            return Ok(Verdict::Header(header));
        }
        // Any sentence splits at its spaces.
        let why = near_miss(&lacking).filter(|_| dialect.separator != b' ');
        Ok(why.map_or(Verdict::Other, Verdict::Near))
    })
}

/// Why a line is no header, if it lacks so little that it was probably meant as one.
fn near_miss(lacking: &[&str]) -> Option<String> {
    let ([first] | [first, _]) = lacking else {
        return lacking.is_empty().then(|| UNCLEAR_POSITION.into());
    };
    let (all, needs) = (lacking.join(" and "), "a table needs the columns time, id, x and y");
    let lacks = format!(
        "the header lacks {all}; {needs}, which columns={first}=NAME finds under another name"
    );
    Some(match lacking {
        ["time"] => UNCLEAR_POSITION.into(),
        ["id"] => format!(
            "{lacks}. For a single node, name the columns in order, as in columns=time,lat,lon"
        ),
        _ => lacks,
    })
}

/// Tries a line as the first row of a table with the names `given`. A header above it is passed over.
fn first_row(line: &str, given: &[String]) -> Result<Verdict<Header>, Error> {
    let is_number = |field: &String| {
        field.contains(|c: char| c.is_ascii_digit())
            && !field.contains(|c: char| c.is_alphabetic() && c != 'e' && c != 'E')
    };
    let mut widest = 0;
    for dialect in Dialect::all().filter(|_| line.len() <= table::HEADER_BYTES) {
        let row = dialect.split(line).unwrap_or_default();
        widest = widest.max(row.len());
        // pandas numbers the columns that have no name.
        let named = row.iter().skip_while(|field| field.is_empty());
        let is_numbering = dialect.separator == b','
            && named.enumerate().all(|(at, name)| *name == at.to_string());
        let names = Names::in_order(given, &row).filter(|_| row.iter().any(is_number));
        if let Some(names) = names.filter(|_| !is_numbering) {
            let lacks = || Error::new("columns must name x and y, lon and lat, or a point");
            let header = header(&names, dialect, true)?.ok_or_else(lacks)?;
            return Ok(Verdict::FirstRow(Header { guessed_times: Vec::new(), ..header }));
        }
    }
    Ok(match widest < given.len() && widest > 1 {
        true => {
            Verdict::Near(format!("columns has {} names and the row {widest} fields", given.len()))
        }
        false => Verdict::Other,
    })
}

/// The rows of a `.plt` file. Their time is also there as a spreadsheet's days, which are less exact.
pub fn of_geolife(line: &str) -> Result<Verdict<Header>, Error> {
    let given = ["lat", "lon", "-", "z(ft)", "-", "date", "time"].map(String::from);
    // The last lines of its preamble are numbers too.
    let fields = Dialect::all()
        .filter_map(|dialect| dialect.split(line).ok())
        .find(|row| row.len() >= given.len());
    if !fields.is_some_and(|row| row[given.len() - 1].contains(':')) {
        return Ok(Verdict::Other);
    }
    Ok(first_row(line, &given)?.map(|header| Header { maker: Maker::GeoLife, ..header }))
}

/// What a header has no column for, even by a guess.
fn lacking(names: &Names, expected: &Expected) -> Vec<&'static str> {
    use roles::{DATE, FRAME, ID, LATITUDE, LONGITUDE, POINT, TIME, X, Y};
    let is_there = |usual: &[_], guessed: &[_]| {
        names.has(usual) || guessed.iter().any(|&role| !names.guesses(role).is_empty())
    };
    let needs = [
        ("time", is_there(&[TIME, FRAME, DATE], &[TIME])),
        ("id", is_there(&[ID], if expected.is_in_folder { &[] } else { &[ID] })),
        ("x", is_there(&[X, LONGITUDE, POINT], &[X, LONGITUDE])),
        ("y", is_there(&[Y, LATITUDE, POINT], &[Y, LATITUDE])),
    ];
    needs.into_iter().filter(|&(_, is_there)| !is_there).map(|(name, _)| name).collect()
}

/// `may_be_one_node` says that the table needs no ids, so that none are guessed.
fn header(names: &Names, dialect: Dialect, may_be_one_node: bool) -> Result<Option<Header>, Error> {
    let with_id = |node: Option<NodeColumns>| node.filter(|node| node.id.is_some());
    let mut nodes = Vec::from_iter(with_id(node_columns::usual(names, "vehicle")?));
    nodes.extend(with_id(node_columns::usual(names, "person")?));
    // SUMO leaves the prefixes out with `--output.column-header plain`.
    let is_plain_sumo = ["pos", "lane", "edge"].iter().all(|word| names.has_word(word));
    let maker = match (names.has_word("timesteptime") || is_plain_sumo, names.is_ngsim()) {
        (true, _) => Maker::Sumo,
        (_, true) => Maker::Ngsim,
        _ => Maker::Unknown,
    };
    let (mut ids, mut guessed_ids) = (Vec::new(), Vec::new());
    if nodes.is_empty() {
        nodes = Some(node_columns::in_groups(names))
            .filter(|groups| groups.len() > 1)
            .unwrap_or_default();
    }
    if nodes.is_empty() {
        let Some(mut node) = node_columns::single(names)? else { return Ok(None) };
        if maker == Maker::Sumo && names.has_word("id") {
            node.ride = names.find("", roles::RIDE)?;
        } else {
            ids = names.all(roles::ID)?;
            guessed_ids.extend(node.guessed_ids(names).filter(|_| !may_be_one_node));
        }
        nodes.push(node);
    }
    let find = |role| names.find("", role);
    let when = TimeColumns {
        time: find(roles::TIME)?,
        date: find(roles::DATE)?,
        frame: find(roles::FRAME)?,
    };
    let has_time = when.time.or(when.date).is_some();
    let latitude = names.find("origin", roles::LATITUDE)?;
    let width = if maker == Maker::Sumo { Width::UpToHeader } else { Width::OfHeader };
    Ok(Some(Header {
        shape: Shape { width, ..Shape::new(dialect, names.raw.clone()) },
        maker,
        when,
        nodes,
        ids,
        guessed_ids,
        guessed_times: if has_time { Vec::new() } else { names.guesses(roles::TIME) },
        then: find(roles::THEN)?,
        origin: latitude.zip(names.find("origin", roles::LONGITUDE)?),
    }))
}
