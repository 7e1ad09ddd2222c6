//! A user's own traffic, warnings, deadlines and airtime.

use relaykit::protocol::Protocol;

use super::records::rows;
use super::{Desk, metric};

/// Five nodes in a line for 100 s, and this table.
fn with_traffic(table: &str) -> Desk {
    let desk = Desk::with_line(5);
    desk.write("traffic.csv", table);
    desk
}

const RUN: &str = "run --trace line.csv --set traffic=traffic.csv";

#[test]
fn a_table_gives_flows_and_single_packets_and_replaces_the_generated_traffic() {
    let desk = with_traffic("from;to;start;stop;rate;size\nn0;n4;40;50;3;100\nn3;n2;20,5;;;1000\n");
    let results = desk.json(&format!("{RUN} --records out"));
    assert_eq!(results["config"]["warmup"], 20.5);
    assert_eq!([metric(&results, "data_sent"), metric(&results, "data_delivered")], [31.0, 31.0]);
    assert!(results["metrics"]["broadcasts_sent"].is_null());
    assert_eq!(metric(&results, "goodput_bps"), 8.0 * (30.0 * 100.0 + 1000.0) / 29.5);
    let packets = rows(&desk, "out/packets.csv");
    let fields = |row: usize| {
        ["flow", "source", "size", "sent_s", "hops", "path"].map(|it| &*packets[row][it])
    };
    assert_eq!(fields(0), ["1", "n3", "1000", "20.5", "1", "3 2"]);
    assert_eq!(fields(4), ["0", "n0", "100", "41", "4", "0 1 2 3 4"]);
}

#[test]
fn a_bad_row_is_refused_with_its_line() {
    for (row, cause) in [
        ("n0,n9,40,,,,", "no node is called \"n9\""),
        ("n0,n0,40,,,,", "cannot send to itself"),
        ("n0,n1,140,,,,", "the start at 140 s is outside"),
        ("n0,n1,40,30,,,", "the stop is not after the start"),
        ("n0,n1,40,,5,,", "a rate needs a stop"),
        ("n0,n1,40,,,5000,", "the size cannot be 5000"),
        ("n0,all,40,,,1400,", "the size cannot be 1400"),
        ("n0,n1,40,,,,300", "a radius makes a warning"),
    ] {
        let desk =
            with_traffic(&format!("from,to,start,stop,rate,size,radius\nn0,n1,40,,,,\n{row}\n"));
        desk.refuses(RUN, cause);
        desk.refuses(RUN, "line 3");
    }
    with_traffic("from,to,start\nn0,n1,10\n").refuses(&format!("{RUN} --warmup 30"), "from 30");
}

#[test]
fn records_never_replace_the_table_of_traffic() {
    let desk = Desk::with_line(2);
    desk.write("flows.csv", "from,to,start\nn0,n1,40\n");
    desk.refuses("run --trace line.csv --set traffic=flows.csv --records .", "flows.csv");
}

/// Eleven cars drive east, 200 m apart. The middle one warns those within 450 m, and then those behind it.
pub fn assert_warnings_keep_to_their_areas(protocol: &str, simulator: &str) {
    let row =
        |time: u32| (0..11).map(move |car| format!("{time},{car},{},0\n", car * 200 + time * 20));
    let desk = Desk::with(
        "road.csv",
        "time,id,x,y\n".to_owned() + &row(0).chain(row(46)).collect::<String>(),
    );
    desk.write("warnings.csv", "from,to,start,radius,area\n5,all,40,450,\n5,all,43,650,behind\n");
    let results = desk.json(&format!(
        "run --simulator {simulator} --protocol {protocol} --trace road.csv --range 250 --set traffic=warnings.csv --records out"
    ));
    let receptions = rows(&desk, "out/receptions.csv");
    let nodes_of = |packet: &str, wanted: fn(&super::records::Row) -> bool| {
        let rows = receptions.iter().filter(|row| row["packet"] == packet && wanted(row));
        Vec::from_iter(rows.map(|row| row["node"].parse::<u32>().unwrap()))
    };
    for (packet, area) in [("0", &[3, 4, 6, 7][..]), ("1", &[2, 3, 4])] {
        assert_eq!(nodes_of(packet, |row| row["counts"] == "true"), area, "{protocol}");
        let involved =
            nodes_of(packet, |row| row["transmissions"] != "0" || !row["hops"].is_empty());
        assert!(
            involved.iter().all(|node| *node == 5 || area.contains(node)),
            "{protocol}: {involved:?}"
        );
    }
    // A cluster's head may stand just outside the area, where it is silent.
    let least = if ["clsf", "wcpd"].contains(&protocol) { 0.25 } else { 1.0 };
    assert!(
        metric(&results, "flood_reach") >= least,
        "{protocol}: {}",
        metric(&results, "flood_reach")
    );
}

#[test]
fn every_protocol_that_floods_keeps_a_warning_to_its_area() {
    for protocol in Protocol::all().iter().filter(|protocol| protocol.broadcasts()) {
        assert_warnings_keep_to_their_areas(protocol.name(), "ideal");
    }
}

/// One packet of 512 bytes over two hops, with no control traffic. A frame has 28 bytes of IP and UDP and
/// 36 of the MAC, which make 97 symbols of 8 µs after 40 µs of preamble. An acknowledgement has 3 symbols.
pub fn assert_airtime_is_that_of_two_frames_and_their_acknowledgements(simulator: &str) {
    let desk = with_traffic("from,to,start\nn0,n2,2\n");
    let results = desk.json(&format!("{RUN} --simulator {simulator} --protocol oracle --stop 3"));
    let micros = 2.0 * ((40.0 + 8.0 * 97.0) + (40.0 + 8.0 * 3.0));
    let [airtime, delay] = ["airtime_s", "delay_s"].map(|key| 1e6 * metric(&results, key));
    // ns-3.37 makes each data frame 4 µs shorter than the standard does.
    assert!((airtime - micros).abs() < if simulator == "ns3" { 8.001 } else { 0.001 }, "{airtime}");
    // The radio's own timing agrees: the packet has waited for two DIFS and a SIFS, and not for the last
    // acknowledgement. Light takes under 3 µs.
    assert!((0.0..3.0).contains(&(delay - (airtime - 64.0 + 2.0 * 58.0 + 32.0) + 1e-6)), "{delay}");
    assert_eq!(metric(&results, "airtime_per_delivery_s"), metric(&results, "airtime_s"));
}

#[test]
fn airtime_on_a_tiny_case_is_what_the_standard_gives() {
    assert_airtime_is_that_of_two_frames_and_their_acknowledgements("csma");
    let ideal = with_traffic("from,to,start\nn0,n2,2\n").json(&format!("{RUN} --protocol oracle"));
    assert!((metric(&ideal, "airtime_s") - 2.0 * 540.0 * 8.0 / 6e6).abs() < 1e-12);
}

#[test]
fn a_late_packet_is_delivered_but_not_in_time() {
    // A hop takes 1.72 ms on the ideal radio.
    let desk = with_traffic("from,to,start\nn0,n1,40\nn0,n4,41\n");
    let results = desk.json(&format!("{RUN} --set deadline=5ms"));
    assert_eq!(
        [metric(&results, "delivery_ratio"), metric(&results, "delivery_in_time")],
        [1.0, 0.5]
    );
}

#[test]
fn generated_flows_can_be_short_or_all_go_to_one_sink_or_come_from_units() {
    let desk = Desk::with_line(5);
    desk.write("units.csv", "id,x,y\nmast,800,10\n");
    let flows_of = |settings: &str| {
        desk.text(&format!(
            "run --trace line.csv --protocol oracle --flows 4 --warmup 59 --records out {settings}"
        ));
        rows(&desk, "out/flows.csv")
    };
    assert_eq!(flows_of("--set flow_duration=10").len(), 4 * 4);
    let to_sink = flows_of("--set flows_to=sink");
    assert!(to_sink.iter().all(|flow| flow["destination"] == to_sink[0]["destination"]));
    let from_units = flows_of("--set flows_to=vehicle --set rsus=units.csv");
    assert!(from_units.len() == 4 && from_units.iter().all(|flow| flow["source"] == "rsu:mast"));
}

#[test]
fn the_gap_between_beacons_is_their_period_over_the_share_that_arrives() {
    let results = Desk::with_line(2)
        .json("run --trace line.csv --protocol oracle --set beacon_rate=10 --loss 0.5");
    assert!((metric(&results, "beacon_gap_s") - 0.2).abs() < 0.015);
}
