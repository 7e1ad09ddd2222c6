//! Nodes under lasting faults and past their limits, with their heap watched.

mod allocations;
mod day;
mod heap;
mod limits;
mod net;
