//! Decision functions against slow, literal readings of their sources.

mod cbl;
mod mpr;
#[path = "../common/seeded.rs"]
mod seeded;
