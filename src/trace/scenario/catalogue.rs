//! Every scenario's name, settings and defaults.

use super::road::Layout;
use crate::types::Setting;
use crate::types::settings::{self, Kind, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Highway(Layout),
    Freeway,
    Waypoint,
    Direction,
    Groups,
    Streets,
    Random,
    Grid,
    City,
}

/// A setting, which means the same in every scenario that has it, and is zero in the others.
pub type Key = settings::Key<f64>;

const fn number(name: &'static str, least: f64, most: f64, help: &'static str) -> Key {
    Key::new(Setting::new(name, Kind::Number(least, most), 0.0, help))
}

const fn count(name: &'static str, most: f64, help: &'static str) -> Key {
    Key::new(Setting::new(name, Kind::Integer(1.0, most), 0.0, help))
}

pub const NODES: Key = count("nodes", 1e5, "number of nodes");
pub const GROUPS: Key = count("groups", 1e5, "number of groups");
pub const LANES: Key = count("lanes", 16.0, "lanes in each direction");
pub const WIDTH: Key = number("width", 1.0, 1e6, "metres from west to east");
pub const HEIGHT: Key = number("height", 1.0, 1e6, "metres from south to north");
pub const LENGTH: Key = number("length", 100.0, 1e6, "metres of road");
/// Shorter roads have no room for the ramps.
const RAMP_ROAD_LENGTH: Key = number("length", 1000.0, 1e6, "metres of road");
pub const CARS: Key = number("cars", 0.0, 2e4, "cars per hour and direction");
pub const TRUCKS: Key = number("trucks", 0.0, 2e4, "trucks per hour and direction");
pub const MIN_SPEED: Key = number("min_speed", 0.0, 1e3, "lowest speed in m/s");
pub const MAX_SPEED: Key = number("max_speed", 0.0, 1e3, "highest speed in m/s");
pub const ACCELERATION: Key =
    number("acceleration", 0.0, 1e3, "most m/s gained or lost in a second");
pub const SAFE_DISTANCE: Key =
    number("safe_distance", 1.0, 1e3, "metres kept to the vehicle ahead");
pub const PAUSE: Key = number("pause", 0.0, 1e6, "seconds of rest before each trip");
pub const GROUP_RADIUS: Key = number("group_radius", 0.0, 1e6, "metres from a group's centre");
pub const SPACING: Key = number("spacing", 1.0, 1e6, "metres between streets, or rows and columns");

pub const SCENARIOS: [(&str, Model, &str); 17] = [
    ("S1", Model::Highway(Layout::OneWay), "one-way highway, light traffic"),
    ("S2", Model::Highway(Layout::OneWay), "one-way highway, medium traffic"),
    ("S3", Model::Highway(Layout::OneWay), "one-way highway, heavy traffic"),
    ("S4", Model::Highway(Layout::TwoWay), "two-way highway, light traffic"),
    ("S5", Model::Highway(Layout::TwoWay), "two-way highway, medium traffic"),
    ("S6", Model::Highway(Layout::TwoWay), "two-way highway, heavy traffic"),
    ("S7", Model::Highway(Layout::Ramps), "two-way highway with ramps, light traffic"),
    ("S8", Model::Highway(Layout::Ramps), "two-way highway with ramps, medium traffic"),
    ("S9", Model::Highway(Layout::Ramps), "two-way highway with ramps, heavy traffic"),
    ("freeway", Model::Freeway, "vehicles keep their lane and re-enter at the start of the road"),
    ("waypoint", Model::Waypoint, "random waypoint: straight trips to random points"),
    ("direction", Model::Direction, "random direction: straight trips to the border"),
    ("rpgm", Model::Groups, "reference point group mobility: groups that travel together"),
    ("streets", Model::Streets, "people walk between the crossings of a street grid"),
    ("random", Model::Random, "still nodes at random points"),
    ("grid", Model::Grid, "still nodes in rows and columns"),
    ("city", Model::City, "vehicles drive through a street grid between buildings"),
];

/// Light, medium and heavy traffic.
const DEMAND: [&[Setting]; 3] = [
    &[CARS.or(500.0), TRUCKS.or(100.0)],
    &[CARS.or(2000.0), TRUCKS.or(400.0)],
    &[CARS.or(4000.0), TRUCKS.or(800.0)],
];
const ROAD: &[Setting] = &[LENGTH.or(5000.0)];
const RAMP_ROAD: &[Setting] = &[RAMP_ROAD_LENGTH.or(5000.0)];
const FREEWAY: &[Setting] = &[
    NODES.or(80.0),
    LENGTH.or(1000.0),
    LANES.or(2.0),
    MIN_SPEED.or(15.0),
    MAX_SPEED.or(30.0),
    ACCELERATION.or(3.0),
    SAFE_DISTANCE.or(20.0),
];
const AREA: &[Setting] = &[NODES.or(50.0), WIDTH.or(1000.0), HEIGHT.or(1000.0)];
const TRIPS: &[Setting] = &[MIN_SPEED.or(0.0), MAX_SPEED.or(30.0), PAUSE.or(0.0)];
const GROUPING: &[Setting] = &[GROUPS.or(5.0), GROUP_RADIUS.or(100.0)];
const STREETS: &[Setting] = &[
    NODES.or(100.0),
    WIDTH.or(300.0),
    HEIGHT.or(300.0),
    MIN_SPEED.or(0.5),
    MAX_SPEED.or(1.5),
    PAUSE.or(0.0),
    SPACING.or(50.0),
];
const CITY: &[Setting] = &[
    NODES.or(200.0),
    WIDTH.or(1200.0),
    HEIGHT.or(1200.0),
    MIN_SPEED.or(8.0),
    MAX_SPEED.or(14.0),
    PAUSE.or(15.0).with_help("the longest wait at a crossing, in seconds"),
    number("spacing", 50.0, 1e6, "metres between streets").or(200.0),
];
const GRID: &[Setting] = &[NODES.or(49.0), SPACING.or(200.0)];

/// The settings of the scenario at `index` in [`SCENARIOS`].
pub fn defaults(index: usize) -> Settings {
    let demand = DEMAND[index % DEMAND.len()];
    match SCENARIOS[index].1 {
        Model::Highway(Layout::Ramps) => Settings::new(&[RAMP_ROAD, demand]),
        Model::Highway(_) => Settings::new(&[ROAD, demand]),
        Model::Freeway => Settings::new(&[FREEWAY]),
        Model::Waypoint | Model::Direction => Settings::new(&[AREA, TRIPS]),
        Model::Groups => Settings::new(&[AREA, TRIPS, GROUPING]),
        Model::Streets => Settings::new(&[STREETS]),
        Model::Random => Settings::new(&[AREA]),
        Model::City => Settings::new(&[CITY]),
        Model::Grid => Settings::new(&[GRID]),
    }
}
