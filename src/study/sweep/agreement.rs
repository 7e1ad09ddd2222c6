//! How far two simulators agree on the same cases.

use serde_json::{Value as Json, json};

use super::part_findings::PartFindings;
use crate::metrics::Results;
use crate::study::report::{Plot, Point, Series};
use crate::study::table::Table;

/// One metric of the cases that two simulators have both finished.
pub struct Agreement<'a> {
    /// The one that predicts, and the one that it is held against.
    simulators: [&'static str; 2],
    metric: &'static str,
    /// Each case's protocol, and its mean in each simulator.
    cases: Vec<(&'a str, [f64; 2])>,
}

/// One for each metric and pair of simulators, over all the parts that have that pair.
pub fn agreements<'a>(parts: &'a [PartFindings]) -> Vec<Agreement<'a>> {
    let mut all: Vec<Agreement> = Vec::new();
    for second in parts {
        let first = second
            .grid
            .twin
            .and_then(|back| parts.iter().find(|part| part.place + back == second.place));
        let Some(first) = first else { continue };
        let simulators = [first, second].map(|part| part.grid.simulator.name());
        // Where a swept key has no bearing on one simulator, several combinations share its case.
        let pairs = second
            .grid
            .case_at
            .iter()
            .map(|(combination, &case)| (first.grid.case_at[combination], case));
        for (one, other) in std::collections::BTreeSet::from_iter(pairs) {
            let Some((one, other)) = first.group_of(one).zip(second.group_of(other)) else {
                continue;
            };
            for &metric in &second.grid.metrics {
                let Some((a, b)) = one.estimate(metric).zip(other.estimate(metric)) else {
                    continue;
                };
                let case = (one.label(), [a.mean, b.mean]);
                match all.iter_mut().find(|it| (it.simulators, it.metric) == (simulators, metric)) {
                    Some(known) => known.cases.push(case),
                    None => all.push(Agreement { simulators, metric, cases: vec![case] }),
                }
            }
        }
    }
    all
}

impl Agreement<'_> {
    /// The first simulator's mean excess, its mean distance and its greatest distance from the second.
    fn errors(&self) -> [f64; 3] {
        let (errors, count) = (self.cases.iter().map(|(_, [a, b])| a - b), self.cases.len() as f64);
        let distances = errors.clone().map(f64::abs);
        [
            errors.sum::<f64>() / count,
            distances.clone().sum::<f64>() / count,
            distances.fold(0.0, f64::max),
        ]
    }

    pub fn to_json(&self) -> Json {
        let [bias, mean, worst] = self.errors();
        json!({"simulators": self.simulators, "metric": self.metric, "cases": self.cases.len(), "bias": bias, "mean_error": mean, "worst_error": worst})
    }

    /// A scatter plot. `styles` are the study's protocols in the order of their colours.
    pub fn plot(&self, styles: &[&str]) -> Option<Plot> {
        let [first, second] = self.simulators;
        let series = |(style, &label): (usize, &&str)| {
            let own = self.cases.iter().filter(|(protocol, _)| *protocol == label);
            let points = own.map(|&(_, [y, x])| Point { x, y: Some(y), ci95: None }).collect();
            Series { label: label.to_owned(), style, points }
        };
        let plot = Plot {
            title: self.metric.to_owned(),
            note: format!("in {first}; on the diagonal it equals {second}"),
            context: format!(
                "{first} against {second}. Each of {} points is one case's mean.",
                self.cases.len()
            ),
            x_label: format!("in {second}"),
            ticks: Vec::new(),
            joined: false,
            diagonal: true,
            series: styles.iter().enumerate().map(series).collect(),
        };
        plot.pruned()
    }
}

pub fn to_table(all: &[Agreement]) -> Option<Table> {
    let heading =
        ["simulators", "metric", "cases", "bias", "mean error", "worst error"].map(str::to_owned);
    let row = |it: &Agreement| {
        let [.., worst] = it.errors();
        let names = [it.simulators.join(" - "), it.metric.to_owned(), it.cases.len().to_string()];
        names
            .into_iter()
            .chain(it.errors().map(|error| Results::round(error, Some(worst * 10.0))))
            .collect()
    };
    let rows = [heading.to_vec()].into_iter().chain(all.iter().map(row)).collect();
    let caption = Some("Differences between the simulators' means for the same case.".to_owned());
    (!all.is_empty()).then(|| Table {
        name: "agreement".to_owned(),
        caption,
        rows,
        names: 2,
        ..Table::default()
    })
}
