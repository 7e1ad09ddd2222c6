//! Study files. Whatever is accepted must have something to run, within the limit.
#![no_main]

use relaykit::study::internal::study_file;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match study_file::parse(bytes) {
        Ok(study) => {
            let runs = study.parts.iter().map(|part| {
                let cases: usize = part.sweep.iter().map(|(_, values)| values.len()).product();
                let sources = part.scenarios.len() + part.traces.len();
                cases * part.protocols.len() * part.seeds.len() * sources
            });
            assert!(runs.clone().all(|runs| runs > 0));
            assert!((1..=study_file::MAX_RUNS).contains(&runs.sum()));
        }
        Err(refusal) => {
            assert!(!refusal.message.is_empty());
            assert!(refusal.line.is_none_or(|line| (1..=bytes.len() + 1).contains(&line)));
        }
    }
});
