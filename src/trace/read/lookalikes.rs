//! Reports names that may be one node's, typed in two ways. They stay apart, since `a` and `A` may be meant.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::trace::error::quoted;
use crate::trace::warnings::Warnings;

/// A name without its letter case, its letters' width, repeated spaces, a stop at its end, and the zeros
/// that a spreadsheet takes from a whole number or adds to it.
fn likeness(name: &str) -> String {
    let plain = String::from_iter(name.nfkc().flat_map(char::to_lowercase));
    let plain = plain.trim_end_matches(['.', ',', ';']);
    let whole = plain.strip_suffix(".0").unwrap_or(plain);
    match whole.bytes().all(|byte| byte.is_ascii_digit()) {
        true => whole.trim_start_matches('0').to_owned(),
        false => Vec::from_iter(plain.split_whitespace()).join(" "),
    }
}

/// `names` are all different.
pub fn report<'a>(names: impl Iterator<Item = &'a str>, warnings: &mut Warnings) {
    let mut seen = HashMap::new();
    for name in names {
        if let Some(other) = seen.insert(likeness(name), name) {
            warnings.add("lookalikes", || {
                format!(
                    "{} and {} are two nodes, although their names look alike",
                    quoted(other),
                    quoted(name)
                )
            });
        }
    }
}
