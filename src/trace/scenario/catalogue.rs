//! Every scenario's name, settings and defaults.

use super::road::Layout;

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
}

/// A setting, which means the same in every scenario that has it.
#[derive(Debug, PartialEq)]
pub struct Key {
    pub name: &'static str,
    pub least: f64,
    pub most: f64,
    pub whole: bool,
    pub help: &'static str,
}

const fn key(name: &'static str, least: f64, most: f64, help: &'static str) -> Key {
    Key { name, least, most, whole: false, help }
}

pub const NODES: Key = Key { whole: true, ..key("nodes", 1.0, 1e5, "number of nodes") };
pub const GROUPS: Key = Key { whole: true, ..key("groups", 1.0, 1e5, "number of groups") };
pub const LANES: Key = Key { whole: true, ..key("lanes", 1.0, 16.0, "lanes in each direction") };
pub const WIDTH: Key = key("width", 1.0, 1e6, "metres from west to east");
pub const HEIGHT: Key = key("height", 1.0, 1e6, "metres from south to north");
pub const LENGTH: Key = key("length", 100.0, 1e6, "metres of road");
/// Shorter roads have no room for the ramps.
const RAMP_ROAD_LENGTH: Key = Key { least: 1000.0, ..LENGTH };
pub const CARS: Key = key("cars", 0.0, 2e4, "cars per hour and direction");
pub const TRUCKS: Key = key("trucks", 0.0, 2e4, "trucks per hour and direction");
pub const MIN_SPEED: Key = key("min_speed", 0.0, 1e3, "lowest speed in m/s");
pub const MAX_SPEED: Key = key("max_speed", 0.0, 1e3, "highest speed in m/s");
pub const ACCELERATION: Key = key("acceleration", 0.0, 1e3, "most m/s gained or lost in a second");
pub const SAFE_DISTANCE: Key = key("safe_distance", 1.0, 1e3, "metres kept to the vehicle ahead");
pub const PAUSE: Key = key("pause", 0.0, 1e6, "seconds of rest before each trip");
pub const GROUP_RADIUS: Key = key("group_radius", 0.0, 1e6, "metres from a group's centre");
pub const SPACING: Key = key("spacing", 1.0, 1e6, "metres between streets, or rows and columns");

pub const SCENARIOS: [(&str, Model, &str); 16] = [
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
];

/// Cars and trucks per hour and direction in light, medium and heavy traffic.
const DEMAND: [(f64, f64); 3] = [(500.0, 100.0), (2000.0, 400.0), (4000.0, 800.0)];

/// The settings of the scenario at `index` in [`SCENARIOS`].
pub fn defaults(index: usize) -> Vec<(&'static Key, f64)> {
    let area = |nodes, side| vec![(&NODES, nodes), (&WIDTH, side), (&HEIGHT, side)];
    let trips = |least, most| vec![(&MIN_SPEED, least), (&MAX_SPEED, most), (&PAUSE, 0.0)];
    let roaming = [area(50.0, 1000.0), trips(0.0, 30.0)].concat();
    match SCENARIOS[index].1 {
        Model::Highway(layout) => {
            let (cars, trucks) = DEMAND[index % DEMAND.len()];
            let length = if layout == Layout::Ramps { &RAMP_ROAD_LENGTH } else { &LENGTH };
            vec![(length, 5000.0), (&CARS, cars), (&TRUCKS, trucks)]
        }
        Model::Freeway => vec![
            (&NODES, 80.0),
            (&LENGTH, 1000.0),
            (&LANES, 2.0),
            (&MIN_SPEED, 15.0),
            (&MAX_SPEED, 30.0),
            (&ACCELERATION, 3.0),
            (&SAFE_DISTANCE, 20.0),
        ],
        Model::Waypoint | Model::Direction => roaming,
        Model::Groups => [roaming, vec![(&GROUPS, 5.0), (&GROUP_RADIUS, 100.0)]].concat(),
        Model::Streets => [area(100.0, 300.0), trips(0.5, 1.5), vec![(&SPACING, 50.0)]].concat(),
        Model::Random => area(50.0, 1000.0),
        Model::Grid => vec![(&NODES, 49.0), (&SPACING, 200.0)],
    }
}
