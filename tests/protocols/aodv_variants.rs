//! What `aodv-mpr` and `aodv-cluster` add.

use proptest::prelude::*;
use relaykit::protocol::Role;
use relaykit::types::{Motion, Point};
use relaykit::wire::aodv::{Extension, Message, Packet};

use super::aodv::{message, requests};
use super::net::*;

/// Forty still nodes in a row, each in range of five on either side.
fn thick_line(protocol: &str, settings: &[(&str, &str)]) -> Net {
    let vehicles = (0..40).map(|n| Motion::new(Point::new(f64::from(n) * 95.0, 0.0), 0.0, 90.0));
    let mut net = Net::moving(
        &config(protocol, &[settings, &[("ttl_start", "35")]].concat()),
        vehicles.collect(),
        500.0,
        3,
    );
    net.run(40.0).log.clear();
    net
}

#[test]
fn only_named_neighbours_forward_and_far_fewer_than_all() {
    let mut flooded = thick_line("aodv", &[]);
    assert!(flooded.discover(0, 39));
    for (protocol, settings) in
        [("aodv-mpr", &[][..]), ("aodv-cluster", &[("gateways", "minimal")])]
    {
        let mut net = thick_line(protocol, settings);
        assert!(net.discover(0, 39));
        let mut named = vec![addr(0)];
        for sent in net.log.iter().filter(|sent| matches!(message(sent), Message::Request(_))) {
            assert!(named.contains(&addr(sent.node)));
            named
                .extend(Packet::parse(&sent.payload).unwrap().list(Extension::FORWARDERS).unwrap());
        }
        assert!(requests(&net).len() * 2 < requests(&flooded).len(), "{protocol}");
    }
}

#[test]
fn a_retry_floods_if_that_is_set() {
    for (flood_on_retry, forwarders) in [("false", 8..20), ("true", 40..41)] {
        let mut net = thick_line("aodv-mpr", &[("flood_on_retry", flood_on_retry)]);
        net.offer(0, 1, 0, addr(99));
        net.run(2.7).log.clear();
        let retried = requests(net.run(1.0)).len();
        assert!(forwarders.contains(&retried), "{retried}");
    }
}

#[test]
fn a_one_way_link_is_not_used() {
    let mut net = Net::line(&config("aodv-mpr", &[]), 3);
    net.links.insert((0, 2, 0));
    assert!(net.run(5.0).discover(0, 2));
    assert_eq!((net.path(2, 0), net.view(2).neighbours), (Some(vec![2, 1, 0]), vec![addr(1)]));
}

#[test]
fn plain_nodes_and_variants_find_routes_through_each_other_and_ignore_cluster_messages() {
    let configs = ["aodv-mpr", "aodv", "aodv-mpr", "aodv-cluster", "aodv"]
        .map(|protocol| config(protocol, &[]));
    let mut net = Net::of(&configs, &[(0, 1), (1, 2), (2, 3), (3, 4)], 1);
    assert!(net.run(20.0).discover(0, 2) && net.discover(4, 0));
    assert!(net.log.iter().any(|sent| matches!(message(sent), Message::ClusterStatus(_))));
    assert!(net.nodes.iter().all(|node| node.counters().malformed == 0));
}

#[test]
fn a_hello_lists_more_neighbours_than_one_extension_holds() {
    let spokes: Vec<_> = (1..150).map(|node| (0, node)).collect();
    let mut net = Net::of(&vec![config("aodv-mpr", &[]); 150], &spokes, 1);
    let hello = net.run(4.0).log.iter().rfind(|sent| sent.node == 0).unwrap();
    assert_eq!(
        Packet::parse(&hello.payload).unwrap().list(Extension::NEIGHBOURS).unwrap().count(),
        149
    );
}

proptest! {
    #![proptest_config(crate::seeded::cases(40))]

    #[test]
    fn clusters_settle_within_their_limit_and_again_after_a_head_fails(graph in graphs(30), limit in 1..8usize) {
        let mut net = Net::graph(&config("aodv-cluster", &[("degree_limit", &limit.to_string())]), &graph);
        for _ in 0..2 {
            let views = net.run(80.0).views();
            prop_assert_eq!(&net.run(5.0).views(), &views, "not settled");
            let degree = |head: usize| views.iter().filter(|view| view.head == Some(addr(head))).count();
            let heads: Vec<usize> = (0..graph.nodes).filter(|&node| views[node].role == Role::Head).collect();
            for node in (0..graph.nodes).filter(|&node| net.interfaces.contains_key(&(node, 0))) {
                let near: Vec<usize> = heads.iter().copied().filter(|&head| net.hears(node, head, 0)).collect();
                if heads.contains(&node) {
                    prop_assert!(degree(node) <= limit && near.iter().all(|&other| degree(node).max(degree(other)) == limit));
                } else {
                    prop_assert!(near.contains(&index(views[node].head.unwrap())));
                    prop_assert_eq!(views[node].role == Role::Relay, near.len() >= 2);
                }
            }
            net.down(heads[0], 0);
        }
    }
}

#[test]
fn heads_three_hops_apart_need_minimal_gateways() {
    for (gateways, found) in [("all", false), ("minimal", true)] {
        // Two clusters form apart, and then their members come into range.
        let mut net = Net::of(
            &vec![config("aodv-cluster", &[("gateways", gateways)]); 4],
            &[(0, 1), (2, 3)],
            1,
        );
        let views = net.run(20.0).views();
        let pair = |first: usize| {
            if views[first].role == Role::Head { (first, first + 1) } else { (first + 1, first) }
        };
        net.link(pair(0).1, pair(2).1, 0);
        assert_eq!(net.run(10.0).discover(pair(0).0, pair(2).0), found);
    }
}

#[test]
fn joining_by_direction_keeps_oncoming_vehicles_apart() {
    for (by_direction, clusters) in [("false", 1), ("true", 2)] {
        let vehicles = (0..8).map(|n| {
            Motion::new(Point::new(f64::from(n) * 10.0, 0.0), 0.0, [90.0, 270.0][n as usize % 2])
        });
        let mut net = Net::moving(
            &config("aodv-cluster", &[("join_by_direction", by_direction)]),
            vehicles.collect(),
            500.0,
            1,
        );
        let views = net.run(30.0).views();
        assert_eq!(views.iter().filter(|view| view.role == Role::Head).count(), clusters);
        assert!(
            clusters == 1
                || (0..8)
                    .all(|node| views[node].head.is_none_or(|head| index(head) % 2 == node % 2))
        );
    }
}

/// Nodes 0 to 2 are heads. Each `(head, member)` is linked first, and the `bridges` once they stand.
fn three_clusters(gateways: &str, members: &[(usize, usize)], bridges: &[(usize, usize)]) -> Net {
    let config = config("aodv-cluster", &[("gateways", gateways)]);
    let mut net = Net::of(&vec![config; 3 + members.len()], &[], 1);
    for links in [members, bridges] {
        net.run(10.0);
        links.iter().for_each(|&(a, b)| net.link(a, b, 0));
    }
    let views = net.run(10.0).views();
    assert!(members.iter().all(|&(head, member)| views[member].head == Some(addr(head))));
    net
}

/// The paper's head hands a request to all its gateways, and the source may be one of them.
#[test]
fn a_source_that_is_its_cluster_s_only_gateway_reaches_the_other_clusters() {
    for gateways in ["all", "minimal"] {
        // 0 - 3 - 1 - 4 - 2 - 5
        let mut net = three_clusters(gateways, &[(0, 3), (1, 4), (2, 5)], &[(3, 1), (4, 2)]);
        assert!(net.discover(3, 5), "{gateways}");
    }
}

#[test]
fn a_head_may_need_the_relay_that_brought_the_request_to_reach_a_third_head() {
    // 0 - 3 - 4 - 5 - 2 - 6, with head 1 beside 4: only head 1 is within three hops of head 2.
    for source in [0, 4] {
        let members = [(0, 3), (1, 4), (2, 5), (2, 6)];
        let mut net = three_clusters("minimal", &members, &[(3, 4), (4, 5)]);
        assert!(net.discover(source, 6), "from {source}");
    }
}

proptest! {
    #![proptest_config(crate::seeded::cases(40))]

    /// No node has the address, so no reply can hide a gap. Trees leave no second way round one.
    #[test]
    fn a_request_from_any_source_is_heard_by_every_node(
        steps in prop::collection::vec(1..4usize, 8..24), kind in 1..3usize, seed in 0..1000u64,
    ) {
        let mut config = super::aodv::kinds()[kind].clone();
        config.set("ttl_start", "35").unwrap();
        config.set("rreq_retries", "0").unwrap();
        let edges: Vec<_> = (1usize..).zip(&steps).map(|(node, &step)| (node, node.saturating_sub(step))).collect();
        let nodes = steps.len() + 1;
        let mut net = Net::of(&vec![config; nodes], &edges, seed);
        net.run(40.0);
        for source in 0..nodes {
            net.offer(source, 1, source, addr(99));
            net.run(0.5);
            prop_assert!((0..nodes).all(|node| net.path(node, source).is_some()), "from {}", source);
        }
    }
}
