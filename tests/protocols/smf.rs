//! The relay sets of RFC 6621, against its appendices read step by step.

use std::collections::{BTreeSet, VecDeque};

use proptest::prelude::*;
use relaykit::protocol::Scope;

use super::backbone::assert_connected_and_dominating;
use super::net::*;

/// The true graph, and each node's router priority with its address.
struct Routers {
    links: Vec<BTreeSet<usize>>,
    by_degree: bool,
}

impl Routers {
    fn of(net: &Net, by_degree: bool) -> Routers {
        let all = 0..net.nodes.len();
        let links = all.clone().map(|a| all.clone().filter(|&b| net.hears(a, b, 0)).collect());
        Routers { links: links.collect(), by_degree }
    }

    fn rank(&self, node: usize) -> (usize, usize) {
        (if self.by_degree { self.links[node].len() } else { 0 }, node)
    }

    fn highest_neighbour(&self, node: usize) -> Option<usize> {
        self.links[node].iter().copied().max_by_key(|&other| self.rank(other))
    }

    /// Section A.4, with rule 1 of A.1 for its step 4. A node knows no link between two nodes that are
    /// both two hops away.
    fn is_essential(&self, n0: usize) -> bool {
        let n1 = &self.links[n0];
        if n1.len() < 2 {
            return false;
        }
        let n1_max = self.highest_neighbour(n0).unwrap();
        if self.rank(n0) > self.rank(n1_max) {
            return true;
        }
        let (mut visited, mut queue) = (BTreeSet::from([n0, n1_max]), VecDeque::from([n1_max]));
        while let Some(x) = queue.pop_front() {
            for &n in self.links[x].iter().filter(|n| n1.contains(&x) || n1.contains(n)) {
                if visited.insert(n) && self.rank(n) > self.rank(n0) {
                    queue.push_back(n);
                }
            }
        }
        !n1.is_subset(&visited)
    }
}

fn settled(protocol: &str, graph: &Graph, by_degree: bool) -> Net {
    let priority = if by_degree { "degree" } else { "equal" };
    let mut net = Net::graph(&config(protocol, &[("router_priority", priority)]), graph);
    net.run(30.0);
    net
}

fn assert_serves(net: &mut Net) {
    // Two nodes by themselves need no relay, and E-CDS gives them none.
    if (0..net.nodes.len()).all(|node| net.connected_to(node).len() != 1) {
        assert_connected_and_dominating(net);
    }
    assert_eq!(net.send(0, Scope::All), net.connected_to(0));
}

proptest! {
    #![proptest_config(crate::seeded::cases(100))]

    #[test]
    fn the_essential_set_is_the_rfc_s_and_is_connected_and_dominating(graph in graphs(30), by_degree: bool) {
        let mut net = settled("smf-ecds", &graph, by_degree);
        let routers = Routers::of(&net, by_degree);
        for (node, view) in net.views().iter().enumerate() {
            prop_assert_eq!(view.role.relays(), routers.is_essential(node), "node {}", node);
        }
        assert_serves(&mut net);
    }

    /// Section C.4 without its step 2A, on the multipoint relays that the nodes have selected.
    #[test]
    fn so_is_the_set_of_multipoint_relays(graph in graphs(30), by_degree: bool) {
        let mut net = settled("smf-mpr-cds", &graph, by_degree);
        let (routers, views) = (Routers::of(&net, by_degree), net.views());
        let plain = Net::graph(&config("olsr", &[]), &graph).run(30.0).views();
        for (node, view) in views.iter().enumerate() {
            prop_assert_eq!(&view.relays, &plain[node].relays);
            let is_relay = routers.highest_neighbour(node).is_some_and(|highest| {
                routers.rank(node) > routers.rank(highest) || views[highest].relays.contains(&addr(node))
            });
            prop_assert_eq!(view.role.relays(), is_relay, "node {}", node);
        }
        assert_serves(&mut net);
    }
}

/// Section A.4, step 2.
#[test]
fn a_node_with_one_neighbour_is_not_essential_although_it_has_the_highest_rank() {
    let mut net = Net::line(&config("smf-ecds", &[("router_priority", "equal")]), 3);
    let relays = Vec::from_iter(net.run(30.0).views().iter().map(|view| view.role.relays()));
    assert_eq!(relays, [false, true, false]);
}

/// Nodes 0 and 2 both select node 1, whose highest neighbour is node 3, which nobody selects.
#[test]
fn step_2a_of_section_c_4_leaves_four_nodes_without_a_relay_and_so_is_a_setting() {
    let edges = [(0, 1), (0, 3), (1, 2), (1, 3), (2, 3)];
    for (only_selected, reached) in [("true", vec![1, 3]), ("false", vec![1, 2, 3])] {
        let settings = [("router_priority", "equal"), ("only_selected", only_selected)];
        let mut net = Net::of(&vec![config("smf-mpr-cds", &settings); 4], &edges, 1);
        assert_eq!(net.run(30.0).send(0, Scope::All), reached);
    }
}
