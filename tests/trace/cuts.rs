//! A time window and an area, and the picture of a trace.

use proptest::prelude::*;

use super::*;

#[test]
fn rows_outside_the_cut_are_never_kept() {
    let steps = Vec::from_iter((0..100).map(|time| {
        (f64::from(time), format!("<vehicle id='a' x='{}' y='0'/>", 500 + time % 50 * 10))
    }));
    let file = fcd(&Vec::from_iter(steps.iter().map(|(time, nodes)| (*time, nodes.as_str()))));
    let cut = |settings: &[(&str, &str)]| {
        read_with(&file, settings).map(|trace| spells(&trace.tracks()[0]))
    };
    assert_eq!(cut(&[("time_window", "20..29"), ("max_samples", "20")]).unwrap(), [(20.0, 29.0)]);
    assert_eq!(
        cut(&[("area", "600,-5,700,5"), ("time_window", "15..")]).unwrap(),
        [(15.0, 20.0), (60.0, 70.0)]
    );
    assert_says(cut(&[("time_window", "200..")]), &["from 0 s to 99 s"]);
}

#[test]
fn a_file_in_dates_and_degrees_is_cut_in_those() {
    let by = |key, value| extent(&read_with(input("dates.csv"), &[(key, value)]).unwrap());
    let last = (1, 1_557_136_830.0, 1_557_136_830.0);
    assert_eq!(
        [by("time_window", "2019-05-06 10:00:10.."), by("area", "116.302,39,117,40")],
        [last; 2]
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_node_on_waypoints_is_present_just_while_it_is_inside(
        places in prop::collection::vec((0..400u32, 0..400u32), 2..6),
        (from, length) in (0..40u32, 1..40u32),
    ) {
        let file = String::from_iter(places.iter().enumerate().map(|(at, (x, y))| format!("{} {x} {y} ", at * 10))) + "\n";
        let format = ("format", "bonnmotion");
        let window = format!("{from}..{}", from + length);
        let cut = read_with(&file, &[format, ("area", "100.1,100.1,300.1,300.1"), ("time_window", &window)]).ok();
        let whole = read_with(&file, &[format]).unwrap();
        for at in (0..160).map(|half| f64::from(half) / 2.0 + 0.013) {
            let Point { x, y } = motion(&whole.tracks()[0], at).position;
            let is_inside = [x, y].iter().all(|it| (100.1..300.1).contains(it)) && (f64::from(from)..f64::from(from + length)).contains(&at);
            let kept = cut.as_ref().and_then(|cut| cut.tracks()[0].motion_at(secs(at)));
            prop_assert_eq!(kept.is_some(), is_inside, "at {}", at);
            prop_assert!(kept.is_none_or(|kept| kept.position.distance(Point::new(x, y)) < 1e-4));
        }
    }
}

#[test]
fn a_picture_has_each_path_to_scale_and_no_line_across_an_absence() {
    let mut picture = Vec::new();
    let table = "time,id,x,y,then\n0,<a>,0,0,move\n1,<a>,200,100,leave\n2,<a>,400,0,stay\n";
    read(table).write_svg(&mut picture).unwrap();
    let picture = String::from_utf8(picture).unwrap();
    assert!(
        picture.contains(r#"d="M40.0 280.0L440.0 80.0M840.0 280.0""#) && !picture.contains("<a>"),
        "{picture}"
    );
}
