use proptest::prelude::*;
use relaykit::types::{Addr, Time};
use relaykit::wire::olsr::*;

use super::hex;

fn message(
    mobility: Option<Mobility>,
    [energy, weight]: [Option<f32>; 2],
    extra: &[u8],
) -> Message<'_> {
    let mut body = Companion::default();
    (body.mobility, body.energy, body.weight, body.extra) = (mobility, energy, weight, extra);
    Message::new(Header::new(COMPANION, Time::from_secs(6), Addr(1), 1, 2), Body::Companion(body))
}

fn packet(body: &str) -> Vec<u8> {
    let size = 12 + hex(body).len();
    hex(&format!("{:04X} 0000 8686{size:04X} 00000001 01000002 {body}", size + 4))
}

#[test]
fn a_companion_holds_only_what_is_known_and_is_the_same_in_both_dialects() {
    let moving =
        Mobility { speed: 108, heading: 60, branch: false, longitude: 4957, latitude: 3802 };
    let cases = [
        (message(None, [None, None], b""), "00000000"),
        (message(None, [None, Some(2.0)], b""), "20000000 40000000"),
        (
            message(Some(moving), [Some(1000.0), Some(0.5)], b"hello"),
            "E0056C3C 07BD7C72 447A0000 3F000000 68656C6C 6F000000",
        ),
    ];
    for (message, body) in cases {
        for dialect in [Dialect::Rfc, Dialect::Cbl] {
            assert_eq!(Packet::encode(0, &[message], dialect).unwrap(), packet(body));
            assert!(Packet::parse(&packet(body), dialect).unwrap().messages().eq([message]));
        }
    }
}

#[test]
fn faults_are_named_with_their_place() {
    let cases = [
        ("40000000", 20, "the message ends inside this field"),
        ("40000000 BF800000", 16, "the energy or weight is negative or not a finite number"),
        (
            "00050000 68656C6C",
            17,
            "the length of the scheme's bytes does not match the message size",
        ),
        ("800000F0 00000000", 19, "the heading is 360 degrees or more"),
    ];
    for (body, offset, reason) in cases {
        let error = Packet::parse(&packet(body), Dialect::Rfc).unwrap_err();
        assert_eq!((error.offset, error.reason), (offset, reason));
    }
}

#[test]
fn a_scheme_has_at_most_255_bytes() {
    let fits =
        |len| Packet::encode(0, &[message(None, [None; 2], &vec![1; len])], Dialect::Rfc).is_ok();
    assert_eq!([255, 256].map(fits), [true, false]);
}

proptest! {
    #![proptest_config(crate::seeded::cases(500))]

    #[test]
    fn companions_round_trip_and_damaged_ones_fail_or_encode_again(
        motion in prop::option::of((any::<(u8, bool)>(), 0..240u8, 0..6000u16, 0..6000u16)),
        values in prop::array::uniform2(prop::option::of(0.0..f32::MAX)),
        extra: Vec<u8>,
        (at, byte) in any::<(prop::sample::Index, u8)>(),
    ) {
        let mobility = motion.map(|((speed, branch), heading, longitude, latitude)| {
            Mobility { speed, heading, branch, longitude, latitude }
        });
        let sent = message(mobility, values, &extra);
        let mut bytes = Packet::encode(0, &[sent], Dialect::Rfc).unwrap();
        prop_assert!(Packet::parse(&bytes, Dialect::Rfc).unwrap().messages().eq([sent]));
        *at.get_mut(&mut bytes) = byte;
        if let Ok(read) = Packet::parse(&bytes, Dialect::Rfc) {
            prop_assert!(Packet::encode(0, &Vec::from_iter(read.messages()), Dialect::Rfc).is_ok());
        }
    }
}
