use serde_json::json;

use super::build::{ack, bytes, pcap};
use super::{assert_has, column, decode};

const MACS: &str = "FFFFFFFFFFFF 020000000001";
/// An 802.11 header from its duration to its sequence control.
const WIFI: &str = "0000 FFFFFFFFFFFF 020000000001 FFFFFFFFFFFF 1000";
const LLC: &str = "AAAA03 000000 0800";

/// With four bytes behind the packet, as an FCS or padding would be.
fn frame(header: &str) -> Vec<u8> {
    [bytes(header), ack(), bytes("DEADBEEF")].concat()
}

#[test]
fn the_packet_is_found_behind_every_link_header() {
    let cases = [
        (1, format!("{MACS} 0800")),
        (1, format!("{MACS} 8100 0005 0800")),
        (1, format!("{MACS} 88A8 0001 8100 0005 0800")),
        (1, format!("{MACS} 0026 {LLC}")),
        (9, "0021".to_owned()),
        (9, "FF03 0021".to_owned()),
        (101, String::new()),
        (228, String::new()),
        (113, "0004 0001 0006 0200000000010000 0800".to_owned()),
        (276, "0800 0000 00000002 0001 04 06 0200000000010000".to_owned()),
        // A monitor interface, by its hardware type.
        (113, format!("0003 0323 0006 0200000000010000 0004 00000800 00000000 0800 {WIFI} {LLC}")),
        (113, format!("0003 0321 0006 0200000000010000 0004 0800 {WIFI} {LLC}")),
        (
            276,
            format!(
                "0004 0000 00000002 0323 03 06 0200000000010000 00000800 00000000 0800 {WIFI} {LLC}"
            ),
        ),
        (105, format!("0800 {WIFI} {LLC}")),
        (105, format!("0808 {WIFI} {LLC}")),
        (105, format!("0880 {WIFI} {LLC}")),
        (105, format!("8800 {WIFI} 0000 {LLC}")),
        (105, format!("8800 {WIFI} 0000 0000 {LLC}")),
        (105, format!("8880 {WIFI} 0000 {LLC}")),
        (105, format!("8880 {WIFI} 0000 01020304 {LLC}")),
        (105, format!("0803 {WIFI} 020000000002 {LLC}")),
        (105, format!("8803 {WIFI} 020000000002 0000 {LLC}")),
        (127, format!("00000800 00000000 0800 {WIFI} {LLC}")),
        (127, format!("00000900 02000000 30 8800 {WIFI} 0000 0000 {LLC}")),
        // The flags follow a second presence word, padding and the timer.
        (127, format!("00001900 03000080 00000000 40404040 4040404040404040 10 0800 {WIFI} {LLC}")),
    ];
    for (link_type, header) in cases {
        let document = decode(&pcap(link_type, &[frame(&header)]));
        assert_eq!(document["counts"], json!({"RREP-ACK": 1}), "{link_type}: {header}");
    }
}

#[test]
fn every_subframe_of_an_aggregate_is_read() {
    let subframe = [bytes(&format!("{MACS} 0027 {LLC}")), ack(), bytes("00 000000")].concat();
    let aggregate = [bytes(&format!("8800 {WIFI} 8000")), subframe.repeat(2)].concat();
    assert_eq!(column(&decode(&pcap(105, &[aggregate]))["messages"], "frame"), json!([1, 1]));
}

#[test]
fn protected_and_corrupt_frames_are_counted_and_other_traffic_is_passed_over() {
    let radiotap = |flags: &str, rest: &str| frame(&format!("00000900 02000000 {flags} {rest}"));
    let frames = [
        radiotap("00", &format!("0840 {WIFI} {LLC}")),
        radiotap("50", &format!("0800 {WIFI} {LLC}")),
        radiotap("00", &format!("8000 {WIFI} {LLC}")),
        radiotap("00", &format!("0800 {WIFI} AAAA03 000000 0806")),
        bytes("00000800 00000000 D400 0000 020000000001"),
        // A sounding, which has no PSDU.
        bytes("00000900 00000004 00"),
    ];
    let skipped = json!({"protected": 1, "bad_fcs": 1, "unsupported_link": 0});
    let expected = json!({"messages": [], "malformed": [], "frames": 6, "skipped": skipped});
    assert_has(&decode(&pcap(127, &frames)), expected);
}

#[test]
fn an_announced_fcs_is_not_taken_for_the_end_of_the_packet() {
    let short = [bytes(&format!("00000900 02000000 10 0800 {WIFI} {LLC}")), ack()].concat();
    let causes = column(&decode(&pcap(127, &[short]))["malformed"], "cause");
    assert_eq!(causes, json!(["the frame ends inside the IPv4 packet"]));
}
