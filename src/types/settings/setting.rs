//! The description of one setting: what it accepts, its default and its help.

use std::fmt;

use super::Settings;

/// What a setting accepts. Every value but text is held as a number.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Seconds(f64, f64),
    Number(f64, f64),
    Integer(f64, f64),
    /// An integer, some of whose values have names.
    Level(f64, f64, &'static [(&'static str, f64)]),
    Flag,
    /// One of these words, held as its index.
    Choice(&'static [&'static str]),
    /// Text, such as a path: what it may be in words, and the test of that.
    #[cfg_attr(not(feature = "trace"), allow(dead_code))]
    Text(&'static str, fn(&str) -> bool),
}

/// A value that was given for a setting.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Given {
    Number(f64),
    Text(String),
}

/// What applies until a value is given.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fallback {
    Fixed(f64),
    #[cfg_attr(not(feature = "trace"), allow(dead_code))]
    Text(&'static str),
    /// Follows other settings; the text says how.
    Follows(&'static str, fn(&Settings) -> f64),
}

/// The description of one setting.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) default: Fallback,
    pub(crate) help: &'static str,
}

/// The value of a setting. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A quantity.
    Number(f64),
    /// A count.
    Integer(i64),
    /// On or off.
    Flag(bool),
    /// One of a few words.
    Choice(&'static str),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(f),
            Value::Integer(integer) => integer.fmt(f),
            Value::Flag(flag) => flag.fmt(f),
            Value::Choice(word) => word.fmt(f),
        }
    }
}

impl Setting {
    pub(crate) const fn new(
        name: &'static str,
        kind: Kind,
        default: f64,
        help: &'static str,
    ) -> Setting {
        Setting { name, kind, default: Fallback::Fixed(default), help }
    }

    pub(crate) const fn following(
        name: &'static str,
        kind: Kind,
        rule: (&'static str, fn(&Settings) -> f64),
        help: &'static str,
    ) -> Setting {
        Setting { name, kind, default: Fallback::Follows(rule.0, rule.1), help }
    }

    /// A setting that takes text, of the kind [`Kind::Text`].
    #[cfg(feature = "trace")]
    pub(crate) const fn text(
        name: &'static str,
        kind: Kind,
        default: &'static str,
        help: &'static str,
    ) -> Setting {
        Setting { name, kind, default: Fallback::Text(default), help }
    }

    /// The same setting, described in other words.
    pub(crate) const fn with_help(self, help: &'static str) -> Setting {
        Setting { help, ..self }
    }

    /// The same setting with another default.
    pub(crate) const fn or(self, default: f64) -> Setting {
        Setting { default: Fallback::Fixed(default), ..self }
    }

    /// Its name, such as `hello_interval`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, in a sentence.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// Its default, or the rule by which it follows other settings.
    pub fn default(&self) -> String {
        match self.default {
            Fallback::Fixed(number) => self.value(number).to_string(),
            Fallback::Text(text) | Fallback::Follows(text, _) => text.to_owned(),
        }
    }

    /// The default of a setting that takes text.
    #[cfg(feature = "trace")]
    pub(crate) fn default_text(&self) -> Option<&'static str> {
        match self.default {
            Fallback::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The values that it accepts, in words.
    pub fn accepts(&self) -> String {
        match self.kind {
            Kind::Seconds(min, max) => format!("{min} to {max} seconds"),
            Kind::Number(min, max) => format!("a number from {min} to {max}"),
            Kind::Integer(min, max) => format!("a whole number from {min} to {max}"),
            Kind::Level(min, max, names) => {
                let names: Vec<_> = names.iter().map(|(name, _)| *name).collect();
                format!("{min} to {max}, or one of {}", names.join(", "))
            }
            Kind::Flag => "true or false".to_owned(),
            Kind::Choice(words) => format!("one of {}", words.join(", ")),
            Kind::Text(accepts, _) => accepts.to_owned(),
        }
    }

    pub(super) fn value(&self, number: f64) -> Value {
        match self.kind {
            Kind::Seconds(..) | Kind::Number(..) | Kind::Text(..) => Value::Number(number),
            Kind::Integer(..) | Kind::Level(..) => Value::Integer(number as i64),
            Kind::Flag => Value::Flag(number != 0.0),
            Kind::Choice(words) => Value::Choice(words[number as usize]),
        }
    }

    pub(super) fn parse(&self, text: &str) -> Option<Given> {
        match self.kind {
            Kind::Text(_, is_valid) => is_valid(text).then(|| Given::Text(text.to_owned())),
            _ => self.parse_number(text).map(Given::Number),
        }
    }

    fn parse_number(&self, text: &str) -> Option<f64> {
        let text = text.trim().to_ascii_lowercase();
        let whole = || text.parse::<f64>().ok().filter(|number| number.fract() == 0.0);
        let (number, min, max) = match self.kind {
            Kind::Seconds(min, max) => (parse_seconds(&text)?, min, max),
            Kind::Number(min, max) => (text.parse().ok()?, min, max),
            Kind::Integer(min, max) => (whole()?, min, max),
            Kind::Level(min, max, names) => {
                let named = names.iter().find(|(name, _)| *name == text);
                (named.map(|(_, level)| *level).or_else(whole)?, min, max)
            }
            Kind::Flag => {
                let words = ["false", "true", "0", "1", "off", "on", "no", "yes"];
                return words.iter().position(|word| *word == text).map(|at| (at % 2) as f64);
            }
            Kind::Choice(words) => {
                return words.iter().position(|word| *word == text).map(|at| at as f64);
            }
            Kind::Text(..) => return None,
        };
        (min..=max).contains(&number).then_some(number)
    }
}

/// A number of seconds, or a number with one of the units that ns-3 prints.
fn parse_seconds(text: &str) -> Option<f64> {
    let units = [
        ("ns", 1e9),
        ("us", 1e6),
        ("ms", 1e3),
        ("s", 1.0),
        ("min", 1.0 / 60.0),
        ("h", 1.0 / 3600.0),
    ];
    let with_unit =
        units.iter().find_map(|(unit, per_second)| Some((text.strip_suffix(unit)?, *per_second)));
    let (number, per_second) = with_unit.unwrap_or((text, 1.0));
    Some(number.trim().parse::<f64>().ok()? / per_second)
}
