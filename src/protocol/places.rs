//! Between the host's metres and the places that messages carry.

use super::context::Context;
use crate::types::{Motion, Origin, Point};
use crate::wire::Place;
use crate::wire::olsr::Mobility;

pub(super) fn to_place(origin: &Origin, point: Point) -> Place {
    Place::new(origin.to_lat_lon(point))
}

pub(super) fn to_point(origin: &Origin, place: Place) -> Point {
    origin.to_point(place.degrees())
}

/// Where this node is now.
pub(super) fn own_place(origin: &Origin, cx: &Context) -> Place {
    to_place(origin, cx.motion_now().unwrap_or_default().position)
}

/// This node's motion in the units of the wire.
pub(super) fn own_mobility(cx: &Context, origin: &Origin, branch: bool) -> Mobility {
    let motion = cx.motion_now().unwrap_or_default();
    Mobility::new(origin.to_lat_lon(motion.position), motion.speed, motion.heading, branch)
}

/// A neighbour's motion in the host's metres. A position on the wire repeats every 18 km, so the
/// one nearest to this node's last reported position is meant.
pub(super) fn received_motion(cx: &Context, origin: &Origin, mobility: Mobility) -> Motion {
    let own = origin.to_lat_lon(cx.motion.map(|(_, motion)| motion.position).unwrap_or_default());
    Motion::new(
        origin.to_point(mobility.place_near(own)),
        mobility.metres_per_second(),
        mobility.degrees(),
    )
}
