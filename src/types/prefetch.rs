/// Asks the processor to load a value into its cache, without waiting for it.
///
/// A simulator gives one datagram to dozens of nodes whose tables have long left the cache. Asking
/// for all of them first lets the loads overlap.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T: ?Sized>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        const LINE: usize = 64;
        // More than this would push out what it is meant to bring in.
        const MOST: usize = 16 * LINE;
        let start = std::ptr::from_ref(value).cast::<i8>();
        for offset in (0..start.addr() % LINE + size_of_val(value).min(MOST)).step_by(LINE) {
            // SAFETY: every x86-64 processor has the instruction, and it cannot fault.
            unsafe { _mm_prefetch::<_MM_HINT_T1>(start.wrapping_add(offset)) };
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}
