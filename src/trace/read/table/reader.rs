//! Streams a table's rows of data.

use std::borrow::Cow;

use encoding_rs::UTF_8;

use super::decimal::{Decimals, rough_number};
use super::header::{Verdict, by_each_separator, find_start};
use super::names::{Column, Names};
use super::notes::{self, COMMENT_MARKS};
use super::split::{Dialect, Fields};
use crate::trace::Error;
use crate::trace::error::quoted;
use crate::trace::read::options::ReadOptions;
use crate::trace::read::text::Text;
use crate::trace::read::value;
use crate::trace::warnings::Warnings;

/// How many rows after a total are searched for further data.
const ROWS_OF_TOTALS: usize = 10;

/// How many fields a row must have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    /// No more than the header. Fewer are doubted between spaces, where a missing value leaves no hole.
    OfHeader,
    /// No more than the header.
    UpToHeader,
    Any,
}

/// What is known of a table before its rows are read.
#[derive(Clone)]
pub struct Shape {
    pub dialect: Dialect,
    /// Empty if it has none.
    pub header: Vec<String>,
    pub width: Width,
    /// Whether the first column holds a time or a number, so that `#1` or `Total` in it is no name.
    pub begins_with_number: bool,
}

impl Shape {
    pub fn new(dialect: Dialect, header: Vec<String>) -> Shape {
        let width = if header.is_empty() { Width::Any } else { Width::OfHeader };
        Shape { dialect, header, width, begins_with_number: false }
    }
}

/// A table whose header has been taken from the text, and whose rows have not.
pub struct Table<'t, 'a> {
    pub shape: Shape,
    text: &'t mut Text<'a>,
    line: String,
    /// The lines that have been taken, and the one on which the latest row began.
    lines: u64,
    row_line: u64,
    fields: Fields,
    decimals: Decimals,
    /// The words for a total that have turned out to be names in this table.
    names_like_totals: Vec<String>,
    warnings: Warnings,
}

impl<'t, 'a> Table<'t, 'a> {
    /// Finds the first line for whose names `recognise` has a meaning. `needs` says what that takes.
    pub fn open<T>(
        text: &'t mut Text<'a>,
        options: &ReadOptions,
        needs: &str,
        mut recognise: impl FnMut(&Names) -> Result<Option<T>, Error>,
    ) -> Result<(Self, T), Error> {
        let mut with_shape = |names: Names, dialect| {
            let meaning = recognise(&names)?;
            Ok(meaning
                .map_or(Verdict::Other, |it| Verdict::Header((Shape::new(dialect, names.raw), it))))
        };
        let lacks = |_: &str| Error::new(format!("the table needs {needs}"));
        let found =
            find_start(text, |line, _| by_each_separator(line.text, &mut with_shape), lacks)?;
        let (shape, meaning) = found.ok_or_else(|| lacks("").at_line(text.last_line()))?;
        Ok((Table::new(text, shape, options), meaning))
    }

    /// For a table whose shape has been found in another way. Of the options, `decimal` and `strict` apply.
    pub fn new(text: &'t mut Text<'a>, shape: Shape, options: &ReadOptions) -> Self {
        Table {
            decimals: Decimals::new(options.decimal(), shape.dialect.separator),
            shape,
            lines: text.line() - 1,
            row_line: 0,
            text,
            line: String::new(),
            fields: Fields::default(),
            names_like_totals: Vec::new(),
            warnings: Warnings::new(options.is_strict()),
        }
    }

    /// Up to `count` rows of data from the next 64 KiB, without taking them. Broken rows are left out.
    pub fn first_rows(&mut self, count: usize) -> Vec<Vec<String>> {
        // The line break keeps the first row from being taken for the mark of a packed file.
        let head = format!("\n{}", self.text.look_ahead());
        let (mut head, mut rows) = (head.as_bytes(), Vec::new());
        let Ok(mut text) = Text::new(&mut head, Some(UTF_8)) else { return rows };
        let mut preview = Table::new(&mut text, self.shape.clone(), &ReadOptions::default());
        while rows.len() < count && preview.next_readable_row().unwrap_or(false) {
            rows.push(preview.fields.to_vec());
        }
        rows
    }

    /// Takes the first `count` rows of a table that was made without a header. The last of them is its header.
    pub fn take_header(&mut self, count: usize) -> Result<(), Error> {
        for _ in 0..count {
            self.next_readable_row()?;
        }
        self.shape.header = self.fields.to_vec();
        Ok(())
    }

    /// Visits each row of data, and returns what had to be assumed or left out. An error gets its line.
    pub fn each_row(
        mut self,
        mut visit: impl FnMut(&Row) -> Result<(), Error>,
    ) -> Result<Warnings, Error> {
        while self.next_row()? {
            let line = self.row_line;
            let checked = self.fields.check_closed().and_then(|()| self.check_width());
            let row = Row { fields: &self.fields, decimals: &self.decimals, line };
            checked.and_then(|()| visit(&row)).map_err(|error| error.at_line(line))?;
        }
        self.decimals.finish().map(|()| self.warnings)
    }

    fn next_readable_row(&mut self) -> Result<bool, Error> {
        while self.next_row()? {
            if self.fields.check_closed().is_ok() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Puts the next row of data in `fields`. Returns false at the end.
    fn next_row(&mut self) -> Result<bool, Error> {
        while self.text.next_line(&mut self.line)? {
            self.lines += 1;
            self.row_line = self.lines;
            self.fields.begin(self.line.trim_end_matches('\n'), self.shape.dialect);
            if self.is_comment() {
                continue;
            }
            // Without a header a stray quote may be a title's, which must not swallow the table.
            while self.fields.is_in_quotes()
                && !self.shape.header.is_empty()
                && self.text.next_line_of_token(&mut self.line)?
            {
                self.lines += 1;
                self.fields.go_on(self.line.trim_end_matches('\n'), self.shape.dialect);
            }
            if self.fields.is_in_quotes() || !(self.is_filler() || self.is_total()?) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A whole row that begins with a mark may be meant as data or not, so either reading is reported.
    fn is_comment(&mut self) -> bool {
        let is_note = notes::is_note(&self.line);
        let first = self.fields.get(0);
        if self.shape.begins_with_number && first.starts_with(COMMENT_MARKS) {
            return !notes::is_spreadsheet_error(first)
                || self.fields.len() < self.shape.header.len();
        }
        if !self.line.trim_start_matches(' ').starts_with(COMMENT_MARKS) {
            return is_note;
        }
        let is_whole = match self.shape.width {
            Width::Any => !is_note && self.fields.len() > 1,
            _ if is_note && self.shape.dialect.separator == b' ' => false,
            _ => self.fields.len() >= self.shape.header.len() && notes::has_number(&self.fields),
        };
        let (kind, outcome) = match (is_whole, is_note) {
            (false, _) => return true,
            (true, true) => ("comment", "a comment; put it in quotes if it is a name"),
            (true, false) => {
                ("marked name", "a name; a space after its mark makes the row a comment")
            }
        };
        let line = self.row_line;
        self.warnings
            .add(kind, || format!("line {line}: {} was taken for {outcome}", quoted(first)));
        is_note
    }

    /// Whether the row is blank, the header again, or a comment that a spreadsheet has put in quotes.
    fn is_filler(&self) -> bool {
        let is_blank_after = |skipped| self.fields.iter().skip(skipped).all(str::is_empty);
        (is_blank_after(1) && notes::is_note(self.fields.get(0)))
            || notes::repeats_header(&self.fields, &self.shape.header)
    }

    /// A node may be called `Total` too. It then has a whole row, which other data follows.
    fn is_total(&mut self) -> Result<bool, Error> {
        let Some(label) = notes::label_of_total(&self.fields) else { return Ok(false) };
        if self.names_like_totals.iter().any(|name| name.eq_ignore_ascii_case(label)) {
            return Ok(false);
        }
        let (label, line) = (label.to_owned(), self.row_line);
        let width = self.shape.header.iter().rposition(|name| !name.is_empty()).unwrap_or(1) + 1;
        let is_whole = (0..width).all(|index| !self.fields.get(index).is_empty());
        if is_whole && !self.shape.begins_with_number && self.has_more_data() {
            let warning = || {
                format!(
                    "line {line}: {} was taken for a name, since rows follow it",
                    quoted(&label)
                )
            };
            self.warnings.add("named total", warning);
            self.names_like_totals.push(label);
            return Ok(false);
        }
        let fault = Error::new(format!("the row {} seems to sum up the others", quoted(&label)));
        self.warnings.doubt("total", fault.at_line(line), "it was left out").map(|()| true)
    }

    fn has_more_data(&mut self) -> bool {
        let mut fields = Fields::default();
        let lines = self.text.look_ahead().lines().filter(|line| !notes::is_note(line));
        lines.take(ROWS_OF_TOTALS).any(|line| {
            fields.begin(line, self.shape.dialect);
            fields.len() > 1 && notes::label_of_total(&fields).is_none()
        })
    }

    /// Too many fields shift the columns. Too few may be harmless unless the file ends there, since some
    /// programs leave out empty ones.
    fn check_width(&mut self) -> Result<(), Error> {
        let (found, wanted) = (self.fields.len(), self.shape.header.len());
        if found == wanted || self.shape.width == Width::Any {
            return Ok(());
        }
        let mismatch = || Error::new(format!("the row has {found} fields and the header {wanted}"));
        if self.fields.iter().skip(wanted).any(|extra| !extra.is_empty()) {
            Err(mismatch().followed_by("is a separator also used inside a value?"))
        } else if found < wanted && self.text.ended_mid_line() {
            Err(mismatch().followed_by("the file is cut off"))
        } else if found < wanted
            && self.shape.dialect.separator == b' '
            && self.shape.width == Width::OfHeader
        {
            let fault = mismatch().at_line(self.row_line);
            self.warnings.doubt("short", fault, "the last were taken to be missing")
        } else {
            Ok(())
        }
    }
}

/// One row of data.
pub struct Row<'a> {
    fields: &'a Fields,
    decimals: &'a Decimals,
    line: u64,
}

impl<'a> Row<'a> {
    /// The line on which it begins.
    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn to_vec(&self) -> Vec<String> {
        self.fields.to_vec()
    }

    /// Trimmed, and empty if the row is too short to have it.
    pub fn text(&self, column: Column) -> &'a str {
        self.fields.get(column.index)
    }

    /// `column`, unless the row has nothing in it.
    pub fn filled(&self, column: Option<Column>) -> Option<Column> {
        column.filter(|&column| !self.text(column).is_empty())
    }

    /// A name in the one spelling that all readers give it.
    pub fn name(&self, column: Column) -> Cow<'a, str> {
        value::name(self.text(column))
    }

    /// The text with a decimal point, and with no separators of thousands.
    pub fn plain(&self, column: Column) -> Result<Cow<'a, str>, Error> {
        self.decimals.plain(column.part_of(self.text(column)), column.is_small, self.line)
    }

    /// A number that is only checked or reported, so that it must not put the decimal mark in doubt.
    pub fn rough_number(&self, column: Column) -> Option<f64> {
        let number = rough_number(&self.decimals.without_thousands(self.text(column)))?;
        Some(column.convert(number)).filter(|number| number.is_finite())
    }

    /// A number in seconds, metres or degrees. The inner error is this field's own. The outer one is the
    /// whole table's, since a decimal mark that is in doubt puts every number in doubt.
    pub fn number(&self, what: &str, column: Column) -> Result<Result<f64, Error>, Error> {
        Ok(value::number(what, &self.plain(column)?).map(|number| column.convert(number)))
    }
}
