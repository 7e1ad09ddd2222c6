//! Lists of links. Whatever is accepted must be a simple undirected graph.
#![no_main]

use relaykit::trace::{Graph, ReadOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let graph = match Graph::read(bytes, &ReadOptions::default()) {
        Ok(graph) => graph,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let mut names = graph.names().to_vec();
    names.sort();
    assert!(!names.is_empty() && names.is_sorted_by(|a, b| a < b));
    for a in 0..names.len() {
        assert!(graph.neighbours(a).is_sorted_by(|a, b| a < b));
        assert!(graph.neighbours(a).all(|b| a != b && graph.neighbours(b).any(|back| back == a)));
    }
});
