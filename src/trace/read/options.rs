use std::path::PathBuf;

use encoding_rs::Encoding;

use crate::trace::error::quoted;
use crate::trace::{Error, limits};
use crate::types::Time;

/// Answers to what a file leaves open. The defaults suit nearly every file.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(super) coordinates: Option<Coordinates>,
    pub(super) activity: Option<PathBuf>,
    pub(super) encoding: Option<&'static Encoding>,
    pub(super) decimal: Option<char>,
    pub(super) max_gap: Option<Time>,
    pub(super) max_samples: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coordinates {
    Metres,
    Degrees,
}

/// One key of [`ReadOptions::set`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadSetting {
    /// The key.
    pub name: &'static str,
    /// The value that applies until the key is set.
    pub default: &'static str,
    /// One line for the user.
    pub help: &'static str,
}

const SETTINGS: [(&str, &str, &str); 6] = [
    ("coordinates", "auto", "what x and y are: auto, metres, or degrees (longitude and latitude)"),
    ("activity", "", "path of the activity file that goes with an ns-2 movement file"),
    ("encoding", "auto", "text encoding of a file without a byte-order mark, e.g. windows-1251"),
    ("decimal", "auto", "a table's decimal mark: auto, point or comma"),
    ("max_gap", "auto", "seconds between samples beyond which a node is absent: auto, S or never"),
    ("max_samples", "20000000", "the most samples to keep, at 32 bytes each"),
];

impl ReadOptions {
    /// Every key that [`ReadOptions::set`] takes.
    pub fn settings() -> Vec<ReadSetting> {
        SETTINGS.map(|(name, default, help)| ReadSetting { name, default, help }).into()
    }

    /// Sets one option by name.
    ///
    /// # Errors
    /// If the key or value is not valid. The message lists those that are.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        let word = value.trim().to_ascii_lowercase();
        let wanted = |what| Error::new(format!("{key} must be {what}, not {}", quoted(value)));
        match (key, word.as_str()) {
            ("coordinates", "auto") => self.coordinates = None,
            ("coordinates", "metres" | "meters") => self.coordinates = Some(Coordinates::Metres),
            ("coordinates", "degrees") => self.coordinates = Some(Coordinates::Degrees),
            ("coordinates", _) => return Err(wanted("auto, metres or degrees")),
            ("activity", "") => self.activity = None,
            ("activity", _) => self.activity = Some(value.into()),
            ("encoding", "auto") => self.encoding = None,
            ("encoding", label) => {
                let encoding = Encoding::for_label_no_replacement(label.as_bytes());
                let label = "auto or a label such as utf-8, windows-1252 or shift_jis";
                self.encoding = Some(encoding.ok_or_else(|| wanted(label))?);
            }
            ("decimal", "auto") => self.decimal = None,
            ("decimal", "point") => self.decimal = Some('.'),
            ("decimal", "comma") => self.decimal = Some(','),
            ("decimal", _) => return Err(wanted("auto, point or comma")),
            ("max_gap", "auto") => self.max_gap = None,
            ("max_gap", "never") => self.max_gap = Some(Time::MAX),
            ("max_gap", secs) => {
                let gap = secs.parse().ok().and_then(Time::from_secs_f64);
                let gap = gap.filter(|&gap| gap > Time::ZERO);
                self.max_gap = Some(gap.ok_or_else(|| wanted("auto, never or seconds above 0"))?);
            }
            ("max_samples", count) => {
                let count = count.parse().ok().filter(|&count| count > 0);
                self.max_samples = Some(count.ok_or_else(|| wanted("a whole number above 0"))?);
            }
            _ => return Err(Error::unknown("trace option", key, SETTINGS.map(|(name, ..)| name))),
        }
        Ok(())
    }

    pub(super) fn sample_limit(&self) -> usize {
        self.max_samples.unwrap_or(limits::SAMPLES)
    }
}
