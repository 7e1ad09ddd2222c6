//! Files of buildings and of road-side units.

use relaykit::trace::{Buildings, Error, ReadOptions, Scenario, Trace};
use relaykit::types::{Point, Time};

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
           <poly type="building.house" shape="0,0,3 5,0,3 5,5,3 0,5,3"><param key="a" value="b"/></poly>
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
        ("id,x,y\na,1,2\nb,3\n", "line 3: the row has 2 fields"),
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
