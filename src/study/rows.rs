//! Rows of named values, and their CSV.

use std::io;

use serde_json::Value as Json;

/// Each value with the name of its column.
pub type Row = Vec<(String, Json)>;

/// The columns are all the rows' names, in order of first appearance.
pub fn write_csv(rows: &[Row], out: &mut dyn io::Write) -> io::Result<()> {
    let mut columns: Vec<&str> = Vec::new();
    for (name, _) in rows.iter().flatten() {
        if !columns.contains(&name.as_str()) {
            columns.push(name);
        }
    }
    if columns.is_empty() {
        return Ok(());
    }
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(&columns)?;
    for row in rows {
        let value_of = |column: &&str| {
            row.iter().find(|(name, _)| name == column).map(|(_, value)| cell(value))
        };
        writer.write_record(columns.iter().map(|column| value_of(column).unwrap_or_default()))?;
    }
    writer.flush()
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
