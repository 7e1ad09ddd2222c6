//! The `relaykit-ns3` program, which `make test` names in `RELAYKIT_NS3`.

use relaykit::protocol::Protocol;
use serde_json::Value as Json;

use super::{Desk, assert_refusal, metric, plugin, printed};

const LINE: &str = "--trace=line.csv --warmup=60 --stop=70 --flows=2 --quiet";

fn program() -> String {
    std::env::var("RELAYKIT_NS3").expect("RELAYKIT_NS3 names relaykit-ns3")
}

fn results(desk: &Desk, program: &str, arguments: &str) -> Json {
    serde_json::from_str(&printed(desk.start(program, &format!("{arguments} --json")))).unwrap()
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn every_protocol_and_both_stock_models_carry_traffic_along_a_line() {
    let (program, desk) = (program(), Desk::with_line(3));
    let ours = Protocol::all().iter().map(|protocol| (protocol.name(), protocol.routes()));
    for (name, routes) in ours.chain([("ns3-olsr", true), ("ns3-aodv", true)]) {
        let results = results(&desk, &program, &format!("--protocol={name} {LINE}"));
        let share = metric(&results, if routes { "delivery_ratio" } else { "flood_reach" });
        assert!(share > 0.85, "{name}: {share}");
    }
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn stock_olsr_and_olsr_are_measured_alike() {
    let (program, desk) = (program(), Desk::with_line(5));
    for name in ["olsr", "ns3-olsr"] {
        let results = results(&desk, &program, &format!("--protocol={name} {LINE}"));
        assert_eq!((metric(&results, "relays"), metric(&results, "relays_per_node")), (3.0, 1.2));
        assert!(metric(&results, "tc_messages") > 0.0);
    }
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn a_seed_gives_the_same_bytes() {
    let (program, desk) = (program(), Desk::with_line(4));
    let run = |seed| results(&desk, &program, &format!("--protocol=aodv {LINE} --seed={seed}"));
    assert_eq!(run(2), run(2));
    assert_ne!(run(2)["metrics"], run(3)["metrics"]);
}

#[test]
#[ignore = "needs relaykit-ns3 and tshark"]
fn tshark_reads_our_packets_and_finds_nothing_malformed() {
    let program = program();
    for (name, filter, expected) in [
        ("olsr", "olsr", ["1", "2"]),
        ("olsr-etx", "olsr.lq", ["201", "202"]),
        ("aodv", "aodv", ["1", "2"]),
        ("aodv-mpr", "aodv", ["1", "2"]),
    ] {
        let desk = Desk::new();
        let moving = "--scenario=waypoint --set=nodes=15 --range=350 --stop=25 --broadcasts=0";
        printed(desk.start(&program, &format!("--protocol={name} {moving} --pcap=air --quiet")));
        let fields = "-T fields -e olsr.message_type -e aodv.type -e _ws.malformed";
        let lines = printed(desk.start("tshark", &format!("-r air-0-0.pcap -Y {filter} {fields}")));
        assert!(!lines.to_lowercase().contains("malformed"), "{name}");
        let types: Vec<_> = lines.split([',', '\t', '\n']).collect();
        assert!(expected.iter().all(|kind| types.contains(kind)), "{name}");
        let decoded = desk.json("decode air-0-0.pcap");
        assert!(decoded["messages"].as_array().unwrap().len() >= lines.lines().count() / 2);
    }
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn the_tutorials_plugin_runs_in_ns3_unchanged() {
    let program = program();
    let results = results(&plugin::tutorial(), &program, &format!("--plugin=lasting.so {LINE}"));
    assert_eq!(results["config"]["protocol"], "lasting");
    assert_eq!(metric(&results, "relays"), 3.0);
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn a_sweep_runs_again_what_was_made_under_other_defaults() {
    let desk = Desk::with_line(2);
    desk.write(
        "study.toml",
        "simulator = 'ns3'\nprotocols = ['olsr']\ntraces = ['line.csv']\n[settings]\nstop = 5",
    );
    assert_eq!([0, 1].map(|_| desk.json("sweep study.toml")["ran"].take()), [1, 0]);
    let mut sweep = std::process::Command::new(env!("CARGO_BIN_EXE_relaykit"));
    sweep.args(["sweep", "study.toml", "--json"]).current_dir(desk.0.path());
    let output = sweep.env("NS_ATTRIBUTE_DEFAULT", "ns3::ArpCache::MaxRetries=9").output().unwrap();
    let again: Json = serde_json::from_str(&printed(output)).unwrap();
    assert_eq!(again["ran"], 1);
    assert_eq!(
        again["results"][0]["config"]["ns3_environment"],
        "NS_ATTRIBUTE_DEFAULT=ns3::ArpCache::MaxRetries=9"
    );
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn compare_drives_it() {
    let table = Desk::with_line(3)
        .text("compare --simulator ns3 --protocols ns3-olsr,olsr --trace line.csv --stop 20");
    assert!(table.contains("802.11p in ns-3") && table.contains("\nns3-olsr"), "{table}");
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn bad_options_are_refused_by_name() {
    let (program, desk) = (program(), Desk::with_line(3));
    for (arguments, cause) in [
        ("--protocol=olsrr", "olsrr"),
        ("--trace=missing.xml", "missing.xml"),
        ("--range=far", "range"),
        ("--protocol=aodv --set=tc_interval=1", "tc_interval"),
        ("--set=loss=0.1", "loss"),
        ("--protocol olsr", "--name=value"),
        ("--trace=line.csv --pcap=no/such/folder", "no/such"),
    ] {
        assert_refusal(desk.start(&program, arguments), cause);
    }
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn its_own_models_give_the_same_channels_and_carry_the_oracle() {
    super::channels::check_reception("ns3");
    super::channels::check_oracle("ns3");
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn skipping_far_receivers_changes_no_result_on_a_channel_without_randomness() {
    let (program, desk) = (program(), Desk::new());
    // Vehicles come and go on the first, and jump from one end to the other on the second.
    for road in [
        "--scenario=S4 --start=200 --stop=220",
        "--scenario=freeway --set=nodes=30 --set=length=3000 --stop=20 --range=100 --set=propagation=two-ray",
    ] {
        let run = |skip| results(&desk, &program, &format!("{road} --quiet --set=skip_far={skip}"));
        assert_eq!(run(true)["metrics"], run(false)["metrics"]);
    }
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn the_busy_ratio_is_the_airtime_of_what_is_sent_and_heard() {
    let load = "--protocol=flood --broadcasts=0 --set=beacon_rate=10 --quiet";
    let results =
        results(&super::channels::pair(100), &program(), &format!("--trace=pair.csv {load}"));
    let expected = 2.0 * 10.0 * 360e-6 * 69.0 / 70.0;
    assert!((metric(&results, "channel_busy_ratio") / expected - 1.0).abs() < 0.03);
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn records_airtime_and_warnings_are_as_in_the_standalone_radios() {
    super::records::assert_records_give_the_metrics_and_change_nothing("ns3");
    super::traffic::assert_airtime_is_that_of_two_frames_and_their_acknowledgements("ns3");
    super::traffic::assert_warnings_keep_to_their_areas("flood", "ns3");
}

#[test]
#[ignore = "needs relaykit-ns3"]
fn airtime_is_the_time_for_which_ns3_has_its_radios_transmit() {
    let desk = Desk::with_line(4);
    desk.write("traffic.csv", "from,to,start,stop,rate\nn0,n3,1,2,50\nn3,n0,1,2,50\n");
    let run =
        "--trace=line.csv --set=traffic=traffic.csv --protocol=aodv --warmup=0 --stop=4 --json";
    let logged = format!("NS_LOG=WifiPhyStateHelper=level_function {} {run}", program());
    let output = desk.start("env", &logged);
    // Each such line gives the duration with which the radio's State trace fires.
    let log = String::from_utf8_lossy(&output.stderr).into_owned();
    let durations = log.lines().filter_map(|line| {
        line.split_once("SwitchToTx(")?
            .1
            .split(", ")
            .nth(1)?
            .strip_suffix("ns")?
            .parse::<f64>()
            .ok()
    });
    let seconds = durations.sum::<f64>() / 1e9;
    let results = serde_json::from_str(&printed(output)).unwrap();
    let airtime = metric(&results, "airtime_s");
    // An optimised ns-3 has no log.
    assert!(
        !log.contains("WifiPhyStateHelper") || (airtime - seconds).abs() < 1e-9,
        "{airtime} {seconds}"
    );
    // Each packet that arrived has had three frames of over 800 µs.
    assert!(airtime > metric(&results, "data_delivered").max(1.0) * 3.0 * 800e-6);
}
