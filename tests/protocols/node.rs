//! What holds for a node of every protocol.

use relaykit::protocol::{Config, DataPacket, Datagram, Error, Node, Protocol, Role, Scope};
use relaykit::types::{Addr, Motion, Point, Time};

use super::net::*;

fn configs() -> impl Iterator<Item = Config> {
    Protocol::all().iter().map(|protocol| config(protocol.name(), &[]))
}

/// Vehicles that overtake and meet each other, with loss.
fn traffic(config: &Config) -> Net {
    let vehicle = |n: u32| {
        Motion::new(
            Point::new(f64::from(n * 137 % 1500), 0.0),
            f64::from(5 + n * 7 % 20),
            [90.0, 90.0, 270.0][n as usize % 3],
        )
    };
    let mut net = Net::moving(config, (0..16).map(vehicle).collect(), 500.0, 5);
    net.loss = 0.1;
    net
}

/// One second, with a unicast packet and a broadcast where the protocol has them.
fn step(net: &mut Net, second: usize) {
    let (from, to) = (second % 16, second * 5 % 16);
    net.nodes[from]
        .route_packet(net.now, DataPacket::local(second as u64, addr(from), addr(to)))
        .unwrap();
    if net.nodes[from].protocol().broadcasts() {
        net.nodes[from].send_message(net.now, Scope::All, b"x").unwrap();
    }
    net.drain(from);
}

#[test]
fn observing_a_node_changes_nothing_that_it_sends() {
    for config in configs() {
        let (mut quiet, mut watched) = (traffic(&config), traffic(&config));
        for second in 0..60 {
            step(quiet.run(1.0), second);
            for _ in 0..8 {
                watched.run(0.125).views();
                watched.nodes.iter_mut().for_each(|node| drop(node.routes(watched.now)));
            }
            step(&mut watched, second);
        }
        assert!(quiet.log.len() > 60 && quiet.log == watched.log, "{}", config.protocol().name());
        assert_eq!(quiet.events, watched.events);
    }
}

#[test]
fn truncated_packets_are_counted_and_harm_no_state() {
    for config in configs() {
        let (mut clean, mut fed) = (traffic(&config), traffic(&config));
        let mut truncated = 0;
        for second in 0..20 {
            step(clean.run(1.0), second);
            step(fed.run(1.0), second);
            let sent = fed.log.iter().rfind(|sent| sent.node != 0).cloned();
            // AODV has no length field, so a cut between two of its extensions cannot be seen.
            for (sent, len) in sent
                .iter()
                .flat_map(|sent| (0..sent.payload.len().min(20)).map(move |len| (sent, len)))
            {
                fed.inject(0, &Sent { payload: sent.payload[..len].to_vec(), ..sent.clone() });
                truncated += 1;
            }
        }
        assert!(truncated > 100);
        assert_eq!(fed.nodes[0].counters().malformed, truncated, "{}", config.protocol().name());
        assert!(clean.log == fed.log && clean.views() == fed.views());
    }
}

#[test]
fn a_node_whose_last_interface_is_down_is_silent_and_knows_nobody() {
    for config in configs() {
        let mut net = traffic(&config);
        net.run(10.0).down(3, 0);
        assert_eq!((net.nodes[3].deadline(), net.nodes[3].address()), (None, None));
        assert_eq!(
            (net.view(3).role, net.view(3).neighbours, net.route(3, 4)),
            (Role::Undecided, vec![], None)
        );
        net.up(3, 0, MTU);
        assert_eq!(net.view(3).neighbours, []);
    }
}

#[test]
fn bad_arguments_are_refused_with_their_cause() {
    let mut node = Node::new(&config("olsr", &[]), 1).unwrap();
    let now = secs(5.0);
    node.interface_up(now, 7, addr(0), 1500).unwrap();
    let nowhere = Motion::new(Point::new(f64::NAN, 0.0), 1.0, 0.0);
    let area = Scope::GeoBroadcast { centre: Point::default(), radius: 1.0 };
    let refusals = [
        (node.handle_timeout(secs(4.0)), "went backwards"),
        (node.handle_timeout(Time::MAX), "146 years"),
        (node.set_motion(now, nowhere), "NaN"),
        (node.set_energy(f64::NAN), "energy cannot be NaN"),
        (node.set_energy(-1.0), "energy cannot be -1"),
        (node.set_weight(-0.5), "weight cannot be -0.5"),
        (node.interface_up(now, 7, addr(1), 1500), "up already"),
        (node.interface_up(now, 8, Addr::BROADCAST, 1500), "255.255.255.255"),
        (node.interface_up(now, 8, addr(1), 60), "MTU of 60"),
        (node.interface_down(now, 9), "interface 9"),
        (node.add_network(addr(0), 8), "10.0.0.1/8"),
        (
            node.handle_datagram(now, &Datagram::new(7, addr(1), Addr::BROADCAST, 53, 1, &[])),
            "port 698",
        ),
        (node.send_message(now, Scope::All, &[0; 1500]).map(drop), "1432"),
        (node.send_message(now, area, &[]).map(drop), "olsr-cbl"),
    ];
    for (result, cause) in refusals {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message:?} lacks {cause:?}");
    }
    assert_eq!(node.handle_timeout(now), Ok(()));
}

#[test]
fn settings_must_agree_whatever_their_order() {
    let mut config = config("olsr", &[("neighbour_hold_time", "1")]);
    let expected = "neighbour_hold_time (1) must be greater than hello_interval (2)";
    assert_eq!(Node::new(&config, 0).unwrap_err(), Error::Setting(expected.into()));
    config.set("hello_interval", "250ms").unwrap();
    assert!(Node::new(&config, 0).is_ok());
}

/// Hosts copy a configuration by reading and setting each.
#[test]
fn every_setting_has_a_value_that_it_accepts() {
    for mut config in configs() {
        for setting in Vec::from_iter(config.settings()) {
            config.set(setting.name(), &config.get(setting.name()).unwrap().to_string()).unwrap();
        }
        assert_eq!((config.check(), config.uses_signal()), (Ok(()), false));
    }
}

#[test]
fn a_setting_of_another_protocol_is_refused_with_its_owners() {
    let refusal = config("olsr", &[]).set("active_route_timeout", "1").unwrap_err().to_string();
    assert!(refusal.ends_with("it belongs to aodv, aodv-mpr, aodv-cluster"), "{refusal}");
}
