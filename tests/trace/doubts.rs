//! Dirty rows are set aside and counted, and what does not add up is reported. Strict mode refuses both.

use super::*;

#[test]
fn one_fix_at_zero_moves_nothing() {
    let file = String::from_utf8(input("gps-one-zero-fix.csv")).unwrap();
    let trace = doubted(&file, &["\"c\" is at 0, 0", "set aside"]);
    let [a, b] = present(&trace, 0.0)[..] else { panic!("two are present") };
    assert_eq!(a.position.distance(b.position).round(), 452.0);
    // Nor does it make degrees pass for metres.
    for stray in ["0.0,0.0", "999,999"] {
        assert_refused(
            file.replace("longitude,latitude", "x,y").replace("0.0,0.0", stray),
            &["coordinates=degrees"],
        );
    }
}

#[test]
fn fixes_that_are_far_off_or_leap_are_set_aside() {
    let table = |odd: &str| {
        let row = |time| {
            format!(
                "a,{time},{}\n",
                if time == 6 { odd.into() } else { format!("116.{},40.1", 2000 + time) }
            )
        };
        format!("id,time,lon,lat\n{}", String::from_iter((0..13).map(row)))
    };
    for (odd, why) in
        [("181,91", "no longitude"), ("16.2,40.1", "far from all"), ("116.3,40.1", "leaps")]
    {
        let trace = doubted(table(odd), &[why, "at 6 s"]);
        assert_eq!((trace.tracks()[0].samples(), journey(&trace)), (12, (12.0, 102.32)));
    }
    assert_refused("id,time,lat,lon\na,0,116.2,40.1\n", &["swapped"]);
    let metres =
        "time,id,x,y\n0,a,500000,5000000\n1,a,0,0\n2,a,500010,5000000\n3,a,500020,5000000\n";
    assert_eq!(doubted(metres, &["at 1 s", "kept"]).tracks()[0].samples(), 4);
}

#[test]
fn a_row_s_number_does_not_name_a_node() {
    assert_eq!(
        ids(&doubted(input("row-id-and-vehicle-id.csv"), &["\"vehicle_id\" and \"id\""])),
        ["bus7", "bus9"]
    );
    let settled = read_with(
        input("row-id-and-vehicle-id.csv"),
        &[("columns", "id=vehicle_id"), ("strict", "true")],
    );
    assert_eq!(ids(&settled.unwrap()), ["bus7", "bus9"]);
    doubted("id,time,x,y\n1,0,0,0\n2,1,9,0\n3,2,18,0\n4,3,27,0\n", &["single row"]);
}

#[test]
fn speeds_that_disagree_with_the_displacement_get_their_likely_unit() {
    let file = String::from_utf8(input("speed-kmh.csv")).unwrap();
    for (speed, unit) in [
        ("72", "speed(km/h)"),
        ("44.7", "speed(mph)"),
        ("6.1", "x(ft)"),
        ("200", "check the units"),
    ] {
        doubted(file.replace("72", speed), &[unit]);
    }
    let named = read_with(&file, &[("columns", "speed(km/h)=speed"), ("strict", "true")]).unwrap();
    assert_eq!(motion(&named.tracks()[0], 0.0).speed, 20.0);
}

#[test]
fn heights_are_not_dropped_in_silence() {
    warned(read(input("heights.csv")), &["heights from 10 to 900", "dropped"]);
    warned(
        read(fcd(&[(
            0.0,
            "<vehicle id='a' x='500' y='1' z='0'/><vehicle id='b' x='500' y='9' z='40'/>",
        )])),
        &["heights"],
    );
}

#[test]
fn one_bad_row_costs_only_itself() {
    assert_eq!(
        motion(&doubted(input("speed-nan.csv"), &["line 2", "NaN"]).tracks()[0], 0.0).speed,
        10.0
    );
    let twice = doubted(input("same-second.csv"), &["line 4", "first was kept"]);
    assert!(motion(&twice.tracks()[0], 110.0).position.x.abs() < 1e-6);
    let sumo = doubted(input("sumo-invalid-position.xml"), &["\"a\" has no position at 1 s"]);
    assert_eq!(spells(&sumo.tracks()[0]), [(0.0, 0.0), (2.0, 2.0)]);
}

#[test]
fn bad_rows_are_counted_and_too_many_refuse_the_file() {
    let table = |bad| {
        format!(
            "time,id,x,y\n{}",
            String::from_iter(
                (0..10).map(|time| format!("{time},a,{},0\n", if time < bad { "" } else { "500" }))
            )
        )
    };
    doubted(table(3), &["line 2", "2 more like it"]);
    assert_refused(table(6), &["line 2", "6 of 10 rows"]);
}
