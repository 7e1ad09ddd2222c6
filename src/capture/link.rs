//! From a frame to the IPv4 packets in it.

use super::error::Error;
use super::ethertype::by_type;
use super::frame::{Frame, Miss, Packet, after, field};
use super::ipv6::over_ipv6;
use super::wifi;

// Linux's ARPHRD numbers.
const HARDWARE_WIFI: u16 = 801;
const HARDWARE_RADIOTAP: u16 = 803;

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

pub fn unsupported(link_type: u16, place: &str) -> Error {
    Error(format!(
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
            12 | 101 | 228 | 229 => Link::Raw,
            105 => Link::Wifi,
            113 => Link::Cooked,
            127 => Link::Radiotap,
            276 => Link::CookedV2,
            _ => return None,
        })
    }

    /// A frame has one packet, unless it is an 802.11 aggregate.
    pub fn packets<'a>(self, frame: &Frame<'a>) -> Vec<Packet<'a>> {
        let bytes = frame.bytes;
        let typed = |type_at, len, part| {
            by_type(u16::from_be_bytes(field(bytes, type_at, part)?), after(bytes, len, part)?)
        };
        // A Linux cooked header stands in for the link's own, except on a monitor interface.
        let cooked = |hardware_at, type_at, len| {
            const PART: &str = "Linux cooked header";
            match u16::from_be_bytes(field(bytes, hardware_at, PART)?) {
                HARDWARE_WIFI => wifi::packets(after(bytes, len, PART)?, false),
                HARDWARE_RADIOTAP => wifi::behind_radiotap(frame, after(bytes, len, PART)?),
                _ => Ok(vec![typed(type_at, len, PART)]),
            }
        };
        let packets = match self {
            Link::Ethernet => Ok(vec![typed(12, 14, "Ethernet header")]),
            Link::Cooked => cooked(2, 14, 16),
            Link::CookedV2 => cooked(8, 0, 20),
            Link::Ppp => Ok(vec![ppp(bytes)]),
            Link::Raw if bytes.first().is_some_and(|byte| byte >> 4 == 6) => Err(over_ipv6(bytes)),
            Link::Raw => Ok(vec![Ok(bytes)]),
            Link::Wifi => wifi::packets(bytes, false),
            Link::Radiotap => wifi::behind_radiotap(frame, bytes),
        };
        packets.unwrap_or_else(|miss| vec![Err(miss)])
    }
}

/// ns-3 writes the protocol number alone; others put HDLC's address and control before it.
fn ppp(bytes: &[u8]) -> Packet<'_> {
    match bytes.strip_prefix(&[0xFF, 0x03]).unwrap_or(bytes) {
        [0x00, 0x21, packet @ ..] | [0x21, packet @ ..] => Ok(packet),
        [0x00, 0x57, packet @ ..] | [0x57, packet @ ..] => Err(over_ipv6(packet)),
        [] | [_] => Err(Miss::Short("PPP header")),
        _ => Err(Miss::OtherTraffic),
    }
}
