//! The built-in mobility models.

use relaykit::trace::Scenario;

use super::*;

fn scenario(name: &str, settings: &[(&str, &str)]) -> Scenario {
    let mut scenario = Scenario::new(name).unwrap();
    settings.iter().for_each(|(key, value)| scenario.set(key, value).unwrap());
    scenario
}

fn generate(name: &str, settings: &[(&str, &str)]) -> Trace {
    let scenario = scenario(name, settings);
    scenario.generate(1, scenario.default_stop()).unwrap()
}

/// Who is present at each whole second.
fn seconds(trace: &Trace) -> impl Iterator<Item = Vec<Motion>> {
    (0..=trace.end().as_secs_f64() as u32).map(|second| present(trace, second.into()))
}

#[test]
fn a_seed_fixes_the_trace_and_a_later_stop_extends_it() {
    for (name, _) in Scenario::names() {
        let run = |seed, stop| scenario(name, &[]).generate(seed, secs(stop)).unwrap();
        let (short, long) = (run(7, 40.5), run(7, 90.0));
        assert_eq!((short.start(), short.end()), (Time::ZERO, secs(40.5)));
        assert_eq!(csv(&short), csv(&run(7, 40.5)));
        assert_eq!(csv(&short), csv(&read(csv(&short))));
        assert_eq!(csv(&short) == csv(&run(8, 40.5)), name == "grid");
        for at in (0..=81).map(|half| f64::from(half) / 2.0) {
            let (early, late) = (present(&short, at), present(&long, at));
            assert_eq!(early.len(), late.len(), "{name} at {at}");
            assert!(early.iter().zip(late).all(|(a, b)| a.position.distance(b.position) < 1e-6));
        }
    }
}

#[test]
fn highways_hold_about_as_many_vehicles_as_in_sumo() {
    // From 150 s on, in SUMO 1.15 at seed 1.
    let in_sumo = [25.0, 96.0, 196.0, 44.0, 183.0, 424.0, 49.0, 175.0, 428.0];
    for ((name, _), expected) in Scenario::names().zip(in_sumo) {
        let counts = Vec::from_iter(seconds(&generate(name, &[])).map(|nodes| nodes.len() as f64));
        let mean = counts[150..].iter().sum::<f64>() / counts[150..].len() as f64;
        assert!(counts[0] == 0.0 && (mean / expected - 1.0).abs() < 0.15, "{name}: {mean}");
    }
}

#[test]
fn highway_vehicles_never_overlap() {
    for mut nodes in seconds(&generate("S9", &[])) {
        nodes.sort_by_key(|node| {
            ((node.position.y * 100.0) as i64, (node.position.x * 100.0) as i64)
        });
        for pair in nodes.windows(2).filter(|pair| pair[0].position.y == pair[1].position.y) {
            assert!(pair[1].position.x - pair[0].position.x > 4.48, "{pair:?}");
        }
    }
}

#[test]
fn a_quarter_of_the_vehicles_leave_by_a_ramp_and_a_quarter_join_by_one() {
    let trace = generate("S8", &[]);
    let early = trace.tracks().iter().filter(|track| spells(track)[0].0 < 250.0);
    let on_ramp = |track, at| (motion(track, at).position.y - 100.0).abs() > 40.0;
    let ends = Vec::from_iter(early.map(|track| {
        let (from, to) = spells(track)[0];
        [on_ramp(track, from), on_ramp(track, to)]
    }));
    for end in 0..2 {
        let share = ends.iter().filter(|ends| ends[end]).count() as f64 / ends.len() as f64;
        assert!((share - 0.25).abs() < 0.06, "{share}");
    }
}

#[test]
fn freeway_vehicles_keep_their_lane_order_and_speed_range() {
    let trace = generate("freeway", &[("max_speed", "45")]);
    let first = present(&trace, 0.0);
    assert_eq!(first.iter().filter(|node| node.heading == 90.0).count(), 40);
    for nodes in seconds(&trace) {
        assert_eq!(nodes.len(), 80);
        for (index, node) in nodes.iter().enumerate() {
            assert_eq!(node.position.y, first[index].position.y);
            assert!(
                (0.0..=1000.0).contains(&node.position.x) && (15.0..=45.0).contains(&node.speed)
            );
            assert!(nodes[..index].iter().all(|other| {
                other.position.y != node.position.y || other.position.distance(node.position) > 19.9
            }));
        }
    }
}

#[test]
fn roaming_nodes_stay_in_the_area_and_under_the_speed() {
    for name in ["waypoint", "direction", "rpgm", "streets"] {
        let settings = [("width", "400"), ("height", "200"), ("max_speed", "9"), ("pause", "5")];
        let motions = Vec::from_iter(seconds(&generate(name, &settings)).flatten());
        assert!(motions[..250].iter().all(|node| node.speed == 0.0), "{name} pauses first");
        assert!(motions.iter().any(|node| node.speed > 7.0));
        for Motion { position: Point { x, y }, speed, .. } in motions {
            assert!((0.0..=400.0).contains(&x) && (0.0..=200.0).contains(&y) && speed < 9.001);
        }
    }
}

#[test]
fn random_direction_rests_only_at_the_border() {
    let trace = generate("direction", &[("pause", "3")]);
    let resting =
        Vec::from_iter(seconds(&trace).skip(3).flatten().filter(|node| node.speed == 0.0));
    let on_border = |at: f64| at.min(1000.0 - at) < 1e-6;
    assert!(!resting.is_empty());
    assert!(resting.iter().all(|node| on_border(node.position.x) || on_border(node.position.y)));
}

#[test]
fn a_group_stays_together() {
    for nodes in seconds(&generate("rpgm", &[("groups", "4"), ("group_radius", "30")])) {
        let mut members = nodes.iter().enumerate();
        assert!(
            members.all(|(index, node)| node.position.distance(nodes[index % 4].position) <= 60.0)
        );
    }
}

#[test]
fn walkers_keep_to_the_streets_at_walking_pace() {
    for Motion { position, speed, .. } in seconds(&generate("streets", &[])).flatten() {
        assert!(position.x % 50.0 == 0.0 || position.y % 50.0 == 0.0);
        assert!((0.4999..1.5001).contains(&speed));
    }
}

#[test]
fn a_grid_fills_row_by_row() {
    let trace = generate("grid", &[("nodes", "5"), ("spacing", "10")]);
    let places = present(&trace, 300.0).into_iter().map(|node| (node.position.x, node.position.y));
    assert!(places.eq([(0.0, 0.0), (10.0, 0.0), (20.0, 0.0), (0.0, 10.0), (10.0, 10.0)]));
}

#[test]
fn extreme_settings_generate_or_are_refused() {
    for (name, _) in Scenario::names() {
        for setting in scenario(name, &[]).settings() {
            for value in ["0", "1e-300", "1", "100", "1000"] {
                let mut scenario = scenario(name, &[]);
                let trace = scenario.set(setting.name, value).and(scenario.generate(1, secs(20.0)));
                for node in trace.iter().flat_map(|trace| present(trace, 19.5)) {
                    assert!((node.position.x + node.position.y + node.speed).is_finite());
                }
            }
        }
    }
}

#[test]
fn mistakes_list_what_is_valid() {
    assert_eq!(scenario("s3", &[]).name(), "S3");
    assert_says(Scenario::new("S10"), &["S10", "S9, freeway"]);
    assert_says(scenario("S1", &[]).set("nodes", "5"), &["nodes", "length, cars, trucks"]);
    for bad in ["0", "2.5", "NaN", "1e9", "many"] {
        assert_says(scenario("grid", &[]).set("nodes", bad), &["whole number from 1 to 100000"]);
    }
    assert_says(
        scenario("waypoint", &[("min_speed", "31")]).generate(1, secs(1.0)),
        &["max_speed"],
    );
    assert_says(scenario("S1", &[]).generate(1, Time::MAX), &["stop time"]);
}

#[test]
fn sumo_inputs_follow_the_settings() {
    let files = scenario("S7", &[("length", "2000"), ("cars", "5400")]).sumo_inputs().unwrap();
    let file = |name| &files.iter().find(|(known, _)| known == name).unwrap().1;
    assert!(file("S7.nod.xml").contains(r#"<node id="wB" x="1280" y="102"/>"#));
    assert!(
        file("S7.rou.xml").contains(r#"id="car0" type="car" begin="0" end="410" period="exp(1)""#)
    );
    assert!(file("S7.sumocfg").contains(r#"<fcd-output value="S7.fcd.xml"/>"#));
    assert_eq!(scenario("grid", &[]).sumo_inputs(), None);
}
