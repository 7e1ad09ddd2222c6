//! The options that choose the form of printed tables.

use clap::Args;

use crate::study::internal::{Markup, Table};

#[derive(Args)]
pub struct MarkupOptions {
    /// Print the tables as Markdown
    #[arg(long, conflicts_with_all = ["json", "latex"])]
    markdown: bool,
    /// Print the tables as LaTeX
    #[arg(long, conflicts_with = "json")]
    latex: bool,
}

impl MarkupOptions {
    /// Text that is going into a document takes its warnings along. A terminal has shown them already.
    pub fn lay_out(&self, above: &str, tables: &[Table], warnings: &[String]) -> String {
        let markup = match (self.markdown, self.latex) {
            (true, _) => Markup::Markdown,
            (_, true) => Markup::Latex,
            _ => Markup::Plain,
        };
        let mut text = markup.paragraph(above);
        text.extend(tables.iter().map(|table| table.to_text(markup)));
        text.extend(
            warnings
                .iter()
                .filter(|_| !self.is_plain())
                .map(|it| markup.paragraph(&format!("Warning: {it}"))),
        );
        text.trim_end().to_owned() + "\n"
    }

    pub fn is_plain(&self) -> bool {
        !self.markdown && !self.latex
    }
}
