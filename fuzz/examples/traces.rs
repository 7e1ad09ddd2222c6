//! Mobility files of every format. Whatever is accepted must give finite motion, and be writable.
#![no_main]

use std::io;

use relaykit::trace::{ReadOptions, Trace};
use relaykit::types::{Point, Time};

const OPTIONS: [(&str, &str); 22] = [
    ("coordinates", "degrees"),
    ("coordinates", "metres"),
    ("decimal", "comma"),
    ("encoding", "shift_jis"),
    ("encoding", "utf-16le"),
    ("max_gap", "never"),
    ("max_gap", "0.5"),
    ("max_samples", "5"),
    ("columns", "time,id,x,y,speed"),
    ("columns", "id,time,lat,lon"),
    ("columns", "date,time,point(lon-lat)"),
    ("columns", "id=b,x(ft)=a"),
    ("format", "bonnmotion"),
    ("format", "bonnmotion-3d"),
    ("format", "the-one"),
    ("frame_rate", "25"),
    ("date_order", "mdy"),
    ("time_window", "1..15"),
    ("time_window", "2019-05-06 10:00:10.."),
    ("area", "0,0,120,60"),
    ("strict", "true"),
    ("coordinates", "auto"),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the option, so that every input is a file that the command line can open.
    let mut chosen = ReadOptions::default();
    let (key, value) = OPTIONS[bytes.len() % OPTIONS.len()];
    chosen.set(key, value).unwrap();
    for options in [ReadOptions::default(), chosen] {
        match Trace::read(bytes, &options) {
            Ok(trace) => check(&trace),
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
});

fn check(trace: &Trace) {
    assert!(trace.start() <= trace.end());
    assert!(trace.bounds().is_some_and(|(low, high)| is_finite(low) && is_finite(high)));
    for track in trace.tracks() {
        let mut last = Time::MIN;
        for (from, until) in track.spells() {
            assert!(last <= from && from <= until);
            last = until;
            for time in [from, Time::from_nanos(from.as_nanos().midpoint(until.as_nanos()))] {
                let motion = track.motion_at(time).expect("a node is present during its spell");
                assert!(is_finite(motion.position) && motion.heading.is_finite(), "{motion:?}");
                assert!(motion.speed.is_finite() && motion.speed >= 0.0, "{motion:?}");
            }
        }
    }
    let _ = trace.snapshot(trace.start(), Time::from_secs(30));
    let _ = (trace.write_csv(io::sink()), trace.write_ns2(io::sink()), trace.write_svg(io::sink()));
}

fn is_finite(point: Point) -> bool {
    point.x.is_finite() && point.y.is_finite()
}
