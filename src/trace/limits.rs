//! Sizes past which input is refused. Together they keep a reader under 1 GB of memory.

use super::Error;
use crate::types::Time;

pub const NODES: usize = 500_000;
/// The default for all nodes together. A gigabyte of SUMO's XML holds about 8 million.
pub const SAMPLES: usize = 20_000_000;
/// For one node of an ns-2 file. Running them takes several times their own memory.
pub const COMMANDS: usize = 500_000;
/// Of all buildings together. A large city has a few million.
pub const CORNERS: usize = 10_000_000;
/// Of the type of a building. Joining them takes several times their own memory.
pub const OPEN_LINES: usize = 500_000;
/// The corners that are compared with walls to find courtyards. A city takes a few for each corner.
pub const NESTING_STEPS: u64 = 2_000_000_000;
pub const ROADSIDE_UNITS: usize = 100_000;
pub const ID_BYTES: usize = 256;
/// A line, table row or XML tag. BonnMotion puts a node's whole path on one line.
pub const TOKEN_BYTES: u64 = 8 << 20;
pub const XML_DEPTH: usize = 16;
pub const UNPACKED_BYTES: u64 = 16 << 30;
/// Traces pack about 10 to 1, and gzip cannot pass 1,032 to 1.
pub const UNPACK_RATIO: u64 = 400;
/// The ratio means little until this much has been unpacked.
pub const UNPACK_GRACE_BYTES: u64 = 64 << 20;
/// Metres from the origin. Doubles still resolve a micrometre there.
pub const COORDINATE: f64 = 1e9;
/// Metres per second, as stated in a file.
pub const SPEED: f64 = 40_000.0;
/// The latest time that [`Time::from_secs_f64`] gives.
pub const HORIZON: Time = Time::from_secs(4_000_000_000);
/// The length of a generated trace or a snapshot.
const DURATION: Time = Time::from_secs(1_000_000);

pub fn check_duration(what: &str, duration: Time) -> Result<(), Error> {
    if duration <= Time::ZERO || duration > DURATION {
        let cause = format!("{what} must be above 0 s and at most {DURATION}, not {duration}");
        return Err(Error::new(cause));
    }
    Ok(())
}
