//! A graph as rows of text.

use super::collected::{Collected, MAX_BYTES};
use super::layout::{self, Head, Layout, is_number};
use super::rows::{Row, Syntax, is_note};
use crate::trace::Error;
use crate::trace::error::quoted;
use crate::trace::read::options::{ReadOptions, Reading};
use crate::trace::read::text::Text;

/// How files begin that are graphs in some other format.
const UNSUPPORTED: [(&str, &str); 7] = [
    ("graph [", "GML"),
    ("*vertices", "Pajek's format"),
    ("{\"", "JSON"),
    ("digraph {", "DOT"),
    ("graph {", "DOT"),
    ("strict graph", "DOT"),
    ("%%matrixmarket matrix array", "a dense Matrix Market file"),
];

pub fn read(text: &mut Text, options: &ReadOptions, found: &mut Collected) -> Result<(), Error> {
    let head = text.look_ahead().to_owned();
    let start = head.trim_start().chars().take(40).collect::<String>().to_lowercase();
    if let Some((_, name)) = UNSUPPORTED.iter().find(|(mark, _)| start.starts_with(mark)) {
        return Err(Error::new(format!(
            "this is {name}; save the graph as GraphML or as a list of links"
        ))
        .at_line(1));
    }
    // networkx begins its lists of neighbours with the command that wrote them, and the time.
    let is_dated = head.lines().take(2).any(|line| line.starts_with("# GMT "));
    let all = Vec::from_iter(head.lines().map(str::trim).filter(|line| !is_note(line)));
    let marked = all.iter().take_while(|line| line.starts_with(['#', '%'])).count();
    let begins_with_digit = |line: &&str| line.starts_with(|first: char| first.is_ascii_digit());
    let are_comments =
        is_dated || (marked < all.len() && all[marked..].iter().all(begins_with_digit));
    let mut comments = if are_comments { marked } else { 0 };
    let syntax = Syntax::of(&all[comments..]);
    let rows = Vec::from_iter(
        all[comments..].iter().flat_map(|line| syntax.rows(line).unwrap_or_default()),
    );
    let (layout, mut above) = if start.starts_with("%%matrixmarket") {
        // Its first row has the numbers of rows, columns and entries.
        let size = rows.first().and_then(|row| row.first()?.parse::<usize>().ok()).unwrap_or(0);
        (1..=size).try_for_each(|node| found.node(&node.to_string()).map(drop))?;
        (Layout::Edges { ends: [0, 1], width: None }, 1)
    } else {
        let head =
            Head { rows: &rows, is_all: text.is_all_ahead(), is_spaced: syntax.delimiter == ' ' };
        let reading = options.reading().or(is_dated.then_some(Reading::Adjacency));
        layout::tell(head, reading, options.columns(), &mut found.warnings)?
    };
    let mut reader = Reader { layout, rows: 0, is_weighted: false, found };
    let mut line = String::new();
    while text.next_line(&mut line)? {
        let mut take = |line: &str| {
            if text.offset() > MAX_BYTES {
                return Err(Error::new(format!(
                    "a graph's file has at most {} MiB",
                    MAX_BYTES >> 20
                )));
            }
            if is_note(line) || pass(&mut comments) {
                return Ok(());
            }
            let rows = syntax
                .rows(line)
                .or_else(|fault| if above > 0 { Ok(Vec::new()) } else { Err(fault) })?;
            rows.iter().filter(|_| !pass(&mut above)).try_for_each(|row| reader.row(row))
        };
        take(line.trim()).map_err(|error| error.at_line(text.last_line()))?;
    }
    reader.finish().map_err(|error| error.at_line(text.last_line()))
}

/// Counts down the things to pass over, and says whether this is one.
fn pass(left: &mut usize) -> bool {
    std::mem::replace(left, left.saturating_sub(1)) > 0
}

struct Reader<'a> {
    layout: Layout,
    rows: usize,
    is_weighted: bool,
    found: &'a mut Collected,
}

impl Reader<'_> {
    fn row(&mut self, row: &Row) -> Result<(), Error> {
        self.rows += 1;
        match &self.layout {
            &Layout::Edges { ends, width } => match ends.map(|end| row.get(end)) {
                [Some(a), Some(b)] if width.is_none_or(|width| row.len() == width) => {
                    self.found.link(a, b)
                }
                _ => Err(Error::new(format!(
                    "a link is two names, such as a,b, and this row has {}; with a header source,target a title and further columns are passed over, and format=adjacency reads each node with its neighbours",
                    row.len()
                ))),
            },
            Layout::Adjacency if row.iter().any(|name| name.starts_with('{')) => Err(Error::new(
                "this is a multiline adjacency list; save the graph as GraphML or as a list of links",
            )),
            Layout::Adjacency => row
                .iter()
                .filter(|name| !name.is_empty())
                .try_for_each(|name| self.found.link(&row[0], name)),
            Layout::Matrix { names, has_labels } => {
                let (label, entries) = row.split_at(usize::from(*has_labels).min(row.len()));
                let Some(own) = names.get(self.rows - 1).filter(|_| entries.len() == names.len())
                else {
                    return Err(Error::new(format!(
                        "a matrix of {0} columns has {0} rows of {0} entries, and row {1} has {2}",
                        names.len(),
                        self.rows,
                        entries.len()
                    )));
                };
                if label.first().is_some_and(|label| label != own) {
                    return Err(Error::new(format!(
                        "the rows are not in the order of the columns, where {} comes next",
                        quoted(own)
                    )));
                }
                if self.found.numbers.contains_key(own) && names[..self.rows - 1].contains(own) {
                    return Err(Error::new(format!("the matrix has {} twice", quoted(own))));
                }
                self.found.node(own)?;
                for (name, entry) in names.iter().zip(entries) {
                    if !is_number(entry) {
                        return Err(Error::new(format!(
                            "the entry {} is no number",
                            quoted(entry)
                        )));
                    }
                    // A matrix of costs has Inf or NaN where there is no link.
                    if let Some(weight) = entry
                        .parse()
                        .ok()
                        .filter(|weight: &f64| weight.is_finite() && *weight != 0.0)
                    {
                        self.is_weighted |= weight != 1.0;
                        self.found.link(own, name)?;
                    }
                }
                Ok(())
            }
        }
    }

    fn finish(self) -> Result<(), Error> {
        let Layout::Matrix { names, .. } = &self.layout else { return Ok(()) };
        if self.rows < names.len() {
            return Err(Error::new(format!(
                "the matrix has {} columns and only {} rows; is the file cut off?",
                names.len(),
                self.rows
            )));
        }
        if self.is_weighted {
            self.found.warnings.add("weights", || {
                "every finite entry of the matrix other than 0 was taken for a link".into()
            });
        }
        self.found.check_symmetry()
    }
}
