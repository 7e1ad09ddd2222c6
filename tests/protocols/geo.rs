//! `gpsr` and `cbf`, which forward by positions.

use proptest::prelude::*;
use relaykit::protocol::Scope;
use relaykit::types::{Motion, Point};

use super::net::*;

fn standing(protocol: &str, settings: &[(&str, &str)], places: &[(f64, f64)]) -> Net {
    let motions = places.iter().map(|&(x, y)| Motion::new(Point::new(x, y), 0.0, 0.0));
    let mut net = Net::moving(&config(protocol, settings), motions.collect(), 500.0, 1);
    net.run(5.0);
    net
}

proptest! {
    #![proptest_config(crate::seeded::cases(150))]

    /// At this density most networks have voids, and some fall apart.
    #[test]
    fn gpsr_delivers_exactly_where_a_path_exists(
        places in prop::collection::vec((0.0..1700.0f64, 0.0..1700.0f64), 2..26),
        graph in prop::sample::select(&["rng", "gabriel"][..]),
    ) {
        let mut net = standing("gpsr", &[("planar_graph", graph)], &places);
        for from in 0..places.len() {
            for (to, hops) in net.distances(from).into_iter().enumerate() {
                prop_assert_eq!(net.travel(from, to).is_some(), hops.is_some(), "{} to {}", from, to);
            }
        }
    }
}

#[test]
fn gpsr_goes_round_a_void_and_then_greedily_again() {
    // Both neighbours of node 0 are farther from node 6 than it is.
    let places = [
        (0.0, 0.0),
        (-100.0, 400.0),
        (-100.0, -400.0),
        (200.0, 700.0),
        (600.0, 600.0),
        (700.0, 550.0),
        (900.0, 150.0),
    ];
    assert_eq!(standing("gpsr", &[], &places).travel(0, 6), Some(vec![0, 1, 3, 4, 5, 6]));
}

#[test]
fn gpsr_drops_a_neighbour_that_the_link_layer_gives_up_on() {
    let mut net = standing("gpsr", &[], &[(0.0, 0.0), (300.0, 0.0), (450.0, 0.0), (700.0, 0.0)]);
    assert_eq!(net.travel(0, 3), Some(vec![0, 2, 3]));
    net.down(2, 0);
    assert_eq!([net.travel(0, 3), net.travel(0, 3)], [None, Some(vec![0, 1, 3])]);
}

#[test]
fn in_cbf_the_farthest_receiver_forwards_first_and_silences_the_others() {
    let places = [0.0, 100.0, 250.0, 400.0, 600.0, 850.0].map(|x| (x, 0.0));
    let mut net = standing("cbf", &[], &places);
    assert!(net.log.is_empty());
    assert_eq!(net.send(0, Scope::All), [1, 2, 3, 4, 5]);
    assert_eq!(Vec::from_iter(net.log.iter().map(|sent| sent.node)), [0, 3, 5]);
    // A millisecond in the air, and 100 - 99 x 400 / 1000 of waiting.
    assert!(((net.log[1].at - net.log[0].at).as_secs_f64() - 0.0614).abs() < 1e-5);
}
