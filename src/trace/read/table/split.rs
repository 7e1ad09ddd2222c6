//! Splits a table's lines into fields.
//!
//! Quotes are those of RFC 4180, and may also follow a space, as people type them.

use std::ops::Range;

use super::decimal::rough_number;
use crate::trace::Error;

/// From the one that is least likely to stand inside a value. A comma may be a decimal mark, and a space
/// part of a name or a date.
const SEPARATORS: [u8; 5] = *b";\t|, ";

/// How a table's fields are written.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// A space stands for any run of spaces and tabs.
    pub separator: u8,
    /// Whether a field that begins with a bracket runs to the matching one, as Python's tuples do.
    pub has_groups: bool,
}

impl Dialect {
    pub fn plain(separator: u8) -> Dialect {
        Dialect { separator, has_groups: false }
    }

    /// One for each separator, in the order in which to try them on a row of data.
    pub fn all() -> impl Iterator<Item = Dialect> {
        SEPARATORS.into_iter().map(Dialect::plain)
    }

    pub fn with_groups(separator: u8) -> Dialect {
        Dialect { separator, has_groups: true }
    }

    /// The separator that most of these lines show, for a table that may have no header. A tie goes to
    /// the later line, which is no title.
    pub fn evident_separator(lines: &[&str]) -> u8 {
        let votes = Vec::from_iter(lines.iter().filter_map(|line| vote(&outside_groups(line))));
        let standing = |separator: &u8| {
            let count = votes.iter().filter(|&vote| vote == separator).count();
            (count, votes.iter().rposition(|vote| vote == separator))
        };
        SEPARATORS.into_iter().max_by_key(standing).filter(|_| !votes.is_empty()).unwrap_or(b',')
    }

    /// The fields of one line.
    pub fn split(self, line: &str) -> Result<Vec<String>, Error> {
        let mut fields = Fields::default();
        fields.begin(line.trim_end_matches('\n'), self);
        fields.check_closed().map(|()| fields.to_vec())
    }

    fn separates(self, letter: char) -> bool {
        letter == char::from(self.separator) || (self.separator == b' ' && letter == '\t')
    }
}

fn vote(line: &str) -> Option<u8> {
    // As in `7 8 0,5`.
    let is_number = |word: &str| !word.ends_with(',') && rough_number(word).is_some();
    if line.split(' ').nth(2).is_some() && line.split(' ').all(is_number) {
        return Some(b' ');
    }
    // A name may hold a bar, so that comes last here.
    b"\t;, |".iter().copied().find(|&separator| line.contains(char::from(separator)))
}

/// A line without what is in quotes or brackets, since that may hold any separator.
fn outside_groups(line: &str) -> String {
    let mut depth = 0_usize;
    let is_outside = |letter: &char| {
        depth = match letter {
            '(' | '[' | '{' => depth + 1,
            ')' | ']' | '}' => depth.saturating_sub(1),
            _ => depth,
        };
        depth == 0
    };
    line.split('"').step_by(2).flat_map(str::chars).filter(is_outside).collect()
}

/// The fields of one row, in buffers that the next row uses again.
#[derive(Default)]
pub struct Fields {
    text: String,
    spans: Vec<Range<usize>>,
    /// Where the field that is being read begins, and whether it has more than spaces yet.
    start: usize,
    has_begun: bool,
    is_in_quotes: bool,
    open_brackets: usize,
}

impl Fields {
    /// Replaces the fields with those of `line`, which has no line break.
    pub fn begin(&mut self, line: &str, dialect: Dialect) {
        self.text.clear();
        self.spans.clear();
        (self.start, self.has_begun, self.is_in_quotes, self.open_brackets) = (0, false, false, 0);
        if dialect.has_groups || line.contains('"') {
            return self.scan(line, dialect);
        }
        self.text.push_str(line);
        for (at, byte) in line.bytes().enumerate() {
            if dialect.separates(byte.into()) {
                self.end_field(at, dialect);
                self.start = at + 1;
            }
        }
        self.end_field(line.len(), dialect);
    }

    /// Adds the next line to a field whose quotes are still open.
    pub fn go_on(&mut self, line: &str, dialect: Dialect) {
        self.text.push('\n');
        self.scan(line, dialect);
    }

    fn scan(&mut self, line: &str, dialect: Dialect) {
        let mut letters = line.chars().peekable();
        while let Some(letter) = letters.next() {
            match letter {
                '"' if self.is_in_quotes && letters.next_if_eq(&'"').is_some() => {
                    self.text.push('"')
                }
                '"' if self.is_in_quotes || !self.has_begun => {
                    (self.is_in_quotes, self.has_begun) = (!self.is_in_quotes, true);
                }
                _ if self.is_in_quotes => self.text.push(letter),
                _ if self.open_brackets == 0 && dialect.separates(letter) => {
                    self.end_field(self.text.len(), dialect);
                }
                _ => {
                    let may_open =
                        dialect.has_groups && (!self.has_begun || self.open_brackets > 0);
                    match letter {
                        '(' | '[' | '{' if may_open => self.open_brackets += 1,
                        ')' | ']' | '}' => {
                            self.open_brackets = self.open_brackets.saturating_sub(1)
                        }
                        _ => {}
                    }
                    self.has_begun |= !letter.is_whitespace();
                    self.text.push(letter);
                }
            }
        }
        if !self.is_in_quotes {
            self.end_field(self.text.len(), dialect);
        }
    }

    fn end_field(&mut self, end: usize, dialect: Dialect) {
        if dialect.separator != b' ' || self.has_begun || self.start < end {
            self.spans.push(self.start..end);
        }
        (self.start, self.has_begun) = (end, false);
    }

    pub fn is_in_quotes(&self) -> bool {
        self.is_in_quotes
    }

    pub fn check_closed(&self) -> Result<(), Error> {
        match (self.is_in_quotes, self.open_brackets) {
            (true, _) => Err(Error::new("a quotation mark is not closed")),
            (_, 1..) => Err(Error::new("a bracket is not closed")),
            _ => Ok(()),
        }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Trimmed, and empty beyond the last field.
    pub fn get(&self, index: usize) -> &str {
        self.spans.get(index).map_or("", |span| self.text[span.clone()].trim())
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn to_vec(&self) -> Vec<String> {
        self.iter().map(String::from).collect()
    }
}
