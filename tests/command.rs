//! The tests that run the `relaykit` command. They are one program, so that what they share is
//! compiled once.
#![cfg(all(feature = "cli", unix))]

mod cli;
mod common;
mod decode;
mod released;
mod report;
mod sweep;
