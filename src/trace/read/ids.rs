//! Which column names a table's nodes.

use std::collections::HashSet;

use super::columns::Header;
use super::table::Column;
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::warnings::Warnings;

fn text(row: &[String], column: Option<Column>) -> &str {
    column.and_then(|column| row.get(column.index)).map_or("", String::as_str)
}

/// The column of ids, where the header has several that could be it. `rows` are the table's first.
pub fn choose(
    header: &Header,
    rows: &[Vec<String>],
    warnings: &mut Warnings,
) -> Result<Option<Column>, Error> {
    let when = header.when.time.or(header.when.frame).or(header.when.date);
    // A guess only rivals a usual name that seems to number the rows.
    let may_guess = header.ids.first().is_none_or(|&usual| are_distinct(rows, usual));
    let candidates = [&header.ids[..], if may_guess { &header.guessed_ids } else { &[] }].concat();
    let ([first, others @ ..], Some(_)) = (&candidates[..], when) else {
        return Ok(header.nodes[0].id.or(candidates.first().copied()));
    };
    let nodes =
        |column| HashSet::<_>::from_iter(rows.iter().map(|row| text(row, Some(column)))).len();
    // A node is in one place at a time, but for a repeated fix.
    let could_be = |column: Column| {
        let fixes = HashSet::<_>::from_iter(
            rows.iter().map(|row| (text(row, when), text(row, Some(column)))),
        );
        let named = rows.iter().filter(|row| !text(row, Some(column)).is_empty()).count();
        10 * fixes.len().min(named) >= 9 * rows.len()
    };
    let Some(&rival) =
        others.iter().find(|&&other| could_be(other) && nodes(other) != nodes(*first))
    else {
        return Ok(Some(*first));
    };
    let is_no_id = nodes(*first) == rows.len() || !could_be(*first);
    let (chosen, other) = if is_no_id { (rival, *first) } else { (*first, rival) };
    let [name, other] = [chosen, other].map(|column| header.name(column));
    let fault = Error::new(format!(
        "both {name} and {other} could name the nodes, which columns=id=NAME settles"
    ));
    warnings.doubt("ids", fault, &format!("{name} was taken"))?;
    Ok(Some(chosen))
}

/// Whether no two of `rows` have the same text in a column.
pub fn are_distinct(rows: &[Vec<String>], column: Column) -> bool {
    HashSet::<_>::from_iter(rows.iter().map(|row| text(row, Some(column)))).len() == rows.len()
}

/// Says which of a header's columns got their meaning by a guess.
pub fn report_guesses(guessed: &[(&str, Column)], header: &[String], warnings: &mut Warnings) {
    let describe =
        |(role, column): &(&str, Column)| format!("{} for {role}", quoted(&header[column.index]));
    if !guessed.is_empty() {
        let all = Vec::from_iter(guessed.iter().map(describe)).join(", ");
        warnings.add("guessed", || {
            format!("columns without a usual name were taken by their likeness: {all}")
        });
    }
}

/// Whether the nodes take turns in `rows`, and are not listed one after the other.
pub fn are_interleaved(rows: &[Vec<String>], id: Option<Column>) -> bool {
    let mut runs = Vec::from_iter(rows.iter().map(|row| text(row, id)));
    runs.dedup();
    HashSet::<_>::from_iter(&runs).len() < runs.len() || 2 * runs.len() > rows.len()
}

/// Doubts a table in which no node has a second row, although time passes.
pub fn check_repeats(builder: &mut Builder) -> Result<(), Error> {
    let tracks = &builder.tracks;
    let begins = |node: usize| tracks[node].path.first().map(|sample| sample.time);
    if tracks.len() < 4
        || tracks.iter().any(|track| track.path.len() > 1)
        || (1..tracks.len()).all(|node| begins(node) == begins(0))
    {
        return Ok(());
    }
    let fault = Error::new(format!("each of the {} nodes has a single row", tracks.len()));
    builder.warnings.doubt(
        "single rows",
        fault,
        "if the id is a row's number, name another with columns=id=NAME",
    )
}
