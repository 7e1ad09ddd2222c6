//! Settings. Users give them by name, as text; the crate reads them by typed [`Key`]s.

mod key;
mod setting;
#[cfg(feature = "metrics")]
pub mod spec;
mod spelling;

pub(crate) use key::{Key, Numeric, Shape, Typed, choice, settings};
pub(crate) use setting::{Fallback, Kind};
pub use setting::{Setting, Value};
pub(crate) use spelling::unknown;

use setting::Given;

/// A refusal names all the settings if there are no more than this.
const FEW: usize = 12;

/// A list of settings and the values that were given for some of them.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    entries: Vec<(&'static Setting, Option<Given>)>,
}

/// By name, for front ends.
impl Settings {
    /// A setting that comes again replaces the earlier one, which is how a default is overridden.
    pub fn new(groups: &[&'static [Setting]]) -> Settings {
        let mut entries: Vec<(&'static Setting, Option<Given>)> = Vec::new();
        for setting in groups.iter().copied().flatten() {
            match entries.iter_mut().find(|(known, _)| known.name == setting.name) {
                Some(entry) => entry.0 = setting,
                None => entries.push((setting, None)),
            }
        }
        Settings { entries }
    }

    /// Adds a setting whose name is new.
    pub fn add(&mut self, setting: &'static Setting) {
        self.entries.push((setting, None));
    }

    pub fn iter(&self) -> impl Iterator<Item = &'static Setting> + use<'_> {
        self.entries.iter().map(|(setting, _)| *setting)
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.entry(name).is_some()
    }

    /// `owner` names whose settings these are, for the message.
    pub fn set(&mut self, owner: &str, name: &str, text: &str) -> Result<(), String> {
        let Some(index) = self.entries.iter().position(|(setting, _)| setting.name == name) else {
            let names = Vec::from_iter(self.iter().map(Setting::name));
            let refusal = format!("{owner} has no setting {}", unknown(name, names.clone()));
            return Err(match names.len() {
                1..=FEW => format!("{refusal}, of {}", names.join(", ")),
                _ => refusal,
            });
        };
        let (setting, value) = &mut self.entries[index];
        let refusal = || format!("{name} cannot be {text:?}: it takes {}", setting.accepts());
        *value = Some(setting.parse(text).ok_or_else(refusal)?);
        Ok(())
    }

    /// The value in force. `None` too for text, and for a setting whose default is to have no value.
    pub fn value(&self, name: &str) -> Option<Value> {
        let (setting, _) = self.entry(name)?;
        Some(self.number_of(setting))
            .filter(|number| !number.is_nan())
            .map(|number| setting.value(number))
    }

    fn entry(&self, name: &str) -> Option<&(&'static Setting, Option<Given>)> {
        self.entries.iter().find(|(setting, _)| setting.name == name)
    }

    /// The value in force as a number, or NaN if it has none.
    pub fn number_of(&self, setting: &Setting) -> f64 {
        let default = match self.entry(setting.name) {
            Some((_, Some(Given::Number(number)))) => return *number,
            Some((listed, _)) => listed.default,
            None => setting.default,
        };
        match default {
            Fallback::Fixed(number) => number,
            Fallback::Follows(_, rule) => rule(self),
            Fallback::Text(_) => f64::NAN,
        }
    }
}

/// By key, for the crate. A key that is not in the list reads as its own default.
impl Settings {
    pub fn has<T>(&self, key: Key<T>) -> bool {
        self.has_name(key.setting.name)
    }

    pub fn get<T: Numeric>(&self, key: Key<T>) -> T {
        T::from_number(self.number(key))
    }

    /// The value as a plain number, for arithmetic. Times are in seconds.
    pub fn number<T: Numeric>(&self, key: Key<T>) -> f64 {
        self.number_of(&key.setting)
    }

    /// The text that was given, if any.
    #[cfg(feature = "trace")]
    pub fn text(&self, key: Key<String>) -> Option<&str> {
        match self.entry(key.setting.name)? {
            (_, Some(Given::Text(text))) => Some(text),
            _ => None,
        }
    }

    /// The value, if one was given.
    pub fn given<T: Numeric>(&self, key: Key<T>) -> Option<T> {
        self.entry(key.setting.name)?.1.as_ref().map(|_| self.get(key))
    }

    /// Sets a value that the caller has worked out, if the list has the key.
    #[cfg(feature = "metrics")]
    pub fn overrule<T: Numeric>(&mut self, key: Key<T>, number: f64) {
        if let Some(given) = self.given_mut(key) {
            *given = Some(Given::Number(number));
        }
    }

    /// The same, unless a value was given.
    #[cfg(feature = "metrics")]
    pub fn suggest<T: Numeric>(&mut self, key: Key<T>, number: f64) {
        if let Some(given) = self.given_mut(key) {
            given.get_or_insert(Given::Number(number));
        }
    }

    #[cfg(feature = "metrics")]
    fn given_mut<T>(&mut self, key: Key<T>) -> Option<&mut Option<Given>> {
        let entry = self.entries.iter_mut().find(|(known, _)| known.name == key.setting.name);
        entry.map(|(_, given)| given)
    }

    /// Fails unless setting `long` is greater than setting `short`.
    pub fn require_above<T: Numeric>(&self, long: Key<T>, short: Key<T>) -> Result<(), String> {
        let (long_name, short_name) = (long.setting.name, short.setting.name);
        match (self.number(long), self.number(short)) {
            (a, b) if a > b => Ok(()),
            (a, b) => Err(format!("{long_name} ({a}) must be greater than {short_name} ({b})")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::Time;

    settings! {
        const LIST = [
            INTERVAL: Time = Setting::new("interval", Kind::Seconds(0.1, 60.0), 2.0, ""),
            HOLD: Time = Setting::following(
                "hold",
                Kind::Seconds(0.1, 99.0),
                ("", |s| 3.0 * s.number(INTERVAL)),
                "",
            ),
            COUNT: u8 = Setting::new("count", Kind::Integer(0.0, 9.0), 1.0, ""),
        ];
    }

    #[test]
    fn a_following_setting_follows_until_it_is_set() {
        let mut settings = Settings::new(&[LIST]);
        settings.set("", "interval", "+5e+08ns").unwrap();
        assert_eq!(settings.get(HOLD), Time::from_millis(1500));
        settings.set("", "hold", "4").unwrap();
        settings.set("", "interval", "1s").unwrap();
        assert_eq!(settings.get(HOLD), Time::from_secs(4));
    }

    #[test]
    fn a_key_reads_its_lists_default_or_else_its_own() {
        const OTHER_DEFAULT: &[Setting] = &[COUNT.or(7.0)];
        assert_eq!(Settings::new(&[LIST, OTHER_DEFAULT]).get(COUNT), 7);
        assert_eq!(Settings::new(&[]).get(COUNT), 1);
    }

    #[test]
    fn values_out_of_range_are_refused_and_change_nothing() {
        let mut settings = Settings::new(&[LIST]);
        for (name, text) in
            [("interval", "nan"), ("interval", "0"), ("count", "1.5"), ("count", "")]
        {
            assert!(
                settings.set("", name, text).unwrap_err().contains("it takes"),
                "{name}={text}"
            );
            assert_eq!((settings.get(INTERVAL), settings.get(COUNT)), (Time::from_secs(2), 1));
        }
    }

    #[test]
    fn a_mistyped_name_gets_the_nearest() {
        let message = Settings::new(&[LIST]).set("x", "Intervall", "1").unwrap_err();
        assert_eq!(
            message,
            r#"x has no setting "Intervall"; the nearest is "interval", of interval, hold, count"#
        );
    }
}
