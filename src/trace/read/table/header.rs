//! Finds where a table begins, below its titles and comments.

use super::names::Names;
use super::notes::{COMMENT_MARKS, is_note};
use super::split::Dialect;
use crate::trace::Error;
use crate::trace::read::text::Text;

/// How many lines of title may come before the data. Comments do not count.
const TITLE_LINES: usize = 20;
/// How many comments are tried as a header, which is too slow to do without end.
const HEADER_COMMENTS: usize = 100;
/// Longer lines are not tried as a header.
pub const HEADER_BYTES: usize = 64 << 10;

/// What a line turned out to be.
pub enum Verdict<T> {
    Header(T),
    /// The first line of the data, which is left to be read.
    FirstRow(T),
    /// Nearly one of these, and why it is not.
    Near(String),
    Other,
}

impl<T> Verdict<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Verdict<U> {
        match self {
            Verdict::Header(found) => Verdict::Header(change(found)),
            Verdict::FirstRow(found) => Verdict::FirstRow(change(found)),
            Verdict::Near(why) => Verdict::Near(why),
            Verdict::Other => Verdict::Other,
        }
    }
}

/// A line at the top of a file.
pub struct Line<'a> {
    /// Without the mark, if it is a comment.
    pub text: &'a str,
    pub is_comment: bool,
    /// Whether nothing has come before it but comments that are no header.
    pub is_first: bool,
}

/// Takes lines from `text` until `examine` knows one, and leaves the data. `unknown` words the refusal of a
/// file from its first line. A file of nothing but comments gives `None`.
pub fn find_start<T>(
    text: &mut Text,
    mut examine: impl FnMut(Line, &mut Text) -> Result<Verdict<T>, Error>,
    unknown: impl Fn(&str) -> Error,
) -> Result<Option<T>, Error> {
    // NumPy writes a table's header as a comment, but so may any file describe itself.
    let mut commented_header = None;
    let (mut line, mut titles, mut comments) = (String::new(), 0, 0);
    let (mut near_miss, mut first_title) = (None, None);
    while titles <= TITLE_LINES && text.next_line(&mut line)? {
        let comment = line.trim().strip_prefix(COMMENT_MARKS);
        // Below a header, `#1` begins a row.
        let is_row = |rest: &&str| {
            commented_header.is_some() && rest.starts_with(|first: char| first.is_ascii_digit())
        };
        if let Some(comment) = comment.filter(|rest| !is_row(rest)) {
            comments += 1;
            let line = Line { text: comment.trim(), is_comment: true, is_first: false };
            if comments <= HEADER_COMMENTS
                && let Ok(Verdict::Header(header)) = examine(line, text)
            {
                commented_header = Some(header);
            }
            continue;
        }
        if is_note(&line) {
            continue;
        }
        let (number, is_first) = (text.last_line(), titles == 0 && commented_header.is_none());
        titles += 1;
        text.put_back(&line);
        let verdict = examine(Line { text: &line, is_comment: false, is_first }, text);
        match verdict.map_err(|error| error.at_line(number))? {
            Verdict::FirstRow(found) => return Ok(Some(found)),
            Verdict::Header(found) => return text.next_line(&mut line).map(|_| Some(found)),
            _ if commented_header.is_some() => break,
            Verdict::Near(why) => near_miss.get_or_insert(Error::new(why).at_line(number)),
            Verdict::Other => {
                first_title.get_or_insert_with(|| unknown(line.trim()).at_line(number))
            }
        };
        text.next_line(&mut line)?;
    }
    match near_miss.or(first_title) {
        Some(complaint) if commented_header.is_none() => Err(complaint),
        _ => Ok(commented_header),
    }
}

/// Offers a line's names as each separator splits them, until `recognise` takes them for a header.
pub fn by_each_separator<T>(
    line: &str,
    mut recognise: impl FnMut(Names, Dialect) -> Result<Verdict<T>, Error>,
) -> Result<Verdict<T>, Error> {
    let mut best = Verdict::Other;
    for dialect in b",;\t| ".map(Dialect::plain).into_iter().filter(|_| line.len() <= HEADER_BYTES)
    {
        let Some(names) = dialect.split(line).ok().filter(|names| names.len() > 1) else {
            continue;
        };
        match recognise(Names::of_header(names), dialect)? {
            near @ Verdict::Near(_) if matches!(best, Verdict::Other) => best = near,
            Verdict::Near(_) | Verdict::Other => {}
            found => return Ok(found),
        }
    }
    Ok(best)
}
