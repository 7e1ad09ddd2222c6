//! Buildings, for a host's own channel.

use std::sync::Arc;

use libc::c_char;

use super::guard::{Handle, call, create, free, give_text, opaque, out, shared, text};
use super::status::{bad_argument, rk_error, rk_status};
use super::trace::{lines, rk_trace};
use crate::channel::{Losses, Memo, Obstacles};
use crate::trace::Buildings;
use crate::types::Point;

/// The most loss that is worked out, in dB. No radio is heard behind as much.
pub const RK_MAX_BUILDING_LOSS: i32 = 150;

/// The outlines of buildings, in a spatial index.
pub struct rk_buildings(Handle<Arc<Obstacles>>);
opaque!(rk_buildings, Arc<Obstacles>, "buildings");

/// Reads the buildings of a SUMO polygon file. If it is in degrees, `trace` is the one in degrees
/// that it goes with; otherwise that may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_buildings_open(
    path: *const c_char,
    trace: *const rk_trace,
    buildings: *mut *mut rk_buildings,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            create(buildings, || {
                let origin = if trace.is_null() { None } else { shared(trace)?.origin() };
                Ok(Arc::new(Obstacles::new(Buildings::open(text(path, "path")?, origin)?)))
            })
        })
    }
}

/// Frees buildings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_buildings_free(buildings: *mut rk_buildings) {
    unsafe { free(buildings) }
}

/// Gives what the reader had to leave out, a line for each thing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_buildings_warnings(
    buildings: *const rk_buildings,
    text: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            give_text(&lines(shared(buildings)?.buildings.warnings()), text, capacity, size)
        })
    }
}

/// Gives the loss between two points, at `wall_db` for each wall and `metre_db` for each metre
/// inside, up to RK_MAX_BUILDING_LOSS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_buildings_loss(
    buildings: *const rk_buildings,
    from_x: f64,
    from_y: f64,
    to_x: f64,
    to_y: f64,
    wall_db: f64,
    metre_db: f64,
    loss_db: *mut f64,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (place, ends) =
                (out(loss_db, "loss_db")?, [Point::new(from_x, from_y), Point::new(to_x, to_y)]);
            let is_loss = |db: f64| db.is_finite() && db >= 0.0;
            if !(ends.iter().all(|end| end.is_finite()) && is_loss(wall_db) && is_loss(metre_db)) {
                return Err(bad_argument(
                    "the points and losses must be finite, and the losses not negative",
                ));
            }
            let losses = Losses { wall: wall_db, metre: metre_db };
            let most = f64::from(RK_MAX_BUILDING_LOSS);
            let loss = shared(buildings)?.loss(ends, losses, most, &mut Memo::default());
            place.put(loss.unwrap_or(most))
        })
    }
}
