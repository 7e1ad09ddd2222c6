//! Datagrams, given to every codec and to the live nodes of any protocol, with any settings.
//!
//! An input is tried whole as a datagram, and then read as a script for a small network. The script
//! can alter what the nodes have really sent, which reaches further than bytes made from nothing.
#![no_main]

mod codecs;
mod net;

use net::{NODES, Net, Sent};
use relaykit::protocol::{Carried, Config, DataPacket, Protocol, Routing, Scope};
use relaykit::types::{Addr, Motion, Point, Time};
use relaykit::wire::olsr::Direction;
use relaykit_fuzz::Input;

const MOST_STEPS: usize = 64;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    codecs::check(bytes);
    let input = &mut Input(bytes);
    let Some(mut net) = Net::new(&config(input)) else { return };
    net.run(Time::from_secs(input.pick(&[8, 0, 3])));
    for _ in 0..MOST_STEPS {
        if !input.is_empty() {
            step(&mut net, input);
        }
    }
    net.observe();
    net.run(Time::from_secs(3));
    net.observe();
});

fn config(input: &mut Input) -> Config {
    let mut config =
        Config::new(Protocol::all()[input.below(Protocol::all().len())].name()).unwrap();
    let settings: Vec<_> = config.settings().collect();
    for _ in 0..input.below(4) {
        let setting = input.pick(&settings);
        let _ = config.set(setting.name(), &input.value(&setting.accepts()));
    }
    config
}

fn step(net: &mut Net, input: &mut Input) {
    let (at, now) = (input.below(NODES), net.now);
    let node = &mut net.nodes[at];
    match input.below(16) {
        0..2 => {
            let (source, ttl, mut payload) =
                (Addr(input.any()), input.any(), input.bytes().to_vec());
            if node.protocol().port() == relaykit::wire::olsr::PORT && payload.len() > 2 {
                let length = payload.len() as u16;
                payload[..2].copy_from_slice(&length.to_be_bytes());
            }
            codecs::check(&payload);
            net.give(at, &Sent { source, destination: Addr::BROADCAST, ttl, payload });
        }
        2..7 if !net.log.is_empty() => {
            let back = input.below(net.log.len().min(256));
            let sent = altered(net.log[net.log.len() - 1 - back].clone(), input);
            codecs::check(&sent.payload);
            net.give(at, &sent);
        }
        7 => {
            let (id, source, destination) = (input.any(), Addr(input.any()), Addr(input.any()));
            let packet = input.pick(&[
                DataPacket::local(id, net::addr(at), destination),
                DataPacket::forwarded(id, source, destination),
            ]);
            node.route_packet(now, packet).unwrap();
        }
        8 => drop(node.send_message(now, scope(input), input.bytes())),
        9 => {
            let neighbour = Addr(input.any());
            let _ = node.handle_unicast(now, 0, neighbour, input.any(), input.pick(&[false, true]));
            let _ = node.handle_link_failure(now, 0, neighbour);
        }
        14 => carry(net, at, input),
        10 => {
            let motion =
                Motion::new(Point::new(input.any(), input.any()), input.any(), input.any());
            let _ = node.set_motion(now, motion);
            let _ = (node.set_energy(input.any()), node.set_weight(input.any()));
        }
        11 => {
            let interface = input.pick(&[0, 1]);
            if node.interface_down(now, interface).is_err() {
                let _ =
                    node.interface_up(now, interface, Addr(input.any()), input.pick(&[1500, 128]));
            }
        }
        12 => drop(node.add_network(Addr(input.any()), input.byte())),
        13 => net.observe(),
        _ => net.run(Time::from_millis(input.pick(&[1000, 1, 50, 300, 2500, 7000, 40_000]))),
    }
    net.drain(at);
}

/// Takes a packet from hop to hop, and may damage its header on the way.
fn carry(net: &mut Net, mut at: usize, input: &mut Input) {
    let mut packet = DataPacket::local(input.any(), net::addr(at), Addr(input.any()));
    let mut carried = Carried::default();
    carried.destination = Some(Point::new(input.any(), input.any()));
    for _ in 0..8 {
        let routing = net.nodes[at].route_carried(net.now, packet, &mut carried);
        assert!(carried.header.len() <= Carried::MAX_HEADER);
        net.drain(at);
        let Ok(Routing::Forward(route)) = routing else { return };
        let place = input.below(Carried::MAX_HEADER);
        match (input.below(4), carried.header.get_mut(place)) {
            (1, Some(byte)) => *byte = input.byte(),
            (2, _) => carried.header.truncate(place),
            _ => {}
        }
        match input.rarely() {
            true => packet.failures += 1,
            false => (at, packet.forwarded) = ((route.next_hop.0 as usize - 1) % NODES, true),
        }
    }
}

fn altered(mut sent: Sent, input: &mut Input) -> Sent {
    for _ in 0..input.below(6) {
        let at = input.below(sent.payload.len().clamp(1, 256));
        match (input.below(8), sent.payload.get_mut(at)) {
            (0, _) => sent.source = Addr(input.any()),
            (1, _) => (sent.destination, sent.ttl) = (Addr(input.any()), input.any()),
            (2, _) => sent.payload.truncate(at),
            (3, _) => sent.payload.extend(input.bytes()),
            (_, Some(byte)) => *byte = input.byte(),
            (_, None) => {}
        }
    }
    sent
}

fn scope(input: &mut Input) -> Scope {
    let (centre, radius) = (Point::new(input.any(), input.any()), input.any());
    let chain = Scope::Chain(Direction::from_bits_retain(input.byte() & 0xF0));
    let areas = [Scope::GeoAnycast { centre, radius }, Scope::GeoBroadcast { centre, radius }];
    input.pick(&[Scope::All, chain, areas[0], areas[1]])
}
