use proptest::prelude::*;
use relaykit::select::cbl::{Elector, Neighbour, elect};
use relaykit::select::{Error, connection_time};
use relaykit::types::{Addr, Motion, Point};

fn east(x: f64, speed: f64) -> Motion {
    Motion::new(Point::new(x, 0.0), speed, 90.0)
}

fn leaf(addr: u32, x: f64, speed: f64) -> Neighbour {
    Neighbour::new(Addr(addr), east(x, speed))
}

fn branch(addr: u32, x: f64) -> Neighbour {
    let mut neighbour = leaf(addr, x, 30.0);
    neighbour.branch = true;
    neighbour
}

fn own(change: impl FnOnce(&mut Elector)) -> Elector {
    let mut own = Elector::new(Addr(1), east(0.0, 30.0), 500.0);
    change(&mut own);
    own
}

#[test]
fn connection_times_of_a_vehicle_that_is_ten_metres_a_second_faster() {
    let time = |x| connection_time(&east(x, 30.0), &east(0.0, 20.0), 500.0);
    assert!((time(300.0) - 20.0).abs() < 1e-9 && (time(-300.0) - 80.0).abs() < 1e-9);
    assert_eq!(time(501.0), 0.0);
    assert_eq!(connection_time(&east(0.0, 20.0), &east(499.0, 20.0), 500.0), f64::INFINITY);
}

proptest! {
    #![proptest_config(crate::seeded::cases(500))]

    #[test]
    fn at_the_connection_time_the_distance_is_the_range(at in [-350.0..350.0f64, -350.0..350.0f64], speeds in [1.0..40.0f64, 1.0..40.0f64], headings in [0.0..360.0f64, 0.0..360.0f64]) {
        let a = Motion::new(Point::default(), speeds[0], headings[0]);
        let b = Motion::new(Point::new(at[0], at[1]), speeds[1], headings[1]);
        let time = connection_time(&a, &b, 500.0);
        prop_assert!(time > 0.0 && (a.after(time).position.distance(b.after(time).position) - 500.0).abs() < 1e-6);
    }
}

#[test]
fn a_leaf_takes_the_closest_branch_of_its_direction_or_else_the_slowest_neighbour() {
    let mut oncoming = branch(2, 10.0);
    oncoming.motion.heading = 136.0;
    let leaves = [oncoming, leaf(6, 50.0, 25.0), leaf(5, -400.0, 25.0), leaf(4, 20.0, 28.0)];
    let choice = |neighbours: &[Neighbour]| elect(&own(|_| ()), neighbours).unwrap();
    assert_eq!(choice(&leaves).branch_choice, Some(Addr(5)));
    assert_eq!(
        choice(&[&leaves[..], &[branch(7, 300.0), branch(8, -200.0)]].concat()).branch_choice,
        Some(Addr(8))
    );
    assert!(choice(&[oncoming]).branch);
}

#[test]
fn a_newcomer_joins_a_branch_but_elects_nobody() {
    let newcomer = own(|own| own.newcomer = true);
    assert_eq!(elect(&newcomer, &[leaf(2, 9.0, 20.0)]).unwrap(), Default::default());
    assert_eq!(elect(&newcomer, &[branch(2, 9.0)]).unwrap().branch_choice, Some(Addr(2)));
}

#[test]
fn a_branch_keeps_its_chain_up_while_it_is_ahead_and_in_range() {
    let elector = own(|own| (own.elected, own.chain_up) = (true, Some(Addr(2))));
    let chain_up =
        |x| elect(&elector, &[branch(2, x), branch(3, 100.0), branch(4, -50.0)]).unwrap().chain_up;
    assert_eq!(
        [chain_up(490.0), chain_up(510.0), chain_up(-5.0)],
        [2, 3, 3].map(|addr| Some(Addr(addr)))
    );
}

#[test]
fn a_branch_that_has_waited_elects_the_leaf_ahead_that_stays_longest() {
    let leaves = [leaf(2, 400.0, 35.0), leaf(3, 300.0, 31.0), leaf(4, -100.0, 30.0)];
    let chain_up = |waited| {
        elect(&own(|own| (own.elected, own.may_extend) = (true, waited)), &leaves).unwrap().chain_up
    };
    assert_eq!([chain_up(false), chain_up(true)], [None, Some(Addr(3))]);
}

#[test]
fn chain_down_is_the_closest_branch_that_follows() {
    let mut neighbours = [branch(2, -50.0), branch(3, -400.0), branch(4, -200.0)];
    (neighbours[1].follows, neighbours[2].follows) = (true, true);
    assert_eq!(
        elect(&own(|own| own.elected = true), &neighbours).unwrap().chain_down,
        Some(Addr(4))
    );
}

#[test]
fn a_position_that_is_not_a_number_is_refused() {
    assert_eq!(elect(&own(|_| ()), &[leaf(2, f64::NAN, 1.0)]), Err(Error::Motion(Addr(2))));
}
