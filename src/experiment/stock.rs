//! ns-3's own routing models, which can stand in for a protocol of ours there.

/// One of ns-3's own models: the protocol of ours that speaks the same, and the settings they share.
#[derive(Debug)]
pub(super) struct Stock {
    pub name: &'static str,
    pub like: &'static str,
    pub settings: &'static [&'static str],
}

pub(super) const STOCK: &[Stock] = &[
    Stock {
        name: "ns3-olsr",
        like: "olsr",
        settings: &["hello_interval", "tc_interval", "mid_interval", "hna_interval", "willingness"],
    },
    Stock {
        name: "ns3-aodv",
        like: "aodv",
        settings: &[
            "hello_interval",
            "allowed_hello_loss",
            "ttl_start",
            "ttl_increment",
            "ttl_threshold",
            "timeout_buffer",
            "rreq_retries",
            "rreq_rate_limit",
            "rerr_rate_limit",
            "net_diameter",
            "node_traversal_time",
            "active_route_timeout",
            "next_hop_wait",
            "net_traversal_time",
            "path_discovery_time",
            "my_route_timeout",
            "black_list_timeout",
            "delete_period",
            "max_queue_len",
            "max_queue_time",
            "gratuitous_reply",
            "destination_only",
            "enable_broadcast",
            "enable_hello",
        ],
    },
];
