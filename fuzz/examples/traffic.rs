//! Tables of traffic. Whatever is accepted must have a row.
#![no_main]

use relaykit::trace::{ReadOptions, Trace};

const MOVEMENT: &str = "time,id,x,y\n0,a,0,0\n30,a,90,0\n5,b,9,0\n20,b,9,9\n0,7,1,1\n30,7,2,2\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let trace = Trace::read(MOVEMENT.as_bytes(), &ReadOptions::default()).unwrap();
    if let Ok(rows) = trace.count_traffic(bytes) {
        assert!((1..=bytes.len()).contains(&rows));
    }
});
