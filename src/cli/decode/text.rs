//! A few lines for each message, and a count by type.

use std::io::{self, Write};

use serde_json::{Map, Value as Json};

use super::report::Report;
use crate::capture::{Malformed, Message, Stamp, Summary};
use crate::cli::table;

const INDENT: &str = "    ";
const WIDTH: usize = 100;

pub struct Listing<W>(pub W);

impl<W: Write> Listing<W> {
    /// Plain values flow over as many lines as they need; then each nested one starts its own.
    fn fields(&mut self, label: Option<&str>, fields: &Map<String, Json>) -> io::Result<()> {
        let label = label.map(|label| format!("{label}:"));
        let words = fields.iter().flat_map(|(key, value)| words(key, value));
        let mut line = String::new();
        for word in label.into_iter().chain(words) {
            if !line.is_empty() && INDENT.len() + line.len() + word.len() > WIDTH {
                writeln!(self.0, "{INDENT}{}", line.trim_end())?;
                line = "  ".to_owned();
            }
            line.extend([&word, " "]);
        }
        if !line.is_empty() {
            writeln!(self.0, "{INDENT}{}", line.trim_end())?;
        }
        for (key, value) in fields {
            let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            for nested in items.iter().filter_map(Json::as_object) {
                self.fields(Some(key), nested)?;
            }
        }
        Ok(())
    }
}

/// What is false, absent or empty is left out. A list may break after any comma.
fn words(key: &str, value: &Json) -> Vec<String> {
    match value {
        Json::Bool(true) => vec![key.to_owned()],
        Json::Number(number) => vec![match (key, number.as_u64()) {
            ("code" | "reserved", Some(bits)) => format!("{key}={bits:#04x}"),
            _ => format!("{key}={number}"),
        }],
        Json::String(text) if !text.is_empty() => vec![format!("{key}={text}")],
        Json::Array(items) if items.first().is_some_and(Json::is_string) => {
            let items: Vec<_> = items.iter().filter_map(Json::as_str).collect();
            format!("{key}={}", items.join(", ")).split(' ').map(str::to_owned).collect()
        }
        _ => Vec::new(),
    }
}

fn place(stamp: Stamp) -> String {
    let time = stamp.time.map(|time| format!("  {time:.6} s")).unwrap_or_default();
    format!("frame {}{time}", stamp.frame)
}

impl<W: Write> Report for Listing<W> {
    fn message(&mut self, message: Message) -> io::Result<()> {
        let Message { stamp, source, destination, protocol, kind, .. } = message;
        let mut fields = message.into_fields();
        let [dialect, guessed, _] =
            ["dialect", "dialect_guessed", "dialect_evidence"].map(|key| fields.shift_remove(key));
        let doubt = if guessed == Some(Json::Bool(true)) { ", guessed" } else { "" };
        let dialect = dialect.as_ref().and_then(Json::as_str);
        let dialect = dialect.map(|name| format!(" ({name}{doubt})")).unwrap_or_default();
        let place = place(stamp);
        writeln!(self.0, "{place}  {source} > {destination}  {kind}  {protocol}{dialect}")?;
        self.fields(None, &fields)
    }

    fn malformed(&mut self, malformed: &Malformed) -> io::Result<()> {
        let source = malformed.source.map(|source| format!("  {source}")).unwrap_or_default();
        writeln!(self.0, "{}{source}  malformed: {}", place(malformed.stamp), malformed.cause)
    }

    fn finish(&mut self, summary: &Summary, error: Option<&str>) -> io::Result<()> {
        let tally = summary.tally;
        if tally.frames == 0 && error.is_some() {
            return Ok(());
        }
        let troubles = [
            ("malformed", summary.malformed),
            ("skipped: protected", tally.protected),
            ("skipped: bad FCS", tally.bad_fcs),
            ("skipped: unsupported link type", tally.unsupported_link),
            ("skipped: IPv6", tally.ipv6),
        ];
        let rows: Vec<_> = (summary.counts.iter().map(|(&kind, &count)| (kind, count)))
            .chain(troubles.into_iter().filter(|&(_, count)| count > 0))
            .chain([("frames", tally.frames)])
            .map(|(name, count)| vec![name.to_owned(), count.to_string()])
            .collect();
        write!(self.0, "\n{}", table::align(&rows, 1))?;
        self.0.flush()
    }
}
