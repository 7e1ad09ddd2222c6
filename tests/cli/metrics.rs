//! Metrics on layouts whose right values can be worked out by hand.

use crate::{Desk, metric};

#[track_caller]
fn assert_metrics(desk: &Desk, arguments: &str, expected: &[(&str, f64)]) {
    let results = desk.json(&format!("run {arguments}"));
    for &(key, value) in expected {
        let found = metric(&results, key);
        assert!((found - value).abs() <= value * 1e-6, "{key} is {found}, not {value}");
    }
}

#[test]
fn in_a_line_of_five_the_three_inner_nodes_relay() {
    let expected = [
        ("nodes", 5.0),
        ("neighbours", 8.0 / 5.0),
        ("relays", 3.0),
        ("relay_share", 0.6),
        ("backbone_lower_bound", 3.0),
        // 0 and 2 choose 1; 1 and 3 choose 2; 2 and 4 choose 3.
        ("relays_per_node", 6.0 / 5.0),
        ("min_mpr_per_node", 6.0 / 5.0),
        ("selectors_per_relay", 2.0),
        // Nothing changes, so each spell is the whole window.
        ("relay_lifetime_s", 70.0),
        ("attachment_s", 70.0),
        ("flood_receivers", 4.0),
        ("flood_reach", 1.0),
        // Sending ends a second early, so that the last packets can arrive.
        ("data_sent", 10.0 * 4.0 * 69.0),
        ("delivery_ratio", 1.0),
        ("throughput_bps", 10.0 * 4.0 * 512.0 * 8.0),
        ("malformed", 0.0),
    ];
    assert_metrics(&Desk::with_line(5), "--protocol olsr --trace line.csv", &expected);
}

#[test]
fn plain_flooding_costs_one_transmission_a_node_and_no_control_traffic() {
    let expected = [("flood_transmissions", 5.0), ("flood_reach", 1.0), ("control_packets", 0.0)];
    assert_metrics(&Desk::with_line(5), "--protocol flood --trace line.csv", &expected);
}

#[test]
fn control_bytes_count_every_header_and_delay_counts_the_airtime() {
    // IP and UDP 28, packet 4, message 12, HELLO 4, one link block 8; each 2 s for 70 s.
    let expected = [
        ("control_packets", 70.0),
        ("control_bytes", 70.0 * 56.0),
        ("hops", 1.0),
        ("delay_s", 0.001 + (512.0 + 28.0) * 8.0 / 6e6),
    ];
    assert_metrics(
        &Desk::with_line(2),
        "--protocol olsr --trace line.csv --set max_jitter=0",
        &expected,
    );
}

#[test]
fn packets_between_nodes_with_no_path_are_counted_apart() {
    for protocol in ["olsr", "aodv"] {
        let results = Desk::with_line(2)
            .json(&format!("run --protocol {protocol} --trace line.csv --range 300"));
        assert_eq!(metric(&results, "delivery_ratio"), 0.0);
        assert_eq!(metric(&results, "drops_no_path"), metric(&results, "data_sent"));
        assert!(results["metrics"]["delivery_ratio_connected"].is_null());
    }
}

#[test]
fn every_packet_is_delivered_or_dropped_for_one_reason() {
    let ranking = Desk::new().json("compare --protocols olsr,olsr-cbl,aodv,aodv-cluster --scenario waypoint --set nodes=20 --stop 40 --loss 0.1");
    for results in ranking["results"].as_array().unwrap() {
        let keys = results["metrics"].as_object().unwrap().keys();
        let drops: f64 = keys
            .filter(|key| key.starts_with("drops_"))
            .filter_map(|key| results["metrics"][key].as_f64())
            .sum();
        assert!(metric(results, "drops_channel") > 0.0);
        assert_eq!(drops + metric(results, "data_delivered"), metric(results, "data_sent"));
    }
}

#[test]
fn only_nodes_that_are_present_count() {
    let desk = Desk::with("visit.csv", "time,id,x,y\n0,a,0,0\n49.5,b,9,0\n74.5,b,9,0\n100,a,0,0\n");
    assert_metrics(&desk, "--protocol olsr --trace visit.csv --warmup 0", &[("nodes", 1.25)]);
}

#[test]
fn an_idle_battery_lasts_its_energy_over_the_idle_power() {
    let quiet = "--protocol flood --trace line.csv --warmup 0 --set broadcasts=0";
    let expected = [("first_death_s", 50.0), ("half_dead_s", 50.0), ("energy_used_j", 60.0)];
    assert_metrics(&Desk::with_line(3), &format!("{quiet} --set energy=20"), &expected);
}

#[test]
fn sending_and_receiving_draw_their_own_power() {
    // 68 HELLOs of 56 bytes, each sent by one node and heard by the other.
    let airtime = 68.0 * 56.0 * 8.0 / 1e4;
    let used = 2.0 * 68.0 * 0.4 + airtime * ((1.4 - 0.4) + (1.0 - 0.4));
    let arguments = "--protocol olsr --trace line.csv --warmup 31 --stop 99 --flows 0 --set broadcasts=0 --set max_jitter=0 --set bit_rate=10000";
    assert_metrics(&Desk::with_line(2), arguments, &[("energy_used_j", used)]);
}
