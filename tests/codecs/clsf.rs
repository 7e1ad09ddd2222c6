use proptest::prelude::*;
use relaykit::types::Addr;
use relaykit::wire::clsf::*;

use super::hex;

fn beacon<'a>(weight: f32, near: &'a [Addr], far: &'a [Addr]) -> Message<'a> {
    let (near_heads, far_heads) = (near.into(), far.into());
    Message::Beacon(Beacon { sender: Addr(1), weight, head: Addr(2), near_heads, far_heads })
}

fn broadcast<'a>(relays: &'a [Addr], payload: &'a [u8]) -> Broadcast<'a> {
    Broadcast {
        sender: Addr(1),
        source: Addr(5),
        sequence: 0x0102_0304,
        hops: 3,
        last_head: Addr(2),
        head_sequence: 0x0506,
        hops_since_head: 1,
        relays: relays.into(),
        payload,
    }
}

#[track_caller]
fn assert_codes(message: Message, bytes: &str) {
    assert_eq!(message.encode().unwrap(), hex(bytes));
    assert_eq!(Message::parse(&hex(bytes)).unwrap(), message);
}

#[test]
fn a_beacon_counts_its_near_heads_and_ends_with_its_far_ones() {
    assert_codes(beacon(0.0, &[], &[]), "01000012 00000001 00000000 00000002 0000");
    assert_codes(
        beacon(1.5, &[Addr(3)], &[Addr(4), Addr(5)]),
        "0100001E 00000001 3FC00000 00000002 0001 00000003 00000004 00000005",
    );
}

#[test]
fn a_broadcast_counts_its_relays_and_ends_with_its_unpadded_payload() {
    assert_codes(
        Message::Broadcast(broadcast(&[Addr(7)], b"hey")),
        "02030021 00000001 00000005 01020304 00000002 0506 0100 0001 00000007 686579",
    );
    assert_codes(
        Message::Broadcast(Broadcast { last_head: Addr::NONE, ..broadcast(&[], b"") }),
        "0203001A 00000001 00000005 01020304 00000000 0506 0100 0000",
    );
}

#[test]
fn faults_are_named_with_their_place() {
    let weight = "byte 8: the weight is negative or not a finite number";
    let cases = [
        ("0100", "byte 2: the message ends inside this field"),
        ("01000009 00000001", "byte 2: the length is not the datagram's"),
        ("03000008 00000001", "byte 0: the message type is unknown"),
        ("01000012 00000001 BF800000 00000002 0000", weight),
        ("01000012 00000001 7F800000 00000002 0000", weight),
        ("01000012 00000001 7FC00000 00000002 0000", weight),
        ("01000012 00000001 00000000 00000002 0001", "byte 18: the list is shorter than its count"),
        (
            "01000013 00000001 00000000 00000002 0000 0A",
            "byte 18: the address list ends inside an address",
        ),
        (
            "0200000C 00000001 00000000",
            "byte 8: 0.0.0.0 or 255.255.255.255 stands where a node's address belongs",
        ),
    ];
    for (bytes, message) in cases {
        assert_eq!(Message::parse(&hex(bytes)).unwrap_err().to_string(), message);
    }
}

#[test]
fn what_would_not_read_back_is_not_encoded() {
    let payload = vec![0; 65_535 - 26 + 1];
    assert!(Message::Broadcast(broadcast(&[], &payload[1..])).encode().is_ok());
    let too_long = Message::Broadcast(broadcast(&[], &payload));
    for message in [too_long, beacon(f32::NAN, &[], &[]), beacon(1.0, &[], &[Addr::BROADCAST])] {
        assert!(message.encode().is_err());
    }
}

proptest! {
    #![proptest_config(crate::seeded::cases(500))]

    #[test]
    fn datagrams_round_trip_and_damaged_ones_fail_or_encode_again(
        heads in prop::collection::vec((1..u32::MAX).prop_map(Addr), 1..12),
        weight in 0.0..f32::MAX,
        payload: Vec<u8>,
        (sequence, hops, head_sequence, hops_since_head) in any::<(u32, u8, u16, u8)>(),
        (split, at, byte) in any::<(prop::sample::Index, prop::sample::Index, u8)>(),
    ) {
        let (near, far) = heads.split_at(split.index(heads.len() + 1));
        let flooded =
            Broadcast { sequence, hops, head_sequence, hops_since_head, ..broadcast(near, &payload) };
        for message in [beacon(weight, near, far), Message::Broadcast(flooded)] {
            let mut bytes = message.encode().unwrap();
            prop_assert_eq!(Message::parse(&bytes), Ok(message));
            prop_assert!((0..bytes.len()).all(|len| Message::parse(&bytes[..len]).is_err()));
            *at.get_mut(&mut bytes) = byte;
            if let Ok(read) = Message::parse(&bytes) {
                let again = read.encode().unwrap();
                prop_assert_eq!(Message::parse(&again), Ok(read));
            }
        }
    }
}
