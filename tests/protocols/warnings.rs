//! A node that is outside its protocol's assumptions says so.

use relaykit::types::{Motion, Point};

use super::net::*;

/// What the first of three vehicles says, which go east 400 m apart.
fn said(protocol: &str, settings: &[(&str, &str)], speed: f64) -> String {
    let heading = if speed > 0.0 { 90.0 } else { 0.0 };
    let row =
        (0..3).map(|place| Motion::new(Point::new(400.0 * f64::from(place), 0.0), speed, heading));
    let mut net = Net::moving(&config(protocol, settings), row.collect(), 500.0, 1);
    net.run(30.0).nodes[0].warnings().join("\n")
}

#[test]
fn within_its_assumptions_a_node_says_nothing() {
    assert_eq!(said("olsr-cbl", &[("range", "500")], 20.0), "");
    assert_eq!(said("olsr-backbone", &[], 0.0), "");
    assert_eq!(said("olsr", &[], 0.0), "");
}

#[test]
fn a_range_that_is_unset_or_plainly_wrong_is_reported() {
    assert!(said("olsr-cbl", &[], 20.0).contains("which is unset"));
    assert!(said("olsr-cbl", &[("range", "200")], 20.0).contains("well beyond the range"));
}

#[test]
fn cbl_reports_nodes_that_have_no_direction() {
    assert!(said("olsr-cbl", &[("range", "500")], 0.0).contains("never moved"));
}

#[test]
fn a_host_that_reports_no_motion_or_energy_is_told() {
    for (protocol, lack) in [("olsr-cbl", "mobility model"), ("olsr-energy", "battery")] {
        let mut net = Net::line(&config(protocol, &[]), 2);
        assert!(net.run(30.0).nodes[0].warnings().join("\n").contains(lack));
    }
}
