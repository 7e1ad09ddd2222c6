//! Medians and other quantiles of a long sequence, from a bounded part of it.

/// The most items that are taken from a sequence.
const SOME: usize = 10_000;

/// Items from all over a sequence.
pub fn some_of<T>(all: impl Iterator<Item = T> + Clone) -> Vec<T> {
    all.clone().step_by(all.count() / SOME + 1).collect()
}

/// The value below which a share of them lies.
pub fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    let at = (values.len().checked_sub(1)? as f64 * share) as usize;
    Some(*values.select_nth_unstable_by(at, f64::total_cmp).1)
}
