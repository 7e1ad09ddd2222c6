//! Means over seeds, with their 95% intervals.

use relaykit::metrics::Results;
use serde_json::{Map, Value as Json, json};

/// The 97.5% points of Student's t for 1 to 30 degrees of freedom.
const T_975: [f64; 30] = [
    12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228, 2.201, 2.179, 2.160,
    2.145, 2.131, 2.120, 2.110, 2.101, 2.093, 2.086, 2.080, 2.074, 2.069, 2.064, 2.060, 2.056,
    2.052, 2.048, 2.045, 2.042,
];

/// A mean, and the half-width of its 95% interval if there were two values or more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub mean: f64,
    pub ci95: Option<f64>,
}

impl Estimate {
    pub fn of(values: &[f64]) -> Option<Estimate> {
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
        Some(Estimate { mean, ci95 })
    }

    /// With the decimals that suit `scale`, so that a column lines up.
    pub fn to_text(self, scale: Option<f64>) -> String {
        let interval = self.ci95.map(|half| format!(" ±{}", Results::round(half, scale)));
        Results::round(self.mean, scale) + &interval.unwrap_or_default()
    }
}

/// The results of runs that differ only in their seed. There is at least one.
#[derive(Debug)]
pub struct Group {
    pub label: String,
    pub runs: Vec<Json>,
}

impl Group {
    /// Over the runs in which the metric applies.
    pub fn estimate(&self, key: &str) -> Option<Estimate> {
        Estimate::of(
            &self.runs.iter().filter_map(|run| run["metrics"][key].as_f64()).collect::<Vec<_>>(),
        )
    }

    /// The first run's.
    pub fn config(&self) -> &Json {
        &self.runs[0]["config"]
    }

    /// One run's own document. Of several, the same layout with means in `metrics`, the intervals'
    /// half-widths in `ci95`, the seeds in `config`, and each run's document in `runs`.
    pub fn to_json(&self) -> Json {
        let mut runs = self.runs.clone();
        runs.iter_mut()
            .filter_map(Json::as_object_mut)
            .for_each(|run| drop(run.shift_remove("replay")));
        let mut document = runs[0].clone();
        if runs.len() > 1 {
            let keys = || runs[0]["metrics"].as_object().into_iter().flat_map(Map::keys);
            let column = |part: fn(Estimate) -> Option<f64>| -> Map<String, Json> {
                keys().map(|key| (key.clone(), json!(self.estimate(key).and_then(part)))).collect()
            };
            document["config"]["seeds"] = json!(runs.len());
            document["metrics"] = column(|estimate| Some(estimate.mean)).into();
            document["ci95"] = column(|estimate| estimate.ci95).into();
            document["runs"] = runs.into();
        }
        document
    }

    /// The label, the settings and the metrics, with `_ci95` columns if there are several runs.
    pub fn to_row(&self) -> Vec<(String, Json)> {
        let document = self.to_json();
        let part = |name: &str, suffix: &'static str| {
            let entries = document[name].as_object().cloned().unwrap_or_default();
            entries.into_iter().map(move |(key, value)| (key + suffix, value))
        };
        // A scenario's `nodes` setting would collide with the metric of that name.
        let setting = |(key, value): (String, Json)| {
            (if document["metrics"].get(&key).is_some() { key + "_setting" } else { key }, value)
        };
        let label = [("label".to_owned(), json!(self.label))];
        label
            .into_iter()
            .chain(part("metrics", ""))
            .chain(part("ci95", "_ci95"))
            .chain(part("config", "").map(setting))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_use_student_s_t() {
        assert_eq!(Estimate::of(&[]), None);
        assert_eq!(Estimate::of(&[4.0]), Some(Estimate { mean: 4.0, ci95: None }));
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
