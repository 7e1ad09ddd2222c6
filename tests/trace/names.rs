//! The names and units that real headers give their columns, and what columns say twice.

use super::*;

/// Two nodes that move east for 2 s, under a header for time, id, x and y.
fn under(header: &str) -> String {
    format!("{header}\n0,a,11.5,48.1\n0,b,11.5,48.2\n2,a,11.5002,48.1\n2,b,11.5002,48.2\n")
}

#[test]
fn a_name_that_contains_a_usual_one_is_taken_and_reported() {
    assert_eq!(
        extent(&warned(read(input("common-names.csv")), &["\"drone_id\" for id"])),
        (3, 0.0, 3.0)
    );
    let expected = csv(&read(under("time,id,lon,lat")));
    for header in [
        "tracked_at,uid,longitude,latitude",
        "timeStamp_posix,droneId,GPS.Lng,GPS.Lat",
        "vehicle.timestamp,vehicle.vehicle.id,vehicle.position.longitude,vehicle.position.latitude",
        "%time,icao24,lon_wgs84,lat_wgs84",
        "Elapsed Time (s),Robot ID,Longitude DD,Latitude DD",
    ] {
        assert_eq!(csv(&warned(read(under(header)), &["likeness"])), expected, "{header}");
    }
    assert_eq!(extent(&read(under("recorded_at_ms,id,lon,lat"))), (2, 0.0, 0.002));
}

#[test]
fn a_rate_or_another_place_is_not_taken_for_the_position() {
    let ros = "t,id,twist.linear.x,twist.linear.y,goal_x,goal_y,pose.position.x,pose.position.y\n0,a,1,2,3,4,500,600\n";
    assert_at(&read(ros).tracks()[0], 0.0, 500.0, 600.0);
    assert_refused(under("time,id,vel_x,vel_y"), &["lacks x and y"]);
    assert_refused(under("time,lane_id,lon,lat"), &["lacks id"]);
}

#[test]
fn equally_likely_columns_need_the_option() {
    let times = "sent_at,received_at,id,x,y\n0,5,a,0,0\n1,6,a,9,0\n";
    assert_refused(times, &["\"sent_at\" and \"received_at\"", "columns=time=NAME"]);
    assert_eq!(extent(&read_with(times, &[("columns", "time=sent_at")]).unwrap()), (1, 0.0, 1.0));
    for id in ["id", "drone_id"] {
        assert_refused(
            format!("time,{id},gps_x,gps_y,true_x,true_y\n0,a,0,0,1,1\n"),
            &["columns=x=NAME"],
        );
    }
}

#[test]
fn a_layout_stays_still_whatever_dates_it_has() {
    let layout =
        read("id,owner_name,x,y,installed_at\na,city,0,0,2019-05-06\nb,city,90,0,2020-01-01\n");
    assert_eq!((present(&layout, 0.0).len(), layout.warnings().len()), (2, 0));
    let fixes = "id,user_id,tracked_at,x,y\n1,a,0,0,0\n2,a,1,9,0\n3,a,2,18,0\n";
    assert_eq!(extent(&read(fixes)), (1, 0.0, 2.0));
}

#[test]
fn a_group_of_columns_is_a_node() {
    let drones = warned(read(input("column-per-drone.csv")), &["2 groups"]);
    assert_eq!((ids(&drones), extent(&drones)), (vec!["Agent_0", "Agent_1"], (2, 0.0, 4.0)));
    assert_at(&drones.tracks()[1], 2.0, 46.0, 2.0);
    for (header, names) in [
        ("t,x1,x2,y1,y2,z1,vx1", ["1", "2"]),
        ("t,uav1_x,uav2_x,uav1_y,uav2_y,uav1_z,-,uav1_target_x,uav1_target_y", ["uav1", "uav2"]),
        ("t,lead.x (m),tail.x (m),lead.y (m),tail.y (m),lead.alt,lead.vel_x", ["lead", "tail"]),
    ] {
        let trace = read(format!("{header}\n0,500,,7,,0,1\n1,510,900,7,8,30,1\n"));
        assert_eq!((ids(&trace), spells(&trace.tracks()[1])), (names.to_vec(), vec![(1.0, 1.0)]));
        assert_at(&warned(trace, &["heights"]).tracks()[1], 1.0, 900.0, 8.0);
    }
}

#[test]
fn heights_are_known_by_their_names_and_units() {
    warned(read(input("heights-with-unit.csv")), &["heights from 20 to 900 m"]);
    let table = |name| format!("time,id,x,y,{name}\n0,a,0,0,0\n0,b,500,0,100\n");
    for name in [
        "altitude_m",
        "rel_alt",
        "ele",
        "AltMSL",
        "Altitude (m MSL)",
        "height_above_takeoff",
        "pose.position.z",
    ] {
        warned(read(table(name)), &["from 0 to 100 m"]);
    }
    for name in ["alt_ft", "Altitude (feet)", "relAltFt", "height_above_takeoff(feet)"] {
        warned(read(table(name)), &["from 0 to 30.48 m"]);
    }
    for name in ["acc_z", "alt_error", "size"] {
        assert_eq!(read(table(name)).warnings(), [""; 0]);
    }
}

#[test]
fn speeds_under_any_name_show_a_wrong_unit_of_time() {
    let file = String::from_utf8(input("time-unit.csv")).unwrap();
    doubted(&file, &["\"speed_ms\"", "time(us)"]);
    let settled = read_with(&file, &[("columns", "time(us)=timestamp"), ("strict", "true")]);
    assert_eq!(extent(&settled.unwrap()), (2, 0.0, 20.0));
    for name in ["velocity", "ground_speed", "GPS.Spd"] {
        warned(read(file.replace("speed_ms", name)), &[name, "time(us)", "not used"]);
    }
    warned(read("t,id,x,y,vx,vy\n0,a,500,0,3,4\n1000,a,503,4,3,4\n"), &["\"vx\"", "time(ms)"]);
}

#[test]
fn a_small_slow_trace_in_microseconds_is_not_taken_for_degrees() {
    let trace = doubted("t,id,x,y,speed\n0,a,10,5,0.5\n8000000,a,14,5,0.5\n", &["time(us)"]);
    assert_eq!(trace.origin(), None);
}

#[test]
fn a_speed_under_an_unusual_name_only_checks_the_movement() {
    let speed = |name| {
        motion(&read(format!("t,id,x,y,{name}\n0,a,500,0,39.6\n1,a,510,0,39.6\n")).tracks()[0], 0.0)
            .speed
    };
    assert_eq!([speed("speed_kmh"), speed("velocity_kmh")], [11.0, 10.0]);
}

#[test]
fn positions_that_are_given_twice_must_agree() {
    // A thousandth of a degree to the north is 111.13 m here.
    let table = |x: &dyn Fn(f64) -> f64| {
        let rows = (0..9)
            .map(f64::from)
            .map(|step| format!("{step},a,{},0,7,{}\n", x(step), 45.0 + step / 1000.0));
        format!("time,id,x,y,lon,lat\n{}", String::from_iter(rows))
    };
    assert_eq!(read(table(&|step| 5000.0 + step * 111.13)).warnings(), [""; 0]);
    doubted(table(&|step| step * 111.13 / 0.3048), &["3.28 times", "x and y were used"]);
    doubted(
        table(&|step| step * 111.13 + if step == 4.0 { 90.0 } else { 0.0 }),
        &["line 6", "disagree"],
    );
}
