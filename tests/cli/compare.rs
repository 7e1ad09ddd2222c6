use super::{Desk, metric};

const SMALL: &str = "--scenario waypoint --set nodes=15 --range 350 --stop 40";

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let desk = Desk::new();
    let run =
        |more: &str| desk.text(&format!("compare {SMALL} --seeds 2 --loss 0.1 --json {more}"));
    assert_eq!(run("--jobs 1"), run("--jobs 5"));
    assert_ne!(run("--jobs 1"), run("--seed 3"));
}

#[test]
fn the_table_ranks_every_protocol_and_says_that_there_is_no_mac() {
    let desk = Desk::new();
    let table = desk.text(&format!("compare {SMALL}"));
    assert!(table.contains("no MAC"), "{table}");
    let ranking = desk.json(&format!("compare {SMALL} --rank-by control_bytes"));
    let results = ranking["results"].as_array().unwrap();
    assert_eq!(results.len(), 15);
    assert!(
        results.is_sorted_by_key(|it| (it["falls_short"] == true, metric(it, "control_bytes")))
    );
    assert!(results.iter().all(|results| table.contains(results["protocol"].as_str().unwrap())));
}

#[test]
fn results_record_every_setting_and_give_null_for_what_does_not_apply() {
    let results = Desk::new().json(&format!("run --protocol olsr {SMALL} --hello 1 --seed 7"));
    assert_eq!(results["schema"], 1);
    let config = &results["config"];
    assert_eq!(config["version"], env!("CARGO_PKG_VERSION"));
    for (key, value) in
        [("seed", 7.0), ("nodes", 15.0), ("neighbour_hold_time", 3.0), ("warmup", 12.0)]
    {
        assert_eq!(config[key].as_f64(), Some(value), "{key}");
    }
    assert!(results["metrics"].get("chains").unwrap().is_null());
}

#[test]
fn repeats_give_the_mean_and_students_interval() {
    let desk = Desk::new();
    let run = |more: String| desk.json(&format!("run --protocol olsr {SMALL} {more}"));
    let [a, b] = [1, 2].map(|seed| metric(&run(format!("--seed {seed}")), "relays"));
    let both = run("--seeds 2".into());
    assert!((metric(&both, "relays") - (a + b) / 2.0).abs() < 1e-9);
    // With one degree of freedom t is 12.706, and the standard error is half the difference.
    assert!((both["ci95"]["relays"].as_f64().unwrap() / (a - b).abs() - 6.353).abs() < 1e-3);
}

#[test]
fn csv_has_a_row_for_each_protocol_with_its_own_settings() {
    let text =
        Desk::new().text(&format!("compare --protocols olsr,olsr:mpr_coverage=2 {SMALL} --csv"));
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let column = reader.headers().unwrap().iter().position(|name| name == "mpr_coverage").unwrap();
    let label = reader.headers().unwrap().iter().position(|name| name == "protocol").unwrap();
    let rows = reader.records().map(Result::unwrap);
    let mut rows: Vec<_> = rows.map(|row| format!("{} {}", &row[label], &row[column])).collect();
    rows.sort();
    assert_eq!(rows, ["olsr 1", "olsr 2"]);
}

#[test]
fn bad_options_are_refused_by_name() {
    let desk = Desk::with_line(3);
    for (arguments, cause) in [
        ("run --protocol olsrr", "olsrr"),
        ("run --protocol olsr --scenario S10", "S10"),
        ("run --protocol olsr --trace missing.xml", "missing.xml"),
        ("run --protocol olsr --range=-5", "range"),
        ("run --protocol olsr --range NaN", "range"),
        ("run --protocol olsr --loss 1.5", "loss"),
        ("run --protocol olsr --hello 0", "hello"),
        ("run --protocol olsr --set helo_interval=1", "hello_interval"),
        ("run --protocol olsr --set gateways=minimal", "gateways"),
        ("run --protocol olsr-energy --set energy=-1", "energy"),
        ("run --protocol olsr --trace line.csv --warmup 60 --stop 50", "warm"),
        ("run --protocol ns3-olsr", "ns3"),
        ("compare --rank-by relay", "relay"),
        ("compare --trace line.csv --report no/such/folder.html", "no/such"),
    ] {
        desk.refuses(arguments, cause);
    }
}

#[test]
fn a_newcomer_s_mistakes_are_told_what_to_change() {
    let desk = Desk::with_line(2);
    desk.refuses("run --snapshot 0", "at 0 s; a road starts empty");
    desk.refuses("run --stop 100 --warmup 200", "the stop at 100 s\n");
    desk.refuses("run --trace line.csv --warmup 200", "which runs from 0 to 100 s");
    desk.refuses("run --report nowhere/x.html", "its folder does not exist");
    desk.refuses("run --protocol ns3-olsr", "--simulator ns3");
    let output = desk.start(env!("CARGO_BIN_EXE_relaykit"), "run --trace line.csv --hello 500");
    assert!(String::from_utf8_lossy(&output.stderr).contains("longer than the run's 100 s"));
}
