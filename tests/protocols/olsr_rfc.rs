//! One `olsr` node against single rules of RFC 3626, fed with made-up packets.

use relaykit::types::Addr;
use relaykit::wire::olsr::*;

use super::net::*;
use super::olsr::messages;

const ASYM: u8 = 0x01;
const LOST: u8 = 0x03;
const SYM: u8 = 0x06;
const MPR: u8 = 0x0A;

fn lone() -> Net {
    Net::line(&config("olsr", &[]), 1)
}

fn give(net: &mut Net, sender: usize, header: Header, body: Body) {
    net.forge(
        0,
        addr(sender),
        1,
        Packet::encode(0, &[Message::new(header, body)], Dialect::Rfc).unwrap(),
    );
}

fn hello(net: &mut Net, from: usize, links: &[(u8, usize)]) {
    let addrs: Vec<[Addr; 1]> = links.iter().map(|(_, node)| [addr(*node)]).collect();
    let block = |((code, _), addrs): (&(u8, usize), _)| LinkBlock {
        code: LinkCode(*code),
        reserved: 0,
        addrs,
    };
    let blocks: Vec<_> =
        links.iter().zip(addrs.iter().map(|one| one[..].into())).map(block).collect();
    let body = Body::Hello(Hello::new(secs(2.0), 3, blocks[..].into()));
    give(net, from, Header::new(HELLO, secs(6.0), addr(from), 1, 0), body);
}

/// From node 2, by way of node 1.
fn tc(net: &mut Net, sequence: u16, ansn: u16, advertised: &[usize]) {
    let advertised: Vec<Addr> = advertised.iter().map(|&node| addr(node)).collect();
    let body = Body::Tc(Tc { ansn, advertised: advertised[..].into() });
    give(net, 1, Header::new(TC, secs(15.0), addr(2), 254, sequence), body);
}

fn destinations(net: &mut Net) -> Vec<usize> {
    net.nodes[0].routes(net.now).unwrap().iter().map(|route| index(route.destination)).collect()
}

/// The code under which the next HELLO lists node 1.
fn advertised_code(net: &mut Net) -> Option<u8> {
    net.log.clear();
    while net.log.is_empty() {
        net.run(0.01);
    }
    let Body::Hello(hello) = messages(&net.log[0], Dialect::Rfc).next().unwrap().body else {
        panic!()
    };
    hello.links.iter().find(|block| block.addrs.contains(addr(1))).map(|block| block.code.0)
}

#[test]
fn section_7_a_link_is_heard_then_symmetric_then_lost_then_forgotten() {
    let mut net = lone();
    hello(&mut net, 1, &[]);
    assert_eq!(advertised_code(&mut net), Some(ASYM));
    hello(&mut net, 1, &[(ASYM, 0)]);
    let confirmed = net.now;
    assert_eq!(advertised_code(&mut net), Some(SYM));
    net.run(6.001 - (net.now - confirmed).as_secs_f64());
    assert_eq!(advertised_code(&mut net), Some(LOST));
    assert_eq!(advertised_code(net.run(6.0)), None);
}

#[test]
fn section_7_a_link_is_valid_to_the_last_nanosecond_and_ends_when_the_peer_calls_it_lost() {
    let mut net = lone();
    hello(&mut net, 1, &[(SYM, 0)]);
    assert_eq!(destinations(net.run(6.0)), [1]);
    assert!(destinations(net.run(1e-9)).is_empty());
    hello(&mut net, 1, &[(SYM, 0)]);
    hello(&mut net, 1, &[(LOST, 0)]);
    assert!(destinations(&mut net).is_empty());
}

#[test]
fn section_6_invalid_and_unknown_link_codes_are_ignored() {
    let mut net = lone();
    hello(&mut net, 1, &[(0x02, 0), (0x0E, 0), (0x16, 0)]);
    assert!(destinations(&mut net).is_empty());
    hello(&mut net, 1, &[(SYM, 0), (0x0E, 2), (0x16, 3), (SYM, 4)]);
    assert_eq!(destinations(&mut net), [1, 4]);
}

#[test]
fn section_8_2_an_unmentioned_two_hop_neighbour_lingers_and_a_lost_one_does_not() {
    let mut net = lone();
    hello(&mut net, 1, &[(SYM, 0), (SYM, 2), (SYM, 3), (SYM, 4)]);
    hello(net.run(2.0), 1, &[(SYM, 0), (LOST, 3), (SYM, 4)]);
    hello(net.run(2.0), 1, &[(SYM, 0), (SYM, 5)]);
    assert_eq!(destinations(net.run(2.0)), [1, 2, 4, 5]);
    assert_eq!(destinations(net.run(0.1)), [1, 4, 5]);
    assert_eq!(destinations(net.run(2.0)), [1, 5]);
}

#[test]
fn section_9_5_the_ansn_orders_tcs_across_the_wrap() {
    let mut net = lone();
    hello(&mut net, 1, &[(SYM, 0), (SYM, 2)]);
    tc(&mut net, 1, 65535, &[3]);
    tc(&mut net, 2, 65535, &[4]);
    assert_eq!(destinations(&mut net), [1, 2, 3, 4]);
    tc(&mut net, 3, 0, &[5]);
    tc(&mut net, 4, 65534, &[6]);
    assert_eq!(destinations(&mut net), [1, 2, 5]);
    tc(&mut net, 5, 1, &[]);
    tc(&mut net, 6, 0, &[5]);
    assert_eq!(destinations(&mut net), [1, 2]);
}

#[test]
fn section_9_5_a_tc_from_a_sender_that_is_not_symmetric_is_discarded_and_not_remembered() {
    let mut net = lone();
    tc(&mut net, 1, 1, &[3]);
    hello(&mut net, 1, &[(SYM, 0), (SYM, 2)]);
    assert_eq!(destinations(&mut net), [1, 2]);
    tc(&mut net, 1, 1, &[3]);
    assert_eq!(destinations(&mut net), [1, 2, 3]);
}

#[test]
fn section_3_4_an_unknown_type_is_forwarded_once_unchanged_and_only_for_a_selector() {
    let mut net = lone();
    hello(&mut net, 1, &[(MPR, 0)]);
    hello(&mut net, 2, &[(SYM, 0)]);
    let body = Body::Unknown(b"abcd");
    for (sender, ttl, sequence) in
        [(1, 9, 1), (1, 9, 1), (2, 9, 2), (1, 9, 2), (1, 1, 3), (1, 0, 4)]
    {
        give(&mut net, sender, Header::new(201, secs(6.0), addr(7), ttl, sequence), body);
    }
    net.run(0.5);
    let sent = net.log.iter().flat_map(|sent| messages(sent, Dialect::Rfc));
    let forwarded: Vec<_> = sent.filter(|message| message.header.kind == 201).collect();
    let header = Header { hops: 1, ..Header::new(201, secs(6.0), addr(7), 8, 1) };
    assert_eq!(forwarded, [Message::new(header, body)]);
}

#[test]
fn a_good_message_in_a_bad_packet_changes_nothing() {
    let mut net = lone();
    let own = [addr(0)];
    let blocks = [LinkBlock { code: LinkCode(SYM), reserved: 0, addrs: own[..].into() }];
    let good = Message::new(
        Header::new(HELLO, secs(6.0), addr(1), 1, 0),
        Body::Hello(Hello::new(secs(2.0), 3, blocks[..].into())),
    );
    let mut bytes = Packet::encode(0, &[good, good], Dialect::Rfc).unwrap();
    bytes[4 + 24 + 3] = 99;
    net.forge(0, addr(1), 1, bytes);
    assert_eq!((destinations(&mut net).len(), net.nodes[0].counters().malformed), (0, 1));
}
