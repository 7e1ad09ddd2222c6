//! Files of buildings and of road-side units. Whatever is accepted must have finite places.
#![no_main]

use relaykit::trace::{Buildings, ReadOptions, Trace};

const OPTIONS: [(&str, &str); 5] = [
    ("decimal", "auto"),
    ("decimal", "comma"),
    ("decimal", "point"),
    ("encoding", "shift_jis"),
    ("strict", "true"),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = ReadOptions::default();
    let (key, value) = OPTIONS[bytes.len() % OPTIONS.len()];
    options.set(key, value).unwrap();
    for table in ["time,id,x,y\n0,a,0,0\n9,a,90,0\n", "time,id,lon,lat\n0,a,7,45\n"] {
        let trace = Trace::read(table.as_bytes(), &ReadOptions::default()).unwrap();
        if let Ok(buildings) = Buildings::read(bytes, trace.origin()) {
            for (number, outline) in buildings.outlines().iter().enumerate() {
                assert!(outline.len() >= 3 && outline.iter().all(|at| (at.x + at.y).is_finite()));
                if let Some(building) = buildings.courtyard_of(number) {
                    assert!(building < buildings.outlines().len());
                    assert_eq!(buildings.courtyard_of(building), None);
                }
            }
        }
        if let Ok(with_units) = trace.read_roadside_units_with(bytes, &options) {
            assert_eq!(with_units.roadside_units().start, 1);
            for unit in &with_units.tracks()[1..] {
                let at = unit.motion_at(trace.end()).unwrap().position;
                assert!((at.x + at.y).is_finite());
            }
        }
    }
});
