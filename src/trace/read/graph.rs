//! Lists of links, a row for each.

use std::collections::BTreeMap;
use std::io::Read;
use std::net::Ipv4Addr;
use std::path::Path;

use super::text::Text;
use super::{ReadOptions, with_file};
use crate::trace::builder::check_id;
use crate::trace::{Error, limits};

const MAX_ROWS: usize = 2_000_000;
const MAX_BYTES: u64 = 128 << 20;
/// Rows within which a header may stand, below any title.
const HEADER_ROWS: usize = 10;
const HEADERS: [[&str; 2]; 7] = [
    ["source", "target"],
    ["source", "destination"],
    ["from", "to"],
    ["src", "dst"],
    ["node1", "node2"],
    ["node_a", "node_b"],
    ["node", "neighbour"],
];

/// Named nodes and the symmetric links between them.
///
/// Nodes are numbered in the order of their names: by value for numbers and IPv4 addresses, and
/// otherwise as text.
#[derive(Clone, Debug)]
pub struct Graph {
    names: Vec<String>,
    adjacent: Vec<Vec<u32>>,
    warnings: Vec<String>,
}

impl Graph {
    /// Reads rows such as `a,b`, with a comma, semicolon, tab or space between the names. A header
    /// such as `source,target` is optional, and allows a title above it and further columns. A row
    /// `a,a` adds a node without a link. Of the options only `encoding` applies.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Graph, Error> {
        with_file(path.as_ref(), |file| Graph::read(file, options))
    }

    /// Like [`Graph::open`], from a stream.
    pub fn read(mut input: impl Read, options: &ReadOptions) -> Result<Graph, Error> {
        let mut text = Text::new(&mut input, options.encoding())?;
        let rows = content_rows(&mut text)?;
        if rows.is_empty() {
            return Err(Error::new("the file has no links").at_line(text.last_line()));
        }
        // From the end, past any title, and outside quotes, since a name may hold any of them.
        let delimiter = rows.iter().rev().find_map(|(_, row)| {
            let bare: String = row.split('"').step_by(2).collect();
            ['\t', ';', ',', ' '].into_iter().find(|&mark| bare.contains(mark))
        });
        let delimiter = delimiter.unwrap_or(',');
        let is_header = |(_, row): &(u64, String)| {
            let names = fields(&row.to_lowercase(), delimiter).unwrap_or_default();
            HEADERS.iter().any(|&[a, b]| {
                [[a, b], [b, a]].iter().any(|header| names.iter().take(2).eq(header))
            })
        };
        let header = rows.iter().take(HEADER_ROWS).position(is_header);

        let (mut numbers, mut links) = (BTreeMap::<String, usize>::new(), Vec::new());
        for (line, row) in &rows[header.map_or(0, |header| header + 1)..] {
            let ends =
                ends_of(row, delimiter, header.is_some()).map_err(|error| error.at_line(*line))?;
            links.push(ends.map(|name| {
                let next = numbers.len();
                *numbers.entry(name).or_insert(next)
            }));
            if numbers.len() > limits::NODES {
                return Err(Error::new(format!("there are more than {} nodes", limits::NODES))
                    .at_line(*line));
            }
        }
        if links.is_empty() {
            return Err(Error::new("the file has a header and no links").at_line(text.last_line()));
        }
        let mut graph = Graph::sorted(numbers, &links);
        if text.guessed_encoding() {
            graph.warnings.push("the file is not UTF-8 and was read as Windows-1252; set encoding if names look wrong".into());
        }
        Ok(graph)
    }

    fn sorted(numbers: BTreeMap<String, usize>, links: &[[usize; 2]]) -> Graph {
        let mut order: Vec<(String, usize)> = numbers.into_iter().collect();
        let value = |name: &str| {
            name.parse::<i64>()
                .ok()
                .or_else(|| Some(u32::from(name.parse::<Ipv4Addr>().ok()?).into()))
        };
        order.sort_by_cached_key(|(name, _)| value(name).map_or((1, 0), |value| (0, value)));
        let (mut place, mut adjacent) = (vec![0; order.len()], vec![Vec::new(); order.len()]);
        order.iter().enumerate().for_each(|(index, (_, number))| place[*number] = index);
        for [a, b] in
            links.iter().filter(|[a, b]| a != b).map(|ends| ends.map(|number| place[number]))
        {
            adjacent[a].push(b as u32);
            adjacent[b].push(a as u32);
        }
        for neighbours in &mut adjacent {
            neighbours.sort_unstable();
            neighbours.dedup();
        }
        Graph {
            names: order.into_iter().map(|(name, _)| name).collect(),
            adjacent,
            warnings: Vec::new(),
        }
    }

    /// The nodes' names, by their numbers.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The neighbours of a node, in rising order. A node that does not exist has none.
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        self.adjacent.get(node).into_iter().flatten().map(|&next| next as usize)
    }

    /// Each link once, with the lower number first.
    pub fn links(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.names.len())
            .flat_map(|a| self.neighbours(a).filter(move |&b| a < b).map(move |b| (a, b)))
    }

    /// What the reader had to assume, for the user to see.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// The rows with their line numbers, without empty ones, comments and a spreadsheet's `sep=` line.
fn content_rows(text: &mut Text) -> Result<Vec<(u64, String)>, Error> {
    let (mut rows, mut line) = (Vec::new(), String::new());
    // Counted here, since asking the text for each row's line would scan a chunk each time.
    let mut number = 0;
    while text.next_line(&mut line)? {
        number += 1;
        let row = line.trim();
        let is_note = row == "#"
            || row.starts_with("# ")
            || (rows.is_empty() && row.len() == 5 && row.starts_with("sep="));
        if !is_note && !row.trim_matches([',', ';', '"', ' ', '\t']).is_empty() {
            rows.push((number, row.to_owned()));
        }
        if rows.len() > MAX_ROWS || text.offset() > MAX_BYTES {
            let cause =
                format!("a list of links has at most {MAX_ROWS} rows and {} MiB", MAX_BYTES >> 20);
            return Err(Error::new(cause).at_line(number));
        }
    }
    Ok(rows)
}

/// The fields of a row, without empty ones at its end; `None` if a quote is left open.
fn fields(row: &str, delimiter: char) -> Option<Vec<String>> {
    let (mut fields, mut field, mut quoted) = (Vec::new(), String::new(), false);
    let mut chars = row.chars().chain([delimiter]).peekable();
    while let Some(char) = chars.next() {
        match char {
            '"' if quoted && chars.next_if_eq(&'"').is_some() => field.push('"'),
            '"' if quoted || field.trim().is_empty() => quoted = !quoted,
            _ if char == delimiter && !quoted => {
                fields.push(std::mem::take(&mut field).trim().to_owned())
            }
            _ => field.push(char),
        }
    }
    fields.retain(|field| delimiter != ' ' || !field.is_empty());
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    (!quoted).then_some(fields)
}

fn ends_of(row: &str, delimiter: char, has_header: bool) -> Result<[String; 2], Error> {
    let mut names = fields(row, delimiter).ok_or_else(|| Error::new("a quote is not closed"))?;
    names.truncate(if has_header { 2 } else { usize::MAX });
    let ends: [String; 2] = names.try_into().map_err(|names: Vec<_>| {
        Error::new(format!("a link is two names, such as a,b, and this row has {}; with a header source,target a title and further columns are passed over", names.len()))
    })?;
    ends.iter().try_for_each(|name| check_id(name)).map(|()| ends)
}
