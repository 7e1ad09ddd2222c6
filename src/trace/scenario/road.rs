//! The roads and demand of S1 to S9, after Rivoirard, Wahl and Sondi (IEEE T-ITS 21(3), 2020),
//! Table III. The built-in traffic model and the SUMO inputs both start from here.

use crate::types::Point;

/// 130 km/h.
pub const SPEED_LIMIT: f64 = 36.11;
pub const LANES: usize = 3;
/// How far a ramp reaches along the road and away from it.
pub const RAMP: Point = Point::new(300.0, 60.0);
/// The space that a standing vehicle leaves in front.
pub const MIN_GAP: f64 = 2.5;

/// The paper's R1, R2 and R3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    OneWay,
    TwoWay,
    Ramps,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    Through,
    Exit,
    Entry,
}

/// A kind of vehicle. What the paper leaves open is SUMO's default for the class, except for the
/// speeds, which bring the number of vehicles on the road close to the paper's Table IV.
pub struct Class {
    pub name: &'static str,
    pub length: f64,
    pub acceleration: f64,
    pub deceleration: f64,
    /// The wanted speed as a share of the limit: mean, deviation, least and most.
    pub speed_factor: [f64; 4],
}

pub const CAR: Class = Class {
    name: "car",
    length: 4.5,
    acceleration: 2.6,
    deceleration: 4.5,
    speed_factor: [1.03, 0.1, 0.7, 1.3],
};

pub const TRUCK: Class = Class {
    name: "truck",
    length: 12.0,
    acceleration: 1.3,
    deceleration: 4.0,
    speed_factor: [0.8, 0.05, 0.6, 0.9],
};

/// A Poisson stream of one class on one route.
pub struct Flow {
    pub id: String,
    pub class: &'static Class,
    pub route: Route,
    pub per_second: f64,
}

pub struct Road {
    pub layout: Layout,
    pub length: f64,
    /// Per hour and direction.
    pub cars: f64,
    pub trucks: f64,
}

impl Road {
    /// Direction 0 runs east and direction 1 west.
    pub fn directions(&self) -> usize {
        if self.layout == Layout::OneWay { 1 } else { 2 }
    }

    pub fn exit(&self) -> f64 {
        0.36 * self.length
    }

    pub fn entry(&self) -> f64 {
        0.6 * self.length
    }

    /// The point `along` a carriageway and `aside` metres to the right of its inner edge.
    pub fn point(&self, direction: usize, along: f64, aside: f64) -> Point {
        match direction {
            0 => Point::new(along, 98.0 - aside),
            _ => Point::new(self.length - along, 102.0 + aside),
        }
    }

    /// With ramps, half of the vehicles cross, a quarter leave and a quarter join, and the
    /// carriageway carries the whole demand before the exit and after the entry.
    pub fn flows(&self, direction: usize) -> Vec<Flow> {
        let routes: &[_] = match self.layout {
            Layout::Ramps => {
                &[(Route::Through, 2.0 / 3.0), (Route::Exit, 1.0 / 3.0), (Route::Entry, 1.0 / 3.0)]
            }
            _ => &[(Route::Through, 1.0)],
        };
        let numbered = routes.iter().zip(direction * routes.len()..);
        let flows = numbered.flat_map(|(&(route, share), number)| {
            [(&CAR, self.cars), (&TRUCK, self.trucks)].map(|(class, per_hour)| Flow {
                id: format!("{}{number}", class.name),
                class,
                route,
                per_second: per_hour * share / 3600.0,
            })
        });
        flows.filter(|flow| flow.per_second > 0.0).collect()
    }
}
