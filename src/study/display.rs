//! Captions and numbers as text, the same on a terminal and on a page.

use serde_json::Value as Json;

use super::conditions;
use super::group::Group;
use super::statistics::Estimate;
use super::text::printable;
use crate::metrics::Results;

/// The metrics that are shown unless others are asked for.
pub const HEADLINE: [&str; 10] = [
    "delivery_ratio",
    "delivery_in_time",
    "airtime_s",
    "control_bytes",
    "delay_s",
    "flood_reach",
    "flood_transmissions",
    "relays",
    "relay_lifetime_s",
    "attachment_s",
];

/// Whether a metric applies to any of the groups.
pub fn applies(groups: &[Group], key: &str) -> bool {
    groups.iter().any(|group| group.at_least(key).is_some())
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

/// Says what a comparison ran, as far as its groups agree, and what the radio leaves out.
pub fn caption(groups: &[Group]) -> String {
    let (first, unlike) = (&groups[0], conditions::unlike(&Vec::from_iter(groups)));
    let shared = |keys: &[&str], text: String| {
        (!unlike.iter().any(|key| keys.contains(&&**key))).then_some(text)
    };
    let number = |key: &str| first.setting(key).unwrap_or(f64::NAN);
    let snapshot =
        first.setting("snapshot").map(|at| format!(" as it is at {at} s")).unwrap_or_default();
    let channel = first.config()["propagation"].as_str().filter(|&model| model != "range");
    let file =
        |key: &str| first.config()[key].as_str().filter(|&path| path != "none").map(printable);
    let parts = [
        shared(&["scenario", "trace", "snapshot"], printable(first.source()) + &snapshot),
        shared(&["range"], format!("range {} m", number("range"))),
        channel.and_then(|model| shared(&["propagation"], model.to_owned())),
        file("buildings").and_then(|path| shared(&["buildings"], format!("buildings from {path}"))),
        file("rsus").and_then(|path| shared(&["rsus"], format!("road-side units from {path}"))),
        file("traffic").and_then(|path| shared(&["traffic"], format!("traffic from {path}"))),
        shared(
            &["warmup", "stop"],
            format!("measured from {} s to {} s", number("warmup"), number("stop")),
        ),
        Some(match first.runs.len() {
            1 => format!("seed {}", number("seed")),
            seeds => format!("means of {seeds} seeds ± 95% intervals"),
        }),
    ];
    let text = Vec::from_iter(parts.into_iter().flatten()).join(", ");
    format!("{text}.\n{}{}\n", radio(first.config()), bound_note(groups))
}

/// With the decimals that suit `scale`, and commas between thousands.
fn number(value: f64, scale: Option<f64>) -> String {
    let mut text = Results::round(value, scale);
    let (first, end) = (usize::from(text.starts_with('-')), text.find('.').unwrap_or(text.len()));
    (first + 1..=end.saturating_sub(3)).rev().step_by(3).for_each(|at| text.insert(at, ','));
    text
}

fn with_interval(estimate: Estimate, scale: Option<f64>) -> String {
    let interval = estimate.ci95.map(|half| format!(" ±{}", number(half, scale)));
    number(estimate.mean, scale) + &interval.unwrap_or_default()
}

/// What gives a column the same decimals in every row. Whole numbers have none.
fn scale_of(groups: &[&Group], key: &str) -> Option<f64> {
    let estimates = Vec::from_iter(groups.iter().filter_map(|group| group.at_least(key)));
    let whole = estimates.iter().all(|it| it.mean.fract() == 0.0 && it.ci95.is_none());
    (!whole).then(|| estimates.iter().map(|it| it.mean.abs()).fold(0.0, f64::max))
}

/// One metric for each group.
pub fn cells<'a>(groups: impl IntoIterator<Item = &'a Group>, key: &str) -> Vec<String> {
    let groups = Vec::from_iter(groups);
    let scale = scale_of(&groups, key);
    let cell = |group: &&Group| {
        let Some(estimate) = group.at_least(key) else { return "-".to_owned() };
        let count = (estimate.count < group.runs.len()).then(|| format!(" (n={})", estimate.count));
        let mark = if group.censored(key) > 0 { "≥" } else { "" };
        format!("{mark}{}{}", with_interval(estimate, scale), count.unwrap_or_default())
    };
    groups.iter().map(cell).collect()
}

/// One metric's paired difference for each group and its baseline.
pub fn difference_cells(pairs: &[[&Group; 2]], key: &str) -> Vec<String> {
    let scale = scale_of(pairs.as_flattened(), key);
    let cell = |&[group, baseline]: &[&Group; 2]| {
        let Some(estimate) = group.difference(baseline, key) else { return "-".to_owned() };
        let count = (estimate.count < group.runs.len()).then(|| format!(" (n={})", estimate.count));
        let (mark, sign) = (
            if estimate.excludes_zero() { "" } else { "≈ " },
            if estimate.mean > 0.0 { "+" } else { "" },
        );
        format!("{mark}{sign}{}{}", with_interval(estimate, scale), count.unwrap_or_default())
    };
    pairs.iter().map(cell).collect()
}

pub const DIFFERENCE_NOTE: &str =
    "≈ The interval includes zero: these seeds cannot tell the two apart.";

/// What the marks in these groups' cells mean, and whether there were too few seeds.
pub fn notes(groups: &[&Group], keys: &[&str]) -> Vec<String> {
    /// An interval of more than this says next to nothing of a share.
    const WIDE: f64 = 0.2;
    let any = |holds: fn(&Group, &str) -> bool| {
        groups.iter().any(|group| keys.iter().any(|key| holds(group, key)))
    };
    let notes = [
        (
            any(|group, key| group.censored(key) > 0),
            "≥ The run ended too soon to show the whole value, which is at least this.",
        ),
        (
            any(|group, key| group.at_least(key).is_some_and(|it| it.count < group.runs.len())),
            "(n=) The metric applies in only so many of the runs.",
        ),
        (
            any(|group, key| {
                is_share(key) && group.estimate(key).is_some_and(|it| it.ci95 > Some(WIDE))
            }),
            "An interval of more than ±0.2 on a share means too few seeds: run more.",
        ),
    ];
    notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()).collect()
}

fn is_share(key: &str) -> bool {
    key.ends_with("_share")
        || key.starts_with("delivery_ratio")
        || ["flood_reach", "beacon_delivery", "channel_busy_ratio"].contains(&key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_set_apart() {
        let texts = [12.0, 999.0, 1000.0, -123_456.0, 1_234_567.0].map(|value| number(value, None));
        assert_eq!(texts, ["12", "999", "1,000", "-123,456", "1,234,567"]);
        assert_eq!(number(1234.5, Some(100.0)), "1,234.5");
    }
}
