//! Looks into IPv6 only as far as the UDP ports, so that the protocols' frames can be counted.

use super::frame::Miss;

const HEADER: usize = 40;
const NEXT_HEADER_AT: usize = 6;

// The numbers of the headers that may come next (RFC 8200).
const HOP_BY_HOP: u8 = 0;
const UDP: u8 = 17;
const ROUTING: u8 = 43;
const FRAGMENT: u8 = 44;
const AUTHENTICATION: u8 = 51;
const DESTINATION_OPTIONS: u8 = 60;

const FRAGMENT_OFFSET: u16 = 0xFFF8;

/// Why an IPv6 packet yields no datagram.
pub fn over_ipv6(packet: &[u8]) -> Miss {
    udp_ports(packet).map_or(Miss::OtherTraffic, Miss::Ipv6)
}

fn udp_ports(packet: &[u8]) -> Option<[u8; 4]> {
    let (mut kind, mut rest) = (*packet.get(NEXT_HEADER_AT)?, packet.get(HEADER..)?);
    loop {
        let start @ [next, units, high, low] = *rest.first_chunk()?;
        let len = match kind {
            UDP => return Some(start),
            HOP_BY_HOP | ROUTING | DESTINATION_OPTIONS => (usize::from(units) + 1) * 8,
            AUTHENTICATION => (usize::from(units) + 2) * 4,
            // Only a first fragment has the ports.
            FRAGMENT if u16::from_be_bytes([high, low]) & FRAGMENT_OFFSET == 0 => 8,
            _ => return None,
        };
        (kind, rest) = (next, rest.get(len..)?);
    }
}
