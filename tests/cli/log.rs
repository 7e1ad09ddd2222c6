//! `run --log`.

use super::{Desk, printed};

const RUN: &str = "run --trace line.csv --stop 30 --warmup 15 --json";

/// The lines of the log, and the results.
pub fn logged(desk: &Desk, options: &str) -> (Vec<String>, String) {
    let output = desk.start(env!("CARGO_BIN_EXE_relaykit"), &format!("{RUN} {options}"));
    let lines = String::from_utf8_lossy(&output.stderr).lines().map(str::to_owned).collect();
    (lines, printed(output))
}

/// With these further options, the log is filtered and leaves the results alone.
pub fn assert_filters_and_changes_nothing(options: &str) {
    let desk = Desk::with_line(4);
    let (all, results) = logged(&desk, &format!("{options} --log"));
    assert_eq!(results, desk.text(&format!("{RUN} {options}")));
    let mpr = "10.0.0.1 (n0) relays: selects 10.0.0.2 as an MPR: too few others reach 10.0.0.3";
    assert!(all.iter().any(|line| line.ends_with(mpr)), "{all:#?}");

    let filter = "--log routes,relays --log-nodes n1,10.0.0.3 --log-from 2 --log-until 16";
    let wanted = |line: &&String| {
        let words: Vec<&str> = line.split(' ').collect();
        words[0].parse().is_ok_and(|time: f64| (2.0..=16.0).contains(&time))
            && ["(n1)", "(n2)"].contains(&words[2])
            && ["routes:", "relays:"].contains(&words[3])
    };
    let (mut some, _) = logged(&desk, &format!("{options} {filter}"));
    some.retain(|line| !line.starts_with("note: "));
    assert!(!some.is_empty() && some.len() < all.len());
    assert_eq!(Vec::from_iter(&some), Vec::from_iter(all.iter().filter(wanted)));
}

#[test]
fn a_log_is_filtered_by_topic_node_and_time_and_changes_no_result() {
    assert_filters_and_changes_nothing("");
}

#[test]
fn the_radio_explains_each_packet_that_it_loses() {
    let (lines, results) = logged(&Desk::with_line(2), "--loss 0.2 --log drops");
    let lost = lines.iter().filter(|line| line.ends_with("the channel has lost it")).count();
    assert!(lost > 0);
    assert_eq!(
        super::metric(&serde_json::from_str(&results).unwrap(), "drops_channel"),
        lost as f64
    );
}

#[test]
fn a_log_that_cannot_be_had_is_refused() {
    let desk = Desk::with_line(4);
    for (options, cause) in [
        ("--log link", "it takes all, or some of links, relays"),
        ("--log-nodes m2", "no node \"m2\"; the nearest is \"n2\""),
        ("--log-from 9 --log-until 3", "before it begins"),
        ("--log --seeds 2", "one seed"),
    ] {
        desk.refuses(&format!("{RUN} {options}"), cause);
    }
}

#[test]
fn each_protocol_logs_only_what_it_has() {
    let log_of = |protocol: &str| {
        let arguments =
            format!("run --trace line.csv --protocol {protocol} --stop 20 --log routes,floods");
        String::from_utf8(
            Desk::with_line(4).start(env!("CARGO_BIN_EXE_relaykit"), &arguments).stderr,
        )
        .unwrap()
    };
    let (gpsr, flood) = (log_of("gpsr"), log_of("flood"));
    assert!(gpsr.contains("sends a packet for") && !gpsr.contains("the route has"));
    assert!(flood.contains("sends message") && !flood.contains("heads"));
    assert!(log_of("cbf").contains("starts message"));
}
