//! A node explains its decisions, and sends the same with a log as without.

use std::sync::{Arc, Mutex};

use relaykit::protocol::log::Topic;
use relaykit::protocol::{DataPacket, Protocol, Scope};
use relaykit::types::{Motion, Point};

use super::net::{Net, addr, config};

#[derive(Clone, Default)]
struct Lines(Arc<Mutex<Vec<String>>>);

impl Lines {
    fn of(net: &mut Net, node: usize, topics: &[Topic]) -> Lines {
        let lines = Lines::default();
        let sink = lines.clone();
        net.nodes[node]
            .set_log(topics, move |entry| sink.0.lock().unwrap().push(entry.to_string()));
        lines
    }

    fn count(&self, text: &str) -> usize {
        self.0.lock().unwrap().iter().filter(|line| line.contains(text)).count()
    }

    #[track_caller]
    fn assert_has(&self, text: &str) {
        assert!(self.count(text) > 0, "no {text:?} in {:#?}", self.0.lock().unwrap());
    }
}

fn ask_for_route(net: &mut Net, from: usize, to: usize) {
    net.nodes[from].route_packet(net.now, DataPacket::local(1, addr(from), addr(to))).unwrap();
    net.drain(from);
}

#[test]
fn an_mpr_is_explained_by_the_step_that_selected_it() {
    // Only 1 reaches 4. Both 2 and 3 reach 5, and the tie goes to 2.
    let edges = [(0, 1), (0, 2), (0, 3), (1, 4), (2, 5), (3, 5)];
    let mut net = Net::of(&vec![config("olsr", &[]); 6], &edges, 1);
    net.run(20.0);
    let lines = Lines::of(&mut net, 0, &[Topic::Relays]);
    net.run(3.0);
    lines.assert_has("10.0.0.1 relays: selects 10.0.0.2 as an MPR: too few others reach 10.0.0.5");
    lines.assert_has("selects 10.0.0.3 as an MPR: of the most willing, it reaches the most that are still uncovered: 10.0.0.6");
    net.cut(0, 1);
    net.run(10.0);
    lines.assert_has("gives up the MPR 10.0.0.2: it is no longer a symmetric neighbour");
    assert_eq!((lines.count("as an MPR"), lines.count("links:")), (2, 0));
}

#[test]
fn each_protocol_with_neighbours_says_why_it_lost_a_link() {
    for (protocol, why) in [
        ("olsr", "its last HELLO that listed this node expired at"),
        ("olsr-backbone", "it had been silent for too long at"),
        ("aodv", "it has been silent for allowed_hello_loss intervals"),
        ("clsf", "missed beacons have taken its weight below the threshold"),
    ] {
        let mut net = Net::line(&config(protocol, &[]), 2);
        let lines = Lines::of(&mut net, 0, &[Topic::Links]);
        net.run(20.0);
        assert_eq!((lines.count("gains a"), lines.count("loses")), (1, 0), "{protocol}");
        net.cut(0, 1);
        net.run(20.0);
        lines.assert_has(&format!("loses the link to 10.0.0.2: {why}"));
    }
}

#[test]
fn a_dropped_packet_is_explained() {
    for (protocol, why) in [
        (
            "olsr",
            "has no route to 10.0.0.9: its 1 symmetric neighbours and the TCs that it holds lead to 2 nodes",
        ),
        ("aodv", "drops a packet for 10.0.0.9: the search got no reply"),
    ] {
        let mut net = Net::line(&config(protocol, &[]), 3);
        let lines = Lines::of(&mut net, 0, &[Topic::Drops]);
        ask_for_route(net.run(20.0), 0, 8);
        net.run(30.0);
        lines.assert_has(why);
    }
}

#[test]
fn a_log_without_topics_is_silent() {
    let mut net = Net::line(&config("olsr", &[]), 3);
    let lines = Lines::of(&mut net, 0, &[]);
    net.run(20.0);
    assert_eq!(lines.count(""), 0);
}

#[test]
fn every_protocol_sends_the_same_bytes_with_a_log() {
    let vehicle = |n: i32| {
        Motion::new(Point::new(f64::from(n) * 130.0, 0.0), f64::from(15 + n * 7 % 20), 90.0)
    };
    for protocol in Protocol::all() {
        let run = |logged: bool| {
            let mut net = Net::moving(
                &config(protocol.name(), &[]),
                (0..12).map(vehicle).collect(),
                300.0,
                3,
            );
            net.loss = 0.1;
            let lines: Vec<_> = (0..12)
                .filter(|_| logged)
                .map(|node| Lines::of(&mut net, node, Topic::all()))
                .collect();
            for step in 0..12 {
                ask_for_route(net.run(3.0), step, (step + 5) % 12);
                if protocol.broadcasts() {
                    net.nodes[step].send_message(net.now, Scope::All, b"news").unwrap();
                    net.drain(step);
                }
            }
            (net.log, net.events, lines.iter().map(|lines| lines.count("")).sum::<usize>())
        };
        let ((sent, events, _), (sent_logged, events_logged, lines)) = (run(false), run(true));
        assert!(sent == sent_logged && events == events_logged, "{}", protocol.name());
        assert!(lines > 50, "{}: {lines}", protocol.name());
    }
}
