//! How `olsr-backbone` takes packets and floods through a network that it has been told nothing about.

use proptest::prelude::*;
use relaykit::protocol::{Carried, DataPacket, DropReason, Event, Routing, Scope};
use relaykit::types::{Motion, Point};
use relaykit::wire::olsr::{Body, Dialect};

use super::net::*;
use super::olsr::messages;

const LOCATION: u8 = 0x87;

fn standing(settings: &[(&str, &str)], places: &[(f64, f64)]) -> Net {
    let motions = places.iter().map(|&(x, y)| Motion::new(Point::new(x, y), 0.0, 0.0));
    Net::moving(&config("olsr-backbone", settings), motions.collect(), 500.0, 1)
}

fn row(settings: &[(&str, &str)], nodes: u32, spacing: f64) -> Net {
    standing(settings, &Vec::from_iter((0..nodes).map(|n| (f64::from(n) * spacing, 0.0))))
}

/// The nodes that have started a location message since the log was cleared.
fn located(net: &Net) -> Vec<usize> {
    let all = net.log.iter().flat_map(|sent| messages(sent, Dialect::Cbl));
    let own = all.filter(|it| it.header.kind == LOCATION && it.header.hops == 0);
    let mut floods =
        Vec::from_iter(own.map(|it| (index(it.header.originator), it.header.sequence)));
    floods.dedup();
    floods.into_iter().map(|(node, _)| node).collect()
}

proptest! {
    #![proptest_config(crate::seeded::cases(40))]

    #[test]
    fn among_standing_vehicles_every_packet_arrives_that_has_a_path(places in prop::collection::vec((0.0..2000.0f64, 0.0..1200.0f64), 2..25)) {
        let mut net = standing(&[], &places);
        for to in net.run(45.0).connected_to(0) {
            prop_assert!(net.run(0.6).travel(0, to).is_some() && net.run(0.6).travel(0, to).is_some(), "to {}", to);
        }
    }
}

#[test]
fn a_packet_that_has_no_route_waits_for_one_search_and_its_answer() {
    let mut net = row(&[], 8, 400.0);
    // No relay has been elected yet.
    net.run(2.5).log.clear();
    for _ in 0..3 {
        assert_eq!(net.travel(0, 7), Some(Vec::from_iter(0..8)));
        assert_eq!(net.travel(7, 0), Some(Vec::from_iter((0..8).rev())));
    }
    assert_eq!(located(&net), [0, 7]);
    assert!(net.now < secs(2.75));
}

#[test]
fn a_destination_that_was_reached_by_the_table_announces_itself_unasked() {
    let mut net = row(&[], 8, 400.0);
    net.run(40.0).log.clear();
    assert!(net.travel(0, 7).is_some() && net.now == secs(40.0));
    assert!(net.run(2.0).travel(0, 7).is_some());
    assert_eq!(located(&net), [7]);
}

#[test]
fn a_packet_whose_link_has_failed_goes_on_by_another() {
    for (reroutes, arrives) in [("true", true), ("false", false)] {
        let mut net = row(&[("reroute", reroutes)], 5, 220.0);
        assert_eq!(net.run(2.5).travel(0, 4), Some(vec![0, 2, 4]));
        net.down(2, 0);
        assert_eq!(net.travel(0, 4), arrives.then(|| vec![0, 1, 3, 4]));
    }
}

#[test]
fn a_packet_waits_for_a_gap_to_close_and_no_longer_than_its_hold_time() {
    for (hold, arrives) in [("3", true), ("0.5", false)] {
        // Node 1 comes into the range of node 0 after 21 s.
        let vehicles = vec![Motion::default(), Motion::new(Point::new(920.0, 0.0), 20.0, 270.0)];
        let mut net = Net::moving(
            &config("olsr-backbone", &[("packet_hold_time", hold)]),
            vehicles,
            500.0,
            1,
        );
        assert_eq!(net.run(20.0).travel(0, 1).is_some(), arrives);
        assert!(net.now <= secs(20.01 + hold.parse::<f64>().unwrap()));
    }
}

#[test]
fn held_packets_have_a_limit_and_are_given_up_when_the_node_goes_down() {
    let mut net = row(&[], 1, 0.0);
    let now = net.run(1.0).now;
    let mut ask = |id| {
        net.nodes[0].route_carried(
            now,
            DataPacket::local(id, addr(0), addr(9 + id as usize / 70)),
            &mut Carried::default(),
        )
    };
    let mut held =
        |ids: std::ops::Range<u64>| ids.filter(|&id| ask(id) == Ok(Routing::Searching)).count();
    // Each destination is sent 70.
    assert_eq!((held(0..70), held(70..300)), (64, 192));
    net.down(0, 0);
    let is_given_up = |(_, event): &&(usize, Event)| {
        matches!(event, Event::RouteFailed { reason: DropReason::NodeDown, .. })
    };
    assert_eq!(
        (net.events.iter().filter(is_given_up).count(), net.nodes[0].counters().over_limit),
        (256, 44)
    );
}

#[test]
fn a_second_copy_of_a_packet_is_known_and_a_damaged_header_is_counted() {
    let mut net = row(&[], 2, 300.0);
    let (now, mut sent) = (net.run(3.0).now, Carried::default());
    net.nodes[0].route_carried(now, DataPacket::local(1, addr(0), addr(1)), &mut sent).unwrap();
    let mut arrive = |length: usize| {
        let mut copy = sent.clone();
        copy.header.truncate(length);
        net.nodes[1]
            .route_carried(now, DataPacket::forwarded(1, addr(0), addr(1)), &mut copy)
            .unwrap();
        (copy.is_duplicate, net.nodes[1].counters().malformed)
    };
    assert_eq!([arrive(23), arrive(23), arrive(22)], [(false, 0), (true, 0), (false, 1)]);
}

#[test]
fn at_a_dead_end_a_packet_turns_back_to_a_crossing() {
    // Two streets run east, joined by one at x = 0. Nodes 0 and 3 have a block between them.
    let places = [(400.0, 0.0), (0.0, 0.0), (0.0, 300.0), (400.0, 300.0)];
    for (detours, arrives) in [("12", true), ("0", false)] {
        // No relay has been elected yet, so the table knows no way.
        let settings = [("detours", detours), ("packet_hold_time", "0.5")];
        let mut net = standing(&settings, &places);
        net.is_blocked = |a, b| a.y != b.y && (a.x, b.x) != (0.0, 0.0);
        assert_eq!(net.run(2.4).travel(0, 3).is_some(), arrives);
    }
}

#[test]
fn a_node_learns_where_links_end_and_leaves_later_ones_in_time() {
    // Nodes 1 to 4 pull away from node 0, and leave its range of 300 m after 10, 20, 30 and 40 s.
    let leaving = (0..5).map(|n| match n {
        0 => Motion::default(),
        _ => Motion::new(Point::new(300.0 - 50.0 * f64::from(n), 0.0), 5.0, 90.0),
    });
    let stays = Motion::new(Point::new(150.0, 0.0), 0.0, 0.0);
    // A hint that is too long is overruled.
    for settings in [&[][..], &[("range", "800")]] {
        let mut net = Net::moving(
            &config("olsr-backbone", settings),
            leaving.clone().chain([stays]).collect(),
            300.0,
            1,
        );
        assert_eq!(net.run(9.9).route(0, 1).map(|it| it.hops), Some(1));
        assert_eq!(net.run(19.0).route(0, 3).map(|it| it.hops), Some(1));
        assert_eq!(net.run(1.0).route(0, 3).map(|it| it.hops), Some(2));
    }
}

#[test]
fn a_flood_along_a_row_is_sent_by_few_and_reaches_all() {
    let mut net = row(&[], 60, 49.0);
    net.run(20.0).log.clear();
    assert_eq!(net.send(0, Scope::All), Vec::from_iter(1..60));
    let all = net.log.iter().flat_map(|sent| messages(sent, Dialect::Cbl));
    // Six hops span the row.
    assert!((6..=18).contains(&all.filter(|it| matches!(it.body, Body::Application(_))).count()));
}

#[test]
fn a_flood_that_has_died_is_taken_up_when_a_hello_lacks_it() {
    for (repair_time, reached) in [("3", 5), ("0", 2)] {
        let mut net = row(&[("repair_time", repair_time)], 6, 400.0);
        net.run(10.0).events.clear();
        net.is_blocked = |a, b| (a.x < 1000.0) != (b.x < 1000.0);
        net.nodes[0].send_message(net.now, Scope::All, b"brake").unwrap();
        net.drain(0);
        net.run(0.5).is_blocked = |_, _| false;
        let delivered =
            net.run(2.0).events.iter().filter(|(_, it)| matches!(it, Event::Delivered(_)));
        assert_eq!(delivered.count(), reached);
    }
}

#[test]
fn a_packet_without_room_for_its_header_is_not_held_after_it_has_failed() {
    let mut net = row(&[], 2, 300.0);
    let now = net.run(3.0).now;
    let mut packet = DataPacket::local(1, addr(0), addr(1));
    packet.failures = 3;
    assert_eq!(
        net.nodes[0].route_carried(now, packet, &mut Carried::default()),
        Ok(Routing::NoRoute)
    );
}

#[test]
fn under_a_default_route_a_node_that_no_tc_has_named_is_still_sought() {
    let mut net = row(&[], 4, 400.0);
    net.run(2.5);
    net.nodes[0].add_network(relaykit::types::Addr(0), 0).unwrap();
    net.log.clear();
    net.travel(0, 3);
    assert_eq!(net.run(0.5).travel(0, 3), Some(vec![0, 1, 2, 3]));
    assert_eq!(located(&net), [0, 3]);
}

#[test]
fn by_the_table_alone_a_packet_is_not_sent_again_to_a_hop_that_is_gone() {
    let mut net = row(&[("geographic", "false")], 3, 220.0);
    net.run(20.0).down(2, 0);
    let now = net.now;
    let mut packet = DataPacket::local(1, addr(0), addr(2));
    net.nodes[0].handle_link_failure(now, 0, addr(2)).unwrap();
    packet.failures = 1;
    let routing = net.nodes[0].route_carried(now, packet, &mut Carried::default()).unwrap();
    assert!(
        !matches!(routing, Routing::Forward(route) if route.next_hop == addr(2)),
        "{routing:?}"
    );
}
