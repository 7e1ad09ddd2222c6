//! The backbone's settings, and their values as its parts read them.

use super::tuning::TUNING;
use crate::protocol::olsr::settings::{
    DUPLICATE_HOLD_TIME, LINK_FEEDBACK, MAX_JITTER, MESSAGE_JITTER, NEIGHBOUR_HOLD_TIME,
    REFRESH_INTERVAL, TC_INTERVAL,
};
use crate::protocol::settings::{self, HELLO_INTERVAL, LEARN_ARP, RANGE, REROUTE};
use crate::types::settings::{Kind, Settings, settings};
use crate::types::{Origin, Setting, Time};

/// Where it differs from the RFC.
pub(crate) const DEFAULTS: &[Setting] = &[
    HELLO_INTERVAL.or(1.0),
    TC_INTERVAL.or(10.0),
    NEIGHBOUR_HOLD_TIME
        .or_following("3 x refresh_interval", |s| 3.0 * s.number(REFRESH_INTERVAL))
        .with_help("How long a listed link holds."),
    MAX_JITTER.or_following("hello_interval / 10", |s| s.number(HELLO_INTERVAL) / 10.0),
    MESSAGE_JITTER.or(0.02).with_help("The longest that a node contends to forward a flood."),
    RANGE.or(500.0).with_help(
        "A hint of the radio's range in metres, if it is set, until the node has seen links end.",
    ),
    LEARN_ARP.or(1.0),
    REROUTE.or(1.0),
    LINK_FEEDBACK.or(0.0),
];

settings! {
    pub(crate) const SETTINGS = [
        HORIZON: Time = Setting::following(
            "horizon",
            Kind::Seconds(0.0, 1e4),
            ("4 x hello_interval", |s| 4.0 * s.number(HELLO_INTERVAL)),
            "How long before a backbone link breaks a replacement is sought.",
        ),
        MAX_RELATIVE_SPEED: f64 = Setting::new(
            "max_relative_speed",
            Kind::Number(0.0, 1000.0),
            20.0,
            "Metres a second up to which two nodes travel together.",
        ),
        LEARN_LINKS: bool = Setting::new("learn_links", Kind::Flag, 1.0, "Learn how far links reach and how good they are. Otherwise take them for perfect within range."),
        GEOGRAPHIC: bool = Setting::new("geographic", Kind::Flag, 1.0, "Send packets towards their destination's position. Otherwise send them by the routing table alone."),
        DETOURS: u8 = Setting::new("detours", Kind::Integer(0.0, 40.0), 12.0, "The most hops that a packet takes to find a way out of dead ends."),
        PACKET_HOLD_TIME: Time = Setting::new("packet_hold_time", Kind::Seconds(0.0, 60.0), 3.0, "How long in all a packet may wait for a location or a link."),
        REPAIR_TIME: Time = Setting::following(
            "repair_time",
            Kind::Seconds(0.0, 60.0),
            ("3 x hello_interval", |s| (3.0 * s.number(HELLO_INTERVAL)).min(60.0)),
            "How long a flood is still sent to a neighbour whose HELLO shows that it lacks it.",
        ),
    ];
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Params {
    pub hello_interval: Time,
    pub refresh_interval: Time,
    /// How long a new node takes to hear every relay's TC.
    pub learning_time: Time,
    /// In seconds.
    pub horizon: f64,
    pub max_relative_speed: f64,
    pub origin: Origin,
    pub learns_links: bool,
    /// The stated range in metres. A node that does not learn its links always has one.
    pub range_hint: Option<f64>,
    pub contention_window: Time,
    pub repair_time: Time,
    pub duplicate_hold_time: Time,
    pub is_geographic: bool,
    pub max_detours: u8,
    pub packet_hold_time: Time,
}

impl Params {
    pub fn new(settings: &Settings) -> Params {
        let (hello_interval, learns_links) =
            (settings.get(HELLO_INTERVAL), settings.get(LEARN_LINKS));
        Params {
            hello_interval,
            refresh_interval: settings.get(REFRESH_INTERVAL),
            learning_time: settings.get(TC_INTERVAL) + hello_interval * TUNING.listen_intervals,
            horizon: settings.number(HORIZON),
            max_relative_speed: settings.get(MAX_RELATIVE_SPEED),
            origin: settings::origin(settings),
            learns_links,
            range_hint: if learns_links {
                settings.given(RANGE)
            } else {
                Some(settings.get(RANGE))
            },
            contention_window: settings.get(MESSAGE_JITTER),
            repair_time: settings.get(REPAIR_TIME),
            duplicate_hold_time: settings.get(DUPLICATE_HOLD_TIME),
            is_geographic: settings.get(GEOGRAPHIC),
            max_detours: settings.get(DETOURS),
            packet_hold_time: settings.get(PACKET_HOLD_TIME),
        }
    }
}
