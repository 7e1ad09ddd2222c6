//! Study files. Whatever is accepted must have something to run, within the limit.
#![no_main]

#[allow(dead_code, reason = "the command line uses the rest")]
#[path = "../../src/bin/relaykit/sweep/study.rs"]
mod study;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let runs = |part: &study::Part| {
        let cases: usize = part.sweep.iter().map(|(_, values)| values.len()).product();
        cases * part.protocols.len() * part.seeds.len() * (part.scenarios.len() + part.traces.len())
    };
    match study::parse(bytes) {
        Ok(study) => {
            assert!(study.parts.iter().all(|part| runs(part) > 0));
            assert!((1..=study::MAX_RUNS).contains(&study.parts.iter().map(runs).sum()));
        }
        Err(refusal) => {
            assert!(!refusal.message.is_empty());
            assert!(refusal.line.is_none_or(|line| (1..=bytes.len() + 1).contains(&line)));
        }
    }
});
