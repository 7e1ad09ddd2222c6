//! Networks of AODV nodes, of all three kinds.

use proptest::prelude::*;
use relaykit::protocol::{Config, DataPacket, DropReason, Event, Routing};
use relaykit::types::{Addr, Motion, Point};
use relaykit::wire::aodv::{Message, Packet, Request};

use super::net::*;

pub fn kinds() -> [Config; 3] {
    [
        config("aodv", &[]),
        config("aodv-mpr", &[]),
        config("aodv-cluster", &[("gateways", "minimal"), ("degree_limit", "6")]),
    ]
}

pub fn message(sent: &Sent) -> Message<'_> {
    Packet::parse(&sent.payload).unwrap().message()
}

/// Each request that was transmitted, with its sender and IP TTL.
pub fn requests(net: &Net) -> Vec<(usize, u8, Request)> {
    let request = |sent: &Sent| {
        if let Message::Request(request) = message(sent) {
            Some((sent.node, sent.ttl, request))
        } else {
            None
        }
    };
    net.log.iter().filter_map(request).collect()
}

impl Net {
    pub fn offer(&mut self, node: usize, id: u64, source: usize, to: Addr) -> Routing {
        let packet = if node == source { DataPacket::local } else { DataPacket::forwarded }(
            id,
            addr(source),
            to,
        );
        let routing = self.nodes[node].route_packet(self.now, packet).unwrap();
        self.drain(node);
        routing
    }

    /// Carries a packet hop by hop as far as it gets, and tells whether it arrived.
    pub fn carry(&mut self, from: usize, to: usize) -> bool {
        let (mut node, mut packet) = (from, DataPacket::local(0, addr(from), addr(to)));
        for _ in 0..=self.nodes.len() {
            let routing = self.nodes[node].route_packet(self.now, packet).unwrap();
            self.drain(node);
            let Routing::Forward(route) = routing else { return node == to };
            if !self.hears(node, index(route.next_hop), route.interface) {
                if self.reports_failures {
                    self.nodes[node]
                        .handle_link_failure(self.now, route.interface, route.next_hop)
                        .unwrap();
                    self.drain(node);
                }
                return false;
            }
            let sender = self.interfaces[&(node, route.interface)];
            packet = DataPacket::forwarded(0, addr(from), addr(to)).via(route.interface, sender);
            node = index(route.next_hop);
        }
        panic!("a packet from {from} to {to} is in a loop at {}", self.now);
    }

    /// Searches if need be, and tells whether a packet then gets through.
    pub fn discover(&mut self, from: usize, to: usize) -> bool {
        self.events.clear();
        let is_answer = |(_, event): &(usize, Event)| {
            matches!(event, Event::RouteFound { .. } | Event::RouteFailed { .. })
        };
        if self.offer(from, 1, from, addr(to)) == Routing::Searching {
            while !self.run(0.1).events.iter().any(is_answer) {}
        }
        self.carry(from, to)
    }
}

proptest! {
    #![proptest_config(crate::seeded::cases(60))]

    #[test]
    fn every_route_is_found_in_a_still_network(graph in graphs(30), kind in 0..3usize, pairs: [(prop::sample::Index, prop::sample::Index); 8]) {
        let mut net = Net::graph(&kinds()[kind], &graph);
        net.run(40.0);
        for (from, to) in pairs.map(|(from, to)| (from.index(graph.nodes), to.index(graph.nodes))).into_iter().filter(|(from, to)| from != to) {
            let connected = net.distances(from)[to].is_some();
            // A route that was last used long ago may have expired further on, which one packet finds out.
            prop_assert_eq!(net.discover(from, to) || net.run(0.5).discover(from, to), connected, "from {} to {}", from, to);
        }
    }

    #[test]
    fn movement_and_loss_make_no_loop(
        vehicles in prop::collection::vec((0.0..900.0f64, 0.0..500.0f64, 0.0..12.0f64, 0.0..360.0f64), 6..16),
        kind in 0..3usize, repair: bool, loss in 0.0..0.35f64, seed in 0..1000u64, loaded: bool, reports: bool,
    ) {
        let mut config = kinds()[kind].clone();
        config.set("local_repair", &repair.to_string()).unwrap();
        let motions = vehicles.iter().map(|&(x, y, speed, heading)| Motion::new(Point::new(x, y), speed, heading));
        let (mut net, count) = (Net::moving(&config, motions.collect(), 300.0, seed), vehicles.len());
        (net.loss, net.reports_failures) = (loss, reports);
        for step in 0..250 {
            // Two steady flows, and one that comes and goes.
            let pick = |net: &mut Net| (net.random() * count as f64) as usize;
            for (from, to) in [(0, 1), (2, 0), (pick(&mut net), pick(&mut net) % 3)] {
                net.carry(from, to);
            }
            // Under load everybody searches, also for nodes that do not exist, and few send HELLOs.
            for _ in 0..4 * usize::from(loaded) {
                let (from, to) = (pick(&mut net), pick(&mut net) + 1);
                net.carry(from, to);
            }
            if step % 60 == 59 {
                let node = pick(&mut net);
                net.down(node, 0);
                net.up(node, 0, MTU);
            }
            net.run(0.2);
            for (from, to) in (0..count).flat_map(|from| (0..if loaded { count } else { 3 }).map(move |to| (from, to))) {
                net.path(from, to);
            }
        }
    }
}

/// `a` learns a way to `d` through `b`, which then forgets `d`, while `d`'s data reaches `a` by
/// another way. `b` learns the older route of `c`. Were `a` still to offer its own, `c` would take it.
#[test]
fn a_route_that_reverse_traffic_has_kept_closes_no_loop() {
    let [d, x, y, a, b, c, p, q, r, t, z] = std::array::from_fn(|node| node);
    let edges = [(d, x), (x, y), (y, a), (y, z), (c, p), (p, q), (q, r), (r, d), (t, c)];
    let flows = |net: &mut Net, count: usize, seconds: usize| {
        for &(from, to) in [(d, a), (c, d), (b, d)][..count].iter().cycle().take(count * seconds) {
            net.carry(from, to);
            net.run(1.0 / count as f64);
        }
    };
    for seed in 0..5 {
        let net = &mut Net::of(&vec![config("aodv", &[]); 11], &edges, seed);
        flows(net.run(3.0), 1, 3);
        flows(net, 2, 5);
        [d, a].into_iter().for_each(|node| net.link(node, b, 0));
        flows(net, 2, 3);
        net.carry(d, z);
        flows(net, 2, 2);
        net.cut(d, b);
        flows(net, 2, 25);
        [a, b].into_iter().for_each(|node| net.link(node, c, 0));
        flows(net, 3, 3);
        net.carry(t, d);
        flows(net, 3, 8);
        net.carry(a, d);
        net.carry(t, d);
        net.run(0.5);
        assert!([a, b, c, t].into_iter().all(|node| net.discover(node, d)), "seed {seed}");
    }
}

fn own_requests(net: &Net) -> Vec<(f64, u8)> {
    let sent = net
        .log
        .iter()
        .filter(|sent| sent.node == 0 && matches!(message(sent), Message::Request(_)));
    sent.map(|sent| ((sent.at.as_secs_f64() * 100.0).round() / 100.0, sent.ttl)).collect()
}

#[test]
fn a_failed_search_widens_its_ring_backs_off_and_reports_its_packets() {
    let mut net = Net::line(&config("aodv", &[("broadcast_jitter", "0")]), 2);
    assert_eq!([7, 8].map(|id| net.offer(0, id, 0, addr(9))), [Routing::Searching; 2]);
    net.drain(1);
    net.events.clear();
    assert!(net.run(21.5).events.is_empty());
    assert_eq!(
        own_requests(&net),
        [(0.0, 1), (0.24, 3), (0.64, 5), (1.2, 7), (1.92, 35), (4.72, 35), (10.32, 35)]
    );
    assert_eq!(
        net.run(0.1).events,
        [7, 8].map(|packet| (0, Event::RouteFailed { packet, reason: DropReason::SearchFailed }))
    );
}

#[test]
fn the_queue_drops_its_oldest_packet_when_full_and_any_that_waits_too_long() {
    let mut net = Net::line(&config("aodv", &[("max_queue_len", "2"), ("max_queue_time", "3")]), 1);
    net.run(1.0).events.clear();
    (1..=3).for_each(|id| _ = net.offer(0, id, 0, addr(id as usize)));
    net.run(3.0).offer(0, 4, 0, addr(4));
    net.down(0, 0);
    let failed = |packet, reason| (0, Event::RouteFailed { packet, reason });
    let expected = [
        failed(1, DropReason::QueueFull),
        failed(2, DropReason::QueueTimeout),
        failed(3, DropReason::QueueTimeout),
        failed(4, DropReason::NodeDown),
    ];
    assert_eq!(net.events[..4], expected);
}

#[test]
fn no_more_than_ten_requests_leave_in_a_second() {
    let mut net = Net::line(&config("aodv", &[("broadcast_jitter", "0")]), 1);
    (1..=25).for_each(|id| _ = net.offer(0, id, 0, addr(id as usize)));
    let times = own_requests(net.run(8.0));
    assert!(
        times.len() >= 80 && times.windows(11).all(|window| window[10].0 - window[0].0 >= 0.999)
    );
}

#[test]
fn an_intermediate_node_replies_and_tells_the_destination_unless_told_not_to() {
    for (settings, asked_at_the_end, told) in [
        (&[][..], false, true),
        (&[("gratuitous_reply", "off")], false, false),
        (&[("destination_only", "on")], true, true),
    ] {
        let mut net = Net::line(&config("aodv", settings), 5);
        assert!(net.run(2.0).discover(1, 4));
        net.log.clear();
        assert!(net.discover(0, 4));
        assert_eq!(requests(&net).iter().any(|(sender, ..)| *sender == 3), asked_at_the_end);
        assert_eq!(net.route(4, 0).is_some(), told);
    }
}

/// 0 to 4 along a line, with a longer way round the link from 2 to 3 that opens later.
fn broken_line(settings: &[(&str, &str)]) -> Net {
    let mut net = Net::of(&vec![config("aodv", settings); 6], &[(0, 1), (1, 2), (2, 3), (3, 4)], 1);
    assert!(net.run(2.0).discover(0, 4));
    net.link(2, 5, 0);
    net.link(5, 3, 0);
    net.cut(2, 3);
    assert!(!net.carry(0, 4));
    net.log.clear();
    net
}

#[test]
fn a_break_is_reported_to_the_source_which_then_finds_the_way_round() {
    let mut net = broken_line(&[]);
    assert_eq!(net.run(0.05).route(0, 4), None);
    assert!(net.discover(0, 4));
    assert_eq!(net.path(0, 4), Some(vec![0, 1, 2, 5, 3, 4]));
    assert_eq!(requests(&net)[0].1, 4 + 2, "the ring starts from the last distance");
}

#[test]
fn a_local_repair_keeps_the_source_s_route_and_warns_that_it_is_longer() {
    let mut net = broken_line(&[("local_repair", "true")]);
    assert_eq!(net.run(0.05).offer(2, 5, 0, addr(4)), Routing::Searching);
    net.run(0.2);
    assert!(net.events.iter().any(|(node, event)| *node == 2 && matches!(event, Event::RouteFound { packet: 5, .. })));
    assert!(requests(&net).iter().all(|(.., request)| request.originator == addr(2)));
    let errors = net.log.iter().filter_map(|sent| {
        if let Message::Error(error) = message(sent) {
            Some((sent.node, error.no_delete))
        } else {
            None
        }
    });
    assert_eq!(errors.collect::<Vec<_>>(), [(2, true), (1, true)]);
    assert!(net.carry(0, 4));
}

#[test]
fn silence_of_two_hello_intervals_breaks_a_link() {
    let mut net = Net::line(&config("aodv", &[]), 4);
    assert!(net.run(2.0).discover(0, 3));
    net.cut(2, 3);
    assert!(net.run(0.9).route(0, 3).is_some());
    assert_eq!(net.run(1.2).route(0, 3), None);
}

#[test]
fn the_blacklist_gets_round_a_one_way_link() {
    for request_ack in ["true", "false"] {
        // Node 3 hears node 0, which cannot hear it.
        let settings = [("request_ack", request_ack), ("enable_hello", "false")];
        let mut net = Net::of(&vec![config("aodv", &settings); 4], &[(0, 1), (1, 2), (2, 3)], 1);
        net.links.insert((0, 3, 0));
        assert!(net.discover(0, 3));
        assert_eq!(net.path(0, 3), Some(vec![0, 1, 2, 3]));
        assert_eq!(net.log.iter().any(|sent| message(sent) == Message::Ack), request_ack == "true");
    }
}

#[test]
fn a_restarted_node_is_silent_for_the_delete_period_and_longer_if_data_comes() {
    let mut net = Net::line(&config("aodv", &[]), 3);
    assert!(net.run(2.0).discover(0, 2));
    net.down(1, 0);
    net.up(1, 0, MTU);
    let restart = net.now;
    assert_eq!(net.run(1.0).offer(1, 0, 0, addr(2)), Routing::NoRoute);
    net.run(20.0);
    let sent: Vec<_> = net.log.iter().filter(|sent| sent.node == 1 && sent.at > restart).collect();
    assert!(matches!(message(sent[0]), Message::Error(_)));
    assert!(sent[1].at >= restart + secs(16.0));
    assert!(net.discover(0, 2));
}

#[test]
fn a_subnet_router_answers_for_its_whole_subnet() {
    let mut net = Net::line(&config("aodv", &[]), 4);
    let [network, first, second] =
        ["172.16.0.0", "172.16.0.9", "172.16.200.1"].map(|text| text.parse::<Addr>().unwrap());
    net.nodes[3].add_network(network, 16).unwrap();
    assert_eq!(net.run(2.0).offer(0, 1, 0, first), Routing::Searching);
    let Routing::Forward(route) = net.run(1.0).offer(0, 2, 0, second) else { panic!("no route") };
    assert_eq!((route.destination, route.prefix_len, route.hops), (network, 16, 3));
    net.cut(2, 3);
    assert_eq!(net.run(2.5).nodes[0].route(secs(5.5), second), Ok(None));
}

#[test]
fn requests_cross_from_one_interface_to_another() {
    for config in kinds() {
        let mut net = Net::of(&vec![config; 4], &[(0, 1), (2, 3)], 1);
        [1, 2].into_iter().for_each(|node| net.up(node, 1, MTU));
        net.link(1, 2, 1);
        assert!(net.run(30.0).discover(0, 3));
    }
}

#[test]
fn an_ip_broadcast_is_forwarded_once_if_that_is_enabled() {
    for (enabled, first) in [("true", true), ("false", false)] {
        let mut net = Net::line(&config("aodv", &[("enable_broadcast", enabled)]), 2);
        let forwarded =
            [5, 5, 6].map(|id| net.offer(1, id, 0, Addr::BROADCAST) != Routing::NoRoute);
        assert_eq!(forwarded, [first, false, first]);
    }
}
