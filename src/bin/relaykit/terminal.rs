//! Shows the library's progress and notices on standard error.

use std::sync::OnceLock;

use indicatif::{ProgressBar, ProgressStyle};
use relaykit::study::{Notice, Observer};

use crate::output;

/// The steps of the whole bar.
const STEPS: u64 = 1_000_000;
const TEMPLATE: &str = "{msg} {wide_bar} {percent}% in {elapsed}, {eta} left";

/// A progress bar for one batch of runs, which shows only on a terminal, with notices above it.
pub struct Terminal {
    quiet: bool,
    bar: OnceLock<ProgressBar>,
}

impl Terminal {
    /// A quiet one has no bar, and still shows notices.
    pub fn new(quiet: bool) -> Terminal {
        Terminal { quiet, bar: OnceLock::new() }
    }
}

impl Observer for Terminal {
    fn started(&self, runs: usize) {
        if self.quiet {
            return;
        }
        let bar = self.bar.get_or_init(|| ProgressBar::new(STEPS));
        if let Ok(style) = ProgressStyle::with_template(TEMPLATE) {
            bar.set_style(style);
        }
        bar.set_message(format!("{runs} run{}", if runs == 1 { "" } else { "s" }));
    }

    fn progressed(&self, share: f64) {
        if let Some(bar) = self.bar.get() {
            bar.set_position((share * STEPS as f64) as u64);
        }
    }

    fn finished(&self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }

    fn notice(&self, notice: &Notice) {
        let tell = || output::tell(&notice.to_string());
        match self.bar.get() {
            Some(bar) => bar.suspend(tell),
            None => tell(),
        }
    }
}
