//! Networks of `olsr` nodes.

use proptest::prelude::*;
use relaykit::protocol::{Event, Role, Scope};
use relaykit::types::Addr;
use relaykit::wire::olsr::{Body, Dialect, HELLO, Message, Packet};

use super::net::*;

pub fn messages(sent: &Sent, dialect: Dialect) -> impl Iterator<Item = Message<'_>> {
    Packet::parse(&sent.payload, dialect).unwrap().messages()
}

/// When a node originated each TC, and how many links it listed.
fn own_tcs(net: &Net, node: usize) -> Vec<(f64, usize)> {
    let sent = net.log.iter().filter(|sent| sent.node == node);
    sent.flat_map(|sent| {
        messages(sent, Dialect::Rfc).filter_map(|message| match message.body {
            Body::Tc(tc) if message.header.hops == 0 => {
                Some((sent.at.as_secs_f64(), tc.advertised.len()))
            }
            _ => None,
        })
    })
    .collect()
}

pub fn assert_shortest_routes(net: &mut Net) {
    for from in 0..net.nodes.len() {
        for (to, hops) in net.distances(from).into_iter().enumerate().filter(|(to, _)| *to != from)
        {
            assert_eq!(net.route(from, to).map(|route| route.hops), hops, "from {from} to {to}");
            assert_eq!(net.path(from, to).map(|path| path.len() as u32 - 1), hops);
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded::cases(48))]

    #[test]
    fn routes_equal_breadth_first_search(graph in graphs(30), coverage in 1..3u8, redundancy in 0..3u8) {
        let (coverage, redundancy) = (coverage.to_string(), redundancy.to_string());
        let config = config("olsr", &[("mpr_coverage", &coverage), ("tc_redundancy", &redundancy)]);
        assert_shortest_routes(Net::graph(&config, &graph).run(30.0));
    }

    #[test]
    fn routes_follow_a_change_of_links(before in graphs(16), after in graphs(16)) {
        let mut net = Net::graph(&config("olsr", &[]), &before);
        net.run(20.0).links.clear();
        after.edges.iter().filter(|(a, b)| *a.max(b) < before.nodes).for_each(|&(a, b)| net.link(a, b, 0));
        assert_shortest_routes(net.run(50.0));
    }

    #[test]
    fn every_two_hop_neighbour_is_covered_and_a_broadcast_arrives_once(graph in graphs(30)) {
        let mut net = Net::graph(&config("olsr", &[]), &graph);
        net.run(12.0);
        for node in 0..graph.nodes {
            let relays = net.view(node).relays;
            for (far, _) in net.distances(node).iter().enumerate().filter(|(_, hops)| **hops == Some(2)) {
                prop_assert!(relays.iter().any(|&relay| net.hears(index(relay), far, 0)));
            }
        }
        prop_assert_eq!(net.send(0, Scope::All), net.connected_to(0));
    }

    #[test]
    fn routes_cross_two_interfaces(first in graphs(12), second in graphs(12)) {
        let mut net = Net::graph(&config("olsr", &[]), &first);
        for &(a, b) in second.edges.iter().filter(|(a, b)| *a.max(b) < first.nodes).take(6) {
            for node in [a, b] {
                if !net.interfaces.contains_key(&(node, 1)) {
                    net.up(node, 1, MTU);
                }
            }
            net.link(a, b, 1);
        }
        assert_shortest_routes(net.run(60.0));
        for ((node, _), address) in net.interfaces.clone().into_iter().filter(|((node, _), _)| *node != 0) {
            prop_assert_eq!(net.nodes[0].route(net.now, address).unwrap().map(|route| route.hops), net.distances(0)[node]);
        }
    }
}

#[test]
fn a_one_way_link_gives_no_route() {
    let mut net = Net::of(&vec![config("olsr", &[]); 2], &[], 1);
    net.links.insert((0, 1, 0));
    net.run(20.0);
    assert_eq!((net.route(0, 1), net.route(1, 0)), (None, None));
}

#[test]
fn a_former_relay_sends_empty_tcs_for_the_hold_time_and_then_none() {
    let mut net = Net::line(&config("olsr", &[]), 3);
    net.run(20.0).link(0, 2, 0);
    net.run(60.0);
    let tcs = own_tcs(&net, 1);
    let last_full = tcs.iter().rfind(|(_, links)| *links > 0).unwrap().0;
    let empty: Vec<f64> =
        tcs.iter().filter(|(at, _)| *at > last_full).map(|(at, _)| at - last_full).collect();
    assert_eq!(empty.len(), 3, "{empty:?}");
    assert!(empty[2] <= 15.0);
    assert!(own_tcs(&net, 0).is_empty());
    let roles: Vec<_> =
        net.events.iter().filter(|(node, _)| *node == 1).map(|(_, event)| event.clone()).collect();
    assert_eq!(roles, [Role::Ordinary, Role::Relay, Role::Ordinary].map(Event::RoleChanged));
}

#[test]
fn a_hello_that_goes_alone_is_up_to_an_eighth_early() {
    let mut net = Net::line(&config("olsr", &[]), 1);
    net.run(400.0);
    let gaps: Vec<f64> =
        net.log.windows(2).map(|pair| (pair[1].at - pair[0].at).as_secs_f64()).collect();
    assert!(gaps.iter().all(|gap| (1.75..=2.0).contains(gap)));
    assert!(gaps.iter().any(|gap| *gap < 1.8) && gaps.iter().any(|gap| *gap > 1.95));
}

#[test]
fn packets_keep_to_a_small_mtu_and_lose_nothing() {
    let spokes: Vec<_> = (1..80).map(|node| (0, node)).chain([(79, 80)]).collect();
    let mut net = Net::of(&vec![config("olsr", &[]); 81], &spokes, 1);
    net.down(0, 0);
    net.up(0, 0, 128);
    net.run(25.0);
    assert_eq!(
        net.log.iter().filter(|sent| sent.node == 0).map(|sent| sent.payload.len()).max(),
        Some(100)
    );
    assert_shortest_routes(&mut net);
}

#[test]
fn routes_survive_the_wrap_of_sequence_numbers() {
    let fast = [("hello_interval", "0.01"), ("tc_interval", "0.05"), ("duplicate_hold_time", "1")];
    let mut net = Net::line(&config("olsr", &fast), 4);
    let mut wrapped = false;
    net.run(1.0);
    for _ in 0..600 {
        net.log.clear();
        net.run(1.0);
        wrapped |= net
            .log
            .iter()
            .any(|sent| messages(sent, Dialect::Rfc).any(|message| message.header.sequence == 0));
        assert_eq!(net.path(0, 3), Some(vec![0, 1, 2, 3]));
    }
    assert!(wrapped);
}

#[test]
fn willingness_decides_between_equal_relays() {
    let diamond = [(0, 1), (0, 2), (1, 3), (2, 3)];
    let relays = |one: &str, two: &str| {
        let configs =
            ["default", one, two, "default"].map(|level| config("olsr", &[("willingness", level)]));
        let mut net = Net::of(&configs, &diamond, 1);
        (net.run(20.0).view(0).relays, net.path(0, 3))
    };
    assert_eq!(relays("default", "default"), (vec![addr(1)], Some(vec![0, 1, 3])));
    assert_eq!(relays("low", "high"), (vec![addr(2)], Some(vec![0, 2, 3])));
    assert_eq!(relays("always", "always").0, [addr(1), addr(2)]);
    assert_eq!(relays("never", "never"), (vec![], None));
}

#[test]
fn a_network_is_reached_by_longest_prefix_through_its_nearest_gateway() {
    let mut net = Net::line(&config("olsr", &[]), 6);
    let network = |text: &str| text.parse::<Addr>().unwrap();
    net.nodes[0].add_network(network("172.16.0.0"), 16).unwrap();
    net.nodes[5].add_network(network("172.16.0.0"), 16).unwrap();
    net.nodes[5].add_network(network("172.16.9.0"), 24).unwrap();
    net.run(30.0);
    let way = |net: &mut Net, to| {
        net.nodes[2]
            .route(net.now, network(to))
            .unwrap()
            .map(|route| (index(route.next_hop), route.hops))
    };
    assert_eq!(way(&mut net, "172.16.1.1"), Some((1, 2)));
    assert_eq!(way(&mut net, "172.16.9.1"), Some((3, 3)));
    assert_eq!(way(&mut net, "172.17.0.1"), None);
    assert_eq!(net.nodes[0].route(net.now, network("172.16.1.1")), Ok(None));
    assert!(net.nodes[0].remove_network(network("172.16.0.0"), 16));
    assert_eq!(way(net.run(16.0), "172.16.1.1"), Some((3, 3)));
}

#[test]
fn link_feedback_reroutes_at_once_and_only_when_it_is_on() {
    for (feedback, next_hop) in [("true", 2), ("false", 1)] {
        let configs = vec![config("olsr", &[("link_feedback", feedback)]); 4];
        let mut net = Net::of(&configs, &[(0, 1), (0, 2), (1, 3), (2, 3)], 1);
        net.run(20.0).cut(0, 1);
        net.nodes[0].handle_link_failure(net.now, 0, addr(1)).unwrap();
        assert_eq!(net.route(0, 3).unwrap().next_hop, addr(next_hop));
    }
}

#[test]
fn an_interface_that_goes_down_takes_only_its_own_links() {
    let mut net = Net::of(&vec![config("olsr", &[]); 3], &[(0, 1)], 1);
    net.up(1, 1, MTU);
    net.up(2, 1, MTU);
    net.link(1, 2, 1);
    assert_eq!(net.run(30.0).path(0, 2), Some(vec![0, 1, 2]));
    net.down(1, 0);
    assert_eq!(net.view(1).neighbours, [addr(2)]);
    assert_eq!(net.run(30.0).route(0, 2), None);
    net.up(1, 0, MTU);
    assert_shortest_routes(net.run(30.0));
}

#[test]
fn a_gateways_table_has_no_route_to_its_own_network() {
    let mut net = Net::line(&config("olsr", &[]), 2);
    let network = "172.16.0.0".parse::<Addr>().unwrap();
    net.nodes[0].add_network(network, 16).unwrap();
    for len in [12, 16, 24] {
        net.nodes[1].add_network(network, len).unwrap();
    }
    net.run(20.0);
    let table = net.nodes[0].routes(net.now).unwrap();
    let listed = table.iter().filter(|route| route.destination == network);
    assert_eq!(listed.map(|route| route.prefix_len).collect::<Vec<_>>(), [12, 24]);
}

/// RFC 3626, 10, step 2. Until its MID comes, the others list that interface as a node of its own.
#[test]
fn a_neighbour_s_second_interface_is_one_hop_away() {
    for seed in 0..20 {
        let mut net = Net::of(&vec![config("olsr", &[]); 3], &[], seed);
        for node in 0..3 {
            if node < 2 {
                net.down(node, 0);
            }
            net.up(node, 1, MTU);
        }
        [(0, 1), (0, 2), (1, 2)].into_iter().for_each(|(a, b)| net.link(a, b, 1));
        let second = net.interfaces[&(2, 1)];
        let ways =
            |net: &mut Net| [0, 1].map(|node| net.nodes[node].route(net.now, second).unwrap());
        for _ in 0..150 {
            let is_direct_somewhere =
                ways(net.run(0.1)).iter().any(|way| way.is_none_or(|way| way.hops == 1));
            assert!(is_direct_somewhere, "a loop at {} with seed {seed}", net.now);
        }
        assert_eq!(ways(&mut net).map(|way| way.map(|way| way.next_hop)), [Some(second); 2]);
    }
}

#[test]
fn of_two_equal_ways_the_one_whose_hello_is_late_comes_second() {
    let mut net = Net::of(&vec![config("olsr", &[]); 4], &[(0, 1), (0, 2), (1, 3), (2, 3)], 1);
    assert_eq!(net.run(20.0).path(0, 3), Some(vec![0, 1, 3]));
    net.cut(0, 1);
    // One interval and an eighth, where the link holds for three.
    assert_eq!(net.run(2.3).path(0, 3), Some(vec![0, 2, 3]));
    net.link(0, 1, 0);
    assert_eq!(net.run(2.1).path(0, 3), Some(vec![0, 1, 3]));
}

#[test]
fn a_busy_relay_sends_nearly_every_hello_with_other_messages() {
    let mut net = Net::line(&config("olsr", &[]), 20);
    net.run(30.0).log.clear();
    let sent = net.run(100.0).log.iter().filter(|sent| sent.node == 10);
    let hellos = sent.filter(|sent| messages(sent, Dialect::Rfc).any(|it| it.header.kind == HELLO));
    let sizes: Vec<_> = hellos.map(|sent| messages(sent, Dialect::Rfc).count()).collect();
    let shared = sizes.iter().filter(|&&size| size > 1).count();
    assert!(shared * 10 > sizes.len() * 7, "{shared} of {}", sizes.len());
    // Section 3.5: a HELLO comes between 1.5 and 2 s after the last.
    assert!((50..=67).contains(&sizes.len()));
}
