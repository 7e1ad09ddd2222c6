//! Runs that differ only in their seed.

use std::collections::BTreeMap;

use serde_json::{Map, Value as Json, json};

use super::rows::Row;
use super::statistics::Estimate;

/// The results of runs that differ only in their seed. There is at least one.
#[derive(Debug)]
pub struct Group {
    pub(super) label: String,
    /// Each run's document, as either simulator gives it and as the store keeps it.
    pub(super) runs: Vec<Json>,
}

impl Group {
    /// The protocol as it was asked for, with any settings of its own, or a plug-in's name.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Whether it is the oracle's, which is a bound for the others and is never ranked.
    pub fn is_bound(&self) -> bool {
        self.config()["bound"] == true
    }

    /// The label as a table shows it.
    #[doc(hidden)]
    pub fn shown_label(&self) -> String {
        self.label.clone() + if self.is_bound() { " (bound)" } else { "" }
    }

    /// The reception of beacons over all its runs: distances, each with the share received and the
    /// attempts.
    pub(super) fn reception(&self) -> Vec<(f64, f64, f64)> {
        let mut sums = BTreeMap::new();
        for entry in self.runs.iter().filter_map(|run| run["reception"].as_array()).flatten() {
            let [distance, share, attempts] = ["distance_m", "received", "attempts"]
                .map(|key| entry[key].as_f64().unwrap_or_default());
            let (received, all) = sums.entry(distance.to_bits()).or_insert((0.0, 0.0));
            (*received, *all) = (*received + share * attempts, *all + attempts);
        }
        sums.into_iter()
            .map(|(distance, (received, all))| (f64::from_bits(distance), received / all, all))
            .collect()
    }

    /// A [`Metric`](crate::metrics::Metric)'s mean over the runs in which it applies, if any.
    pub fn estimate(&self, key: &str) -> Option<Estimate> {
        Estimate::of(
            &self.runs.iter().filter_map(|run| run["metrics"][key].as_f64()).collect::<Vec<_>>(),
        )
    }

    /// The document that `relaykit run --json` prints.
    pub fn to_json(&self) -> String {
        format!("{:#}", self.to_document())
    }

    /// The first run's value of a numeric setting.
    #[doc(hidden)]
    pub fn setting(&self, key: &str) -> Option<f64> {
        self.config()[key].as_f64()
    }

    /// The trace or the scenario of the runs.
    pub(super) fn source(&self) -> &str {
        let config = self.config();
        config["trace"].as_str().or(config["scenario"].as_str()).unwrap_or_default()
    }

    /// The first run's settings.
    pub(super) fn config(&self) -> &Json {
        &self.runs[0]["config"]
    }

    /// One run's own document. Of several, the same layout with means in `metrics`, the intervals'
    /// half-widths in `ci95`, the seeds in `config`, and each run's document in `runs`.
    pub(super) fn to_document(&self) -> Json {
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
            if let Some(reception) = document.get_mut("reception") {
                let entry = |(metres, share, attempts)| json!({"distance_m": metres, "received": share, "attempts": attempts as u64});
                *reception = self.reception().into_iter().map(entry).collect();
            }
            document["runs"] = runs.into();
        }
        document
    }

    /// The label, the settings and the metrics, with `_ci95` columns if there are several runs.
    pub(super) fn to_row(&self) -> Row {
        let document = self.to_document();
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
