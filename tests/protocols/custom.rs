//! Users' own schemes, written in Rust.

use std::sync::{Arc, Mutex};

use relaykit::protocol::custom::{Choice, Surroundings};
use relaykit::protocol::{Config, Event, Role};
use relaykit::types::{Addr, Motion, Point};

use super::net::*;
use super::olsr::assert_shortest_routes;

fn first_ways(around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
    choice.relays.extend(around.two_hop.iter().map(|far| far.via[0]));
    Ok(())
}

fn faults(net: &Net) -> Vec<&str> {
    net.events
        .iter()
        .filter_map(
            |(_, event)| {
                if let Event::SchemeFault(text) = event { Some(text.as_str()) } else { None }
            },
        )
        .collect()
}

#[test]
fn a_scheme_that_covers_every_two_hop_neighbour_gives_shortest_routes() {
    let ring: Vec<_> = (0..9).map(|node| (node, (node + 1) % 9)).chain([(0, 4)]).collect();
    let mut net = Net::of(&vec![Config::with_relay_scheme("first", || first_ways); 9], &ring, 1);
    assert_shortest_routes(net.run(30.0));
    assert!(faults(&net).is_empty() && net.nodes.iter().all(|node| node.counters().uncovered == 0));
}

#[test]
fn a_scheme_sees_motion_energy_link_age_connection_time_and_its_neighbours_bytes() {
    let seen = Arc::new(Mutex::new(Surroundings::default()));
    let record = Arc::clone(&seen);
    let config = Config::with_relay_scheme("spy", move || {
        let record = Arc::clone(&record);
        move |around: &Surroundings, choice: &mut Choice| {
            if around.own == addr(0) {
                around.clone_into(&mut record.lock().unwrap());
            }
            choice.extra.extend([0xAB, index(around.own) as u8, 0xCD]);
            first_ways(around, choice)
        }
    });
    let vehicles = [(0.0, 20.0), (300.0, 25.0), (700.0, 25.0)]
        .map(|(x, speed)| Motion::new(Point::new(x, 0.0), speed, 90.0));
    let mut net = Net::moving(&config, vehicles.into(), 500.0, 1);
    net.nodes[1].set_energy(12.5).unwrap();
    net.run(20.0);

    let around = seen.lock().unwrap();
    let (now, [peer], [far]) =
        (around.now.as_secs_f64(), &around.neighbours[..], &around.two_hop[..])
    else {
        panic!("{around:?}")
    };
    assert_eq!(
        (peer.addr, peer.energy, &peer.extra[..], &peer.links[..]),
        (addr(1), Some(12.5), &[0xAB, 1, 0xCD][..], &[addr(0), addr(2)][..])
    );
    assert_eq!(
        (far.addr, &far.via[..], around.energy, peer.was_chosen, peer.is_selector),
        (addr(2), &[addr(1)][..], None, true, false)
    );
    assert!((peer.motion.unwrap().position.x - (300.0 + 25.0 * now)).abs() < 2.0);
    assert!(
        (peer.connection_time.unwrap() - (40.0 - now)).abs() < 0.5
            && (now - 4.5..now).contains(&peer.link_age)
    );
}

#[test]
fn a_relay_that_is_no_neighbour_is_refused_and_what_stays_uncovered_is_counted() {
    let stranger = |_: &Surroundings, choice: &mut Choice| {
        choice.relays.push(Addr(0x0102_0304));
        Ok(())
    };
    let mut net = Net::line(&Config::with_relay_scheme("bad", move || stranger), 3);
    net.run(20.0);
    assert_eq!(faults(&net)[0], "the relay 1.2.3.4 is refused: it is not a symmetric neighbour");
    let [end, middle] = [0, 1].map(|node| net.nodes[node].counters());
    assert!(
        end.refused_relays >= 10
            && end.uncovered >= 7
            && middle.uncovered == 0
            && net.view(0).relays.is_empty()
    );
}

#[test]
fn after_a_failure_the_last_choice_stands() {
    let tiring = |around: &Surroundings, choice: &mut Choice| {
        choice.extra.resize(if around.now > secs(10.0) { 65 } else { 64 }, 0);
        first_ways(around, choice)
    };
    let mut net = Net::line(&Config::with_relay_scheme("tiring", move || tiring), 3);
    assert_eq!(net.run(30.0).view(0).relays, [addr(1)]);
    assert_eq!(faults(&net)[0], "65 extra bytes are more than the 64 allowed");
}

#[test]
fn a_weight_alone_elects_the_heads_and_one_that_is_not_a_number_is_refused() {
    let weigh =
        |around: &Surroundings| Ok([0.001, 0.002, f64::NAN, 0.0015, 0.0][index(around.own)]);
    let mut net = Net::line(&Config::with_head_weight("table", move || weigh), 5);
    let heads: Vec<bool> =
        net.run(40.0).views().iter().map(|view| view.role == Role::Head).collect();
    assert_eq!(
        (heads, net.path(0, 4)),
        (vec![false, true, false, true, false], Some(vec![0, 1, 2, 3, 4]))
    );
    assert!(faults(&net)[0].starts_with("the weight cannot be NaN"));
}
