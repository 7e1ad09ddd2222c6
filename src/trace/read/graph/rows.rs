//! Splits the lines of a graph's file into rows of fields.

use crate::trace::Error;

pub type Row = Vec<String>;

/// How the fields are written.
#[derive(Clone, Copy)]
pub struct Syntax {
    pub delimiter: char,
    /// The file is one Python list, so that a line may have several rows in brackets.
    is_list: bool,
}

/// Whether a line is empty, certainly a comment, or a spreadsheet's `sep=`. A name may begin with `#`.
pub fn is_note(line: &str) -> bool {
    let after_mark = line.strip_prefix(['#', '%']);
    after_mark.is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '\t', '#', '%']))
        || (line.len() == 5 && line.starts_with("sep="))
        || line.trim_matches([',', ';', '"', ' ', '\t', '[', ']']).is_empty()
}

impl Syntax {
    /// From a file's first lines that are no notes.
    pub fn of(lines: &[&str]) -> Syntax {
        let after_bracket = lines.first().and_then(|line| line.strip_prefix('['));
        let is_list = after_bracket.is_some_and(|rest| rest.trim_start().starts_with(['(', '[']));
        // From the end, past any title, and outside quotes and brackets, since a name may hold any of them.
        let delimiter = lines.iter().rev().find_map(|line| {
            let bare = outside_groups(line);
            ['\t', ';', ',', ' '].into_iter().find(|&mark| bare.contains(mark))
        });
        Syntax { delimiter: delimiter.unwrap_or(','), is_list }
    }

    pub fn rows(self, line: &str) -> Result<Vec<Row>, Error> {
        if self.is_list {
            return listed(line);
        }
        let row = fields(line, self.delimiter)?;
        Ok(vec![match &row[..] {
            [group] if is_group(group) => members(group)?,
            _ => row,
        }])
    }
}

/// A line without what is in quotes or brackets.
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

fn is_group(field: &str) -> bool {
    (field.starts_with('(') && field.ends_with(')'))
        || (field.starts_with('[') && field.ends_with(']'))
}

/// The rows on one line of `[(0, 1), (1, 2)]`, which may have the list's own brackets or not.
fn listed(line: &str) -> Result<Vec<Row>, Error> {
    let inner =
        line.strip_prefix('[').map(str::trim_start).filter(|rest| rest.starts_with(['(', '[']));
    let line = inner.unwrap_or(line);
    let is_closed = line.matches(']').count() > line.matches('[').count();
    let line = line.strip_suffix(']').filter(|_| is_closed).unwrap_or(line);
    let row = |group: &String| match is_group(group) {
        true => members(group),
        false => {
            Err(Error::new("the list has something other than links in brackets, or is cut off"))
        }
    };
    fields(line, ',')?.iter().map(row).collect()
}

/// The fields of a tuple, without Python's quotes.
fn members(group: &str) -> Result<Row, Error> {
    let inside = &group[1..group.len() - 1];
    let members = fields(inside, if inside.contains(',') { ',' } else { ' ' })?;
    let bare = |name: &str| Some(name.strip_prefix('\'')?.strip_suffix('\'')?.to_owned());
    Ok(members.into_iter().map(|name| bare(&name).unwrap_or(name)).collect())
}

/// The fields of a row, without networkx's `{attributes}` and empty fields at its end. A field that
/// begins with a bracket runs to the matching one.
fn fields(row: &str, delimiter: char) -> Result<Row, Error> {
    let (mut fields, mut field, mut quoted, mut depth) =
        (Vec::new(), String::new(), false, 0_usize);
    let mut is_fresh = true;
    let mut chars = row.chars().chain([delimiter]).peekable();
    while let Some(char) = chars.next() {
        match char {
            '"' if quoted && chars.next_if_eq(&'"').is_some() => field.push('"'),
            '"' if quoted || is_fresh => quoted = !quoted,
            _ if char == delimiter && !quoted && depth == 0 => {
                fields.push(std::mem::take(&mut field).trim().to_owned());
                is_fresh = true;
            }
            _ => {
                match char {
                    '(' | '[' | '{' if !quoted && (is_fresh || depth > 0) => depth += 1,
                    ')' | ']' | '}' => depth = depth.saturating_sub(1),
                    _ => {}
                }
                is_fresh &= char.is_whitespace();
                field.push(char);
            }
        }
    }
    if quoted || depth > 0 {
        return Err(Error::new(format!(
            "a {} is not closed",
            if quoted { "quote" } else { "bracket" }
        )));
    }
    fields.retain(|field| delimiter != ' ' || !field.is_empty());
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    if fields.len() > 2 {
        fields.pop_if(|field| field.starts_with('{') && field.ends_with('}'));
    }
    Ok(fields)
}
