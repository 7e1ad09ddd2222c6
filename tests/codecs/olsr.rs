use proptest::prelude::*;
use relaykit::types::{Addr, LatLon, Time};
use relaykit::wire::olsr::*;

use super::hex;

fn header(kind: u8) -> Header {
    Header::new(kind, Time::from_secs(6), Addr(0x0A00_0001), 1, 0x0102)
}

fn assert_codes(message: Message, dialect: Dialect, bytes: &str) {
    let bytes = hex(bytes);
    assert_eq!(Packet::encode(9, &[message], dialect).unwrap(), bytes);
    let packet = Packet::parse(&bytes, dialect).unwrap();
    assert_eq!((packet.sequence(), packet.messages().collect::<Vec<_>>()), (9, vec![message]));
}

fn degrees(degrees: f64, minutes: f64, seconds: f64) -> f64 {
    degrees + minutes / 60.0 + seconds / 3600.0
}

#[test]
fn the_four_messages_of_the_rfc_have_their_layouts() {
    let addrs = [Addr(0x0A00_0002), Addr(0x0A00_0003)];
    let code = LinkCode::new(LinkType::Symmetric, NeighbourType::Mpr, Marks::empty());
    let blocks = [LinkBlock { code, reserved: 0, addrs: addrs[..].into() }];
    let hello = Body::Hello(Hello::new(Time::from_secs(2), 3, blocks[..].into()));
    let rest = "0A000001 01000102";
    assert_codes(
        Message::new(header(HELLO), hello),
        Dialect::Rfc,
        &format!("0020 0009 0186001C {rest} 00000503 0A00000C 0A000002 0A000003"),
    );
    let tc = Body::Tc(Tc { ansn: 0xFFFE, advertised: addrs[..1].into() });
    assert_codes(
        Message::new(header(TC), tc),
        Dialect::Rfc,
        &format!("0018 0009 02860014 {rest} FFFE0000 0A000002"),
    );
    assert_codes(
        Message::new(header(0x82), tc),
        Dialect::Cbl,
        &format!("0018 0009 82860014 {rest} FFFE0000 0A000002"),
    );
    assert_codes(
        Message::new(header(MID), Body::Mid(addrs[..1].into())),
        Dialect::Rfc,
        &format!("0014 0009 03860010 {rest} 0A000002"),
    );
    let network = [Addr(0xAC10_0000), Addr(0xFFFF_0000)];
    assert_codes(
        Message::new(header(HNA), Body::Hna(network[..].into())),
        Dialect::Rfc,
        &format!("0018 0009 04860014 {rest} AC100000 FFFF0000"),
    );
}

#[test]
fn a_branch_near_lille_sends_its_mobility_and_its_chain_in_order() {
    let place = LatLon { latitude: degrees(50.0, 36.0, 20.2), longitude: degrees(3.0, 8.0, 15.7) };
    let chain = [Addr(9), Addr(4)];
    let code =
        LinkCode::new(LinkType::Symmetric, NeighbourType::Mpr, Marks::CHAIN_UP | Marks::CHAIN_DOWN);
    let blocks = [LinkBlock { code, reserved: 0, addrs: chain[..].into() }];
    let mut hello = Hello::new(Time::from_secs(1), 3, blocks[..].into());
    hello.mobility = Some(Mobility::new(place, 30.0, 90.0, true));
    let bytes = "0024 0009 01860020 0A000001 01000102 6C3C0403 17BD7C72 3A00000C 00000009 00000004";
    assert_codes(Message::new(header(HELLO), Body::Hello(hello)), Dialect::Cbl, bytes);
    assert_eq!(
        [0, 1, 2].map(|index| code.mark(index)),
        [Marks::CHAIN_UP, Marks::CHAIN_DOWN, Marks::empty()]
    );
}

#[test]
fn an_application_message_carries_its_area_and_is_padded() {
    let area = Area::new(LatLon { latitude: 1.0, longitude: -1.0 }, 25.6);
    let body = Application {
        target: Target::GeoBroadcast(area),
        up: Addr(7),
        down: Addr::NONE,
        payload: b"hello",
    };
    let bytes = "0030 0009 4586002C 0A000001 01000102 02000005 00000007 00000000 00989680 FF676980 00000100 68656C6C 6F000000";
    assert_codes(Message::new(header(0x45), Body::Application(body)), Dialect::Cbl, bytes);
}

#[test]
fn speed_saturates_and_heading_and_position_wrap() {
    let just_south_west = LatLon { latitude: -0.1 / 3600.0, longitude: -degrees(0.0, 10.0, 0.2) };
    let mobility = Mobility::new(just_south_west, 100.0, 359.5, false);
    assert_eq!(
        mobility,
        Mobility { speed: 255, heading: 0, branch: false, longitude: 5998, latitude: 5999 }
    );
    assert_eq!(Mobility::new(just_south_west, 0.0, -90.0, false).heading, 180);
}

#[test]
fn faults_are_named_with_their_place() {
    let rest = "0A000001 01000102";
    let cases = [
        ("0004 0000".to_owned(), "byte 4: the packet holds no message"),
        (format!("0011 0000 C986000C {rest}"), "byte 0: the packet length is not the datagram's"),
        (format!("0010 0000 C9860000 {rest}"), "byte 6: the message size is less than its header"),
        (format!("0010 0000 C9860010 {rest}"), "byte 16: the message runs past the packet"),
        (format!("0014 0000 01860010 {rest} 00000508"), "byte 19: the willingness is above 7"),
        (
            format!("0018 0000 01860014 {rest} 00000503 06000000"),
            "byte 22: the link block's size is less than its header",
        ),
        (
            format!("001A 0000 01860016 {rest} 00000503 06000006 0A00"),
            "byte 24: the address list ends inside an address",
        ),
        (
            format!("0014 0000 04860010 {rest} 0A000000"),
            "byte 16: the HNA ends inside a network and its mask",
        ),
    ];
    for (bytes, message) in cases {
        assert_eq!(Packet::parse(&hex(&bytes), Dialect::Rfc).unwrap_err().to_string(), message);
    }
}

#[test]
fn what_would_not_read_back_is_not_encoded() {
    let (many, none) = (vec![Addr(1); 17_000], [Addr::NONE]);
    let mut wide = Hello::new(Time::ZERO, 3, Links::default());
    wide.mobility = Some(Mobility { longitude: 20_000, ..Mobility::default() });
    let cases = [
        (MID, Body::Mid(many[..].into()), Dialect::Rfc),
        (MID, Body::Mid(none[..].into()), Dialect::Rfc),
        (TC, Body::Mid(many[..2].into()), Dialect::Rfc),
        (HELLO, Body::Hello(Hello::new(Time::ZERO, 3, Links::default())), Dialect::Cbl),
        (HELLO, Body::Hello(wide), Dialect::Cbl),
    ];
    for (kind, body, dialect) in cases {
        assert!(Packet::encode(0, &[Message::new(header(kind), body)], dialect).is_err());
    }
}

fn nodes() -> impl Strategy<Value = Vec<Addr>> {
    prop::collection::vec((1..u32::MAX).prop_map(Addr), 3..12)
}

proptest! {
    #![proptest_config(crate::seeded::cases(500))]

    #[test]
    fn packets_round_trip_and_no_damage_panics(
        cbl: bool,
        lists in prop::collection::vec((any::<u8>(), any::<u8>(), nodes()), 1..5),
        payload: Vec<u8>,
        (vtime, ttl, hops, sequence, reserved) in any::<(u8, u8, u8, u16, u16)>(),
        (speed, heading, longitude, latitude) in (any::<u8>(), 0..240u8, 0..6000u16, 0..6000u16),
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let dialect = if cbl { Dialect::Cbl } else { Dialect::Rfc };
        let blocks: Vec<_> = lists.iter().map(|(code, reserved, addrs)| LinkBlock { code: LinkCode(*code), reserved: *reserved, addrs: addrs[..].into() }).collect();
        let mut hello = Hello::new(decode_time(vtime), hops % 8, blocks[..].into());
        match cbl {
            true => hello.mobility = Some(Mobility { speed, heading, branch: ttl % 2 == 0, longitude, latitude }),
            false => hello.reserved = reserved,
        }
        let addrs = &lists[0].2;
        let bodies = [
            (HELLO, Body::Hello(hello)),
            (TC, Body::Tc(Tc { ansn: reserved, advertised: addrs[..].into() })),
            (MID, Body::Mid(addrs[..].into())),
            (HNA, Body::Hna(addrs[..2].into())),
            (0x85, Body::Application(Application { target: Target::Directed, up: addrs[1], down: addrs[2], payload: &payload })),
            (201, Body::Unknown(&payload)),
        ];
        let messages = bodies.map(|(kind, body)| Message::new(Header { kind, vtime, originator: addrs[0], ttl, hops, sequence }, body));
        let mut bytes = Packet::encode(sequence, &messages, dialect).unwrap();
        prop_assert!(Packet::parse(&bytes, dialect).unwrap().messages().eq(messages));
        prop_assert!((0..bytes.len()).all(|len| Packet::parse(&bytes[..len], dialect).is_err()));
        for (at, byte) in damage {
            *at.get_mut(&mut bytes) = byte;
        }
        if let Ok(packet) = Packet::parse(&bytes, dialect) {
            prop_assert!(Packet::encode(0, &packet.messages().collect::<Vec<_>>(), dialect).is_ok());
        }
    }

    #[test]
    fn a_place_within_radio_range_is_recovered_to_the_tenth_of_a_second(
        latitude in -80.0..80.0f64, longitude in -179.0..179.0f64, off in [-0.05..0.05f64, -0.05..0.05f64],
    ) {
        let own = LatLon { latitude: latitude + off[0], longitude: longitude + off[1] };
        let read = Mobility::new(LatLon { latitude, longitude }, 0.0, 0.0, false).place_near(own);
        prop_assert!((read.latitude - latitude).abs().max((read.longitude - longitude).abs()) <= 0.0501 / 3600.0);
    }
}
