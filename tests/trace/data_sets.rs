//! The shapes in which this field's data sets and simulators give their movement.

use std::fs;

use super::*;

fn with_columns(name: &str, columns: &str) -> Trace {
    read_with(input(name), &[("columns", columns)]).unwrap()
}

#[test]
fn bare_numbers_are_a_table_only_once_their_columns_are_named() {
    for (name, columns, expected) in [
        ("cologne.txt", "time,id,x,y,speed", (2, 21_600.0, 21_602.0)),
        ("headerless-6-columns.txt", "time,id,x,y,speed,angle", (2, 0.0, 3.0)),
    ] {
        assert_refused(input(name), &["line 1", "columns="]);
        let trace = with_columns(name, columns);
        assert_eq!((extent(&trace), trace.warnings().len()), (expected, 0));
    }
    assert_says(
        read_with(input("cologne.txt"), &[("columns", "time,id,x,y,a,b,c")]),
        &["7 names", "5 fields"],
    );
}

#[test]
fn the_one_and_ns3_s_log_are_told_by_their_content() {
    let one = read(input("the-one.txt"));
    assert_eq!((one.format(), extent(&one)), ("the-one", (2, 0.0, 20.0)));
    let log = read(input("course-change.mob"));
    assert_eq!((log.format(), extent(&log)), ("ns3-log", (1, 0.0, 5.0)));
    assert_at(&log.tracks()[0], 2.5, 15.0, 20.0);
    assert_at(&log.tracks()[0], 5.0, 20.0, 20.0);
}

#[test]
fn rome_s_taxis_have_zones_and_points_with_the_latitude_first() {
    assert_refused(input("rome.txt"), &["columns="]);
    for columns in ["id,time,lat,lon", "id,time,point(lat-lon)"] {
        let trace = with_columns("rome.txt", columns);
        assert_eq!(journey(&trace), (15.0, 111.07));
        // 08:00:00.25 in UTC.
        assert_eq!(trace.start(), Time::from_millis(1_433_145_600_250));
    }
}

#[test]
fn feet_and_epoch_milliseconds_are_converted() {
    assert_eq!(journey(&read(input("feet.csv"))), (0.1, 1.22));
    let ngsim = warned(warned(read(input("ngsim.csv")), &["feet"]), &["milliseconds"]);
    assert_eq!((journey(&ngsim), ngsim.warnings().len()), ((0.1, 1.22), 2));
    assert_eq!(motion(&ngsim.tracks()[0], 1.1e9).speed, 12.192);
}

#[test]
fn frames_need_their_rate() {
    assert_refused(input("highd.csv"), &["frame_rate"]);
    let trace = read_with(input("highd.csv"), &[("frame_rate", "25")]).unwrap();
    assert_eq!((journey(&trace), trace.warnings().len()), ((0.04, 1.2), 0));
    assert_says(read_with(input("feet.csv"), &[("frame_rate", "25")]), &["frame_rate applies"]);
}

#[test]
fn a_header_may_be_a_comment_and_have_other_names() {
    assert_eq!(extent(&read(input("device-id.csv"))), (1, 0.0, 0.5));
    let table = "when,cab,east,north\n0,a,0,0\n1,a,1000,0\n";
    let named =
        read_with(table, &[("columns", "time=when,id=cab,x(ft)=east,y(ft)=north")]).unwrap();
    assert_eq!(journey(&named), (1.0, 304.8));
    assert_says(read_with(table, &[("columns", "time=then")]), &["no column \"then\""]);
}

#[test]
fn a_table_without_times_is_a_still_layout() {
    let trace = read(input("static-no-time.csv"));
    assert_eq!((ids(&trace), present(&trace, 1e6).len()), (vec!["1", "2", "3"], 3));
    assert_eq!(ids(&read("x,y\n0,0\n200,0\n")), ["0", "1"]);
    assert_refused("zeit,id,x,y\n0,a,0,0\n1,a,5,0\n", &["line 3", "columns=time=NAME"]);
}

#[test]
fn a_passenger_is_no_node_in_any_of_sumo_s_tables() {
    for name in ["sumo-meso-passenger.csv", "sumo-plain-header-passenger.csv"] {
        assert_eq!(ids(&read(input(name))), ["bus"]);
    }
}

#[test]
fn a_folder_has_a_file_for_each_vehicle() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, rows: &str| fs::write(folder.path().join(name), rows).unwrap();
    let open = || Trace::open(folder.path(), &options(&[("columns", "lat,lon,-,time")]));
    assert_says(open(), &["holds no table"]);
    write("_cabs.txt", "<cab id='one'/>\n");
    write("new_one.txt", "37.7510 -122.39 0 1213084660\n37.7500 -122.39 1 1213084600\n");
    write("new_two.txt", "37.7500 -122.40 0 1213084630\n");
    write("new_zero.txt", "");
    let trace = open().unwrap();
    assert_eq!((ids(&trace), journey(&trace)), (vec!["new_one", "new_two"], (60.0, 110.99)));
    write("new_two.txt", "37.75 -122.40 0 1213084630\nNaN -122.40 0 1213084640\n");
    warned(open().unwrap(), &["new_two.txt, line 2", "set aside"]);
    write("new_two.txt", "37.75 -122.40 0 1213084630\n37.75 -122.40 0 soon\n");
    assert_says(open(), &["new_two.txt, line 2", "soon"]);
}

#[test]
fn an_option_that_would_do_nothing_is_refused() {
    assert_says(
        read_with(input("node-array.tcl"), &[("columns", "time,id,x,y")]),
        &["columns applies"],
    );
    assert_says(read_with(input("feet.csv"), &[("format", "the-one")]), &["format applies"]);
}
