//! The tables that have a row for each metric.

use crate::metrics::Metric;
use crate::study::Group;
use crate::study::internal::{Table, applies, cells, notes};

/// With a column for each protocol, and if there is only one, for each metric's meaning.
pub fn by_metric(groups: &[Group]) -> Table {
    let metrics = Vec::from_iter(Metric::all().iter().filter(|metric| applies(groups, metric.key)));
    let meaning = |text: &str| (groups.len() == 1).then(|| text.to_owned());
    let labels = groups.iter().map(Group::shown_label);
    let mut rows =
        vec![["metric".to_owned()].into_iter().chain(labels).chain(meaning("meaning")).collect()];
    for Metric { key, help, .. } in &metrics {
        rows.push(
            [(*key).to_owned()]
                .into_iter()
                .chain(cells(groups, key))
                .chain(meaning(help))
                .collect(),
        );
    }
    let keys = Vec::from_iter(metrics.iter().map(|metric| metric.key));
    Table {
        rows,
        names: 1,
        ends_in_prose: groups.len() == 1,
        notes: notes(&Vec::from_iter(groups), &keys),
        ..Table::default()
    }
}
