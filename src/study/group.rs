//! Runs that differ only in their seed.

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
