//! The two-hop set against a literal reading of RFC 3626, section 8.2.1, whatever HELLOs come.

use std::collections::BTreeMap;

use proptest::prelude::*;
use relaykit::protocol::{Config, Datagram, Node};
use relaykit::types::{Addr, Time};
use relaykit::wire::olsr::*;

const OWN: Addr = Addr(1);
const NEIGHBOUR: Addr = Addr(2);
const KINDS: [(LinkType, NeighbourType); 3] = [
    (LinkType::Symmetric, NeighbourType::Symmetric),
    (LinkType::Symmetric, NeighbourType::Mpr),
    (LinkType::Lost, NeighbourType::NotNeighbour),
];

fn hello(lists: &[Vec<Addr>; 3], validity: Time) -> Vec<u8> {
    let block = |(link, neighbour), addrs| LinkBlock {
        code: LinkCode::new(link, neighbour, Marks::empty()),
        reserved: 0,
        addrs,
    };
    let mut blocks = vec![block(KINDS[0], [OWN][..].into())];
    blocks.extend(KINDS.into_iter().zip(lists).map(|(kind, list)| block(kind, list[..].into())));
    let body = Body::Hello(Hello::new(Time::from_secs(1), 3, blocks[..].into()));
    let message = Message::new(Header::new(HELLO, validity, NEIGHBOUR, 1, 0), body);
    Packet::encode(0, &[message], Dialect::Rfc).unwrap()
}

proptest! {
    #![proptest_config(crate::seeded::cases(200))]

    /// Each step puts some addresses into a list or takes them out, so lists may overlap and need
    /// not rise.
    #[test]
    fn the_two_hop_set_is_the_rfcs(
        steps in prop::collection::vec(
            (prop::collection::vec((0..3usize, 3..20u32, 0..20usize), 0..8), 2..6i64),
            1..40,
        )
    ) {
        let mut node = Node::new(&Config::new("olsr").unwrap(), 1).unwrap();
        node.interface_up(Time::ZERO, 0, OWN, 1500).unwrap();
        let (mut lists, mut tuples) = ([vec![], vec![], vec![]], BTreeMap::new());
        for (second, (edits, validity)) in (0..).zip(steps) {
            for (list, addr, place) in edits {
                let list: &mut Vec<Addr> = &mut lists[list];
                match list.iter().position(|&listed| listed == Addr(addr)) {
                    Some(at) => _ = list.remove(at),
                    None => list.insert(place.min(list.len()), Addr(addr)),
                }
            }
            let (now, validity) = (Time::from_secs(second), Time::from_secs(validity));
            let bytes = hello(&lists, validity);
            node.handle_datagram(now, &Datagram::new(0, NEIGHBOUR, Addr::BROADCAST, PORT, 1, &bytes)).unwrap();

            tuples.retain(|addr, until| *until >= now && !lists[2].contains(addr));
            tuples.extend(lists[..2].iter().flatten().map(|&addr| (addr, now + validity)));
            let routes = node.routes(now).unwrap();
            let mut far: Vec<_> = routes.iter().filter(|route| route.hops == 2).map(|route| route.destination).collect();
            far.sort_unstable();
            prop_assert_eq!(far, tuples.keys().copied().collect::<Vec<_>>());
        }
    }
}
