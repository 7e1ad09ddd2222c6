//! The two jobs that a protocol may do, and who does them well enough to lead a ranking.

use std::cmp::Ordering;

use super::group::Group;
use crate::metrics::{Better, Metric};

/// Routing or flooding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Duty {
    pub name: &'static str,
    /// The metrics of what arrives, and of what that costs.
    pub arrival: &'static str,
    pub cost: &'static str,
    /// What its table shows after those.
    pub details: &'static [&'static str],
}

const ROUTING: Duty = Duty {
    name: "Routing",
    arrival: "delivery_ratio",
    cost: "control_bytes",
    details: &["delivery_in_time", "airtime_per_delivery_s", "delay_s", "hops"],
};
const FLOODING: Duty = Duty {
    name: "Flooding",
    arrival: "flood_reach",
    cost: "flood_transmissions",
    details: &["flood_reach_in_time", "relays", "relay_lifetime_s", "attachment_s"],
};
pub const DUTIES: [Duty; 2] = [ROUTING, FLOODING];

/// A protocol falls short if less than this part of the best one's share arrives.
const ENOUGH: f64 = 0.9;
pub const SHORT_NOTE: &str = "* It falls short, and so comes after those that do not: under 0.9 of the best \
    delivery or reach, or a scheme that fails.";

/// The duties on which a metric's value depends. One of structure or cost depends on both.
fn duties_of(key: &str) -> &'static [Duty] {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| key.starts_with(prefix));
    match key {
        _ if starts(&["flood_"]) => &[FLOODING],
        _ if starts(&[
            "data_",
            "delivery_",
            "delay_",
            "drops_",
            "hops",
            "throughput_",
            "goodput_",
            "jitter_",
            "airtime_per_",
            "route_",
        ]) =>
        {
            &[ROUTING]
        }
        _ => &DUTIES,
    }
}

/// Whether a group does too little for its value of this metric to count: few relays or a short delay
/// come easily to a protocol that loses what is hard to deliver.
pub fn falls_short(group: &Group, all: &[Group], key: &str) -> bool {
    let has = |fault| group.estimate(fault).is_some_and(|it| it.mean > 0.0);
    let shares = duties_of(key)
        .iter()
        .filter_map(|duty| Some((duty.arrival, group.estimate(duty.arrival)?.mean)));
    let is_low = |(arrival, share): (&str, f64)| {
        let others = all.iter().filter(|it| !it.is_bound()).filter_map(|it| it.estimate(arrival));
        arrival != key && others.map(|it| it.mean).any(|best| share < ENOUGH * best)
    };
    let is_untried = shares.clone().next().is_none();
    !group.is_bound()
        && (has("scheme_failures")
            || (is_untried && has("uncovered"))
            || shares.into_iter().any(is_low))
}

/// Lower is better, and a group to which the metric does not apply comes last.
fn score(group: &Group, key: &str) -> f64 {
    let sign =
        if Metric::find(key).is_some_and(|it| it.better == Better::More) { -1.0 } else { 1.0 };
    group.at_least(key).map_or(f64::INFINITY, |estimate| sign * estimate.mean)
}

/// The places of the groups from best to worst, with the oracle last. Ties go to the lower cost, and
/// then to what arrives.
pub fn order(groups: &[Group], key: &str) -> Vec<usize> {
    let costs = DUTIES.iter().filter(|duty| duty.arrival == key).map(|duty| duty.cost);
    let scores = Vec::from_iter(groups.iter().map(|group| {
        let is_apart = group.at_least(key).is_none();
        let ties = costs.clone().filter(|_| !is_apart).chain(DUTIES.map(|duty| duty.arrival));
        let class = (group.is_bound(), is_apart, falls_short(group, groups, key));
        (class, Vec::from_iter([key].into_iter().chain(ties).map(|key| score(group, key))))
    }));
    let mut places = Vec::from_iter(0..groups.len());
    places.sort_by(|&a, &b| scores[a].partial_cmp(&scores[b]).unwrap_or(Ordering::Equal));
    places
}
