//! pcap and pcapng files, down to their UDP datagrams.
#![no_main]

#[allow(dead_code, reason = "the command line uses the rest")]
#[path = "../../src/bin/relaykit/decode/capture/mod.rs"]
mod capture;

use relaykit::wire::{aodv, clsf, olsr};

const PORTS: [u16; 3] = [olsr::PORT, aodv::PORT, clsf::PORT];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(mut capture) = capture::Capture::open(bytes, &PORTS) else { return };
    let mut last_frame = 0;
    for found in &mut capture {
        let stamp = match found {
            Ok(datagram) => {
                assert!(PORTS.contains(&datagram.port) && datagram.payload.len() <= bytes.len());
                datagram.stamp
            }
            Err(malformed) => malformed.stamp,
        };
        assert!(stamp.frame > 0 && stamp.time.is_none_or(f64::is_finite));
        last_frame = last_frame.max(stamp.frame);
    }
    assert!(last_frame <= capture.finish().0.frames);
});
