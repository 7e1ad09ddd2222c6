use crate::types::settings::{Kind, Settings};
use crate::types::{Setting, Time};

const SPAN: Kind = Kind::Seconds(0.001, 1e6);
const TTL: Kind = Kind::Integer(1.0, 255.0);
const RATE: Kind = Kind::Integer(1.0, 10_000.0);

/// What all three protocols have, under the names and with the defaults of ns-3's model.
pub(crate) const SETTINGS: &[Setting] = &[
    Setting::new("hello_interval", Kind::Seconds(0.01, 1300.0), 1.0, "Time between HELLOs."),
    Setting::new(
        "allowed_hello_loss",
        Kind::Integer(1.0, 255.0),
        2.0,
        "HELLO intervals of silence after which a link is lost.",
    ),
    Setting::new("ttl_start", TTL, 1.0, "The TTL of a search's first request."),
    Setting::new("ttl_increment", TTL, 2.0, "What each further ring adds to it."),
    Setting::new(
        "ttl_threshold",
        TTL,
        7.0,
        "The widest ring; beyond it the whole network is asked.",
    ),
    Setting::new(
        "timeout_buffer",
        Kind::Integer(0.0, 255.0),
        2.0,
        "Hops of extra waiting time for each ring.",
    ),
    Setting::new(
        "rreq_retries",
        Kind::Integer(0.0, 16.0),
        2.0,
        "Further requests to the whole network after the first.",
    ),
    Setting::new(
        "rreq_rate_limit",
        RATE,
        10.0,
        "The most requests that a node originates in a second.",
    ),
    Setting::new("rerr_rate_limit", RATE, 10.0, "The most route errors that it sends in a second."),
    Setting::new("net_diameter", TTL, 35.0, "The most hops between two nodes."),
    Setting::new("node_traversal_time", SPAN, 0.04, "A cautious estimate of the time for one hop."),
    // Section 10: it must be more than the silence after which a link counts as lost.
    Setting::following(
        "active_route_timeout",
        SPAN,
        ("max(3, (allowed_hello_loss + 1) x hello_interval)", |s| {
            ((s.number("allowed_hello_loss") + 1.0) * s.number("hello_interval")).max(3.0)
        }),
        "How long a route holds after its last use.",
    ),
    Setting::following(
        "next_hop_wait",
        SPAN,
        ("node_traversal_time + 0.01", |s| s.number("node_traversal_time") + 0.01),
        "How long to wait for a RREP-ACK.",
    ),
    Setting::following(
        "net_traversal_time",
        SPAN,
        ("2 x node_traversal_time x net_diameter", |s| {
            2.0 * s.number("node_traversal_time") * s.number("net_diameter")
        }),
        "How long to wait for a reply from across the network.",
    ),
    Setting::following(
        "path_discovery_time",
        SPAN,
        ("2 x net_traversal_time", |s| 2.0 * s.number("net_traversal_time")),
        "How long a request is remembered.",
    ),
    Setting::following(
        "my_route_timeout",
        SPAN,
        ("2 x max(path_discovery_time, active_route_timeout)", |s| {
            2.0 * s.number("path_discovery_time").max(s.number("active_route_timeout"))
        }),
        "The lifetime that a destination gives its reply.",
    ),
    Setting::following(
        "black_list_timeout",
        Kind::Seconds(0.0, 1e6),
        ("rreq_retries x net_traversal_time", |s| {
            s.number("rreq_retries") * s.number("net_traversal_time")
        }),
        "How long requests are ignored from a neighbour that a reply did not reach.",
    ),
    Setting::following(
        "delete_period",
        SPAN,
        ("max(5 x max(active_route_timeout, hello_interval), my_route_timeout)", |s| {
            (5.0 * s.number("active_route_timeout").max(s.number("hello_interval")))
                .max(s.number("my_route_timeout"))
        }),
        "How long an invalid route is remembered, and a restarted node waits.",
    ),
    Setting::new(
        "max_queue_len",
        Kind::Integer(1.0, 2048.0),
        64.0,
        "The most packets that wait for routes.",
    ),
    Setting::new("max_queue_time", SPAN, 30.0, "The longest that a packet waits for a route."),
    Setting::new(
        "gratuitous_reply",
        Kind::Flag,
        1.0,
        "Ask an intermediate node that replies to tell the destination too.",
    ),
    Setting::new("destination_only", Kind::Flag, 0.0, "Let only the destination reply."),
    Setting::new(
        "enable_broadcast",
        Kind::Flag,
        1.0,
        "Forward IP broadcasts of data, once each, while their TTL lasts.",
    ),
    Setting::new(
        "broadcast_jitter",
        Kind::Seconds(0.0, 10.0),
        0.01,
        "The most that a request or a broadcast error waits to be sent.",
    ),
    Setting::new(
        "request_ack",
        Kind::Flag,
        0.0,
        "Ask for a RREP-ACK of every reply, for links that may be one-way.",
    ),
    Setting::new(
        "local_repair",
        Kind::Flag,
        0.0,
        "Search again from a break before telling the source.",
    ),
    Setting::following(
        "max_repair_ttl",
        Kind::Integer(0.0, 255.0),
        ("0.3 x net_diameter", |s| (0.3 * s.number("net_diameter")).floor()),
        "The most hops to a destination whose route is repaired.",
    ),
    Setting::new(
        "local_add_ttl",
        Kind::Integer(0.0, 255.0),
        2.0,
        "Hops added to the TTL of a repair.",
    ),
    Setting::new(
        "rebooted",
        Kind::Flag,
        0.0,
        "The node replaces one that lost its state, so it waits at its first start too.",
    ),
];

pub(crate) const PLAIN_SETTINGS: &[Setting] = &[Setting::new(
    "enable_hello",
    Kind::Flag,
    1.0,
    "Send a HELLO when nothing else has been broadcast for an interval.",
)];

/// For the variants that name a request's forwarders.
pub(crate) const NAMING_SETTINGS: &[Setting] = &[Setting::new(
    "flood_on_retry",
    Kind::Flag,
    0.0,
    "Flood a request to the whole network when the one before it got no reply.",
)];

/// Neighbours must have dropped a route before its number is forgotten, or loops can form.
pub(crate) fn check(settings: &Settings) -> Result<(), String> {
    settings.require_above("delete_period", "active_route_timeout")
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Params {
    /// `None` when HELLOs are off.
    pub hello_interval: Option<Time>,
    pub allowed_hello_loss: i64,
    pub ttl_start: u8,
    pub ttl_increment: u8,
    pub ttl_threshold: u8,
    pub timeout_buffer: i64,
    pub retries: u32,
    pub request_limit: usize,
    pub error_limit: usize,
    pub net_diameter: u8,
    pub node_traversal: Time,
    pub active_route: Time,
    pub next_hop_wait: Time,
    pub net_traversal: Time,
    pub path_discovery: Time,
    pub my_route: Time,
    pub blacklist: Time,
    pub delete_period: Time,
    /// For how long after it last vouched for a route a next hop is sure to remember the
    /// destination: its delete period, less a margin for packets on their way.
    pub next_hop_memory: Time,
    pub queue_len: usize,
    pub queue_time: Time,
    pub gratuitous: bool,
    pub destination_only: bool,
    pub forward_broadcasts: bool,
    pub jitter: Time,
    pub request_ack: bool,
    /// `None` when local repair is off.
    pub max_repair_ttl: Option<u8>,
    pub local_add_ttl: u8,
    pub flood_on_retry: bool,
}

impl Params {
    pub fn new(s: &Settings) -> Params {
        let ttl = |name| s.number(name) as u8;
        Params {
            hello_interval: (s.given("enable_hello") != Some(0.0))
                .then(|| s.time("hello_interval")),
            allowed_hello_loss: s.number("allowed_hello_loss") as i64,
            ttl_start: ttl("ttl_start"),
            ttl_increment: ttl("ttl_increment"),
            ttl_threshold: ttl("ttl_threshold"),
            timeout_buffer: s.number("timeout_buffer") as i64,
            retries: s.number("rreq_retries") as u32,
            request_limit: s.number("rreq_rate_limit") as usize,
            error_limit: s.number("rerr_rate_limit") as usize,
            net_diameter: ttl("net_diameter"),
            node_traversal: s.time("node_traversal_time"),
            active_route: s.time("active_route_timeout"),
            next_hop_wait: s.time("next_hop_wait"),
            net_traversal: s.time("net_traversal_time"),
            path_discovery: s.time("path_discovery_time"),
            my_route: s.time("my_route_timeout"),
            blacklist: s.time("black_list_timeout"),
            delete_period: s.time("delete_period"),
            next_hop_memory: s.time("delete_period") - s.time("active_route_timeout"),
            queue_len: s.number("max_queue_len") as usize,
            queue_time: s.time("max_queue_time"),
            gratuitous: s.flag("gratuitous_reply"),
            destination_only: s.flag("destination_only"),
            forward_broadcasts: s.flag("enable_broadcast"),
            jitter: s.time("broadcast_jitter"),
            request_ack: s.flag("request_ack"),
            max_repair_ttl: s.flag("local_repair").then(|| ttl("max_repair_ttl")),
            local_add_ttl: ttl("local_add_ttl"),
            flood_on_retry: s.given("flood_on_retry") == Some(1.0),
        }
    }
}
