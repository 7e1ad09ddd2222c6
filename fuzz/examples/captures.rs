//! pcap and pcapng files, down to their messages.
#![no_main]

use relaykit::capture::{Decoder, Item, Options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(mut decoder) = Decoder::open(bytes, &Options::default()) else { return };
    let (mut last_frame, mut found) = (0, 0);
    for item in &mut decoder {
        let stamp = match item {
            Item::Message(message) => message.stamp,
            Item::Malformed(malformed) => malformed.stamp,
            _ => continue,
        };
        assert!(stamp.frame > 0 && stamp.time.is_none_or(f64::is_finite));
        last_frame = last_frame.max(stamp.frame);
        found += 1;
    }
    let summary = decoder.finish();
    assert!(last_frame <= summary.tally.frames);
    assert_eq!(found, summary.malformed + summary.counts.values().sum::<u64>());
});
