//! `olsr-etx`: qualities from lost packets, and routes by their costs.

use proptest::prelude::*;
use relaykit::protocol::Scope;
use relaykit::select::etx::{UNIT, cost};
use relaykit::types::{Addr, Time};
use relaykit::wire::olsr::etx::{self, Head, Link};
use relaykit::wire::olsr::{
    Body, Dialect, Header, LinkCode, LinkType, Marks, Message, NeighbourType, Packet, encode_time,
};

use super::net::*;
use super::olsr::messages;

/// A link to a node, whose packets arrive in `quality` of 255 cases, and which loses nothing itself.
fn link(node: usize, quality: u8) -> Link {
    let code = LinkCode::new(LinkType::Symmetric, NeighbourType::Symmetric, Marks::empty());
    Link { addr: addr(node), code, quality, neighbour_quality: 255 }
}

fn packet(sequence: u16, from: usize, head: Head, links: &[Link]) -> Vec<u8> {
    let header = Header::new(head.kind(), Time::from_secs(200), addr(from), 1, sequence);
    let body = etx::Body::encode(head, links).unwrap();
    Packet::encode(sequence, &[Message::new(header, Body::Unknown(&body))], Dialect::Rfc).unwrap()
}

fn hello(sequence: u16, from: usize, links: &[Link]) -> Vec<u8> {
    packet(sequence, from, Head::Hello { htime: encode_time(secs(2.0)), willingness: 3 }, links)
}

/// What the first node's last HELLO says of its link to another.
fn quality_of(net: &Net, other: Addr) -> Option<(u8, u8)> {
    let sent = net.log.iter().rev().filter(|sent| sent.node == 0);
    let mut all = sent.flat_map(|sent| messages(sent, Dialect::Rfc));
    let Body::Unknown(bytes) = all.find(|it| it.header.kind == etx::HELLO)?.body else {
        return None;
    };
    let listed =
        etx::Body::parse(etx::HELLO, bytes).unwrap().links().find(|it| it.addr == other)?;
    Some((listed.quality, listed.neighbour_quality))
}

/// The cheapest costs from a node, by relaxing every link as often as there are nodes.
fn cheapest(nodes: usize, links: &[(usize, usize, u64)], from: usize) -> Vec<u64> {
    let mut costs = vec![u64::MAX; nodes];
    costs[from] = 0;
    for &(a, b, step) in links.iter().cycle().take(nodes * links.len()) {
        costs[b] = costs[b].min(costs[a].saturating_add(step));
        costs[a] = costs[a].min(costs[b].saturating_add(step));
    }
    costs
}

proptest! {
    #![proptest_config(crate::seeded::cases(60))]

    #[test]
    fn without_loss_every_route_is_a_shortest_one_and_a_flood_reaches_all(graph in graphs(20)) {
        let mut net = Net::graph(&config("olsr-etx", &[]), &graph);
        net.run(50.0);
        for from in 0..graph.nodes {
            for (to, hops) in net.distances(from).into_iter().enumerate() {
                prop_assert_eq!(net.path(from, to).map(|path| path.len() as u32 - 1), hops);
            }
        }
        prop_assert_eq!(net.send(0, Scope::All), net.connected_to(0));
    }

    /// Node 0 is real, and is told of links with any qualities.
    #[test]
    fn a_route_starts_on_a_cheapest_path(graph in graphs(20), qualities in prop::collection::vec(10..=255u8, 400)) {
        let quality = |a: usize, b: usize| qualities[a.min(b) * 20 + a.max(b)];
        let links_of = |node: usize| {
            let is_linked = |other: &usize| graph.edges.contains(&(node, *other)) || graph.edges.contains(&(*other, node));
            Vec::from_iter((0..graph.nodes).filter(is_linked).map(|other| link(other, quality(node, other))))
        };
        let mut net = Net::line(&config("olsr-etx", &[("initial_losses", "0")]), 1);
        let neighbours = Vec::from_iter(links_of(0).iter().map(|it| index(it.addr)));
        let mut sequence = 0;
        for (place, &neighbour) in neighbours.iter().enumerate() {
            net.forge(0, addr(neighbour), 1, hello(0, neighbour, &links_of(neighbour)));
            for far in (1..graph.nodes).filter(|_| place == 0) {
                sequence += 1;
                let tc = packet(sequence, far, Head::Tc { ansn: 1, borders: [255; 2] }, &links_of(far));
                net.forge(0, addr(neighbour), 1, tc);
            }
        }
        net.run(1.0);
        let rated = |&(a, b): &(usize, usize)| Some((a, b, u64::from(cost(quality(a, b), 255)?)));
        let links = Vec::from_iter(graph.edges.iter().filter_map(rated));
        for to in 1..graph.nodes {
            let costs = cheapest(graph.nodes, &links, to);
            let first_hop = net.route(0, to).map(|route| index(route.next_hop));
            let total = first_hop.map(|hop| rated(&(0, hop)).unwrap().2 + costs[hop]);
            prop_assert_eq!(total.unwrap_or(u64::MAX), costs[0], "to {}", to);
        }
    }
}

#[test]
fn a_link_costs_the_inverse_of_its_two_qualities_and_is_broken_below_a_tenth() {
    assert_eq!(
        [cost(255, 255), cost(51, 255), cost(85, 51), cost(24, 255)],
        [Some(UNIT), Some(5 * UNIT), Some(15 * UNIT), None]
    );
}

#[test]
fn a_quality_is_the_share_of_packet_numbers_that_arrived_within_the_window() {
    let mut net = Net::line(&config("olsr-etx", &[("quality_threshold", "0")]), 1);
    let mut sequence = 65_500u16;
    for (gap, share) in [(1, 255), (3, 85), (1, 255)] {
        for _ in 0..20 {
            sequence = sequence.wrapping_add(gap);
            net.forge(0, addr(1), 1, hello(sequence, 1, &[link(0, 200)]));
            net.run(2.0);
        }
        assert_eq!(quality_of(&net, addr(1)), Some((share, 200)));
    }
}

#[test]
fn unanswered_unicasts_lower_a_quality_only_with_count_acks() {
    for (counts, lowered) in [("true", true), ("false", false)] {
        let mut net = Net::line(&config("olsr-etx", &[("count_acks", counts)]), 2);
        let now = net.run(40.0).now;
        (0..5).for_each(|_| net.nodes[0].handle_unicast(now, 0, addr(1), 7, false).unwrap());
        assert_eq!(quality_of(net.run(3.0), addr(1)).unwrap().0 < 128, lowered);
    }
}

/// Node 1 lists node 2, which this node hears but which has not rated their link yet.
#[test]
fn in_a_crowd_no_relay_is_selected_for_a_node_whose_link_is_about_to_be_rated() {
    for (heard, relays) in [(192, vec![addr(1)]), (193, vec![])] {
        let mut net = Net::line(&config("olsr-etx", &[]), 1);
        for sequence in 0..3 {
            (2..=heard).for_each(|node| net.forge(0, addr(node), 1, hello(sequence, node, &[])));
            net.forge(0, addr(1), 1, hello(sequence, 1, &[link(0, 255), link(2, 255)]));
            net.run(2.0);
        }
        assert_eq!(net.view(0).relays, relays, "among {heard} nodes");
    }
}

/// The TTLs with which the first node has sent its own TCs.
fn tc_ttls(net: &Net) -> Vec<u8> {
    let sent = net.log.iter().filter(|sent| sent.node == 0);
    let all = sent.flat_map(|sent| messages(sent, Dialect::Rfc)).map(|it| it.header);
    all.filter(|it| it.kind == etx::TC && it.originator == addr(0)).map(|it| it.ttl).collect()
}

#[test]
fn after_32_intervals_tcs_take_the_ttls_of_olsrd_s_fish_eye() {
    let mut net = Net::line(&config("olsr-etx", &[]), 2);
    let ttls = tc_ttls(net.run(260.0));
    // The first intervals pass before there is a link to advertise.
    let full = ttls.iter().take_while(|&&ttl| ttl == 255).count();
    assert!((29..=32).contains(&full), "{ttls:?}");
    assert_eq!(ttls[full..full + 10], [2, 8, 2, 16, 2, 8, 2, 255, 2, 8]);
    assert!(net.nodes[0].warnings().is_empty());

    let mut net = Net::line(&config("olsr-etx", &[("fish_eye", "false")]), 2);
    assert!(tc_ttls(net.run(260.0)).iter().all(|&ttl| ttl == 255));
}

#[test]
fn a_fish_eye_that_outlasts_the_topology_hold_time_is_warned_of() {
    let settings = [("fish_eye_after", "0"), ("topology_hold_time", "15")];
    let mut net = Net::line(&config("olsr-etx", &settings), 2);
    assert!(net.run(10.0).nodes[0].warnings()[0].contains("topology_hold_time"));
}

#[test]
fn a_new_link_starts_with_15_lost_packets_which_leave_the_window_after_32_seconds() {
    let mut net = Net::line(&config("olsr-etx", &[]), 1);
    net.forge(0, addr(1), 1, hello(0, 1, &[link(0, 255)]));
    assert_eq!(quality_of(net.run(2.0), addr(1)), Some((255 / 16, 255)));
    assert_eq!(net.route(0, 1), None);
    let mut qualities = Vec::new();
    for sequence in 1..=17 {
        net.forge(0, addr(1), 1, hello(sequence, 1, &[link(0, 255)]));
        qualities.push(quality_of(net.run(2.0), addr(1)).unwrap().0);
    }
    // At 26 s, 13 of 13 + 15 packets have arrived. The threshold may keep an older value.
    assert!((107..=118).contains(&qualities[11]), "{qualities:?}");
    assert_eq!(qualities[16], 255);
}

#[test]
fn a_cost_changes_only_when_a_quality_has_moved_by_a_tenth() {
    let mut net = Net::line(&config("olsr-etx", &[("initial_losses", "0")]), 1);
    let mut sequence = 0;
    let stated = [200, 185, 215, 179].map(|theirs| {
        sequence += 1;
        net.forge(0, addr(1), 1, hello(sequence, 1, &[link(0, theirs)]));
        quality_of(net.run(2.0), addr(1)).unwrap().1
    });
    assert_eq!(stated, [200, 200, 200, 179]);
}

/// The nodes stand in a line, and node 0 is told of the last link by TCs.
#[test]
fn a_distant_link_is_used_only_while_both_its_ends_list_it() {
    let mut net = Net::line(&config("olsr-etx", &[]), 1);
    for sequence in 0..3 {
        net.forge(0, addr(1), 1, hello(sequence, 1, &[link(0, 255), link(2, 255)]));
        net.run(2.0);
    }
    let mut sequence = 2;
    let tcs = [(2, [1, 3]), (3, [2, 4]), (3, [4, 5])];
    let has_route = tcs.map(|(from, listed)| {
        sequence += 1;
        let head = Head::Tc { ansn: sequence, borders: [255; 2] };
        net.forge(0, addr(1), 1, packet(sequence, from, head, &listed.map(|it| link(it, 255))));
        net.route(0, 3).is_some()
    });
    assert_eq!(has_route, [false, true, false]);
}

#[test]
fn a_node_that_never_relays_is_reached_from_afar_but_not_routed_through() {
    let mut configs = vec![config("olsr-etx", &[]); 6];
    configs[4].set("willingness", "never").unwrap();
    let mut net = Net::of(&configs, &[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], 1);
    assert_eq!(net.run(50.0).path(0, 4), Some(vec![0, 1, 2, 3, 4]));
    assert_eq!(net.route(0, 5), None);
}

#[test]
fn with_the_rfc_s_selection_one_relay_covers_two_nodes_for_which_olsrd_takes_one_each() {
    let edges = [(0, 1), (0, 2), (0, 3), (1, 4), (2, 4), (2, 5), (3, 5)];
    let relays = ["cost", "rfc"].map(|selection| {
        let config = config("olsr-etx", &[("mpr_selection", selection), ("mpr_coverage", "1")]);
        Net::of(&vec![config; 6], &edges, 1).run(50.0).view(0).relays
    });
    assert_eq!(relays, [vec![addr(1), addr(2)], vec![addr(2)]]);
}
