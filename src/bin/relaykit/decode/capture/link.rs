//! From a frame to the IPv4 packets in it.

use super::container::Frame;
use super::{Fault, Miss, after, field, wifi};

const IPV4: u16 = 0x0800;
/// 802.1Q, 802.1ad, and the tag that was used for the latter before it had a number.
const VLAN_TAGS: [u16; 3] = [0x8100, 0x88A8, 0x9100];
/// Up to here the type field is an 802.3 length, and LLC follows.
const LONGEST_802_3: u16 = 1500;
/// The LLC and SNAP headers in front of an EtherType (RFC 1042).
pub const SNAP: [u8; 6] = [0xAA, 0xAA, 0x03, 0, 0, 0];

/// The bytes from the start of an IPv4 header to the end of what carries it.
pub type Packet<'a> = Result<&'a [u8], Miss>;

#[derive(Clone, Copy)]
pub enum Link {
    Ethernet,
    Ppp,
    Raw,
    Wifi,
    Radiotap,
    Cooked,
    CookedV2,
}

pub fn unsupported(link_type: u16, place: &str) -> Fault {
    Fault(format!(
        "link type {link_type} at {place} is not supported; \
         Ethernet, 802.11, radiotap, raw IP, Linux cooked and PPP are"
    ))
}

impl Link {
    pub fn of(link_type: u16) -> Option<Link> {
        Some(match link_type {
            1 => Link::Ethernet,
            9 => Link::Ppp,
            // 12 is what Linux calls raw IP, and some writers do not translate it.
            12 | 101 | 228 => Link::Raw,
            105 => Link::Wifi,
            113 => Link::Cooked,
            127 => Link::Radiotap,
            276 => Link::CookedV2,
            _ => return None,
        })
    }

    /// One, unless it is an 802.11 aggregate.
    pub fn packets<'a>(self, frame: &Frame<'a>) -> Vec<Packet<'a>> {
        let bytes = frame.bytes;
        let typed = |type_at, len, part| {
            by_type(u16::from_be_bytes(field(bytes, type_at, part)?), after(bytes, len, part)?)
        };
        let packets = match self {
            Link::Ethernet => Ok(vec![typed(12, 14, "Ethernet header")]),
            Link::Cooked => Ok(vec![typed(14, 16, "Linux cooked header")]),
            Link::CookedV2 => Ok(vec![typed(0, 20, "Linux cooked header")]),
            Link::Ppp => Ok(vec![ppp(bytes)]),
            Link::Raw if bytes.first().is_some_and(|byte| byte >> 4 == 6) => Ok(vec![]),
            Link::Raw => Ok(vec![Ok(bytes)]),
            Link::Wifi => wifi::packets(bytes, false),
            Link::Radiotap => wifi::behind_radiotap(frame),
        };
        packets.unwrap_or_else(|miss| vec![Err(miss)])
    }
}

fn by_type(mut ether_type: u16, mut rest: &[u8]) -> Packet<'_> {
    loop {
        let (type_at, part) = match ether_type {
            IPV4 => return Ok(rest),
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

/// ns-3 writes the protocol number alone; others put HDLC's address and control before it.
fn ppp(bytes: &[u8]) -> Packet<'_> {
    match bytes.strip_prefix(&[0xFF, 0x03]).unwrap_or(bytes) {
        [0x00, 0x21, packet @ ..] | [0x21, packet @ ..] => Ok(packet),
        [] | [_] => Err(Miss::Short("PPP header")),
        _ => Err(Miss::OtherTraffic),
    }
}
