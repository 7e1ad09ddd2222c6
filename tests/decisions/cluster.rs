use proptest::prelude::*;
use relaykit::select::Error;
use relaykit::select::cluster::*;
use relaykit::types::Addr;

const A: Addr = Addr(101);
const B: Addr = Addr(102);
const C: Addr = Addr(103);

fn via<'a>(addr: u32, weight: f64, near: &'a [Addr], far: &'a [Addr]) -> Announcer<'a> {
    Announcer::new(Addr(addr), weight, near, far)
}

fn icrs(neighbours: &[Announcer]) -> Vec<u32> {
    icr(neighbours, Reach::ThreeHops, &[]).unwrap().iter().map(|addr| addr.0).collect()
}

#[test]
fn the_heaviest_that_is_nobody_s_member_is_head_and_then_the_larger_address() {
    let neighbours = [
        Candidate::new(Addr(2), 9.0, true),
        Candidate::new(Addr(3), 5.0, false),
        Candidate::new(Addr(7), 5.0, false),
    ];
    assert_eq!(
        [4.0, 5.0, 6.0].map(|weight| elect_head(Addr(5), weight, &neighbours)),
        [7, 7, 5].map(|head| Ok(Addr(head)))
    );
}

#[test]
fn weights_that_are_negative_or_not_numbers_are_refused() {
    assert_eq!(elect_head(Addr(1), -1.0, &[]), Err(Error::Weight(Addr(1), -1.0)));
    let refusal = icr(&[via(2, f64::NAN, &[A], &[])], Reach::TwoHops, &[]).unwrap_err();
    assert!(refusal.to_string().contains("0.0.0.2 is NaN"));
}

#[test]
fn a_head_is_not_covered_by_a_longer_path_than_it_has() {
    // The paper's printed order would let 1, the only way to A, cover B in three hops.
    assert_eq!(icrs(&[via(1, 0.0, &[], &[A, B]), via(2, 0.0, &[B], &[])]), [1, 2]);
}

#[test]
fn ties_go_by_reachability_path_length_weight_and_address() {
    assert_eq!(
        icrs(&[via(1, 0.0, &[A, B], &[]), via(2, 9.0, &[A], &[]), via(3, 9.0, &[B], &[])]),
        [1]
    );
    // 1 and 2 each reach two heads, 1 by shorter paths; then 3 outweighs 2 for the last one.
    assert_eq!(
        icrs(&[
            via(1, 0.0, &[A, B], &[]),
            via(2, 5.0, &[B], &[C]),
            via(3, 6.0, &[], &[C]),
            via(4, 9.0, &[A], &[])
        ]),
        [1, 3]
    );
    assert_eq!(icrs(&[via(1, 2.0, &[A], &[]), via(2, 1.0, &[A], &[])]), [1]);
    assert_eq!(icrs(&[via(1, 1.0, &[A], &[]), via(2, 1.0, &[A], &[])]), [2]);
}

#[test]
fn a_first_relay_leaves_out_far_heads_adjacent_heads_and_the_one_it_came_from() {
    let mut head = via(C.0, 0.0, &[], &[]);
    head.is_head = true;
    let neighbours =
        [via(1, 0.0, &[A], &[]), via(2, 0.0, &[B], &[]), via(3, 0.0, &[C], &[Addr(104)]), head];
    assert_eq!(icr(&neighbours, Reach::TwoHops, &[A]), Ok(vec![Addr(2)]));
}

#[test]
fn connectors_put_weight_before_reachability() {
    let neighbours = [via(1, 0.0, &[A, B], &[]), via(2, 9.0, &[A], &[]), via(3, 9.0, &[B], &[])];
    assert_eq!(connectors(&neighbours, Reach::ThreeHops, &[]), Ok(vec![Addr(2), Addr(3)]));
}

#[test]
fn a_node_joins_the_largest_cluster_with_room_and_a_head_yields_only_to_a_larger_one() {
    let heard = [Cluster::new(A, 9, false), Cluster::new(C, 4, true), Cluster::new(B, 4, true)];
    assert_eq!(choose_cluster(None, &heard), Some(B));
    assert_eq!(
        [(1, 4), (200, 4), (200, 5)].map(|(own, degree)| choose_cluster(
            Some(Cluster::new(Addr(own), degree, true)),
            &heard
        )),
        [None, Some(B), None]
    );
}

proptest! {
    #![proptest_config(crate::seeded::cases(300))]

    #[test]
    fn every_nearby_head_is_reached_by_a_shortest_path(lists in prop::collection::vec((0.0..3.0f64, [heads(), heads()]), 0..12)) {
        let neighbours: Vec<_> = lists.iter().zip(1..).map(|((weight, [near, far]), addr)| via(addr, *weight, near, far)).collect();
        for select in [icr, connectors] {
            let relays = select(&neighbours, Reach::ThreeHops, &[]).unwrap();
            for head in (100..112).map(Addr) {
                let hops = |n: &Announcer| [n.near_heads, n.far_heads].iter().position(|list| list.contains(&head));
                let chosen = neighbours.iter().filter(|n| relays.contains(&n.addr));
                prop_assert_eq!(chosen.filter_map(hops).min(), neighbours.iter().filter_map(hops).min());
            }
        }
    }
}

fn heads() -> impl Strategy<Value = Vec<Addr>> {
    prop::collection::vec((100..112u32).prop_map(Addr), 0..4)
}
