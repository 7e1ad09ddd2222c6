//! Fading, buildings, road-side units, the oracle and what nodes are told.

use serde_json::Value as Json;

use super::{Desk, metric};

/// Two still nodes for 100 s.
pub fn pair(metres: u32) -> Desk {
    Desk::with(
        "pair.csv",
        format!("time,id,x,y\n0,a,0,0\n0,b,{metres},0\n100,a,0,0\n100,b,{metres},0\n"),
    )
}

/// Takes 2 × 9 + 10 × 0.4 = 22 dB from a path along the x axis.
pub const WALL: &str =
    r#"<additional><poly id="w" type="building.yes" shape="40,-5 50,-5 50,5 40,5"/></additional>"#;

/// For each channel, how far apart a pair is, and the share of frames that arrive at a range of 500 m.
/// The shares are tails of the gamma and normal distributions.
pub const RECEPTION: [(&str, u32, f64); 7] = [
    ("propagation=two-ray", 499, 1.0),
    ("propagation=two-ray", 501, 0.0),
    ("propagation=nakagami", 250, 0.823),
    ("propagation=nakagami --set nakagami_m2=1", 500, 0.368),
    ("propagation=shadowing", 400, 0.766),
    ("propagation=shadowing --set shadowing_db=8 --set path_loss_exponent=2", 600, 0.422),
    // 30 log10(500 / 92) = 22 dB above the weakest, which the building takes.
    ("propagation=shadowing --set buildings=wall.xml", 92, 0.505),
];

pub fn check_reception(simulator: &str) {
    for (channel, metres, expected) in RECEPTION {
        let desk = pair(metres);
        desk.write("wall.xml", WALL);
        let load = "--protocol flood --set broadcasts=0 --set beacon_rate=20";
        let results = desk
            .json(&format!("run --simulator {simulator} --trace pair.csv {load} --set {channel}"));
        let bin = &results["reception"][0];
        assert!((bin["distance_m"].as_f64().unwrap() - f64::from(metres)).abs() <= 12.5);
        let share = bin["received"].as_f64().unwrap();
        assert!((share - expected).abs() < 0.03, "{channel} in {simulator}: {share}");
    }
}

#[test]
fn frames_arrive_as_often_as_the_channel_says() {
    ["ideal", "csma"].into_iter().for_each(check_reception);
}

#[test]
fn neighbours_and_paths_go_by_the_mean_power_with_buildings() {
    // Behind the building the mean is just decodable at 500 / 10^(22 / 30) = 92.4 m.
    for (channel, metres, neighbours) in
        [("range", 60, 0.0), ("nakagami", 92, 1.0), ("nakagami", 93, 0.0)]
    {
        let desk = pair(metres);
        desk.write("wall.xml", WALL);
        let results = desk.json(&format!(
            "run --trace pair.csv --set buildings=wall.xml --set propagation={channel}"
        ));
        assert_eq!(metric(&results, "neighbours"), neighbours);
        assert_eq!(metric(&results, "drops_no_path") == 0.0, neighbours == 1.0);
    }
}

#[test]
fn a_setting_that_the_channel_or_simulator_lacks_is_refused_with_its_line() {
    let desk = Desk::with(
        "study.toml",
        "protocols = ['olsr']\nscenarios = ['grid']\n[settings]\nshadowing_db = 6\n",
    );
    desk.refuses(
        "sweep study.toml",
        "line 4: this channel has no shadowing_db; it needs propagation=shadowing",
    );
    desk.refuses("run --set propagation=shadowing --set nakagami_m0=2", "propagation=nakagami");
    desk.refuses("run --set noise_dbm=-90", "of the csma simulator only");
    desk.refuses("run --set flows_to=rsu", "set rsus");
}

#[test]
fn the_city_s_buildings_cut_links_and_are_in_the_replay() {
    let desk = Desk::new();
    let city = "run --scenario city --set nodes=60 --stop 10 --protocol flood";
    let neighbours = |more| metric(&desk.json(&format!("{city} {more}")), "neighbours");
    assert!(neighbours("--report city.html") < neighbours("--set buildings=none") / 2.0);
    let page = std::fs::read_to_string(desk.0.path().join("city.html")).unwrap();
    assert!(page.contains(r#""buildings":[[10,10,98,10,98,98,10,98],"#));
}

#[test]
fn flows_go_to_the_nearest_roadside_unit() {
    let desk = Desk::with_line(4);
    desk.write("units.csv", "id;x;y\nwest;-300;0\neast;1500,0;0\n");
    let results = desk.json("run --trace line.csv --set rsus=units.csv --flows 40");
    assert_eq!((metric(&results, "nodes"), metric(&results, "delivery_ratio")), (6.0, 1.0));
    // The ends are one hop from a unit and the two inner nodes two; the far unit is three or four.
    assert!((1.2..1.8).contains(&metric(&results, "hops")));
    assert_eq!(results["config"]["flows_to"], "rsu");
}

#[test]
fn what_a_protocol_is_told_changes_its_choices_and_not_the_channel() {
    let run = |more| {
        Desk::new().json(&format!("run --protocol olsr-cbl --scenario S2 --snapshot 300 {more}"))
    };
    let truth = run("");
    assert_eq!(truth["config"]["stated_range"], 500.0);
    for told in ["--set stated_range=200", "--set position_error=50"] {
        let results = run(told);
        assert_eq!(results["config"]["range"], 500.0);
        assert_eq!(metric(&results, "neighbours"), metric(&truth, "neighbours"));
        assert_ne!(metric(&results, "relays"), metric(&truth, "relays"));
    }
}

pub fn check_oracle(simulator: &str) {
    let run = format!("run --simulator {simulator} --protocol oracle --trace line.csv --flows 2");
    let results = Desk::with_line(5).json(&format!("{run} --range 900 --set propagation=nakagami"));
    // Links of 800 m would lose one packet in 70.
    assert_eq!((metric(&results, "delivery_ratio"), metric(&results, "control_bytes")), (1.0, 0.0));
}

#[test]
fn the_oracle_takes_sure_links_and_is_never_ranked() {
    check_oracle("csma");
    let desk = Desk::with_line(3);
    let compare = "compare --protocols oracle,olsr --trace line.csv --rank-by control_bytes";
    let ranking = desk.json(compare);
    let last = &ranking["results"][1];
    assert_eq!(
        (&last["protocol"], &last["config"]["bound"]),
        (&Json::from("oracle"), &Json::from(true))
    );
    assert!(desk.text(compare).contains("oracle (bound)"));
}

#[test]
fn a_study_in_two_simulators_says_how_far_they_agree() {
    let desk = Desk::with_line(2);
    let study = "simulator = ['ideal', 'csma']\nprotocols = ['olsr', 'aodv']\ntraces = ['line.csv']\n\
                 metrics = ['delivery_ratio']\n[settings]\nloss = 1\n";
    desk.write("study.toml", study);
    let agreement = &desk.json("sweep study.toml")["agreement"][0];
    assert_eq!((&agreement["cases"], &agreement["bias"]), (&Json::from(2), &Json::from(-1.0)));
    assert!(
        std::fs::read_to_string(desk.0.path().join("study.results/report.html"))
            .unwrap()
            .contains("on the diagonal")
    );
}
