//! A highway as input files for `netconvert` and `sumo`.

use super::road::{CAR, Class, LANES, Layout, MIN_GAP, RAMP, Road, Route, SPEED_LIMIT, TRUCK};
use crate::types::{Point, Time};

/// The prefixes of each direction's node and edge ids.
const SIDES: [char; 2] = ['e', 'w'];

pub fn inputs(name: &str, road: &Road, stop: Time) -> Vec<(String, String)> {
    let end = stop.as_secs_f64().to_string();
    let [nodes_file, edges_file, routes_file, net_file, fcd_file] =
        ["nod", "edg", "rou", "net", "fcd"].map(|kind| format!("{name}.{kind}.xml"));
    let netconvert = configuration(&[
        ("node-files", &nodes_file),
        ("edge-files", &edges_file),
        ("output-file", &net_file),
        ("ramps.guess", "true"),
        ("offset.disable-normalization", "true"),
    ]);
    let sumo = configuration(&[
        ("net-file", &net_file),
        ("route-files", &routes_file),
        ("fcd-output", &fcd_file),
        ("end", &end),
        ("seed", "1"),
        ("no-step-log", "true"),
    ]);
    let sides = || 0..road.directions();
    let flows = sides().flat_map(|side| flows(road, side, &end));
    vec![
        (nodes_file, document("nodes", sides().flat_map(|side| nodes(road, side)))),
        (edges_file, document("edges", sides().flat_map(|side| edges(road, side)))),
        (routes_file, document("routes", vehicle_types().into_iter().chain(flows))),
        (format!("{name}.netccfg"), netconvert),
        (format!("{name}.sumocfg"), sumo),
    ]
}

fn document(root: &str, elements: impl Iterator<Item = String>) -> String {
    let body: String = elements.map(|element| format!("    <{element}/>\n")).collect();
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{root}>\n{body}</{root}>\n")
}

/// Validation is off because it needs schemas that not every installation has.
fn configuration(options: &[(&str, &str)]) -> String {
    let options = options.iter().chain(&[("xml-validation", "never")]);
    document("configuration", options.map(|(key, value)| format!(r#"{key} value="{value}""#)))
}

/// A carriageway runs from A to D. Its exit leads from B to X, and its entry from N to C.
fn nodes(road: &Road, direction: usize) -> Vec<String> {
    let mut places = vec![('A', 0.0, 0.0), ('D', road.length, 0.0)];
    if road.layout == Layout::Ramps {
        places.extend([
            ('B', road.exit(), 0.0),
            ('C', road.entry(), 0.0),
            ('X', road.exit() + RAMP.x, RAMP.y),
            ('N', road.entry() - RAMP.x, RAMP.y),
        ]);
    }
    let node = |(label, along, aside)| {
        let Point { x, y } = road.point(direction, along, aside);
        format!(r#"node id="{}{label}" x="{x}" y="{y}""#, SIDES[direction])
    };
    places.into_iter().map(node).collect()
}

fn edges(road: &Road, direction: usize) -> Vec<String> {
    let links: &[_] = match road.layout {
        Layout::Ramps => {
            &[('A', 'B', LANES), ('B', 'C', LANES), ('C', 'D', LANES), ('B', 'X', 1), ('N', 'C', 1)]
        }
        _ => &[('A', 'D', LANES)],
    };
    let side = SIDES[direction];
    let edge = |(from, to, lanes): &(char, char, usize)| {
        let ends = format!(r#"id="{side}{from}{to}" from="{side}{from}" to="{side}{to}""#);
        format!(r#"edge {ends} numLanes="{lanes}" speed="{SPEED_LIMIT}""#)
    };
    links.iter().map(edge).collect()
}

fn vehicle_types() -> [String; 2] {
    let describe = |class: &Class, more: &str| {
        let factor = class.speed_factor.map(|value| value.to_string()).join(",");
        let Class { name, length, .. } = class;
        format!(r#"vType id="{name}" length="{length}" {more} speedFactor="normc({factor})""#)
    };
    [
        describe(&CAR, &format!(r#"minGap="{MIN_GAP}" tau="1""#)),
        describe(&TRUCK, r#"vClass="truck" maxSpeed="36""#),
    ]
}

fn flows(road: &Road, direction: usize, end: &str) -> Vec<String> {
    let side = SIDES[direction];
    let flows = road.flows(direction).into_iter().map(|flow| {
        let (from, to) = match (road.layout, flow.route) {
            (Layout::Ramps, Route::Through) => ("AB", "CD"),
            (Layout::Ramps, Route::Exit) => ("AB", "BX"),
            (Layout::Ramps, Route::Entry) => ("NC", "CD"),
            _ => ("AD", "AD"),
        };
        let route = format!(r#"departLane="free" departSpeed="max" from="{side}{from}""#);
        let times = format!(r#"begin="0" end="{end}" period="exp({})""#, flow.per_second);
        let (id, class) = (flow.id, flow.class.name);
        format!(r#"flow id="{id}" type="{class}" {times} {route} to="{side}{to}""#)
    });
    flows.collect()
}
