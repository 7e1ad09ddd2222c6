//! The limits of a flooded message, in front of its payload, for any protocol that floods: a hop limit
//! for a host's own packet such as an IP multicast, or the area of a warning.

use super::Reader;
use crate::types::{Motion, Point};

/// The first bytes of such a message. They are no text and no small number, so that an application's
/// own message will not start with them.
const MARK: [u8; 6] = [0xF5, 0x9E, 0x72, 0x6B, 0xC1, 0x3D];
/// The byte after the mark.
const PACKET: u8 = 1;
const AROUND: u8 = 2;
const BEHIND: u8 = 3;
/// Positions go as whole numbers of this many metres.
const STEP: f64 = 0.01;
const HEADING_STEPS: f64 = 65_536.0;

/// A disc, or its half that lies behind a vehicle at the centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub centre: Point,
    pub radius: f64,
    /// The vehicle's heading.
    pub behind: Option<f64>,
}

impl Area {
    pub fn contains(&self, at: Point) -> bool {
        let is_behind = |heading| {
            let (ahead, way) =
                (Motion::new(self.centre, 1.0, heading).velocity(), at - self.centre);
            ahead.x * way.x + ahead.y * way.y <= STEP
        };
        self.centre.distance(at) <= self.radius + STEP && self.behind.is_none_or(is_behind)
    }
}

/// What keeps a message from going everywhere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    /// It is a packet for the hosts' network layer, and may make this many hops.
    Hops(u8),
    /// Only the nodes in this area deliver it and send it on.
    Area(Area),
}

/// The mark, a byte for the kind of limit, the limit, and the contents.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Envelope<'a> {
    pub limit: Limit,
    pub contents: &'a [u8],
}

impl<'a> Envelope<'a> {
    /// The bytes in front of a packet.
    pub const PACKET_OVERHEAD: usize = MARK.len() + 2;

    /// `None` for a message without limits.
    pub fn parse(message: &'a [u8]) -> Option<Self> {
        let mut reader = Reader::new(message.strip_prefix(&MARK)?);
        let limit = match reader.array().ok().map(|[kind]| kind)? {
            PACKET => Limit::Hops(reader.array().ok().map(|[limit]| limit)?),
            kind @ (AROUND | BEHIND) => {
                let mut metres = || Some(f64::from(reader.u32().ok()? as i32) * STEP);
                let (centre, radius) = (Point::new(metres()?, metres()?), metres()?);
                let heading = f64::from(reader.u16().ok()?) * 360.0 / HEADING_STEPS;
                Limit::Area(Area { centre, radius, behind: (kind == BEHIND).then_some(heading) })
            }
            _ => return None,
        };
        Some(Envelope { limit, contents: reader.rest() })
    }

    /// The hop limit of any message.
    pub fn hop_limit_of(message: &[u8]) -> u8 {
        match Envelope::parse(message) {
            Some(Envelope { limit: Limit::Hops(limit), .. }) => limit,
            _ => u8::MAX,
        }
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = MARK.to_vec();
        match self.limit {
            Limit::Hops(limit) => bytes.extend([PACKET, limit]),
            Limit::Area(Area { centre, radius, behind }) => {
                bytes.push(if behind.is_some() { BEHIND } else { AROUND });
                let steps =
                    [centre.x, centre.y, radius].map(|metres| (metres / STEP).round() as i32);
                bytes.extend(steps.into_iter().flat_map(i32::to_be_bytes));
                let heading = behind.unwrap_or(0.0) / 360.0 * HEADING_STEPS;
                bytes.extend((heading.round() as i64 as u16).to_be_bytes());
            }
        }
        bytes.extend_from_slice(self.contents);
        bytes
    }
}
