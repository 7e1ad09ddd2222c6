//! The nodes and links of a file, within the limits.

use std::collections::BTreeMap;

use crate::trace::builder::check_id;
use crate::trace::read::table::rough_number;
use crate::trace::read::value;
use crate::trace::warnings::Warnings;
use crate::trace::{Error, limits};

const MAX_LINKS: usize = 2_000_000;

/// Programs without a word for infinity write the largest number that they have.
const INFINITE_COST: f64 = 1e300;

/// Whether a cost says that there is no link.
pub fn is_infinite(cost: &str) -> bool {
    cost.eq_ignore_ascii_case("infinite")
        || cost == "∞"
        || rough_number(cost).is_some_and(|cost| cost >= INFINITE_COST)
}

/// What a file has named so far.
#[derive(Default)]
pub struct Collected {
    pub numbers: BTreeMap<String, usize>,
    pub links: Vec<[usize; 2]>,
    /// How many links were left out for their cost.
    pub infinite: usize,
    pub warnings: Warnings,
}

impl Collected {
    pub fn node(&mut self, name: &str) -> Result<usize, Error> {
        let name = &value::name(name)[..];
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        check_id(name)?;
        if self.numbers.len() == limits::NODES {
            return Err(Error::new(format!("there are more than {} nodes", limits::NODES)));
        }
        self.numbers.insert(name.to_owned(), self.numbers.len());
        Ok(self.numbers.len() - 1)
    }

    pub fn link(&mut self, a: &str, b: &str) -> Result<(), Error> {
        if self.links.len() == MAX_LINKS {
            return Err(Error::new(format!("a graph has at most {MAX_LINKS} rows of links")));
        }
        let ends = [self.node(a)?, self.node(b)?];
        self.links.push(ends);
        Ok(())
    }

    /// A link of infinite cost is none, but its ends are nodes.
    pub fn link_unless(&mut self, is_infinite: bool, a: &str, b: &str) -> Result<(), Error> {
        self.infinite += usize::from(is_infinite);
        if is_infinite { self.node(a).and(self.node(b)).map(drop) } else { self.link(a, b) }
    }

    /// For a file that tells the two directions apart.
    pub fn check_symmetry(&mut self) -> Result<(), Error> {
        self.links.sort_unstable();
        let one_way =
            self.links.iter().filter(|&&[a, b]| self.links.binary_search(&[b, a]).is_err()).count();
        match one_way {
            0 => Ok(()),
            _ => self.warnings.doubt(
                "one way",
                Error::new(format!("{one_way} links go only one way")),
                "they count both ways",
            ),
        }
    }
}
