//! Decision functions against slow, literal readings of their sources.

mod cbl;
mod cluster;
mod mpr;
mod optimum;
