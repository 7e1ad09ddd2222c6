//! Tells what a graph's rows mean, from the first of them.

use std::collections::HashSet;
use std::net::Ipv4Addr;

use super::rows::Row;
use crate::trace::Error;
use crate::trace::error::quoted;
use crate::trace::read::naming::Naming;
use crate::trace::read::options::Reading;
use crate::trace::read::table::{Names, roles, rough_number};
use crate::trace::warnings::Warnings;

/// Rows within which a header may stand, below any title.
const HEADER_ROWS: usize = 10;
/// Names that are a header wherever they stand.
const HEADERS: [[&str; 2]; 7] = [
    ["source", "target"],
    ["source", "destination"],
    ["from", "to"],
    ["src", "dst"],
    ["node1", "node2"],
    ["node_a", "node_b"],
    ["node", "neighbour"],
];
/// Names that are a header if no node below has them.
const LIKELY_HEADERS: [[&str; 2]; 12] = [
    ["u", "v"],
    ["i", "j"],
    ["tx", "rx"],
    ["sender", "receiver"],
    ["head", "tail"],
    ["start", "end"],
    ["src", "dest"],
    ["node", "neighbor"],
    ["node_1", "node_2"],
    ["endnodes_1", "endnodes_2"],
    ["var1", "var2"],
    ["id1", "id2"],
];
/// What a column of row numbers is called.
const INDEX_NAMES: [&str; 8] =
    ["", "id", "index", "unnamed: 0", "edge", "edge_id", "link", "link_id"];

/// In so many rows, this lead in the share of names that two columns have in common is no accident.
const MANY_ROWS: usize = 20;
const CLEAR_LEAD: f64 = 0.25;

pub enum Layout {
    /// The columns of a link's ends and of its cost.
    Edges { ends: [usize; 2], cost: Option<usize>, width: Width },
    /// The nodes' names, and whether each row begins with its own.
    Matrix { names: Row, has_labels: bool },
    /// A node, and then its neighbours.
    Adjacency,
}

/// How many fields a row of links has.
#[derive(Clone, Copy)]
pub enum Width {
    /// Where no header says what further columns are, all rows must be alike.
    Exactly(usize),
    /// More are doubted.
    OfHeader(usize),
    Any,
}

impl Width {
    pub fn admits(self, fields: usize) -> bool {
        !matches!(self, Width::Exactly(width) if width != fields)
    }
}

impl Layout {
    /// A number after the two ends is a link's cost.
    pub fn without_header(width: Width) -> Layout {
        Layout::Edges { ends: [0, 1], cost: Some(2), width }
    }

    fn below(header: &Row, ends: [usize; 2]) -> Layout {
        Layout::Edges { ends, cost: cost_in(header), width: Width::OfHeader(header.len()) }
    }
}

fn cost_in(header: &Row) -> Option<usize> {
    Some(Names::of_header(header.clone()).find_in_any_unit("", roles::COST)?.index)
}

/// A file's first rows, and whether it has no more.
#[derive(Clone, Copy)]
pub struct Head<'a> {
    pub rows: &'a [Row],
    pub is_all: bool,
    pub is_spaced: bool,
}

fn is_number(text: &str) -> bool {
    rough_number(text).is_some()
}

fn is_numeric_name(text: &str) -> bool {
    is_number(text) || text.parse::<Ipv4Addr>().is_ok()
}

/// The layout, and how many rows come before the data.
pub fn tell(
    head: Head,
    reading: Option<Reading>,
    naming: Option<Naming>,
    warnings: &mut Warnings,
) -> Result<(Layout, usize), Error> {
    match (reading, naming) {
        (None | Some(Reading::Edges), Some(naming)) => return named(head.rows, naming),
        (_, Some(_)) => return Err(Error::new("columns applies to format=edges")),
        (Some(Reading::Adjacency), _) => return Ok((Layout::Adjacency, 0)),
        (Some(Reading::Matrix), _) => {
            return Ok(labelled_matrix(head).unwrap_or_else(|| (bare_matrix(head.rows), 0)));
        }
        (None | Some(Reading::Edges), _) => {}
        _ => return Err(Error::new("this format is one of movement, not of links")),
    }
    if let Some((above, ends)) = find_header(head.rows, &HEADERS) {
        return Ok((Layout::below(&head.rows[above], ends), above + 1));
    }
    if let Some(matrix) = labelled_matrix(head).filter(|_| reading.is_none()) {
        return Ok(matrix);
    }
    if let Some(ends) = unknown_header(head.rows, warnings)? {
        return Ok((Layout::below(&head.rows[0], ends), 1));
    }
    match reading {
        Some(_) => Ok((Layout::without_header(Width::Any), 0)),
        None => without_header(head, warnings).map(|layout| (layout, 0)),
    }
}

/// The first row that has one of the pairs of names, and where they stand in it.
fn find_header(rows: &[Row], pairs: &[[&str; 2]]) -> Option<(usize, [usize; 2])> {
    rows.iter().take(HEADER_ROWS).enumerate().find_map(|(above, row)| {
        let find = |name: &str| row.iter().position(|field| field.eq_ignore_ascii_case(name));
        let found = pairs.iter().filter_map(|&[a, b]| Some([find(a)?, find(b)?]));
        Some((above, found.min_by_key(|[a, b]| a + b)?))
    })
}

fn named(rows: &[Row], naming: Naming) -> Result<(Layout, usize), Error> {
    let lacks = || {
        Error::new(
            "columns must name source and target, as in -,source,target or source=tx,target=rx",
        )
    };
    let (skipped, layout) = match naming {
        Naming::InOrder(names) => {
            let (_, ends) =
                find_header(std::slice::from_ref(&names), &HEADERS).ok_or_else(lacks)?;
            let layout = Layout::Edges { ends, cost: cost_in(&names), width: Width::Any };
            (find_header(rows, &HEADERS).map_or(0, |(above, _)| above + 1), layout)
        }
        Naming::ByHeader(pairs) => {
            let theirs = |ours: &str| {
                pairs
                    .iter()
                    .find(|pair| pair.0.eq_ignore_ascii_case(ours))
                    .map(|pair| &pair.1[..])
                    .ok_or_else(lacks)
            };
            let names = [theirs("source")?, theirs("target")?];
            let absent = || {
                Error::new(format!(
                    "no header has the columns {} and {}",
                    quoted(names[0]),
                    quoted(names[1])
                ))
            };
            find_header(rows, &[names])
                .map(|(above, ends)| (above + 1, Layout::below(&rows[above], ends)))
                .ok_or_else(absent)?
        }
    };
    Ok((layout, skipped))
}

/// Whether the first column numbers the rows.
fn counts_up(rows: &[Row]) -> bool {
    let is_from = |first: usize| {
        rows.iter().enumerate().all(|(at, row)| row.first() == Some(&(first + at).to_string()))
    };
    is_from(0) || is_from(1)
}

/// The columns of the two ends, if the first row is a header of names that are not in the lists.
fn unknown_header(rows: &[Row], warnings: &mut Warnings) -> Result<Option<[usize; 2]>, Error> {
    let [first, below @ ..] = rows else { return Ok(None) };
    if first.len() < 2 || below.is_empty() {
        return Ok(None);
    }
    let has_index = first.len() > 2 && INDEX_NAMES.contains(&first[0].to_lowercase().as_str());
    let likely = find_header(&rows[..1], &LIKELY_HEADERS).map(|(_, ends)| ends);
    // A list of contacts begins with their time.
    let after_index = usize::from(has_index);
    let has_time = first.len() > after_index + 2 && is_time(&first[after_index]);
    let ends = likely.unwrap_or([0, 1].map(|end| end + after_index + usize::from(has_time)));
    let names = ends.map(|end| &first[end]);
    let recurs = below.iter().flatten().any(|field| names.contains(&field));
    let heads_numbers = |at: usize| {
        !is_numeric_name(&first[at])
            && below.iter().all(|row| row.get(at).is_none_or(|field| is_numeric_name(field)))
    };
    let are_words = !names.iter().any(|name| is_numeric_name(name));
    let heads_any =
        (0..first.len()).any(|at| heads_numbers(at) && below.iter().any(|row| row.len() > at));
    let [a, b] = names.map(|name| quoted(name));
    if (has_index && first[0].is_empty())
        || (are_words && !recurs && (likely.is_some() || heads_any))
    {
        warnings.add("header", || format!("the first row was taken for a header, with the links between {a} and {b}; columns=source,target makes it a link"));
        return Ok(Some(ends));
    }
    if are_words && !recurs && below.len() > 2 {
        let fault = Error::new(format!(
            "{a} and {b} are in the first row alone, which may be a header, as columns=source=NAME,target=NAME says, or a link, as columns=source,target says"
        ));
        warnings.doubt("header", fault, "it was taken for a link")?;
    }
    Ok(None)
}

fn is_time(name: &str) -> bool {
    let names = Names::of_header(vec![name.to_owned()]);
    names.has(&[roles::TIME, roles::DATE, roles::FRAME]) || !names.guesses(roles::TIME).is_empty()
}

/// Whether the second and third columns are more like a link's ends than the first and second are.
fn seem_contacts(rows: &[Row]) -> bool {
    let [first, second, third] =
        [0, 1, 2].map(|at| HashSet::<_>::from_iter(rows.iter().map(|row| &row[at])));
    let likeness = |a: &HashSet<_>, b| a.intersection(b).count() as f64 / a.union(b).count() as f64;
    let strangers =
        first.iter().filter(|name| !second.contains(*name) && !third.contains(*name)).count();
    let pairs = HashSet::<_>::from_iter(rows.iter().map(|row| &row[1..3])).len();
    let (as_contacts, as_weighted) = (likeness(&second, &third), likeness(&first, &second));
    let are_strangers = 2 * strangers > first.len() && as_contacts > as_weighted;
    let meet_again = 2 * pairs <= rows.len() && as_contacts >= as_weighted && as_contacts > 0.0;
    let are_far_likelier = rows.len() >= MANY_ROWS && as_contacts > as_weighted + CLEAR_LEAD;
    // No node meets itself, but a weight may equal a node's number.
    rows.iter().all(|row| row[1] != row[2] && row[0].starts_with(|it: char| it.is_ascii_digit()))
        // One number throughout is a star's centre, unless it is longer than the nodes' are.
        && (first.len() > 1 || rows[0][0].len() > rows[0][1].len())
        && (are_strangers || meet_again || are_far_likelier)
}

fn bare_matrix(rows: &[Row]) -> Layout {
    let size = rows.first().map_or(0, Vec::len);
    Layout::Matrix { names: (0..size).map(|node| node.to_string()).collect(), has_labels: false }
}

/// A matrix below the names of its columns, which its rows may repeat.
fn labelled_matrix(head: Head) -> Option<(Layout, usize)> {
    let [first, below @ ..] = head.rows else { return None };
    let width = below.first()?.len();
    let labels = first
        .get(first.len().checked_sub(width.checked_sub(1)?)?..)
        .filter(|_| first.len() <= width)?;
    let repeats =
        labels.len() > 1 && labels.iter().zip(below).all(|(label, row)| row.first() == Some(label));
    let has_corner = first.len() < width || !is_number(&first[0]);
    let has_labels = repeats && has_corner;
    let names = if has_labels { labels } else { first };
    let entries = Vec::from_iter(
        below.iter().map(|row| row.get(usize::from(has_labels)..).unwrap_or_default()),
    );
    let is_square = entries
        .iter()
        .all(|row| row.len() == names.len() && row.iter().all(|entry| is_number(entry)))
        && (below.len() == names.len() || (!head.is_all && below.len() < names.len()));
    let is_named =
        names.len() > 2 && !names.iter().any(|name| is_number(name)) && is_like_matrix(&entries);
    (is_square && (has_labels || is_named))
        .then(|| (Layout::Matrix { names: names.to_vec(), has_labels }, 1))
}

fn is_binary(rows: &[&[String]]) -> bool {
    rows.iter()
        .copied()
        .flatten()
        .all(|entry| rough_number(entry).is_some_and(|value| value == 0.0 || value == 1.0))
}

/// Takes no more rows than each has entries.
fn is_like_matrix(rows: &[&[String]]) -> bool {
    is_binary(rows) || (0..rows.len()).all(|a| (0..a).all(|b| rows[a][b] == rows[b][a]))
}

fn without_header(head: Head, warnings: &mut Warnings) -> Result<Layout, Error> {
    let rows = head.rows;
    let width = rows.first().map_or(2, Vec::len).max(2);
    let plain = Layout::without_header(Width::Exactly(2));
    if width == 2 || rows.iter().any(|row| row.len() != width) {
        return Ok(plain);
    }
    let are_numbers = |from: usize| {
        rows.iter().all(|row| row[from..].iter().all(|field| field.is_empty() || is_number(field)))
    };
    let either = |other: &str| {
        Err(Error::new(format!(
            "these rows of {width} may be links with further columns, for which set format=edges, or {other}"
        )))
    };
    if are_numbers(0) && (rows.len() == width || (!head.is_all && rows.len() < width)) {
        let entries = Vec::from_iter(rows.iter().map(Vec::as_slice));
        match (is_like_matrix(&entries), width) {
            (true, 4..) => return Ok(bare_matrix(rows)),
            (true, _) if is_binary(&entries) => return Ok(bare_matrix(rows)),
            (false, 3) => {}
            _ => return either("a matrix, for which set format=matrix"),
        }
    }
    if rows.len() > 2 && is_binary(&Vec::from_iter(rows.iter().map(Vec::as_slice))) {
        return either("a matrix that is cut off or not square");
    }
    let firsts = HashSet::<_>::from_iter(rows.iter().map(|row| &row[0]));
    let lists_others =
        |row: &Row| row[1..].iter().all(|name| firsts.contains(name) && *name != row[0]);
    if firsts.len() == rows.len() && rows.iter().all(lists_others) {
        return either("each node with its neighbours, for which set format=adjacency");
    }
    let varies = rows.iter().any(|row| row[2] != rows[0][2]);
    let is_index = !head.is_spaced && rows.len() > 1 && counts_up(rows) && varies;
    if seem_contacts(rows) {
        return either(
            "contacts `t i j`, with a time before each link, for which set columns=-,source,target",
        );
    }
    if is_index
        && (!are_numbers(2)
            || rows.iter().all(|row| row[1..3].iter().all(|name| name.parse::<u64>().is_ok())))
    {
        return either("links after their row numbers, for which set columns=-,source,target");
    }
    if !are_numbers(2) {
        return Ok(plain);
    }
    warnings.add("weights", || "the first two columns were taken for the links, and the numbers after them were not used".into());
    Ok(Layout::without_header(Width::Exactly(width)))
}
