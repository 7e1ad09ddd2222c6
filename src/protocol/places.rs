//! Between the host's metres and the places that messages carry.

use super::context::Context;
use crate::types::{Origin, Point};
use crate::wire::Place;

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
