//! Graphs: lists of links, matrices, lists of neighbours, GraphML, GEXF, NetJSON and olsrd's dumps.

mod collected;
mod layout;
mod markup;
mod netjson;
mod plain;
mod rows;
mod txtinfo;

use std::collections::BTreeMap;
use std::io::Read;
use std::net::Ipv4Addr;
use std::path::Path;

use super::files::{Disk, with_file};
use super::lookalikes;
use super::options::ReadOptions;
use super::text::Text;
use crate::trace::warnings::Warnings;
use crate::trace::{Error, limits};
use collected::Collected;

/// The longest file of rows or of JSON.
const MAX_BYTES: u64 = 128 << 20;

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
    /// Reads rows such as `a,b`, with or without a header and further columns; a matrix; lists of
    /// neighbours; GraphML, GEXF, NetJSON or the tables of olsrd's txtinfo. A row `a,a` adds a node without a link. Of the options `encoding`,
    /// `columns`, `format` and `strict` apply.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Graph, Error> {
        with_file(&Disk, path.as_ref(), |file| Graph::read(file, options))
    }

    /// Like [`Graph::open`], from a stream.
    pub fn read(mut input: impl Read, options: &ReadOptions) -> Result<Graph, Error> {
        let mut text = Text::new(&mut input, options.encoding())?;
        let mut found =
            Collected { warnings: Warnings::new(options.is_strict()), ..Collected::default() };
        if markup::recognises(text.look_ahead()) {
            markup::read(&mut text, &mut found)?;
        } else {
            text.limit_to(MAX_BYTES);
            if netjson::recognises(text.look_ahead()) {
                netjson::read(&mut text, &mut found)?;
            } else if options.columns().is_none() && txtinfo::recognises(text.look_ahead()) {
                txtinfo::read(&mut text, options, &mut found)?;
            } else {
                plain::read(&mut text, options, &mut found)?;
            }
        }
        if found.numbers.is_empty() {
            return Err(Error::new("the file has no links").at_line(text.last_line()));
        }
        if found.infinite > 0 {
            found.warnings.add("infinite", || {
                format!("links of infinite cost are left out: {}", found.infinite)
            });
        }
        lookalikes::report(found.numbers.keys().map(String::as_str), &mut found.warnings);
        text.note_encoding(&mut found.warnings);
        Ok(Graph {
            warnings: found.warnings.into_messages(),
            ..Graph::sorted(found.numbers, &found.links)
        })
    }

    fn sorted(numbers: BTreeMap<String, usize>, links: &[[usize; 2]]) -> Graph {
        let mut order: Vec<(String, usize)> = numbers.into_iter().collect();
        let value = |name: &str| {
            name.parse::<i64>()
                .ok()
                .or_else(|| Some(u32::from(name.parse::<Ipv4Addr>().ok()?).into()))
        };
        order.sort_by_cached_key(|(name, _)| value(name).map_or((1, 0), |value| (0, value)));
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(index, (_, number))| place[*number] = index);
        let names = order.into_iter().map(|(name, _)| name).collect();
        Graph::linked(names, links.iter().map(|ends| ends.map(|number| place[number])))
    }

    /// The graph of these nodes, in their order, with links between their places in `names`.
    pub fn new(names: Vec<String>, links: &[[usize; 2]]) -> Result<Graph, Error> {
        if names.len() > limits::NODES {
            return Err(Error::new(format!("there are more than {} nodes", limits::NODES)));
        }
        match links.iter().flatten().find(|&&end| end >= names.len()) {
            Some(end) => Err(Error::new(format!("there is no node {end} among {}", names.len()))),
            None => Ok(Graph::linked(names, links.iter().copied())),
        }
    }

    fn linked(names: Vec<String>, links: impl Iterator<Item = [usize; 2]> + Clone) -> Graph {
        let mut degrees = vec![0; names.len()];
        links.clone().flatten().for_each(|end| degrees[end] += 1);
        let mut adjacent = Vec::from_iter(degrees.into_iter().map(Vec::with_capacity));
        for [a, b] in links.filter(|[a, b]| a != b) {
            adjacent[a].push(b as u32);
            adjacent[b].push(a as u32);
        }
        for neighbours in &mut adjacent {
            neighbours.sort_unstable();
            neighbours.dedup();
        }
        Graph { names, adjacent, warnings: Vec::new() }
    }

    /// Each node's neighbours, in rising order.
    #[cfg(feature = "study")]
    pub(crate) fn rows(&self) -> &[Vec<u32>] {
        &self.adjacent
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
