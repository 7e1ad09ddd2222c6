//! Every metric on a tiny trace, against a value that is worked out from its definition.
//!
//! Unless a case says otherwise, a run lasts 100 s and is measured for the last 70, with a sample
//! each second. Sending ends a second early, so that the last packets can arrive: in those 69 s each
//! of 10 flows sends 4 packets a second, and there is one broadcast a second.

use serde_json::Value as Json;

use super::host::{Host, Part};
use super::{Desk, metric, plugin};

const PACKETS: f64 = 10.0 * 4.0 * 69.0;
/// Without jitter a timer fires exactly once in each of its intervals.
const PUNCTUAL_OLSR: &str = "--protocol olsr --trace line.csv --set max_jitter=0";

/// The results of a run, and the values that they must have.
struct Case {
    results: Json,
    expected: Vec<(&'static str, f64)>,
    /// As a share of each value.
    tolerance: f64,
}

impl Case {
    fn of(results: Json, expected: &[(&'static str, f64)]) -> Case {
        Case { results, expected: expected.to_vec(), tolerance: 1e-6 }
    }

    fn run(desk: &Desk, arguments: &str, expected: &[(&'static str, f64)]) -> Case {
        Case::of(desk.json(&format!("run {arguments}")), expected)
    }

    fn check(&self) {
        for &(key, value) in &self.expected {
            let found = metric(&self.results, key);
            assert!(
                (found - value).abs() <= value * self.tolerance,
                "{key} is {found}, not {value}"
            );
        }
    }
}

/// Makes a test of each case, and lists them all in `CASES`.
macro_rules! cases {
    ($($name:ident,)*) => {
        const CASES: &[fn() -> Case] = &[$($name),*];
        mod worked_out {
            $(#[test]
            fn $name() {
                super::$name().check();
            })*
        }
    };
}

cases! {
    in_a_line_of_five_the_three_inner_nodes_relay,
    a_neighbour_goes_the_same_way_within_45_degrees,
    only_nodes_that_are_present_count,
    chains_are_groups_of_two_or_more_linked_branches,
    a_vehicle_that_arrives_alone_is_one_new_head,
    plain_flooding_costs_one_transmission_a_node_and_no_control_traffic,
    a_node_that_sends_a_broadcast_twice_is_one_forwarder,
    forwarding_counts_data_and_control_of_other_nodes,
    a_broadcast_takes_the_delay_and_its_airtime,
    a_broadcast_is_in_time_for_the_nodes_that_it_reaches_by_the_deadline,
    of_three_flows_one_is_in_time_one_is_late_and_one_is_lost,
    jitter_is_the_mean_change_of_a_flows_delay,
    airtime_counts_control_and_data,
    beacons_fill_the_channel_for_their_airtime,
    control_bytes_count_every_header_and_delay_counts_the_airtime,
    olsr_messages_count_without_packet_headers_and_with_their_forwarded_copies,
    one_aodv_search_is_a_request_a_reply_and_its_acknowledgement,
    route_errors_count_by_message_and_a_hello_is_no_reply,
    nodes_out_of_range_lose_all_for_want_of_a_path,
    nodes_that_hear_nothing_lose_all_for_want_of_a_route,
    a_queue_of_one_loses_all_but_the_last_packet,
    the_channel_takes_its_share_of_packets_that_go_one_hop,
    each_reason_that_a_host_gives_has_its_own_count,
    an_idle_battery_lasts_its_energy_over_the_idle_power,
    half_are_dead_when_the_second_of_three_runs_out,
    sending_and_receiving_draw_their_own_power,
    the_nodes_counters_are_summed,
    a_schemes_faults_count_at_each_election,
}

/// Zero is not enough, since a metric that counted nothing would give it too.
#[test]
fn every_listed_metric_has_a_case_with_a_value_above_zero() {
    let expected = CASES.iter().flat_map(|case| case().expected);
    let covered: Vec<_> = expected.filter(|(_, value)| *value > 0.0).map(|(key, _)| key).collect();
    let listing = Desk::new().json("list metrics");
    let listed = listing["metrics"].as_array().unwrap().iter();
    let keys = listed.map(|entry| entry["name"].as_str().unwrap());
    let lacking: Vec<_> = keys.filter(|key| !covered.contains(key)).collect();
    assert!(lacking.is_empty(), "work out a value for {lacking:?}");
}

fn in_a_line_of_five_the_three_inner_nodes_relay() -> Case {
    let expected = [
        ("nodes", 5.0),
        // Four links, each with two ends.
        ("neighbours", 8.0 / 5.0),
        // Without any one of 1, 2 and 3 the line falls apart.
        ("relays", 3.0),
        ("backbone_lower_bound", 3.0),
        ("relay_share", 3.0 / 5.0),
        ("non_relay_share", 2.0 / 5.0),
        // 0 and 2 choose 1; 1 and 3 choose 2; 2 and 4 choose 3.
        ("relays_per_node", 6.0 / 5.0),
        ("selectors_per_relay", 6.0 / 3.0),
        // Each is the only way to some two-hop neighbour, which proves that none can be spared.
        ("min_mpr_per_node", 6.0 / 5.0),
        ("min_mpr_exact_share", 1.0),
        // Those choices lead from an end to all three relays, and from a relay to the other two.
        ("relay_closure", (2.0 * 3.0 + 3.0 * 2.0) / 5.0),
        // Nothing changes, so each spell is the whole window.
        ("relay_lifetime_s", 70.0),
        ("attachment_s", 70.0),
        // Nothing is lost.
        ("broadcasts_sent", 69.0),
        ("flood_receivers", 4.0),
        ("flood_reach", 1.0),
        ("data_sent", PACKETS),
        ("data_delivered", PACKETS),
        ("delivery_ratio", 1.0),
        ("delivery_ratio_connected", 1.0),
        ("throughput_bps", 10.0 * 4.0 * 512.0 * 8.0),
        ("malformed", 0.0),
    ];
    Case::run(&Desk::with_line(5), "--protocol olsr --trace line.csv", &expected)
}

fn a_neighbour_goes_the_same_way_within_45_degrees() -> Case {
    // Three vehicles leave one place, all in range. a heads north, b atan(80 / 100) = 39 degrees
    // east of north, and c east, which is 51 degrees from b. Only a and b count each other.
    let trace = "time,id,x,y\n0,a,0,0\n0,b,0,0\n0,c,0,0\n100,a,0,100\n100,b,80,100\n100,c,100,0\n";
    let expected = [("neighbours", 2.0), ("neighbours_same_direction", 2.0 / 3.0)];
    Case::run(&Desk::with("fan.csv", trace), "--protocol flood --trace fan.csv", &expected)
}

fn only_nodes_that_are_present_count() -> Case {
    // b is in 25 of the 100 samples.
    let desk = Desk::with("visit.csv", "time,id,x,y\n0,a,0,0\n49.5,b,9,0\n74.5,b,9,0\n100,a,0,0\n");
    Case::run(&desk, "--protocol olsr --trace visit.csv --warmup 0", &[("nodes", 1.25)])
}

fn chains_are_groups_of_two_or_more_linked_branches() -> Case {
    let (leaf, end) = (|branch| Part::Leaf { branch }, Part::Branch { chain_up: None });
    let up = |next| Part::Branch { chain_up: Some(next) };
    let mut host = Host::on_line(8, "protocol=olsr-cbl stop=2");
    // The chain 1-2-3, and the branch 6 on its own.
    host.sample(&[leaf(1), up(2), up(3), end, leaf(3), leaf(6), end, leaf(6)]);
    // 5 and 7 become branches and 3 a leaf, which gives the chains 1-2 and 5-6-7.
    host.sample(&[leaf(1), up(2), end, leaf(2), leaf(5), up(6), up(7), end]);
    let expected = [
        ("clusters", (4.0 + 5.0) / 2.0),
        ("head_changes", 2.0),
        ("chains", (1.0 + 2.0) / 2.0),
        // The mean of each sample's mean.
        ("branches_per_chain", (3.0 + (2.0 + 3.0) / 2.0) / 2.0),
        // There are 4 + 3 leaves and 4 + 5 branches. Those with a leaf are 1, 3, 6, then 1, 2, 5.
        ("selectors_per_relay", 7.0 / 9.0),
        ("selectors_per_chosen_relay", 7.0 / 6.0),
        // Six nodes have a spell as a branch, in 9 s altogether.
        ("relay_lifetime_s", 9.0 / 6.0),
        // Only 0 keeps its branch, so the leaves' 7 s fall into six spells.
        ("attachment_s", 7.0 / 6.0),
    ];
    Case::of(host.results(), &expected)
}

fn a_vehicle_that_arrives_alone_is_one_new_head() -> Case {
    // A vehicle with no neighbour is a branch. a is one before measuring begins; b comes later.
    let trace = "time,id,x,y\n0,a,0,0\n50,b,900,0\n100,a,0,0\n100,b,900,0\n";
    let expected = [("head_changes", 1.0), ("chains", 0.0)];
    Case::run(&Desk::with("late.csv", trace), "--protocol olsr-cbl --trace late.csv", &expected)
}

fn plain_flooding_costs_one_transmission_a_node_and_no_control_traffic() -> Case {
    let expected = [("flood_transmissions", 5.0), ("flood_reach", 1.0), ("control_packets", 0.0)];
    Case::run(&Desk::with_line(5), "--protocol flood --trace line.csv", &expected)
}

fn a_node_that_sends_a_broadcast_twice_is_one_forwarder() -> Case {
    // Seed 1 makes the ends heads. The middle node is then a relay for both, and like the two
    // heads it sends each broadcast; of those three, one is the source.
    let expected = [("clusters", 2.0), ("flood_forwarders", 2.0), ("flood_forwarder_share", 1.0)];
    let arguments = "--protocol wcpd --trace line.csv --seed 1";
    let case = Case::run(&Desk::with_line(3), arguments, &expected);
    assert!(metric(&case.results, "flood_transmissions") > 3.0);
    case
}

fn forwarding_counts_data_and_control_of_other_nodes() -> Case {
    // Seed 1's flow runs from end to end. The middle node passes on each of its 4 × 69 packets, and
    // one request and its reply.
    let expected = [("hops", 2.0), ("forwarded_ratio", (276.0 + 2.0) / 276.0)];
    let arguments = "--protocol aodv --trace line.csv --flows 1 --seed 1 --set enable_hello=false";
    Case::run(&Desk::with_line(3), arguments, &expected)
}

fn a_broadcast_takes_the_delay_and_its_airtime() -> Case {
    // IP and UDP 28, the header of docs/protocols/clsf.md 26, payload 100; 1 ms and 6 Mbit/s.
    let expected = [("flood_delay_s", 0.001 + (28.0 + 26.0 + 100.0) * 8.0 / 6e6)];
    Case::run(&Desk::with_line(2), "--protocol flood --trace line.csv", &expected)
}

fn a_broadcast_is_in_time_for_the_nodes_that_it_reaches_by_the_deadline() -> Case {
    // Its 154 bytes take 1.2 ms a hop, so from an end of the line only the middle node has it in time.
    let desk = Desk::with_line(3);
    desk.write("traffic.csv", "from,to,start\nn0,all,40\n");
    let expected = [("flood_reach_in_time", 0.5), ("flood_airtime_s", 3.0 * 154.0 * 8.0 / 6e6)];
    let arguments =
        "--protocol flood --trace line.csv --set traffic=traffic.csv --set deadline=2ms";
    Case::run(&desk, arguments, &expected)
}

/// The time that a packet of 512 bytes takes for a hop.
const HOP: f64 = 0.001 + (512.0 + 28.0) * 8.0 / 6e6;

fn of_three_flows_one_is_in_time_one_is_late_and_one_is_lost() -> Case {
    // b is one hop from a, c is two, and d is out of reach. Each flow has 40 packets in 10 s.
    let trace = "time,id,x,y\n0,a,0,0\n0,b,400,0\n0,c,800,0\n0,d,2000,0\n\
        100,a,0,0\n100,b,400,0\n100,c,800,0\n100,d,2000,0\n";
    let desk = Desk::with("gap.csv", trace);
    desk.write("traffic.csv", "from,to,start,stop\na,b,40,50\na,c,40,50\na,d,40,50\n");
    let expected = [
        ("delivery_in_time", 1.0 / 3.0),
        // Jain's index of 1, 1 and 0.
        ("delivery_fairness", 2.0 * 2.0 / (3.0 * 2.0)),
        ("offered_load_bps", 3.0 * 40.0 * 512.0 * 8.0 / 10.0),
        ("goodput_bps", 2.0 * 40.0 * 512.0 * 8.0 / 10.0),
    ];
    let arguments =
        format!("--trace gap.csv --set traffic=traffic.csv --set deadline={}", 1.5 * HOP);
    Case::run(&desk, &format!("--protocol olsr {arguments}"), &expected)
}

fn jitter_is_the_mean_change_of_a_flows_delay() -> Case {
    // c comes within a's range at 75 s, so one of the 199 changes between 200 packets is of a hop.
    let trace = "time,id,x,y\n0,a,0,0\n0,b,400,0\n0,c,800,0\n100,a,0,0\n100,b,400,0\n100,c,400,0\n";
    let desk = Desk::with("nearing.csv", trace);
    desk.write("traffic.csv", "from,to,start,stop\na,c,40,90\n");
    let arguments = "--protocol olsr --trace nearing.csv --set traffic=traffic.csv";
    Case::run(&desk, arguments, &[("jitter_s", HOP / 199.0)])
}

fn airtime_counts_control_and_data() -> Case {
    // 70 HELLOs of 56 bytes, and each packet once with its IP and UDP headers.
    let airtime = (70.0 * 56.0 + PACKETS * (512.0 + 28.0)) * 8.0 / 6e6;
    let expected = [("airtime_s", airtime), ("airtime_per_delivery_s", airtime / PACKETS)];
    Case::run(&Desk::with_line(2), &format!("{PUNCTUAL_OLSR} --set broadcasts=0"), &expected)
}

fn beacons_fill_the_channel_for_their_airtime() -> Case {
    // 236 bytes take 40 symbols and the preamble. Each node sends ten a second and hears as many.
    let busy = 2.0 * 10.0 * (40.0 + 40.0 * 8.0) * 1e-6 * 69.0 / 70.0;
    let expected = [
        ("channel_busy_ratio", busy),
        ("beacon_delivery", 1.0),
        ("beacon_gap_s", 0.1),
        // The gaps are spread evenly from 95 to 105 ms.
        ("beacon_gap_p99_s", 0.095 + 0.99 * 0.01),
    ];
    let arguments = "--simulator csma --protocol flood --trace line.csv --set broadcasts=0 --set beacon_rate=10";
    Case { tolerance: 0.01, ..Case::run(&Desk::with_line(2), arguments, &expected) }
}

fn control_bytes_count_every_header_and_delay_counts_the_airtime() -> Case {
    // IP and UDP 28, packet 4, message 12, HELLO 4, one link block 8; each 2 s for 70 s.
    let expected = [
        ("control_packets", 70.0),
        ("control_bytes", 70.0 * 56.0),
        ("overhead_ratio", 70.0 / PACKETS),
        ("hops", 1.0),
        ("delay_s", HOP),
        ("delay_p50_s", HOP),
        ("delay_p95_s", HOP),
        ("delay_p99_s", HOP),
    ];
    Case::run(&Desk::with_line(2), PUNCTUAL_OLSR, &expected)
}

fn olsr_messages_count_without_packet_headers_and_with_their_forwarded_copies() -> Case {
    // RFC 3626, 3.3 and 6.1: a message header is 12 bytes, a HELLO's 4, and a link block with one
    // address 8. In a line of four an end lists its MPR, and an inner node its MPR and an end in a
    // block each. Every node sends 70 / 2 of them.
    let (end, inner) = (12.0 + 4.0 + 8.0, 12.0 + 4.0 + 2.0 * 8.0);
    // 9.1 and 3.4.1: each inner node advertises its two selectors 70 / 5 times, after a TC header
    // of 4 bytes, and the other one forwards that.
    let (copies, tc) = (2.0 * 14.0 * 2.0, 12.0 + 4.0 + 2.0 * 4.0);
    let expected = [
        ("hello_messages", 4.0 * 35.0),
        ("hello_bytes", 35.0 * (2.0 * end + 2.0 * inner)),
        ("tc_messages", copies),
        ("tc_bytes", copies * tc),
        ("other_messages", 0.0),
    ];
    Case::run(&Desk::with_line(4), PUNCTUAL_OLSR, &expected)
}

fn one_aodv_search_is_a_request_a_reply_and_its_acknowledgement() -> Case {
    // RFC 3561, 5.1, 5.2 and 5.4. The first ring reaches the neighbour, and the flow then keeps the
    // route active.
    let expected = [
        ("route_requests", 1.0),
        ("route_request_bytes", 24.0),
        ("route_replies", 1.0),
        ("route_reply_bytes", 20.0),
        ("other_messages", 1.0),
        ("other_bytes", 2.0),
        ("control_bytes", 3.0 * 28.0 + 24.0 + 20.0 + 2.0),
    ];
    let arguments = "--protocol aodv --trace line.csv --flows 1 --set enable_hello=false --set request_ack=true";
    Case::run(&Desk::with_line(2), arguments, &expected)
}

fn route_errors_count_by_message_and_a_hello_is_no_reply() -> Case {
    // RFC 3561, 5.3: 4 bytes, and an address and a sequence number for each destination.
    let unreachable = |host| [10, 0, 0, host, 0, 0, 0, 1];
    let mut host = Host::on_line(3, "protocol=aodv");
    host.transmit(&[&[3, 0, 0, 1][..], &unreachable(3)].concat());
    host.transmit(&[&[3, 0, 0, 2][..], &unreachable(2), &unreachable(3)].concat());
    // 6.9: a reply about its own sender, with no hops and a lifetime of 2000 ms.
    host.transmit(&[2, 0, 0, 0, 10, 0, 0, 1, 0, 0, 0, 5, 10, 0, 0, 1, 0, 0, 0x07, 0xD0]);
    let expected = [
        ("route_errors", 2.0),
        ("route_error_bytes", (4.0 + 8.0) + (4.0 + 2.0 * 8.0)),
        ("hello_messages", 1.0),
        ("hello_bytes", 20.0),
        ("route_replies", 0.0),
    ];
    Case::of(host.results(), &expected)
}

fn nodes_out_of_range_lose_all_for_want_of_a_path() -> Case {
    let expected = [("data_dropped", PACKETS), ("drops_no_path", PACKETS), ("drops_no_route", 0.0)];
    Case::run(&Desk::with_line(2), "--protocol olsr --trace line.csv --range 300", &expected)
}

fn nodes_that_hear_nothing_lose_all_for_want_of_a_route() -> Case {
    // They are in range, so there is a path, but no HELLO arrives to make a route of it.
    let expected =
        [("drops_no_route", PACKETS), ("drops_no_path", 0.0), ("delivery_ratio_connected", 0.0)];
    Case::run(&Desk::with_line(2), "--protocol olsr --trace line.csv --loss 1", &expected)
}

fn a_queue_of_one_loses_all_but_the_last_packet() -> Case {
    // Nothing is heard. A search waits 2.8 + 5.6 + 11.2 s for its network-wide requests alone (RFC
    // 3561, 6.3), which outlasts these 10 s. Each of the 4 * 9 packets pushes out the one before,
    // and the last still waits at the stop.
    let expected = [("drops_queue", 35.0), ("drops_other", 1.0), ("drops_search_failed", 0.0)];
    let arguments = "--protocol aodv --trace line.csv --loss 1 --flows 1 --stop 40 --warmup 30 --set max_queue_len=1";
    Case::run(&Desk::with_line(2), arguments, &expected)
}

fn the_channel_takes_its_share_of_packets_that_go_one_hop() -> Case {
    // The link is held through 30 lost HELLOs, so every packet is sent, once. The losses are then
    // binomial, and may be four standard deviations from their mean.
    let (sent, loss): (f64, f64) = (10.0 * 100.0 * 69.0, 0.2);
    let (mean, deviation) = (sent * loss, (sent * loss * (1.0 - loss)).sqrt());
    let arguments =
        "--protocol olsr --trace line.csv --loss 0.2 --set rate=100 --set neighbour_hold_time=60";
    let case = Case::run(&Desk::with_line(2), arguments, &[("drops_channel", mean)]);
    Case { tolerance: 4.0 * deviation / mean, ..case }
}

fn each_reason_that_a_host_gives_has_its_own_count() -> Case {
    let mut host = Host::on_line(2, "protocol=aodv");
    host.lose(2, c"search_failed");
    host.lose(3, c"link");
    host.lose(5, c"arp");
    host.lose(7, c"ttl");
    let expected = [
        ("drops_search_failed", 2.0),
        ("drops_link", 3.0),
        ("drops_arp", 5.0),
        ("drops_ttl", 7.0),
        ("drops_other", 0.0),
        ("data_dropped", 2.0 + 3.0 + 5.0 + 7.0),
    ];
    Case::of(host.results(), &expected)
}

const IDLE: &str = "--protocol flood --warmup 0 --set broadcasts=0 --set energy=20";

fn an_idle_battery_lasts_its_energy_over_the_idle_power() -> Case {
    let life = 20.0 / 0.4;
    let expected = [("first_death_s", life), ("half_dead_s", life), ("energy_used_j", 3.0 * 20.0)];
    Case::run(&Desk::with_line(3), &format!("{IDLE} --trace line.csv"), &expected)
}

fn half_are_dead_when_the_second_of_three_runs_out() -> Case {
    // They arrive at 0, 10 and 30 s, and each lasts 20 J / 0.4 W.
    let trace = "time,id,x,y\n0,a,0,0\n10,b,9,0\n30,c,18,0\n100,a,0,0\n100,b,9,0\n100,c,18,0\n";
    let expected = [("first_death_s", 50.0), ("half_dead_s", 10.0 + 50.0)];
    Case::run(&Desk::with("queue.csv", trace), &format!("{IDLE} --trace queue.csv"), &expected)
}

fn sending_and_receiving_draw_their_own_power() -> Case {
    // 68 HELLOs of 56 bytes, each sent by one node and heard by the other.
    let airtime = 68.0 * 56.0 * 8.0 / 1e4;
    let used = 2.0 * 68.0 * 0.4 + airtime * ((1.4 - 0.4) + (1.0 - 0.4));
    let slow = "--warmup 31 --stop 99 --flows 0 --set broadcasts=0 --set bit_rate=10000";
    Case::run(&Desk::with_line(2), &format!("{PUNCTUAL_OLSR} {slow}"), &[("energy_used_j", used)])
}

fn the_nodes_counters_are_summed() -> Case {
    let mut host = Host::on_line(2, "protocol=olsr");
    for (malformed, over_limit) in [(1, 10), (2, 20)] {
        host.count(c"malformed", malformed);
        host.count(c"over_limit", over_limit);
    }
    Case::of(host.results(), &[("malformed", 1.0 + 2.0), ("over_limit", 10.0 + 20.0)])
}

fn a_schemes_faults_count_at_each_election() -> Case {
    // It chooses all its neighbours, but fails for 4 s of the warm-up, and later chooses only a
    // stranger for 10 s. Each of five nodes elects before each HELLO, so every 2 s.
    let desk = plugin::with_body(
        "int64_t second = around->now / 1000000000;
        if (second >= 21 && second < 25) return 1;
        if (second >= 51 && second < 61) choice->relays[choice->relay_count++] = 0xC0000201;
        else for (size_t i = 0; i < around->neighbour_count; i++)
            choice->relays[choice->relay_count++] = around->neighbours[i]->address;
        return 0;",
    );
    let expected = [
        ("scheme_failures", 5.0 * 2.0),
        ("refused_relays", 5.0 * 5.0),
        // The middle node has two two-hop neighbours, and each of the others one.
        ("uncovered", (2.0 + 4.0) * 5.0),
    ];
    Case::run(&desk, "--plugin lasting.so --trace line.csv --set max_jitter=0", &expected)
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
