//! A graph as rows of text.

use super::collected::{Collected, is_infinite};
use super::layout::{self, Head, Layout, Width};
use super::rows::{self, Row};
use crate::trace::Error;
use crate::trace::error::quoted;
use crate::trace::read::options::{ReadOptions, Reading};
use crate::trace::read::table::{Dialect, Shape, Table, is_note, rough_number};
use crate::trace::read::text::Text;
use crate::trace::read::value;

/// How files begin that are graphs in some other format.
const UNSUPPORTED: [(&str, &str); 6] = [
    ("graph [", "GML"),
    ("*vertices", "Pajek's format"),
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
    let lines = skip_leading_comments(text, &head, is_dated)?;
    let is_all = text.is_all_ahead();
    let separator = Dialect::evident_separator(&lines);
    let tell = |rows: &[Row], found: &mut Collected| {
        if start.starts_with("%%matrixmarket") {
            // Its first row has the numbers of rows, columns and entries.
            let size = rows.first().and_then(|row| row.first()?.parse::<usize>().ok()).unwrap_or(0);
            (1..=size).try_for_each(|node| found.node(&node.to_string()).map(drop))?;
            return Ok((Layout::without_header(Width::Any), 1));
        }
        let reading = options.reading().or(is_dated.then_some(Reading::Adjacency));
        let head = Head { rows, is_all, is_spaced: separator == b' ' };
        layout::tell(head, reading, options.columns(), &mut found.warnings)
    };
    let reader = if lines.first().is_some_and(|line| rows::is_list(line)) {
        read_list(text, &lines, found, tell)?
    } else {
        let shape = Shape::new(Dialect::with_groups(separator), Vec::new());
        read_table(Table::new(text, shape, options), found, tell)?
    };
    reader.finish().map_err(|error| error.at_line(text.last_line()))
}

/// Takes the comments that look like links from `text`, and returns the other lines of `head` that are no notes.
fn skip_leading_comments<'a>(
    text: &mut Text,
    head: &'a str,
    is_dated: bool,
) -> Result<Vec<&'a str>, Error> {
    let mut lines = Vec::from_iter(head.lines().map(str::trim).filter(|line| !is_note(line)));
    // Above nodes that are numbers, `#FromNode ToNode` is a comment.
    let mut marked = lines.iter().take_while(|line| line.starts_with(['#', '%'])).count();
    let begins_with_digit = |line: &&str| line.starts_with(|first: char| first.is_ascii_digit());
    if is_dated || (marked < lines.len() && lines[marked..].iter().all(begins_with_digit)) {
        lines.drain(..marked);
        let mut line = String::new();
        while marked > 0 && text.next_line(&mut line)? {
            marked -= usize::from(!is_note(&line));
        }
    }
    Ok(lines)
}

/// The layout that the first rows show, and how many of them come before the data.
type Told = Result<(Layout, usize), Error>;

fn read_list<'a>(
    text: &mut Text,
    first_lines: &[&str],
    found: &'a mut Collected,
    tell: impl FnOnce(&[Row], &mut Collected) -> Told,
) -> Result<Reader<'a>, Error> {
    let first = first_lines.iter().flat_map(|line| rows::listed(line).unwrap_or_default());
    let (layout, mut above) = tell(&Vec::from_iter(first), found)?;
    let mut reader = Reader { layout, rows: 0, is_weighted: false, found };
    text.each_line(|line| {
        let rows = if is_note(line) { Vec::new() } else { rows::listed(line)? };
        rows.iter().filter(|_| !pass(&mut above)).try_for_each(|row| reader.row(row))
    })?;
    Ok(reader)
}

fn read_table<'a>(
    mut table: Table,
    found: &'a mut Collected,
    tell: impl FnOnce(&[Row], &mut Collected) -> Told,
) -> Result<Reader<'a>, Error> {
    let first = table.first_rows(usize::MAX);
    // A spreadsheet's table need not begin in its first column.
    let empty_cells = |row: &Row| row.iter().take_while(|field| field.is_empty()).count();
    let margin = first.iter().map(empty_cells).min().unwrap_or(0);
    let first = first.into_iter().map(|row| rows::unpacked(row, margin).unwrap_or_default());
    let (layout, above) = tell(&Vec::from_iter(first), found)?;
    let mut reader = Reader { layout, rows: 0, is_weighted: false, found };
    table.take_header(above)?;
    // What was said of the layout belongs to no line.
    reader.found.warnings.place(String::new);
    let noted = table.each_row(|row| {
        reader.row(&rows::unpacked(row.to_vec(), margin)?)?;
        reader.found.warnings.place(|| format!("line {}: ", row.line()));
        Ok(())
    })?;
    reader.found.warnings.absorb(noted);
    Ok(reader)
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
            &Layout::Edges { ends, cost, width } => match ends.map(|end| row.get(end)) {
                [Some(a), Some(b)] if width.admits(row.len()) => {
                    if let Width::OfHeader(names) = width
                        && row.len() > names
                    {
                        let fault = Error::new(format!(
                            "the row has {} fields and the header {names}",
                            row.len()
                        ));
                        self.found.warnings.doubt(
                            "wide",
                            fault,
                            "the last were not used; is a separator also used inside a name?",
                        )?;
                    }
                    let cost = cost.and_then(|cost| row.get(cost));
                    self.found.link_unless(cost.is_some_and(|cost| is_infinite(cost)), a, b)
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
                if self.found.numbers.contains_key(&value::name(own)[..])
                    && names[..self.rows - 1].contains(own)
                {
                    return Err(Error::new(format!("the matrix has {} twice", quoted(own))));
                }
                self.found.node(own)?;
                for (name, entry) in names.iter().zip(entries) {
                    let Some(weight) = rough_number(entry) else {
                        return Err(Error::new(format!(
                            "the entry {} is no number",
                            quoted(entry)
                        )));
                    };
                    // A matrix of costs has Inf or NaN where there is no link.
                    if weight.is_finite() && weight != 0.0 {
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
