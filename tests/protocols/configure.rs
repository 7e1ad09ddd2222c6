//! Settings that change while a node runs.

use relaykit::protocol::{Protocol, Scope};
use relaykit::types::{Motion, Point};

use super::net::*;

fn convoy(protocol: &str) -> Net {
    let vehicles =
        (0..4).map(|place| Motion::new(Point::new(300.0 * f64::from(place), 0.0), 20.0, 90.0));
    Net::moving(&config(protocol, &[]), vehicles.collect(), 500.0, 1)
}

#[test]
fn taking_the_settings_in_force_changes_no_byte() {
    for protocol in Protocol::all() {
        let (mut left, mut told) = (convoy(protocol.name()), convoy(protocol.name()));
        for _ in 0..30 {
            let now = told.run(1.0).now;
            told.nodes[1].configure(now, &config(protocol.name(), &[])).unwrap();
        }
        assert_eq!(left.run(30.0).log, told.log, "{}", protocol.name());
    }
}

#[test]
fn a_relay_that_keeps_changing_its_settings_loses_no_packet_and_no_message() {
    let cases = [
        ("olsr", "hello_interval", ["1", "2"]),
        ("olsr", "willingness", ["3", "6"]),
        ("olsr-energy", "hello_interval", ["1", "2"]),
        ("olsr-backbone", "tc_interval", ["2", "5"]),
        ("aodv", "hello_interval", ["0.5", "4"]),
        ("aodv-mpr", "hello_interval", ["0.5", "2"]),
        ("clsf", "message_jitter", ["0.01", "0.02"]),
    ];
    for (name, setting, values) in cases {
        let mut net = convoy(name);
        let protocol = net.run(45.0).nodes[0].protocol();
        assert!(!protocol.routes() || net.discover(0, 3), "{name}");
        for value in values.iter().cycle().take(20) {
            net.nodes[1].configure(net.now, &config(name, &[(setting, value)])).unwrap();
            assert!(!protocol.routes() || net.carry(0, 3), "{name} at {}", net.now);
            match protocol.broadcasts() {
                true => assert_eq!(net.send(1, Scope::All), [0, 2, 3], "{name} at {}", net.now),
                false => _ = net.run(2.0),
            }
        }
    }
}

#[test]
fn a_shorter_interval_holds_at_once() {
    let mut net = Net::line(&config("olsr", &[("hello_interval", "60"), ("max_jitter", "0")]), 1);
    net.run(1.0).log.clear();
    let faster = config("olsr", &[("hello_interval", "1"), ("max_jitter", "0")]);
    net.nodes[0].configure(net.now, &faster).unwrap();
    assert_eq!(net.run(10.0).log.len(), 10);
}

#[test]
fn another_protocol_s_settings_are_refused_and_change_nothing() {
    let mut net = Net::line(&config("olsr", &[]), 2);
    let now = net.run(10.0).now;
    let refusal = net.nodes[0].configure(now, &config("aodv", &[])).unwrap_err().to_string();
    assert!(refusal.contains("cannot take the settings of aodv"), "{refusal}");
    assert_eq!(net.path(0, 1), Some(vec![0, 1]));
}
