//! Link hysteresis (RFC 3626, section 14), and the rerouting of a packet that the link layer lost.

use relaykit::protocol::{DataPacket, Datagram, Routing};
use relaykit::types::{Addr, Time};
use relaykit::wire::olsr::{
    self, Body, Dialect, Header, Hello, LinkBlock, LinkCode, LinkType, Marks, Message,
    NeighbourType, Packet,
};

use super::net::*;

/// Gives a node a HELLO each second at these strengths, or none at 0, and tells after each whether the
/// link is in use.
fn usable_after(settings: &[(&str, &str)], signals: &[i32]) -> Vec<u8> {
    let mut net = Net::line(&config("olsr", settings), 1);
    let code = LinkCode::new(LinkType::Symmetric, NeighbourType::Symmetric, Marks::empty());
    let own = [addr(0)];
    let blocks = [LinkBlock { code, reserved: 0, addrs: own[..].into() }];
    let step = |(sequence, &dbm): (u16, &i32)| {
        let header = Header::new(olsr::HELLO, Time::from_secs(20), addr(1), 1, sequence);
        let hello = Body::Hello(Hello::new(Time::from_secs(1), 3, blocks[..].into()));
        let bytes = Packet::encode(sequence, &[Message::new(header, hello)], Dialect::Rfc).unwrap();
        let datagram = Datagram::new(0, addr(1), Addr::BROADCAST, olsr::PORT, 1, &bytes);
        if dbm != 0 {
            net.nodes[0].handle_datagram(net.now, &datagram.with_signal(dbm.into())).unwrap();
        }
        let neighbours = net.run(0.5).view(0).neighbours.len() as u8;
        net.run(0.5);
        neighbours
    };
    (1..).zip(signals).map(step).collect()
}

#[test]
fn a_link_is_taken_above_the_high_threshold_and_kept_down_to_the_low_one() {
    // The quality goes 0.5, 0.75, 0.88, 0.44, 0.72, 0.36, 0.18, 0.59, 0.79 and 0.90.
    let signals = [-60, -60, -60, 0, -60, 0, 0, -60, -60, -60];
    assert_eq!(usable_after(&[("hysteresis", "true")], &signals), [0, 0, 1, 1, 1, 1, 0, 0, 0, 1]);
    assert_eq!(usable_after(&[], &signals), [1; 10]);
}

#[test]
fn a_weak_packet_counts_as_lost() {
    let settings = [("hysteresis", "true"), ("min_signal", "-78")];
    assert_eq!(usable_after(&settings, &[-70, -70, -70, -80, -80]), [0, 0, 1, 1, 0]);
}

#[test]
fn every_scheme_of_the_family_routes_with_hysteresis() {
    for protocol in ["olsr", "olsr-energy", "olsr-backbone", "olsr-etx"] {
        let mut net = Net::line(&config(protocol, &[("hysteresis", "true")]), 4);
        assert_eq!(net.run(60.0).path(0, 3), Some(vec![0, 1, 2, 3]), "{protocol}");
    }
}

#[test]
fn a_packet_that_the_link_layer_lost_goes_another_way_only_with_reroute() {
    for (reroutes, path) in [("true", Some(vec![0, 2, 1])), ("false", None)] {
        let configs = vec![config("olsr", &[("reroute", reroutes)]); 3];
        let mut net = Net::of(&configs, &[(0, 1), (0, 2), (2, 1)], 1);
        net.run(20.0).cut(0, 1);
        assert_eq!(net.travel(0, 1), path);
    }
}

#[test]
fn a_packet_is_rerouted_at_most_four_times_in_a_row() {
    let mut net = Net::line(&config("olsr", &[("reroute", "true")]), 2);
    let (now, mut packet) = (net.run(20.0).now, DataPacket::local(1, addr(0), addr(1)));
    for failures in 0..7 {
        packet.failures = failures;
        assert_eq!(net.nodes[0].route_packet(now, packet) == Ok(Routing::NoRoute), failures > 4);
    }
}
