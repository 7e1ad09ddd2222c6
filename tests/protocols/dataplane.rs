//! The data plane: holding, rerouting, duplicates, headers that do not fit, and flooded packets.

use relaykit::dataplane::{Action, Content, Frame, Outcome, Packet, Trailer};
use relaykit::protocol::{DropReason, Event, Protocol};
use relaykit::types::{Addr, Motion, Point};

use super::net::{Answer, MTU, Net, addr, config, secs};

const LINE: [(f64, f64); 4] = [(0.0, 0.0), (400.0, 0.0), (800.0, 0.0), (1200.0, 0.0)];
/// The first node has no neighbour that is nearer to the last.
const VOID: [(f64, f64); 5] =
    [(0.0, 0.0), (-100.0, 400.0), (200.0, 700.0), (600.0, 600.0), (900.0, 250.0)];
/// Two paths of two hops from the first node to the last.
const DIAMOND: [(f64, f64); 4] = [(0.0, 0.0), (400.0, 100.0), (400.0, -150.0), (800.0, 0.0)];

fn settled(protocol: &str, settings: &[(&str, &str)], places: &[(f64, f64)]) -> Net {
    let still = |&(x, y)| Motion::new(Point::new(x, y), 0.0, 90.0);
    let mut net =
        Net::moving(&config(protocol, settings), places.iter().map(still).collect(), 500.0, 1);
    net.run(30.0);
    net
}

impl Net {
    fn answer_to(&mut self, node: usize, packet: Packet, trailer: &[u8]) -> Answer {
        self.nodes[node].submit(self.now, packet, trailer).unwrap();
        self.await_answer(node)
    }

    /// Reports the frame of a transmission, and gives the node's next answer.
    fn hand_back(
        &mut self,
        node: usize,
        packet: Packet,
        sent: &Answer,
        outcome: Outcome,
    ) -> Answer {
        let Answer::Transmit { interface, next_hop, trailer } = sent else { panic!("{sent:?}") };
        let attempts = if outcome == Outcome::Unanswered { 7 } else { 0 };
        let frame =
            Frame::new(*interface, *next_hop, outcome, attempts, Content::Packet(packet, trailer));
        self.nodes[node].frame_ended(self.now, frame).unwrap();
        self.await_answer(node)
    }
}

fn next_hop(answer: &Answer) -> Addr {
    let Answer::Transmit { next_hop, .. } = answer else { panic!("{answer:?}") };
    *next_hop
}

#[test]
fn every_protocol_that_routes_delivers_over_three_hops() {
    for protocol in Protocol::all().iter().filter(|it| it.routes() && it.name() != "aodv-cluster") {
        let mut net = settled(protocol.name(), &[], &LINE);
        assert_eq!(net.run(30.0).travel(0, 3), Some(vec![0, 1, 2, 3]), "{}", protocol.name());
    }
}

#[test]
fn a_packet_that_waits_in_vain_has_the_reason_of_its_protocol() {
    use DropReason::*;
    for (protocol, reason) in
        [("olsr", NoRoute), ("olsr-backbone", NoRoute), ("aodv", SearchFailed)]
    {
        let mut net = settled(protocol, &[], &[(0.0, 0.0), (5000.0, 0.0)]);
        let packet = net.packet(0, 1);
        assert_eq!(net.follow(0, packet).1, Answer::Drop(reason), "{protocol}");
    }
}

#[test]
fn a_full_queue_of_held_packets_is_a_queue_drop_and_a_warning_names_the_limit() {
    let mut net = settled("olsr-backbone", &[], &[(0.0, 0.0), (5000.0, 0.0)]);
    for _ in 0..65 {
        let packet = net.packet(0, 1);
        net.nodes[0].submit(net.now, packet, &[]).unwrap();
    }
    net.drain(0);
    assert_eq!(net.answers, [(0, Answer::Drop(DropReason::QueueFull))]);
    assert!(net.nodes[0].warnings().iter().any(|it| it.contains("64 for one destination")));
    net.down(0, 0);
    assert_eq!(net.answers[1..], vec![(0, Answer::Drop(DropReason::NodeDown)); 64]);
}

#[test]
fn a_packet_for_a_second_interface_is_released_as_soon_as_its_node_is_located() {
    let wait_for = |interface: u32| {
        let mut net = settled("olsr-backbone", &[], &LINE);
        net.up(3, 1, MTU);
        net.run(20.0);
        // The table would otherwise serve: after three failures a packet is held, and its node is sought.
        let mut packet = net.packet(0, 3);
        packet.destination = Addr(addr(3).0 + (interface << 16));
        let (mut answer, start) = (net.answer_to(0, packet, &[]), net.now);
        while net.now == start {
            answer = net.hand_back(0, packet, &answer, Outcome::Unanswered);
        }
        net.now - start
    };
    assert!(wait_for(0) < secs(0.2));
    assert_eq!(wait_for(1), wait_for(0));
}

#[test]
fn a_failed_packet_is_rerouted_only_with_reroute() {
    for protocol in ["olsr", "gpsr"] {
        let mut net = settled(protocol, &[("reroute", "false")], &DIAMOND);
        let packet = net.packet(0, 3);
        let first = net.answer_to(0, packet, &[]);
        assert_eq!(
            net.hand_back(0, packet, &first, Outcome::Unanswered),
            Answer::Drop(DropReason::LinkFailed)
        );

        let mut net = settled(protocol, &[("reroute", "true")], &DIAMOND);
        let first = net.answer_to(0, packet, &[]);
        let second = net.hand_back(0, packet, &first, Outcome::Unanswered);
        assert_ne!(next_hop(&first), next_hop(&second), "{protocol}");
    }
}

#[test]
fn a_packet_is_rerouted_at_most_four_times_in_a_row() {
    let crowd: Vec<_> = [(0.0, 0.0), (800.0, 0.0)]
        .into_iter()
        .chain((0..9).map(|n| (400.0, 10.0 * f64::from(n))))
        .collect();
    let mut net = settled("gpsr", &[("reroute", "true")], &crowd);
    let packet = net.packet(0, 1);
    let mut answer = net.answer_to(0, packet, &[]);
    for _ in 0..5 {
        answer = net.hand_back(0, packet, &answer, Outcome::Unanswered);
    }
    assert_eq!(answer, Answer::Drop(DropReason::LinkFailed));
}

#[test]
fn a_broken_link_recalls_the_packets_that_are_queued_for_it() {
    for protocol in ["olsr", "gpsr", "olsr-backbone"] {
        let mut net =
            settled(protocol, &[("reroute", "true")], &[&[(-400.0, 0.0)], &DIAMOND[..]].concat());
        let packet = net.packet(0, 4);
        let Answer::Transmit { trailer, .. } = net.answer_to(0, packet, &[]) else { panic!() };
        let packet = packet.via(0, addr(0));
        let queued = net.answer_to(1, packet, &trailer);
        let broken = next_hop(&queued);
        for _ in 0..3 {
            let frame = Frame::new(0, broken, Outcome::Unanswered, 7, Content::Unknown);
            net.nodes[1].frame_ended(net.now, frame).unwrap();
            assert!(
                matches!(net.nodes[1].poll(), Some(Action::Recall { neighbour, .. }) if neighbour == broken)
            );
        }
        assert_ne!(
            next_hop(&net.hand_back(1, packet, &queued, Outcome::Recalled)),
            broken,
            "{protocol}"
        );
    }
}

#[test]
fn a_recalled_packet_with_no_other_way_keeps_its_next_hop_but_not_for_ever() {
    let mut net = settled("olsr", &[("reroute", "true")], &LINE);
    let (failed, queued) = (net.packet(0, 3), net.packet(0, 3));
    let sent = net.answer_to(0, failed, &[]);
    assert_eq!(
        net.hand_back(0, failed, &sent, Outcome::Unanswered),
        Answer::Drop(DropReason::LinkFailed)
    );
    // The failures of other packets use up none of its chances.
    for _ in 0..20 {
        assert_eq!(net.hand_back(0, queued, &sent, Outcome::Recalled), sent);
    }
    let silence = Frame::new(0, next_hop(&sent), Outcome::Unanswered, 7, Content::Unknown);
    net.nodes[0].frame_ended(net.now, silence).unwrap();
    for _ in 0..8 {
        assert_eq!(net.hand_back(0, queued, &sent, Outcome::Recalled), sent);
    }
    assert_eq!(
        net.hand_back(0, queued, &sent, Outcome::Recalled),
        Answer::Drop(DropReason::LinkFailed)
    );
}

#[test]
fn a_drop_from_the_link_layers_queue_breaks_no_link() {
    let mut net = settled("olsr", &[("reroute", "true")], &LINE);
    let packet = net.packet(0, 3);
    let sent = net.answer_to(0, packet, &[]);
    assert_eq!(
        net.hand_back(0, packet, &sent, Outcome::Discarded),
        Answer::Drop(DropReason::QueueFull)
    );
    assert_eq!(net.travel(0, 3), Some(vec![0, 1, 2, 3]));
}

#[test]
fn a_packet_that_was_rerouted_for_a_lost_acknowledgement_arrives_once_at_any_size() {
    for protocol in ["olsr", "aodv", "gpsr", "olsr-backbone"] {
        for size in [100, MTU] {
            let mut net = settled(protocol, &[("reroute", "true")], &DIAMOND);
            let mut packet = net.packet(0, 3);
            packet.size = size;
            let first = net.answer_to(0, packet, &[]);
            let second = net.hand_back(0, packet, &first, Outcome::Unanswered);
            let ends = [first, second].map(|mut answer| {
                let mut from = 0;
                while let Answer::Transmit { next_hop, trailer, .. } = answer {
                    let at = super::net::index(next_hop);
                    answer = net.answer_to(at, packet.via(0, addr(from)), &trailer);
                    from = at;
                }
                answer
            });
            assert_eq!(
                ends,
                [Answer::Deliver, Answer::Drop(DropReason::Duplicate)],
                "{protocol}, {size}"
            );
        }
    }
}

#[test]
fn a_packet_that_fills_the_mtu_goes_without_a_header_where_it_needs_none() {
    for protocol in ["gpsr", "olsr-backbone"] {
        let mut net = settled(protocol, &[], &LINE);
        let mut packet = net.packet(0, 3);
        packet.size = MTU;
        assert_eq!(net.follow(0, packet), (vec![0, 1, 2, 3], Answer::Deliver), "{protocol}");
        assert_eq!(net.nodes[3].totals().trailers_received, 0);
        // It can never circle, since no node takes it twice.
        assert_eq!(
            net.answer_to(1, packet.via(0, addr(2)), &[]),
            Answer::Drop(DropReason::Duplicate)
        );
    }
}

#[test]
fn a_packet_that_fills_the_mtu_is_split_to_go_round_a_void_or_else_is_dropped() {
    let mut net = settled("gpsr", &[], &VOID);
    let mut packet = net.packet(0, 4);
    packet.size = MTU;
    assert_eq!(net.follow(0, packet), (vec![0], Answer::Drop(DropReason::NoRoomForHeader)));
    (packet.id, packet.may_split) = (Some(99), true);
    assert_eq!(net.follow(0, packet), (vec![0], Answer::Split(MTU - Trailer::MAX_LEN)));
    for fragment in [(0, 1400), (1400, u32::MAX)] {
        (packet.size, packet.fragment) = (MTU - Trailer::MAX_LEN, fragment);
        assert_eq!(net.follow(0, packet), (vec![0, 1, 2, 3, 4], Answer::Deliver));
    }
}

#[test]
fn a_packet_is_dropped_at_its_hop_limit_and_past_its_deadline() {
    let mut net = settled("aodv", &[], &LINE);
    let mut late = net.packet(0, 3);
    // The search takes longer than this.
    late.deadline = Some(net.now + secs(0.1));
    assert_eq!(net.follow(0, late), (vec![0], Answer::Drop(DropReason::DeadlinePassed)));
    let mut short = net.packet(0, 3);
    (short.hops_left, short.deadline) = (Some(2), Some(net.now));
    assert_eq!(net.follow(0, short), (vec![0, 1, 2], Answer::Drop(DropReason::HopLimit)));
}

#[test]
fn a_flooded_packet_reaches_the_nodes_within_its_hop_limit_once_and_goes_no_farther() {
    let line: Vec<_> = (0..7).map(|n| (400.0 * f64::from(n), 0.0)).collect();
    for protocol in Protocol::all().iter().filter(|it| it.broadcasts()) {
        for limit in [1, 3, 255] {
            let mut net = settled(protocol.name(), &[], &line);
            net.run(30.0).events.clear();
            net.log.clear();
            net.nodes[0].flood_packet(net.now, b"an IP packet", limit).unwrap();
            net.drain(0);
            let received = net.run(3.0).events.iter().filter_map(|(node, event)| match event {
                Event::Delivered(it) if it.is_packet && it.payload == b"an IP packet" => {
                    Some(*node)
                }
                _ => None,
            });
            let mut received: Vec<_> = received.collect();
            received.sort_unstable();
            let name = protocol.name();
            assert_eq!(received, Vec::from_iter(1..=usize::from(limit).min(6)), "{name}, {limit}");
            let senders =
                net.log.iter().filter(|it| it.payload.windows(12).any(|it| it == b"an IP packet"));
            assert!(senders.into_iter().all(|sent| sent.node < limit.into()), "{name}, {limit}");
        }
    }
}
