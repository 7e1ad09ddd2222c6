//! A table of results, and its forms for a terminal, Markdown and LaTeX.

use super::text::printable;

/// Results as text.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Table {
    /// It may be empty.
    pub name: String,
    pub caption: Option<String>,
    /// The first row is the heading.
    pub rows: Vec<Vec<String>>,
    /// How many columns name a row. The others hold values.
    pub names: usize,
    /// Whether the last column holds words, which are set flush left.
    pub ends_in_prose: bool,
    /// What its marks mean, and what else a reader must know.
    pub notes: Vec<String>,
}

/// How text is to be written.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    Plain,
    Markdown,
    /// It needs no package.
    Latex,
}

impl Markup {
    fn escape(self, text: &str) -> String {
        let escape = |c: char| match (self, c) {
            (
                Markup::Markdown,
                '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '|' | '&' | '#' | '$' | '~',
            ) => format!("\\{c}"),
            (Markup::Latex, '&' | '%' | '$' | '#' | '_' | '{' | '}') => format!("\\{c}"),
            (Markup::Latex, '<' | '>' | '|' | '*') => format!("${c}$"),
            (Markup::Latex, '[' | ']') => format!("{{{c}}}"),
            (Markup::Latex, '\\') => r"\textbackslash{}".to_owned(),
            (Markup::Latex, '^' | '~') => format!("\\{c}{{}}"),
            (Markup::Latex, '±') => r"$\pm$".to_owned(),
            (Markup::Latex, '≥') => r"$\geq$".to_owned(),
            (Markup::Latex, '≈') => r"$\approx$".to_owned(),
            _ => c.to_string(),
        };
        let escaped = String::from_iter(printable(text).chars().map(escape));
        match self {
            // Twice, since the pairs of a longer row overlap. LaTeX would join the hyphens into a dash.
            Markup::Latex => escaped.replace("--", "-{}-").replace("--", "-{}-"),
            _ => escaped,
        }
    }

    /// In Markdown, what starts a line can make it a list, a rule, code, or the underline of a heading.
    fn escape_line(self, line: &str) -> String {
        if self != Markup::Markdown {
            return self.escape(line);
        }
        let mut line = self.escape(line.trim_matches(' '));
        let digits = line.len() - line.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        let marks: &[char] = if digits > 0 { &['.', ')'] } else { &['-', '+', '=', ':'] };
        let rest = line[digits..].strip_prefix(marks);
        if rest.is_some_and(|rest| digits == 0 || rest.is_empty() || rest.starts_with(' ')) {
            line.insert(digits, '\\');
        }
        line
    }

    /// Lines of text, and an empty one after them.
    pub fn paragraph(self, text: &str) -> String {
        String::from_iter(text.lines().map(|line| self.escape_line(line) + "\n")) + "\n"
    }
}

impl Table {
    /// Adds a column of values.
    pub(super) fn push(&mut self, heading: &str, cells: impl IntoIterator<Item = String>) {
        let column = [heading.to_owned()].into_iter().chain(cells);
        self.rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
    }

    pub fn to_text(&self, markup: Markup) -> String {
        let name = Some(&self.name).filter(|name| !name.is_empty());
        let above = match markup {
            Markup::Plain => name.map(|name| format!("[{name}]\n")),
            _ => name.map(|name| format!("{name}.\n")),
        };
        let above = above.unwrap_or_default() + self.caption.as_deref().unwrap_or_default();
        let columns = self.rows.first().map_or(0, Vec::len);
        let is_left = |at| at < self.names || (self.ends_in_prose && at + 1 == columns);
        let aligned = |left, right| {
            String::from_iter((0..columns).map(|at| if is_left(at) { left } else { right }))
        };
        let line = |row: &Vec<String>, [open, between, close]: [&str; 3]| {
            format!(
                "{open}{}{close}\n",
                Vec::from_iter(row.iter().map(|cell| markup.escape(cell))).join(between)
            )
        };
        let lines = |marks, rule: String| {
            let mut lines = self.rows.iter().map(|row| line(row, marks));
            lines.next().unwrap_or_default() + &rule + &String::from_iter(lines)
        };
        let body = match markup {
            Markup::Plain => align_by(&self.rows, is_left),
            Markup::Markdown => lines(["| ", " | ", " |"], aligned("|:--", "|--:") + "|\n"),
            Markup::Latex => format!(
                "\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n\\end{{tabular}}\n",
                aligned("l", "r"),
                lines(["", " & ", r" \\"], "\\hline\n".to_owned())
            ),
        };
        let above = if above.is_empty() { above } else { markup.paragraph(&above) };
        let notes = (!self.notes.is_empty()).then(|| markup.paragraph(&self.notes.join("\n")));
        above + &body + "\n" + &notes.unwrap_or_default()
    }
}

/// Lines up rows. The first `left` columns are flush left and the others flush right.
pub fn align(rows: &[Vec<String>], left: usize) -> String {
    align_by(rows, |column| column < left)
}

fn align_by(rows: &[Vec<String>], is_left: impl Fn(usize) -> bool) -> String {
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let width = |column: usize| {
        rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells =
            row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                match is_left(column) {
                    true => format!("{cell:<width$}"),
                    false => format!("{cell:>width$}"),
                }
            });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
