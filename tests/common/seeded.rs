//! Property tests that try the same cases on every run.

use proptest::test_runner::{Config, RngSeed};

/// `PROPTEST_CASES` asks for a longer run of the same sequence.
pub fn cases(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |text| text.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(3626), failure_persistence: None, ..Config::default() }
}
