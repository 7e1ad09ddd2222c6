//! Plain tables.

use super::*;

fn rows_at(times: &[u32]) -> String {
    let rows = times.iter().map(|time| format!("{time},a,{},0\n", time * 100));
    format!("time,id,x,y\n{}", String::from_iter(rows))
}

#[test]
fn a_stopped_node_stays_and_keeps_its_heading() {
    let trace = read("time,id,x,y\n0,a,0,0\n10,a,-300,0\n100,a,-300,0\n105,a,-300,-50\n");
    let track = &trace.tracks()[0];
    assert_eq!(spells(track), [(0.0, 105.0)]);
    let moves = [5.0, 50.0, 105.0].map(|at| motion(track, at)).map(|m| (m.speed, m.heading));
    assert_eq!(moves, [(30.0, 270.0), (0.0, 270.0), (10.0, 180.0)]);
}

#[test]
fn a_hole_in_steady_samples_is_an_absence_and_is_reported() {
    let trace = read(rows_at(&[0, 1, 2, 8, 9]));
    assert_eq!(spells(&trace.tracks()[0]), [(0.0, 2.0), (8.0, 9.0)]);
    assert!(trace.warnings()[0].contains("max_gap"));
}

#[test]
fn max_gap_overrides_the_guess() {
    let with = |gap| read_with(rows_at(&[0, 1, 2, 3, 6, 20]), &[("max_gap", gap)]).unwrap();
    assert_eq!(spells(&with("never").tracks()[0]), [(0.0, 20.0)]);
    assert_eq!(spells(&with("3").tracks()[0]), [(0.0, 6.0), (20.0, 20.0)]);
}

#[test]
fn ids_stay_text() {
    let trace = read("id,time,x,y\n007,0,0,0\n7,0,1,1\n#7,0,2,2\n");
    assert_eq!(ids(&trace), ["007", "7", "#7"]);
}

#[test]
fn rows_out_of_order_or_repeated_are_mended_and_reported() {
    let trace = read(rows_at(&[2, 0, 0, 1, 2]));
    assert_eq!(csv(&trace), csv(&read(rows_at(&[0, 1, 2]))));
    assert_eq!(trace.warnings().len(), 2);
}

#[test]
fn units_in_the_header_are_converted() {
    let trace = read("Time [ms],ID,X (km),Y (m),Speed (km/h)\n1500,a,2,3,36\n");
    assert_eq!(motion(&trace.tracks()[0], 1.5), Motion::new(Point::new(2000.0, 3.0), 10.0, 0.0));
    assert_refused("time,id,x (yd),y\n", &["line 1", "unit \"yd\""]);
}

#[test]
fn longitude_and_latitude_may_cross_the_date_line() {
    let trace = read("time,id,lat,lon\n0,a,0,179.999\n10,a,0,-179.999\n");
    let motion = motion(&trace.tracks()[0], 5.0);
    assert!((motion.speed - 22.264).abs() < 0.001 && motion.heading == 90.0, "{motion:?}");
}

#[test]
fn what_may_be_degrees_needs_the_option() {
    let table = "time,id,x,y\n0,a,11.0907,48.8362\n1,a,11.0906,48.8362\n";
    assert_refused(table, &["coordinates=degrees"]);
    assert!(read_with(table, &[("coordinates", "degrees")]).unwrap().origin().is_some());
    assert!(read_with(table, &[("coordinates", "metres")]).unwrap().origin().is_none());
    assert_says(read_with(rows_at(&[5]), &[("coordinates", "degrees")]), &["no longitude"]);
}

#[test]
fn a_mark_that_may_group_thousands_needs_the_option() {
    let table = "time,id,x,y\n0,a,\"1,234\",5\n";
    assert_refused(table, &["line 2", "decimal=point"]);
    for (mark, x) in [("point", 1234.0), ("comma", 1.234)] {
        let trace = read_with(table, &[("decimal", mark), ("coordinates", "metres")]).unwrap();
        assert_at(&trace.tracks()[0], 0.0, x, 5.0);
    }
    assert_refused("time;id;x;y\n0;a;1,5;0\n1;a;1.234;0\n", &["line 3", "decimal mark"]);
}

#[test]
fn every_option_takes_its_own_default() {
    for setting in ReadOptions::settings() {
        ReadOptions::default().set(setting.name, setting.default).unwrap();
    }
    assert_says(ReadOptions::default().set("colour", "red"), &["colour", "columns"]);
    assert_says(ReadOptions::default().set("encoding", "klingon"), &["klingon", "utf-8"]);
}
