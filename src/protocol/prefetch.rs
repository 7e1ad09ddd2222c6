//! Loading a node's tables into the processor's cache before they are read.
//!
//! Between two receptions a simulator runs other nodes, so a node's tables have left the cache.
//! Asking for them first, one level of pointers at a time, lets the loads overlap: those of one
//! node for any host, and those of dozens in the standalone simulator. docs/architecture.md has
//! what this gains.

/// The bytes of a cache line.
pub(super) const LINE: usize = 64;
/// More than this of one value would push out what it is meant to bring in.
const MOST_BYTES: usize = 16 * LINE;

/// What all the receivers of a datagram load before any of them takes the next step.
#[cfg(feature = "sim")]
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// The indexes in which its messages are looked up.
    Indexes,
    /// The entries of its sender, which those indexes lead to.
    Sender,
}

/// Asks the processor to load a value into its cache, without waiting for it.
#[inline(always)]
pub(super) fn load<T: ?Sized>(value: &T) {
    load_start(value, MOST_BYTES);
}

/// The same for no more than its first `bytes`.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn load_start<T: ?Sized>(value: &T, bytes: usize) {
    let start = std::ptr::from_ref(value).cast::<i8>();
    let lines = (start.addr() % LINE + size_of_val(value).min(bytes)).div_ceil(LINE);
    for _line in (0..lines).map(|line| start.wrapping_add(line * LINE)) {
        // SAFETY: every x86-64 processor has the instruction, and it cannot fault.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_line);
        }
    }
}
