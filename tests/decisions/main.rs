//! Decision functions against slow, literal readings of their sources.

mod cbl;
mod cluster;
mod mpr;
mod optimum;
#[path = "../common/seeded.rs"]
mod seeded;
