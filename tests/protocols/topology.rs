//! The topology set and its routes against a literal reading of RFC 3626, sections 9.5 and 10.

use std::collections::BTreeMap;

use proptest::prelude::*;
use relaykit::protocol::{Datagram, Node};
use relaykit::types::{Addr, Time};
use relaykit::wire::olsr::*;

use super::net::config;

const OWN: Addr = Addr(1);
const NEIGHBOUR: Addr = Addr(2);
const TWO_HOP: u32 = 3;

fn give(node: &mut Node, now: Time, header: Header, body: Body) {
    let bytes = Packet::encode(0, &[Message::new(header, body)], Dialect::Rfc).unwrap();
    let datagram = Datagram::new(0, NEIGHBOUR, Addr::BROADCAST, PORT, 1, &bytes);
    node.handle_datagram(now, &datagram).unwrap();
}

/// Hops by address, over the links from the one two-hop neighbour on.
fn distances(links: &BTreeMap<(u32, u32), Time>) -> BTreeMap<u32, u32> {
    let mut found = BTreeMap::from([(TWO_HOP, 2)]);
    for hops in 2..20 {
        for (from, to) in links.keys() {
            if found.get(from) == Some(&hops) {
                found.entry(*to).or_insert(hops + 1);
            }
        }
    }
    found
}

proptest! {
    #![proptest_config(crate::seeded::cases(150))]

    /// TCs are short and long, in and out of order, repeated, partial, late and of any validity.
    /// Single routes are looked up between them, in any order.
    #[test]
    fn routes_follow_the_rfcs_topology_set(
        tcs in prop::collection::vec(
            (3..7u32, 0..3u16, prop_oneof![0..8u32, 0..1u32 << 14], any::<bool>(), 1..12i64, 0..4i64, prop::collection::vec(3..18u32, 0..3)),
            1..60,
        )
    ) {
        let mut node = Node::new(&config("olsr", &[]), 1).unwrap();
        node.interface_up(Time::ZERO, 0, OWN, 1500).unwrap();
        let code = LinkCode::new(LinkType::Symmetric, NeighbourType::Symmetric, Marks::empty());
        let blocks = [LinkBlock { code, reserved: 0, addrs: [OWN, Addr(TWO_HOP)][..].into() }];
        let hello = Body::Hello(Hello::new(Time::from_secs(1), 3, blocks[..].into()));
        give(&mut node, Time::ZERO, Header::new(HELLO, Time::from_secs(999), NEIGHBOUR, 1, 0), hello);

        let (mut now, mut links, mut numbers) = (Time::ZERO, BTreeMap::new(), BTreeMap::new());
        for (sequence, (from, ansn, set, falling, validity, wait, asked)) in (0..).zip(tcs) {
            let mut listed: Vec<_> = (0..14).filter(|bit| set >> bit & 1 == 1).map(|bit| Addr(bit + 4)).collect();
            if falling {
                listed.reverse();
            }
            let header = Header::new(TC, Time::from_secs(validity), Addr(from), 1, sequence);
            give(&mut node, now, header, Body::Tc(Tc { ansn, advertised: listed[..].into() }));

            let until = now + header.validity();
            let known = numbers.get(&from).filter(|(_, until)| *until >= now).map(|(ansn, _)| *ansn);
            if known <= Some(ansn) {
                links.retain(|&(last, _), _| last != from || known == Some(ansn));
                links.extend(listed.iter().map(|to| ((from, to.0), until)));
                let held = links.range((from, 0)..(from + 1, 0)).map(|(_, until)| *until);
                numbers.insert(from, (ansn, held.fold(until, Time::max)));
            }
            for wait in [0, wait] {
                now += Time::from_secs(wait);
                links.retain(|_, until| *until >= now);
                let expected = distances(&links);
                for to in &asked {
                    let hops = node.route(now, Addr(*to)).unwrap().map(|route| route.hops);
                    prop_assert_eq!(hops, expected.get(to).copied(), "to {} at {}", to, now);
                }
            }
        }
    }
}
