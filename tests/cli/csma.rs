//! The model of 802.11p, against figures that follow from the standard, and published curves.

use serde_json::Value as Json;

use super::channels::pair;
use super::{Desk, metric};

/// 512 bytes and 64 of headers, at 48 bits a symbol after 40 µs of preamble.
const FRAME_US: f64 = 40.0 + 8.0 * 97.0;

fn run(desk: &Desk, arguments: &str) -> Json {
    desk.json(&format!("run --simulator csma {arguments}"))
}

#[test]
fn on_an_idle_channel_a_packet_takes_difs_and_its_airtime() {
    let results = run(&pair(100), "--trace pair.csv --protocol oracle --flows 1");
    assert!((metric(&results, "delay_p99_s") * 1e6 - (58.0 + FRAME_US)).abs() < 0.01);
}

#[test]
fn a_saturated_link_carries_what_back_off_and_acknowledgements_leave() {
    let results =
        run(&pair(100), "--trace pair.csv --protocol oracle --flows 1 --set rate=2000 --stop 40");
    // DIFS, 7.5 slots on average, the frame, SIFS and the acknowledgement.
    let cycle = 58.0 + 7.5 * 13.0 + FRAME_US + 32.0 + 64.0;
    // The queue empties in half a second after the last of 27 s of sending.
    let expected = 1e6 / cycle / 2000.0 * 27.5 / 27.0;
    assert!((metric(&results, "delivery_ratio") / expected - 1.0).abs() < 0.005);
    assert_eq!(metric(&results, "drops_queue"), metric(&results, "data_dropped"));
}

#[test]
fn a_frame_is_sent_seven_times() {
    let results = run(
        &pair(600),
        "--trace pair.csv --protocol oracle --flows 1 --set rate=50 --set propagation=nakagami --set nakagami_m2=1",
    );
    // Rayleigh fading at 1.2 times the range.
    let expected = 1.0 - (1.0 - (-1.2f64.powi(3)).exp()).powi(7);
    assert!((metric(&results, "delivery_ratio") - expected).abs() < 0.025);
}

/// Each node's beacons fill 8.5% of the time. The middle one of three hears both ends.
#[test]
fn hidden_terminals_collide_unless_one_is_captured_and_others_defer() {
    let lost = |middle: u32, end: u32, channel: &str| {
        let rows = |time| format!("{time},a,0,0\n{time},b,{middle},0\n{time},c,{end},0\n");
        let desk = Desk::with("three.csv", format!("time,id,x,y\n{}{}", rows(0), rows(100)));
        let load =
            "--protocol flood --set broadcasts=0 --set beacon_rate=100 --set beacon_size=570";
        1.0 - metric(&run(&desk, &format!("--trace three.csv {load} {channel}")), "beacon_delivery")
    };
    assert!(lost(200, 400, "") < 0.01);
    // Two of four links are open to overlap for twice a frame's length.
    assert!((lost(400, 800, "") - 0.085).abs() < 0.015);
    // The nearer sender's frame survives if it began first: one of four ways to overlap.
    let captured =
        lost(250, 740, "--set propagation=two-ray") / lost(370, 740, "--set propagation=two-ray");
    assert!((captured - 0.75).abs() < 0.1, "{captured}");
}

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let desk = Desk::new();
    let compare = "compare --simulator csma --protocols olsr,aodv,oracle --scenario city --set nodes=40 \
                   --stop 20 --seeds 2 --set propagation=nakagami --set beacon_rate=2 --json";
    assert_eq!(
        desk.text(&format!("{compare} --threads 1")),
        desk.text(&format!("{compare} --threads 3"))
    );
}

#[test]
fn told_nothing_the_backbone_nearly_matches_the_oracle_under_fading_and_among_buildings() {
    for (place, share) in [
        ("--scenario S2 --set length=2500 --start 200 --warmup 212 --stop 220 --range 350", 0.9),
        (
            "--scenario city --set nodes=70 --set width=600 --set height=600 --warmup 10 --stop 18",
            0.75,
        ),
    ] {
        let [bound, ours] = ["oracle", "olsr-backbone"].map(|protocol| {
            run(&Desk::new(), &format!("--protocol {protocol} {place} --set propagation=nakagami"))
        });
        assert!(ours["config"]["stated_range"].is_null() && metric(&ours, "flood_reach") >= 0.99);
        assert!(
            metric(&ours, "delivery_ratio") >= share * metric(&bound, "delivery_ratio"),
            "{place}"
        );
    }
}

/// Sepulcre, Gonzalez-Martín, Gozalvez, Molina-Masegosa and Coll-Perales, "Analytical Models of the
/// Performance of IEEE 802.11p Vehicle to Vehicle Communications", doi 10.1109/TVT.2021.3124708.
#[test]
#[ignore = "needs the public samples"]
fn reception_follows_the_published_curves_of_the_samples() {
    let table =
        std::fs::read_to_string(crate::common::sample("../radio/sepulcre-pdr.csv")).unwrap();
    let rows = table
        .lines()
        .skip(1)
        .map(|row| row.split(',').map(|field| field.parse().unwrap()).collect());
    let rows: Vec<Vec<f64>> = rows.collect();
    for curve in rows.chunk_by(|a, b| a[..5] == b[..5]) {
        let [density, _, rate, dbm, bytes] = curve[0][..5] else { unreachable!() };
        // Theirs decodes and senses from -85 dBm over noise at -95, which are 3 dB higher here. It
        // loses half its frames at an Eb/N0 of 9.2 dB, which is a ratio of 7 dB at 6 Mbit/s in 10 MHz.
        let range = 10f64.powf((dbm + 85.0 - 7.56 - 2.7 * 5.89f64.log10()) / 40.0);
        let radio = "--set propagation=shadowing --set shadowing_db=3 --set path_loss_exponent=4 \
                     --set noise_dbm=-92 --set sensing_dbm=-82 --set min_sinr_db=7";
        let road = format!(
            "--scenario random --set width=5000 --set height=1 --set nodes={}",
            density * 5000.0
        );
        let load = format!(
            "--set beacon_rate={rate} --set beacon_size={} --set broadcasts=0",
            bytes - 6.0
        );
        let results = run(
            &Desk::new(),
            &format!("--protocol flood --stop 3 --range {range} {radio} {road} {load}"),
        );
        let bins = results["reception"].as_array().unwrap().iter();
        let bins = Vec::from_iter(
            bins.map(|bin| ["distance_m", "received"].map(|key| bin[key].as_f64().unwrap())),
        );
        let error = |row: &Vec<f64>| {
            let pair = bins.windows(2).find(|pair| pair[1][0] >= row[5]).unwrap();
            let ([near, high], [far, low]) = (pair[0], pair[1]);
            (high + (low - high) * (row[5] - near) / (far - near) - row[6]).abs()
        };
        let mean = curve.iter().map(error).sum::<f64>() / curve.len() as f64;
        println!("{density} vehicles a metre at {rate} Hz: off by {mean:.3}");
        assert!(mean < 0.05);
    }
}

#[test]
fn the_queue_of_a_node_that_leaves_is_lost_with_it_and_not_to_its_links() {
    // Either node may be the flow's source, so both leave. The link is saturated until then.
    let desk = Desk::with(
        "gone.csv",
        "time,id,x,y\n0,a,0,0\n0,b,100,0\n0,c,9000,0\n9,a,0,0\n9,b,100,0\n20,c,9000,0\n",
    );
    let results = run(
        &desk,
        "--trace gone.csv --protocol olsr --flows 6 --set rate=1500 --warmup 8 --stop 14",
    );
    assert_eq!(metric(&results, "drops_link"), 0.0);
    assert!(metric(&results, "drops_other") > 100.0, "{results:#}");
}

#[test]
fn with_reroute_the_packets_behind_a_failed_one_spend_no_attempts_on_its_link() {
    // The far node jumps out of the first one's range, and stays in the middle one's.
    let rows = "0,a,0,0\n0,b,300,0\n0,c,450,0\n10,c,450,0\n10.001,c,700,0\n20,a,0,0\n20,b,300,0\n20,c,700,0\n";
    let desk = Desk::with("jump.csv", format!("time,id,x,y\n{rows}"));
    let arguments = "run --simulator csma --trace jump.csv --protocol gpsr --set reroute=true --flows 6 \
        --set rate=60 --warmup 9 --stop 14 --log links";
    let log = desk.start(env!("CARGO_BIN_EXE_relaykit"), arguments).stderr;
    let log = String::from_utf8_lossy(&log);
    let failures = log.lines().filter(|it| it.contains("is told that the link layer gave up"));
    let failures: Vec<_> =
        failures.filter(|it| !it.contains("10.0.0.2") && it.contains("% busy")).collect();
    assert_eq!(failures.len(), 2, "one at each end of the link: {failures:#?}");
}
