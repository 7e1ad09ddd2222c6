//! Means over seeds, with their 95% intervals.

/// The 97.5% points of Student's t for 1 to 30 degrees of freedom.
const T_975: [f64; 30] = [
    12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228, 2.201, 2.179, 2.160,
    2.145, 2.131, 2.120, 2.110, 2.101, 2.093, 2.086, 2.080, 2.074, 2.069, 2.064, 2.060, 2.056,
    2.052, 2.048, 2.045, 2.042,
];

/// A mean over seeds, and how far it can be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// The half-width of its 95% interval by Student's t, if there were two values or more.
    pub ci95: Option<f64>,
    /// How many values it is the mean of.
    pub count: usize,
}

impl Estimate {
    /// `None` if there are no values.
    pub(super) fn of(values: &[f64]) -> Option<Estimate> {
        let (count, freedom) = (values.len() as f64, values.len().checked_sub(1)?);
        let mean = values.iter().sum::<f64>() / count;
        let ci95 = (freedom > 0).then(|| {
            let variance =
                values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
            // Past the table, the first terms of t's expansion about the normal distribution.
            let t = T_975
                .get(freedom - 1)
                .copied()
                .unwrap_or(1.95996 + 2.3723 / (count - 1.0) + 2.8225 / (count - 1.0).powi(2));
            t * (variance / count).sqrt()
        });
        Some(Estimate { mean, ci95, count: values.len() })
    }

    /// Whether its interval leaves out zero, so that as a difference it tells two protocols apart.
    pub fn excludes_zero(self) -> bool {
        self.ci95.is_some_and(|half| self.mean.abs() > half)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_use_student_s_t() {
        assert_eq!(Estimate::of(&[]), None);
        assert_eq!(Estimate::of(&[4.0]), Some(Estimate { mean: 4.0, ci95: None, count: 1 }));
        let three = Estimate::of(&[1.0, 2.0, 3.0]).unwrap();
        assert!(three.mean == 2.0 && (three.ci95.unwrap() - 2.4843).abs() < 1e-3);
        // 61 values with a standard deviation of 1, for which t is 2.0003.
        let many = Estimate::of(
            &[[-1.0; 30], [1.0; 30]].concat().into_iter().chain([0.0]).collect::<Vec<_>>(),
        )
        .unwrap();
        assert!((many.ci95.unwrap() * 61f64.sqrt() - 2.0003).abs() < 1e-3);
    }
}
