//! What a comparison found, best first.

use std::io;

use serde_json::{Value as Json, json};

use super::display::{self, DIFFERENCE_NOTE, HEADLINE, cells, difference_cells};
use super::group::Group;
use super::standing::{self, DUTIES, SHORT_NOTE, falls_short};
use super::table::Table;
use super::text::distinct;
use super::{conditions, report, rows};
use crate::metrics::Metric;

/// The results of a [`Comparison`](super::Comparison).
#[derive(Debug)]
pub struct Ranking {
    groups: Vec<Group>,
    /// The metric, if one was asked for.
    asked: Option<&'static str>,
    /// The places in `groups`, in the order in which they are taken for a table's baseline.
    baselines: Vec<usize>,
}

/// What arrives, or without any traffic the relays.
fn default_metric(groups: &[Group]) -> &'static str {
    DUTIES
        .iter()
        .map(|duty| duty.arrival)
        .find(|key| display::applies(groups, key))
        .unwrap_or("relays")
}

impl Ranking {
    /// `groups` come in the order in which they were listed.
    pub(super) fn new(
        groups: Vec<Group>,
        asked: Option<&'static str>,
        baseline: Option<&str>,
    ) -> Ranking {
        let order = standing::order(&groups, asked.unwrap_or_else(|| default_metric(&groups)));
        let mut listed = Vec::from_iter(groups.into_iter().map(Some));
        let groups = Vec::from_iter(order.iter().filter_map(|&place| listed[place].take()));
        let mut baselines = Vec::from_iter(0..groups.len());
        baselines.sort_by_key(|&at| {
            (Some(groups[at].label()) != baseline, groups[at].is_bound(), order[at])
        });
        Ranking { groups, asked, baselines }
    }

    /// A group for each protocol, best first. After those that do the job come those that fall short,
    /// those to which the metric does not apply, and the oracle. There is at least one.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The group from which [differences](Group::difference) are taken.
    pub fn baseline(&self) -> &Group {
        &self.groups[self.baselines[0]]
    }

    /// For a metric that does not apply to that, it is the first to which it does.
    fn baseline_for(&self, key: &str) -> &Group {
        let mut each = self.baselines.iter().map(|&at| &self.groups[at]);
        each.find(|group| group.at_least(key).is_some()).unwrap_or(self.baseline())
    }

    fn ranked_by(&self) -> &'static str {
        self.asked.unwrap_or_else(|| default_metric(&self.groups))
    }

    /// All the groups' [warnings](Group::warnings), each once.
    pub fn warnings(&self) -> Vec<String> {
        distinct(self.groups.iter().flat_map(Group::warnings))
    }

    /// The document that `relaykit compare --json` prints.
    pub fn to_json(&self) -> String {
        let labelled = |group: &Group| {
            let mut document = group.to_document();
            document["protocol"] = json!(group.label);
            document["falls_short"] = json!(falls_short(group, &self.groups, self.ranked_by()));
            let difference = |&Metric { key, .. }: &Metric| {
                let baseline =
                    Some(self.baseline_for(key)).filter(|it| !std::ptr::eq(*it, group))?;
                let found = group.difference(baseline, key)?;
                Some((
                    key,
                    json!({"baseline": baseline.label, "mean": found.mean, "ci95": found.ci95, "pairs": found.count, "excludes_zero": found.excludes_zero()}),
                ))
            };
            document["differences"] = Metric::all().iter().filter_map(difference).collect();
            document
        };
        let results: Json = self.groups.iter().map(labelled).collect();
        let unlike = conditions::unlike(&Vec::from_iter(&self.groups));
        format!(
            "{:#}",
            json!({"schema": 1, "ranked_by": self.ranked_by(), "unlike": unlike, "warnings": self.warnings(), "results": results})
        )
    }

    /// Writes CSV with a row for each protocol: its label, metrics, intervals and settings.
    pub fn write_csv(&self, mut out: impl io::Write) -> io::Result<()> {
        rows::write_csv(&Vec::from_iter(self.groups.iter().map(Group::to_row)), &mut out)
    }

    /// A page that opens offline. It has a replay and plots over time if the comparison was told to
    /// [keep them](super::Comparison::keep_replay).
    pub fn to_html(&self) -> String {
        report::comparison_page(self)
    }

    /// Unless a metric to rank by or `columns` are asked for, a table for routing and one for flooding.
    /// With several seeds, each is followed by its paired differences.
    #[doc(hidden)]
    pub fn tables(&self, columns: &[&'static str]) -> Vec<Table> {
        let duties = DUTIES.iter().filter(|duty| display::applies(&self.groups, duty.arrival));
        if self.asked.is_none() && columns.is_empty() && duties.clone().next().is_some() {
            let of_duty = |duty: &standing::Duty| {
                let order = standing::order(&self.groups, duty.arrival)
                    .into_iter()
                    .map(|at| &self.groups[at]);
                let groups = order.filter(|group| group.estimate(duty.arrival).is_some()).collect();
                self.tables_of(
                    duty.name,
                    groups,
                    &[&[duty.arrival, duty.cost], duty.details].concat(),
                )
            };
            return duties.flat_map(of_duty).collect();
        }
        let mut keys = Vec::from(if columns.is_empty() { &HEADLINE } else { columns });
        keys.retain(|key| *key != self.ranked_by());
        keys.insert(0, self.ranked_by());
        self.tables_of("", self.groups.iter().collect(), &keys)
    }

    /// The groups are ranked by the first of `keys`.
    fn tables_of(&self, name: &str, groups: Vec<&Group>, keys: &[&str]) -> Vec<Table> {
        let (ranked_by, baseline) = (keys[0], self.baseline_for(keys[0]));
        let keys = Vec::from_iter(
            keys.iter().copied().filter(|key| groups.iter().any(|it| it.at_least(key).is_some())),
        );
        let is_short =
            |group: &Group| groups.len() > 1 && falls_short(group, &self.groups, ranked_by);
        let with_names = |groups: &[&Group], caption| {
            let label = |group: &&Group| {
                vec![group.shown_label() + if is_short(group) { " *" } else { "" }]
            };
            let rows =
                [vec!["protocol".to_owned()]].into_iter().chain(groups.iter().map(label)).collect();
            Table { caption: Some(caption), rows, names: 1, ..Table::default() }
        };
        let mut means = Table {
            name: name.to_owned(),
            ..with_names(&groups, format!("Ranked by {ranked_by}."))
        };
        keys.iter().for_each(|key| means.push(key, cells(groups.iter().copied(), key)));
        means.notes = display::notes(&groups, &keys);
        means.notes.extend(groups.iter().any(|it| is_short(it)).then(|| SHORT_NOTE.to_owned()));
        conditions::add_columns(&mut means, &groups, &conditions::unlike(&groups));

        let others =
            Vec::from_iter(groups.iter().copied().filter(|it| !std::ptr::eq(*it, baseline)));
        if others.is_empty() || baseline.runs.len() == 1 {
            let note = "One seed cannot tell protocols apart: run several, for paired differences.";
            means.notes.extend((!others.is_empty()).then(|| note.to_owned()));
            return vec![means];
        }
        let mut differences =
            with_names(&others, format!("Paired differences from {}.", baseline.label));
        let pairs = Vec::from_iter(others.iter().map(|&group| [group, baseline]));
        keys.iter().for_each(|key| differences.push(key, difference_cells(&pairs, key)));
        differences.notes.push(DIFFERENCE_NOTE.to_owned());
        vec![means, differences]
    }
}
