//! The conditions of runs that a table sets side by side, as far as they differ.

use super::group::Group;
use super::table::Table;
use super::text::{distinct, setting_text};
use crate::experiment::Simulator;
use crate::protocol::{Config, Protocol};

/// The settings of protocols that a fair comparison gives to all.
const SHARED: [&str; 3] = ["hello_interval", "reroute", "learn_arp"];

/// Whether a key of `config` is more than a part of one protocol's own design.
fn is_condition(key: &str) -> bool {
    let is_own = |protocol: &Protocol| {
        Config::new(protocol.name()).is_ok_and(|config| config.settings.has_name(key))
    };
    let is_of_run =
        Simulator::ALL.iter().flat_map(|it| it.settings()).any(|setting| setting.name() == key);
    !["protocol", "seed", "bound"].contains(&key)
        && (is_of_run || SHARED.contains(&key) || !Protocol::all().iter().any(is_own))
}

/// The conditions that have more than one value among these groups' runs.
pub fn unlike(groups: &[&Group]) -> Vec<String> {
    let configs =
        || groups.iter().flat_map(|group| &group.runs).filter_map(|run| run["config"].as_object());
    let keys = distinct(
        groups.iter().filter_map(|it| it.config().as_object()).flat_map(|it| it.keys().cloned()),
    );
    let differs = |key: &String| {
        // Only a protocol lacks a setting of SHARED; without any other it ran on other ground.
        let mut values = configs()
            .map(|config| config.get(key))
            .filter(|it| it.is_some() || !SHARED.contains(&&**key));
        let first = values.next();
        values.any(|value| Some(value) != first) && is_condition(key)
    };
    keys.into_iter().filter(differs).collect()
}

/// Gives a table with a row for each group a column for each of these conditions, and says so.
pub fn add_columns(table: &mut Table, groups: &[&Group], keys: &[String]) {
    keys.iter().for_each(|key| table.push(key, groups.iter().map(|group| values(group, key))));
    table.notes.extend(
        (!keys.is_empty()).then(|| {
            format!("The rows are not like with like: they differ in {}.", keys.join(", "))
        }),
    );
}

fn values(group: &Group, key: &str) -> String {
    let each =
        group.runs.iter().map(|run| run["config"].get(key).map_or("-".to_owned(), setting_text));
    distinct(each).join(", ")
}
