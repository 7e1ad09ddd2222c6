//! The tests that call the library. They are one program, so that what they share is compiled once.

mod codecs;
#[cfg(feature = "trace")]
mod common;
mod decisions;
mod protocols;
#[path = "common/seeded.rs"]
mod seeded;
#[cfg(feature = "trace")]
mod trace;
