//! Shows the library's progress and notices on standard error.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::cli::output;
use crate::study::{Notice, Observer};

/// The steps of the whole bar.
const STEPS: u64 = 1_000_000;
const TEMPLATE: &str = "{msg} {wide_bar} {percent}% in {elapsed}, {eta} left";

/// A progress bar for one batch of runs, with notices above it. A log file gets a line a minute instead.
pub struct Terminal {
    quiet: bool,
    bar: OnceLock<ProgressBar>,
    minutes_told: AtomicU64,
    notices_told: Mutex<BTreeSet<String>>,
}

impl Terminal {
    /// A quiet one has no bar, and still shows notices.
    pub fn new(quiet: bool) -> Terminal {
        Terminal {
            quiet,
            bar: OnceLock::new(),
            minutes_told: AtomicU64::new(0),
            notices_told: Mutex::default(),
        }
    }

    /// Shows those of the warnings that have not been shown yet.
    pub fn warn(&self, warnings: &[String]) {
        warnings.iter().for_each(|warning| self.tell(format!("warning: {warning}")));
    }

    fn tell(&self, line: String) {
        if self.notices_told.lock().is_ok_and(|mut told| told.insert(line.clone())) {
            self.printed(&line);
        }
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
            let (spent, minutes) = (bar.elapsed(), bar.elapsed().as_secs() / 60);
            if bar.is_hidden()
                && share > 0.0
                && self.minutes_told.fetch_max(minutes, Ordering::Relaxed) < minutes
            {
                let left = HumanDuration(spent.mul_f64(1.0 / share - 1.0));
                output::tell(&format!(
                    "{}: {:.0}% in {}, {left} left",
                    bar.message(),
                    share * 100.0,
                    HumanDuration(spent)
                ));
            }
        }
    }

    fn finished(&self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }

    fn printed(&self, line: &str) {
        match self.bar.get() {
            Some(bar) => bar.suspend(|| output::tell(line)),
            None => output::tell(line),
        }
    }

    fn notice(&self, notice: &Notice) {
        self.tell(notice.to_string());
    }
}
