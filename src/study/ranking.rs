//! What a comparison found, best first.

use std::io;

use serde_json::{Value as Json, json};

use super::group::Group;
use super::{report, rows};
use crate::metrics::{Better, Metric};

/// Counts that cast doubt on a run's other metrics.
const FAULTS: [&str; 4] = ["scheme_failures", "refused_relays", "uncovered", "over_limit"];

/// The results of a [`Comparison`](super::Comparison).
#[derive(Debug)]
pub struct Ranking {
    groups: Vec<Group>,
    ranked_by: &'static str,
}

impl Ranking {
    pub(super) fn new(mut groups: Vec<Group>, ranked_by: &'static str) -> Ranking {
        let falling = Metric::find(ranked_by).is_some_and(|metric| metric.better == Better::More);
        let rank = |group: &Group| match group.estimate(ranked_by) {
            Some(estimate) if falling => -estimate.mean,
            Some(estimate) => estimate.mean,
            None => f64::INFINITY,
        };
        groups.sort_by(|a, b| a.is_bound().cmp(&b.is_bound()).then(rank(a).total_cmp(&rank(b))));
        Ranking { groups, ranked_by }
    }

    /// A group for each protocol, best first. Those to which the metric does not apply come last,
    /// and after them the oracle. There is at least one.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// A line for each protocol whose runs had faults. Show them: a scheme that fails has no
    /// relays, which ranks it first.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |group: &Group| {
            let count = |key: &&str| {
                let mean = group.estimate(key)?.mean;
                (mean > 0.0).then(|| format!("{key} {}", mean.ceil()))
            };
            let counts = Vec::from_iter(FAULTS.iter().filter_map(count)).join(", ");
            (!counts.is_empty()).then(|| format!("a run of {} had {counts}", group.label))
        };
        self.groups.iter().filter_map(warning).collect()
    }

    /// The document that `relaykit compare --json` prints.
    pub fn to_json(&self) -> String {
        let labelled = |group: &Group| {
            let mut document = group.to_document();
            document["protocol"] = json!(group.label);
            document
        };
        let results: Json = self.groups.iter().map(labelled).collect();
        format!("{:#}", json!({"schema": 1, "ranked_by": self.ranked_by, "results": results}))
    }

    /// Writes CSV with a row for each protocol: its label, metrics, intervals and settings.
    pub fn write_csv(&self, mut out: impl io::Write) -> io::Result<()> {
        rows::write_csv(&Vec::from_iter(self.groups.iter().map(Group::to_row)), &mut out)
    }

    /// A page that opens offline. It has a replay and plots over time if the comparison was told to
    /// [keep them](super::Comparison::keep_replay).
    pub fn to_html(&self) -> String {
        report::comparison_page(&self.groups)
    }
}
