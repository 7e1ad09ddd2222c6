//! The columns that describe one node, in a table of movement or of road-side units.

use std::collections::{HashMap, HashSet};

use super::table::roles::{self, KNOT, Role};
use super::table::{Column, Guess, Names, Row};
use super::value;
use crate::trace::Error;
use crate::types::Point;

/// The two columns of a position.
#[derive(Clone, Copy)]
pub struct Place {
    pub x: Column,
    pub y: Column,
    /// Whether the names say so. Columns called x and y may hold degrees too.
    pub in_degrees: bool,
    /// Whether the names only contain the usual ones.
    pub is_guessed: bool,
}

impl Place {
    /// Its columns, under the names that the option `columns` has for them.
    pub fn roles(self) -> [(&'static str, Column); 2] {
        let [x, y] = if self.in_degrees { ["lon", "lat"] } else { ["x", "y"] };
        [(x, self.x), (y, self.y)]
    }

    /// The inner error is the row's own, and the outer one the whole table's.
    pub fn of(self, row: &Row) -> Result<Result<Point, Error>, Error> {
        let (x, y) = (row.number("x", self.x)?, row.number("y", self.y)?);
        Ok(x.and_then(|x| value::point(x, y?)))
    }
}

/// What a table says of a node's speed.
#[derive(Clone, Copy)]
pub enum Speed {
    /// Under a usual name. It becomes the node's speed.
    Stated(Column),
    /// Under a name that suggests a speed. It only serves to check the movement, as the next does.
    Suggested(Column),
    AlongAxes(Column, Column),
}

#[derive(Clone)]
pub struct NodeColumns {
    /// Without it the node has its `label`, or the file is one node's, or has a row for each still node.
    pub id: Option<Column>,
    /// What the names of these columns have in common, where each node has its own.
    pub label: Option<String>,
    pub place: Place,
    /// Longitude and latitude, where the table has them beside x and y.
    pub second_place: Option<Place>,
    pub height: Option<Column>,
    pub speed: Option<Speed>,
    pub heading: Option<Column>,
    /// SUMO names a lane for a vehicle, and only an edge for a person.
    pub lane: Option<Column>,
    pub edge: Option<Column>,
    pub sumo_type: Option<Column>,
    /// The vehicle in which a person rides.
    pub ride: Option<Column>,
    pub are_persons: bool,
}

impl NodeColumns {
    fn at(place: Place) -> NodeColumns {
        NodeColumns {
            id: None,
            label: None,
            place,
            second_place: None,
            height: None,
            speed: None,
            heading: None,
            lane: None,
            edge: None,
            sumo_type: None,
            ride: None,
            are_persons: false,
        }
    }

    /// The other columns whose names suggest an id, the likeliest first.
    pub fn guessed_ids(&self, names: &Names) -> impl Iterator<Item = Column> + use<> {
        let taken = [self.place.x.index, self.place.y.index];
        let guesses = names.guesses(roles::ID).into_iter().map(|guess| guess.column);
        guesses.filter(move |column| !taken.contains(&column.index))
    }
}

/// The roles of a position's two columns, and whether they are degrees.
const AXES: [(Role, Role, bool); 2] =
    [(roles::X, roles::Y, false), (roles::LONGITUDE, roles::LATITUDE, true)];

/// The node of a table that has one in each row, under the usual names or by a guess.
pub fn single(names: &Names) -> Result<Option<NodeColumns>, Error> {
    if let Some(node) = usual(names, "")? {
        return Ok(Some(node));
    }
    let [metres, degrees] = AXES.map(|axes| match &guessed_places(names, axes)[..] {
        [(best, place), rest @ ..]
            if rest.iter().all(|(other, _)| other.strength < best.strength) =>
        {
            Some(*place)
        }
        _ => None,
    });
    // As in `GPS.Lat,GPS.Lng`, of which only the first is usual.
    let usual_or_only = |role| match (names.find("", role), &names.guesses(role)[..]) {
        (Ok(Some(column)), _) | (_, &[Guess { column, .. }]) => Some(column),
        _ => None,
    };
    let half_usual = usual_or_only(roles::LONGITUDE).zip(usual_or_only(roles::LATITUDE));
    let half_usual = half_usual.filter(|_| names.has(&[roles::LONGITUDE, roles::LATITUDE]));
    let degrees =
        degrees.or(half_usual.map(|(x, y)| Place { x, y, in_degrees: true, is_guessed: true }));
    with_details(names, "", [metres, degrees].into_iter().flatten())
}

/// The node whose position is under the usual names, after `prefix`.
pub fn usual(names: &Names, prefix: &str) -> Result<Option<NodeColumns>, Error> {
    let mut places = Vec::new();
    for (x, y, in_degrees) in AXES {
        let found = names.find(prefix, x).and_then(|x| Ok(x.zip(names.find(prefix, y)?)));
        // A second position is only compared, so a fault in its names refuses nothing.
        let found = if places.is_empty() { found? } else { found.unwrap_or(None) };
        places.extend(found.map(|(x, y)| Place { x, y, in_degrees, is_guessed: false }));
    }
    if places.is_empty() && prefix.is_empty() {
        places.extend(names.point()?.map(|(x, y, in_degrees)| Place {
            x,
            y,
            in_degrees,
            is_guessed: false,
        }));
    }
    with_details(names, prefix, places.into_iter())
}

fn with_details(
    names: &Names,
    prefix: &str,
    mut places: impl Iterator<Item = Place>,
) -> Result<Option<NodeColumns>, Error> {
    let Some(place) = places.next() else { return Ok(None) };
    let find = |role| names.find(prefix, role);
    let guess =
        |role| names.guesses(role).first().map(|guess| guess.column).filter(|_| prefix.is_empty());
    let loosely = |role| names.find_in_any_unit(prefix, role).or_else(|| guess(role));
    let suggested = || {
        let in_knots = |column: Column| if column.has_unit { column } else { column.scaled(KNOT) };
        let along = find(roles::X_SPEED).ok()?.zip(find(roles::Y_SPEED).ok()?);
        let whole = loosely(roles::SHIP_SPEED).map(in_knots).or_else(|| guess(roles::SPEED));
        whole.map(Speed::Suggested).or(along.map(|(x, y)| Speed::AlongAxes(x, y)))
    };
    Ok(Some(NodeColumns {
        id: find(roles::ID)?,
        second_place: places.next(),
        height: loosely(roles::Z)
            .or_else(|| loosely(roles::HEIGHT).filter(|_| loosely(roles::WIDTH).is_none())),
        speed: find(roles::SPEED)?.map(Speed::Stated).or_else(suggested),
        heading: find(roles::HEADING)?,
        lane: find(roles::LANE)?,
        edge: find(roles::EDGE)?,
        sumo_type: find(roles::TYPE)?,
        ride: find(roles::RIDE)?.filter(|_| !prefix.is_empty()),
        are_persons: prefix == "person",
        ..NodeColumns::at(place)
    }))
}

/// The strongest guess for each owner, whose name is taken in lower case.
fn by_owner(names: &Names, role: Role) -> HashMap<String, Guess> {
    names.guesses(role).into_iter().rev().map(|guess| (guess.owner.to_lowercase(), guess)).collect()
}

/// The pairs of columns whose names differ only in their axis, the strongest first, each with the guess of its x.
fn guessed_places(names: &Names, (x, y, in_degrees): (Role, Role, bool)) -> Vec<(Guess, Place)> {
    let mut partners = by_owner(names, y);
    let with_partner = |x: Guess| {
        let y = partners.remove(&x.owner.to_lowercase())?.column;
        let place = Place { x: x.column, y, in_degrees, is_guessed: true };
        Some((x, place))
    };
    names.guesses(x).into_iter().filter_map(with_partner).collect()
}

/// A node for each group of columns such as `uav1_x,uav1_y`, unless the header has a usual id or position.
pub fn in_groups(names: &Names) -> Vec<NodeColumns> {
    if names.has(&[roles::ID, roles::X, roles::LONGITUDE]) {
        return Vec::new();
    }
    let mut places = AXES
        .into_iter()
        .map(|axes| guessed_places(names, axes))
        .find(|places| places.len() > 1)
        .unwrap_or_default();
    // `uav1_target_x` belongs to `uav1`, and is no node of its own.
    let words = |x: &Guess| {
        let words = x.owner.split(|letter: char| !letter.is_alphanumeric());
        Vec::from_iter(words.map(str::to_lowercase))
    };
    let owners = HashSet::<_>::from_iter(places.iter().map(|(x, _)| words(x)));
    places.retain(|(x, _)| {
        let own = words(x);
        !(0..own.len())
            .any(|left_out| owners.contains(&[&own[..left_out], &own[left_out + 1..]].concat()))
    });
    // Beside `drone_id`, the groups `gps_x,gps_y` and `true_x,true_y` are two accounts of one node.
    let are_numbered = places.iter().all(|(x, _)| x.owner.contains(char::is_numeric));
    let is_position = |id: &Guess| {
        places.iter().any(|(_, at)| [at.x.index, at.y.index].contains(&id.column.index))
    };
    if !are_numbered && !names.guesses(roles::ID).iter().all(is_position) {
        return Vec::new();
    }
    places.sort_by_key(|(_, place)| place.x.index);
    let [altitudes, heights, speeds, headings] =
        [roles::Z, roles::HEIGHT, roles::SPEED, roles::HEADING].map(|role| by_owner(names, role));
    let node = |(x, place): (Guess, Place)| {
        let own =
            |guesses: &HashMap<String, Guess>| Some(guesses.get(&x.owner.to_lowercase())?.column);
        NodeColumns {
            height: own(&altitudes).or(own(&heights)),
            speed: own(&speeds).map(Speed::Suggested),
            heading: own(&headings),
            label: Some(value::name(&x.owner).into_owned()),
            ..NodeColumns::at(place)
        }
    };
    places.into_iter().map(node).collect()
}
