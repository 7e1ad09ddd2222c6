//! Numbers as spreadsheets write them.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use crate::trace::Error;
use crate::trace::error::quoted;

/// What spreadsheets put between groups of digits, besides the other mark.
const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];
const MARKS: [char; 2] = ['.', ','];
const ADVICE: &str = "set decimal=point or decimal=comma";

/// A number with either mark, for uses in which a factor of a thousand does not matter.
pub fn rough_number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let digits = text.replace(SPACERS, "").replace('−', "-").replace(',', ".");
        let (whole, fraction) = digits.rsplit_once('.').unwrap_or((&digits, ""));
        let is_one = is_grouped(whole, |letter| letter == '.');
        format!("{}.{fraction}", whole.replace('.', "")).parse().ok().filter(|_| is_one)
    })
}

/// Keeps a table to one decimal mark, since 1.234 and 1,234 can each mean two things.
///
/// The first number with a mark sets it. If that number fits both readings, the user's mark decides. Without
/// one, some number must prove the mark, unless it is the customary one for the table's separator.
pub struct Decimals {
    named: Option<char>,
    customary: char,
    mark: Cell<Option<char>>,
    is_settled: Cell<bool>,
    /// Whether a number such as 1,234.5 has shown that the table groups its digits.
    has_groups: Cell<bool>,
    /// The first number that was read with a mark that is not settled, and its line.
    unsettled: OnceCell<(String, u64)>,
}

impl Decimals {
    pub fn new(named: Option<char>, separator: u8) -> Decimals {
        let customary = if separator == b';' { ',' } else { '.' };
        let (mark, is_settled, has_groups, unsettled) = Default::default();
        Decimals { named, customary, mark, is_settled, has_groups, unsettled }
    }

    /// Spells a number as Rust does. Text that is no number stays none. `is_small` says that it cannot
    /// reach a thousand.
    pub fn plain<'a>(
        &self,
        text: &'a str,
        is_small: bool,
        line: u64,
    ) -> Result<Cow<'a, str>, Error> {
        let has_points = self.is_settled.get() && self.mark.get() == Some('.');
        let is_usual =
            |byte: u8| byte.is_ascii_digit() || byte == b'-' || (byte == b'.' && has_points);
        if text.bytes().all(is_usual) || !text.contains(|letter: char| letter.is_ascii_digit()) {
            return Ok(text.into());
        }
        let mark = self.mark_of(text, is_small, line)?;
        let is_spacer = |c: char| SPACERS.contains(&c) || (MARKS.contains(&c) && c != mark);
        let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
        if !is_grouped(whole, is_spacer) {
            return Ok(text.into());
        }
        let mut plain = whole.replace(is_spacer, "").replace('−', "-");
        if text.contains(mark) {
            plain.extend([".", fraction]);
        }
        Ok(plain.into())
    }

    /// The text without its separators of thousands, if the table has shown which mark those are.
    pub fn without_thousands<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let Some(mark) = self.mark.get().or(self.named) else { return text.into() };
        let is_other = |letter: char| MARKS.contains(&letter) && letter != mark;
        let whole = text.split(mark).next().unwrap_or_default();
        match whole.contains(is_other) && is_grouped(whole, is_other) {
            true => text.replace(is_other, "").into(),
            false => text.into(),
        }
    }

    fn mark_of(&self, text: &str, is_small: bool, line: u64) -> Result<char, Error> {
        let Some(last) = text.chars().rfind(|letter| MARKS.contains(letter)) else {
            return Ok(self.mark.get().unwrap_or('.'));
        };
        let other = if last == '.' { ',' } else { '.' };
        let could_group = !is_small && !text.contains(other) && is_grouped(text, |c| c == last);
        let proven = match could_group {
            true => (text.matches(last).count() > 1).then_some(other),
            false => Some(last),
        };
        self.has_groups.set(self.has_groups.get() || text.contains(other) || proven == Some(other));
        let shown = self.mark.get().filter(|_| self.has_groups.get());
        let named = self.named.filter(|&named| self.mark.get().is_none_or(|mark| mark == named));
        let meant = proven.or(shown).or(named);
        let mark = meant.unwrap_or(last);
        if self.mark.replace(Some(mark)).is_some_and(|before| before != mark) {
            let advice = match self.named {
                Some(_) => "give all of a table's numbers the same",
                None => ADVICE,
            };
            return Err(Error::new(format!(
                "{} has another decimal mark than the numbers before it; {advice}",
                quoted(text)
            )));
        }
        if meant.is_some() || mark == self.customary {
            self.is_settled.set(true);
        } else {
            self.unsettled.get_or_init(|| (quoted(text), line));
        }
        Ok(mark)
    }

    /// Refuses a table whose numbers, now that all are read, still fit both readings.
    pub fn finish(&self) -> Result<(), Error> {
        let Some((number, line)) = self.unsettled.get().filter(|_| !self.is_settled.get()) else {
            return Ok(());
        };
        let cause = format!("{number} may have a decimal mark or a thousands separator; {ADVICE}");
        Err(Error::new(cause).at_line(*line))
    }
}

/// Whether every separator, if there is one, stands where it would between thousands.
fn is_grouped(whole: &str, separator: impl Fn(char) -> bool) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+', '−']).split(separator);
    let first = groups.next().unwrap_or_default();
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
    groups.all(|group| leads && group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
}
