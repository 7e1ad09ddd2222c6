//! Every number that the backbone was tuned by, and that is no setting.
//!
//! Counts of intervals are in HELLO intervals. docs/protocols/olsr-backbone.md has the rules that
//! these numbers belong to.

use crate::select::backbone::HopCosts;
use crate::types::Time;

/// Declares the struct and its one value together, so that each number stands under its description.
macro_rules! tuning {
    ($($(#[$doc:meta])+ $name:ident: $type:ty = $value:expr,)*) => {
        pub(super) struct Tuning {
            $($(#[$doc])+ pub $name: $type,)*
        }

        pub(super) const TUNING: Tuning = Tuning { $($name: $value,)* };
    };
}

tuning! {
    // The radio model.

    /// Delivery is counted in this many bands of distance.
    bands: usize = 48,
    /// The metres at which the bands start.
    first_band: f64 = 10.0,
    /// Each band ends this many times as far out as the one before it.
    band_ratio: f64 = 1.15,
    /// The share of a band's counts that is kept after each interval.
    band_decay: f64 = 0.985,
    /// A band is ignored when its decayed count of HELLOs falls below this.
    min_band_count: f64 = 0.5,
    /// Each band is credited with this many received HELLOs, so that a few misses do not condemn it.
    band_prior: f64 = 1.0,
    /// No link's delivery probability is estimated higher.
    max_delivery_probability: f64 = 0.99,
    /// No link's delivery probability is estimated lower.
    min_delivery_probability: f64 = 0.05,
    /// The reliable range ends where delivery falls below this share of that on the shortest links.
    reliable_share: f64 = 0.6,
    /// Until it has seen the range's edge, a node expects links to last this many times as far as the
    /// farthest node that it has heard.
    range_optimism: f64 = 1.3,
    /// A distance within this share of the farthest one heard counts as the edge.
    edge_tolerance: f64 = 0.05,
    /// The weight of each lost link in the running mean of the edge's distance.
    edge_smoothing: f64 = 0.25,
    /// How many links must end, with nobody heard from near the edge, before the range may shrink.
    losses_to_shrink_range: u8 = 12,
    /// How many of those must have ended at one distance, which then becomes the range.
    agreeing_losses_to_shrink_range: u8 = 9,

    // The link table.

    /// The intervals of silence after which a link is forgotten.
    link_memory: i64 = 16,
    /// The quarters of an interval of silence after which a link counts as ended, for finding the edge.
    quarter_intervals_before_end: i64 = 9,
    /// The frames that a link's own record must outweigh before it overrules the radio model.
    link_prior: f64 = 4.0,
    /// The share of that record that is kept after each further HELLO or unicast.
    link_record_decay: f64 = 0.85,
    /// The weight of a unicast attempt in that record. It needs both the frame and its
    /// acknowledgement to arrive, so it says half as much about each.
    unicast_weight: f64 = 0.5,
    /// The attempts that a link failure stands for when the host does not count them: 802.11's limit.
    attempts_per_failure: u32 = 7,
    /// The share of an interval by which a HELLO may be late before it counts as missed.
    hello_lateness: f64 = 0.1,
    /// The probability that a link breaks in one interval for a reason that positions do not show.
    break_hazard: f64 = 0.06,
    /// The intervals of that hazard which even a link that was just heard is charged with.
    min_hazard_intervals: f64 = 0.2,
    /// What is added to the odds that a link is gone when its neighbour has moved beyond the edge.
    odds_beyond_edge: f64 = 4.0,
    /// What is added when the neighbour is moving away and is near the farthest distance heard.
    odds_near_farthest: f64 = 0.3,
    /// The share of the farthest distance from which a neighbour counts as near it.
    near_farthest_share: f64 = 0.98,
    /// A link is trusted to exist from this alive probability on.
    trusted_alive_probability: f64 = 0.5,
    /// A neighbour counts in an outlook if a frame reaches it with this probability.
    outlook_min_probability: f64 = 0.5,
    /// Neighbours closer than this many metres are ignored when finding the streets' directions, and
    /// one that is this close to a line counts as on the line.
    street_width: f64 = 30.0,
    /// The further metres off that line that are allowed for each metre along it, since roads bend.
    street_bend: f64 = 0.15,

    // OLSR's neighbours.

    /// A node becomes a neighbour when its delivery probability is this share of the shortest links'.
    admission_share: f64 = 0.55,
    /// A neighbour's HELLOs are ignored when its delivery probability falls below this share.
    dismissal_share: f64 = 0.3,
    /// The fewest missed HELLOs that end a link.
    min_missed_hellos: i64 = 3,
    /// The most missed HELLOs that a link survives.
    max_missed_hellos: i64 = 8,
    /// Between those two, a link ends when random loss explains its silence with less than this
    /// probability.
    false_loss_probability: f64 = 0.005,
    /// Two nodes whose velocities differ by fewer metres a second than this keep their distance.
    convoy_speed: f64 = 0.15,
    /// The metres by which such a pair may exceed the range, to allow for rounded positions.
    convoy_slack: f64 = 4.0,
    /// The seconds before its predicted end from which a link is a route's last resort.
    route_margin: f64 = 0.7,
    /// The intervals for which a neighbour is new, and may not have heard of this node's relays.
    new_neighbour_intervals: i64 = 2,

    // The election.

    /// The intervals for which a node that has just started only listens.
    listen_intervals: i64 = 3,
    /// The intervals for which a new relay stays one, whether or not it is needed.
    tenure_intervals: i64 = 5,
    /// The intervals for which a relay that has given notice still serves.
    notice_intervals: i64 = 4,
    /// What a bid gains for joining two groups of relays.
    bid_for_joining: f64 = 50.0,
    /// What a bid gains for links that will last `long_link_life`.
    bid_for_lasting: f64 = 110.0,
    /// The seconds beyond which a link's predicted life says no more, since speeds change.
    long_link_life: f64 = 60.0,
    /// What a bid would gain for standing a whole range away from the relays around.
    bid_for_distance: f64 = 60.0,
    /// The share of the range beyond which distance gains no more, since such links soon break.
    max_rewarded_distance: f64 = 0.9,
    /// Relays' link lives are compared in steps of one part in this many of a second.
    life_steps_per_second: f64 = 10.0,

    // TCs.

    /// The fewest intervals between two TCs that a change brings forward.
    min_tc_gap_intervals: i64 = 2,
    /// That gap is multiplied by this when a TC follows the last within as many gaps.
    tc_gap_growth: i64 = 2,
    /// The percentage of the gap that is kept after any other TC.
    tc_gap_decay_percent: i64 = 75,
    /// The intervals for which a node is urgent to advertise, after it has arrived or a relay has resigned.
    urgent_intervals: i64 = 5,

    // Floods. A need is what it is worth, in transmissions, to reach a neighbour.

    /// A neighbour that is less likely to be there is left out of a flood.
    flood_min_alive_probability: f64 = 0.2,
    /// The need of an ordinary neighbour.
    need_ordinary: f64 = 0.5,
    /// The need of a neighbour on a lossless link, which no stray copy from afar will reach.
    need_lossless: f64 = 1.2,
    /// The delivery probability above which a link counts as lossless.
    lossless_link: f64 = 0.98,
    /// The need of the farthest neighbour in a direction, through which the flood goes on.
    need_outermost: f64 = 2.7,
    /// The least delivery probability of a neighbour that counts as the farthest.
    outermost_min_link: f64 = 0.35,
    /// The need of a neighbour across a gap, before it is divided by the link's delivery probability.
    need_across_gap: f64 = 4.0,
    /// A link with a lower delivery probability crosses a gap, unless a better path is known.
    gap_link: f64 = 0.6,
    /// The need of a neighbour whose HELLO lacks a flood, before it is divided likewise.
    need_repair: f64 = 3.0,
    /// A node transmits while the expected sum of the needs that it would meet is at least this.
    min_flood_gain: f64 = 1.0,
    /// The power of its lost share of the gain that decides a node's place in the contention window.
    contention_exponent: i32 = 3,
    /// The place in the window of a node that has sent the flood already, which is after all others.
    repeat_place: f64 = 1.3,
    /// The share of the window that goes by place.
    window_by_place: f64 = 0.9,
    /// The share of the window that is random, to break ties.
    window_at_random: f64 = 0.1,
    /// How often a node sends one flood in a row.
    max_repeats_in_a_row: u8 = 8,
    /// How often a node sends one flood in all, repairs included.
    max_repeats: u8 = 24,
    /// How long a flood takes to cross the network, which a digest lists it for beyond `repair_time`.
    flood_travel_time: Time = Time::from_millis(400),
    /// A flood is remembered for at least this many repair times, or a late repair would restart it.
    flood_memory_repair_times: i64 = 3,
    /// A flood is repaired only when it has not been heard for this many contention windows.
    quiet_windows_before_repair: i64 = 3,
    /// A node leaves a repair to others if more than this many stand between it and the neighbour.
    max_closer_repairers: usize = 1,

    // Locations.

    /// How long a node's announced position is extrapolated by its velocity.
    location_memory: Time = Time::from_secs(60),
    /// The wait before a search for a node is repeated.
    first_search_retry: Time = Time::from_millis(500),
    /// How often that wait doubles.
    max_search_backoffs: u8 = 4,
    /// The least time between two announcements of a node's own position.
    announcement_gap: Time = Time::from_millis(500),

    // Packets.

    /// What a hop is expected to cost, which decides the next hop.
    hop_costs: HopCosts = HopCosts::DEFAULT,
    /// The length of one wait of a held packet, and the unit of a goal's age in the header.
    tick: Time = Time::from_millis(250),
    /// How long copies of a packet are recognised, beyond the time for which they may be held.
    copy_memory: Time = Time::from_secs(7),
    /// The packets that a node holds in all.
    max_held: usize = 256,
    /// The packets that a node holds for one destination.
    max_held_per_destination: usize = 64,
    /// A packet is held after this many link failures in a row.
    failures_before_holding: u8 = 3,
    /// A packet is dropped after this many link failures on its whole way.
    max_failures: u8 = 24,
    /// After this many hops a packet only goes nearer, which leaves room under the usual TTL of 64.
    max_roaming_hops: u8 = 40,
    /// The visited nodes that a packet remembers while every hop brings it nearer.
    visited_while_greedy: usize = 2,
    /// A node's own sighting replaces a packet's goal unless it is more than this many ticks older.
    goal_age_slack_ticks: i64 = 2,
    /// A packet starts afresh when its goal moves by this share of the reliable range.
    goal_moved_share: f64 = 0.5,
    /// A goal that is older than this many seconds may be the reason for a dead end.
    stale_goal_age: f64 = 2.0,
    /// The metres a second by which an extrapolated position may go wrong.
    goal_drift: f64 = 15.0,
    /// Under a default route, an address that shares this many bits with the node's own may be a node's.
    subnet_prefix_len: u8 = 16,
}
