//! Builds a page. All text is escaped here, and no other file writes markup.

use serde_json::{Value as Json, json};

use super::plot::Plot;
use crate::study::table::Table;
use crate::study::text::printable;

const STYLE: &str = include_str!("page.css");
const SCRIPTS: [&str; 4] = [
    include_str!("svg.js"),
    include_str!("plot.js"),
    include_str!("road.js"),
    include_str!("replay.js"),
];
/// Whatever a page holds, the browser fetches nothing for it.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// One cell of a table.
pub enum Cell {
    /// Names a row or a column.
    Name(String),
    /// Names a row, with its meaning underneath.
    Explained(String, String),
    /// A number or a setting.
    Value(String),
    /// A value that holds for this many columns.
    Shared(String, usize),
    /// An explanation, which may wrap.
    Note(String),
}

/// A page that is written from top to bottom.
pub struct Page {
    title: String,
    body: String,
}

fn escape(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Page {
    pub fn new(title: &str) -> Page {
        let title = escape(title);
        Page { body: format!("<h1>{title}</h1>\n"), title }
    }

    pub fn heading(&mut self, text: &str) {
        self.body += &format!("<h2>{}</h2>\n", escape(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.block("text", text);
    }

    /// What a reader must know before trusting the numbers.
    pub fn caption(&mut self, text: &str) {
        self.block("caption", text);
    }

    fn block(&mut self, class: &str, text: &str) {
        let lines: Vec<_> = text.lines().map(escape).collect();
        self.body += &format!("<p class=\"{class}\">{}</p>\n", lines.join("\n"));
    }

    /// A section that the reader can fold away.
    pub fn fold(&mut self, summary: &str, open: bool, fill: impl FnOnce(&mut Page)) {
        let open = if open { " open" } else { "" };
        self.body += &format!("<details{open}><summary>{}</summary>\n", escape(summary));
        fill(self);
        self.body += "</details>\n";
    }

    pub fn table(&mut self, heading: Vec<Cell>, rows: impl IntoIterator<Item = Vec<Cell>>) {
        let cell = |cell: Cell| match cell {
            Cell::Name(text) => format!("<th>{}</th>", escape(&text)),
            Cell::Explained(text, meaning) => {
                format!("<th>{}<small>{}</small></th>", escape(&text), escape(&meaning))
            }
            Cell::Value(text) => format!("<td>{}</td>", escape(&text)),
            Cell::Shared(text, columns) => {
                format!("<td class=\"shared\" colspan=\"{columns}\">{}</td>", escape(&text))
            }
            Cell::Note(text) => format!("<td class=\"note\">{}</td>", escape(&text)),
        };
        let row =
            |row: Vec<Cell>| format!("<tr>{}</tr>\n", String::from_iter(row.into_iter().map(cell)));
        self.body += &format!(
            "<div class=\"table\"><table><thead>{}</thead><tbody>\n{}</tbody></table></div>\n",
            row(heading),
            String::from_iter(rows.into_iter().map(row))
        );
    }

    /// With its caption and notes.
    pub fn text_table(&mut self, table: Table) {
        table.caption.iter().for_each(|text| self.paragraph(text));
        let cell = |(column, text)| {
            if column < table.names { Cell::Name(text) } else { Cell::Value(text) }
        };
        let mut rows =
            table.rows.into_iter().map(|row| row.into_iter().enumerate().map(cell).collect());
        self.table(rows.next().unwrap_or_default(), rows);
        self.notes(&table.notes);
    }

    pub fn notes(&mut self, notes: &[String]) {
        notes.iter().for_each(|note| self.block("hint", note));
    }

    pub fn warnings(&mut self, warnings: &[String]) {
        warnings.iter().for_each(|text| self.block("caption warning", &format!("Warning: {text}")));
    }

    pub fn plots(&mut self, plots: &[Plot]) {
        self.drawing("plots", &json!(plots));
    }

    /// Each panel is a `label` and the `ids` and `frames` of a run's replay.
    pub fn replay(&mut self, panels: Vec<Json>) {
        self.drawing("replay", &panels.into());
    }

    fn drawing(&mut self, class: &str, data: &Json) {
        // JSON has `<` only within strings, and without one nothing can end the element early.
        let data = data.to_string().replace('<', "\\u003c");
        self.body += &format!(
            "<div class=\"{class}\"><script type=\"application/json\">{data}</script>\
             <noscript>Drawing this needs JavaScript.</noscript></div>\n"
        );
    }

    pub fn into_html(self) -> String {
        let Page { title, body } = self;
        let (scripts, version) = (SCRIPTS.concat(), env!("CARGO_PKG_VERSION"));
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{body}\
             <footer>Made by relaykit {version}.</footer>\n\
             <script>\n\"use strict\";\n{scripts}</script>\n</body>\n</html>\n"
        )
    }
}
