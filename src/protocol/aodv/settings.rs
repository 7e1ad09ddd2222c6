use crate::protocol::settings::HELLO_INTERVAL;
use crate::types::settings::{Kind, Settings, settings};
use crate::types::{Setting, Time};

const SPAN: Kind = Kind::Seconds(0.001, 1e6);
const TTL: Kind = Kind::Integer(1.0, 255.0);
const RATE: Kind = Kind::Integer(1.0, 10_000.0);

pub(crate) const HELLO: &[Setting] = &[HELLO_INTERVAL.or(1.0)];

settings! {
    /// What all three protocols have, under the names and with the defaults of ns-3's model.
    pub(crate) const SETTINGS = [
        ALLOWED_HELLO_LOSS: i64 = Setting::new(
            "allowed_hello_loss",
            Kind::Integer(1.0, 255.0),
            2.0,
            "HELLO intervals of silence after which a link is lost.",
        ),
        TTL_START: u8 = Setting::new("ttl_start", TTL, 1.0, "The TTL of a search's first request."),
        TTL_INCREMENT: u8 = Setting::new(
            "ttl_increment",
            TTL,
            2.0,
            "What each further ring adds to it.",
        ),
        TTL_THRESHOLD: u8 = Setting::new(
            "ttl_threshold",
            TTL,
            7.0,
            "The widest ring; beyond it the whole network is asked.",
        ),
        TIMEOUT_BUFFER: i64 = Setting::new(
            "timeout_buffer",
            Kind::Integer(0.0, 255.0),
            2.0,
            "Hops of extra waiting time for each ring.",
        ),
        RREQ_RETRIES: u32 = Setting::new(
            "rreq_retries",
            Kind::Integer(0.0, 16.0),
            2.0,
            "Further requests to the whole network after the first.",
        ),
        RREQ_RATE_LIMIT: usize = Setting::new(
            "rreq_rate_limit",
            RATE,
            10.0,
            "The most requests that a node originates in a second.",
        ),
        RERR_RATE_LIMIT: usize = Setting::new(
            "rerr_rate_limit",
            RATE,
            10.0,
            "The most route errors that it sends in a second.",
        ),
        NET_DIAMETER: u8 = Setting::new(
            "net_diameter",
            TTL,
            35.0,
            "The most hops between two nodes.",
        ),
        NODE_TRAVERSAL_TIME: Time = Setting::new(
            "node_traversal_time",
            SPAN,
            0.04,
            "A cautious estimate of the time for one hop.",
        ),
        // Section 10: it must be more than the silence after which a link counts as lost.
        ACTIVE_ROUTE_TIMEOUT: Time = Setting::following(
            "active_route_timeout",
            SPAN,
            ("max(3, (allowed_hello_loss + 1) x hello_interval)", |s| {
                ((s.number(ALLOWED_HELLO_LOSS) + 1.0) * s.number(HELLO_INTERVAL)).max(3.0)
            }),
            "How long a route holds after its last use.",
        ),
        NEXT_HOP_WAIT: Time = Setting::following(
            "next_hop_wait",
            SPAN,
            ("node_traversal_time + 0.01", |s| s.number(NODE_TRAVERSAL_TIME) + 0.01),
            "How long to wait for a RREP-ACK.",
        ),
        NET_TRAVERSAL_TIME: Time = Setting::following(
            "net_traversal_time",
            SPAN,
            ("2 x node_traversal_time x net_diameter", |s| {
                2.0 * s.number(NODE_TRAVERSAL_TIME) * s.number(NET_DIAMETER)
            }),
            "How long to wait for a reply from across the network.",
        ),
        PATH_DISCOVERY_TIME: Time = Setting::following(
            "path_discovery_time",
            SPAN,
            ("2 x net_traversal_time", |s| 2.0 * s.number(NET_TRAVERSAL_TIME)),
            "How long a request is remembered.",
        ),
        MY_ROUTE_TIMEOUT: Time = Setting::following(
            "my_route_timeout",
            SPAN,
            ("2 x max(path_discovery_time, active_route_timeout)", |s| {
                2.0 * s.number(PATH_DISCOVERY_TIME).max(s.number(ACTIVE_ROUTE_TIMEOUT))
            }),
            "The lifetime that a destination gives its reply.",
        ),
        BLACK_LIST_TIMEOUT: Time = Setting::following(
            "black_list_timeout",
            Kind::Seconds(0.0, 1e6),
            ("rreq_retries x net_traversal_time", |s| {
                s.number(RREQ_RETRIES) * s.number(NET_TRAVERSAL_TIME)
            }),
            "How long requests are ignored from a neighbour that a reply did not reach.",
        ),
        DELETE_PERIOD: Time = Setting::following(
            "delete_period",
            SPAN,
            ("max(5 x max(active_route_timeout, hello_interval), my_route_timeout)", |s| {
                (5.0 * s.number(ACTIVE_ROUTE_TIMEOUT).max(s.number(HELLO_INTERVAL)))
                    .max(s.number(MY_ROUTE_TIMEOUT))
            }),
            "How long an invalid route is remembered, and a restarted node waits.",
        ),
        MAX_QUEUE_LEN: usize = Setting::new(
            "max_queue_len",
            Kind::Integer(1.0, 2048.0),
            64.0,
            "The most packets that wait for routes.",
        ),
        MAX_QUEUE_TIME: Time = Setting::new(
            "max_queue_time",
            SPAN,
            30.0,
            "The longest that a packet waits for a route.",
        ),
        GRATUITOUS_REPLY: bool = Setting::new(
            "gratuitous_reply",
            Kind::Flag,
            1.0,
            "Ask an intermediate node that replies to tell the destination too.",
        ),
        DESTINATION_ONLY: bool = Setting::new(
            "destination_only",
            Kind::Flag,
            0.0,
            "Let only the destination reply.",
        ),
        ENABLE_BROADCAST: bool = Setting::new(
            "enable_broadcast",
            Kind::Flag,
            1.0,
            "Forward IP broadcasts of data, once each, while their TTL lasts.",
        ),
        BROADCAST_JITTER: Time = Setting::new(
            "broadcast_jitter",
            Kind::Seconds(0.0, 10.0),
            0.01,
            "The most that a request or a broadcast error waits to be sent.",
        ),
        REQUEST_ACK: bool = Setting::new(
            "request_ack",
            Kind::Flag,
            0.0,
            "Ask for a RREP-ACK of every reply, for links that may be one-way.",
        ),
        LOCAL_REPAIR: bool = Setting::new(
            "local_repair",
            Kind::Flag,
            0.0,
            "Search again from a break before telling the source.",
        ),
        MAX_REPAIR_TTL: u8 = Setting::following(
            "max_repair_ttl",
            Kind::Integer(0.0, 255.0),
            ("0.3 x net_diameter", |s| (0.3 * s.number(NET_DIAMETER)).floor()),
            "The most hops to a destination whose route is repaired.",
        ),
        LOCAL_ADD_TTL: u8 = Setting::new(
            "local_add_ttl",
            Kind::Integer(0.0, 255.0),
            2.0,
            "Hops added to the TTL of a repair.",
        ),
        REBOOTED: bool = Setting::new(
            "rebooted",
            Kind::Flag,
            0.0,
            "The node replaces one that lost its state, so it waits at its first start too.",
        ),
    ];
}

settings! {
    pub(crate) const PLAIN_SETTINGS = [
        ENABLE_HELLO: bool = Setting::new(
            "enable_hello",
            Kind::Flag,
            1.0,
            "Send a HELLO when nothing else has been broadcast for an interval.",
        ),
    ];
}

settings! {
    /// For the variants that name a request's forwarders.
    pub(crate) const NAMING_SETTINGS = [
        FLOOD_ON_RETRY: bool = Setting::new(
            "flood_on_retry",
            Kind::Flag,
            0.0,
            "Flood a request to the whole network when the one before it got no reply.",
        ),
    ];
}

/// Neighbours must have dropped a route before its number is forgotten, or loops can form.
pub(crate) fn check(settings: &Settings) -> Result<(), String> {
    settings.require_above(DELETE_PERIOD, ACTIVE_ROUTE_TIMEOUT)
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
    /// After how long without a word a neighbour with these settings is lost. `None` when HELLOs are off.
    pub fn allowed_silence(&self) -> Option<Time> {
        self.hello_interval.map(|interval| interval * self.allowed_hello_loss)
    }

    pub fn new(s: &Settings) -> Params {
        Params {
            hello_interval: s.get(ENABLE_HELLO).then(|| s.get(HELLO_INTERVAL)),
            allowed_hello_loss: s.get(ALLOWED_HELLO_LOSS),
            ttl_start: s.get(TTL_START),
            ttl_increment: s.get(TTL_INCREMENT),
            ttl_threshold: s.get(TTL_THRESHOLD),
            timeout_buffer: s.get(TIMEOUT_BUFFER),
            retries: s.get(RREQ_RETRIES),
            request_limit: s.get(RREQ_RATE_LIMIT),
            error_limit: s.get(RERR_RATE_LIMIT),
            net_diameter: s.get(NET_DIAMETER),
            node_traversal: s.get(NODE_TRAVERSAL_TIME),
            active_route: s.get(ACTIVE_ROUTE_TIMEOUT),
            next_hop_wait: s.get(NEXT_HOP_WAIT),
            net_traversal: s.get(NET_TRAVERSAL_TIME),
            path_discovery: s.get(PATH_DISCOVERY_TIME),
            my_route: s.get(MY_ROUTE_TIMEOUT),
            blacklist: s.get(BLACK_LIST_TIMEOUT),
            delete_period: s.get(DELETE_PERIOD),
            next_hop_memory: s.get(DELETE_PERIOD) - s.get(ACTIVE_ROUTE_TIMEOUT),
            queue_len: s.get(MAX_QUEUE_LEN),
            queue_time: s.get(MAX_QUEUE_TIME),
            gratuitous: s.get(GRATUITOUS_REPLY),
            destination_only: s.get(DESTINATION_ONLY),
            forward_broadcasts: s.get(ENABLE_BROADCAST),
            jitter: s.get(BROADCAST_JITTER),
            request_ack: s.get(REQUEST_ACK),
            max_repair_ttl: s.get(LOCAL_REPAIR).then(|| s.get(MAX_REPAIR_TTL)),
            local_add_ttl: s.get(LOCAL_ADD_TTL),
            flood_on_retry: s.get(FLOOD_ON_RETRY),
        }
    }
}
