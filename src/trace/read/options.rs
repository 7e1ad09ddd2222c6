use std::path::Path;

use encoding_rs::Encoding;

use crate::trace::{Error, limits};
use crate::types::settings::{Kind, Settings, settings};
use crate::types::{Setting, Time};

/// Answers to what a file leaves open. The defaults suit nearly every file.
#[derive(Clone, Debug)]
pub struct ReadOptions(Settings);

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

settings! {
    const SETTINGS = [
        COORDINATES: String = Setting::text(
            "coordinates",
            Kind::Text("auto, metres or degrees", |text| is_auto(text) || coordinates(text).is_some()),
            "auto",
            "what x and y are: auto, metres, or degrees (longitude and latitude)",
        ),
        ACTIVITY: String = Setting::text(
            "activity",
            Kind::Text("a path", |_| true),
            "",
            "path of the activity file that goes with an ns-2 movement file",
        ),
        ENCODING: String = Setting::text(
            "encoding",
            Kind::Text("auto or a label such as utf-8, windows-1252 or shift_jis", |text| {
                is_auto(text) || encoding(text).is_some()
            }),
            "auto",
            "text encoding of a file without a byte-order mark, e.g. windows-1251",
        ),
        DECIMAL: String = Setting::text(
            "decimal",
            Kind::Text("auto, point or comma", |text| is_auto(text) || decimal(text).is_some()),
            "auto",
            "a table's decimal mark: auto, point or comma",
        ),
        MAX_GAP: String = Setting::text(
            "max_gap",
            Kind::Text("auto, never or seconds above 0", |text| is_auto(text) || gap(text).is_some()),
            "auto",
            "seconds between samples beyond which a node is absent: auto, S or never",
        ),
        MAX_SAMPLES: String = Setting::text(
            "max_samples",
            Kind::Text("a whole number above 0", |text| count(text).is_some()),
            "20000000",
            "the most samples to keep, at 32 bytes each",
        ),
    ];
}

fn word(text: &str) -> String {
    text.trim().to_ascii_lowercase()
}

fn is_auto(text: &str) -> bool {
    word(text) == "auto"
}

fn coordinates(text: &str) -> Option<Coordinates> {
    match word(text).as_str() {
        "metres" | "meters" => Some(Coordinates::Metres),
        "degrees" => Some(Coordinates::Degrees),
        _ => None,
    }
}

fn encoding(text: &str) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(word(text).as_bytes())
}

fn decimal(text: &str) -> Option<char> {
    match word(text).as_str() {
        "point" => Some('.'),
        "comma" => Some(','),
        _ => None,
    }
}

fn gap(text: &str) -> Option<Time> {
    match word(text).as_str() {
        "never" => Some(Time::MAX),
        seconds => Time::from_secs_f64(seconds.parse().ok()?).filter(|&gap| gap > Time::ZERO),
    }
}

fn count(text: &str) -> Option<usize> {
    text.trim().parse().ok().filter(|&count| count > 0)
}

impl Default for ReadOptions {
    fn default() -> Self {
        ReadOptions(Settings::new(&[SETTINGS]))
    }
}

impl ReadOptions {
    /// Every key that [`ReadOptions::set`] takes.
    pub fn settings() -> Vec<ReadSetting> {
        let describe = |setting: &Setting| ReadSetting {
            name: setting.name(),
            default: setting.default_text().unwrap_or_default(),
            help: setting.help(),
        };
        SETTINGS.iter().map(describe).collect()
    }

    /// Sets one option by name.
    ///
    /// # Errors
    /// If the key or value is not valid. The message says what would be.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        self.0.set("a trace", key, value).map_err(Error::new)
    }
}

/// `None` stands for "auto": the reader finds out.
impl ReadOptions {
    pub(super) fn coordinates(&self) -> Option<Coordinates> {
        coordinates(self.0.text(COORDINATES)?)
    }

    pub(super) fn activity(&self) -> Option<&Path> {
        self.0.text(ACTIVITY).filter(|path| !path.trim().is_empty()).map(Path::new)
    }

    pub(super) fn encoding(&self) -> Option<&'static Encoding> {
        encoding(self.0.text(ENCODING)?)
    }

    pub(super) fn decimal(&self) -> Option<char> {
        decimal(self.0.text(DECIMAL)?)
    }

    pub(super) fn max_gap(&self) -> Option<Time> {
        gap(self.0.text(MAX_GAP)?)
    }

    pub(super) fn sample_limit(&self) -> usize {
        self.0.text(MAX_SAMPLES).and_then(count).unwrap_or(limits::SAMPLES)
    }
}
