use std::fmt::Write;

use serde_json::{Map, Value as Json, json};

use super::Metric;

/// The version of the results' JSON format.
const SCHEMA: u32 = 1;

/// Metrics as they are collected; one that is left out does not apply.
#[derive(Debug, Default)]
pub(super) struct Values(Vec<(&'static str, f64)>);

impl Values {
    pub fn put(&mut self, key: &'static str, value: impl Into<Option<f64>>) {
        debug_assert!(Metric::find(key).is_some(), "{key} is not listed");
        self.0.extend(value.into().filter(|value| value.is_finite()).map(|value| (key, value)));
    }

    pub fn get(&self, key: &str) -> Option<f64> {
        self.0.iter().find(|(known, _)| *known == key).map(|(_, value)| *value)
    }
}

/// What one run measured, with every setting that it ran under.
#[derive(Debug)]
pub struct Results {
    pub(super) config: Map<String, Json>,
    pub(super) values: Values,
    /// Of beacons, against distance.
    pub(super) reception: Option<Json>,
    pub(super) replay: Option<Json>,
    pub(super) warnings: Vec<String>,
}

impl Results {
    /// The value of a [`Metric`], or `None` if it does not apply to this run.
    pub fn metric(&self, key: &str) -> Option<f64> {
        self.values.get(key)
    }

    /// What went wrong without ending the run, such as a scheme's refused choices.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The document `{"schema": 1, "config": {...}, "metrics": {...}}`.
    pub fn to_json(&self) -> String {
        let document = self.to_document();
        // A replay is long, and is read only by programs.
        if self.replay.is_some() { document.to_string() } else { format!("{document:#}") }
    }

    /// What [`Results::to_json`] writes, as a value.
    pub(crate) fn to_document(&self) -> Json {
        let number = |value: f64| {
            if value.fract() == 0.0 && value.abs() < 9e15 {
                json!(value as i64)
            } else {
                json!(value)
            }
        };
        let metrics = Metric::all().iter().map(|metric| {
            (metric.key.to_owned(), self.metric(metric.key).map_or(Json::Null, number))
        });
        let mut document =
            json!({"schema": SCHEMA, "config": self.config, "metrics": Map::from_iter(metrics)});
        if let Some(reception) = &self.reception {
            document["reception"] = reception.clone();
        }
        if let Some(replay) = &self.replay {
            document["replay"] = replay.clone();
        }
        document
    }

    /// The metrics that apply, one on each line with its meaning.
    pub fn to_table(&self) -> String {
        let mut table = String::new();
        for (metric, value) in
            Metric::all().iter().filter_map(|metric| Some((metric, self.metric(metric.key)?)))
        {
            let _ = writeln!(
                table,
                "{:<27}{:>12}  {}",
                metric.key,
                Results::round(value, (value.fract() != 0.0).then_some(value)),
                metric.help
            );
        }
        table
    }

    /// A value as a table shows it: with the decimals that give `scale` four significant digits,
    /// or with none.
    pub fn round(value: f64, scale: Option<f64>) -> String {
        let decimals = scale
            .filter(|scale| *scale != 0.0)
            .map_or(0.0, |scale| 3.0 - scale.abs().log10().floor());
        format!("{value:.*}", decimals.clamp(0.0, 6.0) as usize)
    }
}
