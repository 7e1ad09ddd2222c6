use std::ops::{Add, Mul, Sub};

/// A position or displacement on the plane, in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// East.
    pub x: f64,
    /// North.
    pub y: f64,
}

impl Point {
    /// The point `x` metres east and `y` metres north of the origin.
    pub const fn new(x: f64, y: f64) -> Point {
        Point { x, y }
    }

    /// The distance to `other`.
    pub fn distance(self, other: Point) -> f64 {
        (self - other).length()
    }

    pub(crate) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub(crate) fn dot(self, other: Point) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// The lesser of each coordinate.
    #[cfg(feature = "trace")]
    pub(crate) fn min(self, other: Point) -> Point {
        Point::new(self.x.min(other.x), self.y.min(other.y))
    }

    /// The greater of each coordinate.
    #[cfg(feature = "trace")]
    pub(crate) fn max(self, other: Point) -> Point {
        Point::new(self.x.max(other.x), self.y.max(other.y))
    }

    pub(crate) fn is_finite(self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }
}

impl Add for Point {
    type Output = Point;
    fn add(self, other: Point) -> Point {
        Point::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Point;
    fn sub(self, other: Point) -> Point {
        Point::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Point;
    fn mul(self, factor: f64) -> Point {
        Point::new(self.x * factor, self.y * factor)
    }
}

/// Where a node is and how it moves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// Metres from the origin.
    pub position: Point,
    /// Metres per second, never negative.
    pub speed: f64,
    /// Degrees clockwise from north, as in SUMO. A stopped node still has one.
    pub heading: f64,
}

impl Motion {
    /// From a position, a speed in m/s and a heading in degrees clockwise from north.
    pub const fn new(position: Point, speed: f64, heading: f64) -> Motion {
        Motion { position, speed, heading }
    }

    /// From a velocity in m/s. A node that stands still gets `last_heading`.
    pub fn from_velocity(position: Point, velocity: Point, last_heading: f64) -> Motion {
        let speed = velocity.length();
        let heading = match speed == 0.0 {
            true => last_heading,
            false => velocity.x.atan2(velocity.y).to_degrees().rem_euclid(360.0),
        };
        Motion { position, speed, heading }
    }

    /// Metres per second east and north.
    pub fn velocity(&self) -> Point {
        self.forward() * self.speed
    }

    /// The motion `secs` seconds later, at constant velocity.
    pub fn after(&self, secs: f64) -> Motion {
        Motion { position: self.position + self.velocity() * secs, ..*self }
    }

    /// The unit vector along the heading.
    pub(crate) fn forward(&self) -> Point {
        let (sin, cos) = self.heading.to_radians().sin_cos();
        Point::new(sin, cos)
    }

    /// How far `point` lies ahead, along the heading; negative when it is behind.
    pub(crate) fn lead_of(&self, point: Point) -> f64 {
        (point - self.position).dot(self.forward())
    }

    /// The angle between two headings, from 0 to 180 degrees.
    pub(crate) fn angle_to(&self, other: &Motion) -> f64 {
        let turn = (self.heading - other.heading).rem_euclid(360.0);
        turn.min(360.0 - turn)
    }

    /// Whether every field is a finite number and the speed is not negative.
    pub(crate) fn is_valid(&self) -> bool {
        self.position.is_finite()
            && self.heading.is_finite()
            && (0.0..f64::INFINITY).contains(&self.speed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_run_clockwise_from_north() {
        let heading = |x, y| Motion::from_velocity(Point::default(), Point::new(x, y), 7.0).heading;
        assert_eq!([heading(0.0, 1.0), heading(1.0, 0.0), heading(-1.0, 0.0)], [0.0, 90.0, 270.0]);
        assert_eq!(heading(0.0, 0.0), 7.0);
    }

    #[test]
    fn the_angle_between_headings_wraps_at_north() {
        let towards = |heading| Motion::new(Point::default(), 1.0, heading);
        assert_eq!(towards(350.0).angle_to(&towards(20.0)), 30.0);
    }
}
