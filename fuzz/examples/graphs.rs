//! Graphs of every format. Whatever is accepted must be a simple undirected graph.
#![no_main]

use relaykit::trace::{Graph, ReadOptions};

const OPTIONS: [(&str, &str); 6] = [
    ("format", "edges"),
    ("format", "matrix"),
    ("format", "adjacency"),
    ("columns", "-,source,target"),
    ("columns", "source=u,target=v"),
    ("strict", "true"),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut chosen = ReadOptions::default();
    let (key, value) = OPTIONS[bytes.len() % OPTIONS.len()];
    chosen.set(key, value).unwrap();
    [ReadOptions::default(), chosen].iter().for_each(|options| check(bytes, options));
});

fn check(bytes: &[u8], options: &ReadOptions) {
    let graph = match Graph::read(bytes, options) {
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
}
