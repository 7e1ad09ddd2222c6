use std::path::Path;

use encoding_rs::Encoding;

use super::calendar::DateOrder;
use super::cut::{self, Cut};
use super::naming::Naming;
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

/// What a file is, where its content would fit two readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    BonnMotion { has_z: bool },
    TheOne,
    Edges,
    Matrix,
    Adjacency,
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
        COLUMNS: String = Setting::text(
            "columns",
            Kind::Text("names in order, as in time,id,x,y, or pairs, as in id=taxi,x(ft)=east", |text| {
                is_auto(text) || Naming::parse(text).is_some()
            }),
            "auto",
            "a table's columns: in order, as time,id,x,y,-,speed, or by its header, as id=taxi",
        ),
        FORMAT: String = Setting::text(
            "format",
            Kind::Text("auto, bonnmotion, bonnmotion-3d or the-one; for links, edges, matrix or adjacency", |text| {
                is_auto(text) || reading(text).is_some()
            }),
            "auto",
            "what a file of bare numbers is: bonnmotion, bonnmotion-3d or the-one",
        ),
        FRAME_RATE: String = Setting::text(
            "frame_rate",
            Kind::Text("none or frames a second, above 0", |text| is_none(text) || rate(text).is_some()),
            "none",
            "frames a second, for a table that counts time in frames",
        ),
        DATE_ORDER: String = Setting::text(
            "date_order",
            Kind::Text("auto, dmy or mdy", |text| is_auto(text) || date_order(text).is_some()),
            "auto",
            "whether 05/06/2019 begins with the day or the month: auto, dmy or mdy",
        ),
        TIME_WINDOW: String = Setting::text(
            "time_window",
            Kind::Text("all or FROM..TO, in seconds or as dates, of which one may be left out", |text| {
                is_all(text) || cut::window(text).is_some()
            }),
            "all",
            "the times to keep: FROM..TO, in the file's seconds or as dates",
        ),
        AREA: String = Setting::text(
            "area",
            Kind::Text("all or WEST,SOUTH,EAST,NORTH", |text| is_all(text) || cut::area(text).is_some()),
            "all",
            "the places to keep: WEST,SOUTH,EAST,NORTH, in the file's metres or degrees",
        ),
        STRICT: String = Setting::text(
            "strict",
            Kind::Text("true or false", |text| flag(text).is_some()),
            "false",
            "refuse a file for what would be set aside or doubted with a warning",
        ),
    ];
}

fn word(text: &str) -> String {
    text.trim().to_ascii_lowercase()
}

fn is_auto(text: &str) -> bool {
    word(text) == "auto"
}

fn is_all(text: &str) -> bool {
    word(text) == "all"
}

fn is_none(text: &str) -> bool {
    word(text) == "none"
}

fn flag(text: &str) -> Option<bool> {
    match word(text).as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

fn reading(text: &str) -> Option<Reading> {
    match word(text).as_str() {
        "bonnmotion" => Some(Reading::BonnMotion { has_z: false }),
        "bonnmotion-3d" => Some(Reading::BonnMotion { has_z: true }),
        "the-one" => Some(Reading::TheOne),
        "edges" => Some(Reading::Edges),
        "matrix" => Some(Reading::Matrix),
        "adjacency" => Some(Reading::Adjacency),
        _ => None,
    }
}

fn rate(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|rate| (1e-9..=1e9).contains(rate))
}

fn date_order(text: &str) -> Option<DateOrder> {
    match word(text).as_str() {
        "dmy" => Some(DateOrder::DayFirst),
        "mdy" => Some(DateOrder::MonthFirst),
        _ => None,
    }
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

    pub(super) fn columns(&self) -> Option<Naming> {
        Naming::parse(self.0.text(COLUMNS).filter(|text| !is_auto(text))?)
    }

    pub(super) fn reading(&self) -> Option<Reading> {
        reading(self.0.text(FORMAT)?)
    }

    pub(super) fn frame_rate(&self) -> Option<f64> {
        rate(self.0.text(FRAME_RATE)?)
    }

    pub(super) fn date_order(&self) -> Option<DateOrder> {
        date_order(self.0.text(DATE_ORDER)?)
    }

    pub(super) fn cut(&self) -> Cut {
        let window = self.0.text(TIME_WINDOW).and_then(cut::window);
        Cut::new(window, self.0.text(AREA).and_then(cut::area))
    }

    pub(super) fn is_strict(&self) -> bool {
        self.0.text(STRICT).and_then(flag).unwrap_or(false)
    }

    pub(super) fn sample_limit(&self) -> usize {
        self.0.text(MAX_SAMPLES).and_then(count).unwrap_or(limits::SAMPLES)
    }
}
