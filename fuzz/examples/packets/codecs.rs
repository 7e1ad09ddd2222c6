//! Whatever a codec parses, it must encode to something that parses the same.

use relaykit::wire::{aodv, clsf, geo, olsr};

pub fn check(bytes: &[u8]) {
    for dialect in [olsr::Dialect::Rfc, olsr::Dialect::Cbl] {
        if let Ok(packet) = olsr::Packet::parse(bytes, dialect) {
            let messages: Vec<_> = packet.messages().collect();
            let again = olsr::Packet::encode(packet.sequence(), &messages, dialect).unwrap();
            assert!(olsr::Packet::parse(&again, dialect).unwrap().messages().eq(messages));
        }
    }
    if let Ok(packet) = aodv::Packet::parse(bytes) {
        let extensions: Vec<_> = packet.extensions().collect();
        let again = aodv::Packet::encode(&packet.message(), &extensions).unwrap();
        let again = aodv::Packet::parse(&again).unwrap();
        assert!(again.message() == packet.message() && again.extensions().eq(extensions));
    }
    if let Ok(message) = clsf::Message::parse(bytes) {
        assert_eq!(clsf::Message::parse(&message.encode().unwrap()), Ok(message));
    }
    if let Ok(message) = geo::Message::parse(bytes) {
        assert_eq!(geo::Message::parse(&message.encode().unwrap()), Ok(message));
    }
    if let Ok(header) = geo::Header::parse(bytes) {
        assert_eq!(header.encode().unwrap(), bytes);
    }
    for kind in [olsr::etx::HELLO, olsr::etx::TC] {
        if let Ok(body) = olsr::etx::Body::parse(kind, bytes) {
            let links: Vec<_> = body.links().collect();
            let again = olsr::etx::Body::encode(body.head, &links).unwrap();
            assert!(olsr::etx::Body::parse(kind, &again).unwrap().links().eq(links));
        }
    }
}
