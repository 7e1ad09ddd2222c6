//! Files that other people made.

use std::fs;

use super::*;
use crate::common::sample;

fn open(relative: &str) -> Trace {
    let trace = Trace::open(sample(relative), &options(&[])).unwrap();
    assert_eq!(trace.warnings(), [""; 0]);
    trace
}

#[test]
#[ignore = "needs the public samples"]
fn zurich_vehicles_are_placed_by_a_jump_and_present_while_switched_on() {
    let trace = open("ns2/ns3-wave-zurich-low99.mob");
    assert_eq!(
        (trace.tracks().len(), trace.end(), trace.is_open_ended()),
        (99, secs(300.01), false)
    );
    assert_eq!(spells(&trace.tracks()[3]), [(0.01, 28.02)]);
    assert_at(&trace.tracks()[3], 0.01, 2145.733295, 1665.474912);
    // The file's header gives the highest speed.
    let mut motions = (0..3000).flat_map(|tenth| present(&trace, f64::from(tenth) / 10.0));
    assert!(motions.all(|motion| motion.speed < 32.06));
}

#[test]
#[ignore = "needs the public samples"]
fn bonnmotions_export_pauses_where_its_comments_say() {
    let trace = open("ns2/ns3-bonnmotion.ns_movements");
    assert_eq!(ids(&trace), ["0"]);
    for at in [91.877_459_897, 119.0] {
        assert_at(&trace.tracks()[0], at, 378.375_426_688, 45.592_863_048);
    }
}

#[test]
#[ignore = "needs the public samples"]
fn setdest_moves_may_come_before_positions_and_out_of_order() {
    let trace = open("ns2/setdest-3-test.tcl");
    assert_eq!(ids(&trace), ["0", "1", "2"]);
    assert_at(&trace.tracks()[0], 33.0, 83.364_418_416, 239.438_009_831);
    assert_at(&trace.tracks()[0], 40.0, 89.663_708_107, 283.494_644_426);
    assert_at(&trace.tracks()[2], 50.0, 591.256_560_094, 199.373_306_817);
}

#[test]
#[ignore = "needs the public samples"]
fn setdest_positions_give_the_links_that_its_god_lines_state() {
    const FILE: &str = "ns2/setdest-670x670-50.tcl";
    let trace = warned(Trace::open(sample(FILE), &options(&[])).unwrap(), &["last command"]);
    assert_eq!(trace.end().as_secs_f64().ceil(), 899.0);
    assert_eq!(trace.tracks().len(), 50);
    assert_eq!(present(&trace, 0.0), present(&trace, 599.9));
    let text = fs::read_to_string(sample(FILE)).unwrap();
    let mut checked = 0;
    for (before, after) in text.lines().filter_map(|line| line.split_once("$god_ set-dist")) {
        let at = before.split_whitespace().nth(2).map_or(0.0, |time| time.parse().unwrap());
        let numbers = after.trim_end_matches('"').split_whitespace();
        let numbers = Vec::from_iter(numbers.map(|number| number.parse::<usize>().unwrap()));
        let [a, b] = [0, 1].map(|end| motion(&trace.tracks()[numbers[end]], at).position);
        // A link's change is listed at the moment at which its ends are 250 m apart.
        let beyond = a.distance(b) - 250.0;
        assert!(if numbers[2] == 1 { beyond < 1e-3 } else { beyond > -1e-3 }, "{before}{after}");
        checked += 1;
    }
    assert_eq!(checked, 4102);
}

#[test]
#[ignore = "needs the public samples"]
fn negative_coordinates_and_extra_attributes_are_read() {
    let trace = open("fcd/negative-coords-circles.fcd.xml");
    assert_eq!((trace.tracks().len(), trace.origin()), (26, None));
    assert_eq!(motion(&trace.tracks()[0], 1.0), Motion::new(Point::new(-1702.05, 6.25), 1.15, 0.0));
}

#[test]
#[ignore = "needs the public samples"]
fn a_passenger_is_not_a_second_radio() {
    let trace = open("fcd/persons-riding.fcd.xml");
    assert_eq!(ids(&trace), ["p0_0"]);
}

#[test]
#[ignore = "needs the public samples"]
fn unmarked_degrees_become_metres() {
    let trace = open("fcd/sumo-native-geo.csv");
    assert_eq!(ids(&trace), ["0", "1"]);
    assert!((trace.origin().unwrap().place().latitude - 48.836).abs() < 0.001);
    // The lane positions are 220 m and 163 m.
    let [first, second] = present(&trace, 12.0)[..] else { panic!("both are present") };
    assert!((first.position.distance(second.position) - 57.0).abs() < 0.2);
}
