//! Sequences of C calls, with live handles, null and misaligned pointers, and any values.
//!
//! libFuzzer stops at a panic even though the ABI would have caught it.
#![no_main]

#[macro_use]
mod caller;
mod codecs;
mod nodes;
mod rivals;
mod runs;
mod schemes;
mod select;

const MOST_CALLS: usize = 200;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let c = &mut caller::Caller::new(bytes);
    let (mut nodes, mut runs) = (nodes::Nodes::new(), runs::Runs::new());
    // One level for each input makes sequences long enough to build up state.
    let level = c.input.below(9);
    for _ in 0..MOST_CALLS {
        match level {
            _ if c.input.is_empty() => break,
            0..4 => nodes.step(c),
            4..6 if c.input.rarely() => nodes.configure(c),
            4..6 => runs.step(c, &nodes.config),
            6 => codecs::step(c),
            7 => rivals::step(c),
            _ => select::step(c),
        }
    }
});
