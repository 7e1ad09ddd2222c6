use proptest::prelude::*;
use relaykit::types::Addr;
use relaykit::wire::aodv::*;

use super::hex;

const A: Addr = Addr(0x0A00_0001);
const B: Addr = Addr(0x0A00_0002);
const C: Addr = Addr(0x0A00_0003);

const HELLO: Reply = Reply {
    flags: ReplyFlags::empty(),
    prefix_size: 0,
    hops: 0,
    destination: A,
    destination_sequence: 5,
    originator: A,
    lifetime_ms: 2000,
};
const HELLO_BYTES: &str = "02000000 0A000001 00000005 0A000001 000007D0";

#[track_caller]
fn assert_codes(message: Message, extensions: &[Extension], bytes: &str) {
    let bytes = hex(bytes);
    assert_eq!(Packet::encode(&message, extensions).unwrap(), bytes);
    let packet = Packet::parse(&bytes).unwrap();
    assert_eq!(packet.message(), message);
    assert_eq!(packet.extensions().collect::<Vec<_>>(), extensions);
}

#[test]
fn a_request_has_the_layout_and_flags_of_section_5_1() {
    use RequestFlags as F;
    let flags = [F::JOIN, F::REPAIR, F::GRATUITOUS, F::DESTINATION_ONLY, F::UNKNOWN_SEQUENCE];
    for (flags, byte) in flags.into_iter().zip(["80", "40", "20", "10", "08"]) {
        let request = Request {
            flags,
            hops: 3,
            id: 0x0102_0304,
            destination: B,
            destination_sequence: 0xFFFF_FFFE,
            originator: A,
            originator_sequence: 7,
        };
        let bytes = format!("01{byte}0003 01020304 0A000002 FFFFFFFE 0A000001 00000007");
        assert_codes(Message::Request(request), &[], &bytes);
    }
}

#[test]
fn a_reply_has_the_layout_and_flags_of_section_5_2() {
    for (flags, byte) in [(ReplyFlags::REPAIR, "80"), (ReplyFlags::ACK_REQUIRED, "40")] {
        let reply = Reply { flags, prefix_size: 24, hops: 2, destination: B, ..HELLO };
        let bytes = format!("02{byte}1802 0A000002 00000005 0A000001 000007D0");
        assert_codes(Message::Reply(reply), &[], &bytes);
    }
}

#[test]
fn an_error_and_an_acknowledgement_have_the_layouts_of_sections_5_3_and_5_4() {
    let words = [B, Addr(0), C, Addr(u32::MAX)];
    let error = RouteError { no_delete: true, words: words[..].into() };
    assert_codes(Message::Error(error), &[], "03800002 0A000002 00000000 0A000003 FFFFFFFF");
    assert!(error.unreachable().eq([(B, 0), (C, u32::MAX)]));
    assert_codes(Message::Ack, &[], "0400");
}

#[test]
fn the_cluster_messages_have_their_layouts() {
    let members = [B, C];
    let full =
        ClusterStatus { head: A, has_room: false, heading: Some(359), members: members[..].into() };
    assert_codes(Message::ClusterStatus(full), &[], "41000002 0A000001 01670000 0A000002 0A000003");
    let alone =
        ClusterStatus { head: A, has_room: true, heading: None, members: members[..0].into() };
    assert_codes(Message::ClusterStatus(alone), &[], "41800000 0A000001 FFFF0000");
    assert_codes(Message::JoinRequest { node: B, gateway: true }, &[], "42800000 0A000002");
    assert_codes(Message::JoinAccept { head: A }, &[], "43000000 0A000001");
}

#[test]
fn reserved_bits_are_ignored_on_reception() {
    let bytes = hex("023FE000 0A000001 00000005 0A000001 000007D0");
    assert_eq!(Packet::parse(&bytes).unwrap().message(), Message::Reply(HELLO));
}

#[test]
fn only_a_reply_about_its_own_sender_is_a_hello() {
    let is_hello = |reply| {
        Packet::parse(&Packet::encode(&Message::Reply(reply), &[]).unwrap()).unwrap().is_hello()
    };
    let replies = [HELLO, Reply { hops: 1, ..HELLO }, Reply { originator: B, ..HELLO }];
    assert_eq!(replies.map(is_hello), [true, false, false]);
}

#[test]
fn extensions_follow_the_message_without_padding() {
    let extensions = [
        Extension { kind: 127, data: b"x" },
        Extension { kind: Extension::HELLO_INTERVAL, data: &[0, 0, 3, 0xE8] },
    ];
    assert_codes(Message::Reply(HELLO), &extensions, &format!("{HELLO_BYTES} 7F0178 0104000003E8"));
}

#[test]
fn a_list_joins_its_parts_and_an_empty_one_is_not_an_absent_one() {
    let bytes = hex(&format!("{HELLO_BYTES} 4004 0A000002 4104 00000000 4004 0A000003"));
    let packet = Packet::parse(&bytes).unwrap();
    let lists = [Extension::NEIGHBOURS, Extension::HEARD, Extension::FORWARDERS]
        .map(|kind| packet.list(kind).map(Vec::from_iter));
    assert_eq!(lists, [Some(vec![B, C]), Some(vec![]), None]);
}

#[test]
fn faults_are_named_with_their_place() {
    let nobody = "0.0.0.0 or 255.255.255.255 stands where a node's address belongs";
    let cases = [
        ("", 0, "the message ends inside this field"),
        ("05000000", 0, "the message type is unknown"),
        ("01000000 00000001 0A00", 8, "the message ends inside this field"),
        ("01000000 00000001 FFFFFFFF", 8, nobody),
        ("03000000", 3, "the RERR lists no destination"),
        ("03000002 0A000002 00000001", 4, "the RERR is shorter than its count"),
        ("41000000 0A000001 01680000", 8, "the heading is 360 degrees or more"),
        ("41000001 0A000001 00000000", 12, "the status is shorter than its degree"),
        ("0400 4008 0A000002", 4, "the extension runs past the datagram"),
        ("0400 8000", 2, "the extension is unknown and may not be skipped"),
        ("0400 0102 03E8", 3, "the hello interval is not 4 bytes long"),
        ("0400 4003 0A0000", 4, "the address list ends inside an address"),
        ("0400 4008 0A000002 00000000", 4, nobody),
    ];
    for (bytes, offset, reason) in cases {
        let error = Packet::parse(&hex(bytes)).unwrap_err();
        assert_eq!((error.offset, error.reason), (offset, reason), "{bytes}");
    }
}

#[test]
fn what_would_not_read_back_is_not_encoded() {
    let words = [A; 512];
    let error = |len| Message::Error(RouteError { no_delete: false, words: words[..len].into() });
    assert!(Packet::encode(&error(510), &[]).is_ok());
    let wide = Message::Reply(Reply { prefix_size: 32, ..HELLO });
    for message in [error(0), error(3), error(512), wide, Message::JoinAccept { head: Addr::NONE }]
    {
        assert!(Packet::encode(&message, &[]).is_err(), "{message:?}");
    }
    for (kind, data) in [(99, &[1; 256][..]), (128, &[1])] {
        assert!(Packet::encode(&Message::Ack, &[Extension { kind, data }]).is_err());
    }
}

proptest! {
    #![proptest_config(crate::seeded::cases(500))]

    #[test]
    fn datagrams_round_trip_and_damaged_ones_fail_or_encode_again(
        addrs in prop::collection::vec((1..u32::MAX).prop_map(Addr), 2..20),
        (bits, hops, flag, [id, first, second]) in any::<(u8, u8, bool, [u32; 3])>(),
        heading in prop::option::of(0..360u16),
        extras in prop::collection::vec((70..128u8, any::<Vec<u8>>()), 0..3),
        (at, byte) in any::<(prop::sample::Index, u8)>(),
    ) {
        let (destination, originator) = (addrs[0], addrs[1]);
        let messages = [
            Message::Request(Request {
                flags: RequestFlags::from_bits_truncate(bits), hops, id,
                destination, destination_sequence: first, originator, originator_sequence: second,
            }),
            Message::Reply(Reply {
                flags: ReplyFlags::from_bits_truncate(bits), prefix_size: bits % 32, hops,
                destination, destination_sequence: first, originator, lifetime_ms: second,
            }),
            Message::Error(RouteError { no_delete: flag, words: addrs[addrs.len() % 2..].into() }),
            Message::Ack,
            Message::ClusterStatus(ClusterStatus {
                head: originator, has_room: flag, heading, members: addrs[2..].into(),
            }),
            Message::JoinRequest { node: originator, gateway: flag },
            Message::JoinAccept { head: originator },
        ];
        let extensions =
            Vec::from_iter(extras.iter().map(|(kind, data)| Extension { kind: *kind, data }));
        for message in messages {
            let bare = Packet::encode(&message, &[]).unwrap();
            prop_assert!((0..bare.len()).all(|len| Packet::parse(&bare[..len]).is_err()));
            let mut bytes = Packet::encode(&message, &extensions).unwrap();
            let packet = Packet::parse(&bytes).unwrap();
            prop_assert_eq!(packet.message(), message);
            prop_assert!(packet.extensions().eq(extensions.iter().copied()));
            *at.get_mut(&mut bytes) = byte;
            if let Ok(packet) = Packet::parse(&bytes) {
                let again = Packet::encode(&packet.message(), &Vec::from_iter(packet.extensions()));
                prop_assert_eq!(again.map(|again| again.len()), Ok(bytes.len()));
            }
        }
    }
}
