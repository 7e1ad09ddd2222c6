//! From an EtherType or a logical link control (LLC) header to the IPv4 packet behind it.

use super::frame::{Miss, Packet, field};
use super::ipv6::over_ipv6;

const IPV4: u16 = 0x0800;
const IPV6: u16 = 0x86DD;
/// 802.1Q, 802.1ad, and the tag that was used for the latter before it had a number.
const VLAN_TAGS: [u16; 3] = [0x8100, 0x88A8, 0x9100];
/// Up to here the type field is an 802.3 length, and LLC follows.
const LONGEST_802_3: u16 = 1500;
/// The LLC and SNAP headers in front of an EtherType (RFC 1042).
pub const SNAP: [u8; 6] = [0xAA, 0xAA, 0x03, 0, 0, 0];

/// Passes over any VLAN tags and SNAP headers.
pub fn by_type(mut ether_type: u16, mut rest: &[u8]) -> Packet<'_> {
    loop {
        let (type_at, part) = match ether_type {
            IPV4 => return Ok(rest),
            IPV6 => return Err(over_ipv6(rest)),
            tag if VLAN_TAGS.contains(&tag) => (2, "VLAN tag"),
            ..=LONGEST_802_3 if rest.starts_with(&SNAP) => (SNAP.len(), "LLC header"),
            _ => return Err(Miss::OtherTraffic),
        };
        ether_type = u16::from_be_bytes(field(rest, type_at, part)?);
        rest = &rest[type_at + 2..];
    }
}

pub fn behind_llc(bytes: &[u8]) -> Packet<'_> {
    match bytes.len() < SNAP.len() && bytes.starts_with(&SNAP[..1]) {
        true => Err(Miss::Short("LLC header")),
        false => by_type(0, bytes),
    }
}
