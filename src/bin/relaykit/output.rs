//! Where text goes: standard output, standard error, and files that appear whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde_json::Value as Json;

use crate::{Failure, Result};

/// Unlike `print!`, this does not panic when the reader has gone.
pub fn print(text: &str) -> Result<()> {
    Ok(io::stdout().lock().write_all(text.as_bytes())?)
}

pub fn print_line(text: &str) -> Result<()> {
    print(&format!("{text}\n"))
}

pub fn print_json(document: &Json) -> Result<()> {
    print_line(&format!("{document:#}"))
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
}

/// A line on standard error.
pub fn tell(line: &str) {
    let _ =
        writeln!(io::stderr(), "{}", line.lines().map(printable).collect::<Vec<_>>().join("\n"));
}

/// `relaykit ... | head` is no failure.
pub fn is_closed_pipe(failure: &Failure) -> bool {
    failure
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// A user's text with its control characters spelled out, so that a terminal does not obey them.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().collect() } else { c.to_string() })
        .collect()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn cannot_write(path: &Path, error: &dyn std::fmt::Display) -> Failure {
    format!("cannot write {}: {error}", path.display()).into()
}

fn draft_for(path: &Path) -> Result<tempfile::NamedTempFile> {
    if path.is_dir() {
        return Err(cannot_write(path, &"it is a folder"));
    }
    let make = |draft: &Path| fs::File::create_new(draft);
    let draft = tempfile::Builder::new().prefix(".relaykit-").make_in(folder_of(path), make);
    draft.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => cannot_write(path, &"its folder does not exist"),
        kind => cannot_write(path, &kind),
    })
}

/// Fails now if [`write_file`] would, so that a long run is not lost to a mistyped path.
pub fn check_writable(path: &Path) -> Result<()> {
    if is_special(path) { Ok(()) } else { draft_for(path).map(drop) }
}

/// A pipe or a device, which must be written and not replaced.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Writes beside `path` and renames, so that a reader or a kill never sees half a file.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let fill = |file: &fs::File| {
        let mut buffered = BufWriter::new(file);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    if is_special(path) {
        return fs::File::create(path)
            .and_then(|file| fill(&file))
            .map_err(|error| cannot_write(path, &error));
    }
    // A link keeps pointing at the file.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let draft = draft_for(&target)?;
    fill(draft.as_file())
        .and_then(|()| draft.as_file().sync_all())
        .map_err(|error| cannot_write(path, &error))?;
    draft.persist(&target).map(drop).map_err(|error| cannot_write(path, &error.error))
}

/// Rows of named values as CSV. The columns are all the names, in order of first appearance.
pub fn csv(rows: &[Vec<(String, Json)>]) -> Result<String> {
    let mut columns: Vec<&str> = Vec::new();
    for (name, _) in rows.iter().flatten() {
        if !columns.contains(&name.as_str()) {
            columns.push(name);
        }
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(&columns)?;
    for row in rows {
        let value_of = |column: &&str| {
            row.iter().find(|(name, _)| name == column).map(|(_, value)| cell(value))
        };
        writer.write_record(columns.iter().map(|column| value_of(column).unwrap_or_default()))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text.
fn cell(value: &Json) -> String {
    match value {
        Json::Null => String::new(),
        Json::String(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => {
            format!("'{text}")
        }
        Json::String(text) => text.clone(),
        other => other.to_string(),
    }
}
