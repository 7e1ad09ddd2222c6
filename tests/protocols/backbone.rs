//! The relays and the routing table of `olsr-backbone`.

use proptest::prelude::*;
use relaykit::protocol::{Role, Scope};
use relaykit::types::{Motion, Point};
use relaykit::wire::olsr::{Body, Dialect};

use super::net::*;
use super::olsr::messages;

pub fn assert_connected_and_dominating(net: &mut Net) {
    let relays: Vec<bool> = net.views().iter().map(|view| view.role == Role::Relay).collect();
    let mut checked = vec![false; relays.len()];
    for node in 0..relays.len() {
        assert!(
            relays[node]
                || (0..relays.len()).any(|other| relays[other] && net.hears(node, other, 0))
                || net.connected_to(node).is_empty(),
            "{node} is alone at {}",
            net.now
        );
        // One relay of each component is enough to find a split.
        if !relays[node] || checked[node] {
            continue;
        }
        let mut reached = vec![node];
        let mut next = 0;
        while let Some(&from) = reached.get(next) {
            let new: Vec<usize> = (0..relays.len())
                .filter(|&to| relays[to] && net.hears(from, to, 0) && !reached.contains(&to))
                .collect();
            reached.extend(new);
            next += 1;
        }
        assert!(
            net.connected_to(node).iter().all(|&other| !relays[other] || reached.contains(&other)),
            "split at {}",
            net.now
        );
        reached.into_iter().for_each(|relay| checked[relay] = true);
    }
}

fn check_still(mut net: Net) {
    net.run(60.0);
    // Relays may still be swapped for fewer, but never so that the backbone breaks.
    (0..20).for_each(|_| assert_connected_and_dominating(net.run(1.7)));
    assert_eq!(net.send(0, Scope::All), net.connected_to(0));
    net.run(30.0);
    assert!(
        net.connected_to(0)
            .into_iter()
            .all(|to| net.path(0, to).is_some() && net.path(to, 0).is_some())
    );
}

proptest! {
    #![proptest_config(crate::seeded::cases(40))]

    #[test]
    fn on_any_still_graph_the_backbone_is_connected_and_everybody_is_on_it_or_next_to_it(graph in graphs(30)) {
        check_still(Net::graph(&config("olsr-backbone", &[]), &graph));
    }

    #[test]
    fn so_it_is_among_standing_vehicles(vehicles in prop::collection::vec((0.0..2200.0f64, 0.0..1.0f64, 0.0..360.0f64), 2..35), width in 0.0..1500.0f64, seed in 0..1000u64) {
        let vehicles = vehicles.into_iter().map(|(x, across, heading)| Motion::new(Point::new(x, across * width), 0.0, heading));
        check_still(Net::moving(&config("olsr-backbone", &[]), vehicles.collect(), 500.0, seed));
    }
}

#[test]
fn a_convoy_of_five_kilometres_needs_few_more_relays_than_it_must() {
    let vehicles =
        (0..100).map(|n| Motion::new(Point::new(f64::from(n * 37 % 100) * 49.0, 0.0), 30.0, 90.0));
    let mut net = Net::moving(&config("olsr-backbone", &[]), vehicles.collect(), 500.0, 1);
    assert_connected_and_dominating(net.run(100.0));
    assert!((9..=13).contains(&net.views().iter().filter(|view| view.role == Role::Relay).count()));
}

#[test]
fn a_long_road_whose_addresses_rise_is_covered_as_soon_as_a_short_one() {
    let vehicles = (0..120).map(|n| Motion::new(Point::new(f64::from(n) * 110.0, 0.0), 30.0, 90.0));
    let mut net = Net::moving(&config("olsr-backbone", &[]), vehicles.collect(), 500.0, 1);
    // One relay at a time would need two HELLOs for each of its 30 hops.
    assert_connected_and_dominating(net.run(25.0));
}

#[test]
fn with_a_hint_of_the_range_a_route_leaves_even_the_first_link_before_it_breaks() {
    // Node 2 pulls away from node 0, and is out of its range after 30 s.
    let vehicles = [(0.0, 20.0), (150.0, 25.0), (200.0, 30.0)]
        .map(|(x, speed)| Motion::new(Point::new(x, 0.0), speed, 90.0));
    let mut net =
        Net::moving(&config("olsr-backbone", &[("range", "500")]), vehicles.into(), 500.0, 1);
    assert_eq!(net.run(20.0).path(0, 2), Some(vec![0, 2]));
    for _ in 0..200 {
        let path = net.run(0.1).path(0, 2).unwrap();
        assert!(path.windows(2).all(|hop| net.hears(hop[0], hop[1], 0)), "{path:?} at {}", net.now);
    }
}

#[test]
fn most_hellos_of_a_still_network_list_nothing_and_silence_still_ends_a_link() {
    let mut net = Net::line(&config("olsr-backbone", &[]), 3);
    net.run(30.0).log.clear();
    let hellos = net.run(50.0).log.iter().flat_map(|sent| messages(sent, Dialect::Cbl));
    let lists: Vec<bool> = hellos
        .filter_map(|m| {
            if let Body::Hello(hello) = m.body {
                Some(hello.links.iter().count() > 0)
            } else {
                None
            }
        })
        .collect();
    assert!(
        (0.18..0.22).contains(
            &(lists.iter().filter(|&&listed| listed).count() as f64 / lists.len() as f64)
        )
    );
    net.cut(0, 1);
    assert!(net.run(3.01).view(0).neighbours.is_empty());
}

const EAST: f64 = 90.0;
const WEST: f64 = 270.0;

/// Two streams of 30 vehicles on a 3 km stretch, about 100 m apart in each and in no order of
/// address. Even nodes drive east at 30 m/s, and odd ones west from 3.6 km further east.
fn two_streams(seed: u64) -> Net {
    let vehicle = |node: u32| {
        let x = f64::from(node / 2 * 7 % 30 * 100 + node * 13 % 40);
        match node % 2 {
            0 => Motion::new(Point::new(x, 0.0), 30.0, EAST),
            _ => Motion::new(Point::new(x + 3600.0, 10.0), 30.0, WEST),
        }
    };
    Net::moving(&config("olsr-backbone", &[]), (0..60).map(vehicle).collect(), 500.0, seed)
}

/// The streams pass each other at 60 m/s, and are abreast after 60 s. From 30 s to 90 s at least
/// 1 km of them overlaps, and no link between them lasts longer than 17 s.
fn passing_streams() -> impl Iterator<Item = Net> {
    (1..=3).map(|seed| {
        let mut net = two_streams(seed);
        net.run(30.0);
        net
    })
}

#[test]
fn the_backbone_stays_connected_and_dominating_while_two_streams_pass() {
    for mut net in passing_streams() {
        assert_eq!(net.connected_to(0).len(), 59);
        (0..120).for_each(|_| assert_connected_and_dominating(net.run(0.5)));
    }
}

#[test]
fn each_stream_has_a_whole_backbone_of_its_own() {
    for mut net in passing_streams() {
        for _ in 0..60 {
            let views = net.run(1.0).views();
            for stream in [0, 1] {
                let mut relays: Vec<usize> = (stream..60)
                    .step_by(2)
                    .filter(|&node| views[node].role == Role::Relay)
                    .collect();
                relays.sort_by(|&a, &b| net.position(a).x.total_cmp(&net.position(b).x));
                let unbroken = relays.windows(2).all(|pair| net.hears(pair[0], pair[1], 0));
                let covered = |node| relays.iter().any(|&it| it == node || net.hears(it, node, 0));
                assert!(unbroken && (stream..60).step_by(2).all(covered), "at {}", net.now);
            }
        }
    }
}

#[test]
fn a_vehicle_attaches_to_a_relay_of_its_own_direction() {
    for mut net in passing_streams() {
        for _ in 0..60 {
            let views = net.run(1.0).views();
            for (node, view) in views.iter().enumerate().filter(|(_, it)| it.role != Role::Relay) {
                let relay = index(view.head.expect("every other node is attached"));
                assert_eq!(relay % 2, node % 2, "{node} has chosen {relay} at {}", net.now);
                assert!(views[relay].role == Role::Relay && net.hears(node, relay, 0));
            }
        }
    }
}

#[test]
fn a_flood_reaches_every_vehicle_of_both_streams_once() {
    for mut net in passing_streams() {
        // Each takes 2 s.
        for source in (0..30).map(|turn| turn * 7 % 60) {
            let others: Vec<usize> = (0..60).filter(|&node| node != source).collect();
            assert_eq!(net.send(source, Scope::All), others, "from {source} at {}", net.now);
        }
    }
}

#[test]
fn a_packet_within_a_stream_always_arrives_and_the_table_s_route_nearly_always_holds() {
    for mut net in passing_streams() {
        let mut stale = 0;
        for _ in 0..60 {
            let views = net.run(1.0).views();
            // Nodes 0 and 34 are the last and the first of the eastbound stream.
            for (from, to) in [(0, 34), (34, 0)] {
                let path = net.path(from, to);
                let holds = |path: Vec<usize>| {
                    path.windows(2).all(|hop| net.hears(hop[0], hop[1], 0))
                        && path[1..path.len() - 1].iter().all(|&it| views[it].role == Role::Relay)
                };
                stale += u32::from(!path.is_some_and(holds));
                assert!(net.travel(from, to).is_some(), "at {}", net.now);
            }
        }
        // The first links to end do so unforeseen, since no node knows the range yet.
        assert!(stale <= 6, "{stale} of 120");
    }
}

#[test]
fn a_lone_oncoming_vehicle_is_served_by_the_stream_that_it_passes() {
    // No two are exactly the range apart, where rounding would make their link come and go.
    let stream = (0..30).map(|n| Motion::new(Point::new(f64::from(n) * 97.0, 0.0), 30.0, EAST));
    // It meets the stream's first vehicle after 30 s, and its last 47 s later.
    let lone = Motion::new(Point::new(29.0 * 97.0 + 1800.0, 10.0), 30.0, WEST);
    let mut net =
        Net::moving(&config("olsr-backbone", &[]), stream.chain([lone]).collect(), 500.0, 1);
    net.run(30.0);
    for _ in 0..12 {
        assert_eq!(net.send(30, Scope::All), Vec::from_iter(0..30), "at {}", net.now);
        assert_eq!(net.send(0, Scope::All), Vec::from_iter(1..=30), "at {}", net.now);
    }
}
