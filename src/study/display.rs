//! Captions and numbers as text, the same on a terminal and on a page.

use serde_json::Value as Json;

use super::group::Group;
use super::text::printable;

/// The metrics that are shown unless others are asked for.
pub const HEADLINE: [&str; 8] = [
    "relays",
    "relay_lifetime_s",
    "attachment_s",
    "flood_transmissions",
    "flood_reach",
    "control_bytes",
    "delivery_ratio",
    "delay_s",
];

/// Whether a metric applies to any of the groups.
pub fn applies(groups: &[Group], key: &str) -> bool {
    groups.iter().any(|group| group.estimate(key).is_some())
}

/// What the radio of a run is, or leaves out.
pub fn radio(config: &Json) -> String {
    match config["ns3_version"].as_str() {
        Some(version) => format!("802.11p in ns-{version}."),
        None if config["simulator"] == "csma" => {
            "A model of 802.11p, which predicts ns-3 with filled ARP caches.".to_owned()
        }
        None => "Ideal radio with no MAC: nothing collides, queues or is retried.".to_owned(),
    }
}

/// A sentence to add to a caption, with a space before it, if one of the groups is the oracle.
pub fn bound_note(groups: &[Group]) -> String {
    let note = " The oracle knows the true channel: it is a bound, and is not ranked.";
    if groups.iter().any(Group::is_bound) { note } else { "" }.to_owned()
}

/// Says what a comparison ran, and what the radio leaves out, from its first group.
pub fn caption(first: &Group) -> String {
    let (config, seeds) = (first.config(), first.runs.len());
    let number = |key: &str| first.setting(key).unwrap_or(f64::NAN);
    let source = printable(first.source());
    let snapshot =
        first.setting("snapshot").map(|at| format!(" as it is at {at} s")).unwrap_or_default();
    let radio = radio(config);
    let channel = config["propagation"].as_str().filter(|&model| model != "range");
    let channel = channel.map(|model| format!(", {model}")).unwrap_or_default();
    let repeats = match seeds {
        1 => format!("seed {}", number("seed")),
        _ => format!("means of {seeds} seeds ± 95% intervals"),
    };
    format!(
        "{source}{snapshot}, range {} m{channel}, measured from {} s to {} s, {repeats}.\n{radio}\n",
        number("range"),
        number("warmup"),
        number("stop")
    )
}

/// One metric for each group, with the same decimals.
pub fn cells(groups: &[Group], key: &str) -> Vec<String> {
    let estimates: Vec<_> = groups.iter().map(|group| group.estimate(key)).collect();
    let largest =
        estimates.iter().flatten().map(|estimate| estimate.mean.abs()).fold(0.0, f64::max);
    let whole = estimates
        .iter()
        .flatten()
        .all(|estimate| estimate.mean.fract() == 0.0 && estimate.ci95.is_none());
    let scale = if whole { None } else { Some(largest) };
    estimates
        .iter()
        .map(|estimate| estimate.map_or("-".to_owned(), |estimate| estimate.to_text(scale)))
        .collect()
}
