use serde_json::json;

use super::build::{RAW_IP, olsr, pcap};
use super::{assert_has, column, decode, run};

const ONLY_RFC: &str = "00000503";
const ONLY_CBL: &str = "6C3C0403 17BD7C72";
/// An empty block of symmetric links, or a node at rest at 384" east and 0.4" north.
const EITHER: &str = "00000503 06000004";

/// The dialect and the evidence of the last packet.
fn last_guess(packets: &[Vec<u8>]) -> String {
    let document = decode(&pcap(RAW_IP, packets));
    let last = &document["messages"][packets.len() - 1];
    ["dialect", "dialect_evidence"].map(|key| last[key].as_str().unwrap()).join(" by ")
}

#[test]
fn a_first_packet_is_judged_by_what_it_holds() {
    let cases = [
        (1, ONLY_RFC, "rfc by layout"),
        (1, ONLY_CBL, "cbl by layout"),
        (1, EITHER, "rfc by none"),
        // The neighbour 10.0.0.4 would be an empty link block.
        (1, "00000503 06000008 0A000004", "rfc by link_blocks"),
        (1, "C1230503 06010008 0A000004", "rfc by link_blocks"),
        // A branch, a leaf at the origin, a moving leaf and the backbone.
        (1, "00000403 16000004", "cbl by link_blocks"),
        (1, "00000403 00000004", "cbl by link_blocks"),
        (1, "6C3C0403 06000004", "cbl by link_blocks"),
        (1, "00000403 06000008 80050004", "cbl by link_blocks"),
        (0x82, "00010000 0A000002", "cbl by message_types"),
        (2, "00010000 0A000002", "rfc by none"),
    ];
    for (kind, body, guess) in cases {
        assert_eq!(last_guess(&[olsr(1, kind, body)]), guess, "{body}");
    }
}

#[test]
fn a_hello_that_parses_both_ways_follows_its_sender_and_then_the_capture() {
    let hello = |host, body| olsr(host, 1, body);
    let after_both =
        |host| last_guess(&[hello(1, ONLY_RFC), hello(2, ONLY_CBL), hello(host, EITHER)]);
    assert_eq!([1, 2, 3].map(after_both), ["rfc by sender", "cbl by sender", "cbl by capture"]);
}

#[test]
fn a_private_type_from_an_rfc_node_is_no_cbl_tc() {
    let document = decode(&pcap(RAW_IP, &[olsr(1, 1, ONLY_RFC), olsr(1, 0x82, "00010000")]));
    assert_has(&document["messages"][1], json!({"type": "UNKNOWN", "number": 130}));
}

#[test]
fn a_known_senders_damage_is_not_passed_off_as_the_other_dialect() {
    let frames = [
        olsr(1, 1, ONLY_RFC),
        olsr(1, 1, "00000503 06000000"),
        olsr(2, 1, ONLY_CBL),
        olsr(2, 0x82, "00010000 0A00"),
    ];
    assert_eq!(column(&decode(&pcap(RAW_IP, &frames))["malformed"], "frame"), json!([2, 4]));
}

#[test]
fn a_guess_is_announced_once_and_a_given_dialect_never() {
    let file = pcap(RAW_IP, &[olsr(1, 1, EITHER), olsr(1, 1, EITHER)]);
    let guessed = run(&file, &["--json"]);
    assert_eq!(guessed.stderr.matches("guessed the OLSR dialect rfc").count(), 1);
    assert_eq!(guessed.json()["dialect_guesses"], json!({"rfc": 2}));
    assert_eq!(guessed.json()["messages"][0]["dialect_guessed"], true);
    for dialect in ["rfc", "cbl"] {
        let given = run(&file, &["--json", "--dialect", dialect]);
        assert_eq!(given.stderr, "");
        let expected = json!({"dialect": dialect, "dialect_guessed": false});
        assert_has(&given.json()["messages"][0], expected);
    }
}
