//! Values as the fields of a CSV row. A run may write hundreds of millions, for which `Display` is too slow.

use std::fmt::Write;

use crate::types::Time;

const NANOS_PER_SECOND: u64 = 1_000_000_000;

pub(super) trait Field {
    fn append_to(&self, row: &mut String);
}

/// Text must have passed [`escape`].
impl Field for str {
    fn append_to(&self, row: &mut String) {
        row.push_str(self);
    }
}

impl Field for String {
    fn append_to(&self, row: &mut String) {
        row.push_str(self);
    }
}

impl<T: Field + ?Sized> Field for &T {
    fn append_to(&self, row: &mut String) {
        (**self).append_to(row);
    }
}

/// `None` is an empty field.
impl<T: Field> Field for Option<T> {
    fn append_to(&self, row: &mut String) {
        self.iter().for_each(|value| value.append_to(row));
    }
}

impl Field for bool {
    fn append_to(&self, row: &mut String) {
        row.push_str(if *self { "true" } else { "false" });
    }
}

impl Field for f64 {
    fn append_to(&self, row: &mut String) {
        let _ = write!(row, "{self}");
    }
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Field for $integer {
            fn append_to(&self, row: &mut String) {
                row.push_str(itoa::Buffer::new().format(*self));
            }
        }
    )*};
}

integers!(u32, u64, usize);

/// Seconds, exact to the nanosecond.
impl Field for Time {
    fn append_to(&self, row: &mut String) {
        if self.as_nanos() < 0 {
            row.push('-');
        }
        let nanos = self.as_nanos().unsigned_abs();
        (nanos / NANOS_PER_SECOND).append_to(row);
        // The added second keeps the fraction's leading zeros.
        let mut digits = itoa::Buffer::new();
        let fraction = digits.format(NANOS_PER_SECOND + nanos % NANOS_PER_SECOND);
        let fraction = fraction[1..].trim_end_matches('0');
        if !fraction.is_empty() {
            row.push('.');
            row.push_str(fraction);
        }
    }
}

/// Text as a field that neither ends early nor is taken for a formula by a spreadsheet.
pub(super) fn escape(text: &str) -> String {
    let is_formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    let text = if is_formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_has_all_its_digits_and_no_needless_zeros() {
        let written = [0, 1, 1_500_000, 10_000_000_000, -20_050_000_000].map(|nanos| {
            let mut row = String::new();
            Time::from_nanos(nanos).append_to(&mut row);
            row
        });
        assert_eq!(written, ["0", "0.000000001", "0.0015", "10", "-20.05"]);
    }
}
