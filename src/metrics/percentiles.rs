//! Percentiles of a long series, in little memory.

use std::collections::BTreeMap;

/// The bits of a double that are dropped, which leaves a precision of 0.1%.
const DROPPED: u32 = 42;

/// Of values that are not negative.
#[derive(Debug, Default)]
pub(super) struct Percentiles {
    /// For each narrow span of values, their count and the greatest.
    spans: BTreeMap<u64, (u64, f64)>,
}

impl Percentiles {
    pub fn add(&mut self, value: f64) {
        let (count, greatest) = self.spans.entry(value.to_bits() >> DROPPED).or_default();
        (*count, *greatest) = (*count + 1, greatest.max(value));
    }

    /// The least value that `percent` of all do not exceed, or one up to 0.1% above it.
    pub fn get(&self, percent: u64) -> Option<f64> {
        let total: u64 = self.spans.values().map(|(count, _)| count).sum();
        let mut passed = 0;
        self.spans.values().find_map(|&(count, greatest)| {
            passed += count;
            (passed * 100 >= total * percent).then_some(greatest)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percentile_is_the_value_of_that_rank() {
        let mut delays = Percentiles::default();
        assert_eq!(delays.get(50), None);
        (1..=200).rev().for_each(|rank| delays.add(f64::from(rank)));
        assert_eq!(
            [50, 95, 99].map(|percent| delays.get(percent)),
            [100.0, 190.0, 198.0].map(Some)
        );
    }
}
