//! Recognises the lines of a table that hold no data.

use super::decimal::rough_number;
use super::split::Fields;

/// What a comment begins with. So may a name.
pub const COMMENT_MARKS: [char; 2] = ['#', '%'];

/// What spreadsheets and people call a row that sums up the others.
const TOTALS: [&str; 20] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "mean",
    "average",
    "avg",
    "median",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "totale",
    "totaal",
    "somme",
    "suma",
    "итого",
    "合计",
    "合計",
    "总计",
];

/// Whether a line is empty, certainly a comment, or a spreadsheet's `sep=`.
pub fn is_note(line: &str) -> bool {
    let line = line.trim();
    let is_remark = |rest: &str| rest.is_empty() || rest.starts_with([' ', '\t', '#', '%']);
    line.strip_prefix(COMMENT_MARKS).is_some_and(is_remark)
        || (line.len() <= 5 && line.starts_with("sep="))
        || line.trim_start_matches([',', ';', '|', '"', ' ', '\t', '[', ']']).is_empty()
}

/// Such as `#N/A` and `#DIV/0!`, which stand where a value should.
pub fn is_spreadsheet_error(field: &str) -> bool {
    field.strip_prefix('#').is_some_and(|rest| {
        rest.starts_with(char::is_uppercase) && !rest.contains(char::is_lowercase)
    })
}

pub fn has_number(fields: &Fields) -> bool {
    fields.iter().any(|field| rough_number(field).is_some())
}

/// The first text of a row, if it is a word for a total and no further name follows it.
pub fn label_of_total(fields: &Fields) -> Option<&str> {
    let mut filled = fields.iter().filter(|field| !field.is_empty());
    let label = filled.next().filter(|label| label.starts_with(char::is_alphabetic))?;
    let word = label.trim_end_matches([':', ' ']);
    let is_word = |total: &&str| {
        total.len() == word.len() && word.chars().flat_map(char::to_lowercase).eq(total.chars())
    };
    (TOTALS.iter().any(is_word) && filled.next().is_none_or(|next| rough_number(next).is_some()))
        .then_some(label)
}

/// Whether a row is the header again, as in files that were joined.
pub fn repeats_header(fields: &Fields, header: &[String]) -> bool {
    let is_same = |(name, field): &(&String, &str)| !field.is_empty() && *name == field;
    // Not every name need be: the first may have a byte-order mark before it.
    !fields.iter().any(|field| field.starts_with(|first: char| first.is_ascii_digit()))
        && header.iter().zip(fields.iter()).filter(is_same).count() >= 2
}
