use crate::types::Motion;

/// Seconds until two nodes that keep their velocities are more than `range` metres apart.
///
/// It is infinite for equal velocities, and 0 for nodes that are already out of range. This is
/// equation 1 of the CBL paper, with `(ad - bc)²` under the root.
///
/// ```
/// use relaykit::select::connection_time;
/// use relaykit::types::{Motion, Point};
///
/// let slow = Motion::new(Point::new(0.0, 0.0), 20.0, 90.0);
/// let fast = Motion::new(Point::new(300.0, 0.0), 30.0, 90.0);
/// assert!((connection_time(&fast, &slow, 500.0) - 20.0).abs() < 1e-9);
/// ```
pub fn connection_time(i: &Motion, j: &Motion, range: f64) -> f64 {
    let (velocity, offset) = (i.velocity() - j.velocity(), i.position - j.position);
    let (a, b, c, d) = (velocity.x, offset.x, velocity.y, offset.y);
    let speed_squared = a * a + c * c;
    if offset.length() > range {
        return 0.0;
    }
    // Headings of 0° and 360° differ only by rounding.
    if speed_squared < 1e-18 {
        return f64::INFINITY;
    }
    let root = (speed_squared * range * range - (a * d - b * c).powi(2)).max(0.0).sqrt();
    ((root - (a * b + c * d)) / speed_squared).max(0.0)
}
