use serde_json::json;

use super::build::Order::{Big, Little};
use super::build::{RAW_IP, ack, bytes, pcap};
use super::{assert_has, column, decode};

#[test]
fn pcap_is_read_in_either_byte_order_and_either_resolution() {
    for order in [Little, Big] {
        for (magic, time) in [(0xA1B2_C3D4, 7.25), (0xA1B2_3C4D, 7.00025)] {
            let file = [order.pcap_header(magic, 101), order.record(7, 250_000, &ack(), 30)];
            let expected = json!({"type": "RREP-ACK", "frame": 1, "time_s": time});
            assert_has(&decode(&file.concat())["messages"][0], expected);
        }
    }
}

#[test]
fn the_fcs_bits_of_the_link_type_field_are_no_part_of_the_type() {
    let file = [Big.pcap_header(0xA1B2_C3D4, 0x2400_0065), Big.record(0, 0, &ack(), 30)];
    assert_eq!(decode(&file.concat())["counts"], json!({"RREP-ACK": 1}));
}

#[test]
fn a_capture_without_frames_is_an_empty_document() {
    let empty = json!({"schema": 1, "messages": [], "malformed": [], "counts": {}, "frames": 0});
    assert_has(&decode(&pcap(RAW_IP, &[])), empty.clone());
    assert_has(&decode(&Big.section()), empty);
}

#[test]
fn each_pcapng_section_and_interface_has_its_own_order_link_and_clock() {
    let ppp = [bytes("0021"), ack()].concat();
    let file = [
        Little.section(),
        Little.interface(RAW_IP, &[(2, b"r\xE9seau")]),
        Little.interface(9, &[(9, &[9])]),
        Little.packet(1, 5_500_000_000, &ppp),
        Little.block(0x0BAD, &[], b"skipped"),
        Little.packet(0, 1_500_000, &ack()),
        Big.section(),
        Big.interface(9, &[(9, &[0x8A]), (14, &100i64.to_be_bytes()), (0, &[])]),
        Big.interface(RAW_IP, &[(9, &[12])]),
        Big.packet(0, 256, &ppp),
        Big.packet(1, 2_000_000_000_000, &ack()),
    ];
    let messages = &decode(&file.concat())["messages"];
    assert_eq!(column(messages, "frame"), json!([1, 2, 3, 4]));
    assert_eq!(column(messages, "time_s"), json!([5.5, 1.5, 100.25, 2.0]));
}

#[test]
fn simple_and_obsolete_packet_blocks_are_frames_too() {
    let obsolete = [(0, 2), (3, 2), (0, 4), (500_000, 4), (30, 4), (30, 4)];
    let file = [
        Big.section(),
        Big.interface(RAW_IP, &[]),
        Big.block(3, &[(30, 4)], &ack()),
        Big.block(2, &obsolete, &ack()),
    ];
    assert_eq!(column(&decode(&file.concat())["messages"], "time_s"), json!([null, 0.5]));
}
