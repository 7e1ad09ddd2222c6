//! The road-side units that a table or an XML file lists.

use quick_xml::events::BytesStart;

use super::node_columns::{self, NodeColumns};
use super::options::ReadOptions;
use super::places::bounds;
use super::table::{Column, Names, Table};
use super::text::Text;
use super::twice::Twice;
use super::xml::{self, Item, attributes, local_name};
use super::{ids, placing, value};
use crate::trace::builder::check_id;
use crate::trace::error::quoted;
use crate::trace::warnings::Warnings;
use crate::trace::{Error, limits};
use crate::types::Point;

pub struct Unit {
    pub id: String,
    pub at: Point,
    /// If the file says.
    pub in_degrees: Option<bool>,
    /// In metres.
    pub height: Option<f64>,
    /// Where a table has it.
    line: Option<u64>,
}

impl Unit {
    pub fn locate(&self, fault: Error) -> Error {
        self.line.into_iter().fold(fault, Error::at_line)
    }
}

fn add<T>(list: &mut Vec<T>, item: T) -> Result<(), Error> {
    if list.len() == limits::ROADSIDE_UNITS {
        return Err(Error::new(format!(
            "the file has more than the limit of {} places",
            list.len()
        )));
    }
    list.push(item);
    Ok(())
}

/// Of a table with both kinds of position, degrees are taken if `wants_degrees`.
pub fn from_table(
    text: &mut Text,
    wants_degrees: bool,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Vec<Unit>, Error> {
    let recognise = |names: &Names| {
        let Some(node) = node_columns::single(names)? else { return Ok(None) };
        let guessed_id = node.guessed_ids(names).next().filter(|_| node.id.is_none());
        // Without ids, further names could be the words of a title such as `x y positions`.
        let is_bare = names.raw.len() == 2 + usize::from(node.height.is_some());
        let is_header = node.id.or(guessed_id).is_some() || is_bare;
        Ok(is_header.then_some((node, guessed_id)))
    };
    let (mut table, (node, guessed_id)) =
        Table::open(text, options, "the header id,x,y or id,lon,lat", recognise)?;
    let NodeColumns { id, place: first, second_place, height, .. } = node;
    let (place, second_place) = match second_place {
        Some(degrees) if wants_degrees => (degrees, None),
        _ => (first, second_place),
    };
    let mut guessed: Vec<(&str, Column)> = guessed_id.map(|id| ("id", id)).into_iter().collect();
    guessed.extend(place.roles().into_iter().filter(|_| place.is_guessed));
    ids::report_guesses(&guessed, &table.shape.header, warnings);
    table.shape.begins_with_number = [first.x, first.y].iter().any(|column| column.index == 0);
    let (mut units, mut twice) = (Vec::new(), Twice::default());
    let noted = table.each_row(|row| {
        let id = id
            .or(guessed_id)
            .map_or_else(|| units.len().to_string(), |id| row.name(id).into_owned());
        check_id(&id)?;
        let at = place.of(row)??;
        twice.note(at, second_place, row);
        let (in_degrees, height) =
            (place.in_degrees.then_some(true), height.and_then(|at| row.rough_number(at)));
        add(&mut units, Unit { id, at, in_degrees, height, line: Some(row.line()) })
    })?;
    warnings.absorb(noted);
    twice.check(warnings).map(|()| units)
}

/// What shows an element to be a unit, from the weakest sign to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    None,
    Id,
    Type,
}

struct Candidate {
    /// A fault only counts if the element turns out to be a unit.
    unit: Result<Unit, Error>,
    sign: Sign,
}

/// A unit that is drawn as a polygon, with the corners of its box.
struct Drawn(Unit, (Point, Point));

/// Reads SUMO's `<poi>` and `<poly>`, and Artery's `<rsu>`.
pub fn from_xml(text: &mut Text, warnings: &mut Warnings) -> Result<Vec<Unit>, Error> {
    let (mut points, mut drawn) = (Vec::new(), Vec::new());
    xml::walk_with_lines(text, |item, line| {
        let Item::Open(tag, _) = item else { return Ok(()) };
        match local_name(tag).to_ascii_lowercase().as_str() {
            name @ ("poi" | "rsu") => {
                let Candidate { unit, sign } = point(tag, points.len(), warnings)?;
                let (unit, sign) = (
                    unit.map_err(|fault| fault.at_line(line())),
                    if name == "rsu" { Sign::Type } else { sign },
                );
                add(&mut points, Candidate { unit, sign })
            }
            "poly" => polygon(tag)?.map_or(Ok(()), |unit| add(&mut drawn, unit)),
            _ => Ok(()),
        }
    })?;
    let least = if drawn.is_empty() { Sign::None } else { Sign::Id };
    let best = points.iter().map(|point| point.sign).fold(least, Sign::max);
    let (chosen, others): (Vec<_>, Vec<_>) =
        points.into_iter().partition(|point| point.sign == best);
    let (count, named) =
        (chosen.len(), others.iter().filter(|other| other.sign == Sign::Id).count());
    let remark = match best {
        Sign::None => Some(format!(
            "no <poi> has \"rsu\" in its type or its id, so all {count} are road-side units"
        )),
        Sign::Id if count > 0 && !others.is_empty() => Some(format!(
            "no <poi> has \"rsu\" in its type, so the {count} that have it in their id are road-side units, and {} others are not",
            others.len()
        )),
        Sign::Type if named > 0 => Some(format!(
            "{named} <poi> have \"rsu\" in their id but not in their type, and are no road-side units"
        )),
        _ => None,
    };
    remark.into_iter().for_each(|remark| warnings.add("signs", || remark));
    let mut units = chosen.into_iter().map(|point| point.unit).collect::<Result<Vec<_>, _>>()?;
    // A polygon around a point shows that unit's range.
    let index = rstar::RTree::bulk_load(units.iter().map(|unit| [unit.at.x, unit.at.y]).collect());
    let is_alone = |Drawn(_, (low, high)): &Drawn| {
        let area = rstar::AABB::from_corners([low.x, low.y], [high.x, high.y]);
        index.locate_in_envelope(area).next().is_none()
    };
    drawn.into_iter().filter(is_alone).try_for_each(|Drawn(unit, _)| add(&mut units, unit))?;
    Ok(units)
}

/// Whether a type or an id speaks of a road-side unit, as `RSU_3` and `myRsu` do and `pursuit` does not.
fn says_rsu(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    let mut words = lower.split(|letter: char| !letter.is_alphabetic());
    words.any(|word| word.starts_with("rsu") || word.trim_end_matches('s').ends_with("rsu"))
        || text.contains("Rsu")
        || lower.replace([' ', '-', '_'], "").contains("roadsideunit")
}

fn unit_id(id: Option<&str>, number: usize) -> Result<String, Error> {
    let id = id.map_or_else(|| number.to_string(), |id| value::name(id).into_owned());
    check_id(&id).map(|()| id)
}

fn point(tag: &BytesStart, number: usize, warnings: &mut Warnings) -> Result<Candidate, Error> {
    let [id, kind, x, y, z, lon, lat, lane] =
        attributes(tag, ["id", "type", "x", "y", "z", "lon", "lat", "lane"])?;
    let [artery_x, artery_y, artery_z] = attributes(tag, ["positionX", "positionY", "positionZ"])?;
    let sign = match [&kind, &id].map(|text| text.as_deref().is_some_and(says_rsu)) {
        [true, _] => Sign::Type,
        [_, true] => Sign::Id,
        _ => Sign::None,
    };
    let unit = || {
        let (in_degrees, x, y) = match (x, lon, artery_x) {
            (None, Some(lon), _) => (Some(true), Some(lon), lat),
            (None, None, Some(x)) => {
                let warning = "positionX and positionY were used as they are; Artery counts them from the top left of the SUMO network, with y downwards, so convert them if the trace is SUMO's";
                warnings.add("artery", || warning.into());
                (Some(false), Some(x), artery_y)
            }
            (None, None, None) if lane.is_some() => {
                return Err(Error::new(
                    "a <poi> on a lane needs SUMO's network to be placed; give x and y",
                ));
            }
            (x, ..) => (None, x, y),
        };
        let at = value::position(&x.unwrap_or_default(), &y.unwrap_or_default())?;
        let height = z.or(artery_z).and_then(|z| value::number("z", &z).ok());
        Ok(Unit { id: unit_id(id.as_deref(), number)?, at, in_degrees, height, line: None })
    };
    Ok(Candidate { unit: unit(), sign })
}

/// The unit in the middle of a polygon whose type says that it is one.
fn polygon(tag: &BytesStart) -> Result<Option<Drawn>, Error> {
    let [id, kind, shape, geo] = attributes(tag, ["id", "type", "shape", "geo"])?;
    if !kind.is_some_and(|kind| says_rsu(&kind)) {
        return Ok(None);
    }
    let id = unit_id(Some(&id.unwrap_or_default()), 0)?;
    let corners = placing::shape(&shape.unwrap_or_default())?;
    if corners.is_empty() {
        return Err(Error::new(format!("the polygon {} has no shape", quoted(&id))));
    }
    let (low, high) = bounds(corners.into_iter());
    let in_degrees = geo.map(|geo| placing::is_true(&geo));
    Ok(Some(Drawn(
        Unit { id, at: (low + high) * 0.5, in_degrees, height: None, line: None },
        (low, high),
    )))
}
