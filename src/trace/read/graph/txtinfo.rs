//! The tables that olsrd's txtinfo plug-in prints, each below a line `Table: NAME`.

use super::collected::{Collected, is_infinite};
use crate::trace::Error;
use crate::trace::read::options::ReadOptions;
use crate::trace::read::table::{Dialect, Shape, Table};
use crate::trace::read::text::Text;

/// A dump may begin with the headers of an HTTP reply.
const PREAMBLE_LINES: usize = 20;

/// The name in a line such as `Table: Topology`.
fn title(line: &str) -> Option<&str> {
    Some(
        line.trim_start_matches('"')
            .strip_prefix("Table:")?
            .trim_matches([' ', '\t', ',', ';', '"']),
    )
}

pub fn recognises(head: &str) -> bool {
    let names = ["Links", "Neighbors", "Topology", "HNA", "MID", "Routes", "Interfaces"];
    head.lines().take(PREAMBLE_LINES).filter_map(title).any(|name| names.contains(&name))
}

/// Takes the topology. It includes the node's own links, so their table only counts in its absence.
pub fn read(text: &mut Text, options: &ReadOptions, found: &mut Collected) -> Result<(), Error> {
    let lines = Vec::from_iter(text.look_ahead().lines().filter(|line| title(line).is_none()));
    let dialect = Dialect::plain(Dialect::evident_separator(&lines));
    let (mut own_links, mut section, mut has_topology) =
        (Collected::default(), String::new(), false);
    let noted = Table::new(text, Shape::new(dialect, Vec::new()), options).each_row(|row| {
        let fields = row.to_vec();
        if let Some(name) = title(&fields.join(" ")) {
            if name == "Topology" && std::mem::replace(&mut has_topology, true) {
                return Err(Error::new("the file holds a second topology"));
            }
            name.clone_into(&mut section);
            return Ok(());
        }
        let links = match section.as_str() {
            "Topology" => &mut *found,
            "Links" => &mut own_links,
            _ => return Ok(()),
        };
        match &fields[..] {
            [first, ..] if first.starts_with("Dest") || first.starts_with("Local") => Ok(()),
            [a, b, costs @ ..] if !costs.is_empty() => {
                links.link_unless(costs.iter().any(|cost| is_infinite(cost)), a, b)
            }
            _ => {
                Err(Error::new("a link needs two addresses and its quality; is the file cut off?"))
            }
        }
    })?;
    if !has_topology {
        own_links.warnings = std::mem::take(&mut found.warnings);
        *found = own_links;
        found.warnings.add("topology", || {
            "the dump has no table Topology, so only the links of its own node were read".into()
        });
    }
    found.warnings.absorb(noted);
    Ok(())
}
