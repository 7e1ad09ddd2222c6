use serde_json::json;

use super::build::Order::{Big, Little};
use super::build::{RAW_IP, ack, bytes, olsr, pcap};
use super::{assert_has, column, run, run_on};

fn pcapng_of_one_ack() -> Vec<u8> {
    [Big.section(), Big.interface(RAW_IP, &[]), Big.packet(0, 0, &ack())].concat()
}

#[track_caller]
fn assert_stops(file: &[u8], messages: usize, cause: &str) {
    let outcome = run(file, &["--json"]);
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
    let document = outcome.json();
    assert!(document["error"].as_str().unwrap().contains(cause));
    assert_eq!(document["messages"].as_array().unwrap().len(), messages);
}

#[test]
fn what_is_no_capture_is_refused_with_nothing_on_standard_output() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        (run(b"", &["--json"]), "the file is empty"),
        (run(b"time,id,x,y\n", &["--json"]), "not a capture: byte 0"),
        (run(b"\x1F\x8B\x08\x00", &["--json"]), "gzip"),
        (run_on(&folder.path().join("absent.pcap"), &["--json"]), "cannot open"),
        (run_on(folder.path(), &["--json"]), "cannot read"),
        (run(&pcap(147, &[ack()]), &[]), "link type 147 at byte 20 is not supported"),
    ];
    for (outcome, cause) in cases {
        assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(1), ""));
        assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}

#[test]
fn an_unsupported_interface_is_an_error_once_the_others_are_read() {
    let rest = [Big.interface(147, &[]), Big.packet(1, 0, b"?"), Big.packet(0, 0, &ack())];
    let file = [pcapng_of_one_ack(), rest.concat()].concat();
    assert_stops(&file, 2, "link type 147 at frame 2 is not supported");
}

#[test]
fn a_cut_off_file_gives_what_was_read_and_the_place() {
    let file = pcap(RAW_IP, &[ack(), ack()]);
    assert_stops(&file[..10], 0, "cut off at byte 10, inside the file header");
    for end in [71, 86, 115] {
        let cause = format!("cut off at byte {end}, inside frame 2, which starts at byte 70");
        assert_stops(&file[..end], 1, &cause);
    }
    let file = [pcapng_of_one_ack(), Big.packet(0, 0, &ack())].concat();
    assert_stops(&file[..30], 0, "cut off at byte 30, inside the block before frame 1");
    assert_stops(&file[..170], 1, "cut off at byte 170, inside frame 2, which starts at byte 112");
}

#[test]
fn a_huge_length_is_damage_and_no_allocation() {
    let record = Little.fields(&[(0, 8), (0xFFFF_FFF0, 4), (0xFFFF_FFF0, 4)]);
    let file = [pcap(RAW_IP, &[ack()]), record].concat();
    assert_stops(&file, 1, "damaged at byte 70: frame 2 claims a length of 4294967296 bytes");
}

#[test]
fn a_damaged_pcapng_block_is_named_with_its_place() {
    let cases = [
        (bytes("00000006 FFFFFFF0 00000000"), "frame 2 claims a length of 4294967280 bytes"),
        (bytes("00000006 00000000 00000000"), "the block's length is below 12 or no multiple of 4"),
        (bytes("00000006 0000000C 00000010"), "the two lengths of frame 2 differ"),
        (bytes("0A0D0D0A 0000000C 00000000"), "the section header has no byte-order mark"),
        (Big.packet(1, 0, &ack()), "frame 2: its interface is not described"),
        (Big.block(6, &[(0, 8), (0, 4), (99, 4), (99, 4)], &[]), "frame 2: the block is too short"),
        (Big.block(1, &[(1, 2), (0, 6), (9, 2), (99, 2)], &[]), "the block is too short"),
    ];
    for (block, cause) in cases {
        let file = [pcapng_of_one_ack(), block].concat();
        assert_stops(&file, 1, &format!("damaged at byte 112: {cause}"));
    }
}

#[test]
fn a_place_that_is_not_on_the_earth_is_a_usage_error() {
    for place in ["50.6", "91,3", "50,181", "nan,0", "50,6,3,1"] {
        let outcome = run(&pcap(RAW_IP, &[]), &["--near", place]);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(2), ""), "{place}");
    }
}

#[test]
fn no_cut_or_changed_byte_in_a_frame_stops_the_reading() {
    let header = "00001100 03000000 0000000000000000 20 8800 0000 FFFFFFFFFFFF 020000000001 \
                  FFFFFFFFFFFF 1000 0000 0000 AAAA03000000 0800";
    let whole = [bytes(header), olsr(1, 1, "6C3C0403 17BD7C72 1A000008 0A000009")].concat();
    let mut frames = Vec::new();
    for at in 0..whole.len() {
        frames.push(whole[..at].to_vec());
        for byte in [0x00, 0x01, 0x07, 0x20, 0x4F, 0x80, 0xFF] {
            frames.push([&whole[..at], &[byte], &whole[at + 1..]].concat());
        }
    }
    frames.push(whole);
    let outcome = run(&pcap(127, &frames), &["--json"]);
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    assert_has(&outcome.json(), json!({"frames": frames.len()}));
    let read = column(&outcome.json()["messages"], "frame");
    assert_eq!(read.as_array().unwrap().last(), Some(&json!(frames.len())));
}

#[test]
fn no_changed_byte_in_a_container_panics_or_leaves_half_a_document() {
    for whole in [pcap(RAW_IP, &[ack()]), pcapng_of_one_ack()] {
        for at in 4..whole.len() {
            let mut file = whole.clone();
            file[at] ^= 0xFC;
            let outcome = run(&file, &["--json"]);
            let failed = outcome.json().get("error").is_some();
            assert_eq!(outcome.status, Some(failed.into()), "byte {at}");
        }
    }
}
