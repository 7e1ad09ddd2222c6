//! Files of buildings and of road-side units.

use relaykit::trace::{Buildings, Error, ReadOptions, Scenario, Trace};
use relaykit::types::{Point, Time};

use super::{assert_says, input, options, warned};

fn trace(table: &str) -> Trace {
    Trace::read(table.as_bytes(), &ReadOptions::default()).unwrap()
}

fn in_metres() -> Trace {
    trace("time,id,x,y\n0,car,0,0\n10,car,100,0\n")
}

/// Its origin is at 45° north and 7° east, where a thousandth of a degree is 78.8 m by 111.1 m.
fn in_degrees() -> Trace {
    trace("time,id,lon,lat\n0,car,6.999,45\n10,car,7.001,45\n")
}

fn buildings(body: &str, trace: &Trace) -> Result<Buildings, Error> {
    Buildings::read(format!("<additional>\n{body}\n</additional>\n").as_bytes(), trace.origin())
}

fn units(file: &str, trace: &Trace) -> Result<Vec<(String, Point)>, Error> {
    let trace = trace.read_roadside_units(file.as_bytes())?;
    let units = trace.tracks()[trace.roadside_units()].iter();
    Ok(units
        .map(|unit| (unit.id().to_owned(), unit.motion_at(trace.end()).unwrap().position))
        .collect())
}

#[test]
fn only_buildings_and_their_subtypes_are_read() {
    let found = buildings(
        r#"<poly type="building" shape="0,0 10,0 10,10 0,0"/>
           <poly type="building.house" shape="20,0,3 25,0,3 25,5,3 20,5,3"><param key="a" value="b"/></poly>
           <poly type="water" shape="0,0 1,0 1,1"/><poly type="buildingsite" shape="0,0 1,0 1,1"/>
           <poly type="building" shape="0,0 9,9 0,0"/><poi type="building" x="1" y="1"/>"#,
        &in_metres(),
    );
    let found = found.unwrap();
    assert_eq!(Vec::from_iter(found.outlines().iter().map(Vec::len)), [3, 4]);
    assert_eq!(found.warnings(), ["buildings with under three corners are left out: 1"]);
}

#[test]
fn degrees_go_onto_the_trace_s_plane_whether_or_not_they_are_marked() {
    let expected = Point::new(78.85, 111.13);
    for geo in [r#"geo="1""#, ""] {
        let body = format!(r#"<poly type="building" {geo} shape="7,45 7.001,45 7.001,45.001"/>"#);
        assert!(buildings(&body, &in_degrees()).unwrap().outlines()[0][2].distance(expected) < 0.1);
        assert!(
            buildings(&body, &in_metres())
                .unwrap_err()
                .to_string()
                .starts_with("line 2: this file is in degrees")
        );
    }
    for file in [
        "id,lat,lon\na,45.001,7.001\n",
        "id,x,y\na,7.001,45.001\n",
        r#"<a><poi id="a" lon="7.001" lat="45.001"/></a>"#,
    ] {
        assert!(units(file, &in_degrees()).unwrap()[0].1.distance(expected) < 0.1, "{file}");
    }
}

#[test]
fn a_damaged_polygon_file_is_refused_with_its_line_and_cause() {
    let cases = [
        (
            r#"<poly type="building" shape="0,0 1,x 2,2"/>"#,
            "line 2: a coordinate must be a finite number",
        ),
        (r#"<poly type="building" shape="0,0 1 2,2"/>"#, "line 2: a corner must be x,y"),
        (r#"<poly type="building"/>"#, "line 2: a building has no shape"),
        (
            r#"<poly type="building" shape="0,0 1e10,0 2,2"/>"#,
            "line 2: the coordinate 1e10 is beyond",
        ),
        (r#"<poly type="water" shape="0,0 1,0 2,2"/>"#, r#"it has the types "water""#),
        (r#"<poly type="building" shape="0,0 9,0 9,9">"#, "line 3: the XML is malformed"),
    ];
    for (body, cause) in cases {
        let refusal = buildings(body, &in_metres()).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
    let metres = buildings(r#"<poly type="building" shape="0,0 9,0 9,9"/>"#, &in_degrees());
    assert!(metres.unwrap_err().to_string().contains("this file is in metres"));
    assert!(
        Buildings::read(&b"<additional>\n<poly"[..], None)
            .unwrap_err()
            .to_string()
            .contains("cut off")
    );
}

#[test]
fn roadside_units_come_from_a_table_or_from_the_points_of_interest_that_are_typed_so() {
    let expected = [("rsu:a".to_owned(), Point::new(1500.0, 20.0))];
    let files = [
        "id,x,y\na,1500,20\n",
        "Units of 2026\r\n\r\nName;X (km);Y (km)\r\n\"a\";1,5;0,02\r\n;;\r\n",
        r#"<a><poi id="shop" type="amenity" x="1" y="1"/><poi id="a" type="RSU" x="1500" y="20"/></a>"#,
    ];
    for file in files {
        assert_eq!(units(file, &in_metres()).unwrap(), expected, "{file}");
    }
    let snapshot = in_metres()
        .read_roadside_units(files[0].as_bytes())
        .unwrap()
        .snapshot(Time::ZERO, Time::from_secs(9));
    assert_eq!(snapshot.unwrap().roadside_units(), 1..2);
}

#[test]
fn a_damaged_file_of_units_is_refused_with_its_cause() {
    let cases = [
        ("id,x,y\na,1,2\nb,3\n", "line 3: y is missing"),
        ("id,x,y\na,1,5,20,5\n", "line 2: the row has 5 fields"),
        ("id,x,y\na,one,2\n", "line 2: x must be a finite number"),
        ("id,x,y\na,1,2\na,30,4\n", r#"two nodes have the id "rsu:a""#),
        ("id,x,y\n", "no road-side unit"),
        ("a,1,2\n", "needs the header id,x,y"),
        ("id,x,y\na,7.001,45\nb,7.002,45\n", "this file is in degrees"),
        ("<a>\n<poi id='a' lane='e_0' pos='5'/></a>", "line 2: a <poi> on a lane"),
    ];
    for (file, cause) in cases {
        let refusal = units(file, &in_metres()).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn the_city_s_vehicles_stay_on_its_streets() {
    let city = Scenario::new("city").unwrap();
    let (trace, buildings) =
        (city.generate(1, Time::from_secs(120)).unwrap(), city.buildings().unwrap().unwrap());
    assert_eq!(buildings.outlines().len(), 6 * 6 * 4);
    for (track, second) in
        trace.tracks().iter().flat_map(|track| (0..120).map(move |at| (track, at)))
    {
        let motion = track.motion_at(Time::from_secs(second)).unwrap();
        let off_street = |at: f64| (at - (at / 200.0).round() * 200.0).abs();
        assert!(
            off_street(motion.position.x).min(off_street(motion.position.y)) < 10.0
                && motion.speed < 14.001
        );
    }
}

/// A square with its south-west corner at `from`, `from`.
fn square(kind: &str, from: u32, side: u32, inside: &str) -> String {
    let to = from + side;
    format!(
        "<poly type='{kind}' fill='1' layer='-1' shape='{from},{from} {to},{from} {to},{to} {from},{to} {from},{from}'>{inside}</poly>"
    )
}

/// For each outline, the building whose courtyard it is.
fn nesting(polygons: &[String]) -> Vec<Option<usize>> {
    let found = buildings(&polygons.concat(), &in_metres()).unwrap();
    (0..found.outlines().len()).map(|outline| found.courtyard_of(outline)).collect()
}

#[test]
fn an_open_line_is_no_building_unless_others_close_it() {
    let found = Buildings::read(&input("open-line.poly.xml")[..], None).unwrap();
    assert_eq!(
        (found.outlines().len(), found.warnings()),
        (0, &["open lines that close no building are left out: 1".to_owned()][..])
    );
    let line = |shape| format!("<poly type='building' fill='false' shape='{shape}'/>");
    let parts = [
        line("0,0 90,0 90,90"),
        square("building", 10, 9, ""),
        line("0,0 0,90"),
        line("0,90 90,90"),
        line("200,0 300,0 300,50"),
    ];
    assert_eq!(nesting(&parts), [Some(1), None]);
    assert_eq!(nesting(&[line("0,0 90,0 90,90 0,0")]), [None]);
}

#[test]
fn roofs_and_what_is_underground_are_not_solid() {
    let tag = |key, value| format!("<param key='{key}' value='{value}'/>");
    let open_air = [
        ("building.no", String::new()),
        ("building.roof", String::new()),
        ("building.underground_parking", String::new()),
        ("building", tag("building", "roof")),
        ("building.parking", tag("parking", "underground")),
        ("building.garage", tag("layer", "-2")),
        ("building.train_station", tag("location", "underground")),
    ];
    for (kind, tags) in open_air {
        assert_eq!(
            nesting(&[square(kind, 0, 50, &tags), square("building", 10, 9, "")]),
            [None],
            "{kind} {tags}"
        );
    }
    for (kind, tags) in [
        ("building.parking", String::new()),
        ("building.apartments", tag("parking", "underground")),
    ] {
        assert_eq!(nesting(&[square(kind, 0, 50, &tags)]), [None]);
    }
}

#[test]
fn an_outline_within_a_building_is_its_courtyard() {
    let rings = |kinds: &[&str]| {
        nesting(&Vec::from_iter(
            kinds
                .iter()
                .zip(0..)
                .map(|(kind, depth)| square(kind, 10 * depth, 90 - 20 * depth, "")),
        ))
    };
    assert_eq!(rings(&["building.yes", "building.yes", "building.kiosk"]), [None, Some(0), None]);
    assert_eq!(rings(&["building.school", "inner"]), [None, Some(0)]);
    for part in ["building:part.yes", "building.tower"] {
        assert_eq!(rings(&["building.church", part]), [None]);
    }
    assert_eq!(
        nesting(&[square("building:levels.3", 0, 50, ""), square("building", 0, 50, "")]),
        [None]
    );
    // One that only overlaps, and one in the notch of an L.
    let bent = "<poly type='building' shape='0,0 90,0 90,40 40,40 40,90 0,90'/>".to_owned();
    let notch = "<poly type='building' shape='40,40 90,40 40,90'/>".to_owned();
    assert_eq!(nesting(&[bent, notch, square("building", 30, 15, "")]), [None; 3]);
}

fn with_units(
    trace: Trace,
    file: impl AsRef<[u8]>,
    settings: &[(&str, &str)],
) -> Result<Trace, Error> {
    trace.read_roadside_units_with(file.as_ref(), &options(settings))
}

fn unit_ids(trace: &Trace) -> Vec<&str> {
    trace.tracks()[trace.roadside_units()].iter().map(|unit| &unit.id()["rsu:".len()..]).collect()
}

#[test]
fn units_are_known_by_their_element_their_type_or_their_id() {
    let found = |file: &[u8]| unit_ids(&with_units(in_metres(), file, &[]).unwrap()).join(" ");
    assert_eq!(found(&input("unit-labels.add.xml")), "RSU_A RSU_B");
    assert_eq!(found(&input("units.xml")), "P Q");
    assert_eq!(found(&input("units-lane.xml")), "a");
    assert_eq!(
        found(b"<a><poi id='pursuit' x='0' y='0'/><poi id='myRsu2' x='500' y='0'/></a>"),
        "myRsu2"
    );
    let drawn = "<a><poly id='mast' type='rsu' shape='490,0 510,0 510,20 490,20'/><poi id='shop' x='0' y='0'/></a>";
    assert_eq!(
        units(drawn, &in_metres()).unwrap(),
        [("rsu:mast".to_owned(), Point::new(500.0, 10.0))]
    );
    assert_eq!(
        found(drawn.replace("id='shop' x='0' y='0'", "id='n' type='rsu' x='500' y='9'").as_bytes()),
        "n"
    );
    warned(with_units(in_metres(), input("units.xml"), &[]).unwrap(), &["Artery", "y downwards"]);
}

#[test]
fn a_table_of_units_has_the_care_of_any_table() {
    let read =
        |name: &str, settings: &[(&str, &str)]| with_units(in_metres(), input(name), settings);
    assert_eq!(unit_ids(&read("units-hash.csv", &[]).unwrap()), ["#1", "#2", "north"]);
    assert_eq!(
        unit_ids(&warned(read("units-total.csv", &[]).unwrap(), &["line 4", "Total"])),
        ["a", "b"]
    );
    for (name, mark, last) in
        [("units-de.csv", "comma", 1400.5), ("units-tab.csv", "point", 1400.0)]
    {
        assert_says(read(name, &[]), &["decimal=point or decimal=comma"]);
        let trace = read(name, &[("decimal", mark)]).unwrap();
        assert_eq!(trace.tracks().last().unwrap().motion_at(Time::ZERO).unwrap().position.x, last);
    }
    let named =
        with_units(in_metres(), b"rsu_id,x,y\n\xC4\xE0,500,0\n", &[("encoding", "windows-1251")]);
    assert_eq!(unit_ids(&named.unwrap()), ["Да"]);
}

#[test]
fn a_unit_far_from_the_trace_is_named() {
    let munich = || trace("time,id,lon,lat\n0,car,11.570,48.130\n10,car,11.573,48.131\n");
    for (name, hint) in [("units-zero.csv", "at 0, 0"), ("units-swap1.csv", "swapped")] {
        warned(with_units(munich(), input(name), &[]).unwrap(), &["1 of 2", "\"b\" is", hint]);
        assert_says(with_units(munich(), input(name), &[("strict", "true")]), &["\"b\""]);
    }
    assert_says(
        with_units(munich(), "id,lat,lon\nb,116.3,40\n", &[]),
        &["line 2", "swapped", "\"b\""],
    );
    warned(
        with_units(in_metres(), "id,x,y\na,0,0\nb,50100,0\n", &[]).unwrap(),
        &["\"b\" is 50 km"],
    );
}

#[test]
fn a_unit_s_height_is_not_dropped_in_silence() {
    for file in [
        "id,x,y,z\na,500,0,6.096\n",
        "id,x,y,height_ft\na,500,0,20\n",
        "<a><poi id='a' x='500' y='0' z='6.096'/></a>",
    ] {
        warned(with_units(in_metres(), file, &[]).unwrap(), &["heights from 6.096 to 6.096 m"]);
    }
}

#[test]
fn units_with_both_kinds_of_position_suit_either_trace() {
    let file = "id,x,y,lon,lat\na,500,0,7,45\n";
    assert_eq!(units(file, &in_metres()).unwrap()[0].1, Point::new(500.0, 0.0));
    assert!(units(file, &in_degrees()).unwrap()[0].1.distance(Point::default()) < 0.01);
}
