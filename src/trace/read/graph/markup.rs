//! GraphML and GEXF, which name their nodes and edges alike.

use super::collected::Collected;
use crate::trace::Error;
use crate::trace::error::quoted;
use crate::trace::read::text::Text;
use crate::trace::read::xml::{self, Item, attributes, local_name};

pub fn recognises(head: &str) -> bool {
    ["<?xml", "<graphml", "<gexf", "<!"].iter().any(|start| head.trim_start().starts_with(start))
}

pub fn read(text: &mut Text, found: &mut Collected) -> Result<(), Error> {
    let (mut is_directed, mut graphs) = (false, 0);
    xml::walk(text, |item| {
        let Item::Open(tag, depth) = item else { return Ok(()) };
        let name = tag.name().0;
        match local_name(tag) {
            "graphml" | "gexf" => Ok(()),
            _ if depth == 1 => Err(Error::new(format!(
                "this is XML with the root {}, not GraphML or GEXF",
                quoted(name)
            ))),
            "graph" => {
                graphs += usize::from(depth == 2);
                is_directed |= attributes(tag, ["edgedefault", "defaultedgetype"])?
                    .iter()
                    .flatten()
                    .any(|kind| kind == "directed");
                if graphs > 1 { Err(Error::new("the file holds a second graph")) } else { Ok(()) }
            }
            "node" => found.node(&attributes(tag, ["id"])?[0].take().unwrap_or_default()).map(drop),
            "edge" => match attributes(tag, ["source", "target"])? {
                [Some(source), Some(target)] => found.link(&source, &target),
                _ => Err(Error::new("an edge needs a source and a target")),
            },
            "hyperedge" => Err(Error::new("a hyperedge is no link between two nodes")),
            _ => Ok(()),
        }
    })?;
    if is_directed { found.check_symmetry() } else { Ok(()) }
}
