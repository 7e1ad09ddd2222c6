//! Checks a table that gives each position both as x and y and as longitude and latitude.
//!
//! The two may have any origin and rotation, so only distances are compared.

use super::node_columns::Place;
use super::places::{is_on_earth, place};
use super::quantiles::quantile;
use super::table::Row;
use crate::trace::Error;
use crate::trace::warnings::Warnings;
use crate::types::{Origin, Point};

/// The most rows that are kept. Once there are so many, every second one is let go.
const ROWS: usize = 4096;
/// Two distances agree within this many metres and this share of them. A map projection keeps well within it.
const SLACK_METRES: f64 = 20.0;
const SLACK_SHARE: f64 = 0.05;
/// A row is compared with so many others, so that one bad row does not blame the rest.
const PARTNERS: usize = 7;

#[derive(Clone, Copy)]
struct Pair {
    metres: Point,
    degrees: Point,
    line: u64,
}

#[derive(Default)]
pub struct Twice {
    pairs: Vec<Pair>,
    rows: u64,
    /// One row in two to this power is kept.
    halvings: u32,
}

impl Twice {
    /// `second` is where the row has its longitude and latitude, if it has them too.
    pub fn note(&mut self, metres: Point, second: Option<Place>, row: &Row) {
        let Some(second) = second else { return };
        self.rows += 1;
        if self.rows.trailing_zeros() < self.halvings {
            return;
        }
        let degrees = row
            .rough_number(second.x)
            .zip(row.rough_number(second.y))
            .map(|(x, y)| Point::new(x, y));
        // Columns called x and y may repeat the degrees, and 0, 0 is a receiver's mark for no fix.
        let is_fix = |&at: &Point| is_on_earth(at) && at != Point::default() && at != metres;
        self.pairs.extend(degrees.filter(is_fix).map(|degrees| Pair {
            metres,
            degrees,
            line: row.line(),
        }));
        if self.pairs.len() == ROWS {
            self.pairs = self.pairs.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
    }

    pub fn check(&self, warnings: &mut Warnings) -> Result<(), Error> {
        let pairs = &self.pairs;
        let distances = |a: &Pair, b: &Pair| {
            let on_earth = Origin::new(place(a.degrees))?.to_point(place(b.degrees)).length();
            Some((a.metres.distance(b.metres), on_earth))
        };
        let mut ratios = Vec::new();
        let mut odd = Vec::new();
        for (index, pair) in pairs.iter().enumerate() {
            let partners = (1..pairs.len())
                .step_by(pairs.len() / PARTNERS + 1)
                .map(|step| &pairs[(index + step) % pairs.len()]);
            let all = Vec::from_iter(partners.filter_map(|other| distances(pair, other)));
            let differ = |&&(stated, on_earth): &&(f64, f64)| {
                (stated - on_earth).abs() > SLACK_METRES + SLACK_SHARE * on_earth
            };
            if 2 * all.iter().filter(differ).count() > all.len() {
                odd.push(pair.line);
                ratios.extend(
                    all.iter().filter(differ).map(|(stated, on_earth)| stated / on_earth.max(1.0)),
                );
            }
        }
        let Some((&line, ratio)) = odd.first().zip(quantile(ratios, 0.5)) else { return Ok(()) };
        let fault = match 2 * odd.len() > pairs.len() {
            true => Error::new(format!(
                "distances by x and y are {ratio:.2} times those by longitude and latitude"
            )),
            false => Error::new("x and y disagree with the longitude and latitude").at_line(line),
        };
        warnings.doubt("twice", fault, "x and y were used")
    }
}
