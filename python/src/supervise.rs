//! Runs long work without the GIL, and gives it up at Ctrl-C, with every process that it has started.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use relaykit::cli::Result;
use relaykit::process::Family;
use relaykit::study::{Notice, Observer};

use crate::refusal;

/// How often signals are looked for.
const POLL: Duration = Duration::from_millis(50);
/// How long stopped work is waited for. After that it ends by itself, at its next step.
const GRACE: Duration = Duration::from_secs(1);

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Watcher {
    /// The only thread that calls Python. Any other would abort the process if the interpreter ended first.
    caller: ThreadId,
    last_poll: Mutex<Instant>,
    is_stopped: AtomicBool,
    /// What has stopped the work, usually a KeyboardInterrupt.
    interrupt: Mutex<Option<PyErr>>,
    family: Family,
    notices: Mutex<Vec<String>>,
    /// What schemes have printed since the last poll.
    unshown: Mutex<String>,
}

impl Watcher {
    pub fn stop(&self, interrupt: PyErr) {
        locked(&self.interrupt).get_or_insert(interrupt);
        self.is_stopped.store(true, Ordering::Relaxed);
        self.family.end();
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }

    fn poll(&self, py: Python) {
        *locked(&self.last_poll) = Instant::now();
        let text = std::mem::take(&mut *locked(&self.unshown));
        // A notebook shows what is written to this object, and not what is written to the descriptor.
        let show = || match py.import("sys")?.getattr("stderr")? {
            stream if stream.is_none() => Ok(()),
            stream => stream.call_method1("write", (&text,)).map(drop),
        };
        let shown = if text.is_empty() { Ok(()) } else { show() };
        if let Err(interrupt) = shown.and_then(|()| py.check_signals()) {
            self.stop(interrupt);
        }
    }
}

impl Observer for Watcher {
    fn notice(&self, notice: &Notice) {
        locked(&self.notices).push(notice.to_string());
    }

    fn printed(&self, line: &str) {
        locked(&self.unshown).extend([line, "\n"]);
    }

    fn wants_to_stop(&self) -> bool {
        if thread::current().id() == self.caller && locked(&self.last_poll).elapsed() >= POLL {
            Python::attach(|py| self.poll(py));
        }
        self.is_stopped()
    }
}

/// Where work is done.
#[derive(Clone, Copy)]
pub enum Place {
    /// On the caller's thread, for work that calls Python: Ctrl-C then interrupts a hook as it would any code.
    Here,
    /// On a thread of its own, which can be left behind while it waits for a file or a process.
    Aside,
}

/// Returns the work's outcome and the notices that it gave, each with its severity in front.
pub fn supervise<T: Send + 'static>(
    py: Python,
    place: Place,
    work: impl FnOnce(&Arc<Watcher>) -> Result<T> + Send + 'static,
) -> PyResult<(T, Vec<String>)> {
    let watcher = Arc::new(Watcher {
        caller: thread::current().id(),
        last_poll: Mutex::new(Instant::now()),
        is_stopped: AtomicBool::new(false),
        interrupt: Mutex::default(),
        family: Family::default(),
        notices: Mutex::default(),
        unshown: Mutex::default(),
    });
    let theirs = watcher.clone();
    let outcome = match place {
        Place::Here => py.detach(|| work(&theirs)),
        Place::Aside => wait_for(py, &watcher, move || {
            Family::enter(Some(theirs.family.clone()));
            work(&theirs)
        }),
    };
    watcher.poll(py);
    let (interrupt, notices) =
        (locked(&watcher.interrupt).take(), locked(&watcher.notices).clone());
    interrupt.map_or_else(|| Ok((outcome.map_err(refusal)?, notices)), Err)
}

fn wait_for<T: Send + 'static>(
    py: Python,
    watcher: &Watcher,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    let receiver = Mutex::new(receiver);
    let wait = |limit| py.detach(|| locked(&receiver).recv_timeout(limit));
    while !watcher.is_stopped() {
        match wait(POLL) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => watcher.poll(py),
            Err(RecvTimeoutError::Disconnected) => {
                return Err("a fault in relaykit has ended the work".into());
            }
        }
    }
    wait(GRACE)?
}
