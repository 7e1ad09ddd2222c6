//! A node counts what it drops past a limit, and refuses impossible times and places.

use relaykit::protocol::{Config, DataPacket, Datagram, Error, Node, Protocol, Routing, Scope};
use relaykit::types::{Addr, Motion, Point, Time};
use relaykit::wire::olsr::{
    self, Body, Dialect, Header, Hello, LinkBlock, LinkCode, LinkType, Marks, NeighbourType, Tc,
};
use relaykit::wire::{aodv, clsf};

use crate::net::{MTU, WITHOUT_HELLOS};

const OWN: Addr = Addr(1);
const PEER: Addr = Addr(2);
const NOW: Time = Time::from_secs(10);

fn node_at(protocol: &str, addr: Addr) -> Node {
    let mut node = Node::new(&Config::new(protocol).unwrap(), addr.0.into()).unwrap();
    node.set_motion(Time::ZERO, Motion::new(Point::default(), 20.0, 90.0)).unwrap();
    node.interface_up(Time::ZERO, 0, addr, MTU).unwrap();
    node
}

/// Returns how much the node has dropped so far. Its output is drained, so none of that is.
fn give(node: &mut Node, source: Addr, payload: &[u8]) -> u64 {
    let datagram = Datagram::new(0, source, Addr::BROADCAST, node.protocol().port(), 1, payload);
    node.handle_datagram(NOW, &datagram).unwrap();
    while node.poll_datagram().is_some() || node.poll_event().is_some() {}
    assert_eq!(node.counters().malformed, 0);
    node.counters().over_limit
}

fn give_olsr(node: &mut Node, kind: u8, originator: Addr, sequence: u16, body: Body) -> u64 {
    let header = Header::new(kind, Time::from_secs(60), originator, 1, sequence);
    let bytes = olsr::Packet::encode(0, &[olsr::Message::new(header, body)], Dialect::Rfc);
    give(node, PEER, &bytes.unwrap())
}

/// The peer says that these are its symmetric neighbours.
fn give_links(node: &mut Node, addrs: &[Addr]) -> u64 {
    let code = LinkCode::new(LinkType::Symmetric, NeighbourType::Symmetric, Marks::empty());
    let blocks = [LinkBlock { code, reserved: 0, addrs: addrs.into() }];
    let hello = Hello::new(Time::from_secs(2), 3, blocks[..].into());
    give_olsr(node, olsr::HELLO, PEER, 0, Body::Hello(hello))
}

fn olsr_with_peer() -> Node {
    let mut node = node_at("olsr", OWN);
    give_links(&mut node, &[OWN]);
    node
}

/// The `batch`th run of `count` addresses.
fn strangers(batch: u32, count: u32) -> Vec<Addr> {
    (0..count).map(|n| Addr(0x0B00_0000 + batch * count + n)).collect()
}

#[test]
fn neighbours_past_2048_are_counted() {
    for protocol in
        Protocol::all().iter().map(Protocol::name).filter(|name| !WITHOUT_HELLOS.contains(name))
    {
        let mut node = node_at(protocol, OWN);
        for (before, addr) in (0u64..).zip(strangers(0, 2050)) {
            let mut stranger = node_at(protocol, addr);
            let hello = loop {
                stranger.handle_timeout(stranger.deadline().unwrap()).unwrap();
                if let Some(datagram) = stranger.poll_datagram() {
                    break datagram.payload.to_vec();
                }
            };
            let dropped = give(&mut node, addr, &hello);
            assert_eq!(dropped, (before + 1).saturating_sub(2048), "{protocol}");
        }
    }
}

/// In a crowd a HELLO comes in parts, and each part leaves the others' links to expire in their own time.
#[test]
fn a_link_between_two_neighbours_in_a_crowd_takes_under_two_bytes() {
    let crowd = strangers(0, 600);
    let code = LinkCode::new(LinkType::Symmetric, NeighbourType::Symmetric, Marks::empty());
    let (before, mut node) = (crate::heap::live(), node_at("olsr", OWN));
    for (&sender, part) in
        crowd.iter().flat_map(|sender| crowd.chunks(300).map(move |part| (sender, part)))
    {
        let addrs = [part, &[OWN]].concat();
        let blocks = [LinkBlock { code, reserved: 0, addrs: addrs[..].into() }];
        let header = Header::new(olsr::HELLO, Time::from_secs(6), sender, 1, 0);
        let hello = Body::Hello(Hello::new(Time::from_secs(2), 3, blocks[..].into()));
        give(
            &mut node,
            sender,
            &olsr::Packet::encode(0, &[olsr::Message::new(header, hello)], Dialect::Rfc).unwrap(),
        );
    }
    assert!(crate::heap::live() - before < 2 * 600 * 600);
    assert!(node.tuples(NOW).unwrap().len() >= 600 * 600);
}

#[test]
fn two_hop_neighbours_past_16384_are_counted() {
    let mut node = olsr_with_peer();
    assert_eq!(give_links(&mut node, &strangers(0, 16_000)), 0);
    assert!(give_links(&mut node, &strangers(1, 16_000)) > 0);
    assert!((16_000..=16_384).contains(&node.routes(NOW).unwrap().len()));
}

#[test]
fn topology_tuples_past_the_limit_are_counted() {
    let (mut node, advertised) = (olsr_with_peer(), strangers(0, 16_000));
    let fitting = (1 << 20) / 16_001;
    for (before, originator) in (0u64..).zip(strangers(1000, fitting + 2)) {
        let tc = Body::Tc(Tc { ansn: 0, advertised: advertised[..].into() });
        let dropped = give_olsr(&mut node, olsr::TC, originator, 0, tc);
        assert_eq!(dropped, (before + 1).saturating_sub(fitting.into()));
    }
}

#[test]
fn interface_addresses_and_networks_past_65536_are_counted() {
    let (mut mids, mut hnas) = (olsr_with_peer(), olsr_with_peer());
    for batch in 0..17 {
        let addrs = strangers(batch.into(), 4096);
        let pairs: Vec<_> = addrs.iter().flat_map(|&addr| [addr, Addr::BROADCAST]).collect();
        let dropped = [
            give_olsr(&mut mids, olsr::MID, PEER, batch, Body::Mid(addrs[..].into())),
            give_olsr(&mut hnas, olsr::HNA, PEER, batch, Body::Hna(pairs[..].into())),
        ];
        assert_eq!(dropped, [u64::from(batch == 16); 2]);
    }
}

#[test]
fn messages_past_a_full_duplicate_set_are_counted() {
    let (mut olsr, mut aodv) = (olsr_with_peer(), node_at("aodv", OWN));
    let mut flood = node_at("flood", OWN);
    for n in 0..(1 << 18) + 1 {
        let source = Addr(100 + (n >> 16));
        let request = aodv::Message::Request(aodv::Request {
            flags: aodv::RequestFlags::empty(),
            hops: 1,
            id: n,
            destination: Addr(9),
            destination_sequence: 0,
            originator: source,
            originator_sequence: n,
        });
        let broadcast = clsf::Message::Broadcast(clsf::Broadcast {
            sender: PEER,
            source,
            sequence: n,
            hops: 0,
            last_head: Addr::NONE,
            head_sequence: 0,
            hops_since_head: 0,
            relays: Default::default(),
            payload: &[],
        });
        let dropped = [
            give_olsr(&mut olsr, 100, source, n as u16, Body::Unknown(&[])),
            give(&mut aodv, PEER, &aodv::Packet::encode(&request, &[]).unwrap()),
        ];
        assert_eq!(dropped, [u64::from(n >> 18); 2]);
        // Of what flood would forward, 4,096 wait out their jitter and the rest are dropped.
        let dropped = give(&mut flood, PEER, &broadcast.encode().unwrap());
        assert_eq!(dropped, u64::from(n + 1).saturating_sub(4096));
    }
    let before = flood.counters().over_limit;
    flood.send_message(NOW, Scope::All, &[]).unwrap();
    assert_eq!((flood.counters().over_limit - before, flood.poll_datagram()), (1, None));
}

#[test]
fn ip_broadcasts_past_a_full_duplicate_set_are_counted() {
    let mut node = node_at("aodv", OWN);
    for id in 0..(1 << 18) + 1 {
        let routing = node.route_packet(NOW, DataPacket::forwarded(id, PEER, Addr::BROADCAST));
        assert_eq!(routing == Ok(Routing::NoRoute), id == 1 << 18);
        assert_eq!(node.counters().over_limit, id >> 18);
    }
}

#[test]
fn datagrams_that_the_host_leaves_waiting_are_counted_past_4096() {
    let mut node = node_at("flood", OWN);
    (0..4100).for_each(|_| assert!(node.send_message(NOW, Scope::All, &[]).is_ok()));
    assert_eq!(std::iter::from_fn(|| node.poll_datagram().map(drop)).count(), 4096);
    assert_eq!(node.counters().over_limit, 4);
}

#[test]
fn every_call_refuses_an_earlier_time() {
    for protocol in Protocol::all() {
        let (mut node, then) = (node_at(protocol.name(), OWN), NOW - Time::from_nanos(1));
        node.handle_timeout(NOW).unwrap();
        let datagram = Datagram::new(0, PEER, OWN, protocol.port(), 1, &[]);
        let mut results = vec![
            node.interface_up(then, 1, Addr(3), MTU),
            node.interface_down(then, 0),
            node.set_motion(then, Motion::new(Point::default(), 0.0, 0.0)),
            node.handle_datagram(then, &datagram),
            node.handle_timeout(then),
            node.handle_link_failure(then, 0, PEER),
            node.route_packet(then, DataPacket::local(0, OWN, PEER)).map(drop),
            node.route(then, PEER).map(drop),
            node.routes(then).map(drop),
            node.view(then).map(drop),
        ];
        if protocol.broadcasts() {
            results.push(node.send_message(then, Scope::All, &[]).map(drop));
        }
        let refusal = Err(Error::TimeWentBackwards { last: NOW, now: then });
        assert!(results.iter().all(|result| *result == refusal), "{results:?}");
        assert_eq!((node.address(), node.counters().malformed), (Some(OWN), 0));
    }
}

#[test]
fn motion_that_is_not_finite_is_refused_and_leaves_the_clock() {
    for protocol in Protocol::all() {
        let mut node = node_at(protocol.name(), OWN);
        for (field, bad) in (0..4).flat_map(|field| [(field, f64::NAN), (field, f64::INFINITY)]) {
            let [x, y, speed, heading] =
                std::array::from_fn(|n| if n == field { bad } else { 1.0 });
            let result = node.set_motion(NOW, Motion::new(Point::new(x, y), speed, heading));
            assert!(matches!(result, Err(Error::Argument(_))), "{field}: {bad}");
        }
        assert_eq!(node.handle_timeout(Time::ZERO), Ok(()));
    }
}
