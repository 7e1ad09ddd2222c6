//! The conditions of runs that a table sets side by side, as far as they differ.

use serde_json::Value as Json;

use super::group::Group;
use super::table::Table;
use super::text::{distinct, setting_text};
use crate::experiment::Simulator;
use crate::trace::{ReadOptions, Scenario};

/// The settings of protocols that a fair comparison gives to all.
const SHARED: [&str; 6] = [
    "hello_interval",
    "neighbour_hold_time",
    "topology_hold_time",
    "packet_hold_time",
    "reroute",
    "learn_arp",
];
/// What says where and by what a run was made, beside the settings of that simulator and movement.
const GROUND: [&str; 8] = [
    "version",
    "build",
    "simulator",
    "scenario",
    "trace",
    "ns3_version",
    "ns3_arguments",
    "ns3_environment",
];

/// Whether a key of `config` is more than a part of one protocol's or scheme's own design.
fn is_condition(config: &Json, key: &str) -> bool {
    let mut of_run = Simulator::ALL.iter().flat_map(|it| it.settings()).map(|it| it.name());
    let of_movement = match config["scenario"].as_str().map(Scenario::new) {
        Some(Ok(scenario)) => Vec::from_iter(scenario.settings().iter().map(|it| it.name)),
        _ => Vec::from_iter(ReadOptions::settings().iter().map(|it| it.name)),
    };
    let is_listed = [&SHARED[..], &GROUND, &of_movement].iter().any(|keys| keys.contains(&key));
    key != "seed" && (is_listed || of_run.any(|name| name == key))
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
        values.any(|value| Some(value) != first)
            && groups.iter().any(|group| is_condition(group.config(), key))
    };
    let mut unlike = Vec::from_iter(keys.into_iter().filter(differs));
    // A neighbour's hold time that is everywhere the same number of HELLO intervals adds nothing to those.
    let intervals = configs().filter_map(|config| {
        let number = |key| config.get(key)?.as_f64();
        Some(format!("{:.6}", number("neighbour_hold_time")? / number("hello_interval")?))
    });
    if distinct(intervals).len() == 1 {
        unlike.retain(|key| key != "neighbour_hold_time");
    }
    unlike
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
