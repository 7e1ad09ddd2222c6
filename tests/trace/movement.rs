//! ns-2 and BonnMotion movement files.

use std::fs;

use proptest::prelude::*;

use super::*;

const FOR_EVER: f64 = f64::INFINITY;

/// A file in which node 0 starts at 0, 0.
fn script(commands: &[(f64, &str)]) -> String {
    let lines = commands.iter().map(|(at, what)| format!("$ns_ at {at} \"$node_(0) {what}\"\n"));
    format!("$node_(0) set X_ 0\n$node_(0) set Y_ 0\n{}", String::from_iter(lines))
}

#[test]
fn a_node_stops_at_its_destination_and_stays() {
    let trace = read(script(&[(10.0, "setdest -30 40 5")]));
    let track = &trace.tracks()[0];
    assert_at(track, 10.0, 0.0, 0.0);
    assert_at(track, 15.0, -15.0, 20.0);
    assert_at(track, 1e6, -30.0, 40.0);
    assert_eq!((motion(track, 15.0).speed, motion(track, 20.0).speed), (5.0, 0.0));
    assert_eq!((trace.end(), trace.is_open_ended()), (secs(20.0), true));
    assert_eq!(spells(track), [(0.0, FOR_EVER)]);
}

#[test]
fn a_timed_set_is_a_jump() {
    let trace = read(script(&[(0.0, "setdest 100 0 1"), (5.0, "set X_ 70"), (5.0, "set Y_ 80")]));
    assert_at(&trace.tracks()[0], 4.999, 4.999, 0.0);
    assert_at(&trace.tracks()[0], 5.0, 70.0, 80.0);
}

#[test]
fn switches_give_presence_and_the_node_moves_on_while_off() {
    let switches = [(2.0, "switch OFF"), (6.0, "switch ON"), (8.0, "switch OFF"), (8.0, "on")];
    let trace = read(script(&[&switches[..], &[(0.0, "setdest 100 0 1")]].concat()));
    assert_eq!(spells(&trace.tracks()[0]), [(0.0, 2.0), (6.0, FOR_EVER)]);
    assert_at(&trace.tracks()[0], 6.0, 6.0, 0.0);
}

#[test]
fn nodes_are_in_numeric_order_whatever_the_gaps() {
    let place = |node| format!("$node_({node}) set X_ 1\n$NODE_({node}) SET y_ 2\n");
    let trace = read(String::from_iter([4_000_000_000_u64, 10, 9].map(place)));
    assert_eq!(ids(&trace), ["9", "10", "4000000000"]);
}

#[test]
fn an_activity_file_gives_presence_and_ids() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("activity.tcl");
    let movement = script(&[(3.0, "setdest 0 0 10"), (4.0, "setdest 10 0 10")]);
    let with_activity = |activity: &str| {
        fs::write(&path, activity).unwrap();
        read_with(&movement, &[("activity", path.to_str().unwrap())])
    };
    let activity = "$ns_ at 3.0 \"$g(0) start\"; # SUMO-ID: Bus.1\n\
                    $ns_ at 5.0 \"$g(0) stop\"; # SUMO-ID: Bus.1\n";
    let trace = with_activity(activity).unwrap();
    assert_eq!((ids(&trace), trace.is_open_ended()), (vec!["Bus.1"], false));
    assert_eq!(spells(&trace.tracks()[0]), [(3.0, 5.0)]);
    assert!(read(&movement).warnings()[0].contains("activity"));
    assert_says(with_activity(&activity.replace("(0)", "(1)")), &["activity.tcl, line 1"]);
    assert_says(with_activity(&movement), &["not an activity file"]);
    assert_refused(activity, &["option activity"]);
}

#[test]
fn bonnmotion_has_a_line_of_waypoints_for_each_node() {
    let trace = read("0.0 0 0 10.0 100 0 10.0 0 50 2.0E1 0 60\n0.0 7 8\n");
    assert_eq!((trace.format(), ids(&trace)), ("bonnmotion", vec!["0", "1"]));
    assert_at(&trace.tracks()[0], 9.0, 90.0, 0.0);
    assert_at(&trace.tracks()[0], 15.0, 0.0, 55.0);
    assert_at(&trace.tracks()[1], 500.0, 7.0, 8.0);
}

#[test]
fn bonnmotion_in_three_dimensions_drops_the_height() {
    assert_at(&read("#3D\n0 0 0 9 10 100 0 9 20 100 40 9\n").tracks()[0], 15.0, 100.0, 20.0);
    let unmarked = warned(
        read_with(input("inet-3d.movements"), &[("format", "bonnmotion-3d")]).unwrap(),
        &["heights from 50 to 80"],
    );
    assert_eq!((extent(&unmarked), journey(&unmarked)), ((2, 0.0, 60.0), (60.0, 600.0)));
    assert_refused(input("inet-3d.movements"), &["format=bonnmotion or", "bonnmotion-3d"]);
    assert_eq!(journey(&read("0 100 200 50 30 400 200 50\n")), (30.0, 300.0));
}

#[test]
fn a_generated_scenario_ends_at_its_last_command_and_not_with_its_slowest_trip() {
    let file = String::from_utf8(input("slow-last-trip.tcl")).unwrap();
    for file in [&file[..], file.split_once('\n').unwrap().1] {
        let trace = warned(read(file), &["last command, at 98 s", "4598 s"]);
        assert_eq!(extent(&trace), (3, 0.0, 98.0));
        assert_at(&trace.tracks()[2], 598.0, 0.0, 200.0);
    }
    assert_eq!(
        read(script(&[(1.0, "setdest 5 0 1"), (40.0, "setdest 105 0 1")])).end(),
        secs(140.0)
    );
}

#[test]
fn trips_that_all_start_at_once_do_not_outlast_their_scenario_in_silence() {
    let file = String::from_utf8(input("one-pause.scen")).unwrap();
    let unmarked =
        String::from_iter(file.split_inclusive('\n').filter(|line| line.starts_with("$n")));
    for file in [file.replace("at 200.0", "at 0.0"), file, unmarked] {
        warned(read(file), &["slowest trip", "set stop"]);
    }
}

#[test]
fn a_destination_may_have_a_height() {
    for name in ["setdest3d.tcl", "bonnmotion-3d.ns_movements"] {
        let trace = read(input(name));
        assert_eq!((journey(&trace), trace.warnings().len()), ((20.0, 100.0), 0));
    }
    // The way is 50 m long, and the second trip begins halfway up.
    let climb = warned(
        read(script(&[(0.0, "set Z_ 0"), (0.0, "setdest 30 0 40 5"), (5.0, "setdest 45 0 60 5")])),
        &["heights"],
    );
    assert_at(&climb.tracks()[0], 5.0, 15.0, 0.0);
    assert_eq!(journey(&climb), (15.0, 45.0));
}

#[test]
fn nodes_may_be_in_any_variable() {
    assert_eq!(journey(&read(input("node-array.tcl"))), (21.0, 100.0));
    assert_eq!(
        ids(&read("$n0 set X_ 1\n$n0 set Y_ 2\n$BS(0) set X_ 300\n$BS(0) set Y_ 4\n")),
        ["n0", "BS(0)"]
    );
}

#[test]
fn movement_in_degrees_needs_the_option_in_every_format() {
    let bonnmotion = "0 8.4501 49.0102 30 8.4541 49.0102\n0 8.4101 49.0102 30 8.4141 49.0102\n";
    for file in [input("degrees.tcl"), bonnmotion.into()] {
        assert_refused(&file, &["coordinates=degrees or coordinates=metres"]);
        let trace = read_with(&file, &[("coordinates", "degrees")]).unwrap();
        let [a, b] = present(&trace, 0.0)[..] else { panic!("both are present") };
        assert!((a.position.distance(b.position) - 2926.0).abs() < 10.0);
        // 293 m at 9.75 m/s take 30 s.
        assert!(
            (journey(&trace).0 % 30.0 < 0.1 || journey(&trace).0 % 30.0 > 29.9),
            "{:?}",
            journey(&trace)
        );
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn setdest_agrees_with_stepping_through_time(
        moves in prop::collection::vec((0..30u8, -50.0..50.0, -50.0..50.0, 0..12u8), 0..10),
    ) {
        let texts = Vec::from_iter(moves.iter().map(|(_, x, y, v)| format!("setdest {x} {y} {v}")));
        let commands = moves.iter().zip(&texts).map(|(&(at, ..), text)| (at.into(), text.as_str()));
        let trace = read(script(&Vec::from_iter(commands)));
        let (mut here, mut goal, mut speed) = (Point::default(), Point::default(), 0.0);
        for second in 0..60 {
            prop_assert!(motion(&trace.tracks()[0], second.into()).position.distance(here) < 1e-4);
            if let Some(&(_, x, y, v)) = moves.iter().rfind(|(at, ..)| *at == second) {
                (goal, speed) = (Point::new(x, y), v.into());
            }
            let left = here.distance(goal);
            here = if left <= speed { goal } else { here + (goal - here) * (speed / left) };
        }
    }
}
