//! Runs long work on a thread of its own, without the GIL, and gives it up at Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use relaykit::cli::Result;
use relaykit::study::{Notice, Observer};

use crate::refusal;

/// How often signals are looked for.
const POLL: Duration = Duration::from_millis(50);
/// How long stopped work is waited for. After that it ends by itself, at its next step.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Watcher {
    is_stopped: AtomicBool,
    notices: Mutex<Vec<String>>,
}

impl Observer for Watcher {
    fn notice(&self, notice: &Notice) {
        self.notices.lock().unwrap_or_else(PoisonError::into_inner).push(notice.to_string());
    }

    fn wants_to_stop(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }
}

/// Returns the work's outcome and the notices that it gave, each with its severity in front.
pub fn supervise<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Watcher) -> Result<T> + Send + 'static,
) -> PyResult<(T, Vec<String>)> {
    let (watcher, (sender, receiver)) = (Arc::new(Watcher::default()), mpsc::channel());
    let theirs = watcher.clone();
    thread::Builder::new().spawn(move || drop(sender.send(work(&theirs))))?;
    let receiver = Mutex::new(receiver);
    let wait = |limit| {
        py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(limit))
    };
    loop {
        let outcome = wait(POLL);
        // Ctrl-C also ends the programs that the work has started, and it comes before their failure.
        if let Err(interrupt) = py.check_signals() {
            watcher.is_stopped.store(true, Ordering::Relaxed);
            drop(wait(GRACE));
            return Err(interrupt);
        }
        match outcome {
            Ok(outcome) => {
                let notices = watcher.notices.lock().unwrap_or_else(PoisonError::into_inner);
                return Ok((outcome.map_err(refusal)?, notices.clone()));
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(refusal("a fault in relaykit has ended the work"));
            }
        }
    }
}
