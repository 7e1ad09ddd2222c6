//! Application messages along CBL's chain: directed, GeoAnycast and GeoBroadcast (section III-D of
//! the paper).

use super::{Transit, Verdict};
use crate::protocol::olsr::neighbour::{Neighbour, Neighbours};
use crate::protocol::{Error, Scope};
use crate::select::cbl::Choice;
use crate::types::{Addr, Motion, Origin, Point, Time};
use crate::wire::olsr::{APPLICATION, Area, Direction, Marks, Target};

const ALONG: Direction = Direction::CHAIN_UP.union(Direction::CHAIN_DOWN);
/// The paper's "1001xxxx": a GeoBroadcast that has reached its area.
const LOCAL: Direction = Direction::BROADCAST.union(Direction::LEAVES);

/// A node's place in the chain at one instant.
pub(super) struct Chain<'a> {
    pub now: Time,
    pub own: Addr,
    pub motion: Motion,
    pub choice: Choice,
    pub range: f64,
    pub origin: Origin,
    pub neighbours: &'a Neighbours,
}

#[derive(Clone, Copy)]
struct Zone {
    centre: Point,
    radius: f64,
}

impl Zone {
    fn holds(&self, point: Point) -> bool {
        point.distance(self.centre) <= self.radius
    }
}

impl Transit<'_> {
    fn direction(&self) -> Direction {
        Direction::from_bits_truncate(self.header.kind)
    }

    fn direct(&mut self, direction: Direction, up: Option<Addr>, down: Option<Addr>) {
        let named = |bit, next: Option<Addr>| {
            next.filter(|_| direction.contains(bit)).unwrap_or(Addr::NONE)
        };
        self.header.kind = direction.bits() | APPLICATION;
        (self.body.up, self.body.down) =
            (named(Direction::CHAIN_UP, up), named(Direction::CHAIN_DOWN, down));
    }
}

impl Chain<'_> {
    /// Addresses a message of this node's own. A leaf hands it to its branch.
    pub fn address(&self, scope: Scope, message: &mut Transit) -> Result<(), Error> {
        let direction = match scope {
            Scope::All | Scope::Around { .. } | Scope::Behind { .. } => return Ok(()),
            Scope::Chain(direction) => direction,
            Scope::GeoAnycast { centre, radius } | Scope::GeoBroadcast { centre, radius } => {
                let place = self.origin.to_lat_lon(centre);
                if place.latitude.abs() > 90.0 {
                    return Err(Error::Argument(format!(
                        "the area's centre {centre:?} lies beyond a pole"
                    )));
                }
                let (area, anycast) =
                    (Area::new(place, radius), matches!(scope, Scope::GeoAnycast { .. }));
                message.body.target =
                    if anycast { Target::GeoAnycast(area) } else { Target::GeoBroadcast(area) };
                self.side_of(centre)
            }
        };
        message.direct(direction, None, None);
        if self.choice.branch {
            self.relay(direction, message);
        } else {
            // Both fields, so that the branch is named even in a message that is for leaves only.
            let branch = self.choice.branch_choice.unwrap_or(Addr::NONE);
            (message.body.up, message.body.down) = (branch, branch);
        }
        Ok(())
    }

    /// Decides on a received message, and readdresses it for forwarding.
    pub fn steer(&self, sender: Option<&Neighbour>, message: &mut Transit) -> Verdict {
        let (heard, mut direction) = (message.direction(), message.direction());
        let named =
            [(Direction::CHAIN_UP, message.body.up), (Direction::CHAIN_DOWN, message.body.down)];
        let is_named = named.iter().any(|(_, next)| *next == self.own);
        named
            .iter()
            .filter(|(_, next)| *next != self.own)
            .for_each(|(bit, _)| direction.remove(*bit));
        let carries = is_named && self.choice.branch;
        match message.body.target {
            Target::Directed => {
                let from_own_branch =
                    sender.is_some_and(|sender| Some(sender.addr) == self.choice.branch_choice);
                let deliver = is_named || (from_own_branch && heard.contains(Direction::LEAVES));
                Verdict { deliver, forward: carries && self.relay(direction, message) }
            }
            Target::GeoAnycast(area) => {
                // A TTL of 1 marks the last hop: the sender saw this node in the area.
                let zone = self.zone(area);
                let last_hop = message.header.ttl == 0 && self.is_near(zone);
                let arrived = is_named && (last_hop || zone.holds(self.motion.position));
                Verdict {
                    deliver: arrived,
                    forward: carries && !arrived && self.relay(direction, message),
                }
            }
            Target::GeoBroadcast(area) => {
                let zone = self.zone(area);
                let forward = match heard.contains(Direction::BROADCAST) {
                    true => self.choice.branch && self.serves(zone),
                    false => carries && self.relay(direction, message),
                };
                Verdict { deliver: zone.holds(self.motion.position), forward }
            }
        }
    }

    /// Readdresses a message at a branch, and tells whether anybody is left to hear it.
    fn relay(&self, direction: Direction, message: &mut Transit) -> bool {
        message.direct(direction, self.choice.chain_up, self.choice.chain_down);
        let next = message.body.up.some().or(message.body.down.some());
        let (Target::GeoAnycast(area) | Target::GeoBroadcast(area)) = message.body.target else {
            return next.is_some() || direction.contains(Direction::LEAVES);
        };
        let zone = self.zone(area);
        let next_inside = next
            .and_then(|next| self.neighbours.get(next))
            .is_some_and(|next| self.is_in(zone, next));
        // Far from the area the road may bend, so only here does a change of side mean "passed".
        let chain_ends = next.is_none()
            || (self.is_near(zone) && self.side_of(zone.centre) != direction & ALONG);

        if matches!(message.body.target, Target::GeoBroadcast(_)) {
            if next_inside || chain_ends || self.serves(zone) {
                message.direct(LOCAL, None, None);
            }
            return true;
        }
        let others = self
            .neighbours
            .symmetric()
            .filter(|neighbour| neighbour.addr != message.header.originator);
        let inside = others.filter(|neighbour| self.is_in(zone, neighbour));
        let off_centre = |neighbour: &Neighbour| {
            self.position_of(neighbour).map_or(f64::MAX, |at| at.distance(zone.centre))
        };
        let most_central = inside
            .min_by(|a, b| off_centre(a).total_cmp(&off_centre(b)))
            .map(|neighbour| neighbour.addr);
        let last_hop = next.filter(|_| next_inside).or(most_central);
        if last_hop.is_some() {
            message.header.ttl = message.header.ttl.min(1);
            message.direct(direction, last_hop, last_hop);
        }
        last_hop.is_some() || !chain_ends
    }

    /// Whether this branch or one of its leaves is in the area.
    fn serves(&self, zone: Zone) -> bool {
        let mut leaves = self
            .neighbours
            .symmetric()
            .filter(|neighbour| neighbour.marks.contains(Marks::BRANCH_CHOICE));
        zone.holds(self.motion.position) || leaves.any(|leaf| self.is_in(zone, leaf))
    }

    fn is_near(&self, zone: Zone) -> bool {
        self.motion.position.distance(zone.centre) <= zone.radius + self.range
    }

    fn side_of(&self, point: Point) -> Direction {
        if self.motion.lead_of(point) >= 0.0 { Direction::CHAIN_UP } else { Direction::CHAIN_DOWN }
    }

    fn zone(&self, area: Area) -> Zone {
        Zone { centre: self.origin.to_point(area.centre()), radius: area.metres() }
    }

    fn position_of(&self, neighbour: &Neighbour) -> Option<Point> {
        neighbour.report.motion_at(self.now).map(|motion| motion.position)
    }

    fn is_in(&self, zone: Zone, neighbour: &Neighbour) -> bool {
        self.position_of(neighbour).is_some_and(|position| zone.holds(position))
    }
}
