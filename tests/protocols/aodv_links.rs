//! How AODV nodes notice that a link is there, and that it is gone.

use relaykit::dataplane::{Content, Frame, Outcome};
use relaykit::types::Addr;
use relaykit::wire::aodv::Message;

use super::aodv::message;
use super::net::*;

fn errors(net: &Net) -> usize {
    net.log.iter().filter(|sent| matches!(message(sent), Message::Error(_))).count()
}

/// RFC 3561, 6.10. Searches stand in for every HELLO here, and the link layer reports nothing.
#[test]
fn a_busy_node_notices_that_its_next_hop_has_gone() {
    let [source, near, destination, detour, further, searcher] = std::array::from_fn(|node| node);
    let edges = [
        (source, near),
        (near, destination),
        (source, detour),
        (detour, further),
        (further, destination),
        (searcher, source),
    ];
    for seed in 0..5 {
        let settings = config("aodv", &[("ttl_start", "35"), ("rreq_rate_limit", "100")]);
        let mut net = Net::of(&vec![settings; 6], &edges, seed);
        net.reports_failures = false;
        let mut lost = 0;
        for step in 0..280 {
            if step % 2 == 0 {
                net.offer(searcher, 0, searcher, addr(100 + step));
            }
            if step == 40 {
                assert_eq!(net.path(source, destination), Some(vec![source, near, destination]));
                net.cut(near, destination);
            }
            lost += usize::from(!net.carry(source, destination) && step >= 40);
            net.run(0.25);
        }
        // Two seconds of allowed silence at four packets a second, and one that starts the search.
        assert!((1..=10).contains(&lost), "{lost} lost with seed {seed}");
    }
}

/// Section 6.9: a link is lost only when nothing at all has come over it.
#[test]
fn data_counts_as_hearing_a_neighbour() {
    let mut net = Net::line(&config("aodv", &[]), 4);
    assert!(net.run(3.0).discover(0, 3) && net.discover(3, 0));
    net.broadcast_loss = 0.3;
    for _ in 0..1200 {
        assert!(net.carry(0, 3) && net.carry(3, 0));
        net.run(0.25);
    }
    assert_eq!(errors(&net), 0);
}

#[test]
fn a_gateway_forwards_to_ad_hoc_nodes_inside_the_network_that_it_announces() {
    let mut net = Net::line(&config("aodv", &[]), 3);
    net.nodes[1].add_network(Addr(0x0A00_0000), 8).unwrap();
    net.run(3.0);
    assert!(net.discover(0, 2) && net.discover(1, 2));
}

/// RFC 3561, 6.8. Under TCP, data frames fail all the time through collisions.
#[test]
fn only_the_failure_of_a_reply_itself_blacklists_its_next_hop() {
    for is_reply_lost in [false, true] {
        let mut net = Net::line(&config("aodv", &[("enable_hello", "false")]), 2);
        net.offer(0, 1, 0, addr(1));
        let reply = loop {
            net.run(0.001);
            if let Some(sent) = net.log.iter().find(|sent| sent.node == 1) {
                break sent.payload.clone();
            }
        };
        let data = Content::Packet(net.packet(1, 0), &[]);
        let content = if is_reply_lost { Content::Datagram(&reply) } else { data };
        let frame = Frame::new(0, addr(0), Outcome::Unanswered, 7, content);
        net.nodes[1].frame_ended(net.now, frame).unwrap();
        net.run(0.1).nodes[0].handle_link_failure(secs(0.2), 0, addr(1)).unwrap();
        net.now = secs(0.2);
        net.offer(0, 2, 0, addr(1));
        assert_eq!(net.run(2.0).route(0, 1).is_none(), is_reply_lost);
    }
}
