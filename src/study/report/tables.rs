//! What the tables of every page share: the order of the metrics, and the settings.

use serde_json::{Map, Value as Json};

use super::page::{Cell, Page};
use crate::metrics::Metric;
use crate::study::text::{distinct, setting_text};

const LOWER_BOUND: &str = "backbone_lower_bound";
/// Pairs of a metric and a yardstick, which is a bound that the metric is read against.
const YARDSTICKS: [(&str, &str); 3] = [
    ("relays", LOWER_BOUND),
    ("relays_per_node", "min_mpr_per_node"),
    ("relays_per_node", "min_mpr_exact_share"),
];

/// A metric as a page presents it.
pub struct Shown {
    pub key: &'static str,
    pub help: String,
}

impl Shown {
    pub fn name(&self) -> String {
        format!("{}{}", self.key, if self.key == LOWER_BOUND { " (a lower bound)" } else { "" })
    }

    /// `text` is the value as the terminal's tables give it.
    pub fn cell(&self, text: &str) -> Cell {
        let is_bound = self.key == LOWER_BOUND && text != "-";
        Cell::Value(format!("{}{text}", if is_bound { "≥" } else { "" }))
    }
}

fn with_yardsticks<'a>(keys: &[&'a str]) -> Vec<&'a str> {
    let follows =
        |key: &str| YARDSTICKS.iter().any(|(of, yardstick)| *yardstick == key && keys.contains(of));
    let mut ordered = Vec::new();
    for &key in keys.iter().filter(|key| !follows(key)) {
        ordered.push(key);
        ordered.extend(
            YARDSTICKS.iter().filter(|(of, _)| *of == key).map(|(_, yardstick)| *yardstick),
        );
    }
    ordered
}

/// Help such as "their share" goes on from the metric before it, which a page may not show.
fn whole_help(index: usize) -> String {
    let help = Metric::all()[index].help;
    let goes_on =
        ["their ", "those ", "the same", "the other "].iter().any(|it| help.starts_with(it));
    match index.checked_sub(1) {
        Some(before) if goes_on => format!("{}; {help}", whole_help(before)),
        _ => help.to_owned(),
    }
}

/// Those of `keys` and of their yardsticks that apply.
pub fn shown_metrics(keys: &[&str], applies: impl Fn(&str) -> bool) -> Vec<Shown> {
    let find = |key| Metric::all().iter().position(|metric| metric.key == key && applies(key));
    let metrics = with_yardsticks(keys).into_iter().filter_map(find);
    metrics.map(|index| Shown { key: Metric::all()[index].key, help: whole_help(index) }).collect()
}

/// One protocol's runs, for the table of settings.
pub struct Column<'a> {
    pub label: &'a str,
    pub runs: Vec<&'a Json>,
}

/// Every setting, with a column for each label that lists the values in its runs.
pub fn settings_table(page: &mut Page, columns: &[Column]) {
    let runs = columns.iter().flat_map(|column| &column.runs);
    let keys = runs.filter_map(|run| run["config"].as_object()).flat_map(Map::keys);
    let row = |key: String| {
        let values = |Column { runs, .. }: &Column| {
            let given = runs.iter().filter_map(|run| run["config"].get(&key));
            match distinct(given.map(setting_text)).as_slice() {
                [] => "-".to_owned(),
                [first, second, .., last] if runs.len() > 12 && key == "seed" => {
                    format!("{first}, {second}, …, {last}")
                }
                values => values.join(", "),
            }
        };
        let mut values: Vec<String> = columns.iter().map(values).collect();
        let same = values.iter().all(|value| *value == values[0]);
        let span = if same { values.len() } else { 1 };
        values.truncate(if same { 1 } else { values.len() });
        let values = values.into_iter().map(|value| Cell::Shared(value, span));
        [Cell::Name(key)].into_iter().chain(values).collect()
    };
    let labels = columns.iter().map(|column| Cell::Shared(column.label.to_owned(), 1));
    let heading = [Cell::Name("setting".to_owned())].into_iter().chain(labels).collect();
    page.table(heading, distinct(keys.cloned()).into_iter().map(row));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_yardstick_stands_once_and_right_after_its_metric() {
        assert_eq!(
            with_yardsticks(&[LOWER_BOUND, "relays", "hops", "relays_per_node"]).join(" "),
            "relays backbone_lower_bound hops relays_per_node min_mpr_per_node min_mpr_exact_share"
        );
        assert_eq!(with_yardsticks(&["hops", LOWER_BOUND]), ["hops", LOWER_BOUND]);
    }

    #[test]
    fn the_backbone_s_bound_is_marked_as_one() {
        let bound = Shown { key: LOWER_BOUND, help: String::new() };
        assert!(bound.name().ends_with("(a lower bound)"));
        assert!(matches!(bound.cell("9.5"), Cell::Value(text) if text == "≥9.5"));
        assert!(matches!(bound.cell("-"), Cell::Value(text) if text == "-"));
    }
}
