//! Takes Python's and NumPy's brackets off a graph's rows.

use crate::trace::Error;
use crate::trace::read::table::Dialect;

pub type Row = Vec<String>;

/// Whether a file that begins with this line is one list, so that a line may have several rows in brackets.
pub fn is_list(first_line: &str) -> bool {
    first_line.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['(', '[']))
}

/// A table's row without its first `margin` columns, which are empty, and with a lone tuple unpacked.
pub fn unpacked(mut row: Row, margin: usize) -> Result<Row, Error> {
    row.drain(..row.iter().take(margin).take_while(|field| field.is_empty()).count());
    match &trimmed(row)[..] {
        [group] if is_group(group) => members(group),
        row => Ok(row.to_vec()),
    }
}

/// The rows on one line of `[(0, 1), (1, 2)]`, which may have the list's own brackets or not.
pub fn listed(line: &str) -> Result<Vec<Row>, Error> {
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
    trimmed(Dialect::with_groups(b',').split(line)?).iter().map(row).collect()
}

fn is_group(field: &str) -> bool {
    (field.starts_with('(') && field.ends_with(')'))
        || (field.starts_with('[') && field.ends_with(']'))
}

/// The fields of a tuple, without Python's quotes.
fn members(group: &str) -> Result<Row, Error> {
    let inside = &group[1..group.len() - 1];
    let members =
        Dialect::with_groups(if inside.contains(',') { b',' } else { b' ' }).split(inside)?;
    let bare = |name: &str| Some(name.strip_prefix('\'')?.strip_suffix('\'')?.to_owned());
    Ok(trimmed(members).into_iter().map(|name| bare(&name).unwrap_or(name)).collect())
}

/// Without the empty fields at its end, and without networkx's `{attributes}`.
fn trimmed(mut row: Row) -> Row {
    while row.pop_if(|field| field.is_empty()).is_some() {}
    if row.len() > 2 {
        row.pop_if(|field| field.starts_with('{') && field.ends_with('}'));
    }
    row
}
