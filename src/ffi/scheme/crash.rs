//! Names the scheme whose C code ends the process.

use std::cell::Cell;

/// What a thread is running of a scheme.
#[cfg_attr(not(all(unix, feature = "metrics")), allow(dead_code))]
pub(in crate::ffi) struct Culprit<'a> {
    pub name: &'a str,
    /// A hook's name.
    pub place: &'static str,
    pub lacks_state: bool,
}

thread_local! {
    static RUNNING: Cell<*const Culprit<'static>> = const { Cell::new(std::ptr::null()) };
}

impl Culprit<'_> {
    /// Is to blame if the process ends during `call`, which does not unwind.
    pub fn during<T>(&self, call: impl FnOnce() -> T) -> T {
        let before = RUNNING.replace(std::ptr::from_ref(self).cast());
        let outcome = call();
        RUNNING.set(before);
        outcome
    }
}

#[cfg(all(unix, feature = "metrics"))]
mod handlers {
    use std::ptr::null_mut;
    use std::sync::OnceLock;

    use libc::{c_int, c_void, siginfo_t};

    use super::RUNNING;

    const SIGNALS: [(c_int, &str); 5] = [
        (libc::SIGSEGV, "crashed with SIGSEGV"),
        (libc::SIGBUS, "crashed with SIGBUS"),
        (libc::SIGFPE, "crashed with SIGFPE"),
        (libc::SIGILL, "crashed with SIGILL"),
        (libc::SIGABRT, "aborted"),
    ];
    const NO_STATE: &str = "; its state_size is 0, so it must not use around->state";

    /// The handlers that the process had, in the order of the signals.
    static EARLIER: OnceLock<[libc::sigaction; SIGNALS.len()]> = OnceLock::new();

    /// Returns whether a scheme is to blame. It does only what a signal handler may.
    fn blame(deed: &str, is_of_memory: bool) -> bool {
        // SAFETY: the pointer is null, or this thread is within the culprit's `during`.
        let Some(culprit) = (unsafe { RUNNING.get().as_ref() }) else { return false };
        let advice = if is_of_memory && culprit.lacks_state { NO_STATE } else { "" };
        let (name, place) = (culprit.name, culprit.place);
        for text in ["error: the plug-in ", name, " has ", deed, " in ", place, advice, "\n"] {
            // SAFETY: the pointer and the length are a string's.
            unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
        }
        true
    }

    extern "C" fn on_signal(signal: c_int, info: *mut siginfo_t, context: *mut c_void) {
        let Some(place) = SIGNALS.iter().position(|(known, _)| *known == signal) else { return };
        let is_blamed = blame(SIGNALS[place].1, signal == libc::SIGSEGV);
        // SAFETY: an earlier handler is called in the form in which it was installed.
        unsafe {
            match EARLIER.get().map(|all| all[place]) {
                Some(earlier) if !is_blamed && earlier.sa_flags & libc::SA_SIGINFO != 0 => {
                    type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);
                    std::mem::transmute::<usize, Handler>(earlier.sa_sigaction)(
                        signal, info, context,
                    );
                }
                earlier => {
                    let earlier = earlier.filter(|_| !is_blamed).unwrap_or(std::mem::zeroed());
                    libc::sigaction(signal, &earlier, null_mut());
                    libc::raise(signal);
                }
            }
        }
    }

    /// Otherwise a scheme's `exit(0)` would pass for a command that has succeeded.
    extern "C" fn on_exit() {
        if blame("called exit", false) {
            // SAFETY: it takes no pointer.
            unsafe { libc::_exit(1) }
        }
    }

    /// From now on, a scheme that ends this process is named on standard error. Only relaykit's own
    /// programs ask for this: another host's signals are its own.
    pub(crate) fn report_crashes() {
        // SAFETY: all zeros are a valid action, and the handlers live as long as the process.
        EARLIER.get_or_init(|| unsafe {
            libc::atexit(on_exit);
            SIGNALS.map(|(signal, _)| {
                let [mut ours, mut earlier]: [libc::sigaction; 2] = std::mem::zeroed();
                ours.sa_sigaction = on_signal as *const () as usize;
                ours.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
                libc::sigaction(signal, &ours, &mut earlier);
                earlier
            })
        });
    }
}

#[cfg(all(unix, feature = "metrics"))]
pub(crate) use handlers::report_crashes;

#[cfg(all(not(unix), feature = "metrics"))]
pub(crate) fn report_crashes() {}
