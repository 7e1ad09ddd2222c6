/// The description of one key of the results' `metrics`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metric {
    /// The key.
    pub key: &'static str,
    /// What it means, in a line.
    pub help: &'static str,
}

macro_rules! metrics {
    ($($key:literal: $help:literal,)*) => { &[$(Metric { key: $key, help: $help }),*] };
}

impl Metric {
    /// Every metric, in the order of the results.
    pub fn all() -> &'static [Metric] {
        metrics! {
            "nodes": "mean nodes present and alive",
            "neighbours": "nodes within range of each",
            "neighbours_same_direction": "those of them within 45 degrees of its heading (Ms4)",
            "relays": "mean nodes in a relay role (Ms9 for CBL)",
            "backbone_lower_bound": "a proven lower bound on the relays that a connected backbone needs",
            "relay_share": "their share of the nodes",
            "non_relay_share": "the other nodes' share (Ms1, Ms10)",
            "relays_per_node": "relays that a node has chosen (Ms8, Ms14)",
            "min_mpr_per_node": "the smallest MPR set on the true links, or a lower bound where not exact",
            "min_mpr_exact_share": "share of those sets that were proven smallest",
            "selectors_per_relay": "nodes that have chosen a relay, over all relays (Ms5, Ms11)",
            "selectors_per_chosen_relay": "the same, over the relays that at least one has chosen",
            "relay_lifetime_s": "mean spell as a relay (Ms6, Ms12)",
            "attachment_s": "mean spell with the same relay (Ms7, Ms13)",
            "relay_closure": "a node's relays, their relays, and so on (Ms15)",
            "clusters": "mean cluster heads or branches",
            "head_changes": "times that a node became a head",
            "chains": "mean groups of two or more branches linked by ChainUP (Ms2)",
            "branches_per_chain": "branches in each (Ms3)",
            "broadcasts_sent": "broadcasts sent to measure flooding",
            "flood_transmissions": "transmissions for one broadcast, the source's included",
            "flood_receivers": "nodes that one broadcast reaches",
            "flood_reach": "share reached of the nodes that had a path",
            "flood_delay_s": "mean time to reach one",
            "control_packets": "control transmissions, forwarded ones included",
            "control_bytes": "their bytes, with IP and UDP headers",
            "hello_messages": "HELLOs and beacons sent",
            "hello_bytes": "their bytes, without packet headers",
            "tc_messages": "TC transmissions, forwarded ones included",
            "tc_bytes": "their bytes",
            "route_requests": "RREQ transmissions, forwarded ones included",
            "route_request_bytes": "their bytes",
            "route_replies": "RREP transmissions other than HELLOs",
            "route_reply_bytes": "their bytes",
            "route_errors": "RERR transmissions",
            "route_error_bytes": "their bytes",
            "other_messages": "MID, HNA, RREP-ACK, cluster and scheme messages",
            "other_bytes": "their bytes",
            "data_sent": "packets that the flows sent",
            "data_delivered": "those that reached the application",
            "delivery_ratio": "their share",
            "delivery_ratio_connected": "their share of the packets that had a path when sent",
            "delay_s": "mean time from application to application",
            "hops": "mean hops of a delivered packet",
            "throughput_bps": "bits of payload delivered a second",
            "overhead_ratio": "control packets for each data packet sent",
            "data_dropped": "packets that were not delivered",
            "drops_no_path": "lost when no path existed, whatever else befell them",
            "drops_no_route": "lost for want of a route",
            "drops_search_failed": "lost when a route search gave up",
            "drops_link": "lost to a next hop that did not answer",
            "drops_channel": "lost to the ideal radio's random loss",
            "drops_arp": "lost while resolving the next hop's MAC address",
            "drops_queue": "lost to a full queue or a long wait in one",
            "drops_ttl": "lost in a loop",
            "drops_other": "lost with a node that left, or still under way at the stop",
            "energy_used_j": "joules that the nodes' radios used, in all",
            "first_death_s": "when the first battery ran out",
            "half_dead_s": "when half of the run's nodes had run out",
            "malformed": "datagrams that nodes could not read, over the whole run",
            "over_limit": "entries that nodes dropped at a limit, over the whole run",
            "refused_relays": "relays that a user's scheme chose and were no neighbours, over the whole run",
            "uncovered": "two-hop neighbours that it left uncovered, summed over all elections",
            "scheme_failures": "calls of it that failed, over the whole run",
        }
    }
}
