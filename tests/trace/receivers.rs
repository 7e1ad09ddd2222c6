//! What GPS receivers record: missed fixes, headings in any convention, GPX and GeoLife.

use std::fs;

use super::*;

fn headings(trace: &Trace, at: f64) -> Vec<f64> {
    present(trace, at).iter().map(|motion| motion.heading.round()).collect()
}

/// One node at these times, which moves east at 10 m/s.
fn fixes(times: &[f64]) -> String {
    let rows = times.iter().map(|time| format!("{time},a,{},0\n", 500.0 + time * 10.0));
    format!("time,id,x,y\n{}", String::from_iter(rows))
}

/// A node for each course, which it keeps for 10 s at 10 m/s, with the heading that `stated` gives.
fn fleet(column: &str, courses: &[f64], stated: impl Fn(f64) -> f64) -> String {
    let mut table = format!("time,id,x,y,{column}\n");
    for (node, &course) in courses.iter().enumerate() {
        let (east, north) = course.to_radians().sin_cos();
        for time in 0..=10 {
            let [x, y] = [east, north].map(|share| 500.0 + share * 10.0 * f64::from(time));
            table += &format!("{time},{node},{x:.2},{y:.2},{:.4}\n", stated(course));
        }
    }
    table
}

#[test]
fn missed_fixes_are_bridged_and_counted() {
    let file = String::from_utf8(input("missed-fixes.csv")).unwrap();
    let mut holes = 0;
    for car in ["car0", "car1", "car2"] {
        let times = file
            .lines()
            .filter(|row| row.contains(car))
            .map(|row| row.split(',').next().unwrap().parse().unwrap());
        holes +=
            Vec::<f64>::from_iter(times).windows(2).filter(|pair| pair[1] - pair[0] > 0.15).count();
    }
    let trace = warned(read(file), &[&format!("across {holes} holes"), "s in all", "max_gap"]);
    assert_eq!(Vec::from_iter(trace.tracks().iter().map(|track| track.spells().count())), [1; 3]);
}

#[test]
fn a_hole_is_short_up_to_five_seconds_or_three_fixes() {
    let count = |step: f64, hole: f64| {
        let times = [0.0, step, 2.0 * step, 2.0 * step + hole, 3.0 * step + hole];
        read(fixes(&times)).tracks()[0].spells().count()
    };
    assert_eq!([count(0.1, 5.0), count(1.0, 5.0), count(60.0, 240.0)], [1; 3]);
    assert_eq!([count(0.1, 5.5), count(1.0, 6.0), count(60.0, 300.0)], [2; 3]);
    warned(
        read(fixes(&[0.0, 1.0, 2.0, 3.0, 10.0, 11.0, 20.0, 21.0])),
        &["absent during 2 holes", "16 s in all", "11 s and 20 s"],
    );
}

#[test]
fn a_node_that_comes_back_elsewhere_does_not_fly_across_its_hole() {
    let trace = read("time,id,x,y\n0,a,970,0\n1,a,980,0\n2,a,990,0\n4,a,0,0\n5,a,10,0\n");
    assert_eq!(spells(&trace.tracks()[0]), [(0.0, 2.0), (4.0, 5.0)]);
}

#[test]
fn headings_in_another_convention_follow_from_the_movement() {
    let radians = doubted(input("heading-radians.csv"), &["disagree", "heading(rad)"]);
    assert_eq!(headings(&radians, 5.0), [90.0, 90.0, 90.0, 270.0, 270.0, 270.0]);
    let from_x = doubted(input("heading-from-x-axis.csv"), &["disagree", "heading(deg-from-x)"]);
    assert_eq!(headings(&from_x, 5.0), [90.0, 270.0, 90.0, 270.0]);
    let two_rows = doubted("time,id,x,y,angle\n0,a,0,0,1.57\n9,a,900,0,1.57\n", &["radians"]);
    assert_eq!(headings(&two_rows, 0.0), [90.0]);
}

#[test]
fn each_convention_is_named_by_the_unit_that_settles_it() {
    let signed = |degrees: f64| (degrees + 180.0).rem_euclid(360.0) - 180.0;
    for courses in [&[0.0, 180.0][..], &[20.0, 110.0, 200.0, 290.0], &[300.0]] {
        let conventions: [(&str, &dyn Fn(f64) -> f64); 3] = [
            ("rad", &|course| signed(course).to_radians()),
            ("deg-from-x", &|course| signed(90.0 - course)),
            ("rad-from-x", &|course| signed(90.0 - course).to_radians()),
        ];
        for (unit, stated) in conventions {
            let column = format!("heading({unit})");
            assert_eq!(
                headings(&doubted(fleet("heading", courses, stated), &[&column]), 5.0),
                courses
            );
            let settled =
                read_with(fleet(&column, courses, stated), &[("strict", "true")]).unwrap();
            assert_eq!(
                Vec::from_iter(headings(&settled, 5.0).iter().map(|it| it % 360.0)),
                courses
            );
        }
    }
}

#[test]
fn headings_that_fit_no_convention_are_dropped_for_the_file_or_for_one_node() {
    let courses = [0.0, 90.0, 180.0, 270.0];
    assert_eq!(
        headings(&doubted(fleet("heading", &courses, |_| 0.0), &["disagree"]), 5.0),
        courses
    );
    let one_stuck =
        fleet("heading", &courses, |course| if course == 180.0 { 0.0 } else { course + 2.0 });
    assert_eq!(
        headings(&doubted(one_stuck, &["of \"2\" disagree"]), 5.0),
        [2.0, 92.0, 180.0, 272.0]
    );
    let from_x = |time| format!("<vehicle id='a' x='{}' y='0' angle='0'/>", 500.0 + time * 10.0);
    let steps = fcd(&[(0.0, &from_x(0.0)), (1.0, &from_x(1.0)), (2.0, &from_x(2.0))]);
    assert_eq!(headings(&doubted(steps, &["x axis"]), 1.0), [90.0]);
}

#[test]
fn a_mark_for_an_unknown_heading_is_no_heading() {
    let ships = doubted(input("heading-511.csv"), &["line 2", "511", "unknown"]);
    assert_eq!(
        (headings(&ships, ships.start().as_secs_f64()), ships.warnings().len()),
        (vec![90.0; 2], 1)
    );
    for mark in [-1.0, 361.0, 655.35] {
        let file =
            fleet("heading", &[10.0, 100.0], |course| if course == 10.0 { mark } else { course });
        assert_eq!(headings(&doubted(file, &["unknown"]), 5.0), [10.0, 100.0]);
    }
    let signed = read(fleet("heading", &[358.0, 269.0], |course| course - 359.0));
    assert_eq!((headings(&signed, 5.0), signed.warnings().len()), (vec![359.0, 270.0], 0));
}

fn gpx(tracks: &[(&str, &[u32])]) -> String {
    let point = |second: &u32| {
        let (latitude, time) =
            (5.5 + f64::from(*second) * 1e-4, format!("2031-05-06T07:08:{second:02}Z"));
        format!(
            "<g:trkpt lon='-20.5' lat='{latitude}'><g:ele>{second}</g:ele>\n<g:time>{time}</g:time></g:trkpt>"
        )
    };
    let track = |(name, seconds): &(&str, &[u32])| {
        format!(
            "<g:trk><g:name>{name}</g:name><g:trkseg>{}</g:trkseg></g:trk>",
            String::from_iter(seconds.iter().map(point))
        )
    };
    let others =
        "<g:metadata><g:time>2001-01-01T00:00:00Z</g:time></g:metadata><g:wpt lat='1' lon='2'/>";
    format!(
        "<!-- a note --><g:gpx xmlns:g='x'>{others}{}</g:gpx>",
        String::from_iter(tracks.iter().map(track))
    )
}

#[test]
fn gpx_and_geolife_tracks_are_one_node_each() {
    let track = read(input("track.gpx"));
    assert_eq!((track.format(), ids(&track), journey(&track)), ("gpx", vec!["0"], (6.0, 33.18)));
    assert_eq!(track.warnings(), [""; 0]);
    let file = String::from_utf8(input("track.plt")).unwrap().replace(",121,", ",-777,");
    // 120 to 127 feet.
    let track = warned(read(file), &["heights from 36.576 to 38.71 m"]);
    assert_eq!((track.format(), ids(&track), journey(&track).0), ("geolife", vec!["0"], 35.0));
}

#[test]
fn gpx_tracks_are_one_node_unless_their_names_differ_or_they_overlap() {
    let nodes = |tracks: &[(&str, &[u32])]| ids(&read(gpx(tracks))).join(" ");
    assert_eq!(nodes(&[("", &[0, 1]), ("", &[2, 3])]), "0");
    assert_eq!(nodes(&[("A &amp; B", &[0, 1]), ("<![CDATA[C]]>", &[2, 3])]), "A & B C");
    assert_eq!(nodes(&[("run", &[0, 2]), ("run", &[1, 3])]), "run run:2");
    warned(read(gpx(&[("", &[0, 9])])), &["heights from 0 to 9 m"]);
}

#[test]
fn gpx_without_movement_is_refused_with_its_cause() {
    assert_refused(gpx(&[]), &["no <trk>"]);
    assert_refused(gpx(&[("", &[0, 1])]).replace("g:time", "g:desc"), &["no <time>"]);
    assert_refused(gpx(&[("", &[0, 1])]).replace(":01Z", ":71Z"), &["line 3", "not a valid date"]);
    assert_refused(&input("track.gpx")[..300], &["cut off"]);
}

#[test]
fn a_folder_of_gpx_and_geolife_files_has_a_node_for_each_on_one_clock() {
    let folder = tempfile::tempdir().unwrap();
    let plt = String::from_utf8(input("track.plt"))
        .unwrap()
        .replace("21.5", "5.5")
        .replace("44.5", "-20.5");
    fs::write(folder.path().join("a.gpx"), gpx(&[("one", &[10, 11]), ("two", &[12, 13])])).unwrap();
    fs::write(folder.path().join("b.plt"), plt.replace('\n', "\r\n")).unwrap();
    fs::write(folder.path().join("c.gpx"), input("track.gpx")).unwrap();
    let trace = Trace::open(folder.path(), &options(&[])).unwrap();
    let start = trace.start().as_secs_f64();
    let spans = trace.tracks().iter().flat_map(spells).map(|(from, to)| (from - start, to - start));
    assert_eq!(
        (ids(&trace), Vec::from_iter(spans)),
        (vec!["a", "b", "c"], vec![(10.0, 13.0), (0.0, 35.0), (0.0, 6.0)])
    );
}
