const LINE: usize = 64;

/// Asks the processor to load a value into its cache, without waiting for it.
#[inline(always)]
pub(crate) fn prefetch<T: ?Sized>(value: &T) {
    // More than this would push out what it is meant to bring in.
    prefetch_start(value, 16 * LINE);
}

/// The same for no more than its first `bytes`.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch_start<T: ?Sized>(value: &T, bytes: usize) {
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
