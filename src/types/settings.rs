//! Settings by name: what each accepts, its default and its help, for every front end.

use std::fmt;

use super::Time;

/// What a setting accepts. Every value is held as a number.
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
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fallback {
    Fixed(f64),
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
            Fallback::Follows(rule, _) => rule.to_owned(),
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
        }
    }

    fn value(&self, number: f64) -> Value {
        match self.kind {
            Kind::Seconds(..) | Kind::Number(..) => Value::Number(number),
            Kind::Integer(..) | Kind::Level(..) => Value::Integer(number as i64),
            Kind::Flag => Value::Flag(number != 0.0),
            Kind::Choice(words) => Value::Choice(words[number as usize]),
        }
    }

    fn parse(&self, text: &str) -> Option<f64> {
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

/// A list of settings and the values that were given for some of them.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    entries: Vec<(&'static Setting, Option<f64>)>,
}

impl Settings {
    /// A setting that comes again replaces the earlier one, which is how a default is overridden.
    pub fn new(groups: &[&'static [Setting]]) -> Settings {
        let mut entries: Vec<(&'static Setting, Option<f64>)> = Vec::new();
        for setting in groups.iter().copied().flatten() {
            match entries.iter_mut().find(|(known, _)| known.name == setting.name) {
                Some(entry) => entry.0 = setting,
                None => entries.push((setting, None)),
            }
        }
        Settings { entries }
    }

    pub fn iter(&self) -> impl Iterator<Item = &'static Setting> + use<'_> {
        self.entries.iter().map(|(setting, _)| *setting)
    }

    fn entry(&self, name: &str) -> Option<&(&'static Setting, Option<f64>)> {
        self.entries.iter().find(|(setting, _)| setting.name == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.entry(name).is_some()
    }

    /// The value, if one was given.
    pub fn given(&self, name: &str) -> Option<f64> {
        self.entry(name)?.1
    }

    /// `owner` names whose settings these are, for the message.
    pub fn set(&mut self, owner: &str, name: &str, text: &str) -> Result<(), String> {
        let Some(index) = self.entries.iter().position(|(setting, _)| setting.name == name) else {
            return Err(format!(
                "{owner} has no setting {}",
                unknown(name, self.iter().map(Setting::name))
            ));
        };
        let (setting, value) = &mut self.entries[index];
        let refusal = || format!("{name} cannot be {text:?}: it takes {}", setting.accepts());
        *value = Some(setting.parse(text).ok_or_else(refusal)?);
        Ok(())
    }

    /// `None` too for a setting whose default is to have no value.
    pub fn get(&self, name: &str) -> Option<Value> {
        let (setting, _) = self.entry(name)?;
        Some(self.number(name))
            .filter(|number| !number.is_nan())
            .map(|number| setting.value(number))
    }

    /// Sets a value that the caller has worked out, if there is such a setting.
    #[cfg(feature = "metrics")]
    pub fn overrule(&mut self, name: &str, number: f64) {
        self.entries
            .iter_mut()
            .filter(|(setting, _)| setting.name == name)
            .for_each(|entry| entry.1 = Some(number));
    }

    /// The same, unless a value was given.
    #[cfg(feature = "metrics")]
    pub fn suggest(&mut self, name: &str, number: f64) {
        self.overrule(name, self.given(name).unwrap_or(number));
    }

    /// Panics on a name that is not in the list, which is a fault of this crate and not of input.
    pub fn number(&self, name: &str) -> f64 {
        let (setting, given) = self.entry(name).unwrap_or_else(|| panic!("no setting {name}"));
        given.unwrap_or_else(|| match setting.default {
            Fallback::Fixed(number) => number,
            Fallback::Follows(_, rule) => rule(self),
        })
    }

    pub fn time(&self, name: &str) -> Time {
        Time::from_secs_f64(self.number(name)).unwrap_or(Time::MAX)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.number(name) != 0.0
    }

    pub fn is(&self, name: &str, word: &str) -> bool {
        matches!(self.get(name), Some(Value::Choice(chosen)) if chosen == word)
    }

    /// Fails unless setting `long` is greater than setting `short`.
    pub fn require_above(&self, long: &str, short: &str) -> Result<(), String> {
        match (self.number(long), self.number(short)) {
            (a, b) if a > b => Ok(()),
            (a, b) => Err(format!("{long} ({a}) must be greater than {short} ({b})")),
        }
    }
}

/// The quoted `name` and the nearest of the valid ones, to end a message with.
pub(crate) fn unknown<'a>(name: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let lower = name.to_ascii_lowercase();
    match valid
        .into_iter()
        .min_by_key(|candidate| (!candidate.starts_with(&lower), edit_distance(&lower, candidate)))
    {
        Some(nearest) => format!("{name:?}; the nearest is {nearest:?}"),
        None => format!("{name:?}"),
    }
}

fn edit_distance(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, a) in a.bytes().take(200).enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, b) in b.bytes().enumerate() {
            let best = (diagonal + usize::from(a != b)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[b.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    static LIST: [Setting; 3] = [
        Setting::new("interval", Kind::Seconds(0.1, 60.0), 2.0, ""),
        Setting::following(
            "hold",
            Kind::Seconds(0.1, 99.0),
            ("", |s| 3.0 * s.number("interval")),
            "",
        ),
        Setting::new("count", Kind::Integer(0.0, 9.0), 1.0, ""),
    ];

    #[test]
    fn a_following_setting_follows_until_it_is_set() {
        let mut settings = Settings::new(&[&LIST]);
        settings.set("", "interval", "+5e+08ns").unwrap();
        assert_eq!(settings.time("hold"), Time::from_millis(1500));
        settings.set("", "hold", "4").unwrap();
        settings.set("", "interval", "1s").unwrap();
        assert_eq!(settings.time("hold"), Time::from_secs(4));
    }

    #[test]
    fn values_out_of_range_are_refused_and_change_nothing() {
        let mut settings = Settings::new(&[&LIST]);
        for (name, text) in
            [("interval", "nan"), ("interval", "0"), ("count", "1.5"), ("count", "")]
        {
            assert!(
                settings.set("", name, text).unwrap_err().contains("it takes"),
                "{name}={text}"
            );
            assert_eq!(settings.given(name), None);
        }
    }

    #[test]
    fn a_mistyped_name_gets_the_nearest() {
        let message = Settings::new(&[&LIST]).set("x", "Intervall", "1").unwrap_err();
        assert_eq!(message, r#"x has no setting "Intervall"; the nearest is "interval""#);
    }
}
