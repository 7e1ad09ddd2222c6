/// Which values of a metric are the better ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Better {
    /// The higher ones.
    More,
    /// The lower ones.
    Less,
    /// Neither: it describes the run or the network. Ranking by it puts the lowest first.
    Neither,
}

/// The description of one key of the results' `metrics`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metric {
    /// The key.
    pub key: &'static str,
    /// What it means, in a line.
    pub help: &'static str,
    /// Which way is better, and so how a comparison ranks by it.
    pub better: Better,
}

macro_rules! metrics {
    ($($key:literal: $better:ident, $help:literal,)*) => {
        &[$(Metric { key: $key, help: $help, better: Better::$better }),*]
    };
}

impl Metric {
    /// The metric with this key.
    pub fn find(key: &str) -> Option<&'static Metric> {
        Metric::all().iter().find(|metric| metric.key == key)
    }

    /// Every metric, in the order of the results.
    pub fn all() -> &'static [Metric] {
        metrics! {
            "nodes": Neither, "mean nodes present and alive",
            "neighbours": Neither, "nodes whose mean power at each is decodable",
            "neighbours_same_direction": Neither, "those of them within 45 degrees of its heading (Ms4)",
            "relays": Less, "mean nodes in a relay role (Ms9 for CBL)",
            "backbone_lower_bound": Neither, "a proven lower bound on the relays that a connected backbone needs",
            "relay_share": Less, "their share of the nodes",
            "non_relay_share": More, "the other nodes' share (Ms1, Ms10)",
            "relays_per_node": Less, "relays that a node has chosen (Ms8, Ms14)",
            "min_mpr_per_node": Neither, "the smallest MPR set on the true links, or a lower bound where not exact",
            "min_mpr_exact_share": Neither, "share of those sets that were proven smallest",
            "selectors_per_relay": Neither, "nodes that have chosen a relay, over all relays (Ms5, Ms11)",
            "selectors_per_chosen_relay": Neither, "the same, over the relays that at least one has chosen",
            "relay_lifetime_s": More, "mean spell as a relay (Ms6, Ms12)",
            "attachment_s": More, "mean spell with the same relay (Ms7, Ms13)",
            "relay_closure": Less, "a node's relays, their relays, and so on (Ms15)",
            "clusters": Neither, "mean cluster heads or branches",
            "head_changes": Less, "times that a node became a head",
            "chains": Neither, "mean groups of two or more branches linked by ChainUP (Ms2)",
            "branches_per_chain": Neither, "branches in each (Ms3)",
            "broadcasts_sent": Neither, "broadcasts sent to measure flooding",
            "flood_transmissions": Less, "transmissions for one broadcast, the source's included",
            "flood_forwarders": Less, "nodes other than the source that transmit it, each counted once",
            "flood_forwarder_share": Less, "their share of the nodes that it reaches",
            "flood_receivers": More, "nodes that one broadcast reaches",
            "flood_reach": More, "share reached of the nodes that had a path",
            "flood_delay_s": Less, "mean time to reach one",
            "control_packets": Less, "control transmissions, forwarded ones included",
            "control_bytes": Less, "their bytes, with IP and UDP headers",
            "hello_messages": Less, "HELLOs and beacons sent",
            "hello_bytes": Less, "their bytes, without packet headers",
            "tc_messages": Less, "TC transmissions, forwarded ones included",
            "tc_bytes": Less, "their bytes",
            "route_requests": Less, "RREQ transmissions, forwarded ones included",
            "route_request_bytes": Less, "their bytes",
            "route_replies": Less, "RREP transmissions other than HELLOs",
            "route_reply_bytes": Less, "their bytes",
            "route_errors": Less, "RERR transmissions",
            "route_error_bytes": Less, "their bytes",
            "other_messages": Less, "MID, HNA, RREP-ACK, cluster and scheme messages",
            "other_bytes": Less, "their bytes",
            "data_sent": Neither, "packets that the flows sent",
            "data_delivered": More, "those that reached the application",
            "delivery_ratio": More, "their share",
            "delivery_ratio_connected": More, "their share of the packets that had a path when sent",
            "delay_s": Less, "mean time from application to application",
            "delay_p50_s": Less, "the median of those times",
            "delay_p95_s": Less, "the time that 95% of delivered packets keep to",
            "delay_p99_s": Less, "the same for 99%",
            "hops": Less, "mean hops of a delivered packet",
            "throughput_bps": More, "bits of payload delivered a second",
            "overhead_ratio": Less, "control packets for each data packet sent",
            "forwarded_ratio": Less, "data and control packets passed on for other nodes, for each data packet sent",
            "data_dropped": Less, "packets that were not delivered",
            "drops_no_path": Neither, "lost when no path existed, whatever else befell them",
            "drops_no_route": Less, "lost for want of a route",
            "drops_search_failed": Less, "lost when a route search gave up",
            "drops_link": Less, "lost to a next hop that did not answer",
            "drops_channel": Less, "lost to the ideal radio's random loss or fading",
            "drops_arp": Less, "lost while resolving the next hop's MAC address",
            "drops_queue": Less, "lost to a full queue or a long wait in one",
            "drops_ttl": Less, "lost in a loop",
            "drops_other": Less, "lost with a node that left, or still under way at the stop",
            "beacon_delivery": More, "share of a sender's neighbours that receive its safety beacon",
            "channel_busy_ratio": Less, "share of the time for which a node sends, receives or senses a signal",
            "energy_used_j": Less, "joules that the nodes' radios used, in all",
            "first_death_s": More, "when the first battery ran out",
            "half_dead_s": More, "when half of the run's nodes had run out",
            "malformed": Less, "datagrams that nodes could not read, over the whole run",
            "over_limit": Less, "entries that nodes dropped at a limit, over the whole run",
            "refused_relays": Less, "relays that a user's scheme chose and were no neighbours, over the whole run",
            "uncovered": Less, "two-hop neighbours that it left uncovered, summed over all elections",
            "scheme_failures": Less, "calls of it that failed, over the whole run",
        }
    }
}
