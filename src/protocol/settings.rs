//! The settings that protocols share, and that an experiment reads or fills in.

use crate::types::settings::{Kind, Settings, settings};
use crate::types::{LatLon, Origin, Setting, Time};

settings! {
    /// For the protocols that announce themselves, most of which have a default of their own.
    pub(super) const HELLO_SETTINGS = [
        HELLO_INTERVAL: Time = Setting::new(
            "hello_interval",
            Kind::Seconds(0.01, 1300.0),
            2.0,
            "Time between HELLOs.",
        ),
    ];
}

settings! {
    /// What a host can do for any protocol.
    pub(super) const AID_SETTINGS = [
        LEARN_ARP: bool = Setting::new(
            "learn_arp",
            Kind::Flag,
            0.0,
            "Learn neighbours' MAC addresses from their control packets, in a host that has ARP.",
        ),
        REROUTE: bool = Setting::new(
            "reroute",
            Kind::Flag,
            0.0,
            "Ask for another route for a data packet that the link layer gave up on.",
        ),
    ];
}

settings! {
    /// For the protocols that flood without OLSR.
    pub(super) const DUPLICATE_SETTINGS = [
        DUPLICATE_HOLD_TIME: Time = Setting::new(
            "duplicate_hold_time",
            Kind::Seconds(0.01, 3968.0),
            30.0,
            "How long a flooded message is remembered.",
        ),
    ];
}

settings! {
    /// For the protocols that elect by residual energy.
    pub(super) const BATTERY_SETTINGS = [
        FULL_ENERGY: f64 = Setting::new(
            "full_energy",
            Kind::Number(1e-6, 1e12),
            1000.0,
            "The joules that the HELLO's top step of 4095 stands for. It must be the same everywhere.",
        ),
    ];
}

settings! {
    /// For the protocols that predict links.
    pub(super) const RANGE_SETTINGS = [
        RANGE: f64 = Setting::new(
            "range",
            Kind::Number(1.0, 5000.0),
            500.0,
            "The radio's range in metres, for connection times.",
        ),
    ];
}

settings! {
    /// For the protocols that send positions.
    pub(super) const ORIGIN_SETTINGS = [
        ORIGIN_LATITUDE: f64 = Setting::new(
            "origin_latitude",
            Kind::Number(-89.0, 89.0),
            0.0,
            "Degrees north of the point x = y = 0.",
        ),
        ORIGIN_LONGITUDE: f64 = Setting::new(
            "origin_longitude",
            Kind::Number(-180.0, 180.0),
            0.0,
            "Degrees east of the point x = y = 0.",
        ),
    ];
}

pub(super) fn origin(settings: &Settings) -> Origin {
    let (latitude, longitude) =
        (settings.number(ORIGIN_LATITUDE), settings.number(ORIGIN_LONGITUDE));
    Origin::new(LatLon { latitude, longitude }).unwrap_or_default()
}
