//! Suggestions for a mistyped name.

/// The quoted `name` and the nearest of the valid ones, to end a message with.
pub(crate) fn unknown<'a>(name: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let lower = name.to_ascii_lowercase();
    match valid
        .into_iter()
        .min_by_key(|candidate| (!candidate.starts_with(&lower), edit_distance(&lower, candidate)))
    {
        Some(nearest) => format!("{name:?}; the nearest is {nearest:?}"),
        None => format!("{name:?}"),
    }
}

fn edit_distance(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, a) in a.bytes().take(200).enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, b) in b.bytes().enumerate() {
            let best = (diagonal + usize::from(a != b)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[b.len()]
}
