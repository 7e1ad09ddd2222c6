//! One `aodv` node against single rules of RFC 3561, fed with made-up datagrams.

use relaykit::types::Addr;
use relaykit::wire::aodv::*;

use super::aodv::{message, requests};
use super::net::*;

const FAR: usize = 9;

fn lone() -> Net {
    Net::line(&config("aodv", &[("enable_hello", "false"), ("broadcast_jitter", "0")]), 1)
}

fn give(net: &mut Net, from: usize, message: Message, extensions: &[Extension]) {
    let sent = Sent {
        at: net.now,
        node: from,
        interface: 0,
        source: addr(from),
        destination: addr(0),
        ttl: 9,
        payload: Packet::encode(&message, extensions).unwrap(),
    };
    net.inject(0, &sent);
}

fn reply(net: &mut Net, from: usize, destination: usize, destination_sequence: u32, hops: u8) {
    let (destination, originator) = (addr(destination), addr(0));
    let reply = Reply {
        flags: ReplyFlags::empty(),
        prefix_size: 0,
        hops,
        destination,
        destination_sequence,
        originator,
        lifetime_ms: 5000,
    };
    give(net, from, Message::Reply(reply), &[]);
}

fn request(id: u32, destination: usize, destination_sequence: u32) -> Request {
    Request {
        flags: RequestFlags::empty(),
        hops: 1,
        id,
        destination: addr(destination),
        destination_sequence,
        originator: addr(7),
        originator_sequence: id,
    }
}

fn way(net: &mut Net) -> Option<(usize, u32)> {
    net.route(0, FAR).map(|route| (index(route.next_hop), route.hops))
}

/// The destination sequence number with which the node would now ask for the far node.
fn asked_number(net: &mut Net) -> u32 {
    net.offer(0, 1, 0, addr(FAR));
    requests(net).last().unwrap().2.destination_sequence
}

#[test]
fn section_6_2_a_route_gives_way_to_a_newer_number_or_fewer_hops_across_the_rollover() {
    let mut net = lone();
    let steps = [
        ((1, u32::MAX, 4), (1, 5)),
        ((2, u32::MAX, 4), (1, 5)),
        ((2, u32::MAX, 3), (2, 4)),
        ((3, 0, 8), (3, 9)),
        ((1, u32::MAX, 1), (3, 9)),
    ];
    for ((from, sequence, hops), expected) in steps {
        reply(&mut net, from, FAR, sequence, hops);
        assert_eq!(way(&mut net), Some(expected));
    }
}

#[test]
fn section_6_1_an_expired_route_s_number_rises_so_that_its_old_self_cannot_come_back() {
    let mut net = lone();
    reply(&mut net, 1, FAR, 20, 2);
    assert_eq!(way(net.run(5.1)), None);
    reply(&mut net, 2, FAR, 20, 5);
    assert_eq!((way(&mut net), asked_number(&mut net)), (None, 21));
}

#[test]
fn section_6_11_an_error_counts_only_from_the_next_hop_and_never_lowers_the_number() {
    for (reported, kept) in [(5, 21), (30, 30)] {
        let (mut net, words) = (lone(), [addr(FAR), Addr(reported)]);
        let error = Message::Error(RouteError { no_delete: false, words: words[..].into() });
        reply(&mut net, 1, FAR, 20, 2);
        give(&mut net, 2, error, &[]);
        assert_eq!(way(&mut net), Some((1, 3)));
        give(&mut net, 1, error, &[]);
        assert_eq!((way(&mut net), asked_number(&mut net)), (None, kept));
    }
}

#[test]
fn section_6_11_no_more_than_ten_errors_leave_in_a_second() {
    let mut net = lone();
    (0..30).for_each(|_| _ = net.offer(0, 1, 5, addr(FAR)));
    assert_eq!(net.log.len(), 10);
}

#[test]
fn section_6_6_1_the_destination_raises_its_number_to_the_one_asked_for() {
    let mut net = lone();
    for (id, asked) in [(1, 40), (2, 7)] {
        give(&mut net, 1, Message::Request(request(id, 0, asked)), &[]);
        let Message::Reply(reply) = message(net.log.last().unwrap()) else { panic!("no reply") };
        assert_eq!((reply.destination_sequence, reply.hops, reply.lifetime_ms), (40, 0, 11_200));
    }
}

#[test]
fn section_6_5_a_request_is_forwarded_once_with_the_newer_number() {
    let mut net = lone();
    reply(&mut net, 1, FAR, 20, 2);
    net.run(6.0);
    for (from, id, asked) in [(2, 1, 3), (3, 1, 3), (2, 2, 50)] {
        give(&mut net, from, Message::Request(request(id, FAR, asked)), &[]);
    }
    assert_eq!(
        requests(&net),
        [
            (0, 8, Request { hops: 2, ..request(1, FAR, 21) }),
            (0, 8, Request { hops: 2, ..request(2, FAR, 50) })
        ]
    );
    assert_eq!(asked_number(&mut net), 21);
}

#[test]
fn a_node_keeps_no_route_to_itself() {
    let mut net = lone();
    reply(&mut net, 1, 0, 5, 2);
    assert_eq!(
        net.nodes[0]
            .routes(net.now)
            .unwrap()
            .iter()
            .map(|route| route.destination)
            .collect::<Vec<_>>(),
        [addr(1)]
    );
}

#[test]
fn section_9_an_extension_is_skipped_or_spoils_its_message() {
    let mut net = lone();
    give(
        &mut net,
        1,
        Message::Request(request(1, FAR, 0)),
        &[Extension { kind: 127, data: b"new" }],
    );
    for tail in [&[200, 1, 0][..], &[99, 4, 0], &[Extension::NEIGHBOURS, 3, 1, 2, 3]] {
        let bytes =
            [&Packet::encode(&Message::Request(request(2, FAR, 0)), &[]).unwrap(), tail].concat();
        net.forge(0, addr(2), 9, bytes);
    }
    assert_eq!(
        (requests(&net).len(), net.nodes[0].counters().malformed, net.route(0, 2)),
        (1, 3, None)
    );
}

#[test]
fn section_9_1_a_neighbour_s_own_interval_sets_the_patience_for_it() {
    let mut net = lone();
    let hello = Reply {
        flags: ReplyFlags::empty(),
        prefix_size: 0,
        hops: 0,
        destination: addr(1),
        destination_sequence: 1,
        originator: addr(1),
        lifetime_ms: 1000,
    };
    give(
        &mut net,
        1,
        Message::Reply(hello),
        &[Extension { kind: Extension::HELLO_INTERVAL, data: &5000u32.to_be_bytes() }],
    );
    assert_eq!(net.run(9.9).view(0).neighbours, [addr(1)]);
    assert!(net.run(0.2).view(0).neighbours.is_empty());
}

#[test]
fn a_claimed_lifetime_holds_for_an_hour_at_most() {
    let mut net = lone();
    let about = |destination, hops, originator| {
        Message::Reply(Reply {
            flags: ReplyFlags::empty(),
            prefix_size: 0,
            hops,
            destination: addr(destination),
            destination_sequence: 1,
            originator: addr(originator),
            lifetime_ms: u32::MAX,
        })
    };
    let interval = Extension { kind: Extension::HELLO_INTERVAL, data: &[0xFF; 4] };
    give(&mut net, 1, about(1, 0, 1), &[]);
    give(&mut net, 2, about(2, 0, 2), &[interval]);
    give(&mut net, 3, about(FAR, 2, 0), &[]);
    assert_eq!(net.run(3599.0).view(0).neighbours, [addr(1), addr(2)]);
    assert_eq!(way(&mut net), Some((3, 3)));
    assert_eq!(net.run(2.0).view(0).neighbours, []);
    assert_eq!(net.nodes[0].routes(net.now).unwrap(), []);
}

#[test]
fn the_route_table_is_bounded() {
    let mut net = lone();
    (0..70_000).for_each(|node| reply(&mut net, 1, 10 + node, 1, 2));
    assert_eq!(
        (net.nodes[0].routes(net.now).unwrap().len(), net.nodes[0].counters().over_limit),
        (65_536, 70_001 - 65_536)
    );
}

#[test]
fn section_6_5_a_second_copy_is_discarded_though_the_first_had_no_ttl_left() {
    let mut net = lone();
    let bytes = Packet::encode(&Message::Request(request(1, FAR, 0)), &[]).unwrap();
    net.forge(0, addr(1), 1, bytes.clone());
    net.forge(0, addr(2), 2, bytes);
    assert_eq!(requests(&net), []);
}

#[test]
fn section_6_7_an_updated_route_takes_the_reply_s_lifetime_and_passes_no_more_on() {
    let mut net = lone();
    give(&mut net, 3, Message::Request(request(1, FAR, 0)), &[]);
    reply(&mut net, 1, FAR, 20, 2);
    let newer = Reply {
        flags: ReplyFlags::empty(),
        prefix_size: 0,
        hops: 2,
        destination: addr(FAR),
        destination_sequence: 21,
        originator: addr(7),
        lifetime_ms: 1000,
    };
    give(&mut net, 2, Message::Reply(newer), &[]);
    assert_eq!(message(net.log.last().unwrap()), Message::Reply(Reply { hops: 3, ..newer }));

    // Asked by the node itself, so that nothing is sent to neighbours that do not exist.
    let mut net = lone();
    reply(&mut net, 1, FAR, 20, 2);
    give(&mut net, 2, Message::Reply(Reply { originator: addr(0), ..newer }), &[]);
    assert_eq!(way(net.run(0.9)), Some((2, 3)));
    assert_eq!(way(net.run(0.2)), None);
}

#[test]
fn section_10_a_route_in_use_outlasts_the_hellos_that_may_be_lost() {
    let mut net = Net::line(&config("aodv", &[("hello_interval", "4")]), 1);
    reply(&mut net, 1, FAR, 20, 2);
    net.offer(0, 1, 0, addr(FAR));
    assert_eq!(way(net.run(2.0 * 4.0 - 0.1)), Some((1, 3)));
    // Section 6.10: a next hop that stays silent is lost, although it never sent a HELLO.
    assert_eq!(way(net.run(0.2)), None);
}

#[test]
fn section_6_2_reverse_traffic_keeps_a_route_only_while_its_next_hop_must_remember_it() {
    let mut net = lone();
    reply(&mut net, 1, FAR, 20, 1);
    let lives = (0..30).take_while(|&id| {
        reply(&mut net, 5, 5, 1, 1);
        net.offer(0, id, FAR, addr(5));
        way(net.run(0.99)).is_some()
    });
    // The delete period of 15 s, less the active route timeout.
    assert_eq!((lives.count(), asked_number(&mut net)), (12, 21));
}

/// Damaged requests tell each of two nodes that their originator lies behind the other.
#[test]
fn section_6_7_a_reply_ends_even_if_the_way_back_is_a_loop() {
    let mut net = Net::line(&config("aodv", &[("enable_hello", "false")]), 2);
    let asked = Packet::encode(&Message::Request(request(1, 8, 0)), &[]).unwrap();
    let answer = |originator| {
        let reply = Reply {
            flags: ReplyFlags::empty(),
            prefix_size: 0,
            hops: 0,
            destination: addr(FAR),
            destination_sequence: 1,
            originator: addr(originator),
            lifetime_ms: 5000,
        };
        Packet::encode(&Message::Reply(reply), &[]).unwrap()
    };
    for (node, other) in [(0, 1), (1, 0)] {
        net.forge(node, addr(other), 1, asked.clone());
    }
    let give = |net: &mut Net, node, ttl, payload| {
        let (source, destination) = (addr(FAR), addr(node));
        net.inject(
            node,
            &Sent { at: net.now, node: FAR, interface: 0, source, destination, ttl, payload },
        );
    };
    give(&mut net, 1, 1, answer(1));
    give(&mut net, 0, 6, answer(7));
    let ttls: Vec<_> = net.run(1.0).log.drain(..).map(|sent| sent.ttl).collect();
    assert_eq!(ttls, [5, 4, 3, 2, 1]);

    // Some implementations send each hop with a TTL of 1.
    give(&mut net, 0, 1, answer(7));
    assert_eq!(net.run(1.0).log.len(), 1);
}

#[test]
fn section_6_5_a_request_older_than_an_invalid_entry_is_still_answered_and_passed_on() {
    for destination in [0, FAR] {
        let mut net = lone();
        reply(&mut net, 1, 7, 50, 2);
        assert_eq!(net.run(5.1).route(0, 7), None);
        give(&mut net, 2, Message::Request(request(3, destination, 0)), &[]);
        let sent = net.run(0.1).log.last().expect("the request was dropped");
        match message(sent) {
            Message::Reply(_) => assert_eq!((destination, sent.destination), (0, addr(2))),
            other => assert!(destination == FAR && matches!(other, Message::Request(_))),
        }
        // A route with so old a number could close a loop.
        assert_eq!(net.route(0, 7), None);
    }
}

#[test]
fn section_6_7_the_reply_is_taken_although_the_entry_has_expired_during_the_search() {
    let mut net = lone();
    reply(&mut net, 1, FAR, 20, 2);
    let asking = Request { flags: RequestFlags::DESTINATION_ONLY, ..request(1, FAR, 0) };
    give(net.run(4.9), 2, Message::Request(asking), &[]);
    let asked = requests(net.run(0.2)).last().unwrap().2.destination_sequence;
    assert_eq!(way(&mut net), None);
    // The destination answers with the number that it is asked for (6.6.1).
    reply(&mut net, 3, FAR, asked, 2);
    assert_eq!(way(&mut net), Some((3, 3)));
}
