//! Finds columns whose names only contain a usual one, as `drone_id` and `vehicle.position.latitude` do.

use std::ops::Range;

use super::names::{Column, Names};
use super::roles::{ID, OTHER_THINGS, Role};

/// A longer name is a sentence.
const MAX_WORDS: usize = 8;
/// A usual name or a unit has at most so many words, as `base_date_time` has.
const MAX_RUN: usize = 3;

/// A column that may have a role.
#[derive(Clone)]
pub struct Guess {
    pub column: Column,
    /// The length of the usual name within its own. `position.x` is a better guess than `x`.
    pub strength: usize,
    /// The rest of its name, less any unit: `Agent_0` for `Agent_0_X`.
    pub owner: String,
}

impl Names {
    /// The columns without a usual name that may have this role, the strongest first.
    pub fn guesses(&self, role: Role) -> Vec<Guess> {
        let all = self.unexplained().filter_map(|(index, name)| guess(index, name, role));
        let mut guesses = Vec::from_iter(all);
        guesses.sort_by_key(|guess| std::cmp::Reverse(guess.strength));
        guesses
    }
}

/// Where each word of a name is. `GPSTime_ms2` has four.
fn word_spans(name: &str) -> Vec<Range<usize>> {
    let mut spans: Vec<Range<usize>> = Vec::new();
    let mut before = ' ';
    for (at, letter) in name.char_indices() {
        let end = at + letter.len_utf8();
        let begins_word = !before.is_alphanumeric()
            || before.is_numeric() != letter.is_numeric()
            || (letter.is_uppercase()
                && (before.is_lowercase() || name[end..].starts_with(char::is_lowercase)));
        match spans.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if !begins_word => word.end = end,
            _ => spans.push(at..end),
        }
        before = letter;
    }
    spans
}

/// The longest run of words from `first` on that together are `known`, and the last if several are.
fn longest_run(
    words: &[String],
    first: usize,
    known: impl Fn(&str) -> bool,
) -> Option<(Range<usize>, String)> {
    let ends = |start: usize| start + 1..=words.len().min(start + MAX_RUN);
    let runs = (first..words.len()).flat_map(|start| ends(start).map(move |end| start..end));
    let joined = runs.map(|run| (run.clone(), words[run].concat()));
    joined.filter(|(_, text)| known(text)).max_by_key(|(_, text)| text.len())
}

fn guess(index: usize, name: &str, role: Role) -> Option<Guess> {
    let spans = Some(word_spans(name)).filter(|spans| spans.len() <= MAX_WORDS)?;
    let words = Vec::from_iter(spans.iter().map(|span| name[span.clone()].to_lowercase()));
    let is_usual = |text: &str| role.spellings.contains(&text) || role.hints.contains(&text);
    // `drone_speed` names no drone.
    let (run, usual) = match role == ID {
        true => (0..words.len())
            .map(|start| (start..words.len(), words[start..].concat()))
            .find(|(_, text)| is_usual(text))?,
        false => longest_run(&words, 0, is_usual)?,
    };
    let (unit_run, unit) =
        longest_run(&words, run.end, |text| role.scale(text).is_some()).unwrap_or_default();
    let rest =
        Vec::from_iter((0..words.len()).filter(|at| !run.contains(at) && !unit_run.contains(at)));
    let is_other_thing = |at: &usize| {
        let word = words[*at].as_str();
        OTHER_THINGS.contains(&word) || role.exceptions.contains(&word)
    };
    if rest.iter().any(is_other_thing) {
        return None;
    }
    // Words that stood together keep what was between them.
    let pieces = rest.chunk_by(|a, b| a + 1 == *b);
    let pieces =
        pieces.map(|piece| &name[spans[piece[0]].start..spans[piece[piece.len() - 1]].end]);
    let owner = Vec::from_iter(pieces).join("_");
    // Among ids, `callsign` is no likelier than `icao24` for being longer.
    let strength = if role == ID && !usual.ends_with("id") { 1 } else { usual.len() };
    Some(Guess { column: Column::new(index, role, &unit)?, strength, owner })
}
