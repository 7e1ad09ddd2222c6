//! Networks of `olsr-cbl` nodes on a road.

use proptest::prelude::*;
use relaykit::protocol::{Role, Scope, View};
use relaykit::types::{Motion, Point};
use relaykit::wire::olsr::{Body, Dialect, Direction};

use super::net::*;
use super::olsr::messages;

const EAST: f64 = 90.0;
const WEST: f64 = 270.0;

fn vehicle(x: f64, speed: f64, heading: f64) -> Motion {
    Motion::new(Point::new(x, 0.0), speed, heading)
}

fn road(vehicles: Vec<Motion>, seed: u64) -> Net {
    Net::moving(&config("olsr-cbl", &[]), vehicles, 500.0, seed)
}

/// Thirty vehicles 110 m apart at one speed, once their chain has formed.
fn convoy() -> (Net, Vec<View>) {
    let mut net = road((0..30).map(|n| vehicle(f64::from(n) * 110.0, 25.0, EAST)).collect(), 1);
    let views = net.run(90.0).views();
    (net, views)
}

fn branches(views: &[View]) -> Vec<usize> {
    (0..views.len()).filter(|&node| views[node].role == Role::Head).collect()
}

fn leaves_of(views: &[View], branch: usize) -> Vec<usize> {
    (0..views.len()).filter(|&node| views[node].head == Some(addr(branch))).collect()
}

/// Standing vehicles at least 13 m apart, so that the wire's 3 m steps keep their order, and never
/// within those steps of the range.
fn jams() -> impl Strategy<Value = Vec<Motion>> {
    prop::collection::btree_map(0..230u32, any::<bool>(), 1..40)
        .prop_map(|slots| {
            let vehicles = slots.into_iter().map(|(slot, east)| {
                vehicle(f64::from(slot) * 13.0, 0.0, if east { EAST } else { WEST })
            });
            vehicles.collect()
        })
        .prop_shuffle()
}

proptest! {
    #![proptest_config(crate::seeded::cases(32))]

    #[test]
    fn the_invariants_hold_once_settled(vehicles in jams(), seed in 0..1000u64) {
        let mut net = road(vehicles.clone(), seed);
        let views = net.run(120.0).views();
        net.log.clear();
        prop_assert_eq!(&net.run(20.0).views(), &views, "not settled");
        let is_branch = |node: usize| views[node].role == Role::Head;
        for (node, view) in views.iter().enumerate() {
            let peer = |other: usize| net.hears(node, other, 0) && vehicles[other].heading == vehicles[node].heading;
            let ahead = |other: usize| (vehicles[other].position.x > vehicles[node].position.x) == (vehicles[node].heading == EAST);
            if is_branch(node) {
                prop_assert_eq!(view.head, None);
                prop_assert_eq!(view.chain_up.is_some(), (0..views.len()).any(|other| peer(other) && ahead(other)));
                prop_assert!(view.chain_up.map(index).is_none_or(|up| is_branch(up) && peer(up) && ahead(up)));
                prop_assert!(view.chain_down.map(index).is_none_or(|down| views[down].chain_up == Some(addr(node))));
            } else {
                let branch = index(view.head.unwrap());
                prop_assert!(is_branch(branch) && peer(branch));
                prop_assert_eq!(&view.relays, &[addr(branch)]);
            }
        }
        for sent in &net.log {
            prop_assert!(is_branch(sent.node) || messages(sent, Dialect::Cbl).all(|message| message.header.kind == 0x01));
        }
        for (from, to) in (0..views.len()).flat_map(|from| (0..from).map(move |to| (from, to))) {
            prop_assert!(net.path(from, to).is_none_or(|path| path[1..path.len() - 1].iter().all(|&node| is_branch(node))));
        }
    }
}

#[test]
fn a_lone_vehicle_listens_for_two_intervals_and_is_then_a_branch() {
    let mut net = road(vec![vehicle(0.0, 30.0, EAST), vehicle(50.0, 30.0, WEST)], 1);
    assert!(branches(&net.run(1.99).views()).is_empty());
    assert_eq!(branches(&net.run(1.1).views()), [0, 1]);
}

#[test]
fn leaves_elect_the_slowest_vehicle() {
    let speeds = [33.0, 31.0, 25.0, 32.0];
    let mut net = road(
        speeds
            .iter()
            .zip(0..)
            .map(|(&speed, n)| vehicle(f64::from(n) * 60.0, speed, EAST))
            .collect(),
        2,
    );
    net.run(3.2);
    let chosen = net
        .log
        .iter()
        .filter(|sent| sent.node == 0)
        .flat_map(|sent| messages(sent, Dialect::Cbl))
        .find_map(|message| {
            let Body::Hello(hello) = message.body else { return None };
            hello.links.iter().find(|block| block.code.0 == 0x4A)?.addrs.iter().next()
        });
    assert_eq!(chosen, Some(addr(2)));
}

#[test]
fn a_convoy_has_routes_between_all_and_tcs_of_type_0x82() {
    let (mut net, _) = convoy();
    assert!((1..30).all(|to| net.path(0, to).is_some() && net.path(to, 0).is_some()));
    let mut kinds: Vec<u8> = net
        .log
        .iter()
        .flat_map(|sent| messages(sent, Dialect::Cbl))
        .map(|m| m.header.kind)
        .collect();
    kinds.sort_unstable();
    kinds.dedup();
    assert_eq!(kinds, [0x01, 0x82]);
}

#[test]
fn each_branch_forwards_a_broadcast_once() {
    let (mut net, views) = convoy();
    let leaf = views.iter().position(|view| view.head.is_some()).unwrap();
    net.log.clear();
    assert_eq!(net.send(leaf, Scope::All), net.connected_to(leaf));
    let carrying = net
        .log
        .iter()
        .filter(|sent| messages(sent, Dialect::Cbl).any(|message| message.header.kind == 0x85));
    let mut forwarders: Vec<usize> = carrying.map(|sent| sent.node).skip(1).collect();
    forwarders.sort_unstable();
    assert_eq!(forwarders, branches(&views));
}

#[test]
fn directed_messages_follow_the_chain() {
    let (mut net, views) = convoy();
    let branch = *branches(&views)
        .iter()
        .find(|&&branch| branch > 10 && leaves_of(&views, branch).len() >= 2)
        .unwrap();
    let follow = |next: fn(&View) -> Option<relaykit::types::Addr>| -> Vec<usize> {
        std::iter::successors(Some(branch), |&node| next(&views[node]).map(index)).skip(1).collect()
    };
    let sorted = |parts: &[&[usize]]| {
        let mut all = parts.concat();
        all.sort_unstable();
        all
    };
    let (up, down, leaves) =
        (follow(|view| view.chain_up), follow(|view| view.chain_down), leaves_of(&views, branch));
    assert!(up.len() >= 2 && down.len() >= 2);
    let (ahead, behind) = (Direction::CHAIN_UP, Direction::CHAIN_DOWN);

    assert_eq!(net.send(branch, Scope::Chain(Direction::LEAVES)), leaves);
    assert_eq!(net.send(branch, Scope::Chain(ahead)), sorted(&[&up]));
    assert_eq!(net.send(branch, Scope::Chain(behind)), sorted(&[&down]));
    assert_eq!(
        net.send(leaves[0], Scope::Chain(Direction::LEAVES)),
        sorted(&[&[branch], &leaves[1..]])
    );
    assert_eq!(net.send(leaves[0], Scope::Chain(ahead | behind)), sorted(&[&[branch], &up, &down]));
    let their_leaves: Vec<usize> =
        up.iter().flat_map(|&branch| leaves_of(&views, branch)).collect();
    assert_eq!(
        net.send(branch, Scope::Chain(ahead | Direction::LEAVES)),
        sorted(&[&up, &leaves, &their_leaves])
    );
}

#[test]
fn geographic_messages_reach_the_area_and_nobody_else() {
    let (mut net, _) = convoy();
    for (from, middle) in [(0, 22), (29, 6), (14, 27), (13, 15)] {
        for (radius, span) in [(40.0, 0), (260.0, 2), (700.0, 6)] {
            let inside: Vec<usize> = (0..30usize)
                .filter(|node| *node != from && node.abs_diff(middle) <= span)
                .collect();
            let centre = net.position(middle);
            assert_eq!(
                net.send(from, Scope::GeoBroadcast { centre, radius }),
                inside,
                "{from} to {middle}"
            );
            let centre = net.position(middle);
            let receivers = net.send(from, Scope::GeoAnycast { centre, radius });
            assert!(
                receivers.len() == 1 && inside.contains(&receivers[0]),
                "{from} to {middle}: {receivers:?}"
            );
        }
    }
    let centre = Point::new(0.0, 9000.0);
    assert!(net.send(3, Scope::GeoAnycast { centre, radius: 100.0 }).is_empty());
}

#[test]
fn the_election_is_the_same_across_the_wrap_in_the_south_and_west() {
    let vehicles: Vec<Motion> =
        [-900.0, -610.0, -200.0, -30.0, 340.0, 420.0, 800.0].map(|x| vehicle(x, 0.0, EAST)).into();
    let elsewhere =
        config("olsr-cbl", &[("origin_latitude", "-33.5"), ("origin_longitude", "-70.5")]);
    assert_eq!(
        Net::moving(&elsewhere, vehicles.clone(), 500.0, 1).run(60.0).views(),
        road(vehicles, 1).run(60.0).views()
    );
}

/// The wire rounds positions to about 3 m, so each of a pair can seem to lead the other.
#[test]
fn vehicles_side_by_side_are_not_each_others_chain_up() {
    for offset in [0.0, 1.0, 2.0] {
        let places = (0..12u32)
            .map(|n| Point::new(f64::from(n / 2) * 309.0 + offset, f64::from(n % 2) * 3.2));
        let vehicles: Vec<Motion> = places.map(|at| Motion::new(at, 0.0, EAST)).collect();
        let mut net = road(vehicles, 1);
        let views = net.run(60.0).views();
        for branch in branches(&views) {
            let next_pair = Some(branch / 2 + 1).filter(|&pair| pair < 6);
            assert_eq!(views[branch].chain_up.map(|up| index(up) / 2), next_pair, "{offset} m");
        }
        assert_eq!(net.send(0, Scope::All), net.connected_to(0));
    }
}
