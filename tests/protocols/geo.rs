//! `gpsr` and `cbf`, which forward by positions.

use proptest::prelude::*;
use relaykit::protocol::Scope;
use relaykit::types::{Addr, Motion, Point};

use super::net::*;

fn standing(protocol: &str, settings: &[(&str, &str)], places: &[(f64, f64)]) -> Net {
    let motions = places.iter().map(|&(x, y)| Motion::new(Point::new(x, y), 0.0, 0.0));
    let mut net = Net::moving(&config(protocol, settings), motions.collect(), 500.0, 1);
    net.run(5.0);
    net
}

proptest! {
    #![proptest_config(crate::seeded::cases(150))]

    /// At this density most networks have voids, and some fall apart.
    #[test]
    fn gpsr_delivers_exactly_where_a_path_exists(
        places in prop::collection::vec((0.0..1700.0f64, 0.0..1700.0f64), 2..26),
        graph in prop::sample::select(&["rng", "gabriel"][..]),
        link_aware in prop::sample::select(&["false", "true"][..]),
    ) {
        let mut net = standing("gpsr", &[("planar_graph", graph), ("link_aware", link_aware)], &places);
        for from in 0..places.len() {
            for (to, hops) in net.distances(from).into_iter().enumerate() {
                prop_assert_eq!(net.travel(from, to).is_some(), hops.is_some(), "{} to {}", from, to);
            }
        }
    }
}

#[test]
fn gpsr_goes_round_a_void_and_then_greedily_again() {
    // Both neighbours of node 0 are farther from node 6 than it is.
    let places = [
        (0.0, 0.0),
        (-100.0, 400.0),
        (-100.0, -400.0),
        (200.0, 700.0),
        (600.0, 600.0),
        (700.0, 550.0),
        (900.0, 150.0),
    ];
    assert_eq!(standing("gpsr", &[], &places).travel(0, 6), Some(vec![0, 1, 3, 4, 5, 6]));
}

#[test]
fn gpsr_drops_a_neighbour_that_the_link_layer_gives_up_on() {
    let mut net = standing("gpsr", &[], &[(0.0, 0.0), (300.0, 0.0), (450.0, 0.0), (700.0, 0.0)]);
    assert_eq!(net.travel(0, 3), Some(vec![0, 2, 3]));
    net.down(2, 0);
    assert_eq!([net.travel(0, 3), net.travel(0, 3)], [None, Some(vec![0, 1, 3])]);
}

#[test]
fn in_cbf_the_farthest_receiver_forwards_first_and_silences_the_others() {
    let places = [0.0, 100.0, 250.0, 400.0, 600.0, 850.0].map(|x| (x, 0.0));
    let mut net = standing("cbf", &[], &places);
    assert!(net.log.is_empty());
    assert_eq!(net.send(0, Scope::All), [1, 2, 3, 4, 5]);
    assert_eq!(Vec::from_iter(net.log.iter().map(|sent| sent.node)), [0, 3, 5]);
    // A millisecond in the air, and 100 - 99 x 400 / 1000 of waiting.
    assert!(((net.log[1].at - net.log[0].at).as_secs_f64() - 0.0614).abs() < 1e-5);
}

#[test]
fn a_cbf_message_stops_at_the_hop_limit() {
    let places = Vec::from_iter((0..13).map(|node| (400.0 * f64::from(node), 0.0)));
    let reached = |settings| standing("cbf", settings, &places).send(0, Scope::All).len();
    assert_eq!([reached(&[]), reached(&[("hop_limit", "10")])], [12, 10]);
}

const LINK_AWARE: [(&str, &str); 2] = [("link_aware", "true"), ("reroute", "true")];

/// Node 2 is the nearest to the destination, and only every third of its beacons reaches node 0.
#[test]
fn link_aware_gpsr_prefers_a_good_link_to_a_longer_lossy_one() {
    for (settings, first_hop) in [(&LINK_AWARE[..], 1), (&[], 2)] {
        let places = [(0.0, 0.0), (300.0, 0.0), (450.0, 0.0), (700.0, 0.0)];
        let mut net = standing("gpsr", settings, &places);
        for round in 0..60 {
            net.is_blocked = if round % 3 == 2 { |_, _| false } else { |a, b| a.x + b.x == 450.0 };
            net.run(1.5);
        }
        assert_eq!(net.travel(0, 3).map(|path| path[1]), Some(first_hop));
    }
}

/// Nodes 1 and 2 have passed each other since their beacons could last be heard.
#[test]
fn link_aware_gpsr_extrapolates_positions_by_velocity() {
    for (settings, first_hop) in [(&LINK_AWARE[..], 2), (&[], 1)] {
        let motions =
            [(0.0, 0.0, 0.0), (450.0, 30.0, 270.0), (120.0, 30.0, 90.0), (700.0, 0.0, 0.0)]
                .map(|(x, speed, heading)| Motion::new(Point::new(x, 0.0), speed, heading));
        let mut config = config("gpsr", settings);
        config.set("hello_interval", "2.5").unwrap();
        let mut net = Net::moving(&config, motions.to_vec(), 500.0, 1);
        net.run(5.4).broadcast_loss = 1.0;
        assert_eq!(net.run(0.8).travel(0, 3).map(|path| path[1]), Some(first_hop));
    }
}

/// On the way round the void of the test above, node 3 has gone and node 7 stands beside its place.
#[test]
fn link_aware_gpsr_goes_on_round_a_void_after_a_link_failure() {
    let places = [
        (0.0, 0.0),
        (-100.0, 400.0),
        (-100.0, -400.0),
        (100.0, 700.0),
        (520.0, 650.0),
        (700.0, 550.0),
        (900.0, 150.0),
        (110.0, 780.0),
    ];
    let mut net = standing("gpsr", &LINK_AWARE, &places);
    assert_eq!(net.travel(0, 6).unwrap()[..3], [0, 1, 3]);
    net.down(3, 0);
    assert_eq!(net.travel(0, 6).unwrap()[..3], [0, 1, 7]);
}

#[test]
fn link_aware_gpsr_forwards_only_the_first_copy_of_a_packet() {
    let mut net = standing("gpsr", &LINK_AWARE, &[(0.0, 0.0), (400.0, 0.0), (800.0, 0.0)]);
    let packet = net.packet(0, 2);
    net.nodes[0].submit(net.now, packet, &[]).unwrap();
    let Answer::Transmit { trailer, .. } = net.await_answer(0) else { panic!("it was not sent") };
    let is_forwarded = [(); 2].map(|()| {
        net.nodes[1].submit(net.now, packet.via(0, addr(0)), &trailer).unwrap();
        matches!(net.await_answer(1), Answer::Transmit { .. })
    });
    assert_eq!(is_forwarded, [true, false]);
}

/// Node 2 is the gateway. Node 3 stands beside it, so that a position alone does not tell them apart.
#[test]
fn gpsr_carries_packets_to_a_gateway_and_from_it_and_past_it() {
    let places = [(0.0, 0.0), (400.0, 0.0), (800.0, 0.0), (790.0, 0.0), (1295.0, 0.0)];
    let wired = Addr(0xC0A8_0105);
    for (network, prefix_len) in [(Addr(0xC0A8_0100), 24), (Addr(0), 0)] {
        for settings in [&LINK_AWARE[..], &[]] {
            let mut net = standing("gpsr", settings, &places);
            net.nodes[2].add_network(network, prefix_len).unwrap();

            let mut out = net.packet(0, 3);
            (out.destination, out.gateway) = (wired, Some(addr(2)));
            assert_eq!(net.follow(0, out), (vec![0, 1, 2], Answer::Deliver));

            let mut back = net.packet(2, 0);
            back.source = wired;
            assert_eq!(net.follow(2, back), (vec![2, 1, 0], Answer::Deliver));

            assert_eq!(net.travel(0, 4), Some(vec![0, 1, 2, 4]));
        }
    }
}
