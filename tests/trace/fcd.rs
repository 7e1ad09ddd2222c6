//! SUMO's floating car data, as XML and as CSV.

use super::*;

const CAR: &str = "<vehicle id='car' x='500' y='-7'/>";

#[test]
fn positions_are_exact_at_samples_and_linear_between() {
    let trace = read(fcd(&[
        (100.0, "<vehicle id='a&amp;b' x='-200.1' y='0.3' speed='31.19' angle='89.97'/>"),
        (102.0, "<vehicle id='a&amp;b' x='-140.1' y='4.3' speed='30' angle='90'/>"),
    ]));
    let track = &trace.tracks()[0];
    assert_eq!((track.id(), trace.start(), trace.end()), ("a&b", secs(100.0), secs(102.0)));
    assert_eq!(motion(track, 100.0), Motion::new(Point::new(-200.1, 0.3), 31.19, 89.97));
    assert_at(track, 100.5, -185.1, 1.3);
    assert_eq!(motion(track, 102.0), Motion::new(Point::new(-140.1, 4.3), 30.0, 90.0));
    assert_eq!(track.motion_at(secs(102.0) + Time::from_nanos(1)), None);
    assert_eq!(track.motion_at(secs(100.0) - Time::from_nanos(1)), None);
    assert!(!trace.is_open_ended());
}

#[test]
fn a_vehicle_is_absent_only_from_steps_that_omit_it() {
    let trace = read(fcd(&[(0.0, CAR), (1.0, CAR), (9.0, CAR), (10.0, ""), (11.0, CAR)]));
    assert_eq!(spells(&trace.tracks()[0]), [(0.0, 9.0), (11.0, 11.0)]);
}

#[test]
fn a_person_is_a_node_only_while_on_foot() {
    let walker = "<person id='p' x='490' y='-7'/>";
    let seated = format!("<person id='p' x='500' y='-7'/>{CAR}");
    let marked = "<person id='p' x='501' y='-7' vehicle='car'/><container id='c' x='1' y='1'/>";
    let trace = read(fcd(&[(0.0, walker), (1.0, &seated), (2.0, marked), (3.0, walker)]));
    assert_eq!(ids(&trace), ["p", "car"]);
    assert_eq!(spells(&trace.tracks()[0]), [(0.0, 0.0), (3.0, 3.0)]);
}

#[test]
fn a_person_may_have_the_id_of_a_vehicle() {
    let trace = read(fcd(&[(0.0, &format!("{CAR}<person id='car' x='0' y='0'/>"))]));
    assert_eq!(ids(&trace), ["car", "person:car"]);
}

#[test]
fn clock_times_count_days_hours_and_minutes() {
    let trace = read(fcd(&[(7.5, CAR)]).replace("7.5", "1:02:03:04.50"));
    assert_eq!(trace.start(), secs(86_400.0 + 7200.0 + 180.0 + 4.5));
}

#[test]
fn speed_against_displacement_tells_degrees_from_metres() {
    let trip = |speed: f64| {
        let at = |y| format!("<vehicle id='a' x='7' y='{y}' speed='{speed}'/>");
        read(fcd(&[(0.0, &at(45.0)), (10.0, &at(45.001))]))
    };
    assert_eq!(trip(0.0001).origin(), None);
    let trace = trip(11.1);
    let [from, to] = [0.0, 10.0].map(|at| motion(&trace.tracks()[0], at).position);
    assert!((from.distance(to) - 111.132).abs() < 0.01);
    assert!((trace.origin().unwrap().to_lat_lon(to).latitude - 45.001).abs() < 1e-9);
}

#[test]
fn the_configuration_in_the_header_marks_degrees_for_parked_vehicles() {
    let parked = fcd(&[(0.0, "<vehicle id='a' x='7.123456' y='45.5' speed='0'/>")]);
    assert_refused(&parked, &["coordinates=degrees"]);
    assert!(read(format!("<!-- <fcd-output.geo value=\"true\"/> -->{parked}")).origin().is_some());
}

#[test]
fn converted_csv_has_separate_columns_for_persons() {
    let trace = read(
        "timestep_time;person_id;person_x;person_y;vehicle_id;vehicle_x;vehicle_y\n\
         0;;;;bus;300;0\n0;rider;300;0;;;\n0;walker;9;9;;;\n1;;;;;;\n2;;;;bus;320;0\n",
    );
    assert_eq!((trace.format(), ids(&trace)), ("sumo-fcd-csv", vec!["bus", "walker"]));
    assert_eq!(spells(&trace.tracks()[0]), [(0.0, 0.0), (2.0, 2.0)]);
}

#[test]
fn native_csv_marks_persons_by_an_edge_without_a_lane() {
    let trace = read(
        "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_lane;vehicle_edge\n\
         0;bus;300;0;e_0;\n0;rider;300;0;;e\n0;walker;9;9;;e\n",
    );
    assert_eq!(ids(&trace), ["bus", "walker"]);
}

#[test]
fn a_snapshot_keeps_the_velocity_of_those_present() {
    let westward = format!("<vehicle id='w' x='900' y='1' speed='20' angle='270'/>{CAR}");
    let trace = read(fcd(&[(4.0, "<vehicle id='gone' x='0' y='0'/>"), (5.0, &westward)]));
    let snapshot = trace.snapshot(secs(5.0), secs(30.0)).unwrap();
    assert_eq!(ids(&snapshot), ["w", "car"]);
    assert_eq!((snapshot.start(), snapshot.end()), (Time::ZERO, secs(30.0)));
    assert_at(&snapshot.tracks()[0], 30.0, 300.0, 1.0);
    assert_at(&snapshot.tracks()[1], 12.0, 500.0, -7.0);
    assert_says(trace.snapshot(secs(6.0), secs(1.0)), &["no node is present at 6 s"]);
    assert_says(trace.snapshot(secs(5.0), Time::ZERO), &["length"]);
}
