//! Whatever a codec parses, it must encode to something that parses the same.

use relaykit::wire::{aodv, clsf, olsr};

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
}
