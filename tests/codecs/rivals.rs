//! The messages of `olsr-etx`, `gpsr` and `cbf`.

use relaykit::types::Addr;
use relaykit::wire::Place;
use relaykit::wire::geo::{Beacon, Broadcast, Header, Message, Perimeter};
use relaykit::wire::olsr::LinkCode;
use relaykit::wire::olsr::etx::{Body, Head, Link};

use super::hex;

const PLACE: Place = Place { latitude: 0x10, longitude: -2 };

#[test]
fn olsrd_s_links_are_an_address_two_qualities_and_two_zeros() {
    let link = |addr, code| Link {
        addr: Addr(addr),
        code: LinkCode(code),
        quality: 0xFF,
        neighbour_quality: 0x80,
    };
    let hello =
        "0000 0503  0600 0014 00000002 ff800000 00000003 ff800000  0a00 000c 00000004 ff800000";
    for (head, links, bytes) in [
        (
            Head::Hello { htime: 5, willingness: 3 },
            vec![link(2, 6), link(3, 6), link(4, 10)],
            hello,
        ),
        (Head::Tc { ansn: 7, borders: [255; 2] }, vec![link(2, 0)], "0007 ffff 00000002 ff800000"),
    ] {
        let bytes = hex(bytes);
        let body = Body::parse(head.kind(), &bytes).unwrap();
        assert_eq!((body.head, &Vec::from_iter(body.links())), (head, &links));
        assert_eq!(Body::encode(head, &links).unwrap(), bytes);
        assert!(Body::parse(head.kind(), &bytes[..bytes.len() - 4]).is_err());
    }
}

#[test]
fn a_beacon_and_a_broadcast_have_their_sender_s_place() {
    let broadcast =
        Broadcast { source: Addr(1), sequence: 9, hops: 3, place: PLACE, payload: b"hi" };
    for (message, bytes) in [
        (
            Message::Beacon(Beacon { sender: Addr(1), place: PLACE }),
            "0100 0010 00000001 00000010 fffffffe",
        ),
        (Message::Broadcast(broadcast), "0203 0016 00000001 00000010 fffffffe 00000009 6869"),
    ] {
        assert_eq!((Message::parse(&hex(bytes)), message.encode()), (Ok(message), Ok(hex(bytes))));
    }
    let off_earth = hex("0100 0010 00000001 40000000 00000000");
    assert_eq!(Message::parse(&off_earth).unwrap_err().offset, 8);
}

#[test]
fn gpsr_s_header_has_nine_bytes_and_45_round_a_void() {
    let round = Perimeter {
        entered: PLACE,
        face: PLACE,
        first_edge: [Addr(1), Addr(2)],
        sender: Addr(3),
        sender_place: PLACE,
    };
    for (perimeter, length) in [(None, 9), (Some(round), 45)] {
        let header = Header { destination: PLACE, perimeter };
        let bytes = header.encode().unwrap();
        assert_eq!((bytes.len(), Header::parse(&bytes)), (length, Ok(header)));
        assert!((0..length).all(|cut| Header::parse(&bytes[..cut]).is_err()));
    }
}
