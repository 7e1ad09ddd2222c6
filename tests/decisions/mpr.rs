use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use relaykit::select::{Error, Neighbourhood};
use relaykit::types::Addr;

const OWN: u32 = 1;

/// Each neighbour's willingness and links.
pub type Table = BTreeMap<u32, (u8, BTreeSet<u32>)>;

pub fn tables(nodes: u32, neighbours: usize, links: usize) -> impl Strategy<Value = Table> {
    let willingness = prop_oneof![8 => Just(3u8), 2 => 0..=7u8];
    let links = prop::collection::btree_set(1..nodes, 0..links);
    prop::collection::btree_map(2..nodes, (willingness, links), 0..neighbours)
}

pub fn build(table: &Table) -> Neighbourhood {
    let mut graph = Neighbourhood::new(Addr(OWN));
    for (&y, (willingness, links)) in table.iter().rev() {
        graph.insert(Addr(y), *willingness, links.iter().map(|&link| Addr(link))).unwrap();
    }
    graph
}

/// Sections 8.3.1 and 16.2, step by step.
fn literal(n: &Table, coverage: usize) -> Vec<Addr> {
    literal_preferring(n, coverage, |_| 0)
}

fn literal_preferring(n: &Table, coverage: usize, score: impl Fn(u32) -> u32) -> Vec<Addr> {
    let willing = || n.iter().filter(|(_, (willingness, _))| *willingness != 0);
    let strict = |node: &&u32| **node != OWN && !n.contains_key(node);
    let mut n2: BTreeSet<u32> =
        willing().flat_map(|(_, (_, links))| links).filter(strict).copied().collect();
    let providers = |node: u32| {
        willing()
            .filter(|(_, (_, links))| links.contains(&node))
            .map(|(&y, _)| y)
            .collect::<Vec<_>>()
    };
    let mut mprs: BTreeSet<u32> =
        willing().filter(|(_, (willingness, _))| *willingness == 7).map(|(&y, _)| y).collect();
    let degree = |y: u32| n[&y].1.iter().filter(strict).count();
    for node in n2.clone().into_iter().filter(|&node| providers(node).len() <= coverage) {
        mprs.extend(providers(node));
        n2.remove(&node);
    }
    loop {
        n2.retain(|&node| providers(node).iter().filter(|y| mprs.contains(y)).count() < coverage);
        let reachability = |y: u32| n[&y].1.intersection(&n2).count();
        let candidates =
            willing().map(|(&y, _)| y).filter(|y| !mprs.contains(y) && reachability(*y) > 0);
        match candidates
            .max_by_key(|&y| (n[&y].0, reachability(y), score(y), degree(y), Reverse(y)))
        {
            Some(y) => mprs.insert(y),
            None => return mprs.into_iter().map(Addr).collect(),
        };
    }
}

fn any_table() -> impl Strategy<Value = Table> {
    prop_oneof![tables(12, 7, 6), tables(60, 25, 20), tables(150, 40, 50), tables(400, 30, 90)]
}

proptest! {
    #![proptest_config(crate::seeded::cases(300))]

    #[test]
    fn a_score_breaks_ties_before_the_degree_does(table in any_table(), coverage in 1..3usize, levels in 1..5u32) {
        let selected = build(&table).mpr_preferring(coverage, |y| f64::from(y.0 % levels) - 1.5);
        prop_assert_eq!(selected, literal_preferring(&table, coverage, |y| y % levels));
    }

    #[test]
    fn the_selection_equals_a_literal_reading_of_the_rfc(table in any_table(), coverage in 1..4usize) {
        prop_assert_eq!(build(&table).mpr(coverage).to_vec(), literal(&table, coverage));
    }

    #[test]
    fn every_two_hop_neighbour_is_covered(table in any_table()) {
        let mut graph = build(&table);
        let relays = graph.mpr(1).to_vec();
        let reached = |among: &mut dyn Iterator<Item = &u32>| -> BTreeSet<u32> {
            among.flat_map(|y| &table[y].1).filter(|node| **node != OWN && !table.contains_key(node)).copied().collect()
        };
        let two_hop = reached(&mut table.keys().filter(|y| table[y].0 != 0));
        prop_assert_eq!(&reached(&mut relays.iter().map(|relay| &relay.0)), &two_hop);
        prop_assert_eq!(graph.uncovered(&relays), []);
        prop_assert_eq!(graph.uncovered(&[]), two_hop.into_iter().map(Addr).collect::<Vec<_>>());
    }

    #[test]
    fn a_kept_neighbourhood_selects_as_a_fresh_one_does(tables in prop::collection::vec(tables(300, 12, 30), 1..8)) {
        let (mut graph, mut kept) = (Neighbourhood::new(Addr(OWN)), Table::new());
        for table in tables {
            for gone in kept.keys().copied().step_by(2).collect::<Vec<_>>() {
                graph.remove(Addr(gone));
                kept.remove(&gone);
            }
            for (y, (willingness, links)) in table {
                graph.insert(Addr(y), willingness, links.iter().map(|&link| Addr(link))).unwrap();
                kept.insert(y, (willingness, links));
            }
            prop_assert_eq!(graph.mpr(1).to_vec(), literal(&kept, 1));
        }
    }
}

#[test]
fn the_degree_breaks_a_tie_before_the_address_does() {
    let table =
        Table::from([(2, (3, [10, 11].into())), (3, (3, [12].into())), (4, (3, [11, 12].into()))]);
    assert_eq!(build(&table).mpr(1), [Addr(2), Addr(4)]);
}

#[test]
fn impossible_neighbours_are_refused_and_left_out() {
    let mut graph = Neighbourhood::new(Addr(OWN));
    assert_eq!(graph.insert(Addr(OWN), 3, []), Err(Error::Address(Addr(OWN))));
    assert_eq!(graph.insert(Addr(2), 8, []), Err(Error::Willingness(Addr(2), 8)));
    assert_eq!(graph.insert(Addr(2), 3, [Addr(0)]), Err(Error::Address(Addr(0))));
    assert_eq!(graph.insert(Addr(2), 3, (3..20_000).map(Addr)), Err(Error::TooLarge));
    assert_eq!(graph.neighbours(), []);
    assert_eq!(graph.insert(Addr(2), 3, (30_000..40_000).map(Addr)), Ok(()));
}
