//! Numbers as spreadsheets write them.

use std::borrow::Cow;

use crate::trace::Error;
use crate::trace::error::quoted;

/// What spreadsheets put between groups of digits, besides the other mark.
const SEPARATORS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Keeps a table to one decimal mark, since 1.234 and 1,234 can each mean two things.
pub struct Decimals {
    mark: Option<char>,
    /// Whether the user named the mark, so that the other one can only group digits.
    named: bool,
    comma_delimited: bool,
}

impl Decimals {
    pub fn new(named: Option<char>, delimiter: u8) -> Decimals {
        Decimals { mark: named, named: named.is_some(), comma_delimited: delimiter == b',' }
    }

    /// Spells a number as Rust does. Text that is no number stays none.
    pub fn plain<'a>(&mut self, text: &'a str) -> Result<Cow<'a, str>, Error> {
        let usual = |byte: u8| byte.is_ascii_digit() || matches!(byte, b'-' | b'.');
        if text.bytes().all(usual) && (self.mark == Some('.') || !text.contains('.')) {
            return Ok(text.into());
        }
        let mark = self.mark_of(text)?;
        let grouping = |c: char| SEPARATORS.contains(&c) || (matches!(c, '.' | ',') && c != mark);
        let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
        if !is_grouped(whole, grouping) {
            return match self.named && whole.contains(['.', ',']) {
                true => Err(unclear(text, "does not have the decimal mark that was set")),
                false => Ok(text.into()),
            };
        }
        let mut plain = whole.replace(grouping, "").replace('−', "-");
        if text.contains(mark) {
            plain.extend([".", fraction]);
        }
        Ok(plain.into())
    }

    fn mark_of(&mut self, text: &str) -> Result<char, Error> {
        let last = text.chars().rfind(|c| matches!(c, '.' | ','));
        let Some(last) = last.filter(|_| !self.named) else { return Ok(self.mark.unwrap_or('.')) };
        let could_group = !text.contains('.') && is_grouped(text, |c| c == ',');
        if self.mark.is_none() && self.comma_delimited && could_group {
            return Err(unclear(text, "may have a decimal comma or a thousands separator"));
        }
        if *self.mark.get_or_insert(last) != last {
            return Err(unclear(text, "has another decimal mark than the numbers before it"));
        }
        Ok(last)
    }
}

/// Whether every separator, if there is one, stands where it would between thousands.
fn is_grouped(whole: &str, separator: impl Fn(char) -> bool) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+', '−']).split(separator);
    let first = groups.next().unwrap_or_default();
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
    groups.all(|group| leads && group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
}

fn unclear(text: &str, fault: &str) -> Error {
    Error::new(format!("{} {fault}; set decimal=point or decimal=comma", quoted(text)))
}
