//! Files of buildings and of road-side units. Whatever is accepted must have finite places.
#![no_main]

use relaykit::trace::{Buildings, ReadOptions, Trace};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for table in ["time,id,x,y\n0,a,0,0\n9,a,90,0\n", "time,id,lon,lat\n0,a,7,45\n"] {
        let trace = Trace::read(table.as_bytes(), &ReadOptions::default()).unwrap();
        for outline in Buildings::read(bytes, trace.origin()).iter().flat_map(Buildings::outlines) {
            assert!(outline.len() >= 3 && outline.iter().all(|at| (at.x + at.y).is_finite()));
        }
        if let Ok(with_units) = trace.read_roadside_units(bytes) {
            assert_eq!(with_units.roadside_units().start, 1);
            for unit in &with_units.tracks()[1..] {
                let at = unit.motion_at(trace.end()).unwrap().position;
                assert!((at.x + at.y).is_finite());
            }
        }
    }
});
