use crate::types::settings::{Kind, Settings};
use crate::types::{LatLon, Origin, Setting, Time};

pub(super) const INTERVAL: Kind = Kind::Seconds(0.01, 1300.0);
/// Up to the longest that Vtime can say.
pub(super) const HOLD: Kind = Kind::Seconds(0.01, 3968.0);
pub(super) const JITTER: Kind = Kind::Seconds(0.0, 650.0);
const WILLINGNESS: Kind = Kind::Level(
    0.0,
    7.0,
    &[("never", 0.0), ("low", 1.0), ("default", 3.0), ("high", 6.0), ("always", 7.0)],
);

pub(super) const HELLO_INTERVAL: Setting =
    Setting::new("hello_interval", INTERVAL, 2.0, "Time between HELLOs.");

pub(super) const TC_INTERVAL: Setting =
    Setting::new("tc_interval", INTERVAL, 5.0, "Time between TCs.");

/// What every relay scheme has, with the defaults of RFC 3626, section 18.
pub(crate) const SETTINGS: &[Setting] = &[
    HELLO_INTERVAL,
    TC_INTERVAL,
    Setting::new(
        "mid_interval",
        INTERVAL,
        5.0,
        "Time between MIDs, on a node with several interfaces.",
    ),
    Setting::new("hna_interval", INTERVAL, 5.0, "Time between HNAs, on a gateway."),
    Setting::following(
        "neighbour_hold_time",
        HOLD,
        ("3 x hello_interval", |s| 3.0 * s.number("hello_interval")),
        "How long a HELLO holds.",
    ),
    Setting::following(
        "topology_hold_time",
        HOLD,
        ("3 x tc_interval", |s| 3.0 * s.number("tc_interval")),
        "How long a TC holds.",
    ),
    Setting::following(
        "mid_hold_time",
        HOLD,
        ("3 x mid_interval", |s| 3.0 * s.number("mid_interval")),
        "How long a MID holds.",
    ),
    Setting::following(
        "hna_hold_time",
        HOLD,
        ("3 x hna_interval", |s| 3.0 * s.number("hna_interval")),
        "How long an HNA holds.",
    ),
    Setting::new("duplicate_hold_time", HOLD, 30.0, "How long a flooded message is remembered."),
    Setting::following(
        "max_jitter",
        JITTER,
        ("hello_interval / 4", |s| s.number("hello_interval") / 4.0),
        "The most by which an interval is shortened, or a control message waits to be forwarded.",
    ),
    Setting::new(
        "message_jitter",
        JITTER,
        0.01,
        "The most that an application message waits to be forwarded.",
    ),
    Setting::new(
        "link_feedback",
        Kind::Flag,
        0.0,
        "Give a link up as soon as the link layer reports it broken.",
    ),
];

/// For the schemes that heed willingness.
pub(super) const WILLINGNESS_SETTING: Setting =
    Setting::new("willingness", WILLINGNESS, 3.0, "How willing the node is to relay.");

/// For the schemes that send positions.
pub(crate) const MOBILITY_SETTINGS: &[Setting] = &[
    Setting::new(
        "range",
        Kind::Number(1.0, 5000.0),
        500.0,
        "The radio's range in metres, for connection times.",
    ),
    Setting::new(
        "origin_latitude",
        Kind::Number(-89.0, 89.0),
        0.0,
        "Degrees north of the point x = y = 0.",
    ),
    Setting::new(
        "origin_longitude",
        Kind::Number(-180.0, 180.0),
        0.0,
        "Degrees east of the point x = y = 0.",
    ),
];

pub(super) fn origin(settings: &Settings) -> Origin {
    let (latitude, longitude) =
        (settings.number("origin_latitude"), settings.number("origin_longitude"));
    Origin::new(LatLon { latitude, longitude }).unwrap_or_default()
}

/// A hold time must outlast its interval (section 18.1).
pub(crate) fn check(settings: &Settings) -> Result<(), String> {
    settings.require_above("neighbour_hold_time", "hello_interval")?;
    if settings.has("refresh_interval") {
        settings.require_above("neighbour_hold_time", "refresh_interval")?;
    }
    settings.require_above("topology_hold_time", "tc_interval")?;
    settings.require_above("mid_hold_time", "mid_interval")?;
    settings.require_above("hna_hold_time", "hna_interval")?;
    settings.require_above("hello_interval", "max_jitter")
}

/// How often a message is sent and how long it holds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Period {
    pub interval: Time,
    pub hold: Time,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Params {
    pub hello: Period,
    /// Between HELLOs that list every link.
    pub refresh: Time,
    pub tc: Period,
    pub mid: Period,
    pub hna: Period,
    pub duplicate_hold: Time,
    pub max_jitter: Time,
    pub message_jitter: Time,
    pub willingness: u8,
    pub link_feedback: bool,
}

impl Params {
    pub fn new(settings: &Settings) -> Params {
        let period = |interval, hold| Period {
            interval: settings.time(interval),
            hold: settings.time(hold),
        };
        Params {
            hello: period("hello_interval", "neighbour_hold_time"),
            refresh: if settings.has("refresh_interval") {
                settings.time("refresh_interval")
            } else {
                Time::ZERO
            },
            tc: period("tc_interval", "topology_hold_time"),
            mid: period("mid_interval", "mid_hold_time"),
            hna: period("hna_interval", "hna_hold_time"),
            duplicate_hold: settings.time("duplicate_hold_time"),
            max_jitter: settings.time("max_jitter"),
            message_jitter: settings.time("message_jitter"),
            willingness: settings
                .given("willingness")
                .map_or(crate::select::WILL_DEFAULT, |level| level as u8),
            link_feedback: settings.flag("link_feedback"),
        }
    }
}
