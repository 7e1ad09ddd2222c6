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
            "neighbours": Neither, "mean nodes whose mean power at a node is decodable",
            "neighbours_same_direction": Neither, "mean neighbours that head within 45 degrees of a node's own heading (Ms4)",
            "relays": Less, "mean nodes in a relay role (Ms9 for CBL)",
            "backbone_lower_bound": Neither, "a proven lower bound on the relays that a connected backbone needs",
            "relay_share": Less, "share of the nodes that are in a relay role",
            "non_relay_share": More, "share of the nodes that are in no relay role (Ms1, Ms10)",
            "relays_per_node": Less, "relays that a node has chosen (Ms8, Ms14)",
            "min_mpr_per_node": Neither, "the smallest MPR set on the true links, or a lower bound where not exact",
            "min_mpr_exact_share": Neither, "share of the MPR sets in min_mpr_per_node that were proven smallest",
            "selectors_per_relay": Neither, "nodes that have chosen a relay, over all relays (Ms5, Ms11)",
            "selectors_per_chosen_relay": Neither, "nodes that have chosen a relay, over the relays that at least one has chosen",
            "relay_lifetime_s": More, "mean spell as a relay (Ms6, Ms12)",
            "attachment_s": More, "mean spell with the same relay (Ms7, Ms13)",
            "relay_closure": Less, "a node's relays, their relays, and so on (Ms15)",
            "clusters": Neither, "mean cluster heads or branches",
            "head_changes": Less, "times that a node became a head",
            "chains": Neither, "mean groups of two or more branches linked by ChainUP (Ms2)",
            "branches_per_chain": Neither, "mean branches in a chain (Ms3)",
            "broadcasts_sent": Neither, "broadcasts sent to measure flooding",
            "flood_transmissions": Less, "transmissions for one broadcast, the source's included",
            "flood_forwarders": Less, "nodes other than the source that transmit one broadcast, each counted once",
            "flood_forwarder_share": Less, "nodes that forward a broadcast, as a share of those that receive it",
            "flood_receivers": More, "nodes that receive one broadcast, whether or not they had a path when it was sent",
            "flood_reach": More, "share reached of the nodes that were in a broadcast's area and had a path to its source",
            "flood_reach_in_time": More, "share reached within the deadline of the nodes that count for flood_reach",
            "flood_delay_s": Less, "mean time in which a broadcast reaches a node that counts for flood_reach",
            "flood_airtime_s": Less, "seconds on the air of the frames that carry one broadcast",
            "control_packets": Less, "control transmissions, forwarded ones included",
            "control_bytes": Less, "bytes of control transmissions, with IP and UDP headers",
            "hello_messages": Less, "HELLOs and beacons sent",
            "hello_bytes": Less, "bytes of HELLOs and beacons, without packet headers",
            "tc_messages": Less, "TC transmissions, forwarded ones included",
            "tc_bytes": Less, "bytes of TC transmissions",
            "route_requests": Less, "RREQ transmissions, forwarded ones included",
            "route_request_bytes": Less, "bytes of RREQ transmissions",
            "route_replies": Less, "RREP transmissions other than HELLOs",
            "route_reply_bytes": Less, "bytes of RREP transmissions other than HELLOs",
            "route_errors": Less, "RERR transmissions",
            "route_error_bytes": Less, "bytes of RERR transmissions",
            "other_messages": Less, "MID, HNA, RREP-ACK, cluster and scheme messages",
            "other_bytes": Less, "bytes of MID, HNA, RREP-ACK, cluster and scheme messages",
            "data_sent": Neither, "packets that the flows sent",
            "data_delivered": More, "packets of the flows that reached the application",
            "delivery_ratio": More, "packet delivery ratio: the share of the packets sent that arrived",
            "delivery_in_time": More, "share of the packets sent that arrived within the deadline",
            "delivery_ratio_connected": More, "share that arrived of the packets that had a path when sent",
            "delivery_fairness": More, "Jain's fairness index of the flows' delivery ratios, which is 1 if all are equal",
            "delay_s": Less, "mean end-to-end delay of the packets that arrived",
            "delay_p50_s": Less, "median end-to-end delay within a run; with several seeds, the mean of the runs' medians",
            "delay_p95_s": Less, "95th percentile of the delay within a run; with several seeds, the mean of the runs' percentiles",
            "delay_p99_s": Less, "99th percentile of the delay within a run; with several seeds, the mean of the runs' percentiles",
            "jitter_s": Less, "mean difference between the delays of two packets of a flow that arrive in a row",
            "hops": Less, "mean hops of a delivered packet",
            "offered_load_bps": Neither, "bits of payload that the flows send a second",
            "goodput_bps": More, "bits of payload delivered a second",
            "throughput_bps": More, "bits of payload delivered a second, which goodput_bps also gives",
            "airtime_s": Less, "seconds on the air of all frames but safety beacons, with headers, retries and acknowledgements",
            "airtime_per_delivery_s": Less, "seconds on the air for each packet delivered, counting control traffic but not broadcasts",
            "overhead_ratio": Less, "control packets for each data packet sent",
            "forwarded_ratio": Less, "data and control packets passed on for other nodes, for each data packet sent",
            "data_dropped": Less, "packets that were not delivered",
            "drops_no_path": Neither, "packets lost when no path existed, whatever else befell them",
            "drops_no_route": Less, "packets lost for want of a route",
            "drops_search_failed": Less, "packets lost when a route search gave up",
            "drops_link": Less, "packets lost to a next hop that did not answer",
            "drops_channel": Less, "packets lost to the ideal radio's random loss or fading",
            "drops_arp": Less, "packets lost while resolving the next hop's MAC address",
            "drops_queue": Less, "packets lost to a full queue or a long wait in one",
            "drops_ttl": Less, "packets lost in a loop",
            "drops_other": Less, "packets lost with a node that left, or still under way at the stop",
            "beacon_delivery": More, "share of a sender's neighbours that receive its safety beacon",
            "beacon_gap_s": Less, "mean time between two safety beacons that a node receives from one neighbour",
            "beacon_gap_p99_s": Less, "99th percentile of the time between two safety beacons that a node receives from one neighbour",
            "channel_busy_ratio": Less, "share of the time for which a node sends, receives or senses a signal",
            "energy_used_j": Less, "joules that the nodes' radios used, in all",
            "first_death_s": More, "when the first battery ran out",
            "half_dead_s": More, "when half of the run's nodes had run out",
            "malformed": Less, "datagrams that nodes could not read, over the whole run",
            "over_limit": Less, "entries that nodes dropped at a limit, over the whole run",
            "refused_relays": Less, "relays that a user's scheme chose and were no neighbours, over the whole run",
            "uncovered": Less, "two-hop neighbours that a user's scheme left uncovered, summed over all elections",
            "scheme_failures": Less, "calls of a user's scheme that failed, over the whole run",
        }
    }
}
