use super::quality::{self, Sensing};
use crate::protocol::settings::{HELLO_INTERVAL, REROUTE};
use crate::types::settings::{Kind, Settings, settings};
use crate::types::{Setting, Time};

pub(super) const INTERVAL: Kind = Kind::Seconds(0.01, 1300.0);
/// Up to the longest that Vtime can say.
pub(super) const HOLD: Kind = Kind::Seconds(0.01, 3968.0);
pub(super) const JITTER: Kind = Kind::Seconds(0.0, 650.0);
const WILLINGNESS_LEVELS: Kind = Kind::Level(
    0.0,
    7.0,
    &[("never", 0.0), ("low", 1.0), ("default", 3.0), ("high", 6.0), ("always", 7.0)],
);

settings! {
    /// What every relay scheme has, with the defaults of RFC 3626, section 18.
    pub(crate) const SETTINGS = [
        NEIGHBOUR_HOLD_TIME: Time = Setting::following(
            "neighbour_hold_time",
            HOLD,
            ("3 x hello_interval", |s| 3.0 * s.number(HELLO_INTERVAL)),
            "How long a HELLO holds.",
        ),
        DUPLICATE_HOLD_TIME: Time = Setting::new(
            "duplicate_hold_time",
            HOLD,
            30.0,
            "How long a flooded message is remembered.",
        ),
        MAX_JITTER: Time = Setting::following(
            "max_jitter",
            JITTER,
            ("hello_interval / 4", |s| s.number(HELLO_INTERVAL) / 4.0),
            "The most by which an interval is shortened, or a control message waits to be forwarded.",
        ),
        MESSAGE_JITTER: Time = Setting::new(
            "message_jitter",
            JITTER,
            0.01,
            "The most that an application message waits to be forwarded.",
        ),
    ];
}

settings! {
    /// For the schemes that route.
    pub(crate) const ROUTING_SETTINGS = [
        TC_INTERVAL: Time = Setting::new("tc_interval", INTERVAL, 5.0, "Time between TCs."),
        MID_INTERVAL: Time = Setting::new(
            "mid_interval",
            INTERVAL,
            5.0,
            "Time between MIDs, on a node with several interfaces.",
        ),
        HNA_INTERVAL: Time = Setting::new(
            "hna_interval",
            INTERVAL,
            5.0,
            "Time between HNAs, on a gateway.",
        ),
        TOPOLOGY_HOLD_TIME: Time = Setting::following(
            "topology_hold_time",
            HOLD,
            ("3 x tc_interval", |s| 3.0 * s.number(TC_INTERVAL)),
            "How long a TC holds.",
        ),
        MID_HOLD_TIME: Time = Setting::following(
            "mid_hold_time",
            HOLD,
            ("3 x mid_interval", |s| 3.0 * s.number(MID_INTERVAL)),
            "How long a MID holds.",
        ),
        HNA_HOLD_TIME: Time = Setting::following(
            "hna_hold_time",
            HOLD,
            ("3 x hna_interval", |s| 3.0 * s.number(HNA_INTERVAL)),
            "How long an HNA holds.",
        ),
        LINK_FEEDBACK: bool = Setting::following(
            "link_feedback",
            Kind::Flag,
            ("reroute", |s| s.number(REROUTE)),
            "Give a link up as soon as the link layer reports it broken.",
        ),
        EMPTY_TCS: bool = Setting::new(
            "empty_tcs",
            Kind::Flag,
            1.0,
            "A former relay withdraws its links with empty TCs, as RFC 3626 asks. Stock ns-3 does not.",
        ),
        ALIGNED_TCS: bool = Setting::new(
            "aligned_tcs",
            Kind::Flag,
            0.0,
            "Send TCs just after each multiple of tc_interval, as stock ns-3 does, so that all nodes' share packets.",
        ),
    ];
}

settings! {
    /// For the schemes that heed willingness.
    pub(crate) const WILLINGNESS_SETTINGS = [
        WILLINGNESS: u8 = Setting::new(
            "willingness",
            WILLINGNESS_LEVELS,
            3.0,
            "How willing the node is to relay.",
        ),
    ];
}

settings! {
    /// For the schemes that select multipoint relays.
    pub(crate) const MPR_SETTINGS = [
        MPR_COVERAGE: usize = Setting::new(
            "mpr_coverage",
            Kind::Integer(1.0, 16.0),
            1.0,
            "By how many MPRs each two-hop neighbour is to be reached.",
        ),
        TC_REDUNDANCY: u8 = Setting::new(
            "tc_redundancy",
            Kind::Integer(0.0, 2.0),
            0.0,
            "What a TC lists: 0 the MPR selectors, 1 also the MPRs, 2 every symmetric neighbour.",
        ),
    ];
}

settings! {
    /// For the schemes whose HELLOs are sparse.
    pub(crate) const SPARSE_SETTINGS = [
        REFRESH_INTERVAL: Time = Setting::following(
            "refresh_interval",
            INTERVAL,
            ("5 x hello_interval", |s| 5.0 * s.number(HELLO_INTERVAL)),
            "Time between HELLOs that list every link; those between list what has changed.",
        ),
    ];
}

settings! {
    /// The rules of olsrd that act outside the choice of relays.
    pub(crate) const OLSRD_SETTINGS = [
        FISH_EYE: bool = Setting::new(
            "fish_eye",
            Kind::Flag,
            1.0,
            "Give TCs the TTLs 2, 8, 2, 16, 2, 8, 2 and 255 in turn, so that most stay near their sender.",
        ),
        FISH_EYE_AFTER: u64 = Setting::new(
            "fish_eye_after",
            Kind::Integer(0.0, 1e6),
            32.0,
            "The TC intervals for which a node that has just started sends its TCs to every node.",
        ),
        LISTED_BY_BOTH: bool = Setting::following(
            "listed_by_both",
            Kind::Flag,
            ("tc_redundancy is 2", |s| f64::from(s.get(TC_REDUNDANCY) == 2)),
            "Route over a distant link only if the TCs of both its ends list it.",
        ),
    ];
}

/// A hold time must outlast its interval (section 18.1).
pub(crate) fn check(settings: &Settings) -> Result<(), String> {
    settings.require_above(NEIGHBOUR_HOLD_TIME, HELLO_INTERVAL)?;
    if settings.has(REFRESH_INTERVAL) {
        settings.require_above(NEIGHBOUR_HOLD_TIME, REFRESH_INTERVAL)?;
    }
    quality::check(settings)?;
    settings.require_above(TOPOLOGY_HOLD_TIME, TC_INTERVAL)?;
    settings.require_above(MID_HOLD_TIME, MID_INTERVAL)?;
    settings.require_above(HNA_HOLD_TIME, HNA_INTERVAL)?;
    settings.require_above(HELLO_INTERVAL, MAX_JITTER)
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
    /// Between HELLOs that list every link, in a scheme whose HELLOs are sparse.
    pub refresh: Time,
    pub tc: Period,
    pub mid: Period,
    pub hna: Period,
    pub duplicate_hold: Time,
    pub max_jitter: Time,
    pub message_jitter: Time,
    pub willingness: u8,
    pub link_feedback: bool,
    pub empty_tcs: bool,
    pub aligned_tcs: bool,
    /// With a fish-eye, the TC intervals before it starts.
    pub fish_eye_after: Option<u64>,
    pub listed_by_both: bool,
    pub sensing: Sensing,
}

impl Params {
    pub fn new(settings: &Settings) -> Params {
        let period =
            |interval, hold| Period { interval: settings.get(interval), hold: settings.get(hold) };
        let is_on = |flag| settings.has(flag) && settings.get(flag);
        Params {
            hello: period(HELLO_INTERVAL, NEIGHBOUR_HOLD_TIME),
            refresh: settings.get(REFRESH_INTERVAL),
            tc: period(TC_INTERVAL, TOPOLOGY_HOLD_TIME),
            mid: period(MID_INTERVAL, MID_HOLD_TIME),
            hna: period(HNA_INTERVAL, HNA_HOLD_TIME),
            duplicate_hold: settings.get(DUPLICATE_HOLD_TIME),
            max_jitter: settings.get(MAX_JITTER),
            message_jitter: settings.get(MESSAGE_JITTER),
            willingness: settings.get(WILLINGNESS),
            link_feedback: settings.get(LINK_FEEDBACK),
            empty_tcs: settings.get(EMPTY_TCS),
            aligned_tcs: settings.get(ALIGNED_TCS),
            fish_eye_after: is_on(FISH_EYE).then(|| settings.get(FISH_EYE_AFTER)),
            listed_by_both: is_on(LISTED_BY_BOTH),
            sensing: Sensing::new(settings),
        }
    }
}
