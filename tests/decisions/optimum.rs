use proptest::prelude::*;
use relaykit::select::backbone_lower_bound;
use relaykit::types::Addr;

use super::mpr::{Table, build, tables};

/// The fewest inner nodes that join every two nodes with a path, by trying every set.
fn smallest_backbone(nodes: usize, links: &[(usize, usize)]) -> usize {
    let reach = |relays: u32, from: usize| {
        (0..nodes).fold(1u32 << from, |reached, _| {
            let steps = links.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
            steps
                .filter(|(a, _)| reached >> a & 1 == 1 && (*a == from || relays >> a & 1 == 1))
                .fold(reached, |reached, (_, b)| reached | 1 << b)
        })
    };
    let enough =
        |relays: &u32| (0..nodes).all(|from| reach(*relays, from) == reach(u32::MAX, from));
    (0..1 << nodes).filter(enough).map(u32::count_ones).min().unwrap() as usize
}

proptest! {
    #![proptest_config(crate::seeded::cases(200))]

    #[test]
    fn the_minimum_equals_the_best_of_all_subsets(table in tables(45, 11, 12), work_limit in prop_oneof![Just(1u64), Just(100_000)]) {
        let mut graph = build(&table);
        let willing: Vec<Addr> = table.keys().filter(|y| table[y].0 != 0).map(|&y| Addr(y)).collect();
        let is_valid = |set: &Vec<Addr>| graph.uncovered(set).is_empty() && willing.iter().all(|y| table[&y.0].0 != 7 || set.contains(y));
        let subsets = (0..1u32 << willing.len()).map(|bits| (0..willing.len()).filter(|at| bits >> at & 1 == 1).map(|at| willing[at]).collect());
        let smallest = subsets.filter(is_valid).map(|set| set.len()).min().unwrap();
        let minimum = graph.clone().minimum_mpr(work_limit);
        prop_assert!(is_valid(&minimum.relays) && (minimum.lower_bound..=minimum.relays.len()).contains(&smallest));
        prop_assert!(minimum.relays.len() <= graph.mpr(1).len() && (minimum.is_exact() || work_limit == 1));
    }

    #[test]
    fn no_backbone_is_smaller_than_the_bound(links in prop::collection::vec((0..9usize, 0..9usize), 0..16)) {
        let addrs: Vec<_> = links.iter().map(|&(a, b)| (Addr(a as u32 + 1), Addr(b as u32 + 1))).collect();
        prop_assert!(backbone_lower_bound(&addrs) <= smallest_backbone(9, &links));
    }
}

#[test]
fn the_search_beats_the_heuristic_and_says_when_it_was_cut_short() {
    let table = Table::from(
        [(2, 10..17), (3, 17..24), (4, 13..21), (5, 10..13), (6, 21..24)]
            .map(|(y, links)| (y, (3, links.collect()))),
    );
    let mut graph = build(&table);
    assert_eq!((graph.mpr(1).len(), graph.minimum_mpr(100).relays), (3, vec![Addr(2), Addr(3)]));
    let hurried = graph.minimum_mpr(0);
    assert_eq!((hurried.is_exact(), hurried.lower_bound, hurried.relays.len()), (false, 2, 3));
}

#[test]
fn the_bound_is_tight_on_a_line_and_adds_up_over_components() {
    let line = |first: u32, nodes: u32| {
        (first + 1..first + nodes).map(|node| (Addr(node - 1), Addr(node)))
    };
    assert_eq!(
        backbone_lower_bound(
            &line(1, 12).chain(line(50, 3)).chain(line(60, 2)).collect::<Vec<_>>()
        ),
        10 + 1
    );
}
