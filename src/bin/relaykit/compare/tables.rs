//! The tables that `run` and `compare` print.

use relaykit::metrics::Metric;
use relaykit::study::Group;
use relaykit::study::internal::{applies, cells, printable};

use crate::table;

fn metric_row(groups: &[Group], key: &str) -> Vec<String> {
    [vec![key.to_owned()], cells(groups, key)].concat()
}

/// The one group of `run`: a row for each metric that applies, with its meaning.
pub fn with_meanings(groups: &[Group]) -> String {
    let metrics = || Metric::all().iter().filter(|metric| applies(groups, metric.key));
    let rows: Vec<_> = metrics().map(|metric| metric_row(groups, metric.key)).collect();
    let mut text = printable(groups[0].label()) + "\n";
    for (line, metric) in table::align(&rows, 1).lines().zip(metrics()) {
        text += &format!("{line}  {}\n", metric.help);
    }
    text
}

/// A row for each metric, and a column for each protocol.
pub fn by_metric(groups: &[Group], keys: &[&str]) -> String {
    let heading = std::iter::once(String::new())
        .chain(groups.iter().map(|group| group.shown_label()))
        .collect();
    let rows = keys.iter().map(|key| metric_row(groups, key));
    table::align(&std::iter::once(heading).chain(rows).collect::<Vec<_>>(), 1)
}

/// A row for each protocol. Long keys are broken at their first underscore, to keep the columns narrow.
pub fn by_protocol(groups: &[Group], keys: &[&str]) -> String {
    let hello = |group: &Group| {
        group.setting("hello_interval").map_or("-".to_owned(), |seconds| seconds.to_string())
    };
    let mut rows = vec![
        vec![String::new(), "hello_".to_owned()],
        vec!["protocol".to_owned(), "interval".to_owned()],
    ];
    rows.extend(groups.iter().map(|group| vec![group.shown_label(), hello(group)]));
    for key in keys {
        let (top, bottom) =
            key.split_at(key.find('_').filter(|_| key.len() > 8).map_or(0, |at| at + 1));
        let column = [top.to_owned(), bottom.to_owned()].into_iter().chain(cells(groups, key));
        rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
    }
    table::align(&rows, 1)
}
