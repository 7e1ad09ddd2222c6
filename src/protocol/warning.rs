//! What a node says when it finds itself outside its protocol's assumptions.

/// Counts something that is dropped because a table or queue is at its limit, and warns of that limit
/// by name, as in `over_limit!(cx, "the duplicate set")`.
macro_rules! over_limit {
    ($cx:expr, $full:literal) => {
        $cx.over_limit(concat!("has no room left in ", $full))
    };
}

pub(super) const NO_MOTION: &str = "needs its position and velocity, and the host has reported \
    none: give the node a mobility model";
pub(super) const NO_ENERGY: &str = "elects by residual energy, and the host has reported none, so \
    nodes tie and addresses decide: give the node a battery";
pub(super) const NO_RANGE: &str = "predicts links from the radio's range, which is unset, so it \
    assumes 500 m and delivers less on any other: set range (Range in ns-3)";
pub(super) const BEYOND_RANGE: &str = "hears nodes well beyond the range that it assumes, so its \
    predictions of links are off: it expects a disc whose radius is range (Range in ns-3)";
pub(super) const NEVER_MOVED: &str = "builds chains along the direction of travel, and has nodes \
    that have never moved: these head north, so a row from west to east may deliver nothing";
pub(super) const NO_DESTINATION: &str = "routes by the destination's position, and the host has \
    given none, so only neighbours are reached: report packets with a header and a position";
pub(super) const TCS_EXPIRE_AFAR: &str = "sends only every eighth TC to distant nodes, and it expires \
    before the next, so long routes come and go: set topology_hold_time above 8 x tc_interval, or \
    fish_eye=false";
