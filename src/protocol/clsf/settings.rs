use crate::types::Setting;
use crate::types::settings::{Kind, Settings};

/// What all three protocols have.
pub(crate) const SETTINGS: &[Setting] = &[
    Setting::new(
        "message_jitter",
        Kind::Seconds(0.0, 650.0),
        0.01,
        "The most that an application message waits to be forwarded.",
    ),
    Setting::new(
        "duplicate_hold_time",
        Kind::Seconds(0.01, 3968.0),
        30.0,
        "How long a flooded message is remembered.",
    ),
];

/// NLWCA's, for the two that cluster.
pub(crate) const CLUSTER_SETTINGS: &[Setting] = &[
    Setting::new("hello_interval", Kind::Seconds(0.01, 1300.0), 1.0, "Time between beacons."),
    Setting::new(
        "stability_threshold",
        Kind::Integer(1.0, 1000.0),
        2.0,
        "The link weight from which a neighbour is stable.",
    ),
    Setting::following(
        "max_link_weight",
        Kind::Integer(1.0, 2000.0),
        ("stability_threshold + 2", |s| s.number("stability_threshold") + 2.0),
        "The cap of a link's weight, which rises with each beacon heard and falls with each missed.",
    ),
];

/// What CLSF alone has: the ways to make up for a lost hop.
pub(crate) const RECOVERY_SETTINGS: &[Setting] = &[
    Setting::new(
        "relay_per_head",
        Kind::Flag,
        0.0,
        "Forward a message for every head that asks, even where an earlier copy served. Recovery implies it.",
    ),
    Setting::new(
        "recovery",
        Kind::Flag,
        0.0,
        "Repeat a broadcast when a node that should pass it on is not heard to.",
    ),
    Setting::new("recovery_retries", Kind::Integer(1.0, 16.0), 2.0, "How often at most."),
    Setting::following(
        "recovery_wait",
        Kind::Seconds(0.001, 3000.0),
        ("2 x message_jitter + 0.03", |s| 2.0 * s.number("message_jitter") + 0.03),
        "How long to listen before each repeat.",
    ),
];

pub(crate) fn check(settings: &Settings) -> Result<(), String> {
    match settings.has("max_link_weight")
        && settings.number("max_link_weight") < settings.number("stability_threshold")
    {
        true => {
            Err("max_link_weight is below stability_threshold, so no link could become stable"
                .into())
        }
        false => Ok(()),
    }
}
