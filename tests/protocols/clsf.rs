//! Networks of `clsf`, `wcpd` and `flood` nodes.

use proptest::prelude::*;
use relaykit::protocol::{Role, Scope, View};
use relaykit::types::{Motion, Point};
use relaykit::wire::clsf::Message;

use super::net::*;

fn weighted(mut net: Net, weights: &[f64]) -> Net {
    net.nodes.iter_mut().zip(weights).for_each(|(node, &weight)| node.set_weight(weight).unwrap());
    net
}

fn broadcasts(net: &Net) -> Vec<usize> {
    let carrying = net
        .log
        .iter()
        .filter(|sent| matches!(Message::parse(&sent.payload), Ok(Message::Broadcast(_))));
    carrying.map(|sent| sent.node).collect()
}

/// Every node with a neighbour is a head or next to its head, and no two heads are neighbours.
pub fn assert_one_hop_clusters(net: &Net, views: &[View]) {
    for node in (0..views.len()).filter(|&node| !net.connected_to(node).is_empty()) {
        let heads: Vec<usize> = (0..views.len())
            .filter(|&other| views[other].role == Role::Head && net.hears(node, other, 0))
            .collect();
        match views[node].role {
            Role::Head => assert!(heads.is_empty() && views[node].head.is_none(), "head {node}"),
            _ => assert!(heads.contains(&index(views[node].head.unwrap())), "member {node}"),
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded::cases(60))]

    #[test]
    fn clusters_are_strict_and_icrs_lie_on_shortest_paths(graph in graphs(40), weights in prop::collection::vec(0..6u8, 40)) {
        let weights: Vec<f64> = weights.into_iter().map(f64::from).collect();
        let mut net = weighted(Net::graph(&config("clsf", &[]), &graph), &weights);
        let views = net.run(45.0).views();
        assert_one_hop_clusters(&net, &views);
        let heads: Vec<usize> = (0..graph.nodes).filter(|&node| views[node].role == Role::Head).collect();
        for &head in &heads {
            let distances = net.distances(head);
            for &other in heads.iter().filter(|&&other| matches!(distances[other], Some(2 | 3))) {
                // A beacon names a head two hops away only if it is some neighbour's own.
                let known = |via: usize| net.hears(via, other, 0) || (0..graph.nodes).any(|far| net.hears(via, far, 0) && views[far].head == Some(addr(other)));
                let on_the_way = |via: usize| net.distances(via)[other] == distances[other].map(|hops| hops - 1) && known(via);
                let nearby = (0..graph.nodes).any(|via| net.hears(head, via, 0) && on_the_way(via));
                prop_assert_eq!(views[head].relays.iter().any(|&relay| on_the_way(index(relay))), nearby);
            }
        }
    }

    #[test]
    fn a_broadcast_is_delivered_exactly_once_to_every_connected_node(graph in graphs(40), protocol in 0..4usize, source: prop::sample::Index) {
        let configs = [config("clsf", &[]), config("clsf", &[("recovery", "true")]), config("wcpd", &[]), config("flood", &[])];
        let (mut net, source) = (Net::graph(&configs[protocol], &graph), source.index(graph.nodes));
        prop_assert_eq!(net.run(45.0).send(source, Scope::All), net.connected_to(source));
    }
}

#[test]
fn a_message_takes_the_path_of_the_paper_s_figure_7() {
    // Heads 1, 3 and 6 along a line, the last two three hops apart; 7 and 8 only listen.
    let edges = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (1, 7), (6, 8)];
    let mut net = weighted(
        Net::of(&vec![config("clsf", &[]); 9], &edges, 1),
        &[0.0, 9.0, 0.0, 8.0, 0.0, 0.0, 7.0],
    );
    assert_eq!(net.run(20.0).send(0, Scope::All).len(), 8);
    assert_eq!(broadcasts(&net), [0, 1, 2, 3, 4, 5, 6]);
}

#[test]
fn two_clusters_that_cross_briefly_keep_their_heads_and_two_that_stay_merge() {
    for (speed, changes) in [(20.0, false), (1.0, true)] {
        let walker = |x: f64, heading| Motion::new(Point::new(x, 0.0), speed, heading);
        let walkers = vec![
            walker(-25.0 * speed, 90.0),
            walker(-25.0 * speed - 2.0, 90.0),
            walker(25.0 * speed, 270.0),
            walker(25.0 * speed + 2.0, 270.0),
        ];
        // At 40 m/s they are in range for 1.25 s, which is at most two beacons.
        let mut net = weighted(
            Net::moving(&config("clsf", &[("stability_threshold", "3")]), walkers, 25.0, 1),
            &[4.0, 1.0, 3.0, 2.0],
        );
        net.run(10.0).events.clear();
        assert_eq!(!net.run(30.0).events.is_empty(), changes);
    }
}

#[test]
fn a_link_s_weight_rises_with_each_beacon_and_falls_with_each_missed() {
    let mut net = Net::line(&config("clsf", &[]), 2);
    let beacons = |net: &Net| net.log.iter().filter(|sent| sent.node == 1).count();
    while beacons(&net) < 2 {
        assert!(net.view(0).neighbours.is_empty());
        net.run(0.01);
    }
    assert_eq!(net.run(0.002).view(0).neighbours, [addr(1)]);
    net.run(10.0).cut(0, 1);
    // From the cap of 4 it takes three missed beacons to fall below 2.
    assert_eq!(net.run(2.2).view(0).neighbours, [addr(1)]);
    assert!(net.run(2.1).view(0).neighbours.is_empty());
}

#[test]
fn recovery_makes_up_for_lost_hops() {
    let reach = |recovery| {
        let mut net =
            Net::line(&config("clsf", &[("recovery", recovery), ("max_link_weight", "30")]), 12);
        net.run(40.0).loss = 0.15;
        (0..30).map(|_| net.send(0, Scope::All).len()).sum::<usize>() as f64 / (30.0 * 11.0)
    };
    assert!(reach("false") < 0.6 && reach("true") > 0.9);
}

#[test]
fn recovery_repeats_nothing_where_nothing_is_lost() {
    let edges = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (1, 7), (7, 2), (7, 8), (8, 4)];
    let configs = vec![config("clsf", &[("recovery", "true")]); 9];
    let mut net = weighted(Net::of(&configs, &edges, 1), &[0.0, 9.0, 0.0, 8.0, 0.0, 0.0, 7.0]);
    net.run(20.0);
    for source in 0..9 {
        net.log.clear();
        assert_eq!(net.send(source, Scope::All).len(), 8);
        let sent: Vec<_> = (net.log.iter().map(|sent| &sent.payload))
            .filter(|bytes| matches!(Message::parse(bytes), Ok(Message::Broadcast(_))))
            .collect();
        assert!((1..sent.len()).all(|at| !sent[..at].contains(&sent[at])), "from {source}");
    }
}

#[test]
fn beacons_with_a_weight_that_is_negative_or_no_number_are_counted_and_dropped() {
    for (weight, malformed) in [(f32::NAN, 5), (-1.0, 5), (f32::INFINITY, 5), (1.0, 0)] {
        let mut net = Net::line(&config("clsf", &[]), 1);
        let words = [0x0100_0012, addr(9).0, weight.to_bits(), addr(9).0];
        let beacon: Vec<u8> = words.into_iter().flat_map(u32::to_be_bytes).chain([0, 0]).collect();
        for _ in 0..5 {
            net.run(1.0).forge(0, addr(9), 1, beacon.clone());
        }
        assert_eq!(net.nodes[0].counters().malformed, malformed);
        assert_eq!(net.view(0).head, (malformed == 0).then_some(addr(9)));
    }
}

#[test]
fn a_relay_between_three_heads_forwards_once_unless_it_is_to_do_so_for_each() {
    for (per_head, copies) in [("false", 1), ("true", 3)] {
        let configs = vec![config("clsf", &[("relay_per_head", per_head)]); 4];
        let mut net = Net::of(&configs, &[(0, 1), (0, 2), (0, 3)], 1);
        assert_eq!(net.run(20.0).send(1, Scope::All), [0, 2, 3]);
        assert_eq!(broadcasts(&net).iter().filter(|&&node| node == 0).count(), copies);
    }
}

#[test]
fn a_relay_forwards_again_when_it_has_relays_to_name_that_it_had_not() {
    // Heads 0, 3 and 5. Node 2 is the second relay from 0 to 3, and then the first from 3 to 5.
    let edges = [(0, 1), (1, 2), (2, 3), (2, 4), (4, 5)];
    let mut net = weighted(
        Net::of(&vec![config("clsf", &[]); 6], &edges, 1),
        &[9.0, 0.0, 0.0, 8.0, 0.0, 7.0],
    );
    assert_eq!(net.run(20.0).send(0, Scope::All), [1, 2, 3, 4, 5]);
    assert_eq!(broadcasts(&net), [0, 1, 2, 3, 2, 4, 5]);
}

#[test]
fn a_message_crosses_only_stable_links_unless_any_will_do() {
    for (stable_only, expected) in [("true", &[1][..]), ("false", &[1, 2])] {
        let settings = config("clsf", &[("stable_links_only", stable_only)]);
        let mut net = weighted(Net::of(&vec![settings; 3], &[(0, 1)], 1), &[9.0]);
        net.run(20.0).link(0, 2, 0);
        assert_eq!(net.send(0, Scope::All), expected);
    }
}

#[test]
fn a_member_between_two_heads_sends_its_own_message_once() {
    let mut net = weighted(Net::line(&config("clsf", &[]), 3), &[9.0, 0.0, 8.0]);
    assert_eq!(net.run(20.0).send(1, Scope::All), [0, 2]);
    let mut senders = broadcasts(&net);
    senders.sort_unstable();
    assert_eq!(senders, [0, 1, 2]);
}
