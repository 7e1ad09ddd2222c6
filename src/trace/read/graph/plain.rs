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
    let lines = Vec::from_iter(head.lines().map(str::trim).filter(|line| !is_note(line)));
    // Above nodes that are numbers, `#FromNode ToNode` is a comment.
    let marked = lines.iter().take_while(|line| line.starts_with(['#', '%'])).count();
    let begins_with_digit = |line: &&str| line.starts_with(|first: char| first.is_ascii_digit());
    let are_comments =
        is_dated || (marked < lines.len() && lines[marked..].iter().all(begins_with_digit));
    let lines = &lines[if are_comments { marked } else { 0 }..];
    let (mut comments, mut line) = (if are_comments { marked } else { 0 }, String::new());
    while comments > 0 && text.next_line(&mut line)? {
        comments -= usize::from(!is_note(&line));
    }
    let is_all = text.is_all_ahead();
    let separator = Dialect::evident_separator(lines);
    let mut tell = |rows: &[Row]| {
        if start.starts_with("%%matrixmarket") {
            // Its first row has the numbers of rows, columns and entries.
            let size = rows.first().and_then(|row| row.first()?.parse::<usize>().ok()).unwrap_or(0);
            (1..=size).try_for_each(|node| found.node(&node.to_string()).map(drop))?;
            return Ok((Layout::without_header(Width::Any), 1));
        }
        let reading = options.reading().or(is_dated.then_some(Reading::Adjacency));
        layout::tell(
            Head { rows, is_all, is_spaced: separator == b' ' },
            reading,
            options.columns(),
            &mut found.warnings,
        )
    };
    let reader = if lines.first().is_some_and(|line| rows::is_list(line)) {
        let (layout, mut above) = tell(&Vec::from_iter(
            lines.iter().flat_map(|line| rows::listed(line).unwrap_or_default()),
        ))?;
        let mut reader = Reader { layout, rows: 0, is_weighted: false, found };
        text.each_line(|line| match is_note(line) {
            true => Ok(()),
            false => rows::listed(line)?
                .iter()
                .filter(|_| !pass(&mut above))
                .try_for_each(|row| reader.row(row)),
        })?;
        reader
    } else {
        let mut table =
            Table::new(text, Shape::new(Dialect::with_groups(separator), Vec::new()), options);
        let first = table.first_rows(usize::MAX);
        // A spreadsheet's table need not begin in its first column.
        let margin = first
            .iter()
            .map(|row| row.iter().take_while(|field| field.is_empty()).count())
            .min()
            .unwrap_or(0);
        let (layout, above) = tell(&Vec::from_iter(
            first.into_iter().map(|row| rows::unpacked(row, margin).unwrap_or_default()),
        ))?;
        table.take_header(above)?;
        let mut reader = Reader { layout, rows: 0, is_weighted: false, found };
        reader.found.warnings.place(String::new);
        let noted = table.each_row(|row| {
            reader.row(&rows::unpacked(row.to_vec(), margin)?)?;
            reader.found.warnings.place(|| format!("line {}: ", row.line()));
            Ok(())
        })?;
        reader.found.warnings.absorb(noted);
        reader
    };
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
