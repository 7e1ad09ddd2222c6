use serde_json::{Value as Json, json};

use super::{assert_has, column, run_on};
use crate::common;

fn sample(name: &str) -> Json {
    let outcome = run_on(&common::sample(&format!("pcap/{name}.pcap")), &["--json"]);
    assert_eq!((outcome.status, &outcome.json()["malformed"]), (Some(0), &json!([])));
    outcome.json()
}

#[test]
#[ignore = "needs the public samples"]
fn stock_olsr_on_wifi_has_wiresharks_counts_and_is_never_taken_for_cbl() {
    let document = sample("ns3.22-bug780-1-0");
    assert_eq!(document["counts"], json!({"HELLO": 261, "TC": 30}));
    assert_eq!(column(&document["messages"], "dialect"), json!(vec!["rfc"; 291]));
}

#[test]
#[ignore = "needs the public samples"]
fn stock_aodv_has_wiresharks_counts() {
    let document = sample("ns3.48-aodv-chain-regression-test-1-0");
    assert_eq!(document["counts"], json!({"RREQ": 10, "RREP": 22, "RERR": 1, "RREP-ACK": 1}));
}

#[test]
#[ignore = "needs the public samples"]
fn olsrd_keeps_its_odd_mask_and_its_hello_has_link_qualities() {
    let document = sample("olsrd-OLSRv1_HNA_sgw_1");
    let messages = &document["messages"];
    assert_eq!(column(messages, "type"), json!(["HNA", "LQ_HELLO"]));
    assert_eq!(column(&messages[0]["networks"], "mask"), json!(["0.7.4.4", "255.255.255.0"]));
    assert_has(&messages[1], json!({"source": "172.29.175.220"}));
}
