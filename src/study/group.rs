//! Runs that differ only in their seed.

use std::collections::BTreeMap;

use serde_json::{Map, Value as Json, json};

use super::rows::Row;
use super::statistics::Estimate;
use super::text::distinct;

/// Counts that cast doubt on a run's other metrics.
const FAULTS: [&str; 4] = ["scheme_failures", "refused_relays", "uncovered", "over_limit"];
/// The most that a group passes on of what its runs have said, which may differ with each seed.
const MAX_WARNINGS: usize = 8;

/// A death is censored if it had not come by the stop. Spells are cut at the ends of the window, which
/// matters once their mean is half of it.
fn is_censored(run: &Json, key: &str) -> bool {
    let setting = |key: &str| run["config"][key].as_f64().unwrap_or_default();
    match (key, run["metrics"][key].as_f64()) {
        ("first_death_s" | "half_dead_s", None) => setting("energy") > 0.0,
        ("relay_lifetime_s" | "attachment_s", Some(mean)) => {
            mean >= (setting("stop") - setting("warmup")) / 2.0
        }
        _ => false,
    }
}

fn least_value(run: &Json, key: &str) -> Option<f64> {
    run["metrics"][key]
        .as_f64()
        .or_else(|| run["config"]["stop"].as_f64().filter(|_| is_censored(run, key)))
}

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
        Estimate::of(&Vec::from_iter(
            self.runs.iter().filter_map(|run| run["metrics"][key].as_f64()),
        ))
    }

    /// The same with each censored run counted at its least, which is what tables show and rank by.
    pub(super) fn at_least(&self, key: &str) -> Option<Estimate> {
        Estimate::of(&Vec::from_iter(self.runs.iter().filter_map(|run| least_value(run, key))))
    }

    /// How many of its runs ended too soon to show a metric's whole value.
    pub fn censored(&self, key: &str) -> usize {
        self.runs.iter().filter(|run| is_censored(run, key)).count()
    }

    /// The mean by which a metric exceeds the baseline's, in runs with the same seed. Those share their
    /// movement and traffic, so this is far surer than the difference of two [estimates](Group::estimate).
    pub fn difference(&self, baseline: &Group, key: &str) -> Option<Estimate> {
        let seed = |run: &Json| run["config"]["seed"].as_u64();
        let theirs = BTreeMap::from_iter(baseline.runs.iter().map(|run| (seed(run), run)));
        let pair = |run| Some(least_value(run, key)? - least_value(theirs.get(&seed(run))?, key)?);
        Estimate::of(&Vec::from_iter(self.runs.iter().filter_map(pair)))
    }

    /// What its runs have warned of, and what else casts doubt on their results.
    pub fn warnings(&self) -> Vec<String> {
        let said = self.runs.iter().filter_map(|run| run["warnings"].as_array()).flatten();
        let mut all = distinct(said.filter_map(Json::as_str).map(str::to_owned));
        all.truncate(MAX_WARNINGS);
        if self.estimate("first_death_s").is_some() {
            all.push(format!(
                "batteries ran out in a run of {}, which takes nodes off the air",
                self.label
            ));
        }
        let count = |key: &&str| {
            Some(format!("{key} {}", self.estimate(key).filter(|it| it.mean > 0.0)?.mean.ceil()))
        };
        let counts = Vec::from_iter(FAULTS.iter().filter_map(count)).join(", ");
        all.extend((!counts.is_empty()).then(|| format!("a run of {} had {counts}", self.label)));
        all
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
    /// half-widths in `ci95`, the runs in each mean in `counts`, the seeds in `config`, and each run's document in `runs`.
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
            document["counts"] = keys()
                .map(|key| (key.clone(), self.estimate(key).map_or(0, |it| it.count)))
                .collect();
            if let Some(reception) = document.get_mut("reception") {
                let entry = |(metres, share, attempts)| json!({"distance_m": metres, "received": share, "attempts": attempts as u64});
                *reception = self.reception().into_iter().map(entry).collect();
            }
            document["runs"] = runs.into();
        }
        let keys = self.runs[0]["metrics"].as_object().into_iter().flat_map(Map::keys);
        let censored =
            keys.map(|key| (key.clone(), self.censored(key))).filter(|(_, runs)| *runs > 0);
        document["censored"] = censored.collect();
        document["warnings"] = self.warnings().into();
        document
    }

    /// The label, the settings and the metrics, with `_ci95` and `_n` columns if there are several runs.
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
            .chain(part("counts", "_n"))
            .chain(part("config", "").map(setting))
            .chain([(
                "censored".to_owned(),
                json!(Vec::from_iter(part("censored", "").map(|(key, _)| key)).join(" ")),
            )])
            .chain([("warnings".to_owned(), json!(self.warnings().join("; ")))])
            .collect()
    }
}
