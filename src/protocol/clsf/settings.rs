use crate::protocol::settings::HELLO_INTERVAL;
use crate::types::settings::{Kind, Settings, settings};
use crate::types::{Setting, Time};

pub(crate) const BEACON: &[Setting] = &[HELLO_INTERVAL.or(1.0).with_help("Time between beacons.")];

settings! {
    /// What all three protocols have.
    pub(crate) const SETTINGS = [
        MESSAGE_JITTER: Time = Setting::new(
            "message_jitter",
            Kind::Seconds(0.0, 650.0),
            0.01,
            "The most that an application message waits to be forwarded.",
        ),
    ];
}

settings! {
    /// NLWCA's, for the two that cluster.
    pub(crate) const CLUSTER_SETTINGS = [
        STABILITY_THRESHOLD: i64 = Setting::new(
            "stability_threshold",
            Kind::Integer(1.0, 1000.0),
            2.0,
            "The link weight from which a neighbour is stable.",
        ),
        MAX_LINK_WEIGHT: i64 = Setting::following(
            "max_link_weight",
            Kind::Integer(1.0, 2000.0),
            ("stability_threshold + 2", |s| s.number(STABILITY_THRESHOLD) + 2.0),
            "The cap of a link's weight, which rises with each beacon heard and falls with each missed.",
        ),
        STABLE_LINKS_ONLY: bool = Setting::new(
            "stable_links_only",
            Kind::Flag,
            1.0,
            "Take a message only from a stable neighbour, as the paper does.",
        ),
    ];
}

settings! {
    /// What CLSF alone has: the ways to make up for a lost hop.
    pub(crate) const RECOVERY_SETTINGS = [
        RELAY_PER_HEAD: bool = Setting::new(
            "relay_per_head",
            Kind::Flag,
            0.0,
            "Forward a message for every head that asks, even where an earlier copy served. Recovery implies it.",
        ),
        RECOVERY: bool = Setting::new(
            "recovery",
            Kind::Flag,
            0.0,
            "Repeat a broadcast when a node that should pass it on is not heard to.",
        ),
        RECOVERY_RETRIES: u32 = Setting::new(
            "recovery_retries",
            Kind::Integer(1.0, 16.0),
            2.0,
            "How often at most.",
        ),
        RECOVERY_WAIT: Time = Setting::following(
            "recovery_wait",
            Kind::Seconds(0.001, 3000.0),
            ("2 x message_jitter + 0.03", |s| 2.0 * s.number(MESSAGE_JITTER) + 0.03),
            "How long to listen before each repeat.",
        ),
    ];
}

pub(crate) fn check(settings: &Settings) -> Result<(), String> {
    match settings.get(MAX_LINK_WEIGHT) < settings.get(STABILITY_THRESHOLD) {
        true => {
            Err("max_link_weight is below stability_threshold, so no link could become stable"
                .into())
        }
        false => Ok(()),
    }
}
